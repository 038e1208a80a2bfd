"""The nats that a partition saves against one class. `kernels.description` has the formula."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.special import digamma, entr, gammaln

from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.description import Code, code_kinds, count_kinds
from ...kernels.partitions.incidences import Multisets
from ...kernels.partitions.node_moves import State
from ...kernels.tables import KEY_MASK
from .hypergraph import Hypergraph, compact, contracted, crossed, new_table, some_rows, transposed

_EDGE = 18.0  # of log κ, logit b and log α: past it the code no longer changes
_SAMPLE = 2000  # rare kinds that a quick fit of the code looks at


class Partition(NamedTuple):
    """Classes, and their score under the best code found."""

    labels: Ints
    score: float
    naming: float  # the nats that the score paid to name the classes
    parameters: Floats  # log κ, logit b and log α
    n_classes: int
    entropy: float  # of the classes' shares of the incidences
    patch_entropy: float = 0.0  # the same, with a class in each component apart; 0 if not patchy

    @property
    def is_patchy(self) -> bool:
        """Whether the classes are assortative, and in effect more than a node has hyperedges."""
        return self.patch_entropy > 0

    @property
    def saved(self) -> float:
        """The nats that the classes save once they are known."""
        return self.score + self.naming


class Description:
    """The hyperedges by kind, for classes numbered without gaps.

    If `assortative`, α is so large that only the urn and the background are left.
    """

    def __init__(self, graph: Hypergraph, labels: Ints, assortative: bool) -> None:
        self.graph, self.assortative = graph, assortative
        n_edges, sets = len(graph.weights), contracted(graph.sets, labels)
        volumes = np.bincount(labels, graph.degrees).astype(np.int64)
        keys, table = np.empty(n_edges, dtype=np.int64), new_table(n_edges)
        self.state = State(labels.copy(), np.bincount(labels), volumes, sets, keys, table)
        self.shares = volumes / volumes.sum()
        self.class_keys = _class_keys(1 << len(volumes).bit_length())
        log_factorials = gammaln(np.arange(graph.sets.width[-1] + 1) + 1.0)
        self._tables = self.shares, np.log(self.shares), self.class_keys, log_factorials
        examples, counts = np.empty((2, n_edges), dtype=np.int64)
        n_kinds = count_kinds(sets, self.class_keys, keys, table, examples, counts)
        self.examples, self.counts = examples[:n_kinds], counts[:n_kinds]
        self.kinds = some_rows(sets, self.examples)

    def code(self, parameters: Floats) -> Code:
        """The code of these parameters."""
        log_kappa, log_odds, log_alpha = parameters.tolist()
        return Code(math.exp(log_kappa), 1 / (1 + math.exp(-log_odds)), log_alpha, *self._tables)

    def terms(self, parameters: Floats) -> Floats:
        """Each kind's part of the score."""
        terms, weights = np.empty(len(self.counts)), np.ones(len(self.counts))
        code_kinds(self.kinds, self.counts, weights, self.code(parameters), terms, np.zeros(3))
        return terms

    def score(self, parameters: Floats) -> float:
        """The nats saved under the code of these parameters."""
        saved = self.terms(parameters).sum() - self._normaliser(parameters[2])[0]
        return float(saved - naming_length(self.state.n_members))

    def fitted(self, start: Floats | None = None, tolerance: float = 0.0) -> Partition:
        """The partition under its best code, to `tolerance` nats for each hyperedge.

        With a tolerance, the code is fitted to a sample of the rare kinds. The score is exact.
        """
        labels, n_kinds = self.state.labels.copy(), len(self.counts)
        if start is None:
            start = np.array([0.0, -1.0, math.log(n_kinds)])
        if len(self.shares) == 1:
            return Partition(labels, 0.0, 0.0, start, 1, 0.0)
        kinds, counts, weights = self._sample(_SAMPLE if tolerance else n_kinds)
        terms = np.empty(len(counts))

        def objective(parameters: Floats) -> tuple[float, Floats]:
            slopes = np.zeros(3)
            code_kinds(kinds, counts, weights, self.code(parameters), terms, slopes)
            value, slope = self._normaliser(parameters[2])
            slopes[2] = 0.0 if self.assortative else slopes[2] - slope
            return float(terms @ weights) - value, slopes

        start = np.clip(start, -4, [4, 4, math.log(len(self.graph.weights)) + 4])
        start[2] = _EDGE if self.assortative else start[2]
        best = _maximised(objective, start, tolerance * len(self.graph.weights) or 1e-7)
        entropy = float(entr(self.shares).sum())
        naming = naming_length(self.state.n_members)
        degrees, patches = self.graph.degrees, 0.0
        if entropy > math.log1p(degrees.mean()) and self._cohesion() > 0.5:
            volumes = np.bincount(crossed(labels, self.graph.components), degrees)
            patches = float(entr(volumes / degrees.sum()).sum())
        return Partition(labels, self.score(best), naming, best, len(self.shares), entropy, patches)

    def company(self) -> Floats:
        """C×C: the classes of a member's fellows, summed over each class's incidences."""
        places = transposed(self.kinds, len(self.shares))
        arrays = places.repeats.astype(float), places.rows, places.first[:-1]
        by_class = scipy.sparse.csr_array(arrays, (len(self.shares), len(self.counts)))
        weights = self.counts / (self.graph.sets.width[self.examples] - 1)
        pairs = ((by_class * weights) @ by_class.T).toarray() - np.diag(by_class @ weights)
        return np.maximum(pairs, 0)

    def _cohesion(self) -> float:
        """The chance that a hyperedge's two random members are of one class."""
        sets, sizes = self.state.sets, self.graph.sets.width
        pairs = np.add.reduceat(sets.repeats**2, sets.first) - sizes
        return float(np.mean(pairs / sizes / (sizes - 1)))

    def _sample(self, size: int) -> tuple[Multisets, Ints, Floats]:
        """Every repeated kind, and evenly spaced ones of the rest, weighted to stand for all."""
        once = np.flatnonzero(self.counts == 1)
        weights = np.ones(len(self.counts))
        if len(once) > size:
            weights[once] = 0.0
            weights[once[(2 * np.arange(size) + 1) * len(once) // (2 * size)]] = len(once) / size
        rows = np.flatnonzero(weights)
        return some_rows(self.kinds, rows), self.counts[rows], weights[rows]

    def _normaliser(self, log_alpha: float) -> tuple[float, float]:
        """Σ_d log Γ(α + n_d) − log Γ(α), and its slope in log α."""
        alpha, n = math.exp(log_alpha), self.graph.by_size
        value = (gammaln(alpha + n) - math.lgamma(alpha)).sum()
        return value, alpha * (digamma(alpha + n) - digamma(alpha)).sum()


def best_description(graph: Hypergraph, labels: Ints, assortative: bool) -> Partition:
    """The partition under its best code, which may lean on the urn or on repeated kinds."""
    description = Description(graph, compact(labels), assortative)
    starts = None, np.array([4.0, 0.0, 0.0]), np.array([-2.0, -2.0, _EDGE])
    rough = max((description.fitted(start, 1e-5) for start in starts), key=lambda p: p.score)
    return max(description.fitted(rough.parameters), rough, key=lambda p: p.score)


def naming_length(n_members: Ints) -> float:
    """The nats that say how many nodes each class has, and which, in any order of the classes."""
    n, c = int(n_members.sum()), len(n_members)
    sizes = math.lgamma(n) - math.lgamma(c) - math.lgamma(n - c + 1)
    return math.lgamma(n + 1) - gammaln(n_members + 1).sum() + sizes - math.lgamma(c + 1)


@functools.lru_cache(maxsize=16)
def _class_keys(n_classes: int) -> Ints:
    return np.random.default_rng(0).integers(1, KEY_MASK, n_classes)


def _maximised(
    objective: Callable[[Floats], tuple[float, Floats]], point: Floats, tolerance: float
) -> Floats:
    """BFGS. On three parameters SciPy's overhead would be most of a small hypergraph's fit."""
    value, slopes = objective(point)
    inverse, small = np.eye(3) / (abs(slopes).max() or 1.0), 0
    for _ in range(200):
        direction = inverse @ slopes
        direction /= max(abs(direction).max() / 3, 1.0)
        for _ in range(12):
            trial = np.minimum(np.maximum(point + direction, -_EDGE), _EDGE)
            new_value, new_slopes = objective(trial)
            if new_value >= value:
                break
            direction /= 3
        else:
            break
        step, change = trial - point, slopes - new_slopes
        small = small + 1 if new_value - value <= tolerance else 0
        point, value, slopes = trial, new_value, new_slopes
        if small == 2:
            break
        if (curvature := step @ change) > 0:
            turn = np.eye(3) - np.outer(step, change) / curvature
            inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
        else:
            inverse *= 3
    return point
