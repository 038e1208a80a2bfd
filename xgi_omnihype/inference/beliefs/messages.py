"""Messages from hyperedges to their members, and the mixing of classes that they are sent under.

Given its members' classes z, with shares β of each role's incidences, a hyperedge is

    Σ_c π_c Π_i [z_i = c] / β_c  +  [z is mixed] Σ_k a_k Π_i w_{z_i k} / β_{z_i}

times as likely as degrees alone would make it, where a_k = π_k / (1 − Σ_c Π_i w_ck), and π is by
shape. That is the omni model. A message leaves out the part that its hyperedge has in each member,
so no hyperedge vouches for itself.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.beliefs.sweep import BATCH, Factors, Nodes, Sums, sweep
from ...kernels.compiler import Floats, Ints
from ...kernels.em.engine import Parameters
from ...kernels.simd import padded
from ...support.limits import require_memory
from ...support.parallel import check_stop
from .network import Network

BORROWED = 10.0  # hyperedges' worth of the other shapes' communities that each shape starts from
_SLICE = 2e7  # entries of messages in one call of the kernel; Ctrl-C is seen between calls


class Mixing(NamedTuple):
    """How classes meet: in C pure communities, and in M mixed ones."""

    w: Floats  # R×C×M: the mixed communities
    shares: Floats  # S×(C+M): π
    shapes: Ints  # S×R
    omni: bool = True  # whether a mixed community leaves out the hyperedges of one class

    def on(self, shapes: Ints) -> "Mixing":
        """The same for other shapes, each with the shares of the nearest."""
        nearest = [abs(self.shapes - shape).sum(axis=1).argmin() for shape in shapes]
        return self._replace(shares=self.shares[nearest], shapes=shapes)

    def alike(self) -> Floats:
        """S×C×M: the chance that a mixed community draws one class alone, if that is left out."""
        n_roles, n_classes, n_mixed = self.w.shape
        logs = self.shapes @ np.log(self.w + 1e-300).reshape(n_roles, -1)
        found = np.exp(logs).reshape(len(logs), n_classes, n_mixed)
        return found * (self.omni and n_classes > 1)


def mixing_of(point: Parameters, shapes: Ints, omni: bool = True) -> Mixing:
    """The communities of a point of EM."""
    n_classes, activity = point.shape[0], point.role_activity
    w = point.role_w[:, :, n_classes:] * (activity.T @ point.theta)[:, :, None] + 1e-300
    shares = point.counts / (point.counts.sum(axis=1, keepdims=True) + 1e-300)
    return Mixing(w / w.sum(axis=1, keepdims=True), shares, shapes, omni)


class Messages:
    """Each hyperedge's message to each member (`values`), and each node's sum (`totals`).

    After a sweep, `log_evidence` is the nats that the cavities gain over one class.
    """

    def __init__(self, network: Network, mixing: Mixing) -> None:
        self.network, self.mixing = network, mixing
        n_classes, n_incidences = mixing.w.shape[1], len(network.members)
        require_memory(
            n_classes * (4 * n_incidences + 64 * network.n_nodes),
            f"Weighing {n_classes:,} classes for each of {n_incidences:,} incidences",
            "Use fewer classes, or leave out large hyperedges with max_size.",
        )
        self.values = np.zeros((n_incidences, padded(n_classes)), dtype=np.float32)
        self.totals = np.zeros((network.n_nodes, padded(n_classes)))
        self.log_evidence = 0.0

    def send(self, nodes: Nodes, volumes: Floats, step: float, learn: bool = True) -> None:
        """Move each message by `step`; with `learn`, the mixing takes a step of EM too."""
        network, (w, shares, shapes, _), width = self.network, self.mixing, self.totals.shape[1]
        (n_roles, n_classes, n_mixed), alike = w.shape, self.mixing.alike()
        pure, mixed, extra = slice(n_classes), slice(width, width + n_mixed), padded(n_mixed or 1)
        kept = 1 - alike.sum(axis=1)
        signed, wide = np.zeros((len(shapes), width + extra)), np.zeros((n_roles, width, extra))
        signed[:, mixed], wide[:, pure, :n_mixed] = shares[:, n_classes:] / kept, w
        left_out = alike * signed[:, None, mixed]
        signed[:, pure] = shares[:, pure] - left_out.sum(axis=2)
        beta = widened(volumes / volumes.sum(axis=1, keepdims=True), 1.0)
        factors = Factors(1 / beta, np.log(beta), wide, wide.swapaxes(1, 2).copy(), signed)
        rows = np.zeros((2, max(BATCH, shapes.sum(axis=1).max()) + 2, width + extra))
        slopes = np.zeros((n_roles, extra, width)), np.zeros(signed.shape)
        sums = Sums(*slopes, np.zeros(1), rows[:, :-2].copy(), rows[0, -2:])
        arrays = shapes, network.first_edge, network.first_member, network.members, network.weights
        n_edges = len(network.weights)
        stride = int(_SLICE * n_edges / self.values.size) + 1
        for first in range(0, n_edges, stride):
            check_stop()
            last = min(first + stride, n_edges)
            sweep(*arrays, nodes, factors, self.values, step, sums, first, last)
        self.log_evidence = sums.values[0]
        if not learn:
            return
        rejected = left_out * sums.by_shape[:, pure, None]
        counts = np.maximum(signed[:, mixed] * sums.by_shape[:, mixed] - rejected.sum(axis=1), 0)
        # Each hyperedge that a mixed community kept stands for those that it drew and left out.
        unseen = alike * (counts / kept)[:, None] - rejected
        drawn = w * sums.by_class[:, :n_mixed, pure].swapaxes(1, 2)
        w = np.maximum(drawn + np.tensordot(shapes.T, unseen, 1), 0)
        w += (beta[:, pure, None] + 1 / n_classes) / 2
        counts = np.hstack([shares[:, pure] * sums.by_shape[:, pure], counts])
        overall = counts.sum(axis=0) + 1.0
        counts += BORROWED * overall / overall.sum()
        self.mixing = self.mixing._replace(
            w=w / w.sum(axis=1, keepdims=True), shares=counts / counts.sum(axis=1, keepdims=True)
        )


def widened(by_class: Floats, value: float = 0.0) -> Floats:
    """Rows of classes, padded for the kernels."""
    wide = np.full((len(by_class), padded(by_class.shape[1])), value)
    wide[:, : by_class.shape[1]] = by_class
    return wide
