"""Points to start EM from."""

import numpy as np

from ..engine import Parameters
from ..kernels.clusters import k_means
from ..kernels.compiler import Floats, Ints
from ..kernels.simd import padded
from .problem import Problem, by_size
from .spectral import Spectrum

_SAMPLE = 5000  # points that k-means is fitted on
_SOFTNESS = 0.1  # the share of a node that a start spreads over all classes


def spectral_theta(
    spectrum: Spectrum, degrees: Floats, n_classes: int, any_sign: bool, rng: np.random.Generator
) -> Floats:
    """Θ from k-means on the eigenvectors largest in value or, with `any_sign`, in magnitude."""
    order = np.argsort(-(abs(spectrum.values) if any_sign else spectrum.values), kind="stable")
    points = spectrum.vectors[:, order[:n_classes]]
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
    """Complete `theta` with communities of the classes that occur together."""
    n_classes = theta.shape[1]
    w = np.eye(n_classes)
    if n_communities > n_classes:
        mixes, weights = class_mixes(problem, theta, rng)
        impurity = 1 - (mixes**2).sum(axis=1)
        centres = cluster(mixes, weights * impurity**2, n_communities - n_classes, rng)[0]
        noise = rng.dirichlet(np.ones(n_classes), len(centres))
        w = np.hstack([w, ((1 - _SOFTNESS) * centres + _SOFTNESS * noise).T])
    return Parameters(theta, unit_columns(w), even_counts(problem, n_communities))


def paper_start(
    problem: Problem, n_classes: int, n_communities: int, rng: np.random.Generator
) -> Parameters:
    """The paper's start: nearly uniform Θ and random W; under omni, weak pure communities."""
    theta = rng.dirichlet(np.full(n_classes, 1e3), problem.n_nodes)
    mixed = rng.dirichlet(np.ones(n_classes), n_communities - n_classes).T
    counts = even_counts(problem, n_communities)
    if problem.options.variant == "omni":
        counts[:, :n_classes] *= 0.01
    return Parameters(unit_columns(theta), np.hstack([np.eye(n_classes), mixed]), counts)


def even_counts(problem: Problem, n_communities: int) -> Floats:
    """Each size's total count, shared evenly among the communities."""
    totals = np.array([counts.sum() or 1.0 for _, counts in by_size(problem.edges)])
    return np.repeat(totals[:, None] / n_communities, n_communities, axis=1)


def class_mixes(problem: Problem, theta: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """For a sample of hyperedges, the mean class shares of their members, and their weights."""
    keep = _SAMPLE / len(problem.damped_counts)
    mixes, weights = [], []
    for members, counts in by_size(problem.stage(damp=True)):
        chosen = rng.choice(len(counts), min(int(keep * len(counts)) + 1, len(counts)), False)
        rows = theta[members[chosen]]
        mixes.append((rows / rows.sum(axis=2, keepdims=True)).mean(axis=1))
        weights.append(counts[chosen])
    return np.vstack(mixes), np.concatenate(weights)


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
    if len(rows) <= 2 * _SAMPLE:
        return centres[:, :width], assign(rows, weights, draws, 20)
    chosen = rng.choice(len(rows), _SAMPLE, p=weights / weights.sum())
    assign(rows[chosen], np.ones(_SAMPLE), draws, 20)
    return centres[:, :width], assign(rows, weights, draws[:0], 0)


def unit_columns(matrix: Floats) -> Floats:
    """`matrix` with columns that sum to 1."""
    return matrix / matrix.sum(axis=0)
