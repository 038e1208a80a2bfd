"""The posterior of each node's mix of classes, given its label.

A mix has a Dirichlet prior around the mean mix of the node's class. A hyperedge is shared out
by what its members' other hyperedges show, so one rule serves sparse and dense hypergraphs.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...kernels.beliefs.nodes import bound_shares
from ...kernels.beliefs.sweep import FAINT, Nodes
from ...kernels.compiler import Floats, Ints
from .messages import Messages, Mixing, widened
from .network import Network

BACKGROUND = 0.3  # hyperedges that the prior shares among all classes, by volume
_STRENGTH = 2.0  # and that it shares as the node's class does
_MOST_SWEEPS = 20
_SETTLED = 1e-3  # nats that a sweep gains for each incidence; a gain that grows is leaving a saddle
_WARM = 2  # sweeps that only fit the mixing


class Memberships(NamedTuple):
    """What `memberships` finds."""

    labels: Ints
    degrees: Floats
    shares: Floats  # N×C
    mixing: Mixing


def memberships(network: Network, labels: Ints, mixing: Mixing, degrees: Floats) -> Memberships:
    """From a first `mixing`. Only a node in no hyperedge may have the label −1.

    Each class stays its own nodes', when they are weighed by `degrees`: see `bound_shares`.
    """
    n_nodes, n_classes = len(labels), mixing.w.shape[1]
    given, labels = labels, np.where(labels < 0, n_classes, labels).astype(np.int64)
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
    firsts = network.sizes.cumsum() - network.sizes
    is_mixed = np.minimum.reduceat(homes, firsts) < np.maximum.reduceat(homes, firsts)
    # It cannot hold more incidences than the hyperedges of several classes have.
    background *= min(BACKGROUND, ((network.weights * network.sizes) @ is_mixed + 0.5) / len(seen))
    shares, factors = np.empty((n_nodes, n_classes)), np.zeros(messages.totals.shape)
    trace, by_class = [0.0], by_class.multiply(1 / (weights + _STRENGTH)).tocsr()
    for turn in range(-_WARM, _MOST_SWEEPS + 1):
        means = _rows(abs(by_class @ messages.totals)[:, :n_classes] + FAINT * background)
        prior = widened(_STRENGTH * means + background, 1.0)
        sums = np.zeros((3, n_classes + 1))
        bound_shares(messages.totals, prior, labels, degrees, shares, factors, sums)
        gains = abs(np.diff(trace := [*trace, messages.log_evidence / weights.sum()]))
        if turn == _MOST_SWEEPS or (turn > 2 and gains[-1] <= min(_SETTLED, gains[-2])):
            break
        nodes = Nodes(messages.totals, factors, np.empty(0), labels, prior)
        messages.send(nodes, network.degrees.T @ shares + 0.1, float(turn >= 0))
    return Memberships(given, degrees, shares, messages.mixing)


def bounded(counts: Floats, labels: Ints, degrees: Floats) -> Floats:
    """N×C: each node's shares of its `counts`, within the bounds of `bound_shares`."""
    shares, prior = np.empty(counts.shape), np.full((counts.shape[1],) * 2, 1e-300)
    sums, labels = np.zeros((3, len(prior))), np.maximum(labels, 0).astype(np.int64)
    bound_shares(counts.copy(), prior, labels, degrees, shares, np.empty(counts.shape), sums)
    return shares


def _rows(matrix: Floats) -> Floats:
    return matrix / matrix.sum(axis=1, keepdims=True)
