"""The search for partitions: first candidates, rounds that try to beat the top score, and merges
from there down to ever coarser ones."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...support.parallel import Pool, single_blas_thread
from .incidences import crossed
from .levels import default, frontier
from .multilevel import communities
from .refinement import Line, Space, Step
from .score import Partition, promise_of
from .splits import by_degree, by_eigenvectors

_PROGRESS = 0.02  # of the score: a round that gains less has failed

Find = Callable[[Line, Partition], object]


class Search:
    """Runs lines of search on a pool that shares their `Space`, and keeps the frontier."""

    def __init__(self, pool: Pool, rng: np.random.Generator, on_done: Callable[[], object]) -> None:
        self.space: Space = pool.shared
        self.found, self.rng = [self.space.scorer.one_class], rng
        self.communities: list[Partition] = []
        self._top = self.found[0]
        self._map = functools.partial(pool.map, _carry_out, on_done=on_done)

    def explore(self) -> None:
        """Look for the best partition of each number of classes."""
        one, space = self.found[0], self.space
        cuts = self._attempt((_finer_communities, one), (_avoiding, one), (_cored, one))[1:]
        self._attempt(
            *((_halved, cut) for cut in cuts if self._top.is_weak and cut is not self._top)
        )
        failed = 0
        while failed < max(space.patience * (3 if self._top.is_weak else 1), 1):
            top = self._top
            second = _annealed if top.is_weak != failed % 2 else _recombined
            if space.is_thorough:
                self._attempt((_halved, top), (second, top))
            elif 4 * top.n_classes <= space.cap:
                self._attempt((_halved, top))
            has_gained = self._top.promise - top.promise > _PROGRESS * abs(top.promise)
            failed = 0 if has_gained else failed + 1
        if self._top.score > 0:
            finds = [_merged, *[_coarser_communities] * space.is_thorough, _merged_evenly]
            self._attempt(*((find, self._top) for find in finds))
            self._attempt((_polished, default(self.found)))

    def resized(self, n_classes: int) -> Partition:
        """The best of exactly so many classes, from the nearest found with more or fewer."""
        finer = [p for p in self.found if p.n_classes >= n_classes][:1]
        coarser = [p for p in self.found if p.n_classes < n_classes][-1:]
        starts = finer + coarser * (self.space.is_thorough or not finer) or self.found[:1]
        self._attempt(*((functools.partial(_resized, n_classes), p) for p in starts))
        for turn in range(4):
            best = next(p for p in self.found if p.n_classes == n_classes)
            if turn == self.space.is_thorough * (3 if best.is_weak else 1):
                break
            self._attempt((_annealed, best))
        return best

    def _attempt(self, *lines: tuple[Find, Partition]) -> list[Partition]:
        """The best of each line."""
        rngs = self.rng.spawn(len(lines))
        results = self._map([_Attempt(*line, rng) for line, rng in zip(lines, rngs, strict=True)])
        self.found = frontier(self.found + [p for more, _, _ in results for p in more])
        self.communities += [p for _, more, _ in results for p in more]
        bests = [best for _, _, best in results]
        self._top = max([self._top, *bests], key=promise_of)
        return bests


class _Attempt(NamedTuple):
    find: Find
    start: Partition
    rng: np.random.Generator


def _carry_out(
    space: Space, attempt: _Attempt
) -> tuple[list[Partition], list[Partition], Partition]:
    with single_blas_thread():
        attempt.find(line := Line(space, attempt.rng), attempt.start)
    return frontier(line.found), line.communities, max(line.found, key=promise_of)


def _finer_communities(line: Line, _: Partition) -> None:
    """Leiden's classes at resolutions 1, 2, 4, …, until more classes score less."""
    before: Step | None = None
    for resolution in 2.0 ** np.arange(16):
        line.communities += [line.refine(communities(line.space.links, resolution, line.rng), 0)]
        found = line.refine(line.last.partition.labels, 1)
        if before and found.score <= before.partition.score:
            if not line.space.is_thorough or found.score <= 0:
                line.last = before
                break
            if found.n_classes > before.partition.n_classes:
                break
        if found.n_classes >= min(line.space.cap, line.data.n_nodes / 2):
            break
        before = line.last
    line.settle()


def _recombined(line: Line, start: Partition) -> None:
    other = communities(line.space.links, 2 ** line.rng.uniform(-0.5, 1.5), line.rng)
    line.refine(crossed(start.labels, other), 1, start)
    line.settle()


def _avoiding(line: Line, start: Partition) -> None:
    cut = by_eigenvectors(line.data, start.labels, 1, line.rng)[0]
    line.refine(cut, 6 if line.space.is_thorough else 1)


def _cored(line: Line, start: Partition) -> None:
    line.refine(by_degree(line.data, start.labels), 6 if line.space.is_thorough else 1)


def _cut(line: Line, start: Partition) -> None:
    """Cut every class in two in three ways, and go on with the best that is finer."""
    halves = by_eigenvectors(line.data, start.labels, line.rng.uniform(1, 2), line.rng)
    cuts = *halves, by_degree(line.data, start.labels)
    found = [line.refine(cut, int(line.space.is_thorough), start) for cut in cuts]
    best = max(found, key=lambda p: (p.n_classes > start.n_classes, p.promise))
    line.refine(best.labels, 1, best)


def _halved(line: Line, start: Partition) -> None:
    _cut(line, start)
    line.settle()


def _annealed(line: Line, start: Partition) -> None:
    line.refine(start.labels, 2, start, heat=8)


def _polished(line: Line, start: Partition) -> None:
    line.refine(start.labels, like=start)


def _merged(line: Line, start: Partition) -> None:
    line.refine(start.labels, 0, start)
    line.descend(2, evenly=False)


def _merged_evenly(line: Line, start: Partition) -> None:
    line.refine(start.labels, 0, start)
    line.descend(2)


def _coarser_communities(line: Line, _: Partition) -> None:
    line.refine(communities(line.space.links, 0.7, line.rng), 1)
    line.descend(2, evenly=False)


def _resized(n_classes: int, line: Line, start: Partition) -> None:
    line.refine(start.labels, 0, start)
    while line.last.partition.n_classes < n_classes:
        _cut(line, line.last.partition)
    line.descend(n_classes)
    line.refine(line.last.partition.labels, like=line.last.partition)
