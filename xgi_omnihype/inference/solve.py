"""The stages of a fit: find the classes, fit the structure, finish on the modelled counts."""

import numpy as np

from ..kernels.compiler import Ints
from ..kernels.em.engine import Parameters
from ..kernels.em.workspace import Anchors
from .em.anchoring import (
    anchors_at,
    count_memberships,
    fitted_near,
    has_found,
    held_home,
    incidences_of,
    is_near,
    is_sparse,
    start_at,
)
from .em.optimum import best_run, polished, raced
from .em.run import Run, Stage, dispersion, rates_at
from .em.starts import normalised, with_communities, with_totals
from .em.tasks import Given, Resumed
from .partitions.classes import Classes, find_classes
from .problem import Problem
from .shape import Shape, searched_communities
from .workers import Workers

_OVERDISPERSED = 3.0  # times the variance of Poisson counts
_CHANCE = 1 / 3  # nats that a membership gains by chance: ½ if it is free, ¼ if it may stay at 0
_TOL, _ANCHORED_TOL, _SPARSE_TOL = 1e-6, 1e-4, 1e-2
_TRIAL = 30  # iterations that show what free mixes would gain


def solve(workers: Workers, shape: Shape, start: Parameters | None) -> tuple[Run, Classes | None]:
    """The final run, and the search if it chose C."""
    options = workers.problem.options
    if start is not None:
        return _from_point(workers, start), None
    if shape.n_classes and shape.n_communities:
        # Without its prior a partition is one more start, and on dense data the eigenvectors
        # give as good a start for classes that keep to themselves.
        is_plain = not options.anchored and options.variant != "omni"
        is_needless = is_plain and not is_sparse(workers.problem, shape.n_classes)
        classes = None if is_needless or options.init != "auto" else find_classes(workers, shape)
        return _from_scratch(workers, (shape.n_classes, shape.n_communities), classes), None
    classes = find_classes(workers, shape)
    n_classes, given = classes.n_classes, shape.n_communities if classes.n_classes > 1 else None
    chosen = n_classes, given or searched_communities(n_classes, options.variant)
    start_from = classes if options.init == "auto" else None
    return _from_scratch(workers, chosen, start_from, searched=True), classes


def solve_near(workers: Workers, shape: tuple[int, int], labels: Ints) -> Run:
    """The final run of a fit that keeps each node's main class as `labels` has it."""
    problem, options = workers.problem, workers.problem.options
    stage = _stage(problem, anchors := anchors_at(problem, labels, shape[0]))
    point, run, _ = fitted_near(workers, start_at(problem, anchors, shape[1], workers.rng()), stage)
    run = held_home(workers, point, run and _finished(workers, run, stage), stage)
    if options.anchored:
        return run
    last = _stage(problem, None)._replace(damp=False, gamma_rate=options.gamma_rate)
    start = _scaled(problem, run.parameters)
    return workers.run([Given(start, last._replace(hold_mixes=True))], shape)[0]


def _from_scratch(
    workers: Workers, shape: tuple[int, int], classes: Classes | None, searched: bool = False
) -> Run:
    """The final run of a fit from a partition, from new starts, or from the better of the two.

    Under the default prior a partition that saves nats stands. New starts challenge it only on
    dense data, at a C that the user gave or where EM has undone cramped classes. They must gain a
    nat for each free membership. So must a run that left the partition, to lend its mixes. Node
    types are never challenged: no community can say "one of each", so the likelihood is no judge.
    """
    problem, options, seeds = workers.problem, workers.problem.options, []
    if classes:
        stage = _stage(problem, anchors := anchors_at(problem, classes.labels, shape[0]))
        seeds = [start_at(problem, anchors, shape[1], workers.rng())]
    if not (classes and options.anchored and (searched or classes.score > 0)):
        best = best_run(workers, shape, _stage(problem, None), seeds)
        return _finished(workers, *_under_the_prior(workers, best))
    point, run, away = fitted_near(workers, seeds[0], stage)

    def is_worth_it(rival: Run) -> bool:
        near = run or workers.run([Given(point, stage._replace(max_iter=1))], shape)[0]
        return rival.log_likelihood >= near.log_likelihood + count_memberships(problem, shape[0])

    is_doubtful = not searched or (not run and _is_cramped(problem, shape[0]))
    is_open = options.n_init > 1 and not classes.are_types and not is_sparse(problem, shape[0])
    free = _stage(problem, None)
    if is_doubtful and is_open:
        best = raced(workers, shape, free, seeds)
        if not (run and has_found(problem, best, anchors)):
            best, around = _under_the_prior(workers, polished(workers, best, free))
            if is_worth_it(best):
                labels = incidences_of(problem, best.parameters).argmax(axis=1)
                home = around._replace(anchors=anchors_at(problem, labels, shape[0]))
                return held_home(workers, point, _finished(workers, best, around), home)
    elif away and is_worth_it(away):
        point = away.parameters
    held = held_home(workers, point, run and _finished(workers, run, stage), stage)
    if is_near(problem, held, anchors):
        return held
    # The variant cannot hold these classes: amid much noise, strict spends one class on it, which
    # is then every node's main class. The pseudo-count spreads that noise over all of them.
    return _finished(workers, best_run(workers, shape, free, seeds), free)


def _under_the_prior(workers: Workers, best: Run) -> tuple[Run, Stage]:
    """The winner of a race, and its stage. The default prior then forms around its classes."""
    problem, point = workers.problem, best.parameters
    if not problem.options.anchored:
        return best, _stage(problem, None)
    stage = _stage(problem, _anchors_of(problem, point))
    return workers.run([Given(normalised(point), stage)], point.shape)[0], stage


def _is_cramped(problem: Problem, n_classes: int) -> bool:
    """Whether a mean class has fewer nodes than a mean hyperedge. The score draws members with
    replacement and the model without, so then the two may well disagree."""
    return problem.n_nodes / n_classes < len(problem.edges.members) / len(problem.edges.counts)


def _from_point(workers: Workers, start: Parameters) -> Run:
    """The final run of a fit that continues from `start`."""
    problem = workers.problem
    anchors = _anchors_of(problem, start) if problem.options.anchored else None
    stage = _stage(problem, anchors)
    points = [start]
    if stage.damp:  # a finish may hold each node's mix of classes, which new data should change
        points.append(workers.run([Given(start, stage)], start.shape)[0].parameters)
    return max((_on_counts(workers, p, stage) for p in points), key=lambda run: run.objective)


def _anchors_of(problem: Problem, point: Parameters) -> Anchors:
    """The prior around each node's main class, where that has most of the node."""
    mass = incidences_of(problem, point)
    labels = np.where(2 * mass.max(axis=1) > 1.001 * mass.sum(axis=1), mass.argmax(axis=1), -1)
    anchors, shares = (
        anchors_at(problem, labels, mass.shape[1]),
        mass.sum(axis=0) + 1e-9 * mass.sum(),
    )
    shares /= shares.sum()
    return anchors._replace(spread=anchors.spread.sum() * shares, scales=shares)


def _stage(problem: Problem, anchors: Anchors | None) -> Stage:
    """The run that finds the structure, under `anchors` or else under the pseudo-count."""
    options = problem.options
    damp = options.weighting == "robust" and problem.is_damped
    pseudo_count = 0.0 if anchors else options.pseudo_count
    tol = options.tol
    if tol is None:
        tol = _ANCHORED_TOL if anchors else _TOL
        if anchors and is_sparse(problem, len(anchors.scales)):  # each node's activity may creep
            tol = _SPARSE_TOL * max(problem.n_nodes / problem.n_edges, 1.0)
    return Stage(damp, options.max_iter, tol, pseudo_count, anchors=anchors)


def _finished(workers: Workers, run: Run, stage: Stage) -> Run:
    """`run`, carried on to the modelled counts and the user's prior if it had others."""
    is_done = not stage.damp and not workers.problem.options.gamma_rate
    return run if is_done else _on_counts(workers, run.parameters, stage)


def _on_counts(workers: Workers, point: Parameters, structure: Stage) -> Run:
    """Fit the modelled counts under the user's prior.

    After damping, each node keeps its mix of classes, and only its activity, W and γ are free:
    a few heavy hyperedges would otherwise bend the classes. The mixes are let go as well where the
    counts are about as dispersed as Poisson's, or where that gains more than chance would.
    """
    problem, shape = workers.problem, point.shape
    free = structure._replace(damp=False, gamma_rate=problem.options.gamma_rate)
    point = point._replace(counts=with_totals(problem, point.counts, damp=False))
    if not structure.damp or _looks_poisson(problem, point):
        return workers.run([Given(_scaled(problem, point), free)], shape)[0]

    # Communities that died on the damped counts may be wanted now.
    revived = with_communities(problem, normalised(point).theta, shape[1], workers.rng())
    revived = revived._replace(counts=with_totals(problem, revived.counts, damp=False))
    held, revived = free._replace(hold_mixes=True), _scaled(problem, revived)
    tasks = [Given(_scaled(problem, point), held), Given(revived, free._replace(max_iter=_TRIAL))]
    run, trial = workers.carry_out(tasks, shape)
    spread = dispersion(problem, run.parameters._replace(counts=run.expected_counts), damp=False)
    by_chance = _CHANCE * spread * problem.n_nodes * (shape[0] - 1)
    if spread < _OVERDISPERSED or trial.objective - run.objective > by_chance:
        return workers.run([Resumed(run, free), Resumed(trial, free)], shape)[0]
    return run


def _looks_poisson(problem: Problem, point: Parameters) -> bool:
    most = problem.weighted_count  # the dispersion at rates of 0, which needs no pass
    return most < _OVERDISPERSED or dispersion(problem, point, damp=False) < _OVERDISPERSED


def _scaled(problem: Problem, point: Parameters) -> Parameters:
    """Θ at the scale that a Gamma prior favours, if there is one: EM is slow to find it."""
    extra, rate = problem.options.pseudo_count, problem.options.gamma_rate
    if not rate:
        return point
    point = normalised(point)
    log_z = rates_at(problem, point).log_normaliser

    def objective(log_scale: float) -> float:
        scaled = log_z + log_scale * problem.edges.sizes[:, None]
        fit = point.counts * scaled - (point.counts + extra) * np.logaddexp(scaled, np.log(rate))
        prior = extra * problem.n_nodes * log_scale - rate * np.exp(log_scale)
        return fit.sum() + len(point.w) * prior

    return point._replace(theta=point.theta * np.exp(max(np.arange(-20, 20, 0.05), key=objective)))
