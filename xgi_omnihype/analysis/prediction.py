"""Which node would complete a hyperedge, and which hyperedges the model least expects."""

import dataclasses
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..counts import Shape, blocks, listed, renumbered, without_roles
from ..generators import sample
from ..kernels.compiler import Floats, Ints
from ..model import (
    Model,
    counts_for,
    in_canonical_order,
    log_rates,
    node_index,
    require_model,
    role_sets,
)
from ..support.arguments import Seed
from .meetings import Gap, updated
from .nodes import largest

_BLOCK = 2**20  # node positions to hold at a time
_DRAWS = (200, 2000)  # the fewest and most of each size, to learn the spread of its rates
_DRAWN_MEMBERS = 2e7  # over all sizes; hundreds of large sizes get fewer draws each
_TAIL = 0.02  # the share of draws below which that spread is extrapolated


def complete(
    model: Model,
    partial_edge: Iterable[Any],
    top: int | None = 10,
    *,
    given: Any = None,
    role: Hashable = None,
) -> pd.Series:
    """The nodes most likely to join `partial_edge`, likeliest first.

    Parameters
    ----------
    model : Model
    partial_edge : collection of nodes
        With roles, a tuple of one node set for each, such as ``(tail, head)``.
    top : int or None, default 10
        The most nodes to return; None returns all that have a positive rate.
    given : hypergraph, optional
        Update the model's odds by who has met whom in it. It is read as the fit read its own
        input. The first call learns from it how much such meetings tell; for many calls, pass
        ``to_counts(H)``, which need not be read again.
    role : hashable, optional
        With roles, the one that the missing node takes.

    Returns
    -------
    pandas.Series
        Indexed by node: the probability that it is the one, given that exactly one node is
        missing. Without `given`, that is the rate of the completed set, over the sum for all nodes.

    Raises
    ------
    ValueError
        If a node is unknown, the completed size is not modelled, or every completion has rate 0.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.75], [0, 0.25]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.complete(model, ["a"], top=1).round(6).to_dict()
    {'c': 0.6}
    """
    require_model(model)
    if isinstance(partial_edge, str | bytes) or not isinstance(partial_edge, Iterable):
        raise TypeError(f"partial_edge must be a collection of nodes, such as [{partial_edge!r}].")
    gap = _gap(model, partial_edge, role)
    log_odds = np.full(len(model.nodes), -np.inf)
    others = np.delete(np.arange(len(model.nodes), dtype=np.int32), gap.sets[gap.role])
    for block in np.array_split(others, 1 + len(others) * sum(gap.shape) // _BLOCK):
        log_odds[block] = gap.log_rates(model, block)
    possible = np.flatnonzero(log_odds > -np.inf)
    if not len(possible):
        raise ValueError(f"Every completion of partial_edge has rate 0: {_cause(model, gap)}.")
    if given is not None:
        log_odds = updated(model, counts_for(model, given, plain=True), gap, log_odds)
    best = largest(log_odds, possible, top)
    index = node_index([model.nodes[i] for i in best])
    return pd.Series(softmax(log_odds)[best], index=index, name="probability")


def _gap(model: Model, partial_edge: Iterable[Any], role: Hashable) -> Gap:
    """The user's partial hyperedge, if one more node would give it a shape that is modelled."""
    if role not in model.roles and (role is not None or not model.is_plain):
        raise ValueError(
            f"role must say which of {listed([*map(repr, model.roles)])} the missing node takes, "
            f"not {role!r}."
            if model.roles
            else f"role is {role!r}, but this model has no roles. Leave it out."
        )
    sets = [np.array(nodes, dtype=np.int32) for nodes in role_sets(model, partial_edge)]
    if role is None:
        gap = Gap([np.sort(np.concatenate(sets))], 0)
        if (size := gap.shape[0]) not in model.sizes:
            raise ValueError(
                f"One more node would make a hyperedge of size {size}, but the model has only "
                f"sizes {', '.join(map(str, model.sizes))}."
            )
        return gap
    gap = Gap([*sets], model.roles.index(role))
    if gap.shape not in model.shapes:
        raise ValueError(
            f"One more node as {role!r} would make a hyperedge of shape {gap.shape}, but the model "
            "has none of that shape. See model.shapes."
        )
    return Gap([np.sort(np.concatenate(sets))], 0) if model.typed else gap


def _cause(model: Model, gap: Gap) -> str:
    known: Ints = np.concatenate(gap.sets)
    for i in known[~model.theta[known].any(axis=1)]:
        return f"node {model.nodes[i]!r} is in no fitted hyperedge"
    if model.typed and (model.activity[known] > 0).sum(axis=0).max() > 1:
        return "it has two nodes of one type, and every fitted hyperedge has one of each"
    if model.disjoint_roles and len(set(known)) < len(known):
        return "it has a node in two roles, and no fitted hyperedge does"
    return "prior=0 allows that"


def surprise(model: Model, H: Any, *, seed: Seed = 0) -> pd.DataFrame:
    """The distinct hyperedges of `H`, least expected first.

    Rates fall steeply with size, so each hyperedge is set against the model's own hyperedges of
    its size. Its surprise is −log p, where p is the share of those whose rate is as low or
    lower. A surprise of 4.6 is one in a hundred, at any size. With roles, read shape for size.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.
    seed : int, numpy.random.Generator or None, default 0
        p is estimated from up to 2,000 draws of each size, with an exponential tail below the
        lowest 2%. The order within a size does not depend on the seed.

    Returns
    -------
    pandas.DataFrame
        Columns ``edge`` (a tuple of nodes, or one such tuple for each role), ``size``, ``count``,
        ``log_rate`` and ``surprise``. A hyperedge of rate 0 has infinite surprise.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 3, 8]], variant="omni")
    >>> oh.surprise(model, [["c", "d"], ["a", "c"], ["a", "b"]])["edge"].tolist()
    [('a', 'b'), ('a', 'c'), ('c', 'd')]
    """
    require_model(model)
    counts = counts_for(model, H, plain=True)
    ids = np.fromiter(model.nodes, dtype=object, count=len(model.nodes))
    model, order = in_canonical_order(model)  # which settles ties and rounding
    if counts.nodes != model.nodes:
        counts = renumbered(counts, model.nodes, np.argsort(order))
    draws = _typical_log_rates(model, counts.shapes, seed)
    tables = []
    for shape in counts.shapes:
        members, count = counts[shape]
        log_rate = log_rates(model, members, shape)
        sets = [map(tuple, ids[np.sort(rows)].tolist()) for rows in blocks(order[members], shape)]
        edges = pd.Series(zip(*sets, strict=True) if counts.roles else sets[0], dtype=object)
        score = _tail_surprise(log_rate, *draws[shape]) if shape in draws else np.inf
        columns = {"size": sum(shape), "count": count, "log_rate": log_rate, "surprise": score}
        tables.append(pd.DataFrame({"edge": edges, **columns}))
    if not tables:
        return pd.DataFrame(columns=["edge", "size", "count", "log_rate", "surprise"])
    return pd.concat(tables).sort_values(
        ["surprise", "log_rate"], ascending=[False, True], ignore_index=True
    )


def _typical_log_rates(
    model: Model, shapes: tuple[Shape, ...], seed: Seed
) -> dict[Shape, tuple[Floats, Floats]]:
    """By shape, the log rates of distinct sets drawn from the model, and how often each came."""
    totals, wanted = model.expected_counts.sum(axis=1), set(shapes)
    is_wanted = [((sum(d),) if model.typed else d) in wanted for d in model.shapes]
    rows = np.flatnonzero(np.array(is_wanted) & (totals > 0))
    if not len(rows):
        return {}
    shapes = tuple(model.shapes[s] for s in rows)
    n_draws = np.clip(_DRAWN_MEMBERS / np.sum(shapes), *_DRAWS)
    counts = model.expected_counts[rows] / totals[rows, None] * n_draws
    even = dataclasses.replace(model, sizes=(), shapes=shapes, expected_counts=counts)
    drawn = sample(even, output="counts", seed=seed)
    drawn = without_roles(drawn) if model.typed else drawn
    return {d: (log_rates(model, drawn[d][0], d), drawn[d][1]) for d in drawn.shapes}


def _tail_surprise(found: Floats, drawn: Floats, times: Floats) -> Floats:
    """−log of the share of draws at or below each log rate; it never rises with the rate."""
    # Equal rates can differ in their last bits, with the order of the factors.
    found, drawn = found.round(8), np.sort(np.repeat(drawn.round(8), times.astype(int)))
    edge = drawn[int(_TAIL * len(drawn))]
    below = drawn[drawn < edge]
    scale = (edge - below).mean() if len(below) else 1.0
    share = np.searchsorted(drawn, np.maximum(found, edge), side="right") / len(drawn)
    # Many draws may tie at the edge, and what lies beyond it does not inherit their share.
    share[found < edge] = max(len(below), 1) / len(drawn)
    return np.log(1 / share) + np.maximum(edge - found, 0.0) / scale
