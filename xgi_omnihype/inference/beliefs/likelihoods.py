"""How likely a node's features are in each class: multinomial for counts, Gaussian for scores.

Each class is estimated from the beliefs of all nodes *but the one that is judged*. Otherwise a rare
word would vouch for whichever class its node is in.
"""

import numpy as np
import scipy.sparse

from ...kernels.compiler import Bools, Floats
from ...model.features import Features

_PSEUDO_COUNT = 0.5  # for each feature on average (Jeffreys), shared out by frequency
_ROUNDNESS = 0.5  # of a covariance: its share that is spherical


def is_present(features: Features) -> Bools:
    """Which nodes have a value."""
    return abs(features).sum(axis=1) > 0


def left_out(features: Features, beliefs: Floats) -> Floats:
    """C×N: log P(a node's features | class), up to a constant for each node."""
    if scipy.sparse.issparse(features):
        counts, lengths = _smoothed(features, beliefs), features.sum(axis=1)
        rows = np.repeat(np.arange(len(lengths)), np.diff(features.indptr))
        logs = -lengths * np.log(counts.sum(axis=1)[:, None] - beliefs * lengths)
        for c, (count, belief) in enumerate(zip(counts, beliefs, strict=True)):
            others = count[features.indices] - belief[rows] * features.data
            logs[c] += np.bincount(rows, features.data * np.log(others), len(lengths))
        return logs
    beliefs, sums, sizes, precision = _moments(features, beliefs)
    turned = features @ precision
    own, across = (turned * features).sum(axis=1), sums @ turned.T
    square, sizes = ((sums @ precision) * sums).sum(axis=1, keepdims=True), sizes - beliefs
    logs = (across - beliefs * own) / sizes
    logs -= (square - 2 * beliefs * across + beliefs**2 * own) / (2 * sizes**2)
    return logs * is_present(features)


def coefficients(features: Features, beliefs: Floats) -> tuple[Floats, Floats]:
    """Slopes (C×F) and intercepts (C) of that log-likelihood, for a node that had no part in it."""
    if scipy.sparse.issparse(features):
        counts = _smoothed(features, beliefs)
        return np.log(counts / counts.sum(axis=1, keepdims=True)), np.zeros(len(counts))
    _, sums, sizes, precision = _moments(features, beliefs)
    slopes = sums / sizes @ precision
    return slopes, -(slopes * sums / sizes).sum(axis=1) / 2


def _smoothed(features: Features, beliefs: Floats) -> Floats:
    totals = features.sum(axis=0) + _PSEUDO_COUNT
    return (features.T @ beliefs.T).T + _PSEUDO_COUNT * totals / totals.mean()


def _moments(features: Floats, beliefs: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The present nodes' beliefs, each class's sum and size, and the precision that all share."""
    beliefs = beliefs * is_present(features)
    sums, sizes = beliefs @ features, beliefs.sum(axis=1, keepdims=True) + 1
    within = (features.T @ features - (sums / sizes).T @ sums) / sizes.sum()
    sphere = np.eye(len(within)) * (np.trace(within) / len(within) or 1.0)
    return beliefs, sums, sizes, np.linalg.inv(within + _ROUNDNESS * (sphere - within))
