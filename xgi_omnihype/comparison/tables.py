"""Set a hypergraph beside others, such as its samples, on the four statistics."""

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..adapters import holds_attributes, to_counts
from ..counts import CountTensors, in_roles, listed
from ..kernels.compiler import Floats, Ints
from ..model import node_index
from ..support.markup import table_html
from ..support.notices import warn
from .statistics import (
    by_role,
    inclusion_occurrences,
    node_degrees,
    projection,
    role_numbers,
    size_distribution,
)

# A statistic's table, and for each role its distance from the first hypergraph to each other one.
_Compared = tuple[pd.DataFrame, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns: a table for each statistic, and their distances.

    Each statistic's table has the columns ``observed``, for the first hypergraph, and ``mean``,
    ``low`` and ``high``, for the others. The band from ``low`` to ``high`` is their whole range.

    With roles, the tables have the role as a first level, and a size is that of the role's set.
    The adjacency has two, ``role`` and ``other_role``, for each pair of roles and within each.
    `distances` has a row for each of the others and each role, whose adjacency is that of the
    pairs with a node in the role.

    Attributes
    ----------
    nodes : tuple
        The first hypergraph's node ids, then any that only the others have.
    degree_distribution : pandas.DataFrame
        By degree, the number of nodes that have *at least* that degree.
    size_distribution : pandas.DataFrame
        By size, the total count of hyperedges.
    inclusion_occurrences : pandas.DataFrame
        By size d, the number of distinct hyperedges inside one of size d + 1.
    projected_adjacency : pandas.DataFrame
        By pair of node ids, the total count of the hyperedges that hold both. Each pair that
        occurs anywhere is listed once. ``index.codes[-2:]`` are the pairs' positions in `nodes`.
    distances : pandas.DataFrame
        A row for each of the others and a column for each statistic, from 0 (the same) to 1. For
        degrees it is the Kolmogorov–Smirnov distance, and otherwise Σ|a − b| / Σ(a + b).
    roles : tuple
        The names of the roles, or () where there are none.
    """

    nodes: tuple[Any, ...]
    degree_distribution: pd.DataFrame
    size_distribution: pd.DataFrame
    inclusion_occurrences: pd.DataFrame
    projected_adjacency: pd.DataFrame
    distances: pd.DataFrame
    roles: tuple[Hashable, ...] = ()

    def __repr__(self) -> str:
        title, rows = self._summary()
        width = max(len(name) for name, _ in rows) + 2
        return "\n".join([title, *(f"  {name:<{width}}{text}" for name, text in rows)])

    def _repr_html_(self) -> str:
        return table_html(*self._summary(), header=["statistic", "distance"])

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        endings = [f", {role}" for role in self.roles] or [""]
        n_others = len(self.distances) // len(endings)
        rows = []
        for (name, column), (r, ending) in itertools.product(
            self.distances.items(), enumerate(endings)
        ):
            values = column.iloc[r :: len(endings)]
            band = f" ({values.min():.3f} to {values.max():.3f})" if n_others > 1 else ""
            rows.append((str(name).replace("_", " ") + ending, f"{values.mean():.3f}{band}"))
        others = "1 hypergraph" if n_others == 1 else f"{n_others} hypergraphs"
        return f"Comparison with {others}: distances from 0 (the same) to 1", rows


def compare(H: Any, *others: Any) -> Comparison:
    """Compare a hypergraph with others on degrees, sizes, inclusions and projected adjacency.

    Nodes are matched by id. A node that one hypergraph lacks has degree 0 there. Hyperedges with
    roles are compared for each role.

    Parameters
    ----------
    H : hypergraph
        The reference, usually the real data. Anything that `to_counts` reads.
    *others : hypergraphs
        One or more to set beside it, usually from `sample`.

    Returns
    -------
    Comparison

    Raises
    ------
    ValueError
        If there is nothing to compare with, or one of the others has a role that `H` lacks.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.compare([[1, 2], [1, 2, 3]], [[1, 2], [2, 3]])
    Comparison with 1 hypergraph: distances from 0 (the same) to 1
      degree distribution    0.333
      size distribution      0.500
      inclusion occurrences  1.000
      projected adjacency    0.333
    """
    if not others:
        raise ValueError("compare needs another hypergraph, as in compare(H, sample(model)).")
    if any(map(_is_list_of_hypergraphs, others)):
        raise TypeError("compare takes hypergraphs one by one: write compare(H, *samples).")
    hypergraphs = _in_same_roles([to_counts(each) for each in (H, *others)])
    roles = hypergraphs[0].roles
    nodes, places = _align(hypergraphs)
    compared = {
        "degree_distribution": _compare_degrees(hypergraphs, len(nodes)),
        "size_distribution": _compare_series(hypergraphs, size_distribution),
        "inclusion_occurrences": _compare_series(hypergraphs, inclusion_occurrences),
        "projected_adjacency": _compare_pairs(hypergraphs, nodes, places),
    }
    index = pd.RangeIndex(len(others), name="other")
    if roles:
        index = pd.MultiIndex.from_product([index, _role_index(roles)])
    distances = {name: np.transpose(found).ravel() for name, (_, found) in compared.items()}
    tables = {name: table for name, (table, _) in compared.items()}
    return Comparison(nodes=nodes, distances=pd.DataFrame(distances, index), roles=roles, **tables)


def _in_same_roles(hypergraphs: list[CountTensors]) -> list[CountTensors]:
    roles = hypergraphs[0].roles
    for other in hypergraphs[1:]:
        if other.shapes and (bool(other.roles) != bool(roles) or set(other.roles) - set(roles)):
            ours, theirs = (
                f"the roles {listed(x)}" if x else "no roles" for x in (roles, other.roles)
            )
            raise ValueError(
                f"H has {ours}, but one of the others has {theirs}. To compare them without "
                "roles, pass to_counts(..., directed=False) of each."
            )
    return [in_roles(each, roles) for each in hypergraphs]


def _role_index(roles: Sequence[Hashable]) -> pd.Index:
    return pd.Index(list(roles), name="role", tupleize_cols=False)


def _is_list_of_hypergraphs(value: Any) -> bool:
    # A hypergraph iterates over its nodes, so such a list would pass for a list of hyperedges.
    return isinstance(value, list | tuple) and any(
        isinstance(item, CountTensors) or holds_attributes(item) for item in value[:1]
    )


def _align(hypergraphs: Sequence[CountTensors]) -> tuple[tuple[Any, ...], list[Ints]]:
    """All node ids, and where each hypergraph's nodes stand among them."""
    position: dict[Any, int] = {}
    places: list[Ints] = [
        np.array([position.setdefault(node, len(position)) for node in counts.nodes], dtype=int)
        for counts in hypergraphs
    ]
    if any(len(place) and place.min() >= len(places[0]) > 0 for place in places[1:]):
        warn("compare matches nodes by id, and one of the others shares no id with H.")
    return tuple(position), places


def _compare_degrees(hypergraphs: Sequence[CountTensors], n_nodes: int) -> _Compared:
    tables, distances = [], []
    for r in role_numbers(hypergraphs[0]):
        degrees = [np.pad(node_degrees(c, r), (0, n_nodes - len(c.nodes))) for c in hypergraphs]
        steps = np.unique(np.concatenate(degrees))
        at_least = np.array([n_nodes - np.searchsorted(np.sort(d), steps) for d in degrees], float)
        gaps = np.abs(at_least[1:] - at_least[0]).max(axis=1, initial=0)
        tables.append(_banded(at_least, pd.Index(steps, name="degree")))
        distances.append(gaps / max(n_nodes, 1))
    return by_role(hypergraphs[0].roles, tables), distances


def _compare_series(
    hypergraphs: Sequence[CountTensors], statistic: Callable[[Any], pd.Series]
) -> _Compared:
    roles, found = hypergraphs[0].roles, [statistic(c) for c in hypergraphs]
    tables, distances = [], []
    for r in role_numbers(hypergraphs[0]):
        series = [s[s.index.codes[0] == r].droplevel(0) if roles else s for s in found]
        aligned = pd.concat(series, axis=1).sort_index().fillna(0)
        values = aligned.to_numpy(dtype=float).T
        tables.append(_banded(values, aligned.index))
        distances.append([_share(*_gap(values[0], other)) for other in values[1:]])
    return by_role(roles, tables), distances


def _compare_pairs(
    hypergraphs: Sequence[CountTensors], nodes: tuple[Any, ...], places: Sequence[Ints]
) -> _Compared:
    """One projection at a time, so that memory does not grow with the number of samples."""
    roles, numbers = hypergraphs[0].roles, role_numbers(hypergraphs[0])
    gaps, codes, values = np.zeros((len(numbers), len(places) - 1, 2)), [], []
    for pair in itertools.combinations_with_replacement(numbers, 2):
        projections = (
            _pairs(c, *pair, at, len(nodes)) for c, at in zip(hypergraphs, places, strict=True)
        )
        observed = next(projections)
        total = low = high = next(projections)
        found = [_gap(observed, total)]
        for other in projections:
            total, low, high = total + other, low.minimum(other), high.maximum(other)
            found.append(_gap(observed, other))
        gaps[list(set(pair))] += found
        rows, columns = (observed + high).nonzero()
        matrices = observed, total / len(found), low, high
        values.append([matrix[rows, columns] if len(rows) else np.empty(0) for matrix in matrices])
        codes.append([*(np.full_like(rows, r) for r in pair if roles), rows, columns])
    levels = [_role_index(roles)] * 2 * bool(roles) + [node_index(nodes)] * 2
    names = ["role", "other_role", "node", "other"][-len(levels) :]
    index = pd.MultiIndex(levels, list(np.hstack(codes)), names=names, verify_integrity=False)
    distances = [[_share(*gap) for gap in each] for each in gaps]
    return _table(list(np.hstack(values)), index), distances


def _pairs(
    counts: CountTensors, first: int, second: int, place: Ints, n_nodes: int
) -> sparse.csr_array:
    """The projection with node i moved to `place[i]`. Within one role, its upper triangle."""
    whole = projection(counts, first, second)
    found = sparse.triu(whole, format="coo") if first == second else whole.tocoo()
    ends = place[found.row], place[found.col]
    if first == second:
        ends = np.minimum(*ends), np.maximum(*ends)
    return sparse.csr_array((found.data, ends), shape=(n_nodes, n_nodes))


def _gap(a: Any, b: Any) -> tuple[float, float]:
    """Σ|a − b| and Σ(a + b)."""
    return float(abs(a - b).sum()), float((a + b).sum())


def _share(gap: float, total: float) -> float:
    """Bray–Curtis: where the totals agree, the share of one that must move to give the other."""
    return gap / total if total else 0.0


def _banded(values: Floats, index: pd.Index) -> pd.DataFrame:
    others = values[1:]
    return _table([values[0], others.mean(axis=0), others.min(axis=0), others.max(axis=0)], index)


def _table(columns: Sequence[Floats], index: pd.Index) -> pd.DataFrame:
    names = "observed", "mean", "low", "high"
    return pd.DataFrame(dict(zip(names, columns, strict=True)), index=index, dtype=float)
