"""The nats that a partition saves against one class.

That is the log-likelihood ratio of `kernels.partitions.description`, put right for sets of distinct
nodes by `null`, less the description length of the labels.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.description import (
    COUNT,
    TABLED,
    Code,
    count_compositions,
)
from ...kernels.partitions.fitting import EDGE, fit_code
from ...kernels.partitions.merges import count_meetings
from ...kernels.partitions.node_moves import State
from ...kernels.tables import KEY_MASK
from .incidences import Incidences, contracted, new_table
from .null import Null

_SAMPLE = 500  # compositions that occur once, which a quick fit of the code looks at
_VARIANCES = np.append(0.0, 4.0 ** np.arange(-6, 2))  # the values of τ² that are tried


class Partition(NamedTuple):
    """Classes, and their score under the best code found."""

    labels: Ints
    n_classes: int
    score: float
    length: float  # the description length of the labels, which the score has paid
    entropy: float  # how finely it divides the hypergraph: see `Description.entropy`
    parameters: Floats | None = None  # log κ, logit b, log α and τ²

    @property
    def log_ratio(self) -> float:
        """The nats that the classes save once they are known."""
        return self.score + self.length

    @property
    def promise(self) -> float:
        """The score; or below 0, minus the share of its description length that it has yet to save.

        There the score alone would favour whatever is nearest to one class.
        """
        return (
            self.score if self.score > 0 else self.score / self.length if self.length else -math.inf
        )

    @property
    def is_weak(self) -> bool:
        """Whether the labels cost so much of what they save that single moves easily get stuck."""
        return self.score < self.length / 3 or self.n_classes == 1


class Description:
    """The hyperedges by composition, for classes numbered without gaps.

    Its code has a spare class at the end, in which merges are tried.
    """

    def __init__(self, data: Incidences, labels: Ints) -> None:
        self.data, self._groups = data, data.groups(labels)
        n_members, sets = np.bincount(labels), contracted(data.slots, self._groups)
        self.n_classes, n_groups = len(n_members), (len(n_members) + 1) * data.n_roles
        volumes = np.bincount(self._groups, data.degrees.ravel(), n_groups)
        keys, table = np.empty(data.n_edges, dtype=np.int64), new_table(data.n_edges)
        counted = volumes[: -data.n_roles].astype(np.int64)
        self.state = State(labels.astype(np.int32), n_members, counted, sets, keys, table)
        by_role = volumes.reshape(-1, data.n_roles)
        shares = (by_role / (by_role.sum(axis=0) + 1e-30)).ravel() + 1e-30
        self.shapes = data.shapes._replace(log_risings=np.empty(len(data.shapes.sizes)))
        self.code = Code(
            np.zeros(4),
            data.step,
            shares,
            np.log(shares),
            by_role.sum(axis=1) / volumes.sum() + 1e-30,
            np.arange(n_groups) // data.n_roles,
            _group_keys(1 << n_groups.bit_length()),
            _log_factorials(int(data.shapes.sizes.max())),
            np.zeros((len(by_role), TABLED)),
            *np.zeros((2, n_groups), dtype=np.int64),
        )
        found = np.empty((4, data.n_edges), dtype=np.int64)
        n_found = count_compositions(sets, self.code.keys, data.tallies, keys, table, found)
        self.rows, self.tallies = found[0, :n_found], found[1, :n_found]
        self.of_edge = found[3]
        self.terms = np.empty(n_found)  # each composition's part of the ratio

    def log_ratio(self, parameters: Floats, n_free: int = 0, tolerance: float = 0.0) -> float:
        """Under the best code that is reached by moving the first `n_free` of `parameters`.

        `self.code` is left at it. With a tolerance, in nats for each hyperedge, it is a quick fit.
        """
        self.code.parameters[:] = parameters
        stride = len(self.rows) // _SAMPLE + 1 if tolerance else 1
        arrays = self.state.sets, self.rows, self.tallies, self.shapes, self.code
        nats = tolerance * self.data.n_edges or 1e-7
        return fit_code(*arrays, n_free, stride, nats, self.terms, np.zeros((8, 3)))

    @functools.cached_property
    def mixing(self) -> Floats:
        """Groups × groups: a member's fellows, as shares, summed over each group's incidences."""
        sizes = self.shapes.sizes[self.shapes.of_edge[self.rows]]
        mixing = np.zeros((len(self.state.volumes),) * 2)
        count_meetings(self.state.sets, self.rows, (self.tallies & COUNT) / (sizes - 1), mixing)
        return mixing

    def entropy(self) -> float:
        """−Σ β log β', where β is a class's share of the incidences, and β' adds its partners'.

        To tell partners apart divides no community, so it makes a level no finer. A partner counts
        from where a class favours it over itself, and in full once that is by 3 to 2.
        """
        n_classes, shares = self.n_classes, self.code.class_shares[:-1]
        mixing = self.mixing.reshape(n_classes, -1, n_classes, self.data.n_roles).sum(axis=(1, 3))
        lifts = mixing / shares + 1e-30
        partners = np.clip(3 - 3 * lifts.diagonal()[:, None] / lifts, 0, 1)
        return float(-shares @ np.log(shares + partners @ shares))

    def best_variance(self) -> float:
        """The τ² under which the residuals are likeliest."""
        if not self.data.step:
            return 0.0
        counts, sums = self.tallies & COUNT, (self.tallies >> 32) * self.data.step
        n_alike, squares = np.bincount(counts), np.bincount(counts, sums**2)
        counts = n_alike.nonzero()[0]
        spreads = 1 + _VARIANCES[:, None] * counts
        gains = _VARIANCES * (squares[counts] / spreads).sum(axis=1)
        return float(_VARIANCES[(gains - np.log(spreads) @ n_alike[counts]).argmax()])


class Scorer:
    """Scores partitions of one hypergraph.

    If `assortative`, α is so large that only the urn and the background are left.
    """

    def __init__(self, data: Incidences, assortative: bool) -> None:
        self.data, self.assortative = data, assortative
        self.one_class = Partition(np.zeros(data.n_nodes, dtype=np.int32), 1, 0.0, 0.0, 0.0)
        self.null = Null(data)

    def fitted(
        self, description: Description, start: Floats | None = None, tolerance: float = 1e-4
    ) -> Partition:
        """The partition under the best code that is found from `start`."""
        if description.n_classes == 1:
            return self.one_class
        start = np.array([0.0, -1.0, math.log(len(description.rows))]) if start is None else start
        kappa, odds, alpha = (min(max(x, -4.0), 4.0) for x in start[:3].tolist())
        alpha = EDGE if self.assortative else min(start[2], math.log(self.data.n_edges) + 4)
        start = np.array([kappa, odds, alpha, description.best_variance()])
        ratio = description.log_ratio(start, 3 - self.assortative, tolerance)
        state, code, rows = description.state, description.code, description.rows
        ratio += self.null.correction(
            state.labels, state.volumes, state.sets, rows, description.of_edge
        )
        length, entropy = description_length(state.n_members), description.entropy()
        labels, n_classes = state.labels.copy(), description.n_classes
        return Partition(labels, n_classes, ratio - length, length, entropy, code.parameters.copy())

    def exact(self, labels: Ints) -> Partition:
        """The partition under its best code, which may lean on the urn or on compositions."""
        description = Description(self.data, labels)
        starts = None, np.array([4.0, 0.0, 0.0]), np.array([-2.0, -2.0, EDGE])
        rough = max((self.fitted(description, x, 1e-5) for x in starts), key=score_of)
        return max(self.fitted(description, rough.parameters, 0.0), rough, key=score_of)


def score_of(partition: Partition) -> float:
    return partition.score


def promise_of(partition: Partition) -> float:
    return partition.promise


def description_length(n_members: Ints) -> float:
    """The nats that say how many nodes each class has, and which, in any order of the classes."""
    n, c = int(n_members.sum()), len(n_members)
    sizes = math.lgamma(n) - math.lgamma(c) - math.lgamma(n - c + 1)
    return math.lgamma(n + 1) - gammaln(n_members + 1).sum() + sizes - math.lgamma(c + 1)


@functools.lru_cache(maxsize=16)
def _group_keys(n_groups: int) -> Ints:
    return np.random.default_rng(0).integers(1, KEY_MASK, n_groups)


@functools.lru_cache(maxsize=4)
def _log_factorials(largest: int) -> Floats:
    return gammaln(np.arange(largest + 1) + 1.0)
