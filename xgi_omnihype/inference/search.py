"""The choice of C and K by penalised likelihood, on damped counts."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..limits import memory_limit
from .crew import Crew
from .priors import DEFAULT_PRIOR
from .problem import degrees
from .run import Run, Stage, dispersion
from .shape import default_communities, run_bytes
from .tasks import Resized, Resumed, Task

LADDER = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)

_SCREEN, _SCORE = 15, 45  # iterations for every candidate, and then for the best
_TOLERANCE = 1e-4
_DISPERSION = (0.25, 4 / 3)


class Choice(NamedTuple):
    """The outcome of a search."""

    run: Run
    table: pd.DataFrame
    cut_short: bool  # the score was still rising at the most classes that a search may try


def search(crew: Crew, n_communities: int | None) -> Choice:
    """Climb a ladder of C until the score has fallen twice, then narrow down around the best."""
    problem, tried = crew.problem, _Tried(crew, n_communities)
    most = min(problem.n_nodes, n_communities or LADDER[-1])
    rungs = [c for c in LADDER if c < most and tried.fits_memory(c)] or [1]
    rungs += [most] if most > 1 and tried.fits_memory(most) else []
    for rung, n_classes in enumerate(rungs):
        tried.add(n_classes)
        if rung >= 2 and tried.best_classes() <= rungs[rung - 2]:
            break
    while gaps := tried.gaps():
        tried.add(gaps[0])
    best = tried.best_classes()
    cut_short = best == rungs[-1] and best < min(problem.n_nodes, n_communities or math.inf)
    return Choice(tried.runs[tried.best()], tried.table(), cut_short)


class _Tried:
    """The best run at each shape so far, and their scores."""

    def __init__(self, crew: Crew, n_communities: int | None) -> None:
        problem = crew.problem
        self.crew, self.n_communities = crew, n_communities
        self.variant = problem.options.variant
        self.runs: dict[tuple[int, int], Run] = {}
        self.stage = Stage(True, _SCREEN, _TOLERANCE, DEFAULT_PRIOR)
        observed = problem.edges.counts > 0
        self.distinct = degrees(problem.edges._replace(counts=observed * 1.0), problem.n_nodes)
        # Hannan and Quinn's log log n, which is below 1 for n < 16.
        self.penalty = math.log(math.log(max(observed.sum(), 16)))
        self.dispersions: dict[tuple[int, int], float] = {}
        self.dispersion = 1.0

    def add(self, n_classes: int) -> None:
        """Fit `n_classes`, and let K grow while that pays."""
        if n_classes == 1 or self.n_communities is None:
            shape = n_classes, default_communities(n_classes, self.variant)
        else:
            shape = n_classes, self.n_communities
        self._fit(shape, n_fresh=2)
        while self.n_communities is None and self._is_crowded(shape):
            smaller, shape = shape, (n_classes, shape[1] + (n_classes + 1) // 2)
            self._fit(shape, n_fresh=1)
            if self.score(shape) <= self.score(smaller):
                break
        best = self.best()
        if best not in self.dispersions:
            self.dispersions[best] = dispersion(self.crew.problem, self.runs[best], damp=True)
        self.dispersion = float(np.clip(self.dispersions[best], *_DISPERSION))

    def n_parameters(self, shape: tuple[int, int]) -> int:
        """A node cannot support more memberships than it has distinct hyperedges."""
        n_classes, n_communities = shape
        by_node = int(np.minimum(self.distinct, n_classes).sum()) - n_classes
        by_size = n_communities * len(self.crew.problem.edges.sizes)
        return by_node + (n_communities - n_classes) * (n_classes - 1) + by_size

    def score(self, shape: tuple[int, int]) -> float:
        penalty = self.dispersion * self.penalty * self.n_parameters(shape)
        return self.runs[shape].log_likelihood - penalty

    def best(self) -> tuple[int, int]:
        return max(sorted(self.runs), key=self.score)

    def best_classes(self) -> int:
        return self.best()[0]

    def gaps(self) -> list[int]:
        """Untried C halfway to each neighbour of the best, the more promising side first."""
        best, tried = self.best_classes(), sorted({n_classes for n_classes, _ in self.runs})
        at = tried.index(best)
        sides = [c for c in tried[max(at - 1, 0) : at + 2] if abs(c - best) > max(1, best // 6)]
        sides.sort(key=lambda c: -max(self.score(shape) for shape in self.runs if shape[0] == c))
        return [(best + c) // 2 for c in sides]

    def fits_memory(self, n_classes: int) -> bool:
        n_communities = self.n_communities or default_communities(n_classes, self.variant)
        return 2 * run_bytes(self.crew.problem, n_classes, n_communities) < memory_limit()

    def table(self) -> pd.DataFrame:
        best, names = (
            self.best(),
            "n_classes n_communities log_likelihood n_parameters score chosen",
        )
        rows = [
            (*shape, run.log_likelihood, self.n_parameters(shape), self.score(shape), shape == best)
            for shape, run in sorted(self.runs.items())
        ]
        return pd.DataFrame(rows, columns=names.split())

    def _is_crowded(self, shape: tuple[int, int]) -> bool:
        """Whether a leading shape has every mixed community in use, and room for more."""
        n_classes, n_communities = shape
        if not 2 < n_classes < n_communities < 3 * n_classes or self.best_classes() > n_classes + 1:
            return False
        use = self.runs[shape].expected_counts.sum(axis=0)
        return bool(use[n_classes:].min() > 0.1 * use.mean())

    def _fit(self, shape: tuple[int, int], n_fresh: int) -> None:
        """Race new starts against ones made from the fit that is nearest in C."""
        crew = self.crew
        tasks: list[Task] = [*crew.fresh(n_fresh if self.runs else 1, shape, self.stage)]
        if self.runs:
            near = max(self.runs, key=lambda other: (-abs(other[0] - shape[0]), self.score(other)))
            point = self.runs[near].parameters
            tasks += [Resized(point, shape, self.stage, crew.rng()) for _ in range(n_fresh)]
        run = crew.run(tasks, shape)[0]
        if not run.converged:
            run = crew.run([Resumed(run, self.stage._replace(max_iter=_SCORE))], shape)[0]
        self.runs[shape] = run
