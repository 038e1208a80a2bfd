"""Beliefs to start from, each C×N."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from ...kernels.compiler import Floats, Ints
from ..em.starts import cluster
from ..partitions.matching import best_numbers
from .features import leading_directions
from .settling import Evidence

_TRIES = 5  # of k-means, for one start


def starts(
    evidence: Evidence, labels: Ints, n_init: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """From the partition `labels`, from the known nodes, and from the attributes."""
    yield whole(_named(labels, evidence), evidence.n_classes)
    if evidence.is_known.any():
        yield evidence.nearness
    if evidence.features and n_init > 1:
        points = _smoothed(evidence)
        for turn in range(1 if evidence.is_known.any() else 1 + n_init // 5):
            found = _clusters(points[:, : evidence.n_classes + turn], evidence, rng)
            yield whole(_named(found, evidence), evidence.n_classes)


def whole(labels: Ints, n_classes: int) -> Floats:
    """Certain beliefs, and even ones for the label −1."""
    return np.where(labels >= 0, np.c_[:n_classes] == labels, 1 / n_classes)


def _named(labels: Ints, evidence: Evidence) -> Ints:
    """The same partition, numbered to agree with as many known nodes as it can."""
    both = evidence.is_known & (labels >= 0)
    if not both.any():
        return labels
    numbers = best_numbers(labels[both], evidence.known[both], evidence.n_classes)
    return np.append(numbers, -1)[labels]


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
        points = (points + evidence.links.summed(points)) / (1 + evidence.links.degrees)[:, None]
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
