"""Assortative candidates: the Leiden method (Traag, Waltman and van Eck 2019) on the incidences.

It raises the modularity of the weighted projection, which is formed only where it is the smaller.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...kernels.compiler import Bools, Floats, Ints
from ...kernels.partitions.incidences import WINDOW, Multisets, Places, raise_modularity
from ...support.parallel import check_stop
from .incidences import Incidences, compact, contracted, new_rows, some_rows, transposed

_ANYWHERE = np.empty(0, dtype=np.int32)
_SWEEPS = 4  # visits for each node: later moves gain little, and in large hyperedges they cycle
_SPARSEST = 10  # possible pairs for each meeting: beyond it, too few meet twice


class Links(NamedTuple):
    """Sets of nodes, without roles."""

    sets: Multisets
    places: Places
    weights: Floats  # of each pair of a set's members
    volumes: Floats  # by node
    in_tree: Bools  # whether a node's component has no cycle, and so no communities to find


def links_of(data: Incidences) -> Links:
    """The hyperedges, or the projection as sets of two nodes if a sweep over that is quicker.

    That is so where the same pairs meet again and again.
    """
    sets, n_nodes = data.slots, data.n_nodes
    sets = sets._replace(groups=sets.groups // data.n_roles)
    volumes = np.bincount(sets.groups, np.repeat(data.weights, sets.width)).astype(float)
    weights, visits = data.weights / (sets.width - 1), np.square(sets.width, dtype=float).sum()
    if 2 < sets.width.max() <= WINDOW and n_nodes**2 <= _SPARSEST * visits:
        rows = sets.groups, np.append(sets.first, len(sets.groups))
        plain, weighted = (
            scipy.sparse.csr_array((values, *rows), (data.n_edges, n_nodes))
            for values in (np.ones(len(sets.groups)), np.repeat(weights, sets.width))
        )
        pairs = scipy.sparse.triu(plain.T @ weighted, 1, format="coo")
        if 0 < 8 * pairs.nnz <= visits:
            sets = new_rows(np.full(pairs.nnz, 2), np.column_stack([pairs.row, pairs.col]).ravel())
            weights = pairs.data
    cycles = np.bincount(data.components, data.degrees.sum(axis=1) - 1.0)
    cycles -= np.bincount(data.components[data.slots.groups[data.slots.first] // data.n_roles])
    return Links(sets, transposed(sets, n_nodes), weights, volumes, cycles[data.components] < 0)


def communities(links: Links, resolution: float, rng: np.random.Generator) -> Ints:
    """Two passes of Leiden's method. The components without a cycle make one class."""
    labels: Ints = np.arange(len(links.volumes))
    for _ in range(2):
        labels = leiden(links, resolution, labels, rng)
    return np.where(links.in_tree, labels.max() + 1, labels)


def leiden(links: Links, resolution: float, start: Ints, rng: np.random.Generator) -> Ints:
    """One pass from the classes `start`: move nodes, refine the classes, aggregate, and repeat."""
    sets, places, weights, volumes, _ = links
    resolution /= volumes.sum()
    labels: Ints = start.astype(np.int32)
    unit_of_node: Ints = np.arange(len(labels), dtype=np.int32)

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
        places, volumes = transposed(sets, n_units), np.bincount(units, volumes).astype(float)
        coarse = np.empty(n_units, dtype=np.int32)
        coarse[units] = labels
        labels, unit_of_node = coarse, units[unit_of_node]
