"""Beliefs, the mixing of classes and the weights of the evidence, each learnt from the others."""

import numpy as np

from ...kernels.compiler import Floats
from .evidence import Evidence
from .likelihoods import left_out
from .network import intraclass_correlation
from .propagation import DOUBT, MOST_SWEEPS, STILL, Propagation, softmax
from .weights import best_weights, log_total

TRIAL = 12  # sweeps that show where a start leads

_FOLDS = 4
_FLOORS = np.array([0.02, 0.2])  # spread over all classes, in a belief and in a nearness
_STEADY = 0.05  # of the classes' prior stays even, lest weak evidence let one class take all


class Posterior:
    """One run from a start. `beliefs` are C×N, and `score` compares runs on the same evidence.

    Each source of evidence has a power: `trust` for the hyperedges, `near` for the nearness to
    known nodes, and `powers` for the attributes, whose log-likelihood is `by_attributes`.
    """

    def __init__(self, evidence: Evidence, start: Floats) -> None:
        self._evidence, n_classes = evidence, evidence.n_classes
        self.beliefs = softmax(np.log(start + 1e-9).T + evidence.clamps.T).T
        self._propagation = Propagation(evidence.network, self.beliefs.T)
        self._log_prior = evidence.clamps
        self._near = np.log(evidence.nearness + DOUBT / n_classes)
        self.trust, self.near, self.powers = 1.0, 0.1, np.full(len(evidence.features), 0.3)
        self.by_attributes = np.zeros(start.shape) if evidence.fixed is None else evidence.fixed
        self.score = self.gain = 0.0  # `gain` is the nats that the attributes predict
        self.n_sweeps, self.is_still = 0, False

    def settle(self, n_sweeps: int = MOST_SWEEPS) -> "Posterior":
        """Go on until the beliefs are still, or have had `n_sweeps` in all."""
        propagation = self._propagation
        while self.n_sweeps < n_sweeps and not self.is_still:
            before, self.n_sweeps = self.beliefs, self.n_sweeps + 1
            self._reweigh(propagation.sweep(self._log_prior.T).T / self.trust)
            propagation.power[:] = self.trust
            propagation.update(self._log_prior.T)
            self.beliefs = np.ascontiguousarray(propagation.beliefs.T)
            change = abs(self.beliefs - before).sum(axis=0).mean()
            self.is_still = change < STILL and self.n_sweeps > 1  # the first scores a doubted start
        return self

    def tempered(self) -> Floats:
        """The beliefs if a node's hyperedges count for as many as are independent."""
        network, propagation = self._evidence.network, self._propagation
        rho = intraclass_correlation(network, propagation.beliefs)
        power = 1 / (1 + rho * np.maximum(network.degrees.sum(axis=1, keepdims=True) - 1, 0))
        return softmax(self._log_prior.T + power * propagation.evidence).T

    def calibrated(self) -> Floats:
        """The beliefs, pooled with the nearness as hidden labels show that they should be.

        A known label returns to its node along the loops of the hypergraph, so only a run without
        it is a fair test. Each fold of the known nodes has such a run, and the runs are averaged.
        """
        evidence, known, n_classes = self._evidence, self._evidence.known, len(self.beliefs)
        sizes = np.bincount(known[evidence.is_known], minlength=n_classes)
        rows = np.flatnonzero(evidence.is_known & (sizes[known] > 1))
        if len(rows) < _FOLDS or not sizes.all():
            return self.tempered()
        rows = rows[np.argsort(known[rows], kind="stable")]
        mean, hidden = self.beliefs / 2, self.beliefs.copy()
        for fold in (rows[start::_FOLDS] for start in range(_FOLDS)):
            part, start = evidence.without(fold, self.by_attributes), self.beliefs.copy()
            start[:, fold] = 1 / n_classes
            if evidence.sizes is not None:
                start = part.nearness * softmax(self.by_attributes.T).T
            beliefs = Posterior(part, start).settle(TRIAL).beliefs
            hidden[:, fold], mean = beliefs[:, fold], mean + beliefs / (2 * _FOLDS)
        floors, usual = _FLOORS[:, None, None] / n_classes, np.array([1.0, 0.5])
        sources = np.log(np.array([hidden, evidence.nearness])[:, :, rows] + floors)
        weights = best_weights(sources, 0 * floors[0], evidence.clamps[:, rows], usual, usual)[0]
        logs = np.tensordot(weights, np.log(np.array([mean, evidence.nearness]) + floors), 1)
        return softmax((logs + evidence.clamps).T).T

    def _reweigh(self, by_edges: Floats) -> None:
        evidence, is_known = self._evidence, self._evidence.is_known
        has_evidence = evidence.described | evidence.network.degrees.any(axis=1)
        sizes = self.beliefs @ (has_evidence & ~is_known) + 1
        prior = np.log((1 - _STEADY) * sizes / sizes.sum() + _STEADY / len(sizes))[:, None]
        if evidence.features:
            sources = np.array([left_out(x, self.beliefs) for x in evidence.features])
            others = self.trust * by_edges + self.near * self._near
            targets, usual = evidence.clamps + others * ~is_known, np.ones(len(sources))
            self.powers, self.gain = best_weights(sources, prior, targets, self.powers, usual)
            self.by_attributes = np.tensordot(self.powers, sources, 1)
        if is_known.any():
            # Known nodes need not be a fair sample, so they are judged by their own class sizes.
            base = np.log(np.bincount(evidence.known[is_known], minlength=len(prior)) + 0.5)
            sources = np.array([by_edges, self._near, self.by_attributes])[:, :, is_known]
            start, usual = np.array([self.trust, self.near, 1.0]), np.array([1.0, 0.3, 1.0])
            clamps = evidence.clamps[:, is_known]
            found, self.score = best_weights(sources, base[:, None], clamps, start, usual)
            self.trust, self.near = min(float(found[0]), 1.0), float(found[1])
        else:
            given = evidence.clamps + prior + self.by_attributes
            by_edges = by_edges - (by_edges + evidence.clamps).max(axis=0)
            self.score = self._propagation.log_evidence + log_total(given + by_edges)
            self.score -= log_total(given)
        if evidence.sizes is not None and not evidence.described.any():
            prior = np.where(has_evidence, prior, np.log(evidence.sizes)[:, None])
        self._log_prior = evidence.clamps + prior + self.by_attributes + self.near * self._near
