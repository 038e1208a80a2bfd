"""Elementary symmetric polynomials e_d of the columns of M, and their gradient.

e_d overflows or underflows at large d, so everything is kept as ratios R[d] = e_d / e_(d−1).
Adding a node of weight m gives R'[d] = (R[d] + m) · R[d−1] / (R[d−1] + m), which neither subtracts
nor leaves the range of a double, at a cost of D divisions.

In a large hypergraph most nodes are *light*: each holds under 1/(16·D) of the light nodes' total.
For them Newton's identities are a series whose terms fall at least fifteenfold, so 15 terms are
exact to rounding and nothing cancels. Only the few *heavy* nodes go through the recurrence.

Each function works on `LANES` columns at once, from `column` on.
"""

from typing import NamedTuple

import numpy as np

from .compiler import Floats, Ints, piece
from .memory import apart
from .simd import LANES, accumulate, any_above, load, splat, store, where_above

TERMS = 15
_MARGIN = 16.0
_SEARCH_PASSES = 8
_STRETCH = 256  # heavy nodes between two checkpoints of the recurrence


class Polynomials(NamedTuple):
    """What the forward pass leaves for the reverse one. The first axis is the block of columns."""

    ratios: Floats  # (D+1)×K: R[d] over all nodes
    limit: Floats  # blocks×1×LANES: a node is light in a column up to this weight
    heavy: Ints  # blocks×(N+1): how many nodes are heavy in some column, then which
    checkpoints: Floats  # blocks×stretches×(D+1)×LANES: R before each stretch of heavy nodes
    tape: Floats  # blocks×(stretch·(D+1))×(2·LANES): R/(R+m) and 1/(R+m) along one stretch
    scratch: Floats  # blocks×3×max(D+1, TERMS)×LANES


def new_polynomials(n_nodes: int, largest: int, width: int) -> Polynomials:
    """Room for sizes up to `largest`, on an M of `n_nodes` × `width`."""
    blocks, depth = width // LANES, largest + 1
    return Polynomials(
        ratios=np.zeros((depth, width)),
        limit=np.zeros((blocks, 1, LANES)),
        heavy=np.zeros((blocks, n_nodes + 1), dtype=np.int32),
        checkpoints=np.zeros((blocks, n_nodes // _STRETCH + 1, depth, LANES)),
        tape=np.zeros((blocks, min(n_nodes, _STRETCH) * depth, 2 * LANES)),
        scratch=apart(blocks, 3, max(depth, TERMS), LANES),
    )


def polynomial_bytes(n_nodes: int, largest: int, width: int) -> float:
    """The size of `new_polynomials`, near enough."""
    return width * (n_nodes + 8.0 * largest * (n_nodes / _STRETCH + 2 * min(n_nodes, _STRETCH) + 5))


@piece
def symmetric_ratios(m: Floats, block: int, poly: Polynomials) -> None:
    """Fill `poly.ratios` with e_d / e_(d−1) for one block of the columns of `m` (N×K)."""
    column, largest = block * LANES, len(poly.ratios) - 1
    zero, one = splat(0.0), splat(1.0)
    heavy, powers, ratios = poly.heavy[block], poly.scratch[block, 0], poly.scratch[block, 1]
    inverses, tape = poly.scratch[block, 2], poly.tape[block]
    _find_limit(m, column, largest, poly.limit[block])
    limit = load(poly.limit[block], 0, 0)
    per_limit = where_above(limit, zero, one / limit, zero)

    # Power sums of the light nodes, in units of the limit.
    n_terms, n_heavy = min(TERMS, largest), 0
    for j in range(n_terms):
        store(powers, j, 0, zero)
    for i in range(len(m)):
        weight = load(m, i, column)
        heavy[n_heavy + 1] = i
        n_heavy += any_above(weight, limit)
        x = where_above(weight, limit, zero, weight * per_limit)
        power = x
        for j in range(n_terms):
            accumulate(powers, j, 0, power)
            power *= x
    heavy[0] = n_heavy

    # Newton: d·R[d] = p_1 − (p_2 − (p_3 − …) / R[d−2]) / R[d−1].
    for d in range(1, largest + 1):
        last = min(d, n_terms) - 1
        series = load(powers, last, 0)
        for j in range(last, 0, -1):
            series = load(powers, j - 1, 0) - series * load(inverses, d - j, 0)
        ratio = series / splat(d)
        store(inverses, d, 0, where_above(ratio, zero, one / ratio, zero))
        store(ratios, d, 0, ratio * limit)

    for stretch in range(n_heavy // _STRETCH + 1):
        for d in range(1, largest + 1):
            store(poly.checkpoints[block, stretch], d, 0, load(ratios, d, 0))
        _add_stretch(m, column, poly.limit[block], heavy, stretch, largest, ratios, tape)
    for d in range(1, largest + 1):
        store(poly.ratios, d, column, load(ratios, d, 0))


@piece
def symmetric_gradient(
    m: Floats, block: int, poly: Polynomials, sizes: Ints, weights: Floats, out: Floats
) -> None:
    """out[i,k] = Σ_s weights[s,k] · ∂ log e_d / ∂ m[i,k], with d = sizes[s]; once per forward pass.

    Nodes are taken away again, last first. `flow[d]` is the weight of the hyperedges that have
    d members among the nodes still there, and a node is one of those d with chance m / (R[d] + m).
    """
    column, largest = block * LANES, len(poly.ratios) - 1
    zero, one = splat(0.0), splat(1.0)
    heavy, tape, limit = poly.heavy[block], poly.tape[block], load(poly.limit[block], 0, 0)
    flow, ratios, inverses = poly.scratch[block, 0], poly.scratch[block, 1], poly.scratch[block, 2]
    for d in range(largest + 1):
        store(flow, d, 0, zero)
    for s in range(len(sizes)):
        store(flow, sizes[s], 0, load(weights, s, column))

    last_stretch = heavy[0] // _STRETCH
    for stretch in range(last_stretch, -1, -1):
        if stretch < last_stretch:  # the last one is still on the tape
            start = poly.checkpoints[block, stretch]
            _add_stretch(m, column, poly.limit[block], heavy, stretch, largest, start, tape)
        for h in range(min(_STRETCH, heavy[0] - stretch * _STRETCH) - 1, -1, -1):
            node = heavy[stretch * _STRETCH + h + 1]
            weight = load(m, node, column)
            weight = where_above(weight, limit, weight, zero)
            gradient = joined = zero
            for d in range(largest, 0, -1):
                here = load(flow, d, 0)
                store(flow, d, 0, here * load(tape, h * largest + d, 0) + joined)
                here *= load(tape, h * largest + d, LANES)
                gradient += here
                joined = here * weight
            store(out, node, column, gradient)

    # A light node's gradient is a polynomial in its weight: Σ_j (−m)^j Σ_d flow[d] e_(d−1−j) / e_d.
    n_terms, coefficients = min(TERMS, largest), ratios
    per_limit = where_above(limit, zero, one / limit, zero)
    for j in range(n_terms):
        store(coefficients, j, 0, zero)
    for d in range(1, largest + 1):
        term = load(flow, d, 0) * per_limit
        for j in range(min(d, n_terms)):
            term *= load(inverses, d - j, 0)
            accumulate(coefficients, j, 0, term)
    for i in range(len(m)):
        weight = load(m, i, column)
        x = weight * per_limit
        series = zero
        for j in range(n_terms - 1, -1, -1):
            series = load(coefficients, j, 0) - x * series
        store(out, i, column, where_above(weight, limit, load(out, i, column), series))


@piece
def impure_share(m: Floats, w: Floats, k: int, c: int, size: int, scratch: Floats) -> float:
    """1 − w[k,c]^d e_d(θ_c) / e_d(m_k) without subtraction, for when it is close to 0.

    It is the chance that a set drawn by community k has a member not acting as class c.
    `w` is K×C, Θ is the first C columns of `m`, and `scratch` is (D+1)×3 at least.
    """
    for d in range(size + 1):
        scratch[d, 0] = scratch[d, 1] = scratch[d, 2] = 0.0
    for i in range(len(m)):
        own, other = w[k, c] * m[i, c], 0.0
        for rival in range(w.shape[1]):
            other += w[k, rival] * m[i, rival] if rival != c else 0.0
        skip_below, pure_below, impure_below = 1.0, 1.0, 0.0
        for d in range(1, size + 1):
            ratio, pure, impure = scratch[d, 0], scratch[d, 1], scratch[d, 2]
            both = ratio + own + other
            if both == 0.0:
                break
            scratch[d, 0] = both * skip_below
            scratch[d, 1] = (ratio * pure + own * pure_below) / both
            scratch[d, 2] = (ratio * impure + own * impure_below + other) / both
            skip_below, pure_below, impure_below = ratio / both, pure, impure
    return scratch[size, 2]


@piece
def _find_limit(m: Floats, column: int, largest: int, out: Floats) -> None:
    """Find a weight that is at most 1/(16·D) of the total of the weights up to it; else 0."""
    zero, needed = splat(0.0), splat(_MARGIN * largest)
    limit = splat(0.5) / needed if len(m) > _MARGIN * largest else zero
    for attempt in range(_SEARCH_PASSES):
        mass = zero
        for i in range(len(m)):
            weight = load(m, i, column)
            mass += where_above(weight, limit, zero, weight)
        if not any_above(limit * needed, mass):
            break
        lower = splat(0.5 if attempt < _SEARCH_PASSES - 1 else 0.0) * mass / needed
        limit = where_above(limit * needed, mass, lower, limit)
    store(out, 0, 0, where_above(limit, splat(1e-200), limit, zero))


@piece
def _add_stretch(
    m: Floats,
    column: int,
    limits: Floats,
    heavy: Ints,
    stretch: int,
    largest: int,
    ratios: Floats,
    tape: Floats,
) -> None:
    """Add one stretch of heavy nodes to `ratios`, recording each step on `tape`."""
    zero, one, limit = splat(0.0), splat(1.0), load(limits, 0, 0)
    for h in range(min(_STRETCH, heavy[0] - stretch * _STRETCH)):
        weight = load(m, heavy[stretch * _STRETCH + h + 1], column)
        weight = where_above(weight, limit, weight, zero)
        skip_below = one
        for d in range(1, largest + 1):
            ratio = load(ratios, d, 0)
            both = ratio + weight
            inverse = where_above(both, zero, one / both, zero)
            store(ratios, d, 0, both * skip_below)
            skip_below = ratio * inverse
            store(tape, h * largest + d, 0, skip_below)
            store(tape, h * largest + d, LANES, inverse)
