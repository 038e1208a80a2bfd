"""Sums over the hyperedges of the data by their members' labels. No rate of the model enters."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..counts import CountTensors, Shape, blocks
from ..kernels.compiler import Bools, Floats, Ints


class Mixing(NamedTuple):
    """Ordered pairs of members of one hyperedge, by their two classes."""

    pairs: Floats  # C×C
    chance: Floats  # C×C: what degrees alone would give, with each pair of roles on its own

    @property
    def lift(self) -> Floats:
        """`pairs` over `chance`; NaN where the degrees allow no pair."""
        with np.errstate(invalid="ignore"):
            return self.pairs / self.chance

    @property
    def within(self) -> tuple[float, float]:
        """The share of the pairs that is within a class, and the share that chance gives."""
        total = self.pairs.sum() or 1
        return self.pairs.trace() / total, self.chance.trace() / total


def by_degrees(rows: Floats, columns: Floats) -> Floats:
    """C×C: row sum × column sum / total, added over matrices whose sums are given, each a row."""
    totals = columns.sum(axis=1, keepdims=True)
    return rows.T @ (columns / np.where(totals > 0, totals, 1))


def role_degrees(counts: CountTensors) -> Floats:
    """N×R: the total count of the hyperedges that each node is in, in each role."""
    degrees = np.zeros((len(counts.nodes), len(counts.roles) or 1))
    for shape in counts.shapes:
        members, seen = counts[shape]
        for r, block in enumerate(blocks(members, shape)):
            degrees[:, r] += np.bincount(block.ravel(), np.repeat(seen, shape[r]), len(degrees))
    return degrees


def counted_mixing(
    counts: CountTensors,
    labels: Ints,
    n_classes: int,
    between: Bools,
    shapes: Iterable[Shape] | None = None,
) -> Mixing:
    """The ordered pairs of members of one hyperedge, by label, each as often as its count.

    `between[r, q]` says whether a member in role r is paired with those in role q. A node
    labelled −1 is in no pair.
    """
    pairs, sums = np.zeros((n_classes, n_classes)), np.zeros((2, *between.shape, n_classes))
    for shape in counts.shapes if shapes is None else shapes:
        members, seen = counts[shape]
        taken = (each for each in enumerate(blocks(members, shape)) if shape[each[0]])
        tallies = {r: _composition(labels[block], n_classes) for r, block in taken}
        for r, q in np.argwhere(between & (np.outer(shape, shape) > 0)):
            found = (tallies[r].T @ tallies[q].multiply(seen[:, None])).toarray()
            if r == q:  # n(n − 1), and not n² − n, which would lose light hyperedges to rounding
                others = tallies[r].copy()
                others.data *= others.data - 1
                np.fill_diagonal(found, seen @ others)
            pairs += found
            sums[:, r, q] += found.sum(axis=1), found.sum(axis=0)
    return Mixing(pairs, by_degrees(sums[0, between], sums[1, between]))


def inside_one_class(counts: CountTensors, labels: Ints) -> dict[int, tuple[int, int]]:
    """By size: the distinct hyperedges whose members are all in one class, and all of them."""
    by_size: dict[int, tuple[int, int]] = {}
    for shape in counts.shapes:
        rows = labels[counts[shape][0]]
        inside = int(((rows == rows[:, :1]).all(axis=1) & (rows[:, 0] >= 0)).sum())
        before = by_size.get(sum(shape), (0, 0))
        by_size[sum(shape)] = before[0] + inside, before[1] + len(rows)
    return {size: found for size, found in sorted(by_size.items()) if found[1]}


def _composition(labels: Ints, n_classes: int) -> sparse.csr_array:
    """Hyperedges × classes: the number of members with each label."""
    rows, columns = np.nonzero(labels >= 0)
    entries = np.ones(len(rows)), (rows, labels[rows, columns])
    return sparse.csr_array(entries, shape=(len(labels), n_classes))
