"""The default prior, which keeps a fit near a partition, and the start that goes with it."""

from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Bools, Floats, Ints
from ...kernels.em.engine import Parameters
from ...kernels.em.workspace import Anchors
from ..partitions.matching import best_numbers
from ..problem import Problem
from ..workers import Workers
from .run import Run, Stage, rates_at
from .starts import normalised, unit_columns, with_communities
from .tasks import Given

#: The prior gives each node this many hyperedges in its own class, and this many more that are
#: shared among all classes. Neither grows with C.
PULL, SPREAD = 1.0, 0.1
_UNSEEN = 0.5  # hyperedges expected of a node that has none (Jeffreys)
_SETTLE = 5  # iterations that give W and γ their shape
_ROUNDS = 6
_MOST_MEMBERS = 16  # that the mean hyperedge counts for, as evidence of memberships
_LEAD = 1.25  # of a held node's own class over its next
_UNDONE = 0.1  # of the nodes: a run that moves more of them has left the partition


def anchors_at(problem: Problem, labels: Ints, n_classes: int) -> Anchors:
    """The prior around `labels`. A node labelled −1 is drawn to no class."""
    has_home = labels >= 0
    volumes = np.bincount(labels[has_home], problem.activity[has_home], n_classes)
    volumes = volumes + problem.activity.min()
    shares = volumes / volumes.sum()
    unit = min(problem.mean_count, 1.0)  # weights that are all small are not drowned
    is_seen = (problem.distinct > 0).astype(float)
    pull, spread = unit * PULL * has_home * is_seen, unit * SPREAD * shares
    return Anchors(np.maximum(labels, 0), pull, is_seen, spread, shares)


def start_at(
    problem: Problem, anchors: Anchors, n_communities: int, rng: np.random.Generator
) -> Parameters:
    """Each node with its hyperedges in its own class, and the prior's in the others."""
    mass = np.tile(anchors.spread, (problem.n_nodes, 1))
    mass[np.arange(len(mass)), anchors.home] += (anchors.pull > 0) * problem.activity + anchors.pull
    mass *= (problem.activity / mass.sum(axis=1))[:, None]
    return with_communities(problem, unit_columns(mass), n_communities, rng)


def incidences_of(problem: Problem, point: Parameters) -> Floats:
    """N×C: the hyperedges that each node is expected to join as each class."""
    return rates_at(problem, normalised(point)).incidences


def count_memberships(problem: Problem, n_classes: int) -> int:
    """The free memberships that could be fitted: no node has more of them than hyperedges."""
    return int(np.minimum(problem.distinct, n_classes - 1).sum())


def is_sparse(problem: Problem, n_classes: int) -> bool:
    """Whether there are fewer than two incidences for each free membership.

    Large hyperedges count for less than their size: a free run would learn a few of them by heart.
    """
    evidence = min(problem.distinct.sum(), _MOST_MEMBERS * problem.n_edges)
    return bool(2 * count_memberships(problem, n_classes) > evidence)


class Near(NamedTuple):
    """What EM makes of a partition."""

    point: Parameters  # memberships that keep it
    run: Run | None = None  # their run, if it went to convergence
    away: Run | None = None  # or else the converged run that left the partition, if there was one


def fitted_near(workers: Workers, start: Parameters, stage: Stage) -> Near:
    """Memberships from the partition at `start`.

    On sparse data they come from one EM step, in which the partition shares out each hyperedge. In
    any later step a hyperedge would vouch for itself, until every node had a share in each class
    that it has met. The same step serves where a whole run would undo the partition.
    """
    problem, shape, anchors = workers.problem, start.shape, stage.anchors
    assert anchors is not None
    settling = Given(start, _held(stage)._replace(max_iter=_SETTLE))
    start = workers.run([settling], shape)[0].parameters
    run = None if is_sparse(problem, shape[0]) else workers.run([Given(start, stage)], shape)[0]
    if run and is_near(problem, run, anchors):
        return Near(run.parameters, run)
    step = workers.run([Given(start, stage._replace(max_iter=2))], shape)[0]
    return Near(step.parameters, away=run)


def is_near(problem: Problem, run: Run, anchors: Anchors) -> bool:
    """Whether nearly every node's main class is its own."""
    return bool(_raised(problem, run.parameters, anchors)[1].mean() <= _UNDONE)


def has_found(problem: Problem, run: Run, anchors: Anchors) -> bool:
    """Whether a run from elsewhere is as near, once its classes are renumbered."""
    has_home = anchors.pull > 0
    labels = incidences_of(problem, run.parameters).argmax(axis=1)[has_home]
    homes = anchors.home[has_home]
    is_kept = best_numbers(labels, homes, len(anchors.scales))[labels] == homes
    return bool(is_kept.sum() >= (1 - _UNDONE) * len(homes))


def held_home(workers: Workers, point: Parameters, run: Run | None, stage: Stage) -> Run:
    """`run` if each node's main class is its own. Otherwise `point`, with that put right, is
    fitted to the modelled counts with each node's mix of classes held."""
    problem, anchors, held = workers.problem, stage.anchors, _held(stage)._replace(damp=False)
    assert anchors is not None
    point = run.parameters if run else point
    for _ in range(_ROUNDS):
        theta, strayed = _raised(problem, point, anchors)
        if run and not strayed.any():
            break
        run = workers.run([Given(point._replace(theta=theta), held)], point.shape)[0]
        point = run.parameters
    assert run is not None
    return run


def _held(stage: Stage) -> Stage:
    """With mixes held the pull does nothing, except to set the rate of a node with no hyperedge."""
    anchors = stage.anchors
    assert anchors is not None
    pull = anchors.spread.sum() / SPREAD * _UNSEEN * (1 - anchors.is_seen)
    return stage._replace(hold_mixes=True, anchors=anchors._replace(pull=pull))


def _raised(problem: Problem, point: Parameters, anchors: Anchors) -> tuple[Floats, Bools]:
    """Θ with a clear lead for each node's own class, and which nodes' own class had no lead."""
    mass = incidences_of(problem, point).copy()
    own = np.arange(len(mass)), anchors.home
    at_home, mass[own] = mass[own] + 1e-300, 0.0
    rival = mass.max(axis=1) / at_home * (anchors.pull > 0)
    theta = point.theta.copy()
    theta[own] *= np.maximum(_LEAD * rival, 1.0)
    return theta * (point.theta.sum(axis=1) / theta.sum(axis=1))[:, None], rival >= 1
