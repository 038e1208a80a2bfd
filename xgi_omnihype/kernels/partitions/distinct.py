"""Sums over sets of distinct nodes, for the null model of `inference.partitions.null`.

An *item* is a node that can fill one place, in role r with weight θ[item, r]. The sums are the
coefficients of Π_items (1 + Σ_r θ[item, r] x_r). That of shape d is in *cell* Σ_r d_r strides[r].
`below[cell, r]` is the cell with one member fewer in role r, or else the last, which holds 0.
"""

import math

from ..compiler import Floats, Ints, int64, piece, plain_kernel, short_loops
from .description import log_rising
from .incidences import Multisets


@piece
def _multiply(sums: Floats, row: int, theta: Floats, item: int, below: Ints) -> None:
    short_loops()
    for cell in range(len(below) - 1, 0, -1):
        total = sums[row, cell]
        for r in range(below.shape[1]):
            total += theta[item, r] * sums[row, below[cell, r]]
        sums[row, cell] = total


@plain_kernel
def class_sums(theta: Floats, labels: Ints, below: Ints, sums: Floats) -> None:
    """Multiply each class's row of `sums` by the factors of its items."""
    for item in range(len(labels)):
        _multiply(sums, int64(labels[item]), theta, item, below)


@plain_kernel
def expected_degrees(
    theta: Floats, repeats: Ints, below: Ints, totals: Floats, sums: Floats, degrees: Floats
) -> None:
    """For items that come `repeats` times each, and `totals` hyperedges in each cell.

    `sums` has two more rows than there are items, and its first is the polynomial 1. That row ends
    as the whole product, and the last as the slopes that the reverse pass carries.
    """
    short_loops()
    slopes = len(sums) - 1
    for item in range(len(repeats)):
        for _ in range(repeats[item]):
            for cell in range(len(below)):
                sums[item + 1, cell] = sums[0, cell]
            _multiply(sums, int64(0), theta, item, below)
    for cell in range(len(below)):
        sums[slopes, cell] = totals[cell] / sums[0, cell] if totals[cell] else 0.0
    for item in range(len(repeats) - 1, -1, -1):
        for copy in range(repeats[item]):
            for cell in range(1, len(below)):
                for r in range(below.shape[1]):
                    step = theta[item, r] * sums[slopes, cell]
                    sums[slopes, below[cell, r]] += step
                    if not copy:
                        degrees[item, r] += step * sums[item + 1, below[cell, r]]


@plain_kernel
def log_ways(
    sets: Multisets, rows: Ints, strides: Ints, volumes: Ints, log_sums: Floats, cells: Ints,
    out: Floats,
) -> None:  # fmt: skip
    """For each composition, out[0] = Σ_c log_sums[c, its cell] and out[1] = Σ_g log C(V_g, n_g).

    `cells` is zeros, by class.
    """
    short_loops()
    n_roles = len(strides)
    for m in range(len(rows)):
        first, last = sets.first[rows[m]], sets.first[rows[m]] + sets.width[rows[m]]
        for j in range(first, last):
            g, n = sets.groups[j], int64(sets.repeats[j])
            cells[g // n_roles] += n * strides[g % n_roles]
            out[1, m] += log_rising(volumes[g] - n + 1.0, n) - (
                math.lgamma(n + 1.0) if n > 1 else 0.0
            )
        for j in range(first, last):
            c = sets.groups[j] // n_roles
            out[0, m] += log_sums[c, cells[c]]
            cells[c] = 0
