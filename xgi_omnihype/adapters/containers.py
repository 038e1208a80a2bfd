"""Hypergraphs held in lists, dicts and arrays, with or without weights."""

import itertools
import numbers
import reprlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
import pandas as pd

from ..counts import DIRECTIONS, canonical_order
from ..support.notices import warn
from .columns import column_role
from .edge_list import EdgeList, from_members, is_missing, with_attributes

_WEIGHTED = "Pass weights in (members, weight) tuples, such as (['a', 'b'], 3)."
_DIRECTED = "For (tail, head) pairs, pass to_counts(H, directed=True) or xgi.DiHypergraph(H)."


def read_collections(H: Any, weight: Hashable, directed: bool | None = None) -> EdgeList:
    """The edges of a list or dict of node collections, or of such collections with weights.

    Nodes are in order of first appearance. Sets have no order that holds from one process to the
    next, so where there is one the nodes are sorted.
    """
    edges, members, attributes = _entries(H, directed)
    found = _arcs(edges, members) if directed else _sets(H, edges, members, attributes, directed)
    return found if attributes is None else with_attributes(found, attributes, weight)


def _sets(
    H: Any, edges: Sequence[Hashable], members: list[Any], attributes: Any, directed: bool | None
) -> EdgeList:
    kinds = set(map(type, members))
    if any(getattr(kind, "_fields", ())[:1] == ("Index",) for kind in kinds):
        warn("Each row's index was read as a node. To leave it out, pass itertuples(index=False).")
    if not kinds <= {list, tuple, set, frozenset}:
        _check_mappings([edge for edge in members if isinstance(edge, Mapping)])
        members = [_node_collection(*pair) for pair in zip(edges, members, strict=True)]
    try:
        nodes = list(dict.fromkeys(itertools.chain.from_iterable(members)))
    except TypeError as error:
        raise TypeError(
            f"Node ids must be hashable ({error}), so an edge must be a flat collection of ids. "
            f"{_WEIGHTED} For (name, members) tuples, pass dict(H). {_DIRECTED}"
        ) from None
    if any(issubclass(kind, Set) for kind in {type(H), *kinds}):
        nodes = [nodes[position] for position in canonical_order(nodes)]
    is_ordered = not any(issubclass(kind, Set | Mapping) for kind in kinds)
    if isinstance(H, Mapping) and _is_adjacency(edges, members, set(nodes)):
        warn(
            "The dict looks like a graph's lists of neighbours, but each value was read as a "
            "hyperedge. For a graph, pass networkx.Graph(H); if not, pass list(H.values())."
        )
    elif is_ordered and directed is None and _could_be_arcs(members, nodes):
        warn(
            f"Each side of pairs such as {reprlib.repr(members[0])} was read as one node. If that "
            f"is right, pass to_counts(H, directed=False). {_DIRECTED}"
        )
    elif is_ordered and attributes is None:
        _warn_if_not_members(members, set(nodes))
    return from_members(nodes, edges, members)


def _arcs(edges: Sequence[Hashable], pairs: list[Any]) -> EdgeList:
    """The edges of (tail, head) pairs. A side that is no collection is one node."""
    arcs = []
    for edge, pair in zip(edges, pairs, strict=True):
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise ValueError(
                f"Edge {edge!r} is {reprlib.repr(pair)}, but with directed=True an edge is a pair "
                "(tail, head), such as (['a'], ['b', 'c'])."
            )
        sides = _node_collection(edge, pair)
        arcs.append([members_of(side) for side in sides])
    try:
        nodes = list(dict.fromkeys(node for arc in arcs for side in arc for node in side))
    except TypeError as error:
        raise TypeError(f"A tail or a head must be a flat collection of ids ({error}).") from None
    return from_members(nodes, edges, arcs, DIRECTIONS)


def members_of(cell: Any) -> list[Any]:
    """The ids in a collection, in an order that holds in every process; or else the one id."""
    if isinstance(cell, Set):
        members = list(cell)
        return [members[position] for position in canonical_order(members)]
    return list(_node_collection(None, cell)) if _is_collection(cell) else [cell]


def _could_be_arcs(rows: list[Any], nodes: list[Hashable]) -> bool:
    """Whether each row is two tuples or frozensets, as in XGI's list of directed edges."""
    is_nested = all(isinstance(node, tuple | frozenset) for node in nodes)
    return is_nested and set(map(len, rows)) == {2}


def _entries(
    H: Any, directed: bool | None
) -> tuple[Sequence[Hashable], list[Any], list[Mapping] | None]:
    """The ids, members and attributes of the edges, wherever the container keeps each."""
    if isinstance(H, Mapping | pd.Series):
        edges, values = list(H.keys()), [value for _, value in H.items()]
        if all(isinstance(key, tuple | frozenset) for key in edges) and all(map(_is_count, values)):
            return edges, edges, list(map(_attributes, values))
        roles = set(map(column_role, edges)) if len(edges) < 100 else set()
        if {"edge", "node"} <= roles or {"source", "target"} <= set(edges):
            raise ValueError(
                "The dict's keys look like the headers of a table. Pass pandas.DataFrame(H) if "
                "they are, or list(H.values()) if each value is a hyperedge."
            )
    else:
        values = H.tolist() if isinstance(H, np.ndarray) and H.ndim == 2 else list(H)
        edges = list(range(len(values)))
    if not values or not all(map(_is_weighted, values)):
        return edges, values, None
    if directed and not (
        isinstance(values[0][-1], Mapping) or any(map(_is_collection, values[0][0]))
    ):
        raise ValueError(
            f"Edge {edges[0]!r} is {reprlib.repr(values[0])}, which could end in its head or its "
            "weight. Put the tail and the head in a list each, as in (['a'], ['b']) or "
            "((['a'], ['b']), 3)."
        )
    if len(values) > 1 and all(
        type(row[-1]) is int and row[-1] == i for i, row in enumerate(values)
    ):
        warn(
            "The numbers 0, 1, … beside the members were read as weights. If they are edge ids, "
            "pass weight=None."
        )
    return edges, [row[0] for row in values], [_attributes(row[-1]) for row in values]


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _is_count(value: Any) -> bool:
    """Whether a dict's value stands for a weight, or for attributes, rather than for members."""
    if isinstance(value, Mapping):
        return not any(isinstance(inner, Mapping) for inner in value.values())
    return not _is_collection(value)


def _is_weighted(row: Any) -> bool:
    """Whether `row` is (members, weight), (members, attributes) or (members, id, attributes)."""
    if not isinstance(row, tuple | list) or len(row) not in (2, 3) or not _is_collection(row[0]):
        return False
    if isinstance(row[-1], Mapping):
        return True
    if len(row) == 3 or _is_collection(row[1]):
        return False
    # A tuple can be a node, so it is members only in the form that Counter.items() gives.
    is_item = isinstance(row, tuple) and isinstance(row[1], numbers.Number)
    return is_item or not isinstance(row[0], Hashable)


def _attributes(value: Any) -> Mapping:
    return value if isinstance(value, Mapping) else {"weight": value}


def _node_collection(edge: Hashable, members: Any) -> Collection[Hashable]:
    if not _is_collection(members):
        raise TypeError(
            f"Edge {edge!r} is {reprlib.repr(members)}, but an edge must be a collection of "
            "nodes, such as ['a', 'b']."
        )
    return members.tolist() if isinstance(members, np.ndarray | pd.Series) else list(members)


def _check_mappings(edges: list[Mapping]) -> None:
    """Allow edges that map their nodes to properties, as HyperNetX's do, but not records."""
    values = [value for edge in edges for value in edge.values() if value is not None]
    if all(isinstance(value, Mapping) for value in values):
        values = [value.get("weight", 1) for value in values]
    elif len(set(map(frozenset, edges))) == 1 or any(map(_is_collection, values)):
        raise TypeError(
            f"The edge {reprlib.repr(edges[0])} could be a record, or nodes with values. Pass "
            "pandas.DataFrame(H) for records, or each edge's nodes in a list."
        )
    if not all(isinstance(value, numbers.Number) and value == 1 for value in values):
        warn(f"The keys of each dict were read as nodes, and its values left out. {_WEIGHTED}")


def _is_adjacency(keys: Sequence[Hashable], rows: list[Any], nodes: set[Any]) -> bool:
    """Whether each key lists the keys that list it, and never itself, as a graph's dict does."""
    if len(nodes) < 3 or not nodes.issubset(keys):
        return False
    arcs = {(key, node) for key, row in zip(keys, rows, strict=True) for node in row}
    return all(tail != head and (head, tail) in arcs for tail, head in arcs)


def _kind(node: Any) -> str:
    if isinstance(node, tuple | frozenset):
        return "members"
    if isinstance(node, numbers.Real):
        return "number" if node % 1 == 0 else "fraction"
    return "name"


def _has_other_items(rows: list[Any], nodes: set[Any]) -> bool:
    """Whether some place in the rows holds what the others never do, such as a weight or an id."""
    kinds = {node: _kind(node) for node in nodes if not is_missing(node)}
    if len(set(kinds.values())) < 2:
        return False
    last = {kinds.get(row[-1]) for row in rows if len(row) > 1} - {None}
    others = {kinds.get(node) for row in rows for node in row[:-1]} - {None}
    widths = set(map(len, rows))
    if widths == {2}:
        is_mixed = any(kinds.get(a) == "members" and isinstance(b, numbers.Real) for a, b in rows)
        return is_mixed or (last.isdisjoint(others) and (len(rows) > 1 or "members" in last))
    is_apart = bool(last - others) if last <= {"number", "fraction"} else False
    return is_apart and min(widths) > 2 and not any(is_missing(row[-1]) for row in rows)


def _warn_if_not_members(rows: list[Any], nodes: set[Any]) -> None:
    """Warn of rows that are valid hyperedges, but were more likely meant as something else."""
    if _has_other_items(rows, nodes):
        warn(
            f"Each item of rows such as {reprlib.repr(rows[0])} was read as a node. If that is "
            f"right, pass the rows as sets. {_WEIGHTED} For (edge, node) rows, pass a DataFrame."
        )
        return
    if len(rows) < 2 or len(set(map(len, rows))) > 1 or len(rows[0]) < 3:
        return
    # Rows of one length may be a matrix, the columns of a table, or padded with a value.
    ids = {node for node in nodes if not is_missing(node)}
    is_padded = not ids.isdisjoint(("", "nan")) or (-1 in ids and -2 not in ids)
    repeating = [row for row in rows if len(set(row)) < len(row)]
    given = ([node for node in row if node in ids] for row in repeating)
    if (
        is_padded
        or ids <= {0, 1}
        or any(r.count(0) > 1 or 0 < 2 * len(set(r)) <= len(r) for r in given)
    ):
        warn(
            "Each value in these rows of one length was read as a node. If 0, -1, '' or 'nan' pad "
            "the rows, put None in their place. For an incidence matrix, nodes × edges, pass "
            "scipy.sparse.csr_array(H); for the columns of a table, pass a DataFrame."
        )
