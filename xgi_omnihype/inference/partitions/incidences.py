"""The distinct hyperedges by row and by node, laid out for moving nodes between classes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import gammaln

from ...counts import Shape, column_roles, damped
from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.description import Shapes
from ...kernels.partitions.incidences import Multisets, Places, contract, transpose
from ...kernels.tables import Table
from .weights import relative_logs, residuals


class Incidences(NamedTuple):
    """Nodes are those in a hyperedge, numbered from 0. A *slot* is node × R + role."""

    slots: Multisets  # each hyperedge's slots
    places: Places  # each slot's hyperedges
    degrees: Ints  # N×R
    shapes: Shapes
    role_sizes: Ints  # S×R: the shapes themselves
    counts: Floats  # of each hyperedge, over a median one
    weights: Floats  # the same, damped
    tallies: Ints  # of each hyperedge, as in `kernels.partitions.description`
    step: float  # of the residuals in them
    components: Ints  # each node's connected component
    rows: Ints  # each node's position among those that this was made from

    @property
    def n_nodes(self) -> int:
        return len(self.degrees)

    @property
    def n_roles(self) -> int:
        return self.degrees.shape[1]

    @property
    def n_edges(self) -> int:
        return len(self.weights)

    def groups(self, labels: Ints) -> Ints:
        """Each slot's group: class × R + role."""
        roles = np.arange(self.n_roles, dtype=np.int32)
        return (labels.astype(np.int32)[:, None] * len(roles) + roles).ravel()


def new_incidences(tensors: Iterable[tuple[Shape, Ints, Floats]]) -> Incidences:
    """From each shape's members and counts. Those with a count of 0 are left out."""
    kept = [(shape, members[n > 0], n[n > 0]) for shape, members, n in tensors if (n > 0).any()]
    shapes, lengths = np.array([x[0] for x in kept]), np.array([len(x[2]) for x in kept])
    nodes = np.concatenate([members.ravel() for _, members, _ in kept])
    is_used = np.bincount(nodes) > 0
    nodes, n_nodes = (np.cumsum(is_used, dtype=np.int32) - 1)[nodes], int(is_used.sum())
    roles = np.concatenate([np.tile(column_roles(x[0]), len(x[2])) for x in kept], dtype=np.int32)
    of_edge, sizes = np.repeat(np.arange(len(kept), dtype=np.int32), lengths), shapes.sum(axis=1)
    slots = new_rows(sizes[of_edge], nodes * shapes.shape[1] + roles)
    places = transposed(slots, n_nodes * shapes.shape[1])
    degrees = np.diff(places.first[:-1]).reshape(n_nodes, -1)
    if shapes.shape[1] > 1:  # a node may have several roles in one hyperedge
        owners = np.repeat(np.arange(n_nodes), degrees.sum(axis=1)) * len(of_edge) + places.rows
        _, pair, n_roles = np.unique(owners, return_inverse=True, return_counts=True)
        places.repeats[:] = n_roles[pair]

    logs = relative_logs(np.concatenate([x[2] for x in kept]))
    excess = residuals(slots, of_edge, logs)
    step = float(abs(excess).sum()) / 2**30
    tallies = (np.rint(excess / (step or 1.0)).astype(np.int64) << 32) + 1
    links = np.ones(len(nodes), dtype=bool), (nodes, np.repeat(nodes[slots.first], slots.width))
    components = connected_components(coo_array(links, (n_nodes, n_nodes)), directed=False)[1]
    by_shape = Shapes(of_edge, lengths, sizes, gammaln(shapes + 1).sum(axis=1), np.empty(0))
    counts = np.exp(np.clip(logs, -200, 200))
    by_edge = by_shape, shapes, counts, damped(counts), tallies, step
    return Incidences(slots, places, degrees, *by_edge, components, is_used.nonzero()[0])


def new_rows(width: Ints, groups: Ints) -> Multisets:
    """Rows of these widths, one after another, in which each entry counts once."""
    first, groups = np.cumsum(width, dtype=np.int64) - width, groups.astype(np.int32, copy=False)
    return Multisets(first, width.astype(np.int32), groups, np.ones_like(groups))


def new_table(n_keys: int) -> Table:
    """An empty table that stays at most half full."""
    return Table(*np.zeros((2, 2 << int(n_keys).bit_length()), dtype=np.int64))


def contracted(sets: Multisets, labels: Ints) -> Multisets:
    """`sets` with each group replaced by its label. Each row keeps the room that it had."""
    ends = sets.width.cumsum(dtype=np.int64)
    groups, repeats = np.zeros((2, ends[-1] if len(ends) else 0), dtype=np.int32)
    out = Multisets(ends - sets.width, np.empty_like(sets.width), groups, repeats)
    contract(sets, labels, np.full(labels.max() + 1, -1), out)
    return out


def some_rows(sets: Multisets, rows: Ints) -> Multisets:
    """A view of these rows."""
    return Multisets(sets.first[rows], sets.width[rows], sets.groups, sets.repeats)


def transposed(sets: Multisets, n_groups: int) -> Places:
    """The rows that each group is in."""
    rows, repeats = np.empty((2, sets.width.sum()), dtype=np.int32)
    places = Places(np.zeros(n_groups + 2, dtype=np.int64), rows, repeats)
    transpose(sets, places)
    return places


def compact(labels: Ints) -> Ints:
    """The same classes, numbered from 0 without gaps."""
    return ((np.bincount(labels) > 0).cumsum(dtype=np.int32) - 1)[labels]


def crossed(labels: Ints, others: Ints) -> Ints:
    """The nodes that are together in both partitions."""
    pairs = labels.astype(np.int64) * (others.max() + 1) + others
    return np.unique(pairs, return_inverse=True)[1].astype(np.int32)


def with_twins_in_order(data: Incidences, partitions: list[Ints]) -> Ints:
    """Nodes that are in just the same hyperedges can swap classes at no cost. So that the seed
    does not decide, the first of them gets the class with the most nodes."""
    keys = np.random.default_rng(0).integers(2**63, size=(data.n_edges, data.n_roles), dtype="u8")
    roles = np.tile(np.arange(data.n_roles), data.n_nodes).repeat(data.degrees.ravel())
    twins = np.add.reduceat(keys[data.places.rows, roles], data.places.first[: -2 : data.n_roles])
    ordered, by_twin = np.array(partitions), np.argsort(twins, kind="stable")
    is_twin = np.diff(twins[by_twin]) == 0
    nodes = by_twin[np.append(is_twin, False) | np.append(False, is_twin)]
    for labels in ordered:
        labels[nodes] = labels[nodes][
            np.lexsort((-np.bincount(labels)[labels[nodes]], twins[nodes]))
        ]
    return ordered
