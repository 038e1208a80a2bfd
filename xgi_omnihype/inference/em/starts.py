"""Points to start EM from."""

import numpy as np

from ...counts import blocks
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
    """Θ from k-means on the directions of `points` (N×C), a node's roles side by side."""
    n_classes = points.shape[1]
    points = np.hstack(list(points.reshape(-1, len(degrees), n_classes)))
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
    n_classes, n_mixed = theta.shape[1], n_communities - theta.shape[1]
    counts = np.ones((len(problem.shapes), n_communities))
    if problem.typed:  # a pure community cannot make one of each type
        theta, counts[:, :n_classes] = within_types(problem, theta)[0], 0.0
    mixes = np.empty((problem.n_roles, n_classes, 0))
    if n_mixed:
        mixes = common_mixes(problem, theta, n_mixed, rng)
    return from_mixes(problem, theta, mixes, counts)


def from_mixes(problem: Problem, theta: Floats, mixes: Floats, counts: Floats) -> Parameters:
    """The start whose mixed communities draw each role from the classes as `mixes` (R×C×·) say."""
    n_classes, shares = theta.shape[1], problem.role_shares
    if shares is None:
        return Parameters(theta, np.hstack([np.eye(n_classes), mixes[0]]), counts)
    # A class that seldom takes a role needs more weight to have its share, within reason.
    mixes = unit_columns(mixes / np.maximum(shares.T @ theta, _SOFTNESS)[:, :, None])
    pure = np.broadcast_to(np.eye(n_classes), (len(mixes), n_classes, n_classes))
    return Parameters(theta, np.concatenate([pure, mixes], axis=2), counts, shares)


def within_types(problem: Problem, theta: Floats) -> tuple[Floats, Ints]:
    """Θ with each class on the nodes of its main type alone, and each class's type."""
    assert problem.role_shares is not None
    types = (problem.role_shares.T @ theta).argmax(axis=0)
    return unit_columns(theta * problem.role_shares[:, types]), types


def paper_start(
    problem: Problem, n_classes: int, n_communities: int, rng: np.random.Generator
) -> Parameters:
    """The paper's start: nearly uniform Θ and random W; under omni, weak pure communities."""
    theta = rng.dirichlet(np.full(n_classes, 1e3), problem.n_nodes)
    mixes = rng.dirichlet(np.ones(n_classes), (problem.n_roles, n_communities - n_classes))
    counts = np.ones((len(problem.shapes), n_communities))
    if problem.options.variant == "omni":
        counts[:, :n_classes] *= 0.01
    return from_mixes(problem, unit_columns(theta), mixes.transpose(0, 2, 1), counts)


def with_totals(problem: Problem, counts: Floats, damp: bool) -> Floats:
    """`counts` (S×K), scaled so that each shape expects what it has."""
    return counts * (problem.totals[int(damp)] / counts.sum(axis=1))[:, None]


def common_mixes(problem: Problem, theta: Floats, n_mixes: int, rng: np.random.Generator) -> Floats:
    """R×C×`n_mixes`: typical mixes of classes in a sample of hyperedges, pure ones aside."""
    keep, (n_nodes, n_classes) = _SAMPLE / len(problem.edges.counts), theta.shape
    samples = []
    for shape, (members, counts) in zip(problem.shapes, by_size(problem.stage(True)), strict=True):
        chosen = rng.choice(len(counts), min(int(keep * len(counts)) + 1, len(counts)), False)
        samples.append((role_mixes(theta, members[chosen] % n_nodes, shape), counts[chosen]))
    mixes, counts = (np.concatenate(arrays) for arrays in zip(*samples, strict=True))
    weights = counts * (1.001 - (mixes.mean(axis=1) ** 2).sum(axis=1)) ** 2
    centres = cluster(mixes.reshape(len(mixes), -1), weights, n_mixes, rng)[0]
    noise = rng.dirichlet(np.ones(n_classes), (n_mixes, problem.n_roles))
    centres = (1 - _SOFTNESS) * centres.reshape(noise.shape) + _SOFTNESS * noise
    return unit_columns(centres.transpose(1, 2, 0))


def role_mixes(theta: Floats, members: Ints, shape: Ints) -> Floats:
    """n×R×C: the classes' shares of each role of these hyperedges. An empty role has the rest's."""
    rows = [theta[block[:, :_MEMBERS]] for block in blocks(members, shape)]
    mixes = np.stack([np.einsum("ejc,ej->ec", x, 1 / x.sum(axis=2)) for x in rows], axis=1)
    mixes[:, shape == 0] = mixes.sum(axis=1, keepdims=True)
    return mixes / mixes.sum(axis=2, keepdims=True)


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
    return point._replace(theta=unit_columns(point.theta), w=w)


def unit_columns(matrix: Floats) -> Floats:
    """`matrix` with columns that sum to 1, or each matrix of a stack."""
    return matrix / matrix.sum(axis=-2, keepdims=True)
