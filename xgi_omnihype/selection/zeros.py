"""Hyperedges that never occur, to hold out beside those that do."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..counts import Shape
from ..kernels.compiler import Ints


class Space:
    """The hyperedges of one shape that fill each role from its pool of nodes."""

    def __init__(self, pools: list[Ints], shape: Shape, disjoint: bool) -> None:
        self.pools, self.shape, self.disjoint = pools, shape, disjoint
        # The scarcest first, so that the others seldom use up a role's pool.
        self.order = sorted(range(len(shape)), key=lambda r: len(pools[r]) - shape[r])

    def all_if_few(self, most: int) -> Ints | None:
        """All of them, or None if there are more than `most`."""
        at_least, n_taken = 1, 0
        for r in self.order:
            at_least *= math.comb(max(len(self.pools[r]) - n_taken, 0), self.shape[r])
            n_taken += self.shape[r] * self.disjoint
        if at_least > most:
            return None
        rows = itertools.islice(map(self._row, self._completions([])), most + 1)
        found: Any = np.fromiter(rows, dtype=np.dtype((np.int32, sum(self.shape))))
        return found if len(found) <= most else None

    def draw(self, rng: np.random.Generator) -> list[int]:
        """One of them, with each role uniform over what the earlier ones left."""
        sets: list[Any] = []
        while len(sets) < len(self.order):
            pool, size = self._next(sets)
            is_stuck = len(pool) < size
            sets = [] if is_stuck else [*sets, np.sort(rng.choice(pool, size, replace=False))]
        return self._row(sets)

    def _completions(self, sets: list[Any]) -> Iterator[list[Any]]:
        if len(sets) == len(self.order):
            yield sets
            return
        pool, size = self._next(sets)
        for chosen in itertools.combinations(pool.tolist(), size):
            yield from self._completions([*sets, chosen])

    def _next(self, sets: list[Any]) -> tuple[Ints, int]:
        pool, size = self.pools[r := self.order[len(sets)]], self.shape[r]
        if self.disjoint and sets:
            pool = pool[~np.isin(pool, [*itertools.chain(*sets)])]
        return pool, size

    def _row(self, sets: list[Any]) -> list[int]:
        return [i for r in range(len(sets)) for i in sets[self.order.index(r)]]


def draw_zeros(space: Space, taken: Ints, wanted: int, rng: np.random.Generator) -> Ints:
    """`wanted` distinct rows of `space` that are no row of `taken`, or all there are."""
    known = np.sort(_keys(taken))

    def unseen(rows: Ints) -> Ints:
        keys = _keys(rows)
        return rows[known[np.searchsorted(known, keys) % len(known)] != keys]

    if (every := space.all_if_few(2 * (len(taken) + wanted))) is not None:
        found = unseen(every)
        return found[rng.choice(len(found), min(wanted, len(found)), replace=False)]
    # More than half of all sets stay free throughout, so each round about halves the shortfall.
    found = taken[:0]
    while len(found) < wanted:
        draws = np.array([space.draw(rng) for _ in range(wanted - len(found))])
        found = np.unique(np.concatenate([found, unseen(draws)]), axis=0)
    return found


def _keys(rows: Ints) -> np.ndarray:
    """Each row as one comparable item. Big-endian bytes keep sorted rows sorted."""
    return np.ascontiguousarray(rows, dtype=">i4").view(f"S{4 * rows.shape[1]}").ravel()
