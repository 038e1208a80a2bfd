"""The rates that go with given memberships: each node's activity, W and γ."""

import numpy as np

from ...kernels.compiler import Floats, Ints
from ..beliefs.messages import BORROWED, Mixing
from ..problem import Problem, classes_by_type
from .run import Run, Stage
from .starts import common_mixes, from_mixes, unit_columns
from .tasks import run_from

_UNSEEN = 1.0  # hyperedges expected of a node that is in masked entries alone
_TOL = 1e-3  # nats for each incidence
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


def fit_rates(
    problem: Problem, shares: Floats, mixing: Mixing, degrees: Floats, n_threads: int
) -> Run:
    """The run on the modelled counts in which each node joins classes in its `shares` (N×C)."""
    options, total, n_classes = problem.options, problem.totals[0].sum(), shares.shape[1]
    homes = np.where(problem.distinct > 0, shares.argmax(axis=1), -1)
    shares = (shares + _TRACE) * classes_by_type(problem, homes, n_classes)
    unseen = _UNSEEN * total / problem.n_edges * (problem.distinct == 0)
    counts = mixing.shares.copy()
    counts[:, :n_classes] *= not problem.typed  # a pure community cannot make one of each type
    theta = unit_columns(shares * (degrees + unseen)[:, None])
    start = from_mixes(problem, theta, mixing.w, counts)
    tol = _TOL * problem.totals[0] @ problem.edges.sizes / total
    tol = tol if options.tol is None else options.tol
    stage = Stage(False, options.max_iter, tol, 0.0, hold_mixes=True, node_counts=unseen)
    return run_from(problem, start, stage._replace(borrowed=BORROWED), n_threads)
