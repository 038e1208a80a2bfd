"""Beliefs to start from, each C×N."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from ...kernels.compiler import Floats, Ints
from ...model.features import leading_directions
from ..em.starts import cluster
from ..partitions.matching import best_numbers
from .evidence import Evidence
from .propagation import whole

_TRIES = 5  # of k-means, for one start


def starts(
    evidence: Evidence, labels: Ints, n_init: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """From the partition `labels`, from the known nodes, and from the attributes."""
    yield whole(labels, evidence.n_classes).T
    if evidence.is_known.any():
        yield evidence.nearness
    if evidence.features and n_init > 1:
        points = _smoothed(evidence)
        names = evidence.known if evidence.is_known.any() else labels  # a number may fix a type
        for turn in range(1 if evidence.is_known.any() else 1 + n_init // 5):
            found = _clusters(points[:, : evidence.n_classes + turn], evidence, rng)
            yield whole(named(found, names, evidence.n_classes), evidence.n_classes).T


def named(labels: Ints, known: Ints, n_classes: int) -> Ints:
    """The same partition, numbered to agree with as many `known` labels as it can."""
    both = (known >= 0) & (labels >= 0)
    if not both.any():
        return labels
    return np.append(best_numbers(labels[both], known[both], n_classes), -1)[labels]


def _smoothed(evidence: Evidence) -> Floats:
    """The features, averaged twice over each node and its neighbours, in leading directions."""
    rank, blocks = 2 * evidence.n_classes, []
    for features in evidence.features:
        if scipy.sparse.issparse(features):
            if (features.sum(axis=1) > 1.001).any() and features.shape[1] > 32:
                continue  # a bag of words, whose topics stand for it
            features = features @ leading_directions(features, rank)
        features = features - features.mean(axis=0)
        blocks.append(features / (np.linalg.norm(features) or 1.0))
    points = np.hstack(blocks)
    for _ in range(2):
        points = (points + evidence.network.spread(points)) / (1 + evidence.degrees)[:, None]
    points = _directions(points)
    points -= points.mean(axis=0)
    return points @ leading_directions(points, rank)


def _clusters(points: Floats, evidence: Evidence, rng: np.random.Generator) -> Ints:
    points, weights = _directions(points), np.ones(len(points))
    tries = (cluster(points, weights, evidence.n_classes, rng) for _ in range(_TRIES))
    return min(tries, key=lambda found: ((points - found[0][found[1]]) ** 2).sum())[1]


def _directions(points: Floats) -> Floats:
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    return points / np.where(lengths > 0, lengths, 1)
