"""Assortative candidates: the Leiden method (Traag, Waltman and van Eck 2019) on the incidences.

It raises the modularity of the weighted projection, which is formed only where it is the smaller.
"""

import numpy as np
import scipy.sparse

from ...kernels.compiler import Ints
from ...kernels.partitions.incidences import WINDOW, Multisets, raise_modularity
from ...support.parallel import check_stop
from .hypergraph import Hypergraph, compact, contracted, some_rows, transposed

_ANYWHERE = np.empty(0, dtype=np.int32)
_SWEEPS = 20  # visits for each node, after which moves are taken to cycle
_SPARSEST = 10  # possible pairs for each meeting: beyond it, too few meet twice


def in_pairs(graph: Hypergraph) -> Hypergraph:
    """For `leiden`: the projection as hyperedges of two nodes, if a sweep over it is quicker.

    That is so where the same pairs meet again and again.
    """
    sets, n_nodes = graph.sets, graph.n_nodes
    visits = np.square(sets.width, dtype=float).sum()
    if sets.width[-1] > WINDOW or n_nodes**2 > _SPARSEST * visits:
        return graph
    rows = sets.groups, np.append(sets.first, len(sets.groups))
    plain, weighted = (
        scipy.sparse.csr_array((values, *rows), (len(sets.width), n_nodes))
        for values in (np.ones(len(sets.groups)), np.repeat(graph.weights, sets.width))
    )
    pairs = scipy.sparse.triu(plain.T @ weighted, 1, format="coo")
    if 4 * pairs.nnz > visits / 2:
        return graph
    members = np.column_stack([pairs.row, pairs.col]).astype(np.int32).ravel()
    width = np.full(pairs.nnz, 2, dtype=np.int32)
    sets = Multisets(
        2 * np.arange(pairs.nnz, dtype=np.int64), width, members, np.ones_like(members)
    )
    return graph._replace(sets=sets, places=transposed(sets, n_nodes), weights=pairs.data)


def leiden(graph: Hypergraph, resolution: float, start: Ints, rng: np.random.Generator) -> Ints:
    """One pass from the classes `start`: move nodes, refine the classes, aggregate, and repeat."""
    sets, places, weights = graph.sets, graph.places, graph.weights
    strengths = (weights * (sets.width - 1))[places.rows]
    volumes = np.add.reduceat(strengths, places.first[: graph.n_nodes])
    resolution /= volumes.sum()
    labels: Ints = start.astype(np.int32)
    unit_of_node: Ints = np.arange(graph.n_nodes, dtype=np.int32)

    def move(labels: Ints, within: Ints) -> Ints:
        n = len(labels)
        queue = rng.permutation(n).astype(np.int32)
        totals = np.asarray(np.bincount(labels, volumes, n), dtype=float)
        met = np.full(n + 2, min(_SWEEPS * n, 2**30), dtype=np.int32)
        scratch = np.zeros(n), met, np.ones(n, dtype=np.int8)
        raise_modularity(
            sets, places, weights, volumes, resolution, within, queue, labels, totals, *scratch
        )
        return compact(labels)

    while True:
        check_stop()
        labels = move(labels, _ANYWHERE)
        units = move(np.arange(len(labels), dtype=np.int32), labels)
        n_units = units.max() + 1
        if n_units == len(labels):
            return labels[unit_of_node]
        sets = contracted(sets, units)
        crossing = np.flatnonzero(sets.width > 1)
        sets, weights = some_rows(sets, crossing), weights[crossing]
        places, volumes = transposed(sets, n_units), np.bincount(units, volumes)
        coarse = np.empty(n_units, dtype=np.int32)
        coarse[units] = labels
        labels, unit_of_node = coarse, units[unit_of_node]
