"""What the weights say beyond what one class would: each hyperedge's residual.

Under one class a weight depends on its hyperedge only through the shape, and a sum of the members'
own effects. How it depends, and how it varies, is left open: a weight is ranked among those of
like hyperedges, and the rank is put on a normal scale. So neither the unit nor a heavy tail counts.
"""

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, lsqr
from scipy.special import ndtri

from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.incidences import Multisets

_GRID = 2.0**20  # logarithms are rounded to one part in this, so that rounding breaks no tie
_ROUNDS, _STEPS = 4, 8  # of fitting the effects, and of the least-squares solver in each


def relative_logs(weights: Floats) -> Floats:
    """The logarithm of each weight over a median one, the same in any unit."""
    logs = np.log(weights)
    return np.rint((logs - np.quantile(logs, 0.5, method="lower")) * _GRID) / _GRID


def residuals(slots: Multisets, shape_of: Ints, logs: Floats) -> Floats:
    """About standard normal under one class, or nearer to 0 where many weights are equal."""
    if not logs.any():
        return logs
    arrays = np.ones(len(slots.groups)), slots.groups, np.append(slots.first, len(slots.groups))
    members = scipy.sparse.csr_array(arrays)
    members = members * (members.sum(axis=0) + 1) ** -0.5  # only so that the solver is quick
    operator = LinearOperator(members.shape, members.dot, members.T.dot, dtype=float)

    def effects(values: Floats) -> Floats:
        """The part of `values` that is a sum over the members."""
        solved = lsqr(operator, _centred(values, shape_of), iter_lim=_STEPS)
        return np.asarray(members @ solved[0])

    lengths, expected = np.bincount(shape_of), effects(logs)
    n_strata = np.ceil(np.sqrt(lengths) / 4).astype(int)
    for _ in range(_ROUNDS):
        ranks = _shares_below(np.rint(expected * _GRID), shape_of).mean(axis=0)
        strata = (ranks * n_strata[shape_of]).astype(int) + (n_strata.cumsum() - n_strata)[shape_of]
        scores, trend = _normal_scores(logs, strata), _centred(expected, strata)
        slopes = np.bincount(strata, scores * trend) / (np.bincount(strata, trend**2) + 1e-9)
        scores -= slopes[strata] * trend
        # What the members still explain was missing from their effects.
        missed = effects(scores)
        expected += missed * _centred(logs, strata).std()
    return scores - missed


def _normal_scores(values: Floats, parts: Ints) -> Floats:
    """Each value's quantile within its part. Equal ones share a stretch, and get its mean."""
    shares = _shares_below(values, parts)
    heights = np.exp(-(ndtri(shares) ** 2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray((heights[0] - heights[1]) / (shares[1] - shares[0]))


def _centred(values: Floats, parts: Ints) -> Floats:
    return values - (np.bincount(parts, values) / np.maximum(np.bincount(parts), 1))[parts]


def _shares_below(values: Floats, parts: Ints) -> Floats:
    """2×E: the share of each one's part that is lower than it, and that is no higher."""
    ranks, lengths = np.unique(values, return_inverse=True)[1], np.bincount(parts)
    keys = parts * np.int64(len(values)) + ranks
    _, which, ties = np.unique(keys, return_inverse=True, return_counts=True)
    last = ties.cumsum()[which] - (lengths.cumsum() - lengths)[parts]
    return np.array([last - ties[which], last]) / lengths[parts]
