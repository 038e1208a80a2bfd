"""Sparse incidence matrices, nodes × edges."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..counts import DIRECTIONS
from ..support.notices import warn
from .edge_list import EdgeList


def read_incidence_matrix(matrix: Any) -> EdgeList:
    """The edges of a sparse matrix. Negative entries are tails, and the others then heads."""
    node_of, edge_of, signed = memberships(matrix, warn)
    values = abs(signed.astype(float))
    # A lone 2 is a node listed twice. A fraction, or a column without any 1, is probably a weight.
    if (values % 1).any() or len(np.setdiff1d(edge_of[values != 1], edge_of[values == 1])):
        warn(
            "The entries of an incidence matrix only mark membership, so each column counts once. "
            "For weights, pass an xgi.Hypergraph or a table."
        )
    found = EdgeList(range(matrix.shape[0]), range(matrix.shape[1]), edge_of, node_of)
    return (
        found._replace(roles=DIRECTIONS, role_of=1 * (signed > 0)) if (signed < 0).any() else found
    )


def memberships(matrix: Any, tell: Callable[[str], None]) -> tuple[np.ndarray, ...]:
    """The node, edge and value of each entry that is not 0. Doubts go to `tell`."""
    if matrix.ndim != 2:
        raise ValueError(f"An incidence matrix is nodes × edges, not of shape {matrix.shape}.")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"An incidence matrix holds real numbers, not {matrix.dtype}.")
    entries = matrix.tocoo()
    stored = entries.data != 0
    node_of, edge_of, values = entries.row[stored], entries.col[stored], entries.data[stored]
    for entry in np.flatnonzero(~np.isfinite(values))[:1]:
        raise ValueError(
            f"Edge {edge_of[entry]} has the entry {values[entry]} in the incidence matrix, which "
            "must be finite."
        )
    if _is_adjacency(matrix.shape, node_of, edge_of):
        tell(
            "The matrix is symmetric with an empty diagonal, but was read as nodes × edges. For "
            "an adjacency matrix, pass networkx.from_scipy_sparse_array(matrix)."
        )
    return node_of, edge_of, values


def _is_adjacency(shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray) -> bool:
    """Whether entries at these places make a square, symmetric matrix with an empty diagonal."""
    if shape[0] != shape[1] or not len(rows) or (rows == columns).any():
        return False
    by_row, by_column = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    return np.array_equal((rows[by_row], columns[by_row]), (columns[by_column], rows[by_column]))
