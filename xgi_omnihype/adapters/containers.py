"""Hypergraphs held in plain containers: lists, dicts, DataFrames and sparse matrices."""

import itertools
import reprlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd

from ..counts import canonical_order
from ..notices import warn
from .columns import column_role
from .edge_list import ABSENT, EdgeList, attribute_weights, checked_weights, from_members, numbered


def read_collections(H: Iterable[Any]) -> EdgeList:
    """The edges of a list or dict of node collections.

    Nodes are in order of first appearance. Sets have no order that holds from one process to the
    next, so where there is one the nodes are sorted.
    """
    named = isinstance(H, Mapping | pd.Series)
    members = [edge for _, edge in H.items()] if named else list(H)  # type: ignore[attr-defined]
    edges = list(H.keys()) if named else range(len(members))  # type: ignore[attr-defined]
    kinds = set(map(type, members))
    if not kinds <= {list, tuple, set, frozenset}:
        members = [_node_collection(*pair) for pair in zip(edges, members, strict=True)]
    try:
        nodes = list(dict.fromkeys(itertools.chain.from_iterable(members)))
    except TypeError as error:
        raise TypeError(
            f"Node ids must be hashable ({error}). Each edge must be a flat collection of ids; "
            "for edges with attributes, build an xgi.Hypergraph."
        ) from None
    if any(isinstance(node, float | np.floating) and np.isnan(node) for node in nodes):
        raise ValueError("An edge holds NaN, which is not a node id. Remove the missing values.")
    if any(issubclass(kind, Set) for kind in {type(H), *kinds}):
        nodes = [nodes[position] for position in canonical_order(nodes)]
    return from_members(nodes, edges, members)


def _node_collection(edge: Hashable, members: Any) -> Collection[Hashable]:
    if isinstance(members, str | bytes) or not isinstance(members, Iterable):
        raise TypeError(
            f"Edge {edge!r} is {reprlib.repr(members)}, but an edge must be a collection of "
            "nodes, such as ['a', 'b']."
        )
    return members.tolist() if isinstance(members, np.ndarray | pd.Series) else list(members)


def read_frame(frame: pd.DataFrame, weight: Hashable) -> EdgeList:
    """The edges of a table with one (edge, node) row for each incidence."""
    edge_column, node_column = _id_columns(frame, weight)
    missing = frame.iloc[:, [edge_column, node_column]].isna().any(axis=1).to_numpy()
    if missing.any():
        row = frame.index[missing].tolist()[0]
        raise ValueError(f"Row {row!r} of the table lacks its edge or its node.")
    try:
        edges, edge_of = numbered(frame.iloc[:, edge_column].tolist())
        nodes, node_of = numbered(frame.iloc[:, node_column].tolist())
    except TypeError as error:
        raise TypeError(
            f"Each row of the table must hold one edge id and one node id ({error}). "
            "For a column of node lists, pass that column alone."
        ) from None
    if weight is None:
        return EdgeList(nodes, edges, edge_of, node_of)
    headers = list(frame.columns)
    if weight not in headers and isinstance(weight, str):
        headers, weight = [str(header).lower() for header in headers], weight.lower()
    if weight not in headers:
        return EdgeList(nodes, edges, edge_of, node_of, attribute_weights([ABSENT], weight))

    cells = frame.iloc[:, headers.index(weight)].tolist()
    by_row = checked_weights(cells, frame.iloc[:, edge_column].tolist())
    weights = np.empty(len(edges))
    weights[edge_of] = by_row
    for row in np.flatnonzero(weights[edge_of] != by_row)[:1]:
        raise ValueError(
            f"Edge {edges[edge_of[row]]!r} has the weights {by_row[row]:g} and "
            f"{weights[edge_of[row]]:g}. A weight belongs to a whole edge: give the same one on "
            "each of its rows, or pass weight=None."
        )
    return EdgeList(nodes, edges, edge_of, node_of, weights.tolist())


def _id_columns(frame: pd.DataFrame, weight: Hashable) -> tuple[int, int]:
    """The positions of the edge and node columns: by their headers, or else the first two."""
    roles = [column_role(header) for header in frame.columns]
    if roles.count("end") == 2 and "edge" not in roles:
        raise ValueError(
            "The table looks like pairs of nodes, not (edge, node) rows. Pass "
            "networkx.from_pandas_edgelist(table), or name its columns 'edge' and 'node'."
        )
    named = {role: roles.index(role) for role in ("edge", "node") if role in roles}
    others = [
        position
        for position, header in enumerate(frame.columns)
        if position not in named.values() and header != weight
    ]
    if len(named) + len(others) < 2:
        raise ValueError("A table needs a column of edges and a column of nodes.")
    if not named and len(others) > 2 and len(frame) and frame.isin([0, 1]).all(axis=None):
        raise ValueError(
            "The table looks like an incidence matrix, not (edge, node) rows. Pass "
            "scipy.sparse.csr_array(table), or name its columns 'edge' and 'node'."
        )
    edge_column = named["edge"] if "edge" in named else others.pop(0)
    return edge_column, named["node"] if "node" in named else others[0]


def read_incidence_matrix(matrix: Any) -> EdgeList:
    """The edges of a sparse matrix, nodes × edges, in which any positive entry is a membership."""
    if matrix.ndim != 2:
        raise ValueError(f"An incidence matrix is nodes × edges, not of shape {matrix.shape}.")
    entries = matrix.tocoo()
    stored = entries.data != 0
    node_of, edge_of, values = entries.row[stored], entries.col[stored], entries.data[stored]
    for entry in np.flatnonzero(~((values > 0) & np.isfinite(values)))[:1]:
        raise ValueError(
            f"Edge {edge_of[entry]} has the entry {values[entry]} in the incidence matrix, which "
            "must be finite and not negative. For an oriented matrix, pass abs(matrix)."
        )
    # A lone 2 is a node listed twice. A column without any 1 was probably meant as a weight.
    if len(np.setdiff1d(edge_of[values != 1], edge_of[values == 1])):
        warn(
            "The entries of an incidence matrix only mark membership, so each column counts once. "
            "For weights, pass an xgi.Hypergraph or a table."
        )
    return EdgeList(range(matrix.shape[0]), range(matrix.shape[1]), edge_of, node_of)
