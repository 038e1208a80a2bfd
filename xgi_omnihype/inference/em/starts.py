"""Points to start EM from."""

import numpy as np

from ...kernels.compiler import Floats, Ints, Singles
from ...kernels.em.clusters import k_means
from ...kernels.em.engine import Parameters
from ...kernels.simd import padded
from ..problem import Problem, by_size
from .spectral import Spectrum

_SAMPLE = 2000  # hyperedges, or four times as many nodes, that k-means is fitted on
_MEMBERS = 50  # of a hyperedge, to judge its mix of classes by
_ROUNDS = 10
_SOFTNESS = 0.1  # the share of a node that a start spreads over all classes


def leading_vectors(spectrum: Spectrum, n_vectors: int, any_sign: bool) -> Singles:
    """The eigenvectors largest in value or, with `any_sign`, in magnitude."""
    order = np.argsort(-(abs(spectrum.values) if any_sign else spectrum.values), kind="stable")
    return spectrum.vectors[:, order[:n_vectors]]


def spectral_theta(points: Singles, degrees: Floats, rng: np.random.Generator) -> Floats:
    """Θ from k-means on the directions of `points` (N×C)."""
    n_classes = points.shape[1]
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    labels = cluster(points / np.where(lengths > 0, lengths, 1), degrees**0.5, n_classes, rng)[1]
    shares = _SOFTNESS / n_classes * rng.uniform(0.5, 1.5, (len(labels), n_classes))
    shares[np.arange(len(labels)), labels] += 1 - _SOFTNESS
    return unit_columns(shares * degrees[:, None])


def random_theta(degrees: Floats, n_classes: int, rng: np.random.Generator) -> Floats:
    """Θ with each node's degree shared among the classes at random."""
    return unit_columns(rng.standard_exponential((len(degrees), n_classes)) * degrees[:, None])


def with_communities(
    problem: Problem, theta: Floats, n_communities: int, rng: np.random.Generator
) -> Parameters:
    """Complete `theta` with communities of the classes that occur together, equally active."""
    n_classes = theta.shape[1]
    w = np.eye(n_classes)
    if n_communities > n_classes:
        w = np.hstack([w, common_mixes(problem, theta, n_communities - n_classes, rng)])
    return Parameters(theta, w, np.ones((len(problem.edges.sizes), n_communities)))


def paper_start(
    problem: Problem, n_classes: int, n_communities: int, rng: np.random.Generator
) -> Parameters:
    """The paper's start: nearly uniform Θ and random W; under omni, weak pure communities."""
    theta = rng.dirichlet(np.full(n_classes, 1e3), problem.n_nodes)
    mixed = rng.dirichlet(np.ones(n_classes), n_communities - n_classes).T
    counts = np.ones((len(problem.edges.sizes), n_communities))
    if problem.options.variant == "omni":
        counts[:, :n_classes] *= 0.01
    return Parameters(unit_columns(theta), np.hstack([np.eye(n_classes), mixed]), counts)


def with_totals(problem: Problem, counts: Floats, damp: bool) -> Floats:
    """`counts` (S×K), scaled so that each size expects what it has."""
    return counts * (problem.totals[int(damp)] / counts.sum(axis=1))[:, None]


def common_mixes(problem: Problem, theta: Floats, n_mixes: int, rng: np.random.Generator) -> Floats:
    """Columns of W: the typical mixes of classes in a sample of hyperedges, pure ones aside."""
    keep = _SAMPLE / len(problem.edges.counts)
    samples = []
    for members, counts in by_size(problem.stage(damp=True)):
        chosen = rng.choice(len(counts), min(int(keep * len(counts)) + 1, len(counts)), False)
        rows = theta[members[chosen, :_MEMBERS]]
        samples.append((np.einsum("ejc,ej->ec", rows, 1 / rows.sum(axis=2)), counts[chosen]))
    mixes, counts = (np.concatenate(arrays) for arrays in zip(*samples, strict=True))
    mixes = unit_columns(mixes.T).T
    weights = counts * (1.001 - (mixes**2).sum(axis=1)) ** 2
    centres = cluster(mixes, weights, n_mixes, rng)[0]
    noise = rng.dirichlet(np.ones(theta.shape[1]), n_mixes)
    return unit_columns(((1 - _SOFTNESS) * centres + _SOFTNESS * noise).T)


def cluster(
    points: Floats, weights: Floats, n_clusters: int, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Centres and labels by weighted k-means, fitted on a sample where the points are many."""
    width = points.shape[1]
    rows = np.zeros((len(points), padded(width)))
    rows[:, :width] = points
    centres = np.zeros((n_clusters, rows.shape[1]))

    def assign(rows: Floats, weights: Floats, draws: Floats, rounds: int) -> Ints:
        labels, scratch = np.empty(len(rows), dtype=np.int64), np.empty(len(rows))
        k_means(rows, weights, draws, rounds, centres, np.empty(n_clusters), scratch, labels)
        return labels

    draws = rng.random((n_clusters, 2 + int(np.log(n_clusters))))
    if len(rows) <= 4 * _SAMPLE:
        return centres[:, :width], assign(rows, weights, draws, _ROUNDS)
    chosen = rng.choice(len(rows), 4 * _SAMPLE, p=weights / weights.sum())
    assign(rows[chosen], np.ones(len(chosen)), draws, _ROUNDS)
    return centres[:, :width], assign(rows, weights, draws[:0], 0)


def normalised(point: Parameters) -> Parameters:
    """The same rates, with columns of Θ and W that sum to 1."""
    w = unit_columns(point.w * point.theta.sum(axis=0)[:, None])
    return Parameters(unit_columns(point.theta), w, point.counts)


def unit_columns(matrix: Floats) -> Floats:
    """`matrix` with columns that sum to 1."""
    return matrix / matrix.sum(axis=0)
