"""Every array that a run of EM needs, allocated once. C and K are padded to whole vectors.

The roles lie side by side: row i of M is M_0[i], M_1[i], …, where M_r = diag(a_r) Θ W_r starts with
the C columns of diag(a_r) Θ. Read in rows of K, the same memory has node i's role r at i·R + r.
An array with a block for each part may have spare rows, so its shape does not tell C, K or S.
"""

from typing import Any, NamedTuple

import numpy as np

from ..compiler import Floats, Ints
from ..memory import TILE, aligned_zeros, apart
from ..simd import LANES, padded
from .coefficients import Coefficients, new_coefficients
from .edges import Edges, shape_table
from .symmetric import Polynomials, new_polynomials, polynomial_bytes

N_SLOTS = 4
BATCH = 32  # hyperedges gathered before any is scattered, so that their memory reads overlap
NOTHING = np.empty(0)

#: The state of a run. The first six fields are indices of slots.
CONTROL = np.dtype(
    [(name, np.int64) for name in ("trial", "accepted", "step", "earlier", "base", "tail")]
    + [(name, np.int64) for name in ("iteration", "streak", "failures", "converged")]
    + [(name, np.float64) for name in ("stride", "objective", "log_likelihood", "enough")]
)

#: The rows of `Nodes.sums`: columns of Θ, of the next Θ and of log Θ; the other terms of the log
#: prior, in one number; and with roles, the columns of each diag(a_r) Θ and of the next.
OLD, NEW, LOGS, TERMS, OLD_BY_ROLE, NEW_BY_ROLE = range(6)
#: The rows of `Prior.by_class`: Θ's pseudo-count, the nodes that take it, the scale s that
#: undoes the drift of Θ's columns, and the prior's part of the denominator of Θ's step.
PSEUDO, N_NODES, SCALE, DRAG = range(4)

_PART = 8192  # the fewest entries of M that are worth a thread
_MOST_PARTS = 32


class Settings(NamedTuple):
    """The model's shape, and the prior on Θ."""

    n_classes: int
    n_communities: int
    omni: bool
    pseudo_count: float = 0.0  # added to each entry of Θ, and under a Gamma prior to each count
    gamma_rate: float = 0.0  # above 0, the prior is Gamma(1 + pseudo_count, gamma_rate)
    hold_mixes: bool = False  # scale each row of Θ as a whole


class Prior(NamedTuple):
    """Pseudo-counts, each for the logarithm of a share. Arrays that do not apply are empty."""

    by_class: Floats  # 4×C
    by_node: Floats  # N: for a node's share of all, s·θ_i / Σ_j s·θ_j
    of_nodes: float  # their sum
    by_role: Floats  # R: for a node's shares of the roles, a_ir


class Slots(NamedTuple):
    """Several points in parameter space, along the first axis.

    Slots 0 and 1 are scored, so they hold all of M. Slots 2 and 3 hold steps.
    """

    m: Floats  # N×(R·K), of slots 0 and 1
    rows: Floats  # (N·R)×K: the same
    theta: tuple[Floats, ...]  # N×C; without roles, slots 0 and 1 are `m`, which starts with Θ
    activity: Floats  # N×R, with rows that sum to 1; empty without roles
    factors: Floats  # C: a slot's true Θ is what it holds, times these; zeros in the padding
    w: Floats  # (R·K)×C: each W transposed
    counts: Floats  # S×K: expected counts, or what they are before a Gamma prior shrinks them


class Nodes(NamedTuple):
    """What a pass over the nodes needs, and the sums that each of its parts makes."""

    mixed_w: Floats  # C×(R·K): each W, with zeros for the pure communities
    sums: Floats  # parts×6×(R·K)
    w_above: Floats  # parts×(R·(K−C))×C: the numerator of W's step
    w_below: Floats  # the same: its denominator
    tile: Floats  # parts×4×TILE×(R·K)


class Tally(NamedTuple):
    """What a pass over the hyperedges adds up, and its scratch space, for each of its parts."""

    by_node: Floats  # N×(R·K): Σ_{e∋i} (A/μ) γ̃ ΠM
    by_size: Floats  # S×K: Σ_e (A/μ) ΠM, times the gross coefficient
    exact_by_size: Floats  # S×K: counts allocated by the careful route
    exact_by_class: Floats  # (R·K)×C: the same, of those that bypass the mixed columns of by_node
    values: Floats  # its share of the objective
    rows: Floats  # (N·R)×K: `by_node` again
    products: Floats  # (BATCH+3)×K
    sums: Floats  # BATCH×(3·LANES): of the signed products, of the plain ones, and A/μ
    split: Floats  # 3×D×C


class Workspace(NamedTuple):
    """All that the phases of an iteration read and write."""

    settings: Settings
    n_roles: int
    width: int  # K, padded
    edges: Edges  # whose members are node · R + role
    bounds: Ints  # (parts+1)×S: the hyperedges of each part
    slots: Slots
    nodes: Nodes
    prior: Prior
    poly: Polynomials
    coefficients: Coefficients
    tally: Tally
    control: np.ndarray  # one record of CONTROL
    trace: Floats = NOTHING  # room for the objective of each iteration
    log_rates: Floats = NOTHING  # if there is room, each hyperedge's log μ


def new_workspace(n_nodes: int, edges: Edges, bounds: Ints, settings: Settings) -> Workspace:
    """Room for a model of this shape, on hyperedges cut into parts at `bounds`."""
    pseudo_count, gamma_rate = float(settings.pseudo_count), float(settings.gamma_rate)
    settings = settings._replace(pseudo_count=pseudo_count, gamma_rate=gamma_rate)
    n_classes, n_communities = settings.n_classes, settings.n_communities
    (n_shapes, n_roles), classes, width = edges.shapes.shape, *map(padded, settings[:2])
    columns, n_mixed = n_roles * width, n_roles * (n_communities - n_classes)
    parts = 1 << max(min(n_nodes * columns // _PART, _MOST_PARTS, n_nodes).bit_length() - 1, 0)
    m, factors = aligned_zeros(2, n_nodes, columns), aligned_zeros(N_SLOTS, classes)
    factors[:, :n_classes] = 1
    scored = m if n_roles == 1 else aligned_zeros(2, n_nodes, classes)
    by_class = aligned_zeros(4, classes)
    by_class[PSEUDO, :n_classes], by_class[N_NODES] = settings.pseudo_count, n_nodes
    first_node = n_nodes * np.arange(parts + 1) // parts
    return Workspace(
        settings,
        n_roles,
        width,
        edges,
        bounds,
        Slots(
            m=m,
            rows=m.reshape(2, -1, width),
            theta=(*scored, *aligned_zeros(2, n_nodes, classes)),
            activity=np.zeros((N_SLOTS, n_nodes * (n_roles > 1), n_roles)),
            factors=factors,
            w=aligned_zeros(N_SLOTS, n_roles * n_communities, classes),
            counts=aligned_zeros(N_SLOTS, n_shapes, n_communities),
        ),
        Nodes(
            mixed_w=aligned_zeros(n_classes, columns),
            sums=apart(parts, 6, columns),
            w_above=apart(parts, n_mixed, classes),
            w_below=apart(parts, n_mixed, classes),
            tile=apart(parts, 4, TILE, columns),
        ),
        Prior(by_class, NOTHING, 0.0, np.zeros(n_roles)),
        new_polynomials(first_node, int(edges.shapes.max()), columns),
        new_coefficients(edges.shapes, classes, width),
        new_tally(len(bounds) - 1, n_nodes, edges, settings),
        np.zeros(1, dtype=CONTROL),
    )


def new_tally(parts: int, n_nodes: int, edges: Edges, settings: Settings) -> Tally:
    """Zeros, which take no memory until they are written."""
    (n_shapes, n_roles), classes, width = edges.shapes.shape, *map(padded, settings[:2])
    by_node = aligned_zeros(parts, n_nodes, n_roles * width)
    return Tally(
        by_node=by_node,
        by_size=apart(parts, n_shapes, width),
        exact_by_size=apart(parts, n_shapes, width),
        exact_by_class=apart(parts, n_roles * settings.n_communities, classes),
        values=np.zeros(parts),
        rows=by_node.reshape(parts, -1, width),
        products=apart(parts, BATCH + 3, width),
        sums=apart(parts, BATCH, 3 * LANES),
        split=apart(parts, 3, int(edges.sizes.max()), classes),
    )


def workspace_bytes(
    n_nodes: int, shapes: Any, parts: int, n_classes: int, n_communities: int
) -> float:
    """The size of `new_workspace` for these shapes or sizes, near enough."""
    shapes, classes, width = shape_table(shapes), padded(n_classes), padded(n_communities)
    n_shapes, n_roles = shapes.shape
    by_node = n_nodes * (2 * min(n_roles, 2) * classes + (2 + parts) * n_roles * width)
    by_class = classes * width * (n_shapes + n_roles * (N_SLOTS + 3 * parts + 2))
    polynomials = polynomial_bytes(n_nodes, int(shapes.max()), n_roles * width)
    return 8.0 * (by_node + by_class) + polynomials
