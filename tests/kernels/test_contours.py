"""The symmetric polynomials of large sizes, against the recurrence and against enumeration."""

import itertools

import numpy as np
import pytest

from tests.generators.checks import inclusion_probabilities
from xgi_omnihype.kernels.em.contours import contour_gradient, contour_ratios

N = 500
COLUMNS = {
    "equal": lambda rng: np.ones(N),
    "uniform": lambda rng: rng.random(N),
    "skewed": lambda rng: np.exp(3 * rng.normal(size=N)),
    "over the range of a double": lambda rng: np.exp(80 * rng.normal(size=N)),
    "a class, and the rest": lambda rng: np.where(np.arange(N) < 200, 1, 1e-20),
    "a few heavy nodes": lambda rng: np.where(np.arange(N) < 4, 1e6, rng.uniform(1, 2, N)),
}


def log_symmetric(m, sizes):
    ratios = np.zeros((sizes[-1] + 1, m.shape[1]))
    contour_ratios(m, sizes, ratios)
    with np.errstate(divide="ignore"):
        return np.cumsum(np.log(ratios[1:]), axis=0)[sizes - 1]


def gradient(m, sizes, weights):
    out = np.full(m.shape, np.nan)
    contour_gradient(m, sizes, weights, out)
    return out


@pytest.mark.parametrize("name", COLUMNS)
def test_every_size_agrees_with_the_recurrence(name):
    column, sizes = COLUMNS[name](np.random.default_rng(0)), np.arange(1, N + 1)
    column = column / column.sum()
    table = np.append(0.0, np.full(N, -np.inf))
    for value in np.log(column):
        table[1:] = np.logaddexp(table[1:], table[:-1] + value)
    found = log_symmetric(column[:, None], sizes)[:, 0]
    np.testing.assert_allclose(found, table[1:], rtol=1e-13, atol=1e-9)

    for size in 1, 2, 4, 5, 60, 199, 200, 201, 333, N - 1, N:
        chances = column * gradient(column[:, None], sizes, 1.0 * (sizes[:, None] == size))[:, 0]
        np.testing.assert_allclose(chances, inclusion_probabilities(column, size), rtol=1e-8)


def test_zeros_and_signed_weights_agree_with_enumeration():
    rng = np.random.default_rng(0)
    m, sizes = rng.random((7, 3)) ** 4, np.array([2, 3, 6])
    m[:2, 1] = m[:, 2] = 0.0

    def enumerated(m):
        sets = [list(itertools.combinations(range(len(m)), d)) for d in range(8)]
        return np.array([sum(m[list(e)].prod(axis=0) for e in each) + 0 * m[0] for each in sets])

    sums = enumerated(m)[sizes]
    np.testing.assert_allclose(np.exp(log_symmetric(m, sizes)), sums, rtol=1e-11)
    weights = rng.normal(size=sums.shape) * (sums > 0)
    scaled = weights / np.where(sums > 0, sums, 1.0)
    slopes = [(scaled * enumerated(np.delete(m, i, 0))[sizes - 1]).sum(axis=0) for i in range(7)]
    np.testing.assert_allclose(gradient(m, sizes, weights), slopes * (m > 0), rtol=1e-9)
