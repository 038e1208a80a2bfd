"""Every array that a run of EM needs, allocated once. C and K are padded to whole vectors.

An array with a block for each part may have spare rows, so its shape does not tell C, K or S.
"""

from typing import NamedTuple

from .allocation import BATCH, Tally
from .coefficients import Coefficients, new_coefficients
from .compiler import Floats, Ints
from .memory import aligned_zeros, apart
from .simd import LANES, padded
from .symmetric import Polynomials, new_polynomials, polynomial_bytes

TILE = 64  # nodes handled together, so that their rows stay in the first-level cache
N_SLOTS = 4


class Settings(NamedTuple):
    """The model's shape and prior."""

    n_classes: int
    n_communities: int
    omni: bool
    pseudo_count: float = 0.0  # added to each entry of Θ, and under a Gamma prior to each count
    gamma_rate: float = 0.0  # above 0, the prior is Gamma(1 + pseudo_count, gamma_rate)
    hold_mixes: bool = False  # scale each row of Θ as a whole


class Slots(NamedTuple):
    """Several points in parameter space, along the first axis."""

    theta: Floats  # N×C
    w: Floats  # K×C: W transposed
    counts: Floats  # S×K: expected counts, or what they are before a Gamma prior shrinks them


class Nodes(NamedTuple):
    """Arrays with a row for each node, and the sums that each part of a pass over them makes."""

    m: Floats  # N×K
    gradient: Floats  # N×K: ∂ Σ μ / ∂m
    mixed_w: Floats  # C×K: W, with zeros for the pure communities
    sums: Floats  # parts×3×C: columns of Θ, columns of the next Θ, and Σ log θ
    w_above: Floats  # parts×K×C: the numerator of W's step
    w_below: Floats  # parts×K×C: its denominator
    drag: Floats  # 1×C: the prior's part of the denominator of Θ's step
    tile: Floats  # parts×3×TILE×K


class Workspace(NamedTuple):
    """All of the above."""

    slots: Slots
    nodes: Nodes
    poly: Polynomials
    coefficients: Coefficients
    tally: Tally
    bounds: Ints  # (parts+1)×S: the hyperedges of each part
    values: Floats  # parts: its share of the objective


def new_workspace(n_nodes: int, sizes: Ints, bounds: Ints, settings: Settings) -> Workspace:
    """Room for a model of this shape, on hyperedges cut into parts at `bounds`."""
    n_classes, n_communities = settings.n_classes, settings.n_communities
    classes, width = padded(n_classes), padded(n_communities)
    parts, largest = len(bounds) - 1, int(sizes[-1])
    return Workspace(
        Slots(
            theta=aligned_zeros(N_SLOTS, n_nodes, classes),
            w=aligned_zeros(N_SLOTS, n_communities, classes),
            counts=aligned_zeros(N_SLOTS, len(sizes), n_communities),
        ),
        Nodes(
            m=aligned_zeros(n_nodes, width),
            gradient=aligned_zeros(n_nodes, width),
            mixed_w=aligned_zeros(n_classes, width),
            sums=apart(parts, 3, classes),
            w_above=apart(parts, n_communities, classes),
            w_below=apart(parts, n_communities, classes),
            drag=aligned_zeros(1, classes),
            tile=apart(parts, 3, TILE, width),
        ),
        new_polynomials(n_nodes, largest, width),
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


def workspace_bytes(
    n_nodes: int, sizes: Ints, parts: int, n_classes: int, n_communities: int
) -> float:
    """The size of `new_workspace`, near enough."""
    classes, width = padded(n_classes), padded(n_communities)
    by_node = n_nodes * (N_SLOTS * classes + (2 + parts) * width)
    by_class = classes * width * (len(sizes) + N_SLOTS + 3 * parts + 2)
    return 8.0 * (by_node + by_class) + polynomial_bytes(n_nodes, int(sizes[-1]), width)
