"""Cut the windows into the runs that describe how the classes meet in the fewest nats."""

import numpy as np
from scipy.special import gammaln, logsumexp

from ...kernels.compiler import Floats, Ints

_BEAM = 64  # starts of the last run that are kept; up to so many windows, the cut is the best one
_FELLOWS = 15  # classes that a row tells apart
_STRENGTHS = np.array([1.0, 10.0, 100.0])  # of a run's prior, in hyperedges; each is as likely


def narrowed(tables: Floats) -> Floats:
    """Mixing matrices (T×R×C×R×C) as T × rows × columns, each row's rarest fellows together."""
    rows = tables.reshape(len(tables), tables.shape[1] * tables.shape[2], -1)
    order = np.argsort(-rows.sum(axis=0), axis=1, kind="stable")
    columns = np.arange(min(rows.shape[2], _FELLOWS + 1))
    return np.add.reduceat(np.take_along_axis(rows, order[None], axis=2), columns, axis=2)


def change_points(tables: Floats) -> Ints:
    """The first window of each run but the first, from the windows' `narrowed` tables.

    Within a run, the members of each class draw their fellows' classes from one distribution. So
    a class that is merely busier makes no change point. Each costs the nats that name its window.
    """
    tables = tables / dispersion(tables)
    sums = np.concatenate([np.zeros_like(tables[:1]), tables.cumsum(axis=0)])
    centre, penalty = prior_centre(sums[-1]), np.log(len(tables))
    shortest, last_start = np.zeros(len(sums)), np.zeros(len(sums), dtype=int)
    starts = np.zeros(1, dtype=int)
    for end in range(1, len(sums)):
        lengths = shortest[starts] + description_length(sums[end] - sums[starts], centre)
        order = np.argsort(lengths, kind="stable")
        shortest[end], last_start[end] = lengths[order[0]] + penalty, starts[order[0]]
        starts = np.append(starts[order[: _BEAM - 1]], end)
    cuts = [last_start[-1]]
    while cuts[-1]:
        cuts.append(last_start[cuts[-1]])
    return np.array(cuts[-2::-1], dtype=int)


def prior_centre(total: Floats) -> Floats:
    """Each row's shares over all the windows, with one hyperedge more so that none is 0."""
    return (total + 1 / total.shape[1]) / (total.sum(axis=1, keepdims=True) + 1)


def description_length(tables: Floats, centre: Floats) -> Floats:
    """The nats of each table, whose rows are multinomial with a Dirichlet prior."""
    strength = _STRENGTHS.reshape(-1, *[1] * tables.ndim)
    cells = gammaln(tables + strength * centre) - gammaln(strength * centre)
    rows = gammaln(strength) - gammaln(tables.sum(axis=-1, keepdims=True) + strength)
    by_row = cells.sum(axis=-1) + rows[..., 0]
    return -(logsumexp(by_row, axis=0) - np.log(len(strength))).sum(axis=-1)


def dispersion(tables: Floats) -> float:
    """How many times more neighbouring windows differ than independent hyperedges would make them.

    Contacts come in bursts, so without this every window of real data would be a run. It is the
    median of Pearson's χ² for each degree of freedom, which the few true changes do not move.
    """
    before, after = tables[:-1], tables[1:]
    n, m = before.sum(axis=2, keepdims=True), after.sum(axis=2, keepdims=True)
    scale = n * m * (before + after)
    squares = ((m * before - n * after) ** 2 / np.where(scale > 0, scale, 1)).sum(axis=(1, 2))
    freedom = np.maximum((scale > 0).sum(axis=2) - 1, 0).sum(axis=1)
    ratios = np.sort(np.append(squares[freedom > 0] / freedom[freedom > 0], 1.0))
    return max(float(ratios[(len(ratios) - 1) // 2]), 1.0)
