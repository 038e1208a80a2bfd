"""The estimator under a numeric or Gamma prior: the best optimum, finished on the given counts."""

import numpy as np

from ...kernels.compiler import Ints
from ...kernels.em.engine import Parameters
from ..problem import Problem
from ..workers import Workers
from .optimum import best_run
from .run import Run, Stage, dispersion, rates_at
from .starts import normalised, unit_columns, with_communities, with_totals
from .tasks import Given, Resumed

_OVERDISPERSED = 3.0  # times the variance of Poisson counts
_CHANCE = 1 / 3  # nats that a membership gains by chance: ½ if it is free, ¼ if it may stay at 0
_TOL = 1e-6
_TRIAL = 30  # iterations that show what free mixes would gain


def estimate(workers: Workers, shape: tuple[int, int], labels: Ints | None) -> Run:
    """The best run from new starts, and from the partition `labels`."""
    problem, stage, seeds = workers.problem, _stage(workers.problem), []
    if labels is not None:
        mass = (labels[:, None] == np.arange(shape[0])) * problem.activity[:, None]
        volumes = mass.sum(axis=0) + problem.activity.min()
        mass += 0.1 * min(problem.mean_count, 1.0) * volumes / volumes.sum()
        mass *= (problem.activity / mass.sum(axis=1))[:, None]
        seeds = [with_communities(problem, unit_columns(mass), shape[1], workers.rng())]
    best = best_run(workers, shape, stage, seeds)
    is_done = not stage.damp and not problem.options.gamma_rate
    return best if is_done else _on_counts(workers, best.parameters, stage)


def needs_partition(problem: Problem, n_classes: int | None) -> bool:
    """Whether a partition is worth its search as a start. Given two incidences for each free
    membership, eigenvectors do as well for classes that keep to themselves."""
    n_free = np.minimum(problem.distinct, (n_classes or 1) - 1).sum()
    evidence = min(problem.distinct.sum(), 16 * problem.n_edges)
    return not n_classes or problem.options.variant == "omni" or bool(2 * n_free > evidence)


def continued(workers: Workers, start: Parameters) -> Run:
    """The run from `start`."""
    stage, points = _stage(workers.problem), [start]
    if stage.damp:  # a finish may hold each node's mix of classes, which new data should change
        points.append(workers.run([Given(start, stage)], start.shape)[0].parameters)
    return max((_on_counts(workers, p, stage) for p in points), key=lambda run: run.objective)


def with_mixes_held(workers: Workers, point: Parameters) -> Run:
    """The run from `point` in which each node keeps its mix of classes."""
    problem = workers.problem
    stage = _stage(problem)._replace(damp=False, gamma_rate=problem.options.gamma_rate)
    task = Given(_scaled(problem, point), stage._replace(hold_mixes=True))
    return workers.run([task], point.shape)[0]


def _stage(problem: Problem) -> Stage:
    """The run that finds the structure."""
    options = problem.options
    damp = options.weighting == "robust" and problem.is_damped
    tol = _TOL if options.tol is None else options.tol
    return Stage(damp, options.max_iter, tol, options.pseudo_count)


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
