"""The product of a hypergraph's weighted projection with a block of vectors, in single precision.

The projection is never formed: one pass gathers each hyperedge's rows and scatters their sum.
"""

import numpy as np

from ..compiler import Ints, Singles, piece, plain_kernel
from ..simd import accumulate, item, load_wide, prefetch, splat_wide, store
from .edges import Edges

LINE = 16  # singles in a cache line. A block is one column wide, or a multiple of this

_AHEAD = 24  # members


@plain_kernel
def add_neighbours(
    edges: Edges, first: Ints, last: Ints, weights: Singles, x: Singles, out: Singles
) -> None:
    """out[i] += Σ_{e∋i} weights[e] Σ_{j∈e, j≠i} x[j], for hyperedges `first` to `last` by size."""
    for s, size in enumerate(edges.sizes):
        members = edges.members[edges.first_member[s] + (first[s] - edges.first_edge[s]) * size :]
        if x.shape[1] == 1:
            _add_column(members, size, weights[first[s] : last[s]], x, out)
        else:
            _add_rows(members, size, weights[first[s] : last[s]], x, out)


@plain_kernel
def collect(parts: Singles, factors: Singles, out: Singles, first: int, last: int) -> None:
    """out[i] = factors[i] · Σ_p parts[p, i] − out[i] for some rows; clears them in `parts`."""
    zero = splat_wide(np.float32(0), LINE)
    for i in range(first, last):
        if out.shape[1] == 1:
            out[i, 0] = -out[i, 0]
            for part in range(len(parts)):
                out[i, 0] += factors[i] * parts[part, i, 0]
                parts[part, i, 0] = 0
            continue
        for k in range(0, out.shape[1], LINE):
            whole = zero
            for part in range(len(parts)):
                whole += load_wide(parts[part], i, k, LINE)
                store(parts[part], i, k, zero)
            store(out, i, k, splat_wide(factors[i], LINE) * whole - load_wide(out, i, k, LINE))


@piece
def _add_column(members: Ints, size: int, weights: Singles, x: Singles, out: Singles) -> None:
    end = len(members) - 1
    for e in range(len(weights)):
        whole = np.float32(0)
        for j in range(e * size, (e + 1) * size):
            _ask_ahead(x, out, item(members, min(j + _AHEAD, end)), 0)
            whole += x[np.uintp(item(members, j)), 0]
        for j in range(e * size, (e + 1) * size):
            node = np.uintp(item(members, j))
            out[node, 0] += item(weights, e) * (whole - x[node, 0])


@piece
def _add_rows(members: Ints, size: int, weights: Singles, x: Singles, out: Singles) -> None:
    end = len(members) - 1
    for e in range(len(weights)):
        weight = splat_wide(item(weights, e), LINE)
        for k in range(0, x.shape[1], LINE):
            whole = splat_wide(np.float32(0), LINE)
            for j in range(e * size, (e + 1) * size):
                _ask_ahead(x, out, item(members, min(j + _AHEAD, end)), k)
                whole += load_wide(x, item(members, j), k, LINE)
            for j in range(e * size, (e + 1) * size):
                node = item(members, j)
                accumulate(out, node, k, weight * (whole - load_wide(x, node, k, LINE)))


@piece
def _ask_ahead(x: Singles, out: Singles, node: int, column: int) -> None:
    prefetch(x, node, column, LINE)
    prefetch(out, node, column, LINE)
