"""The paper's affinity between classes."""

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ..counts import refuse_roles
from ..kernels.compiler import Floats
from ..model import Model, require_model
from ..support.notices import warn
from .mixing import class_table, size_rows


def affinity(model: Model, *, size: int | None = None, normalize: bool = False) -> pd.DataFrame:
    """The paper's class affinity matrix, Σ γ w wᵀ over sizes and communities.

    Under omni, a mixed community's one-class tuples are left out, as they are in the rates.
    γ grows like the factorial of the size, so the largest size rules the sum; `class_mixing`
    weighs every pair of nodes alike, and it also takes roles, which this does not.

    Parameters
    ----------
    model : Model
    size : int, optional
        Use this hyperedge size alone.
    normalize : bool, default False
        Divide by the sum of the entries.

    Returns
    -------
    pandas.DataFrame
        C×C and symmetric. ``attrs["log_scale"]`` is the logarithm of the divisor, 0 for none.

    Warns
    -----
    UserWarning
        If the entries are too large for a float, which happens by size 170 or so. The matrix is
        then normalised.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.affinity(model).round(6).to_numpy().tolist()
    [[4.0, 8.0], [8.0, 8.0]]
    """
    require_model(model)
    if not model.is_plain:
        refuse_roles(model.roles, "affinity")
    rows = size_rows(model, size)
    sizes, log_gamma = np.sum(model.shapes, axis=1)[rows], model.log_gamma[rows]
    log_matrix = np.full((model.n_classes, model.n_classes), -np.inf)
    with np.errstate(divide="ignore"):
        for k, w in enumerate(model.w.T):
            log_weight = np.full(log_matrix.shape, logsumexp(log_gamma[:, k]))
            if model.typed:
                log_weight += _log_other_types(model, w)
            elif model.variant == "omni" and k >= model.n_classes:
                kept = _log_not_all(w, sizes - 2)
                np.fill_diagonal(log_weight, logsumexp(log_gamma[:, k, None] + kept, axis=0))
            log_matrix = np.logaddexp(log_matrix, log_weight + np.add.outer(np.log(w), np.log(w)))
        log_total = float(logsumexp(log_matrix))
    overflows = log_total >= np.log(np.finfo(float).max)
    if overflows and not normalize:
        warn(
            f"The affinities sum to about 1e{log_total / np.log(10):.0f}, too much for a float, so "
            "they are divided by their sum. Pass normalize=True, or use class_mixing."
        )
    log_scale = log_total if (normalize or overflows) and log_total > -np.inf else 0.0
    table = class_table(model, np.exp(log_matrix - log_scale))
    table.attrs["log_scale"] = log_scale
    return table


def _log_not_all(w: Floats, draws: np.ndarray) -> Floats:
    """log(1 − w_c^n) by number of draws n and class c, exact where w is nearly one-hot."""
    rest = (1 - np.eye(len(w))) @ w
    log_w = np.where(w > 0.5, np.log1p(-np.minimum(rest, 0.5)), np.log(w))
    # A class of weight 0 is multiplied by 0 later; any finite value keeps 0 × ∞ out of the way.
    return np.log(-np.expm1(np.outer(draws, np.where(w > 0, log_w, 0.0))))


def _log_other_types(model: Model, w: Floats) -> Floats:
    """C×C: the log of the weight of the types that a pair of classes leaves to be filled.

    A hyperedge has one node of each type, so two classes of one type have no affinity.
    """
    types = (model.theta.T @ model.activity).argmax(axis=1)
    weights, every = np.bincount(types, w, len(model.roles)), np.arange(len(model.roles))
    left = (every != types[:, None, None]) & (every != types[:, None])
    return np.log(np.where(left, weights, 1.0).prod(axis=2) * np.not_equal.outer(types, types))
