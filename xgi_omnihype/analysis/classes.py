"""How classes interact: the paper's affinity, expected co-occurrence, and the class graph."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy.special import logsumexp

from ..kernels.compiler import Bools, Floats
from ..kernels.em.pairs import later_partners, pairs_beside_others, prefix_ratios
from ..model import Model, rates_of, require_model
from ..support.arguments import whole_number
from ..support.limits import require_memory
from ..support.notices import warn

# Leaves room below the largest float (e^709) for sums and for factors of size².
_LOG_LARGEST = 650.0
# A difference that keeps less than this share of its terms is recomputed without subtraction.
_CANCELLED = 1e-2


def affinity(model: Model, *, size: int | None = None, normalize: bool = False) -> pd.DataFrame:
    """The paper's class affinity matrix, Σ γ w wᵀ over sizes and communities.

    Under omni, a mixed community's one-class tuples are left out, as they are in the rates.
    γ grows like the factorial of the size, so the largest size rules the sum; `class_mixing`
    weighs every pair of nodes alike.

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
    rows = _size_rows(model, size)
    sizes, log_gamma = np.array(model.sizes)[rows], model.log_gamma[rows]
    log_matrix = np.full((model.n_classes, model.n_classes), -np.inf)
    with np.errstate(divide="ignore"):
        for k, w in enumerate(model.w.T):
            log_weight = np.full(log_matrix.shape, logsumexp(log_gamma[:, k]))
            if model.variant == "omni" and k >= model.n_classes:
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
    table = _class_table(np.exp(log_matrix - log_scale))
    table.attrs["log_scale"] = log_scale
    return table


def class_mixing(model: Model, *, size: int | None = None) -> pd.DataFrame:
    """The expected number of times that two classes meet in a hyperedge.

    Entry (a, b) counts ordered pairs of members of one hyperedge, the first acting as class a
    and the second as class b. It is the expected projected adjacency, summed by class: a
    hyperedge of size d adds d(d − 1) to the matrix, and a pair within a class counts twice.

    Parameters
    ----------
    model : Model
    size : int, optional
        Use this hyperedge size alone.

    Returns
    -------
    pandas.DataFrame
        C×C and symmetric.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.class_mixing(model).round(6).to_numpy().tolist()
    [[2.0, 8.0], [8.0, 4.0]]
    """
    require_model(model)
    rows = _size_rows(model, size)
    sizes, expected = np.array(model.sizes)[rows], model.expected_counts[rows]
    matrix = np.diag((sizes * (sizes - 1.0)) @ expected[:, : model.n_classes])
    for k in range(model.n_classes, model.n_communities):
        live = rows & (model.expected_counts[:, k] > 0)
        if live.any():
            matrix += _community_pairs(model, k, live)
    return _class_table(matrix)


def class_graph(model: Model) -> nx.Graph:
    """The latent graph of classes, for NetworkX.

    Parameters
    ----------
    model : Model

    Returns
    -------
    networkx.Graph
        A node for each class, with ``n_nodes`` (the nodes whose main class it is) and
        ``incidences`` (the expected number of times that a node joins a hyperedge as it).
        An edge's ``weight`` is the expected number of pairs of members of the two classes; a
        self-loop holds the pairs within a class. Weighted degrees are the row sums of
        `class_mixing`.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> [(a, b, round(weight)) for a, b, weight in oh.class_graph(model).edges(data="weight")]
    [(0, 0, 1), (0, 1, 8), (1, 1, 2)]
    """
    mixing = class_mixing(model).to_numpy()
    labels, incidences = model.labels.to_numpy(), rates_of(model).incidences.sum(axis=0)
    graph = nx.Graph()
    for c in range(model.n_classes):
        graph.add_node(c, n_nodes=int((labels == c).sum()), incidences=float(incidences[c]))
    for a, b in np.argwhere(np.triu(mixing)).tolist():
        graph.add_edge(a, b, weight=float(mixing[a, b] / (2 if a == b else 1)))
    return graph


def _community_pairs(model: Model, k: int, rows: Bools) -> Floats:
    """Mixed community k's part of `class_mixing`, over the sizes in `rows`."""
    rates, sizes = rates_of(model), np.array(model.sizes)[rows]
    shares = model.theta * model.w[:, k]
    shares = np.ascontiguousarray(shares[shares.any(axis=1)])
    mass = shares.sum(axis=1)
    shares /= mass[:, None]
    require_memory(
        8.0 * len(mass) * (sizes[-1] + 1), "Computing class_mixing", "Pass a smaller size."
    )
    ratios = np.zeros((len(mass), sizes[-1] + 1))
    prefix_ratios(mass, ratios)

    # γφ counts the one-class sets too. Under omni they can outnumber the rest beyond any float.
    log_sets = rates.log_gamma[rows, k] + rates.log_symmetric[rows, k]
    log_scale = max(0.0, log_sets.max() - _LOG_LARGEST)
    sets = np.zeros(sizes[-1] + 1)
    sets[sizes] = np.exp(log_sets - log_scale)
    partners = np.zeros(shares.shape)
    later_partners(mass, shares, ratios, sets, partners)
    pairs = shares.T @ partners
    pairs = pairs + pairs.T

    if model.variant == "omni":
        for c in np.flatnonzero(model.w[:, k]):
            log_pure = rates.log_symmetric[rows, c] + sizes * np.log(model.w[c, k])
            pure = (sizes * (sizes - 1.0)) @ np.exp(rates.log_gamma[rows, k] + log_pure - log_scale)
            pairs[c, c] -= pure
            if pairs[c, c] < _CANCELLED * pure:
                own, other = shares[:, c].copy(), np.delete(shares, c, axis=1).sum(axis=1)
                by_size = np.zeros(len(sets))
                pairs_beside_others(mass, own, other, ratios, by_size)
                pairs[c, c] = sets @ by_size
    return pairs * np.exp(log_scale)


def _log_not_all(w: Floats, draws: np.ndarray) -> Floats:
    """log(1 − w_c^n) by number of draws n and class c, exact where w is nearly one-hot."""
    rest = (1 - np.eye(len(w))) @ w
    log_w = np.where(w > 0.5, np.log1p(-np.minimum(rest, 0.5)), np.log(w))
    # A class of weight 0 is multiplied by 0 later; any finite value keeps 0 × ∞ out of the way.
    return np.log(-np.expm1(np.outer(draws, np.where(w > 0, log_w, 0.0))))


def _size_rows(model: Model, size: int | None) -> Bools:
    if size is None:
        return np.ones(len(model.sizes), dtype=bool)
    if whole_number("size", size, 2) not in model.sizes:
        raise ValueError(f"size must be one of the model's sizes {model.sizes}, not {size}.")
    return np.array(model.sizes) == size


def _class_table(matrix: Floats) -> pd.DataFrame:
    classes = pd.RangeIndex(len(matrix), name="class")
    return pd.DataFrame(matrix, index=classes, columns=classes)
