"""The events of all windows as one hypergraph, whose nodes are cells: a node in a window."""

import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np
from scipy import sparse

from ..kernels.compiler import Floats, Ints
from .ids import canonical_order
from .rows import summed_by_node
from .shapes import Shape, column_roles
from .tensors import CountTensors, damped


class Slices:
    """From each shape's events: their members (n×d), weights and windows.

    Empty windows are left out: `windows` has the number of each of the T others. Cell j is node
    `node[j]` in window `window[j]`, and the cells of window t start at `first[t]`.

    `nodes` are in canonical order, so that no result depends on the given one: node i is given at
    `order[i]`, and the node given at i is `rank[i]`.
    """

    def __init__(
        self,
        nodes: Sequence[Hashable],
        roles: tuple[Hashable, ...],
        events: Mapping[Shape, tuple[Ints, Floats, Ints]],
    ) -> None:
        self.order, self.roles, self.n_roles = canonical_order(nodes), roles, max(len(roles), 1)
        self.nodes, self.rank = tuple(nodes[i] for i in self.order), self.order.argsort()
        keys = [
            t[:, None].astype(np.int64) * len(nodes) + self.rank[rows]
            for rows, _, t in events.values()
        ]
        cells, inverse = np.unique(np.concatenate([k.ravel() for k in keys]), return_inverse=True)
        self.windows, self.window = np.unique(cells // len(nodes), return_inverse=True)
        self.node = cells % len(nodes)
        self.first = np.searchsorted(self.window, np.arange(len(self.windows) + 1))
        self.present = np.zeros((len(self.windows), len(nodes)), dtype=bool)
        self.present[self.window, self.node] = True
        parts = np.split(inverse, np.cumsum([k.size for k in keys])[:-1])
        tensors = {
            shape: (part.reshape(rows.shape), weights)
            for (shape, (rows, weights, _)), part in zip(events.items(), parts, strict=True)
        }
        self.counts = CountTensors(range(len(cells)), tensors, roles=roles)

    def __len__(self) -> int:
        return len(self.windows)

    def cells(self, start: int, stop: int) -> tuple[Ints, Ints]:
        """The window and the node of each cell of these windows."""
        part = slice(self.first[start], self.first[stop])
        return self.window[part], self.node[part]

    def between(self, start: int, stop: int) -> Iterator[tuple[Shape, Ints, Floats]]:
        """Each shape that these windows have, with its members, as cells, and its counts."""
        for shape in self.counts.shapes:
            members, counts = self.counts[shape]
            low, high = np.searchsorted(members[:, 0], self.first[[start, stop]].astype(np.int32))
            if high > low:
                yield shape, members[low:high], counts[low:high]

    def apart(self, start: int, stop: int) -> CountTensors:
        """These windows side by side, on their own cells."""
        low, high = self.first[[start, stop]].tolist()
        tensors = {shape: (rows - low, x) for shape, rows, x in self.between(start, stop)}
        return CountTensors(range(high - low), tensors, roles=self.roles)

    def pooled(self, start: int, stop: int) -> CountTensors:
        """These windows added up, on all the nodes."""
        tensors = {shape: (self.node[rows], x) for shape, rows, x in self.between(start, stop)}
        return CountTensors(self.nodes, tensors, roles=self.roles)

    def stretches(self) -> list[tuple[int, int]]:
        """Where each half and each quarter of the cells starts and stops, in whole windows."""
        found = {}
        for n_parts in 2, 4:
            targets = np.linspace(0, self.first[-1], n_parts + 1)
            ends = np.unique(abs(self.first - targets[:, None]).argmin(axis=1)).tolist()
            found.update(dict.fromkeys(itertools.pairwise(ends)))
        return [stretch for stretch in found if stretch != (0, len(self))]

    def incidences(self, labels: Ints, n_classes: int) -> Floats:
        """T×C: the counts of the hyperedges that each class's members are in, under `labels`."""
        degrees = summed_by_node((self.counts[s] for s in self.counts.shapes), len(self.node))
        keys = self.window * n_classes + labels[self.window, self.node]
        found = np.bincount(keys, degrees, len(self) * n_classes)
        return found.reshape(len(self), n_classes).astype(float)

    def mixing(self, labels: Ints, n_classes: int, damp: bool = True) -> Floats:
        """T×R×C×R×C: each window's mixing matrix by role and class, under `labels` (T×N).

        A hyperedge's count is shared evenly among the ordered pairs of its members. Damping takes
        the smallest count for the unit.
        """
        width, own = self.n_roles * n_classes, labels[self.window, self.node]
        unit = min(counts.min() for *_, counts in self.between(0, len(self)))
        tables = np.zeros((len(self) * width, width))
        for shape, members, counts in self.between(0, len(self)):
            groups, size = own[members] + n_classes * column_roles(shape), sum(shape)
            rows = (groups + width * self.window[members]).ravel()
            share = np.repeat(damped(counts / unit) if damp else counts, size) / (size * (size - 1))
            edges = np.repeat(np.arange(len(members)), size)
            left = sparse.csr_array((share, (rows, edges)), (len(tables), len(members)))
            right = sparse.csr_array(
                (np.ones(len(edges)), (edges, groups.ravel())), (len(members), width)
            )
            pairs = (left @ right).tocoo()
            tables[pairs.row, pairs.col] += pairs.data
            np.subtract.at(tables, (rows, groups.ravel()), share)
        tables[tables < 1e-12 * tables.max()] = 0.0
        return tables.reshape(len(self), self.n_roles, n_classes, self.n_roles, n_classes)
