"""The stages of a fit: choose C and K, find the structure, finish on the modelled counts."""

import numpy as np

from ..engine import Parameters
from .crew import Crew
from .optimum import best_run
from .problem import Problem
from .run import Run, Stage, dispersion, rates_at
from .search import Choice, search
from .shape import Shape
from .starts import normalised, with_communities, with_totals
from .tasks import Given, Resumed

_OVERDISPERSED = 3.0  # times the variance of Poisson counts
_CHANCE = 1 / 3  # nats that a membership gains by chance: ½ if it is free, ¼ if it may stay at 0
_TRIAL = 30  # iterations that show what free mixes would gain


def solve(crew: Crew, shape: Shape, start: Parameters | None) -> tuple[Run, Choice | None]:
    """The final run, and the search if there was one."""
    if start is not None:
        return _from_point(crew, start), None
    if shape.n_classes and shape.n_communities:
        return _from_scratch(crew, (shape.n_classes, shape.n_communities), []), None
    choice = search(crew, shape.n_communities)
    return _from_scratch(crew, choice.run.parameters.shape, [choice.run.parameters]), choice


def _from_scratch(crew: Crew, shape: tuple[int, int], seeds: list[Parameters]) -> Run:
    """The final run of a fit from new starts, and from `seeds`."""
    problem, stage = crew.problem, _structure_stage(crew.problem)
    run = best_run(crew, shape, stage, seeds)
    return _finished(crew, run.parameters) if stage.damp or problem.options.gamma_rate else run


def _from_point(crew: Crew, start: Parameters) -> Run:
    """The final run of a fit that continues from `start`."""
    stage, runs = _structure_stage(crew.problem), [_finished(crew, start)]
    if stage.damp:  # a finish may hold each node's mix of classes, which new data should change
        runs.append(_finished(crew, crew.run([Given(start, stage)], start.shape)[0].parameters))
    return max(runs, key=lambda run: run.objective)


def _structure_stage(problem: Problem) -> Stage:
    options = problem.options
    damp = options.weighting == "robust" and problem.is_damped
    return Stage(damp, options.max_iter, options.tol, options.pseudo_count)


def _finished(crew: Crew, point: Parameters) -> Run:
    """Fit the modelled counts under the user's prior.

    After damping, each node keeps its mix of classes, and only its activity, W and γ are free:
    a few heavy hyperedges would otherwise bend the classes. The mixes are let go as well where the
    counts are about as dispersed as Poisson's, or where that gains more than chance would.
    """
    problem, shape, structure = crew.problem, point.shape, _structure_stage(crew.problem)
    free = structure._replace(damp=False, gamma_rate=problem.options.gamma_rate)
    point = point._replace(counts=with_totals(problem, point.counts, damp=False))
    if not structure.damp or _looks_poisson(problem, point):
        return crew.run([Given(_scaled(problem, point), free)], shape)[0]

    # Communities that died on the damped counts may be wanted now.
    revived = with_communities(problem, normalised(point).theta, shape[1], crew.rng())
    revived = revived._replace(counts=with_totals(problem, revived.counts, damp=False))
    held, revived = free._replace(hold_mixes=True), _scaled(problem, revived)
    tasks = [Given(_scaled(problem, point), held), Given(revived, free._replace(max_iter=_TRIAL))]
    run, trial = crew.carry_out(tasks, shape)
    spread = dispersion(problem, run.parameters._replace(counts=run.expected_counts), damp=False)
    by_chance = _CHANCE * spread * problem.n_nodes * (shape[0] - 1)
    if spread < _OVERDISPERSED or trial.objective - run.objective > by_chance:
        return crew.run([Resumed(run, free), Resumed(trial, free)], shape)[0]
    return run


def _looks_poisson(problem: Problem, point: Parameters) -> bool:
    counts = np.maximum(problem.edges.counts, 0)
    most = np.average(counts, weights=counts)  # the dispersion at rates of 0, which needs no pass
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
