"""Hyperedges in flat arrays, shape by shape."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..compiler import Floats, Ints

MASKED = -1.0  # in place of a count: the entry is missing, and its rate stands in for it


class Edges(NamedTuple):
    """All hyperedges. A shape is the size of each role's set; without roles there is one role."""

    sizes: Ints  # S: each shape's total, at least 2
    first_edge: Ints  # S+1: where each shape starts in `counts`
    first_member: Ints  # S+1: and in `members`
    members: Ints  # role · N + node
    counts: Floats  # for a fit, equal ones side by side
    shapes: Ints  # S×R


def shape_table(shapes: Any) -> Ints:
    """S×R, from shapes or from sizes."""
    return np.array(shapes, dtype=np.int64).reshape(len(shapes), -1)


def pack(tensors: Mapping[Any, tuple[Ints, Floats]], n_nodes: int = 0) -> Edges:
    """Flat arrays from {shape or size: (nodes, counts)}, with a block of columns for each role."""
    shapes = shape_table(list(tensors))
    members = [rows for rows, _ in tensors.values()]
    if shapes.shape[1] > 1:
        if not n_nodes:
            raise ValueError("With roles, pack needs the number of nodes.")
        offsets = n_nodes * np.arange(shapes.shape[1], dtype=np.int32)
        members = [
            rows + offsets.repeat(shape) if len(rows) else rows
            for rows, shape in zip(members, shapes, strict=True)
        ]
    return laid_out(
        shapes,
        np.array([len(counts) for _, counts in tensors.values()]),
        np.concatenate([rows.ravel() for rows in members], dtype=np.int32),
        np.concatenate([counts for _, counts in tensors.values()], dtype=np.float64),
    )


def laid_out(shapes: Ints, lengths: Ints, members: Ints, counts: Floats) -> Edges:
    """The hyperedges in `members`, of which each shape has as many as `lengths` says."""
    sizes, firsts = shapes.sum(axis=1), np.zeros((2, len(shapes) + 1), dtype=np.int64)
    firsts[0, 1:], firsts[1, 1:] = lengths.cumsum(), (lengths * sizes).cumsum()
    return Edges(sizes, firsts[0], firsts[1], members, counts, shapes)


def uncut(edges: Edges) -> Ints:
    """The bounds of a pass that has one part."""
    return np.array([edges.first_edge[:-1], edges.first_edge[1:]])


def incidence_matrix(edges: Edges, n_nodes: int, dtype: type) -> scipy.sparse.csr_array:
    """Hyperedges × nodes, of ones. With roles, `n_nodes` counts each node once for each role."""
    sizes = np.repeat(edges.sizes, np.diff(edges.first_edge))
    small = len(edges.members) < 2**31
    starts = np.cumsum(np.append(0, sizes), dtype=np.int32 if small else np.int64)
    ones: np.ndarray = np.ones(len(edges.members), dtype=dtype)
    return scipy.sparse.csr_array((ones, edges.members, starts), (len(sizes), n_nodes))
