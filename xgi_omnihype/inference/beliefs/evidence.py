"""All that is known of the nodes: their hyperedges, some of their labels, and their attributes."""

from collections.abc import Sequence

import numpy as np

from ...kernels.compiler import Bools, Floats, Ints
from ...model.features import Features
from .likelihoods import is_present
from .network import Network
from .propagation import NEVER

_ONWARD, _STEPS = 0.9, 20  # the share of a label that spreads on, and how often
_FOLDS = 8
_ASSORTATIVE = 0.5  # how much nearer than chance known nodes must be to their own class


class Evidence:
    """For N nodes, each with its `known` class or −1, and the classes that it is `allowed` (N×C).

    `fixed` (C×N) is the attributes' log-likelihood, where it is no longer learnt from `features`.
    """

    def __init__(
        self,
        network: Network,
        known: Ints,
        allowed: Bools,
        features: Sequence[Features] = (),
        fixed: Floats | None = None,
    ) -> None:
        self.known, self.is_known, self.n_classes = known, known >= 0, allowed.shape[1]
        self.network, self.features, self.fixed = network, features, fixed
        self._given = network, allowed
        self.degrees = network.degrees.sum(axis=1)
        self.described = np.zeros(len(known), dtype=bool) if fixed is None else fixed.any(axis=0)
        for each in features:
            self.described |= is_present(each)
        is_named = np.c_[: self.n_classes] == known
        self.clamps = NEVER * ~np.where(self.is_known, is_named, allowed.T)
        self.nearness = np.full(self.clamps.shape, 1 / self.n_classes)
        self.sizes: Floats | None = None  # the classes' shares, where spreading can tell them
        if self.degrees[self.is_known].any():
            spread = nearness(network, known, self.n_classes)
            self.nearness = spread / spread.sum(axis=0)
            if is_named.any(axis=1).all():
                # Nothing says which name goes with a component that has no label or attribute.
                reached = network.reached(self.is_known | self.described)
                self.network = network.weighted(network.weights * reached)
                if self.nearness[is_named].mean() > (1 + _ASSORTATIVE) / self.n_classes:
                    self.sizes = _class_sizes(spread, known)

    def without(self, rows: Ints, fixed: Floats) -> "Evidence":
        """The same if these nodes were not known, and the attributes' log-likelihood `fixed`."""
        (network, allowed), known = self._given, self.known.copy()
        known[rows] = -1
        return Evidence(network, known, allowed, fixed=fixed * self.described)


def nearness(network: Network, known: Ints, n_classes: int) -> Floats:
    """C×N: how much of each class's known labels spreads to each node.

    None reaches a known node from its own fold, so its nearness can be held against its label.
    """
    rows, degrees = np.flatnonzero(known >= 0), network.degrees.sum(axis=1, keepdims=True)
    rows = rows[np.argsort(known[rows], kind="stable")]
    scale = 1 / np.sqrt(np.where(degrees > 0, degrees, 1))
    total = np.full((len(known), n_classes), 1e-30)
    for fold in (rows[start::_FOLDS] for start in range(min(_FOLDS, len(rows)))):
        spread = seeds = np.zeros(total.shape)
        seeds[fold, known[fold]] = 1.0
        for _ in range(_STEPS):
            spread = _ONWARD * scale * network.spread(scale * spread) + seeds
        spread[fold] = 0.0
        total += np.maximum(spread, 0.0)  # a difference of sums can round below 0
    return np.ascontiguousarray(total.T)


def _class_sizes(nearness: Floats, known: Ints) -> Floats:
    """The classes' shares of the nodes, as the spread of their known labels suggests.

    Counting the nodes nearest to each class makes them too even, for a small class's labels spread
    beyond it. As in capture and recapture, the known nodes of a small class lie closer together.
    """
    totals, rows = nearness.sum(axis=0), np.flatnonzero(known >= 0)
    counts = nearness / totals @ ((totals > 1e-20) & (known < 0)) + 1
    summed = np.bincount(known[rows], np.sqrt(nearness[known[rows], rows]), len(counts))
    closeness = summed / np.maximum(np.bincount(known[rows], minlength=len(counts)), 1)
    sizes = counts / (closeness + closeness.mean() / 2)
    return sizes / sizes.sum()
