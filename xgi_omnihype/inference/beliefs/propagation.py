"""Belief propagation: the posterior of each node's class, where a node has one."""

import numpy as np

from ...kernels.beliefs.nodes import update_beliefs
from ...kernels.beliefs.sweep import Nodes
from ...kernels.compiler import Floats, Ints
from .messages import Messages, Mixing, widened
from .network import Network

NEVER = -1e4  # the logarithm that rules a class out
DOUBT = 0.1  # of a start, spread over all classes
MOST_SWEEPS = 40
STILL = 1e-3  # the mean change of a node's beliefs at which they have settled

_STEP = 0.5  # of the way that a message moves in one sweep
_OWN = 0.7  # of a class's loose community, at the start
_FEWEST_PAIRS = 10


class Propagation(Messages):
    """Messages that start from `beliefs` (N×C), and from a `mixing` or else one fitted to them.

    `power` (N) tempers each node's messages. `elsewhere` (R×C) adds to the classes' volumes.
    """

    def __init__(
        self,
        network: Network,
        beliefs: Floats,
        mixing: Mixing | None = None,
        elsewhere: Floats | float = 0.0,
    ) -> None:
        n_nodes, n_classes = beliefs.shape
        self.beliefs = (1 - DOUBT) * beliefs + DOUBT / n_classes
        self.power, self.evidence = np.ones(n_nodes), np.zeros(beliefs.shape)
        self._volumes = network.degrees.T @ self.beliefs + elsewhere
        self._volumes += network.degrees.mean() / n_classes
        self._is_first = True
        first = mixing.on(network.shapes) if mixing else _first_mixing(network, self)
        super().__init__(network, first)
        for _ in range(0 if mixing else 2):
            self._send(np.log(self.beliefs), 0 * self.power, 0.0, learn=True)

    @property
    def volumes(self) -> Floats:
        """R×C: the classes' shares of each role's incidences."""
        return self._volumes / self._volumes.sum(axis=1, keepdims=True)

    def sweep(self, log_prior: Floats, learn: bool = True) -> Floats:
        """N×C: the log-likelihood of each node's hyperedges, up to a constant for each node.

        `log_prior` (N×C) is all that is known of the nodes apart from these hyperedges.
        """
        if self._is_first:
            self._send(np.log(self.beliefs), 0 * self.power, 1.0, learn)
        else:
            self._send(log_prior + self.evidence, self.power, _STEP, learn)
        self._is_first = False
        return self.update(log_prior)

    def update(self, log_prior: Floats) -> Floats:
        """The same from the messages as they are, for a new prior or power. It sets `beliefs`."""
        self.beliefs, self.evidence = self.beliefs.copy(), np.empty(self.beliefs.shape)
        log_prior = np.ascontiguousarray(np.broadcast_to(log_prior, self.beliefs.shape), float)
        given = self.totals, log_prior.copy(), self.power, self.network.degrees
        update_beliefs(*given, self._volumes, self.beliefs, self.evidence)
        self.evidence -= self.evidence.max(axis=1, keepdims=True)
        return self.evidence

    def _send(self, logs: Floats, power: Floats, step: float, learn: bool) -> None:
        unused = np.empty(0, dtype=np.int64), np.empty((0, 0))
        nodes = Nodes(self.totals, widened(logs, -np.inf), power, *unused)
        self.send(nodes, self._volumes, step, learn)
        if learn:  # the last community stays the background, which draws classes by volume
            self.mixing.w[:, :, -1] = self.volumes


def propagated(
    network: Network,
    log_prior: Floats,
    mixing: Mixing | None = None,
    elsewhere: Floats | float = 0.0,
) -> Floats:
    """N×C: the beliefs under a fixed prior. The mixing is learnt, unless it is given."""
    propagation = Propagation(network, softmax(log_prior), mixing, elsewhere)
    for _ in range(MOST_SWEEPS):
        before = propagation.beliefs
        propagation.sweep(log_prior, learn=mixing is None)
        if abs(propagation.beliefs - before).sum(axis=1).mean() < STILL:
            break
    return propagation.beliefs


def _first_mixing(network: Network, start: Propagation) -> Mixing:
    """A loose community for each class, one for each pair that meets most, and the background."""
    volumes, (n_roles, n_classes) = start.volumes, start.volumes.shape
    by_role = np.kron(np.eye(n_roles), start.beliefs)
    members, weights = network.incidences(with_roles=True), network.weights / (network.sizes - 1)
    around = members.T @ (weights[:, None] * (members @ by_role))
    met = by_role.T @ (around - (members.T @ weights)[:, None] * by_role)
    met = met.reshape(n_roles, n_classes, n_roles, n_classes)
    expected = met.sum(axis=1, keepdims=True) * met.sum(axis=3, keepdims=True)
    expected /= met.sum(axis=(1, 3), keepdims=True) + 1e-9
    excess = (met - expected) / np.sqrt(abs(expected) + 1e-9)
    r, a, s, b = np.indices(met.shape).reshape(4, -1)
    pairs = np.flatnonzero((r * n_classes + a < s * n_classes + b) & (a != b))
    top = pairs[np.argsort(-excess.flat[pairs], kind="stable")[: max(n_classes, _FEWEST_PAIRS)]]
    w = np.tile(DOUBT * volumes[:, :, None], len(top))
    for role, c in (r, a), (s, b):
        w[role[top], c[top], range(len(top))] += 1.0
    loose = _OWN * np.eye(n_classes) + (1 - _OWN) * volumes[:, :, None]
    w = np.dstack([loose, w / w.sum(axis=1, keepdims=True), volumes])
    shares = np.concatenate(
        [*[volumes.mean(axis=0)] * 2, np.ones(len(top)) / max(len(top), 1), [1]]
    )
    return Mixing(w, np.tile(shares / shares.sum(), (len(network.shapes), 1)), network.shapes)


def whole(labels: Ints, n_classes: int) -> Floats:
    """Certain beliefs, and even ones for the label −1."""
    return np.where(labels[:, None] >= 0, labels[:, None] == np.arange(n_classes), 1 / n_classes)


def softmax(logs: Floats) -> Floats:
    """Probabilities along the last axis, from their logarithms up to a constant."""
    found = np.exp(logs - logs.max(axis=-1, keepdims=True))
    found /= found.sum(axis=-1, keepdims=True)
    return found
