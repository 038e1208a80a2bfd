"""The units of work that threads or a cluster carry out. Each brings its own random generator."""

from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Floats
from ...kernels.em.engine import Parameters
from ...kernels.em.iteration import WINDOW
from ..priors import RACE_PRIOR
from ..problem import Problem
from .moves import perturbed
from .run import Run, Stage, resume, run_em
from .starts import paper_start, random_theta, spectral_theta, with_communities, with_totals

_SETTLE = 15  # iterations on damped counts that shape a start
_EXTRAPOLATION = (
    4  # a move is followed while this many times its latest gain would reach the target
)
_MOST_RESUMES = 6


def run_from(problem: Problem, start: Parameters, stage: Stage, n_threads: int) -> Run:
    """A run from `start`, whose counts matter only in proportion within each size."""
    start = start._replace(counts=with_totals(problem, start.counts, stage.damp))
    return run_em(problem, start, stage, n_threads)


class Fresh(NamedTuple):
    """A run from a new start: "paper", "random", or k-means on the given eigenvectors."""

    source: str | Floats
    shape: tuple[int, int]
    settle: bool
    stage: Stage
    rng: np.random.Generator

    def __call__(self, problem: Problem, n_threads: int) -> Run:
        n_classes, n_communities = self.shape
        if isinstance(self.source, np.ndarray):
            theta = spectral_theta(self.source, problem.activity, self.rng)
            start = with_communities(problem, theta, n_communities, self.rng)
        elif self.source == "random":
            theta = random_theta(problem.activity, n_classes, self.rng)
            start = with_communities(problem, theta, n_communities, self.rng)
        else:
            start = paper_start(problem, n_classes, n_communities, self.rng)
        if self.settle:
            gentle = Stage(True, _SETTLE, self.stage.tol, 3 * RACE_PRIOR)
            start = run_from(problem, start, gentle, n_threads).parameters
        return run_from(problem, start, self.stage, n_threads)


class Given(NamedTuple):
    """A run from a given point."""

    start: Parameters
    stage: Stage

    def __call__(self, problem: Problem, n_threads: int) -> Run:
        return run_from(problem, self.start, self.stage, n_threads)


class Resumed(NamedTuple):
    """More iterations of a run."""

    run: Run
    stage: Stage

    def __call__(self, problem: Problem, n_threads: int) -> Run:
        return resume(problem, self.run, self.stage, n_threads)


class Moved(NamedTuple):
    """A run from a perturbed fit, given up once it is unlikely to overtake that fit."""

    best: Run
    turn: int
    stage: Stage
    rng: np.random.Generator

    def __call__(self, problem: Problem, n_threads: int) -> Run:
        start = perturbed(problem, self.best.parameters, self.stage.damp, self.turn, self.rng)
        run = run_em(problem, start, self.stage, n_threads)
        for _ in range(_MOST_RESUMES):
            gain = run.objective - run.trace[-WINDOW:][0]
            if run.converged or run.objective + _EXTRAPOLATION * gain <= self.best.objective:
                break
            run = resume(problem, run, self.stage, n_threads)
        return run


Task = Fresh | Given | Resumed | Moved
