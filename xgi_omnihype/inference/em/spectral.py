"""Leading eigenvectors of the regularised projection of a hypergraph."""

import functools
import operator
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse

from ...kernels.compiler import Floats, Singles
from ...kernels.em.edges import incidence_matrix
from ...kernels.em.projection import LINE
from ...support.parallel import Pool
from ..problem import Problem
from .projection import Projection

_DENSE = 400  # up to this many nodes, solve for every eigenvector
_SPARE = 6  # vectors beyond those asked for: they speed convergence, and offer the other sign
_DEGREE, _ROUNDS = 5, 4
_CHUNK = 4096  # rows of a block that stay in the cache


class Spectrum(NamedTuple):
    """Eigenpairs, among them those largest in magnitude."""

    values: Floats
    vectors: Singles  # N × len(values); with roles, R·N rows, as members are numbered


def spectrum(
    problem: Problem, n_vectors: int, view: str, rng: np.random.Generator, pool: Pool
) -> Spectrum:
    """At least `n_vectors` eigenpairs of D^−½ A D^−½, on one `view` of the counts.

    A[i,j] = Σ_{e∋i,j} count / (size − 1), and D holds each degree plus the mean degree, which stops
    dangling nodes and small components from owning eigenvectors. A is never formed for large N.
    A node has a row for each role, so on directed pairs these are the singular vectors of A.

    The views are "damped", "binary" and "small", which plays down the larger hyperedges: one that
    joins two classes holds many pairs within a class too, and these can hide the pairs across.
    """
    n_nodes, edges = problem.n_roles * problem.n_nodes, problem.stage(damp=True)
    counts = np.maximum(edges.counts, 0)
    partners = np.repeat((edges.sizes - 1).astype(np.float32), np.diff(edges.first_edge))
    counts = (counts > 0 if view == "binary" else counts / counts.max()).astype(np.float32)
    if view == "small":
        counts *= (partners[0] / partners) ** 3
    if n_nodes <= max(_DENSE, 2 * block_width(n_vectors)):
        incidence = incidence_matrix(edges, n_nodes, np.float32)
        matrix = (incidence.T @ (scipy.sparse.diags_array(counts / partners) @ incidence)).toarray()
        np.fill_diagonal(matrix, 0)
        scale = _regularised(incidence.T @ counts)[:, None] ** -0.5
        return Spectrum(*scipy.linalg.eigh(scale * matrix * scale.T, driver="evd"))

    def projection(width: int) -> Projection:
        return Projection(edges, problem.bounds, counts / partners, (n_nodes, width), pool)

    degrees = _regularised(projection(1).row_sums())
    return _filtered_subspace(projection(block_width(n_vectors)), degrees, rng, pool)


def block_width(n_vectors: int) -> int:
    """How many vectors to iterate on, for `n_vectors` good ones."""
    return -(-(n_vectors + max(_SPARE, n_vectors // 2)) // LINE) * LINE


def _regularised(degrees: Singles) -> Singles:
    return degrees + degrees.mean()


def _filtered_subspace(
    projection: Projection, degrees: Singles, rng: np.random.Generator, pool: Pool
) -> Spectrum:
    """Subspace iteration with a Chebyshev filter that damps the eigenvalues nearest to 0.

    A start needs only rough vectors, so the work is fixed. Unlike Lanczos, this cannot fail to
    converge, and finds repeated eigenvalues, as disconnected hypergraphs have. It runs on D⁻¹A,
    which has the same eigenvalues and is symmetric in the inner product that D weights.
    """
    chunks = [slice(first, first + _CHUNK) for first in range(0, len(degrees), _CHUNK)]

    def inner(left: Singles, right: Singles) -> Floats:
        def term(i: int) -> Floats:
            rows = chunks[i]
            return (degrees[rows, None].astype(float) * left[rows]).T @ right[rows].astype(float)

        return functools.reduce(operator.add, pool.together(term, len(chunks)))

    def transform(block: Singles, matrix: Floats) -> None:
        single = matrix.astype(np.float32)
        pool.together(lambda i: np.copyto(block[chunks[i]], block[chunks[i]] @ single), len(chunks))

    image = projection.block()
    rng.random(dtype=np.float32, out=image)
    image -= 0.5
    vectors = projection.apply(image, 1 / degrees, projection.block())
    for rounds_left in range(_ROUNDS, -1, -1):
        lengths, axes = scipy.linalg.eigh(inner(vectors, vectors))
        # A direction that is only rounding error stays short, and its eigenvalue near 0.
        transform(vectors, axes / np.sqrt(lengths + 1e-10 * lengths[-1] + 1e-60))
        image.fill(0)
        projection.apply(vectors, 1 / degrees, image)
        values, rotation = scipy.linalg.eigh(inner(vectors, image))
        if not rounds_left:
            break
        # Single precision bears a spread of about a thousand between the columns.
        edge = np.float32(max(np.median(abs(values)), abs(values).max() / 2.5, 1e-6))
        image /= edge
        below, vectors = vectors, image
        for _ in range(_DEGREE - 1):
            below, vectors = vectors, projection.apply(vectors, 2 / edge / degrees, below)
        image = below
    transform(vectors, rotation)
    vectors *= np.sqrt(degrees)[:, None]
    return Spectrum(values, vectors)
