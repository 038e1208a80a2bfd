"""The distinct hyperedges, laid out for moving nodes between classes."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import comb

from ...counts import CountTensors, damped
from ...kernels.compiler import Bools, Floats, Ints
from ...kernels.em.allocation import Edges
from ...kernels.em.engine import pack
from ...kernels.partitions.configuration import swap_members
from ...kernels.partitions.description import count_kinds
from ...kernels.partitions.incidences import Multisets, Places, contract, transpose
from ...kernels.tables import KEY_MASK, Table

_SHUFFLES = 3  # swaps that each incidence proposes: e⁻⁶ of them stay where they were


class Hypergraph(NamedTuple):
    """Its nodes are those in a hyperedge, numbered from 0."""

    sets: Multisets  # each hyperedge's nodes, rising
    places: Places  # each node's hyperedges
    degrees: Ints
    by_size: Ints  # the number of hyperedges of each size
    weights: Floats  # of each pair of members, in the projection
    components: Ints  # each node's connected component
    rows: Ints  # each node's number in the `Edges` that this was made from

    @property
    def n_nodes(self) -> int:
        return len(self.degrees)


def new_hypergraph(edges: Edges) -> Hypergraph:
    """The hyperedges with a count above 0. A count matters only in the projection."""
    seen = _telling(edges)
    sizes = np.repeat(edges.sizes.astype(np.int32), np.diff(edges.first_edge))
    members = edges.members if seen.all() else edges.members[np.repeat(seen, sizes)]
    sizes, counts, degrees = sizes[seen], edges.counts[seen], np.bincount(members)
    if not degrees.all():
        members = (np.cumsum(degrees > 0, dtype=np.int32) - 1)[members]
    rows = np.flatnonzero(degrees)
    first = np.cumsum(sizes, dtype=np.int64) - sizes
    sets = Multisets(first, sizes, members, np.ones_like(members))
    by_size = np.bincount(sizes)
    weights = np.maximum(counts / counts.max(), 1e-100) / (sizes - 1)
    places = transposed(sets, len(rows))
    links = np.ones(len(members), dtype=bool), (members, np.repeat(members[first], sizes))
    components = connected_components(coo_array(links, (len(rows),) * 2), directed=False)[1]
    return Hypergraph(sets, places, degrees[rows], by_size[by_size > 0], weights, components, rows)


def hypergraph_of(counts: CountTensors) -> Hypergraph:
    """The same, straight from the count tensors, damped as a default fit damps them."""
    tensors = {d: (counts[d][0], damped(counts[d][1])) for d in counts.sizes if len(counts[d][1])}
    return new_hypergraph(pack(tensors))


def _telling(edges: Edges) -> Bools:
    """The hyperedges whose presence says something.

    Where over half of all node sets of one size occur, presence says little and the counts say
    more. Then those are kept whose counts are highest for their members' strengths.
    """
    seen, n_nodes = edges.counts > 0, int(edges.members.max()) + 1
    for s, size in enumerate(edges.sizes.tolist()):
        rows = np.arange(edges.first_edge[s], edges.first_edge[s + 1])
        if size < n_nodes <= len(rows) and 2 * len(rows) > (possible := math.comb(n_nodes, size)):
            members = edges.members[edges.first_member[s] : edges.first_member[s + 1]]
            members, rows = members.reshape(-1, size)[seen[rows]], rows[seen[rows]]
            counts = edges.counts[rows]
            if 2 * len(rows) > possible and counts.min() < counts.max():
                strengths = np.bincount(members.ravel(), np.repeat(counts, size))[members]
                excess = np.round(np.log(counts) - np.log(strengths).sum(axis=1), 9)
                seen[rows] = excess >= np.sort(excess)[-(possible // 2)]
    return seen


def shuffled(graph: Hypergraph, rng: np.random.Generator) -> Hypergraph:
    """Distinct hyperedges of the same sizes, with the same degrees and no other structure.

    A size of which half of all node sets occur has no room for hubs, so it keeps its own degrees.
    """
    sets, n_edges = graph.sets._replace(groups=graph.sets.groups.copy()), len(graph.weights)
    rows = np.repeat(np.arange(n_edges, dtype=np.int32), sets.width)
    node_keys, table = rng.integers(1, KEY_MASK, graph.n_nodes), new_table(n_edges)
    keys, examples, counts = np.empty((3, n_edges), dtype=np.int64)
    count_kinds(sets, node_keys, keys, table, examples, counts)
    sizes = np.unique(sets.width)
    is_full = graph.by_size >= np.floor(comb(graph.n_nodes, sizes) / 2)
    is_apart = np.repeat(is_full, graph.by_size * sizes)
    pools = [np.flatnonzero(sets.width[rows] == size) for size in sizes[is_full]]
    pools.append(np.flatnonzero(~is_apart))
    partners = np.empty(len(rows), dtype=np.int64)
    for _ in range(_SHUFFLES):
        for pool in pools:
            partners[pool] = rng.choice(pool, len(pool))
        swap_members(sets, rows, partners, node_keys, keys, table)
    return graph._replace(sets=sets, places=transposed(sets, graph.n_nodes))


def new_table(n_keys: int) -> Table:
    """An empty table that stays at most half full."""
    return Table(*np.zeros((2, 2 << int(n_keys).bit_length()), dtype=np.int64))


def contracted(sets: Multisets, labels: Ints) -> Multisets:
    """`sets` with each group replaced by its label. Each row keeps the room that it had."""
    first = np.cumsum(sets.width, dtype=np.int64) - sets.width
    groups, repeats = np.zeros((2, sets.width.sum()), dtype=np.int32)
    out = Multisets(first, np.empty_like(sets.width), groups, repeats)
    contract(sets, labels, np.full(labels.max() + 1, -1), out)
    return out


def some_rows(sets: Multisets, rows: Ints) -> Multisets:
    """A view of these rows."""
    return sets._replace(first=sets.first[rows], width=sets.width[rows])


def transposed(sets: Multisets, n_groups: int) -> Places:
    """The rows that each group is in."""
    rows, repeats = np.empty((2, sets.width.sum()), dtype=np.int32)
    places = Places(np.zeros(n_groups + 2, dtype=np.int64), rows, repeats)
    transpose(sets, places)
    return places


def compact(labels: Ints) -> Ints:
    """The same classes, numbered from 0 without gaps."""
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


def crossed(labels: Ints, others: Ints) -> Ints:
    """The nodes that are together in both partitions."""
    pairs = labels.astype(np.int64) * (others.max() + 1) + others
    return np.unique(pairs, return_inverse=True)[1].astype(np.int32)
