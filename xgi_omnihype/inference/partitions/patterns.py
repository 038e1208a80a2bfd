"""Partitions that the hyperedges fit exactly: types of node, and fixed teams."""

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...kernels.compiler import Ints
from .incidences import Incidences, compact, contracted

_CLASHES = 0.05  # of the hyperedges: with more, no repair is tried
_STEPS = 400  # for each clash


def types_in(data: Incidences, labels: Ints | None = None) -> Ints | None:
    """Types of which every hyperedge has one node each, if there are any.

    The two sides of a graph need no `labels`. More types are made of their whole classes.
    """
    size, n = int(data.shapes.sizes[0]), data.n_nodes
    if data.role_sizes.shape != (1, 1):
        return None
    members = data.slots.groups.reshape(-1, size)
    if size == 2:  # each node has a copy on each side, which only an odd cycle joins
        ends = np.vstack([members, members[:, ::-1]]).T
        cover = coo_array((np.ones(len(ends[0])), (ends[0], ends[1] + n)), (2 * n, 2 * n))
        left, right = connected_components(cover, directed=False)[1].reshape(2, n)
        return None if (left == right).any() else (left > right).astype(np.int32)
    if labels is None or (contracted(data.slots, labels.astype(np.int32)).width < size).any():
        return None
    compositions = np.unique(np.sort(labels[members]), axis=0).tolist()
    graph = nx.Graph((a, b) for row in compositions for a in row for b in row if a < b)
    colours = nx.greedy_color(graph, "DSATUR")
    types = np.array([colours[c] for c in range(len(graph))], dtype=np.int32)
    return types[labels] if types.max() < size else None


def types_found(data: Incidences, partitions: list[Ints], rng: np.random.Generator) -> Ints | None:
    """Three types or more, from the first of these partitions that shows them."""
    size = int(data.shapes.sizes[0])
    for labels in partitions if data.role_sizes.shape == (1, 1) and size > 2 else ():
        types = types_in(data, _repaired(data, labels, rng) if labels.max() + 1 == size else labels)
        if types is not None:
            return types
    return None


def _repaired(data: Incidences, labels: Ints, rng: np.random.Generator) -> Ints:
    """`labels`, nearer to one node of each class in every hyperedge, by a random walk.

    Moves that gain leave a few clashes, which only chains of moves resolve. So a member of a clash
    takes the missing class, the likelier the fewer hyperedges it has (after WalkSAT).
    """
    size, first = int(data.shapes.sizes[0]), data.places.first
    members, labels = data.slots.groups.reshape(-1, size), labels.copy()
    clashes = np.flatnonzero(contracted(data.slots, labels).width < size).tolist()
    n_steps = min(_STEPS * len(clashes), 50 * _STEPS) * (len(clashes) <= _CLASHES * data.n_edges)
    for _ in range(n_steps):
        while clashes:
            found = labels[members[edge := clashes.pop(rng.integers(len(clashes)))]].tolist()
            if len(set(found)) < size:
                break
        else:
            break
        nodes = members[edge][[found.count(c) > 1 for c in found]]
        node = nodes[(rng.gumbel(size=len(nodes)) - 2.5 * np.log(data.degrees[nodes, 0])).argmax()]
        labels[node] = min(set(range(size)) - set(found))
        clashes += data.places.rows[first[node] : first[node + 1]].tolist()
    return labels


def teams(data: Incidences) -> Ints | None:
    """The nodes by their heaviest hyperedge, if it is that of all its members, and each of them has
    most of its weight within it.

    A set that only recurs saves no nats: without a unit, a hundred meetings are as one.
    """
    nodes, widths = data.slots.groups // data.n_roles, data.slots.width
    edges, labels = np.arange(data.n_edges).repeat(widths), np.empty(data.n_nodes, dtype=np.int32)
    order = np.lexsort((widths[edges], data.counts[edges], nodes))
    labels[nodes[order]] = edges[order]
    is_inside = contracted(data.slots, labels.repeat(data.n_roles)).width == 1
    balance = np.bincount(nodes, (data.counts * np.where(is_inside, 1, -1))[edges])
    return compact(labels) if is_inside[labels].all() and (balance > 0).all() else None
