"""Every array that a run of EM needs, allocated once. C and K are padded to whole vectors.

An array with a block for each part may have spare rows, so its shape does not tell C, K or S.
"""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints
from ..memory import TILE, aligned_zeros, apart
from ..simd import LANES, padded
from .allocation import BATCH, Tally
from .coefficients import Coefficients, new_coefficients
from .symmetric import Polynomials, new_polynomials, polynomial_bytes

N_SLOTS = 4
_PART = 8192  # the fewest entries of M that are worth a thread
_MOST_PARTS = 32


class Settings(NamedTuple):
    """The model's shape and prior."""

    n_classes: int
    n_communities: int
    omni: bool
    pseudo_count: float = 0.0  # added to each entry of Θ, and under a Gamma prior to each count
    gamma_rate: float = 0.0  # above 0, the prior is Gamma(1 + pseudo_count, gamma_rate)
    hold_mixes: bool = False  # scale each row of Θ as a whole


class Anchors(NamedTuple):
    """A Dirichlet prior on each node's mix of classes, π_ic = s_c θ_ic / Σ_c s_c θ_ic.

    Its logarithm is Σ_ic (spread_c + pull_i [c = home_i]) log π_ic. A node's scale does not enter,
    so its expected degree stays the observed one. A node with no hyperedge would then get rate 0:
    its terms take s_c θ_ic as a share of all nodes instead.
    """

    home: Ints  # N
    pull: Floats  # N
    is_seen: Floats  # N: 1 for a node in a hyperedge, or 0
    spread: Floats  # C
    scales: Floats  # C: s


class Prior(NamedTuple):
    """The prior on Θ as the kernels read it. Without anchors, the arrays by node are empty."""

    by_class: Floats  # 3×C: pseudo-counts, scales s, and the prior's part of Θ's denominator
    home: Ints
    pull: Floats
    weight: Floats  # N: of −log Σ_c s_c θ_ic
    unseen: Floats  # 1: the weight of −log Σ_ic s_c θ_ic


class Slots(NamedTuple):
    """Several points in parameter space, along the first axis.

    Slots 0 and 1 are scored, so they hold all of M, which starts with Θ. Slots 2 and 3 hold steps.
    """

    m: Floats  # N×K, of slots 0 and 1
    theta: tuple[Floats, ...]  # N×C; in slots 0 and 1, the same array as `m`
    factors: Floats  # C: a slot's true Θ is what it holds, times these; zeros in the padding
    w: Floats  # K×C: W transposed
    counts: Floats  # S×K: expected counts, or what they are before a Gamma prior shrinks them


class Nodes(NamedTuple):
    """What a pass over the nodes needs, and the sums that each of its parts makes."""

    mixed_w: Floats  # C×K: W, with zeros for the pure communities
    sums: Floats  # parts×4×C: columns of Θ, of the next Θ and of log Θ; the anchors' terms
    w_above: Floats  # parts×(K−C)×C: the numerator of W's step
    w_below: Floats  # parts×(K−C)×C: its denominator
    tile: Floats  # parts×4×TILE×K


class Workspace(NamedTuple):
    """All of the above."""

    slots: Slots
    nodes: Nodes
    prior: Prior
    poly: Polynomials
    coefficients: Coefficients
    tally: Tally
    bounds: Ints  # (parts+1)×S: the hyperedges of each part
    values: Floats  # parts: its share of the objective


def new_workspace(
    n_nodes: int, sizes: Ints, bounds: Ints, settings: Settings, anchors: Anchors | None = None
) -> Workspace:
    """Room for a model of this shape, on hyperedges cut into parts at `bounds`."""
    n_classes, n_communities = settings.n_classes, settings.n_communities
    classes, width = padded(n_classes), padded(n_communities)
    parts, largest = len(bounds) - 1, int(sizes[-1])
    node_parts = 2 ** int(np.log2(np.clip(n_nodes * width / _PART, 1, min(_MOST_PARTS, n_nodes))))
    m, factors = aligned_zeros(2, n_nodes, width), aligned_zeros(N_SLOTS, classes)
    factors[:, :n_classes] = 1
    return Workspace(
        Slots(
            m=m,
            theta=(*m, *aligned_zeros(2, n_nodes, classes)),
            factors=factors,
            w=aligned_zeros(N_SLOTS, n_communities, classes),
            counts=aligned_zeros(N_SLOTS, len(sizes), n_communities),
        ),
        Nodes(
            mixed_w=aligned_zeros(n_classes, width),
            sums=apart(node_parts, 4, classes),
            w_above=apart(node_parts, n_communities - n_classes, classes),
            w_below=apart(node_parts, n_communities - n_classes, classes),
            tile=apart(node_parts, 4, TILE, width),
        ),
        _new_prior(settings, anchors),
        new_polynomials(n_nodes * np.arange(node_parts + 1) // node_parts, largest, width),
        new_coefficients(sizes, classes, width),
        Tally(
            by_node=aligned_zeros(parts, n_nodes, width),
            by_size=apart(parts, len(sizes), width),
            exact_by_size=apart(parts, len(sizes), width),
            exact_by_class=apart(parts, n_communities, classes),
            products=apart(parts, BATCH + 3, width),
            sums=apart(parts, BATCH, 3 * LANES),
            split=apart(parts, 3, largest, classes),
        ),
        bounds,
        aligned_zeros(parts),
    )


def _new_prior(settings: Settings, anchors: Anchors | None) -> Prior:
    n_classes = settings.n_classes
    by_class = aligned_zeros(3, padded(n_classes))
    if anchors is None:
        by_class[0, :n_classes] = settings.pseudo_count
        return Prior(by_class, np.empty(0, dtype=np.int32), np.empty(0), np.empty(0), np.zeros(1))
    home, pull, is_seen, spread, scales = anchors
    by_class[:2, :n_classes] = spread, scales
    weight = pull + spread.sum()
    unseen = np.array([weight @ (1 - is_seen)])
    return Prior(by_class, home.astype(np.int32), pull.astype(float), weight * is_seen, unseen)


def workspace_bytes(
    n_nodes: int, sizes: Ints, parts: int, n_classes: int, n_communities: int
) -> float:
    """The size of `new_workspace`, near enough."""
    classes, width = padded(n_classes), padded(n_communities)
    by_node = n_nodes * (2 * classes + (2 + parts) * width)
    by_class = classes * width * (len(sizes) + N_SLOTS + 3 * parts + 2)
    return 8.0 * (by_node + by_class) + polynomial_bytes(n_nodes, int(sizes[-1]), width)
