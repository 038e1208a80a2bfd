"""Splits, merges, births and deaths: the classes that each run has, in one numbering."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from scipy.special import xlogy

from ...kernels.compiler import Floats, Ints

_LEAST_SHARE, _LEAST_NODES = 0.15, 5  # of a class, for a part that may become a class
_POWER = 3.0  # times the nats of chance, for a contrast that cannot be missed
_TRACE, _APART = 0.01, 0.25  # of the peak contrast: what wrong labels leave; and "apart"


def least_part(size: Floats) -> Floats:
    """The fewest nodes that count as a class, beside one of this `size`."""
    return np.maximum(_LEAST_SHARE * size, _LEAST_NODES)


def refined(labels: Ints, other: Ints, n_classes: int) -> tuple[Ints, Ints]:
    """`labels` with new classes from `other`; and the class that each was cut from, or itself.

    New are the large parts that it cuts off a class, and the rest of a class that matches none.

    Examples
    --------
    >>> refined(np.repeat([0, 1], [11, 2]), np.repeat([0, 1, 0], [6, 6, 1]), 2)
    (array([0, 0, 0, 0, 0, 0, 2, 2, 2, 2, 2, 1, 1]), array([0, 1, 0]))
    """
    is_placed = (labels >= 0) & (other >= 0)
    shared = np.zeros((n_classes, other.max() + 1), dtype=int)
    np.add.at(shared, (labels[is_placed], other[is_placed]), 1)
    is_minor = np.arange(shared.shape[1]) != shared.argmax(axis=1)[:, None]
    is_part = is_minor & (shared >= least_part(shared.sum(axis=1, keepdims=True)))
    is_new = is_minor.all(axis=0) & (2 * (shared * ~is_part).sum(0) > shared.sum(0) + _LEAST_NODES)
    sources = np.append(np.arange(n_classes), np.nonzero(is_part & ~is_new)[0])
    number = np.tile(np.c_[:n_classes], shared.shape[1])
    number[is_part & ~is_new] = np.arange(n_classes, len(sources))
    number[:, is_new] = new = len(sources) + np.arange(is_new.sum())
    return np.where(is_placed, number[labels, other], labels), np.append(sources, new)


def groups_by_run(tables: Floats, dispersion: float) -> Ints:
    """Runs × C: a number that classes share where they are one, from the runs' mixing matrices.

    Two classes split or merge if they are apart in one stretch of runs, and outside it their
    members have the same fellows, in enough hyperedges to show the contrast: a quiet night merges
    nothing. Classes that differ by degrees, or time and again, only mix. A class whose members
    have the same fellows as anybody is not yet born, or dead, and has the number −1.
    """
    rows = tables.reshape(*tables.shape[:3], -1)
    gain, chance, exposure = _contrasts(np.concatenate([rows, rows.sum(2, keepdims=True)], axis=2))
    promised = exposure * ((gain - chance) / np.maximum(exposure, 1)).max(axis=0)
    differs = gain > np.maximum(chance, _TRACE * promised)
    is_before, is_after = differs.cumsum(axis=0) == 0, differs[::-1].cumsum(axis=0)[::-1] == 0
    enough = _POWER * dispersion * chance.max(axis=0)
    is_sharp = (is_before | is_after | (gain + chance > _APART * promised)).all(axis=0)
    is_one = is_before & ((promised * is_before).sum(axis=0) > enough)
    is_one |= is_after & ((promised * is_after).sum(axis=0) > enough)
    is_one &= is_sharp & (((gain - chance) * differs).sum(axis=0) > enough)
    groups = np.array([connected_components(pairs)[1] for pairs in is_one[:, :-1, :-1]])
    is_gone = is_one[:, -1, :-1] & ~is_one[:, :-1, :-1].any(axis=2)
    return np.where(is_gone & ~is_gone.all(axis=1, keepdims=True), -1, groups)


def _contrasts(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """For each run and pair of classes: the log-likelihood ratio of two distributions of fellows
    to one; as much of it as chance may give; and the number of hyperedges that it grows with."""

    def log_likelihood(counts: Floats) -> Floats:
        totals = counts.sum(axis=-1)
        return (xlogy(counts, counts).sum(axis=-1) - xlogy(totals, totals)).sum(axis=1)

    alone, totals = log_likelihood(rows), rows.sum(axis=(1, 3))
    gain, freedom = np.empty((2, *alone.shape, alone.shape[1]))
    for c in range(alone.shape[1]):
        both = rows + rows[:, :, c, None]
        gain[:, c] = alone + alone[:, c, None] - log_likelihood(both)
        freedom[:, c] = np.minimum(both, 1).sum(axis=(1, 3))
    n, m = totals[:, :, None], totals[:, None]
    nats = np.log(alone.size)  # Laurent and Massart's bound on χ², passed once in exp(nats) tests
    return gain, freedom / 2 + np.sqrt(freedom * nats) + nats, n * m / np.maximum(n + m, 1)


def numbered_through(groups: Ints, sizes: Ints) -> Ints:
    """`groups` renumbered so that from run to run the most nodes keep their number.

    `sizes` has the number of nodes in each class. A group that continues none takes the number
    of one of its classes if it can.
    """
    n_classes, numbers = groups.shape[1], groups.copy()
    before = np.full(n_classes, -1)
    for run, group in enumerate(groups):
        shared = np.zeros((n_classes + 1, n_classes + 1))  # group × number; the last are for −1
        np.add.at(shared, (group, np.arange(n_classes)), 1e-6 * (sizes + 1))
        np.add.at(shared, (group, before), sizes + 1)
        best = linear_sum_assignment(shared[:-1, :-1], maximize=True)[1]
        numbers[run] = before = np.append(best, -1)[group]
    return numbers
