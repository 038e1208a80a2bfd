"""Exact ways to draw d nodes from one community, and the choice among them.

A community draws the set e with probability Π_{i∈e} m_i / Z. Every route proposes sets in that
proportion and refuses the rest, so each is exact; they differ in how much they refuse.

*With replacement*: draw d nodes and refuse a repeat. It keeps d!·Z of its attempts, which is next
to none if a few nodes hold most of the weight or d is large.

*Split*: if each node joins on its own with odds λ·m_i, the sets of d nodes have the right law. With
λ set so that d − ½ join on average, about 1/√(2πd) of the attempts or more have d nodes, whatever
the weights. Only the heavy nodes need join in that way. The light ones, too light to repeat often,
fill the j places left with replacement, once the attempt is kept with probability ∝ Λ^j / j!, where
Λ is the sum of their odds. That keeps more attempts still: about half, where most nodes are light.

A mixed community under omni also refuses sets whose nodes all act as one class. If one *major*
class makes most sets so, either route can be *marked*: it takes its first node from the weight
outside that class, and makes up for the choice by keeping one in j of the sets with j outsiders.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, gammaln, xlogy

from ..kernels.compiler import Floats, Ints
from ..kernels.sampling.draws import draw_in_turn, draw_sets
from .roles import Role

# Python sees Ctrl-C only between two calls of a kernel, so one call draws about this many nodes.
_NODES_PER_CALL = 2**21
_NOTHING = np.empty(0)


class Table(NamedTuple):
    """Running sums over the nodes, with a guide to where each equal slice of their total starts."""

    cumulative: Floats
    guide: Ints


class Route(NamedTuple):
    """One exact way to draw. `draw_sets` describes the fields after `log_acceptance`."""

    log_acceptance: float
    major: int
    first_table: Table
    heavy: Ints
    hazards: Table
    keep: Floats
    table: Table
    w: Floats
    first_w: Floats


class Community:
    """Community `k` of one role, with the tables that all its sizes share."""

    def __init__(self, role: Role, k: int) -> None:
        self.role, self.k = role, k
        self.w = role.w[:, k].copy()
        self.weights = role.theta @ self.w
        self.table = _table(self.weights)
        self.refuses_pure = role.refuses_pure(k)
        self._outside: dict[int, tuple[Floats, Floats, Table]] = {}

    def draw(self, rng: np.random.Generator, s: int, out: Ints) -> None:
        """Fill the rows of `out` with exact draws of the role's `s`-th size."""
        self.follow(self.best_route(s, len(out)), rng, out)

    def draw_sequentially(self, rng: np.random.Generator, s: int, out: Ints) -> None:
        """Fill the rows of `out` as the paper does: node by node, without replacement."""
        step = max(_NODES_PER_CALL, len(self.weights)) // self.role.sizes[s]
        for start in range(0, len(out), step):
            draw_in_turn(rng, out[start : start + step], self.weights)

    def best_route(self, s: int, n_sets: int) -> Route:
        """The route that keeps most attempts, unless one cheaper to set up is already enough."""
        size = self.role.sizes[s]
        # Setting up a split costs as much as drawing a few nodes for each that there is.
        enough = -math.log(4 + (4 * len(self.weights) + 4000) / (n_sets * size))
        tried = []
        for route in self.routes(s):
            if route.log_acceptance >= enough:
                return route
            tried.append(route)
        return max(tried, key=lambda route: route.log_acceptance)

    def routes(self, s: int) -> Iterator[Route]:
        """Every route for the `s`-th size, built as it is asked for, the cheapest first."""
        size, log_z = self.role.sizes[s], float(self.role.log_normaliser[s, self.k])
        w, table = self.w if self.refuses_pure else _NOTHING, self.table

        log_kept = math.lgamma(size + 1) + log_z
        route = Route(log_kept, -1, table, np.empty(0, np.intp), table, _NOTHING, table, w, w)
        yield route
        if self.refuses_pure:
            major = int(np.argmax(size * _log(w) + self.role.log_symmetric[s, : len(w)]))
            first_w, log_outside, first_table = self._outside_class(major)
            marked: dict[str, Any] = {"major": major, "first_w": first_w}
            log_kept = math.lgamma(size) + log_z - math.log(np.delete(w, major).sum())
            yield route._replace(log_acceptance=log_kept, first_table=first_table, **marked)

        log_odds = _log(self.weights)
        log_tilt = _log_tilt(log_odds, size)
        log_odds += log_tilt
        heavy, odds = _split(log_odds)
        hazards = np.logaddexp(0.0, log_odds[heavy])
        places = np.arange(size + 1)
        log_keep = xlogy(places, odds.sum()) - gammaln(places + 1)
        log_kept = size * log_tilt + log_z - hazards.sum() - log_keep.max()
        keep = np.exp(log_keep - log_keep.max())
        route = Route(log_kept, -1, table, heavy, _table(hazards), keep, _table(odds), w, w)
        yield route
        if self.refuses_pure:
            # A heavy first node sits out the joining, so its own 1 + λ·m is divided out.
            log_first = log_outside.copy()
            log_first[heavy] -= hazards
            first_table = _table(np.exp(log_first - log_first.max()))
            log_kept -= log_tilt + log_first.max() + math.log(first_table.cumulative[-1])
            yield route._replace(log_acceptance=log_kept, first_table=first_table, **marked)

    def follow(self, route: Route, rng: np.random.Generator, out: Ints) -> int:
        """Fill the rows of `out` by `route`. Returns the number of attempts."""
        taken = np.zeros(len(self.weights), dtype=bool)
        done = total = 0
        while done < len(out):
            filled, attempts = draw_sets(
                rng,
                out[done:],
                max(_NODES_PER_CALL // out.shape[1], 1),
                route.major,
                *route.first_table,
                route.heavy,
                *route.hazards,
                route.keep,
                *route.table,
                self.role.theta,
                route.w,
                route.first_w,
                taken,
            )
            done, total = done + filled, total + attempts
        return total

    def _outside_class(self, major: int) -> tuple[Floats, Floats, Table]:
        """W's column without class `major`, rescaled; the nodes' log weights in it; their table."""
        if major not in self._outside:
            w = self.w.copy()
            w[major] = 0.0
            scale = w.max()
            w /= scale
            weights = self.role.theta @ w
            self._outside[major] = w, _log(weights) + math.log(scale), _table(weights)
        return self._outside[major]


def running_sums(weights: Floats) -> Table:
    """The table of each row of `weights`."""
    cumulative, guide = np.empty(weights.shape), np.empty(weights.shape, dtype=np.intp)
    for row in np.ndindex(weights.shape[:-1]):
        cumulative[row], guide[row] = _table(weights[row])
    return Table(cumulative, guide)


def _table(weights: Floats) -> Table:
    cumulative = np.cumsum(weights)
    # The kernel finds a slice by this same arithmetic, so rounding cannot put the guide too far on.
    slices = (cumulative / (cumulative[-1] or 1.0) * len(weights)).astype(np.intp)
    passed = np.bincount(np.minimum(slices, len(weights) - 1) + 1, minlength=len(weights) + 1)
    return Table(cumulative, np.cumsum(passed[:-1]))


def _log_tilt(log_weights: Floats, size: int) -> float:
    """log λ such that about `size` − ½ nodes join. Any λ is exact, so a rough one will do.

    The mean is concave in λ, so Newton's steps rise to the root from below.
    """
    log_tilt = math.log(size - 0.5)
    while True:
        log_odds = log_weights + log_tilt
        joins = expit(log_odds)
        missing = size - 0.5 - joins.sum()
        if not missing > 0.1:
            return log_tilt
        log_tilt += math.log1p(missing / (joins @ expit(-log_odds)))


def _split(log_odds: Floats) -> tuple[Ints, Floats]:
    """The heavy nodes, one at least, and all nodes' odds with theirs set to 0.

    The squares of the light nodes' odds add up to under 1, so most fillings have no repeat.
    """
    odds = np.exp(np.minimum(log_odds, 0.0))
    order = np.argsort(odds, kind="stable")
    heavy = order[np.searchsorted(np.cumsum(odds[order[:-1]] ** 2), 1.0) :]
    odds[heavy] = 0.0
    return heavy, odds


def _log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
