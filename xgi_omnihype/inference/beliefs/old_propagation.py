"""Belief propagation on the model in which each node has one class.

Given the classes z, with shares β of the incidences, a hyperedge of size d is

    f(z) = Σ_c π_dc Π_i [z_i = c] / β_c  +  [z is mixed] Σ_k a_dk Π_i w_{z_i k} / β_{z_i}

times as likely as its members' degrees alone would make it, where a_dk = π_dk / (1 − Σ_c w_ck^d).
That is the omni model with whole memberships. What a hyperedge tells a member leaves out what the
member told it, so no hyperedge vouches for itself. Arrays have classes along their first axis.

No community can say "one node of each class", as with users, items and tags. So a share of the
hyperedges of size C may follow [z has every class] / (C! Π_c β_c) instead. Summed over z that is a
permanent, which Ryser's formula makes a signed sum of communities, one for each set of classes.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Floats, Ints
from ...support.limits import require_memory
from ...support.parallel import check_stop

FAINT = 1e-12  # a probability that stands for 0 where its logarithm is needed
_BATCH = 2**17  # entries of a batch's messages, which then stay in the cache
_NEWTON, _SETTLED = 10, 0.01  # steps, and nats
_BORROWED = 10.0  # hyperedges' worth of the other sizes' communities that each size starts from
_MOST_TYPES = 6  # each further one doubles the cost of a sweep


class Mixing(NamedTuple):
    """How classes meet: C pure communities, then the mixed ones."""

    w: Floats  # C×M: the mixed communities
    shares: Floats  # (C+M)×S: π, each community's share of each size
    typed: float = 0.0  # the share of size C that has one node of each class; π divides the rest


class Tally(NamedTuple):
    """Expected counts, summed over a sweep."""

    by_class: Floats  # C×M: members of each class in each mixed community
    by_size: Floats  # (C+M)×S: hyperedges
    log_evidence: float  # Σ_e log Σ_z f(z) Π_i ψ_{i→e}(z_i)
    typed: float  # hyperedges with one node of each class, beside those of `by_size`


class Batch(NamedTuple):
    """Hyperedges that are worked on together."""

    members: Ints
    first: Ints  # by hyperedge: its first entry of `members`
    size: Ints  # by hyperedge: the position of its size among all sizes
    weights: Floats  # by hyperedge: the power of its factor
    edge: Ints  # by entry of `members`
    nodes: Ints  # the distinct members
    node: Ints  # by entry of `members`: its position in `nodes`


class Network:
    """Hyperedges in batches, from each size's members (n×d) and weights."""

    def __init__(self, tensors: Iterable[tuple[Ints, Floats]], n_nodes: int, n_classes: int):
        kept = [(members[w > 0], w[w > 0]) for members, w in tensors if (w > 0).any()]
        self.n_nodes, self.n_classes = n_nodes, n_classes
        self.sizes = np.array([members.shape[1] for members, _ in kept])
        size = np.repeat(np.arange(len(kept)), [len(w) for _, w in kept])
        members = np.concatenate([members.ravel() for members, _ in kept])
        weights, widths = np.concatenate([w for _, w in kept]), self.sizes[size]
        require_memory(
            n_classes * (4 * len(members) + 96 * n_nodes),
            f"Weighing {n_classes:,} classes for each of {len(members):,} incidences",
            "Use fewer classes, or leave out large hyperedges with max_size.",
        )
        self.n_incidences = len(members)
        self.may_have_types = 2 < n_classes <= _MOST_TYPES and np.mean(widths == n_classes) > 0.5
        self.degrees = np.bincount(members, np.repeat(weights, widths), n_nodes).astype(float)
        first = np.cumsum(widths) - widths
        cuts = np.flatnonzero(np.diff(first // max(_BATCH // n_classes, 1))) + 1
        self.batches = []
        for rows in np.split(np.arange(len(first)), cuts):
            start, width = first[rows[0]], widths[rows]
            held = members[start : start + width.sum()]
            edge = np.repeat(np.arange(len(rows), dtype=np.int32), width)
            nodes, node = np.unique(held, return_inverse=True)
            arrays = first[rows] - start, size[rows], weights[rows], edge, nodes, node
            self.batches.append(Batch(held, *arrays))


class Messages:
    """What each hyperedge tells each of its members, in logarithms, and each node's sum."""

    def __init__(self, network: Network) -> None:
        self.network = network
        shapes = [(network.n_classes, len(batch.members)) for batch in network.batches]
        self._told = [np.zeros(shape, dtype=np.float32) for shape in shapes]
        self.heard = np.zeros((network.n_classes, network.n_nodes))

    def sweep(
        self, log_beliefs: Floats, echo: Floats, volumes: Floats, mixing: Mixing, step: float = 1.0
    ) -> Tally:
        """Move each message `step` of the way to its new value.

        `log_beliefs` holds `echo` (by node) times what the node has heard. `volumes` is β.
        """
        w, n_classes, sizes = mixing.w, len(volumes), self.network.sizes
        alike = w[:, :, None] ** sizes  # C×M×S: the draws of one class, which omni rejects
        shares = mixing.shares * (1 - mixing.typed * (sizes == n_classes))
        mixed = shares[n_classes:] / (1 - alike.sum(axis=0))
        signed = np.vstack([shares[:n_classes] - (alike * mixed).sum(axis=1), mixed])
        if mixing.typed:
            subsets, signs = _ryser(n_classes)
            w = np.hstack([w, subsets])
            signed = np.vstack([signed, np.outer(signs, mixing.typed * (sizes == n_classes))])
        by_class, slopes, log_evidence = np.zeros(w.shape), np.zeros(signed.shape), 0.0
        for batch, told in zip(self.network.batches, self._told, strict=True):
            check_stop()
            power = batch.weights[batch.edge]
            own = echo[batch.members] * (told - power * np.log(volumes)[:, None])
            cavity = softmax(log_beliefs.take(batch.members, 1) - own)
            ratios = (cavity + FAINT) / volumes[:, None]
            means = np.vstack([ratios, w.T @ ratios])
            products = np.add.reduceat(np.log(means), batch.first, axis=1)
            top = products.max(axis=0)
            products = np.exp(products - top)
            terms = signed.take(batch.size, 1) * products
            totals = np.maximum(terms.sum(axis=0), FAINT * abs(terms).sum(axis=0))
            log_evidence += batch.weights @ (np.log(totals) + top)
            products *= batch.weights / totals
            starts = np.flatnonzero(np.diff(batch.size, prepend=-1))
            slopes[:, batch.size[starts]] += np.add.reduceat(products, starts, axis=1)

            others = (terms / totals).take(batch.edge, 1) / means
            by_class += (ratios * power) @ others[n_classes:].T
            new = others[:n_classes] + w @ others[n_classes:]
            new = (step * power * np.log(np.maximum(new, FAINT)) + (1 - step) * told).astype("f4")
            for heard, change in zip(self.heard, new - told.astype(float), strict=True):
                heard[batch.nodes] += np.bincount(batch.node, change)
            told[:] = new

        rejected = alike * mixed * slopes[:n_classes, None]
        by_size = np.vstack([shares[:n_classes], mixed]) * slopes[: len(shares)]
        by_size[n_classes:] -= rejected.sum(axis=0)
        by_class = mixing.w * by_class[:, : len(mixed)] - rejected @ sizes
        typed = max(float((signed * slopes)[len(shares) :].sum()), 0.0)
        return Tally(np.maximum(by_class, 0), np.maximum(by_size, 0), float(log_evidence), typed)


def _ryser(n_classes: int) -> tuple[Floats, Floats]:
    """Every set of classes as a column of 0 and 1, and its coefficient."""
    subsets = np.arange(1, 2**n_classes) >> np.c_[:n_classes] & 1
    return 1.0 * subsets, (-1.0) ** (n_classes - subsets.sum(axis=0)) / math.factorial(n_classes)


def typed_share(tally: Tally, sizes: Ints) -> float:
    """A step of EM for `Mixing.typed`."""
    others = tally.by_size[:, sizes == len(tally.by_class)].sum()
    return float(tally.typed / (tally.typed + others + _BORROWED))


def refitted(mixing: Mixing, tally: Tally, sizes: Ints, volumes: Floats) -> Mixing:
    """A step of EM. The last community stays the background, which draws classes by volume."""
    n_classes, alike = len(volumes), mixing.w[:, :, None] ** sizes
    rejected = (alike * tally.by_size[n_classes:] / (1 - alike.sum(axis=0))) @ sizes
    w = tally.by_class + rejected + (volumes[:, None] + 1 / n_classes) / 2
    w[:, -1] = volumes
    overall = tally.by_size.sum(axis=1, keepdims=True) + 1.0
    shares = tally.by_size + _BORROWED * overall / overall.sum()
    return Mixing(w / w.sum(axis=0), shares / shares.sum(axis=0), typed_share(tally, sizes))


def balanced(logs: Floats, pull: Floats, degrees: Floats, volumes: Floats) -> Floats:
    """The volumes β that the beliefs softmax(`logs` − `pull` log β) give rise to.

    On dense data a plain iteration would swing, since a node feels β to the power of its degree.
    This is Newton's method from `volumes`, with a step that is halved until it helps.
    """
    floor = degrees.mean() / len(volumes)
    total = degrees.sum() + floor * len(volumes)

    def gap_at(point: Floats) -> tuple[Floats, Floats]:
        beliefs = softmax(logs - point[:, None] * pull)
        return (beliefs @ degrees + floor) / total - np.exp(point), beliefs

    point = np.log(volumes)
    gap, beliefs = gap_at(point)
    for _ in range(_NEWTON):
        weighed = beliefs * (degrees * pull / total)
        slope = np.diag(weighed.sum(axis=1) + np.exp(point)) - weighed @ beliefs.T
        step = np.linalg.solve(slope, gap)
        step /= max(abs(step).max(), 1.0)
        if abs(step).max() * pull.max() < _SETTLED:
            break
        for _ in range(_NEWTON):
            new_gap, beliefs = gap_at(point + step)
            if new_gap @ new_gap < gap @ gap:
                break
            step /= 2
        point, gap = point + step, new_gap
    return np.exp(point) / np.exp(point).sum()


def softmax(logs: Floats) -> Floats:
    """Probabilities of the classes, from their logarithms up to a constant."""
    found = np.exp(logs - logs.max(axis=0))
    found /= found.sum(axis=0)
    return found
