"""The runs, against every way to cut the windows; and the classes that each run has."""

import itertools
import math

import numpy as np
import pytest

from xgi_omnihype.inference.time.change_points import change_points, dispersion, narrowed
from xgi_omnihype.inference.time.regrouping import groups_by_run, numbered_through, refined


def urn_length(table, centre):
    """The nats of drawing each row's whole counts one by one from a Pólya urn."""
    nats = 0.0
    for row, shares in zip(table, centre, strict=True):
        chances = []
        for strength in 1, 10, 100:
            urn, chance = strength * shares, 1.0
            for column in np.repeat(range(len(row)), row):
                chance *= urn[column] / urn.sum()
                urn[column] += 1
            chances.append(chance)
        nats -= math.log(np.mean(chances))
    return nats


def test_the_change_points_give_the_shortest_description_of_all():
    found = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        kinds, which = rng.dirichlet(np.ones(3), (3, 3)), np.sort(rng.integers(3, size=8))
        tables = np.array([[rng.multinomial(8, row) for row in kinds[k]] for k in which])
        if dispersion(tables) > 1:  # the counts would be scaled, and no longer whole
            continue
        centre = (tables.sum(axis=0) + 1 / 3) / (tables.sum(axis=(0, 2))[:, None] + 1)
        runs = {
            (a, b): urn_length(tables[a:b].sum(axis=0), centre) + math.log(8)
            for a, b in itertools.combinations(range(9), 2)
        }
        every = (c for n in range(8) for c in itertools.combinations(range(1, 8), n))
        best = min(every, key=lambda cuts: sum(map(runs.get, itertools.pairwise([0, *cuts, 8]))))
        assert tuple(change_points(tables.astype(float))) == best
        found.add(best)
    assert len(found) >= 3


def test_a_change_is_placed_among_more_windows_than_the_beam_holds():
    rng, means = np.random.default_rng(0), np.array([[[40, 5], [5, 40]], [[25, 20], [20, 25]]])
    tables = rng.poisson(means[np.repeat([0, 1, 0], [150, 100, 50])])
    assert change_points(tables.astype(float)).tolist() == [150, 250]


@pytest.mark.parametrize("burst", [1, 20])
def test_neither_bursts_nor_a_busier_class_are_a_change(burst):
    rng = np.random.default_rng(1)
    means = np.array([[40.0, 8], [8, 40]]) * rng.uniform(0.2, 5, (30, 2, 1))
    assert not len(change_points(burst * rng.poisson(means).astype(float)))


def test_narrowing_keeps_each_row_s_total_and_its_commonest_fellows():
    tables = np.random.default_rng(0).random((2, 1, 40, 1, 40)) + 9 * np.eye(40)[:, None]
    rows = narrowed(tables)
    assert rows.shape == (2, 40, 16)
    np.testing.assert_allclose(rows.sum(axis=2), tables.sum(axis=(1, 3, 4)))
    np.testing.assert_allclose(rows[..., 0], np.einsum("trcsc->tc", tables))


APART = np.array([[90, 5, 5], [5, 90, 5], [5, 5, 90.0]])
ONE = np.array([[47.5, 47.5, 5], [47.5, 47.5, 5], [5, 5, 90]])
CLOSE = (APART + 2 * ONE) / 3
UNBORN = np.array([[62, 5, 33], [5, 62, 33], [33, 33, 33.0]])


@pytest.mark.parametrize(
    ("runs", "n_classes"),
    [
        ([ONE, APART], [2, 3]),
        ([APART, ONE], [3, 2]),
        ([ONE, APART, ONE], [2, 3, 2]),
        ([APART, ONE, APART], [3, 3, 3]),  # they only mixed for a while
        ([ONE, APART, CLOSE], [3, 3, 3]),  # they differ by degrees
        ([ONE / 1000, APART], [3, 3]),  # a quiet night shows nothing
        ([UNBORN, APART], [2, 3]),
    ],
)
def test_which_classes_a_run_has(runs, n_classes):
    groups = groups_by_run(20 * np.array(runs)[:, None, :, None], 1.0)
    assert [len(set(row) - {-1}) for row in groups.tolist()] == n_classes


def test_the_larger_part_keeps_the_number():
    groups = np.array([[0, 0, 1], [0, 1, 2], [0, 1, 0], [-1, 0, 1]])
    numbers = numbered_through(groups, np.array([10, 30, 20]))
    assert numbers.tolist() == [[1, 1, 2], [0, 1, 2], [2, 1, 2], [-1, 1, 2]]


def test_a_class_that_takes_a_little_from_many_is_proposed_whole():
    labels = np.arange(400) // 40
    other = np.where(np.arange(400) % 40 < 3, 10, labels)
    finer, sources = refined(labels, other, 10)
    assert finer.tolist() == other.tolist()
    assert sources.tolist() == list(range(11))
