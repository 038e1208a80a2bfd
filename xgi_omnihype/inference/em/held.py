"""The rates that go with given memberships: each node's activity, W and γ."""

import numpy as np

from ...kernels.compiler import Floats, Ints
from ..beliefs.memberships import Memberships, bounded
from ..beliefs.messages import BORROWED, Mixing
from ..problem import Problem, classes_by_type
from .run import Run, Stage, rates_at
from .starts import common_mixes, from_mixes, normalised, unit_columns
from .tasks import run_from

_TOL = 1e-3  # nats for each incidence
_MOST_RUNS = 8
_FIRM = 100.0  # times the counts: a prior on the activities under which they stay as they are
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

    How often a node then joins each class depends on the rates too. Where that has broken the
    bounds on the memberships, they are applied to Θ again, and only the rates are fitted anew.
    """
    (labels, degrees, shares, mixing), options = found, problem.options
    total, n_classes = problem.totals[0].sum(), shares.shape[1]
    unseen = total / problem.n_edges * (labels < 0)  # one hyperedge, for a node that is only masked
    shares = (shares + _TRACE) * classes_by_type(problem, labels, n_classes)
    counts = mixing.shares.copy()
    counts[:, :n_classes] *= not problem.typed  # a pure community cannot make one of each type
    theta = unit_columns(shares * (degrees + unseen)[:, None])
    start = from_mixes(problem, theta, mixing.w, counts)
    incidences = problem.totals[0] @ problem.edges.sizes
    tol = _TOL * incidences / total
    stage = Stage(False, options.max_iter, tol if options.tol is None else options.tol, 0.0)
    stage = stage._replace(hold_mixes=True, node_counts=unseen, borrowed=BORROWED)
    first = run = run_from(problem, start, stage, n_threads)
    for turn in range(1, _MOST_RUNS):
        start = normalised(run.parameters._replace(counts=run.expected_counts))
        joined = rates_at(problem, start).incidences
        if _is_described(joined[labels >= 0], labels[labels >= 0]):
            return run
        allowed = bounded(joined, labels, degrees) * joined.sum(axis=1, keepdims=True)
        ratios = np.divide(allowed, joined, out=np.ones(joined.shape), where=joined > 0)
        ratios = np.clip(ratios, _TRACE, 1 / _TRACE) ** np.where(ratios < 1, turn, 1)
        start = normalised(start._replace(theta=start.theta * ratios))
        stage = stage._replace(node_counts=_FIRM * total * start.theta.mean(axis=1))
        run = run_from(problem, start, stage, n_threads)
        if run.log_likelihood < first.log_likelihood - incidences:  # a nat for each
            break
    return first  # the variant cannot describe these classes, as strict cannot two sides


def _is_described(joined: Floats, labels: Ints) -> bool:
    """Whether each node's main class is its own, and most of each class is its own nodes'."""
    own = np.bincount(labels, joined[np.arange(len(labels)), labels], joined.shape[1])
    is_own = (2 * own > joined.sum(axis=0))[labels]
    return bool((is_own & (joined.argmax(axis=1) == labels)).all())
