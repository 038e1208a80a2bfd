"""The communities of a model: how much each explains, and how far each is from one class."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp, xlogy

from ..counts import Shape, column_roles, refuse_roles
from ..kernels.compiler import Floats, Ints
from ..model import Model, counts_for, rates_of, require_model
from .nodes import community_column

_BLOCK = 2**14  # rows at a time, so that the temporaries stay small


def allocation(model: Model, H: Any) -> pd.Series:
    """The expected number of the hyperedges of `H` that each community accounts for.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.

    Returns
    -------
    pandas.Series
        Indexed by community; the first C are the pure ones. It sums to the total count.

    Raises
    ------
    ValueError
        If `H` has a node that the model lacks, or a hyperedge whose rate is 0.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.allocation(model, [["a", "b"], ["a", "c"], ["b", "d"]]).round(6).tolist()
    [1.0, 0.0, 2.0]
    """
    require_model(model)
    by_size = rates_of(model).allocate(counts_for(model, H)).by_size
    return _community_series(by_size.sum(axis=0), "allocation")


def disassortativity(model: Model, H: Any) -> pd.Series:
    """For each size, the expected share of the hyperedges of `H` that mix classes.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.

    Returns
    -------
    pandas.Series
        From 0 to 1, indexed by the sizes in `H`. A hyperedge weighs as much as its count.

    Raises
    ------
    ValueError
        If `H` has a node that the model lacks, or a hyperedge whose rate is 0.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.disassortativity(model, [["a", "b"], ["a", "c"], ["b", "d"]]).round(2).to_dict()
    {2: 0.67}
    """
    require_model(model)
    counts = counts_for(model, H)
    by_shape = dict(zip(model.shapes, rates_of(model).allocate(counts).by_size, strict=True))
    sums: dict[int, Floats] = {}
    for shape in counts.shapes:
        members, count = counts[shape]
        if not len(count):
            continue
        pure, mixed = (part.sum() for part in np.split(by_shape[shape], [model.n_classes]))
        total = pure + mixed
        if model.variant == "semi" and mixed > 0:
            # A semi community also draws one-class hyperedges. Rounding may leave a hair below 0.
            mixed = max(mixed - _one_class_count(model, shape, members, count), 0.0)
        sums[sum(shape)] = sums.get(sum(shape), 0) + np.array([mixed, total])
    shares = {size: mixed / total for size, (mixed, total) in sums.items()}
    return pd.Series(shares, dtype=float, name="disassortativity").rename_axis("size")


def community_divergence(model: Model) -> pd.Series:
    """The Jensen-Shannon divergence of each community from its nearest class, in nats.

    Both are distributions over nodes. It is 0 for a pure community and at most log 2. With roles,
    a mixed community's is the mean of those of its roles.

    Parameters
    ----------
    model : Model

    Returns
    -------
    pandas.Series
        Indexed by community. ``attrs["nearest_class"]`` lists the nearest classes.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.community_divergence(model).round(3).tolist()
    [0.0, 0.0, 0.216]
    """
    require_model(model)
    classes = np.ascontiguousarray(model.theta.T)
    entropies = np.array([_entropy(column) for column in classes])
    least, nearest = np.zeros(model.n_communities), list(range(model.n_classes))
    for k in range(model.n_classes, model.n_communities):
        community = community_column(model, k)
        midway = np.array([_entropy((column + community) / 2) for column in classes])
        divergences = midway - (entropies + _entropy(community)) / 2
        nearest.append(int(divergences.argmin()))
        least[k] = max(divergences.min(), 0.0)  # rounding may leave a hair below 0
    series = _community_series(least, "divergence")
    series.attrs["nearest_class"] = nearest
    return series


def identifiability(model: Model) -> pd.Series:
    """Whether the paper's bound, K <= (D(C − 1) + 1) / 2, guarantees unique parameters.

    D is the largest size with a positive rate. The bound is sufficient, not necessary, and it
    assumes that the columns of Θ are linearly independent. It does not cover node types or roles.

    Parameters
    ----------
    model : Model

    Returns
    -------
    pandas.Series
        ``n_classes``, ``n_communities``, ``largest_size``, ``bound`` and ``guaranteed``. One
        class is guaranteed from size 3, by the paper's theorem for the strict variant.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.identifiability(model)[["bound", "guaranteed"]].to_dict()
    {'bound': 1.5, 'guaranteed': False}
    """
    require_model(model)
    if not model.is_plain:
        refuse_roles(model.roles, "identifiability")
    size = int(np.sum(model.shapes, axis=1)[model.expected_counts.any(axis=1)].max(initial=0))
    bound = (size * (model.n_classes - 1) + 1) / 2
    facts = {
        "n_classes": model.n_classes,
        "n_communities": model.n_communities,
        "largest_size": size,
        "bound": bound,
        "guaranteed": not model.typed
        and size >= 3
        and model.n_communities <= max(bound, model.n_classes),
    }
    return pd.Series(facts, dtype=object, name="identifiability")


def _one_class_count(model: Model, shape: Shape, members: Ints, count: Floats) -> float:
    """Σ_e count(e) Σ_c Σ_{k>C} γ[d,k] W[c,k]^d Π θ[i,c] / μ(e), for hyperedges of one shape."""
    mixed = slice(model.n_classes, None)
    log_gamma = model.log_gamma[model.shapes.index(shape), mixed]
    log_w = xlogy(np.array(shape)[:, None, None], model.role_w[:, :, mixed]).sum(axis=0)
    total = 0.0
    with np.errstate(divide="ignore"):
        log_weight = logsumexp(log_gamma + log_w, axis=1)
        for start in range(0, len(count), _BLOCK):
            block = members[start : start + _BLOCK]
            log_shares = (
                log_weight - rates_of(model).log_rate(block, *[shape] * bool(model.roles))[:, None]
            )
            for column, role in zip(block.T, column_roles(shape), strict=True):
                log_shares += np.log(model.theta[column] * model.activity[column, role, None])
            total += count[start : start + _BLOCK] @ np.exp(log_shares).sum(axis=1)
    return total


def _entropy(p: Floats) -> float:
    # Several times faster than scipy's entr, whose logarithm is not vectorised. 0 log 0 is 0.
    return float(-p @ np.log(np.where(p > 0, p, 1.0)))


def _community_series(values: Floats, name: str) -> pd.Series:
    return pd.Series(values, index=pd.RangeIndex(len(values), name="community"), name=name)
