"""Leading eigenvectors of the regularised projection of a hypergraph."""

import functools
import itertools
import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse

from ..engine import incidence_matrix
from ..kernels.compiler import Floats, Ints
from ..parallel import Pool, check_stop
from .problem import Problem

_DENSE = 400  # up to this many nodes, solve for every eigenvector
_SPARE = 6  # vectors beyond those asked for: they speed convergence, and offer the other sign
_DEGREE, _ROUNDS = 5, 4


class Spectrum(NamedTuple):
    """Eigenpairs, among them those largest in magnitude."""

    values: Floats
    vectors: Floats  # N × len(values)


def spectrum(
    problem: Problem, n_vectors: int, view: str, rng: np.random.Generator, pool: Pool
) -> Spectrum:
    """At least `n_vectors` eigenpairs of D^−½ A D^−½, on one `view` of the counts.

    A[i,j] = Σ_{e∋i,j} count / (size − 1), and D holds each degree plus the mean degree, which stops
    dangling nodes and small components from owning eigenvectors. A is never formed for large N.

    The views are "damped", "binary" and "small", which plays down the larger hyperedges: one that
    joins two classes holds many pairs within a class too, and these can hide the pairs across.
    """
    n_nodes, counts = problem.n_nodes, np.maximum(problem.stage(damp=True).counts, 0)
    incidence = incidence_matrix(problem.edges, n_nodes, np.float32)
    partners = (np.diff(incidence.indptr) - 1).astype(np.float32)
    counts = (counts > 0 if view == "binary" else counts / counts.max()).astype(np.float32)
    if view == "small":
        counts *= (partners[0] / partners) ** 3
    weights = counts / partners
    degrees, diagonal = incidence.T @ counts, (incidence.T @ weights)[:, None]
    scale = ((degrees + degrees.mean()) ** -0.5)[:, None]
    width = min(n_vectors + max(_SPARE, n_vectors // 2), n_nodes)
    if n_nodes <= max(_DENSE, 2 * width):
        projection = (incidence.T @ (scipy.sparse.diags_array(weights) @ incidence)).toarray()
        np.fill_diagonal(projection, 0)
        values, vectors = scipy.linalg.eigh(scale * projection * scale.T, driver="evd")
    else:
        start: np.ndarray = rng.standard_normal((n_nodes, width), dtype=np.float32)
        project = _projector(incidence, weights, problem.bounds, pool)
        values, vectors = _filtered_subspace(
            lambda x: scale * (project(scale * x) - diagonal * scale * x), start
        )
    return Spectrum(values, vectors)


def _projector(
    incidence: scipy.sparse.csr_array, weights: Floats, bounds: Ints, pool: Pool
) -> Callable[[Floats], Floats]:
    """x ↦ Bᵀ diag(weights) B x, with the parts of the hyperedges shared among the threads."""
    parts = []
    for first, last in itertools.pairwise(bounds):
        part = incidence[first:last]
        part.data *= np.repeat(np.sqrt(weights[first:last]), np.diff(part.indptr))
        parts.append((part.T, part))

    def project(x: Floats) -> Floats:
        check_stop()
        terms = pool.together(lambda i: parts[i][0] @ (parts[i][1] @ x), len(parts))
        return functools.reduce(operator.iadd, terms)

    return project


def _filtered_subspace(multiply: Callable[[Floats], Floats], vectors: Floats) -> Spectrum:
    """Subspace iteration with a Chebyshev filter that damps the eigenvalues nearest to 0.

    A start needs only rough vectors, so the work is fixed. Unlike Lanczos, this cannot fail to
    converge, and finds repeated eigenvalues, as disconnected hypergraphs have.
    """
    vectors = multiply(vectors)
    for rounds_left in range(_ROUNDS, -1, -1):
        vectors = scipy.linalg.qr(vectors, mode="economic", check_finite=False)[0]
        image = multiply(vectors)
        values, rotation = scipy.linalg.eigh(vectors.T @ image)
        if not rounds_left:
            break
        # Single precision bears a spread of about a thousand between the columns.
        edge = np.float32(max(np.median(abs(values)), abs(values).max() / 2.5, 1e-6))
        below, vectors = vectors, image / edge
        for _ in range(_DEGREE - 1):
            below, vectors = vectors, 2 / edge * multiply(vectors) - below
    return Spectrum(values, vectors @ rotation)
