"""Weights as evidence for classes, and as none."""

import itertools

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import xgi_omnihype as oh
from tests.graphs import planted

pytestmark = pytest.mark.filterwarnings("ignore:.*whole number")


def reweighed(counts, change):
    return oh.CountTensors(counts.nodes, {d: (counts[d][0], change(counts[d][1])) for d in counts})


@pytest.mark.parametrize("weighting", ["robust", "raw"])
@pytest.mark.parametrize("density", [0.2, 0.5, 1.0])
def test_classes_that_only_the_weights_show_are_found(density, weighting):
    rng = np.random.default_rng(0)
    pairs = [e for e in itertools.combinations(range(90), 2) if rng.random() < density]
    weights = {(i, j): (1 + int(rng.poisson(2))) * (10 if i % 3 == j % 3 else 1) for i, j in pairs}
    labels = oh.fit(weights, weighting=weighting, seed=0).labels
    assert adjusted_rand_score(labels.index % 3, labels) == 1
    assert oh.fit(weights, weighting="binary", seed=0).n_classes == 1


@pytest.mark.parametrize("unit", [1e-6, 1 / 60, 1e7])
def test_the_levels_are_the_same_in_any_unit(unit):
    rng = np.random.default_rng(0)
    counts = reweighed(
        planted(200, 5, n_edges=500, mixing=0.3), lambda n: rng.lognormal(16, 2, len(n))
    )
    first, second = (oh.fit(x, seed=0) for x in (counts, reweighed(counts, lambda n: n * unit)))
    assert first.n_classes == second.n_classes > 1
    assert list(first.levels) == list(second.levels)
    assert all(adjusted_rand_score(first.levels[n], second.levels[n]) == 1 for n in first.levels)


@pytest.mark.parametrize("shape", [None, 0.3])
def test_dense_counts_with_unequal_degrees_are_one_class(shape):
    counts, rng = (
        planted(150, 1, n_edges=30000, sizes=2, degree_exponent=2.5),
        np.random.default_rng(0),
    )
    if shape:
        counts = reweighed(
            counts, lambda n: rng.poisson(n * rng.gamma(shape, 1 / shape, len(n))) + 1
        )
    assert oh.fit(counts, seed=0).n_classes == 1


TEAMS = {(3 * t, 3 * t + 1, 3 * t + 2): 100 for t in range(6)}


@pytest.mark.parametrize(
    "others", [{}, {(0, 1): 100, (4, 5): 100}, {(0, 3): 1, (4, 8, 9): 2, (2, 17): 1}]
)
def test_fixed_teams_are_classes(others):
    labels = oh.fit(TEAMS | others, seed=0).labels
    assert adjusted_rand_score(labels.index // 3, labels) == 1


def test_teams_whose_members_are_as_busy_elsewhere_are_none():
    ring = {(i, (i + 4) % 18): 60 for i in range(18)}
    assert oh.fit(TEAMS | ring, seed=0).n_classes == 1
