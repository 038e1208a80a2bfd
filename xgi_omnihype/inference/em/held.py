"""The rates that go with given memberships: each node's activity, W and γ."""

import numpy as np

from ...kernels.compiler import Bools, Floats, Ints
from ...kernels.em.engine import Parameters
from ..beliefs.memberships import Memberships, bounded
from ..beliefs.messages import BORROWED, Mixing
from ..problem import Problem, classes_by_type
from .run import Run, Stage, dispersion, rates_at
from .starts import common_mixes, from_mixes, normalised, unit_columns, with_totals
from .tasks import run_from

_TOL = 1e-3  # nats for each incidence
_MOST_LOSS = 0.1  # and the most of them that the bounds may cost
_CUTS = 10  # each twice as deep as the last: in a saturated class, a cut changes little
_LIKE = 0.4  # the difference in log size at which a shape lends 1/e as much
_FIRM = 30.0  # times the incidences: a prior on the activities under which they stay as they are
_TRACE = 1e-12  # of a node in every class, so that no hyperedge has rate 0


def first_mixing(
    problem: Problem, labels: Ints, shape: tuple[int, int], rng: np.random.Generator
) -> Mixing:
    """Communities of the classes that occur together, equally active."""
    (n_classes, n_communities), shares = shape, np.ones((len(problem.shapes), shape[1]))
    w = np.empty((problem.n_roles, n_classes, 0))
    if n_communities > n_classes:
        own = (labels[:, None] == np.arange(n_classes)) + _TRACE
        w = common_mixes(problem, own, n_communities - n_classes, rng)
    return Mixing(w, shares / n_communities, problem.shapes, problem.options.variant == "omni")


def fit_rates(problem: Problem, found: Memberships, n_threads: int) -> Run:
    """The run on the modelled counts in which each node keeps its mix of classes.

    Counts come in bursts: a prior adds their excess dispersion to each degree, up to a mean count.
    Where the rates break the memberships' bounds, Θ is bounded again and only they are refitted.
    """
    (labels, degrees, shares, mixing), max_iter = found, problem.options.max_iter
    total, incidences = problem.totals[0].sum(), problem.totals[0] @ problem.edges.sizes
    unseen = total / problem.n_edges * (labels < 0)  # one hyperedge, for a node that is only masked
    shares = (shares + _TRACE) * classes_by_type(problem, labels, shares.shape[1])
    theta, is_open = unit_columns(shares * (degrees + unseen)[:, None]), _open(problem, found)
    counts = with_totals(problem, mixing.shares * is_open, damp=False)
    start = from_mixes(problem, theta, mixing.w, counts)
    tol = _TOL * incidences / total if problem.options.tol is None else problem.options.tol
    stage = Stage(False, max_iter, tol, 0.0, hold_mixes=True, node_counts=unseen)
    run = run_from(problem, start, stage, n_threads)
    spread = dispersion(problem, run.parameters._replace(counts=run.expected_counts), damp=False)
    burst = min(spread - total / problem.n_edges, total / problem.n_edges)
    stage = stage._replace(node_counts=unseen.clip(burst))
    runs: list[Run] = []
    for power in 2 ** np.arange(_CUTS):
        run = run_from(problem, start, stage, n_threads) if runs or burst > 0 else run
        if runs and run.log_likelihood < runs[0].log_likelihood - _MOST_LOSS * incidences:
            return runs[0]  # the variant cannot describe these classes, as strict cannot two sides
        start = _borrowing(problem, run.parameters._replace(counts=run.expected_counts), is_open)
        runs.append(run._replace(expected_counts=start.counts))
        joined = rates_at(problem, start).incidences
        if not (is_broken := _broken(joined, labels)).any():
            break
        allowed = bounded(joined, labels, degrees) * joined.sum(axis=1, keepdims=True)
        ratios = np.divide(allowed, joined, out=np.ones(joined.shape), where=joined > 0)
        ratios **= np.where(is_broken & (ratios < 1), power, 1)
        start = normalised(start._replace(theta=start.theta * np.clip(ratios, _TRACE, 1 / _TRACE)))
        stage = stage._replace(node_counts=_FIRM * incidences * start.theta.mean(axis=1))
    return runs[-1]


def _open(problem: Problem, found: Memberships) -> Bools:
    """S×K: the communities that may make each shape. Beside mixed ones, a pure community makes
    only what the nodes with a hyperedge in its class can fill, and never one node of each type."""
    (labels, _, shares, mixing), n = found, found.shares.shape[1]
    joins = (shares.T * problem.distinct >= 1) | (labels == np.arange(n)[:, None])
    is_filled = problem.shapes.max(axis=1)[:, None] <= joins.sum(axis=1) * (not problem.typed)
    return np.hstack([is_filled | (not mixing.w.size), np.ones_like(mixing.shares, bool)[:, n:]])


def _broken(joined: Floats, labels: Ints) -> Bools:
    """N×C: the rows whose main class is not the node's, and the columns mostly of other nodes."""
    is_own = labels[:, None] == np.arange(joined.shape[1])
    own, whole = joined.sum(axis=0, where=is_own), joined[labels >= 0].sum(axis=0)
    is_astray = (joined.argmax(axis=1) != labels) & (labels >= 0)
    return is_astray[:, None] | ((2 * own <= whole) & is_own.any(axis=0))


def _borrowing(problem: Problem, point: Parameters, is_open: Bools) -> Parameters:
    """`point`, with each shape's communities moved towards those of the shapes of like size."""
    counts, strength = point.counts, BORROWED * max(dispersion(problem, point, damp=False), 0.0)
    totals, logs = counts.sum(axis=1, keepdims=True), np.log(problem.edges.sizes)
    common = np.exp(-(((logs[:, None] - logs) / _LIKE) ** 2)) @ (counts / (totals + strength))
    shares = (counts + strength * unit_columns(common.T).T) * (is_open & (counts > 0))
    return normalised(point._replace(counts=totals * unit_columns(shares.T).T))
