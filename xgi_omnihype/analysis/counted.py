"""Sums over the hyperedges of the data by their members' labels. No rate of the model enters."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from ..counts import CountTensors, Shape, blocks
from ..kernels.compiler import Bools, Floats, Ints


def role_degrees(counts: CountTensors) -> Floats:
    """N×R: the total count of the hyperedges that each node is in, in each role."""
    degrees = np.zeros((len(counts.nodes), len(counts.roles) or 1))
    for shape in counts.shapes:
        members, seen = counts[shape]
        for r, block in enumerate(blocks(members, shape)):
            degrees[:, r] += np.bincount(block.ravel(), np.repeat(seen, shape[r]), len(degrees))
    return degrees


def counted_pairs(
    counts: CountTensors,
    labels: Ints,
    n_classes: int,
    between: Bools,
    shapes: Iterable[Shape] | None = None,
) -> Floats:
    """C×C: the ordered pairs of members of one hyperedge, by label, each as often as its count.

    `between[r, q]` says whether a member in role r is paired with those in role q. A node
    labelled −1 is in no pair.
    """
    pairs = np.zeros((n_classes, n_classes))
    for shape in counts.shapes if shapes is None else shapes:
        members, seen = counts[shape]
        tallies = [_composition(labels[block], n_classes) for block in blocks(members, shape)]
        for r, q in np.argwhere(between):
            found = (tallies[r].T @ tallies[q].multiply(seen[:, None])).toarray()
            if r == q:  # n(n − 1), and not n² − n, which would lose light hyperedges to rounding
                others = tallies[r].copy()
                others.data *= others.data - 1
                np.fill_diagonal(found, seen @ others)
            pairs += found
    return pairs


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
