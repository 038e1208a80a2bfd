"""The projection and its eigenvectors, beside a dense matrix built pair by pair."""

import itertools

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.graphs import problem_of
from xgi_omnihype.inference.em import parts, spectral
from xgi_omnihype.inference.em.projection import Projection
from xgi_omnihype.inference.em.spectral import spectrum
from xgi_omnihype.inference.problem import by_size
from xgi_omnihype.support.parallel import Pool


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "_PART", 100)
    monkeypatch.setattr(spectral, "_CHUNK", 100)


def dense(problem, weight):
    matrix = np.zeros((problem.n_nodes, problem.n_nodes))
    for members, counts in by_size(problem.stage(damp=True)):
        for row, count in zip(members.tolist(), counts, strict=True):
            for i, j in itertools.permutations(row, 2):
                matrix[i, j] += weight(count, len(row))
    return matrix


def normalised(problem, weight):
    matrix = dense(problem, weight)
    scale = (matrix.sum(axis=1) + matrix.sum(axis=1).mean()) ** -0.5
    return scale[:, None] * matrix * scale


def planted(structure):
    model = oh.planted_model(450, 3, structure=structure, n_edges=6000, seed=0)
    return problem_of(oh.sample(model, output="counts", seed=0))


def found(problem, view, n_threads):
    with Pool(None, n_threads) as pool:
        return spectrum(problem, 3, view, np.random.default_rng(0), pool)


@pytest.mark.parametrize("width", [1, 16, 48])
def test_a_product_equals_the_dense_one(width):
    problem, rng = planted("assortative"), np.random.default_rng(0)
    assert problem.n_parts > 2
    x, before = rng.standard_normal((2, problem.n_nodes, width), dtype=np.float32)
    factors, edges = rng.random(problem.n_nodes, dtype=np.float32), problem.stage(damp=True)
    expected = factors[:, None] * (dense(problem, lambda count, _: count) @ x) - before
    with Pool(None, 3) as pool:
        weights = edges.counts.astype(np.float32)
        projection = Projection(edges, problem.bounds, weights, x.shape, pool)
        for _ in range(2):  # nothing is left over from the first product
            assert projection.apply(x, factors, before.copy()) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("structure", "view", "weight"),
    [
        ("assortative", "damped", lambda count, size: count / (size - 1)),
        ("assortative", "binary", lambda count, size: 1 / (size - 1)),
        ("disassortative", "small", lambda count, size: count / (size - 1) ** 4),
    ],
)
def test_the_leading_eigenpairs_are_found_on_any_threads(structure, view, weight):
    problem = planted(structure)
    matrix, (values, vectors) = normalised(problem, weight), found(problem, view, 1)
    exact = np.linalg.eigvalsh(matrix)
    leading = np.argsort(-abs(values))[:3]
    assert values[leading] == pytest.approx(exact[np.argsort(-abs(exact))[:3]], abs=5e-3)
    assert matrix @ vectors[:, leading] == pytest.approx((values * vectors)[:, leading], abs=5e-3)
    assert vectors.T @ vectors == pytest.approx(np.eye(len(values)), abs=1e-3)
    assert np.array_equal(found(problem, view, 3).vectors, vectors)


def test_a_projection_of_low_rank_gains_no_false_eigenvalues():
    star = problem_of(oh.to_counts([(0, leaf) for leaf in range(1, 500)]))
    exact = np.linalg.eigvalsh(normalised(star, lambda count, _: count))
    values, vectors = found(star, "damped", 1)
    assert np.isfinite(vectors).all()
    assert values == pytest.approx([exact[0], *[0] * (len(values) - 2), exact[-1]], abs=1e-3)
