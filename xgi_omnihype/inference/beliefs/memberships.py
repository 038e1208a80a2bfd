"""The posterior of each node's mix of classes, given its label.

A mix has a Dirichlet prior around the mean mix of the node's class. The prior's strength is the
one under which each hyperedge is best predicted from its members' other hyperedges.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...kernels.beliefs.nodes import bound_shares
from ...kernels.beliefs.sweep import FAINT, Nodes
from ...kernels.compiler import Floats, Ints
from .messages import Messages, Mixing, widened
from .network import Network

_BACKGROUND = 0.3  # hyperedges that the prior shares among all classes, by volume
_STRENGTH = 2.0  # hyperedges, at the start
_MOST_SWEEPS = 20
_SETTLED = 2e-3  # nats that a sweep gains for each incidence
_WARM = 2
_CAP = 1.0


class Memberships(NamedTuple):
    """What `memberships` finds."""

    shares: Floats  # N×C
    mixing: Mixing
    strength: float


def memberships(network: Network, labels: Ints, mixing: Mixing, degrees: Floats) -> Memberships:
    """From a first `mixing`. Only a node in no hyperedge may have the label −1.

    Each class stays its own nodes', when they are weighed by `degrees`: see `bound_shares`.
    """
    n_nodes, n_classes = len(labels), mixing.w.shape[1]
    labels = np.where(labels < 0, n_classes, labels).astype(np.int64)
    messages, weights = Messages(network, mixing), network.degrees.sum(axis=1)
    seen = np.flatnonzero(weights)
    messages.totals[seen, labels[seen]] = weights[seen]
    homes = np.tile(np.minimum(labels, n_classes - 1), network.shapes.shape[1])[network.members]
    messages.values[np.arange(len(homes)), homes] = np.repeat(network.weights, network.sizes)

    by_class = scipy.sparse.csr_array((np.ones(n_nodes), (labels, range(n_nodes))))
    by_class.resize(n_classes + 1, n_nodes)
    # A class draws on the classes that share its roles, so that node types stay apart.
    by_role = by_class @ network.degrees + FAINT**2
    background = _rows(_rows(by_role) @ _rows(by_role[:-1].T))
    shares, factors = np.empty((n_nodes, n_classes)), np.zeros(messages.totals.shape)
    strength, before, most = _STRENGTH, -np.inf, _CAP * weights[seen].mean()
    for turn in range(-_WARM, _MOST_SWEEPS + 1):
        means = by_class.multiply(1 / (weights + strength)) @ messages.totals
        fitted = strength * _rows(abs(means[:, :n_classes]) + FAINT * background)
        prior = widened(fitted + _BACKGROUND * background, 1.0)
        sums = np.zeros((3, n_classes + 1))
        bound_shares(messages.totals, prior, labels, degrees, shares, factors, sums)
        gain, before = messages.log_evidence - before, messages.log_evidence
        if turn == _MOST_SWEEPS or (turn > 2 and abs(gain) < _SETTLED * weights.sum()):
            break
        nodes = Nodes(messages.totals, factors, np.empty(0), labels, prior, widened(fitted))
        messages.send(nodes, network.degrees.T @ shares + 0.1, float(turn >= 0))
        if turn > 0:
            step = np.clip(messages.slope / (messages.information + 1), -1, 1)
            strength = min(strength * np.exp(step), most)
    return Memberships(shares, messages.mixing, strength)


def bounded(counts: Floats, labels: Ints, degrees: Floats) -> Floats:
    """N×C: each node's shares of its `counts`, within the bounds of `bound_shares`."""
    shares, prior = np.empty(counts.shape), np.full((counts.shape[1],) * 2, FAINT * counts.mean())
    sums = np.zeros((3, len(prior)))
    bound_shares(counts.copy(), prior, labels, degrees, shares, np.empty(counts.shape), sums)
    return shares


def _rows(matrix: Floats) -> Floats:
    return matrix / matrix.sum(axis=1, keepdims=True)
