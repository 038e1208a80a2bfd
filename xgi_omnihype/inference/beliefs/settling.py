"""Beliefs, the mixing of classes and the weights of the evidence, each learnt from the others."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Bools, Floats, Ints
from .features import Features
from .likelihoods import is_present, left_out
from .links import Links, Tensors, class_sizes
from .old_propagation import Messages, Mixing, Network, balanced, refitted, softmax
from .weights import best_weights, log_total

NEVER = -1e4  # the logarithm that rules a class out

MOST_SWEEPS = 40
_STEP = 0.5  # of the way that a message moves in one sweep
_STILL = 1e-3  # the mean change of a node's beliefs at which they have settled
_DOUBT = 0.1  # of a start, spread over all classes
_OWN = 0.7  # of a class's loose community, at the start
_ASSORTATIVE = 0.5  # how much nearer than chance known nodes must be to their own class
_STEADY = 0.05  # of the classes' prior stays even, lest weak evidence let one class take all
_FEWEST_PAIRS = 10


@dataclasses.dataclass
class Evidence:
    """All that is known of N nodes, for C classes."""

    tensors: Tensors
    n_classes: int
    known: Ints  # each node's class, or −1
    features: list[Features]
    fixed: Floats | None = None  # C×N: the attributes' evidence, where it is no longer learnt

    def __post_init__(self) -> None:
        n_nodes, self.is_known = len(self.known), self.known >= 0
        self.links = Links(self.tensors, n_nodes)
        self.described: Bools = np.zeros(n_nodes, dtype=bool)
        for features in self.features:
            self.described |= is_present(features)
        if self.fixed is not None:
            self.described |= self.fixed.any(axis=0)
        self.clamps = np.where(self.is_known & (np.c_[: self.n_classes] != self.known), NEVER, 0.0)
        self.nearness = np.full(self.clamps.shape, 1 / self.n_classes)
        self.sizes: Floats | None = None  # the classes' shares, where spreading can tell them
        tensors = self.tensors
        if (self.links.degrees[self.is_known] > 0).any():
            spread = self.links.nearness(self.known, self.n_classes)
            self.nearness = spread / spread.sum(axis=0)
            if len(set(self.known[self.is_known].tolist())) == self.n_classes:
                # Nothing says which name goes with a component that has no label or attribute.
                reached = self.links.reached(self.is_known | self.described)
                tensors = [(members, w * reached[members[:, 0]]) for members, w in tensors]
                own = self.nearness[self.known[self.is_known], self.is_known]
                if own.mean() > (1 + _ASSORTATIVE) / self.n_classes:
                    self.sizes = class_sizes(spread, self.known)
        self.network = Network(tensors, n_nodes, self.n_classes)


class Weights(NamedTuple):
    """The powers of the sources of evidence."""

    hyperedges: float
    nearness: float
    attributes: Floats


class Beliefs:
    """One run from a start (C×N). `score` compares runs on the same evidence."""

    def __init__(self, evidence: Evidence, start: Floats) -> None:
        self._evidence, n_classes, network = evidence, evidence.n_classes, evidence.network
        self._messages = Messages(network)
        self._logs = np.log((1 - _DOUBT) * start + _DOUBT / n_classes) + evidence.clamps
        self.beliefs = softmax(self._logs)
        self._volumes = self.beliefs @ network.degrees + network.degrees.mean() / n_classes
        self._volumes /= self._volumes.sum()
        self._near = np.log(evidence.nearness + _DOUBT / n_classes)
        self.weights = Weights(1.0, 0.1, np.full(len(evidence.features), 0.3))
        self.said = np.zeros(start.shape) if evidence.fixed is None else evidence.fixed
        self.score = self.gain = 0.0  # `gain` is the nats that the attributes predict
        self.n_sweeps, self.is_still = 0, False
        self.mixing = _first_mixing(evidence, self.beliefs, self._volumes)
        for _ in range(2):
            self._sweep(step=0.0)

    def settle(self, n_sweeps: int = MOST_SWEEPS) -> "Beliefs":
        """Go on until the beliefs are still, or have had `n_sweeps` in all."""
        while self.n_sweeps < n_sweeps and not self.is_still:
            before, self.n_sweeps = self.beliefs, self.n_sweeps + 1
            self._update(self._sweep(_STEP if self.n_sweeps > 1 else 1.0))
            self.is_still = abs(self.beliefs - before).sum(axis=0).mean() < _STILL
        return self

    def _sweep(self, step: float) -> float:
        network = self._evidence.network
        echo = np.full(network.n_nodes, self.weights.hyperedges if self.n_sweeps > 1 else 0.0)
        tally = self._messages.sweep(self._logs, echo, self._volumes, self.mixing, step)
        self.mixing = refitted(self.mixing, tally, network.sizes, self._volumes)
        return tally.log_evidence

    def _update(self, log_evidence: float) -> None:
        evidence, degrees = self._evidence, self._evidence.network.degrees
        is_known, (trust, near, powers) = evidence.is_known, self.weights
        is_heard_of = evidence.described | (degrees > 0)
        sizes = self.beliefs @ (is_heard_of & ~is_known) + 1
        prior = np.log((1 - _STEADY) * sizes / sizes.sum() + _STEADY / len(sizes))[:, None]
        heard = self._messages.heard - np.log(self._volumes)[:, None] * degrees
        if evidence.features:
            sources = np.array([left_out(x, self.beliefs) for x in evidence.features])
            targets = np.where(is_known, evidence.clamps, trust * heard + near * self._near)
            powers, self.gain = best_weights(sources, prior, targets, powers, np.ones(len(powers)))
            self.said = np.tensordot(powers, sources, 1)
        if is_known.any():
            # Known nodes need not be a fair sample, so they are judged by their own class sizes.
            base = np.log(np.bincount(evidence.known[is_known], minlength=len(prior)) + 0.5)
            sources = np.array([heard, self._near, self.said])[:, :, is_known]
            start, usual = np.array([trust, near, 1.0]), np.array([1.0, 0.3, 1.0])
            clamps = evidence.clamps[:, is_known]
            found, self.score = best_weights(sources, base[:, None], clamps, start, usual)
            trust, near = min(float(found[0]), 1.0), float(found[1])
        else:
            given = prior + self.said
            self.score = log_evidence + log_total(given + heard) - log_total(given)
        self.weights = Weights(trust, near, powers)
        if evidence.sizes is not None and not evidence.described.any():
            prior = np.where(is_heard_of, prior, np.log(evidence.sizes)[:, None])
        logs = (
            evidence.clamps + prior + self.said + near * self._near + trust * self._messages.heard
        )
        self._volumes = balanced(logs, trust * degrees, degrees, self._volumes)
        self._logs = logs - np.log(self._volumes)[:, None] * (trust * degrees)
        self.beliefs = softmax(self._logs)


def _first_mixing(evidence: Evidence, beliefs: Floats, volumes: Floats) -> Mixing:
    """A loose community for each class, one for each pair that meets most, and the background."""
    n_classes, identity = len(volumes), np.eye(len(volumes))
    met = beliefs @ evidence.links.summed(beliefs.T)
    expected = np.outer(met.sum(axis=0), met.sum(axis=0)) / met.sum()
    a, b = np.triu_indices(n_classes, 1)
    excess = (met - expected)[a, b] / np.sqrt(expected[a, b] + 1e-9)
    top = np.argsort(-excess, kind="stable")[: max(n_classes, _FEWEST_PAIRS)]
    loose = _OWN * identity + (1 - _OWN) * volumes[:, None]
    pairs = (1 - _DOUBT) * (identity[:, a[top]] + identity[:, b[top]]) / 2 + _DOUBT / n_classes
    shares = np.concatenate([volumes, volumes, np.full(len(top), 1 / len(top)), [1.0]]) / 4
    shares = np.tile(shares[:, None], len(evidence.network.sizes))
    typed = 0.25 if evidence.network.may_have_types else 0.0
    return Mixing(np.column_stack([loose, pairs, volumes]), shares, typed)
