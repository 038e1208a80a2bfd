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

# Counts with this many times the Poisson variance would bend the classes to a few heavy hyperedges.
_OVERDISPERSED = 3.0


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

    After damping, each node keeps its mix of classes, and only its activity, W and γ are free.
    The mixes are let go as well if the counts turn out to be about as dispersed as Poisson's.
    """
    problem, shape, structure = crew.problem, point.shape, _structure_stage(crew.problem)
    stage = structure._replace(damp=False, gamma_rate=problem.options.gamma_rate)
    starts = [point]
    if structure.damp and shape[1] > shape[0]:  # communities that died then may be wanted now
        starts.append(with_communities(problem, normalised(point).theta, shape[1], crew.rng()))
    if stage.gamma_rate:
        starts = [_at_gamma_scale(problem, start) for start in starts]
    held = stage._replace(hold_mixes=structure.damp)
    run = crew.run([Given(start, held) for start in starts], shape)[0]
    if structure.damp and dispersion(problem, run, damp=False) < _OVERDISPERSED:
        run = crew.run([Resumed(run, stage)], shape)[0]
    return run


def _at_gamma_scale(problem: Problem, point: Parameters) -> Parameters:
    """Scale Θ as a Gamma prior would have it: EM is slow at what the likelihood cannot see."""
    extra, rate, sizes = (
        problem.options.pseudo_count,
        problem.options.gamma_rate,
        problem.edges.sizes,
    )
    point = normalised(point._replace(counts=with_totals(problem, point.counts, damp=False)))
    log_z = rates_at(problem, point).log_normaliser

    def objective(log_scale: float) -> float:
        scaled = log_z + log_scale * sizes[:, None]
        fit = point.counts * scaled - (point.counts + extra) * np.logaddexp(scaled, np.log(rate))
        return (
            fit.sum()
            + extra * point.theta.size * log_scale
            - rate * len(point.w) * np.exp(log_scale)
        )

    return point._replace(theta=point.theta * np.exp(max(np.arange(-20, 20, 0.05), key=objective)))
