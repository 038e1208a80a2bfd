"""The choice of C and K by penalised likelihood, on damped counts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ..limits import memory_limit
from .crew import Crew
from .criteria import Evidence
from .priors import DEFAULT_PRIOR
from .run import Run, Stage
from .shape import default_communities, run_bytes
from .tasks import Resized, Task, Weighed

LADDER = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)

_SPARE = 8  # mixed communities that are cheap enough to try unasked; beyond, one for two classes
_CHEAP = 2e6  # work in an iteration
_SCREEN = Stage(damp=True, max_iter=15, tol=1e-4, pseudo_count=DEFAULT_PRIOR)
_SCORE = _SCREEN._replace(max_iter=35)

Shape = tuple[int, int]


class Choice(NamedTuple):
    """The outcome of a search."""

    run: Run
    table: pd.DataFrame
    cut_short: bool  # the score was still rising at the most classes that a search may try


def search(crew: Crew, n_communities: int | None) -> Choice:
    """Climb a ladder of C until the score has fallen twice, then narrow down around the best."""
    problem, tried = crew.problem, _Tried(crew, n_communities)
    most = min(problem.n_nodes, n_communities or LADDER[-1])
    rungs = [1] + [c for c in sorted({*LADDER, most}) if 1 < c <= most and tried.has_room(c)]
    for rung, n_classes in enumerate(rungs):
        tried.add(n_classes)
        if rung >= 2 and tried.best[0] <= rungs[rung - 2]:
            break
    while gaps := tried.gaps():
        tried.add(gaps[0])
    cut_short = rungs[-1] == tried.best[0] < min(problem.n_nodes, n_communities or math.inf)
    return Choice(tried.runs[tried.best], tried.table(), cut_short)


class _Tried:
    """The best run at each shape so far, and the verdict on them."""

    def __init__(self, crew: Crew, n_communities: int | None) -> None:
        self.crew, self.n_communities = crew, n_communities
        self.runs: dict[Shape, Run] = {}
        self.evidence: dict[Shape, Evidence] = {}
        self.scores: dict[Shape, float] = {}
        self.best, self.criterion, self.crisp = (1, 1), "mixture", True

    def add(self, n_classes: int) -> None:
        """Fit `n_classes`, and let K grow while that pays."""
        shape = self._first_shape(n_classes)
        self._fit(shape, 2, _SCREEN)
        while self.n_communities is None and self._is_crowded(shape):
            smaller, shape = shape, (n_classes, shape[1] + (n_classes + 1) // 2)
            # Classes that avoid themselves show faintly in the starts, and are slow to emerge.
            cheap = self.crew.problem.work(shape[1]) < _CHEAP
            self._fit(shape, *((6, _SCORE) if cheap else (2, _SCREEN)))
            if self.scores[shape] <= self.scores[smaller]:
                break

    def gaps(self) -> list[int]:
        """Untried C halfway to each neighbour of the best, the more promising side first."""
        by_classes = {c: score for (c, _), score in sorted(self.scores.items(), key=lambda x: x[1])}
        best, tried = self.best[0], sorted(by_classes)
        at, step = tried.index(best), 1 if self.criterion == "partition" else max(1, best // 6)
        sides = [c for c in tried[max(at - 1, 0) : at + 2] if abs(c - best) > step]
        return [(best + c) // 2 for c in sorted(sides, key=lambda c: -by_classes[c])]

    def has_room(self, n_classes: int) -> bool:
        return 2 * run_bytes(self.crew.problem, *self._first_shape(n_classes)) < memory_limit()

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "n_classes": shape[0],
                "n_communities": shape[1],
                "log_likelihood": found.log_likelihood,
                "n_parameters": found.n_memberships + found.n_others,
                "score": self.scores[shape],
                "chosen": shape == self.best,
            }
            for shape, found in sorted(self.evidence.items())
        )

    def _first_shape(self, n_classes: int) -> Shape:
        if n_classes > 1 and self.n_communities:
            return n_classes, self.n_communities
        most = default_communities(n_classes, self.crew.problem.options.variant)
        return n_classes, min(most, n_classes + max((n_classes + 1) // 2, _SPARE))

    def _is_crowded(self, shape: Shape) -> bool:
        """Whether a shape near the lead leans on its mixed communities, and has room for more."""
        n_classes, n_communities = shape
        if not 2 < n_classes < n_communities < 3 * n_classes or self.best[0] > n_classes + 1:
            return False
        use = self.runs[shape].expected_counts.sum(axis=0)
        mixed = use[n_classes:]
        return bool(mixed.min() > 0.25 * use.mean() or mixed.sum() > 0.3 * use.sum())

    def _fit(self, shape: Shape, n_fresh: int, stage: Stage) -> None:
        """Race new starts against ones made from the fit that is nearest in C."""
        crew = self.crew
        tasks: list[Task] = [*crew.fresh(n_fresh if self.runs else 1, shape, stage)]
        if self.runs:
            near = max(self.runs, key=lambda other: (-abs(other[0] - shape[0]), self.scores[other]))
            point = self.runs[near].parameters
            tasks += [Resized(point, shape, stage, crew.rng()) for _ in range(2)]
        weighed = Weighed(crew.run(tasks, shape)[0], _SCORE, self.crisp)
        self.runs[shape], self.evidence[shape] = crew.carry_out([weighed], shape)[0]
        self._judge()

    def _judge(self) -> None:
        """Hannan and Quinn decide, unless the data are a crisp partition into more classes.

        Their criterion charges every node for every class, and so misses many small classes, or
        sparse ones, that are plain to see.
        """
        for _ in range(2):  # the best fit sets the scale of the penalty, which picks the best fit
            scale = self.evidence[self.best].scale
            self.best, self.scores = self._ranked(Evidence.mixture_score, scale)
        self.criterion, self.crisp = "mixture", self.evidence[self.best].is_crisp
        best, scores = self._ranked(Evidence.best_score, scale)
        if self.crisp and best[0] > self.best[0] and self.evidence[best].is_crisp:
            self.best, self.scores, self.criterion = best, scores, "partition"

    def _ranked(
        self, score: Callable[[Evidence, float], float], scale: float
    ) -> tuple[Shape, dict[Shape, float]]:
        scores = {shape: score(found, scale) for shape, found in sorted(self.evidence.items())}
        return max(scores, key=scores.__getitem__), scores
