"""Elementary symmetric polynomials e_d of the columns of M, and their gradient.

e_d overflows or underflows at large d, so everything is kept as ratios R[d] = e_d / e_(d−1).
Adding a node of weight m gives R'[d] = (R[d] + m) · R[d−1] / (R[d−1] + m), which neither subtracts
nor leaves the range of a double, at a cost of D divisions.

In a large hypergraph most nodes are *light*: each holds under 1/(margin·D) of the light nodes'
total. For them Newton's identities are a series whose terms fall (margin − 1)-fold, so a few terms
are exact to rounding and nothing cancels. Only the *heavy* nodes go through the recurrence.

Each function works on one block of `LANES` columns. Those that read M take a few rows of one part
of the nodes, so that a pass over the nodes can call them while these rows are in the cache.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, piece
from ..memory import TILE, aligned_zeros, apart
from ..simd import LANES, accumulate, any_above, load, splat, store, where_above
from .contours import is_wide

_LEAST_MARGIN = 3.0
_SLACK = 0.7  # a limit is set this far below the highest that would do, to outlast an iteration
_SEARCH_PASSES = 8


class Polynomials(NamedTuple):
    """What the forward pass leaves for the reverse one."""

    ratios: Floats  # (D+1)×K: R[d] over all nodes
    is_wide: bool  # whether `contours` fills `ratios` and `heavy`, in place of the two passes here
    n_terms: int  # of the series, a multiple of 4
    needed: float  # margin·D
    limit: Floats  # 3×K: the heaviest weight that is light; the next such limit; the first to try
    powers: Floats  # parts×terms×K: power sums of the light nodes, in units of the limit
    series: Floats  # terms×K: a light node's gradient, as a polynomial in its weight
    first_node: Ints  # parts+1
    heavy: Floats  # N×K: from each part's first row on, its heavy weights; later their gradients
    row: Ints  # parts×blocks: the row of `heavy` that a part has reached
    packed: Floats  # N×K: the same, without the zeros of each column
    n_packed: Ints  # blocks
    stretch: int  # rows of `packed` between two checkpoints of the recurrence
    checkpoints: Floats  # stretches×blocks×(D+1)×LANES: R before each stretch
    tape: Floats  # blocks×(stretch·(D+1))×(2·LANES): R/(R+m) and 1/(R+m) along one stretch
    scratch: Floats  # blocks×(D+1)×(3·LANES): R, 1/R of the light nodes, and the flow
    tile: Floats  # max(parts, blocks)×TILE×(2·LANES): light weights, and a power of them


_INVERSE, _FLOW = LANES, 2 * LANES


def new_polynomials(first_node: Ints, largest: int, width: int) -> Polynomials:
    """Room for sizes up to `largest`, on an M of `width` columns whose rows are cut into parts."""
    n_nodes, parts = int(first_node[-1]), len(first_node) - 1
    blocks, depth, stretch = width // LANES, largest + 1, _stretch(n_nodes, largest)
    # With many nodes, a wide margin leaves few of them heavy and shortens the series.
    widest = max(n_nodes / (64 * largest), _LEAST_MARGIN)
    n_terms = 4 * math.ceil(min(53 / math.log2(widest - 1), largest) / 4)
    needed = largest * (_LEAST_MARGIN if n_terms >= largest else 1 + 2 ** (53 / n_terms))
    limit, n_packed = _SLACK**2 / needed if n_nodes * _SLACK > needed else 0.0, n_nodes
    if wide := is_wide(n_nodes, largest):  # every node is heavy, and none is packed
        limit, n_packed, n_terms = -1.0, 0, 0
    return Polynomials(
        ratios=np.zeros((depth, width)),
        is_wide=wide,
        n_terms=n_terms,
        needed=needed,
        limit=np.full((3, width), limit),
        powers=apart(parts, n_terms, width),
        series=np.zeros((n_terms, width)),
        first_node=first_node,
        heavy=aligned_zeros(n_nodes, width),
        row=np.zeros((parts, blocks + 16), dtype=np.int64),
        packed=aligned_zeros(n_packed, width),
        n_packed=np.zeros(blocks, dtype=np.int64),
        stretch=stretch,
        checkpoints=np.zeros((n_packed // stretch + 1, blocks, depth, LANES)),
        tape=aligned_zeros(blocks, min(n_packed, stretch) * depth, 2 * LANES),
        scratch=apart(blocks, depth, 3 * LANES),
        tile=apart(max(parts, blocks), TILE, 2 * LANES),
    )


def polynomial_bytes(n_nodes: int, largest: int, width: int) -> float:
    """The size of `new_polynomials`, near enough, if up to half the nodes are heavy."""
    if is_wide(n_nodes, largest):
        return 8.0 * width * (2 * n_nodes + 5 * largest)
    stretch = _stretch(n_nodes, largest)
    return 8.0 * width * (n_nodes + largest * (n_nodes / stretch + 2 * min(n_nodes, stretch) + 5))


def _stretch(n_nodes: int, largest: int) -> int:
    """The length that takes least memory, or that whose tape fills 128 kB of the cache."""
    return max(math.isqrt(n_nodes // 2), 2048 // largest, 1)


@piece
def sum_powers(
    m: Floats, first: int, last: int, part: int, block: int, poly: Polynomials, tile: Floats
) -> None:
    """Add up to `TILE` rows of a part to its power sums, or to its heavy weights."""
    column, zero, powers, heavy = block * LANES, splat(0.0), poly.powers[part], poly.heavy
    limit = load(poly.limit, 0, column)
    per_limit = where_above(limit, zero, splat(1.0) / limit, zero)
    row = poly.row[part, block]
    if first == poly.first_node[part]:
        row = first
        for j in range(poly.n_terms):
            store(powers, j, column, zero)
    for i in range(last - first):
        weight = load(m, first + i, column)
        store(heavy, row, column, where_above(weight, limit, weight, zero))
        row += any_above(weight, limit)
        x = where_above(weight, limit, zero, weight * per_limit)
        store(tile, i, 0, x)
        store(tile, i, LANES, x)
    poly.row[part, block] = row
    for j in range(0, poly.n_terms, 4):
        one = two = three = four = zero
        for i in range(last - first):
            x, power = load(tile, i, 0), load(tile, i, LANES)
            square = x * x
            third = power * square
            one += power
            two += power * x
            three += third
            four += third * x
            store(tile, i, LANES, third * square)
        accumulate(powers, j, column, one)
        accumulate(powers, j + 1, column, two)
        accumulate(powers, j + 2, column, three)
        accumulate(powers, j + 3, column, four)


@piece
def symmetric_ratios(m: Floats, block: int, poly: Polynomials) -> None:
    """Fill `poly.ratios` with e_d / e_(d−1), once `sum_powers` has seen every row of `m` (N×K)."""
    column, largest, zero = block * LANES, len(poly.ratios) - 1, splat(0.0)
    powers, scratch = poly.powers[0], poly.scratch[block]
    _settle_limit(m, block, poly)
    limit = load(poly.limit, 0, column)

    # Newton: d·R[d] = p_1 − (p_2 − (p_3 − …) / R[d−2]) / R[d−1].
    for d in range(1, largest + 1):
        last = min(d, poly.n_terms) - 1
        series = load(powers, last, column)
        for j in range(last, 0, -1):
            series = load(powers, j - 1, column) - series * load(scratch, d - j, _INVERSE)
        ratio = series / splat(d)
        store(scratch, d, _INVERSE, where_above(ratio, zero, splat(1.0) / ratio, zero))
        store(scratch, d, 0, ratio * limit)

    _repack(block, poly, False)
    for stretch in range(poly.n_packed[block] // poly.stretch + 1):
        checkpoint = poly.checkpoints[stretch, block]
        for d in range(1, largest + 1):
            store(checkpoint, d, 0, load(scratch, d, 0))
        _add_stretch(block, stretch, poly, scratch)
    for d in range(1, largest + 1):
        store(poly.ratios, d, column, load(scratch, d, 0))


@piece
def symmetric_gradient(block: int, poly: Polynomials, shapes: Ints, weights: Floats) -> None:
    """Prepare Σ_s weights[s,k] · ∂ log e_d / ∂ M_r[i,k], with d = shapes[s,r]; once a forward pass.

    Nodes are taken away again, last first. The flow at d is the weight of the hyperedges that have
    d members among the nodes still there, and a node is one of those d with chance m / (R[d] + m).
    """
    column, largest, zero = block * LANES, len(poly.ratios) - 1, splat(0.0)
    tape, scratch, packed = poly.tape[block], poly.scratch[block], poly.packed
    for d in range(largest + 1):
        store(scratch, d, _FLOW, zero)
    role = column // weights.shape[1]
    for s in range(len(shapes)):
        accumulate(scratch, shapes[s, role], _FLOW, load(weights, s, column % weights.shape[1]))

    n_packed = poly.n_packed[block]
    for stretch in range(n_packed // poly.stretch, -1, -1):
        first = stretch * poly.stretch
        if first + poly.stretch <= n_packed:  # the last one is still on the tape
            _add_stretch(block, stretch, poly, poly.checkpoints[stretch, block])
        for h in range(min(poly.stretch, n_packed - first) - 1, -1, -1):
            weight = load(packed, first + h, column)
            gradient = joined = zero
            for d in range(largest, 0, -1):
                here = load(scratch, d, _FLOW)
                store(scratch, d, _FLOW, here * load(tape, h * largest + d, 0) + joined)
                here *= load(tape, h * largest + d, LANES)
                gradient += here
                joined = here * weight
            store(packed, first + h, column, gradient)
    _repack(block, poly, True)

    # A light node's gradient is a polynomial in its weight: Σ_j (−m)^j Σ_d flow[d] e_(d−1−j) / e_d.
    limit = load(poly.limit, 0, column)
    for j in range(poly.n_terms):
        coefficient = zero
        for d in range(j + 1, largest + 1):
            term = load(scratch, d, _FLOW) * load(scratch, d - j, _INVERSE)
            store(scratch, d, _FLOW, term)
            coefficient += term
        store(poly.series, j, column, where_above(limit, zero, coefficient / limit, zero))


@piece
def node_gradients(
    m: Floats, first: int, last: int, part: int, poly: Polynomials, out: Floats
) -> None:
    """What `symmetric_gradient` has prepared, for a part's next rows. `out` starts at `first`."""
    zero, series, heavy = splat(0.0), poly.series, poly.heavy
    for column in range(0, m.shape[1], LANES):
        limit = load(poly.limit, 0, column)
        per_limit = where_above(limit, zero, splat(1.0) / limit, zero)
        for i in range(last - first):
            store(out, i, column, zero)
        for j in range(poly.n_terms - 4, -1, -4):
            one, two = load(series, j, column), load(series, j + 1, column)
            three, four = load(series, j + 2, column), load(series, j + 3, column)
            for i in range(last - first):
                x = load(m, first + i, column) * per_limit
                value = one - x * (two - x * (three - x * (four - x * load(out, i, column))))
                store(out, i, column, value)
        row = first if first == poly.first_node[part] else poly.row[part, column // LANES]
        for i in range(last - first):
            weight = load(m, first + i, column)
            value = where_above(weight, limit, load(heavy, row, column), load(out, i, column))
            store(out, i, column, value)
            row += any_above(weight, limit)
        poly.row[part, column // LANES] = row


@piece
def impure_shares(m: Floats, w: Floats, k: int, c: int, size: int, scratch: Floats) -> None:
    """scratch[d,2] = 1 − w[k,c]^d e_d(θ_c) / e_d(m_k) up to `size`, without subtraction.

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


@piece
def _settle_limit(m: Floats, block: int, poly: Polynomials) -> None:
    """Add up the parts' power sums. While the light nodes weigh too little, lower the limit."""
    column, zero, needed = block * LANES, splat(0.0), splat(poly.needed)
    powers, first_node = poly.powers[0], poly.first_node
    for attempt in range(_SEARCH_PASSES + 1):
        for part in range(1, len(poly.powers)):
            for j in range(poly.n_terms):
                accumulate(powers, j, column, load(poly.powers[part], j, column))
        limit, mass = load(poly.limit, 0, column), load(powers, 0, column)
        fitting = splat(_SLACK if attempt < _SEARCH_PASSES - 1 else 0.0) * limit * mass / needed
        fitting = where_above(fitting, splat(1e-200), fitting, zero)
        store(poly.limit, 1, column, where_above(fitting, zero, fitting, limit))
        if not any_above(limit * needed, limit * mass):
            break
        store(poly.limit, 0, column, where_above(needed, mass, fitting, limit))
        for part in range(len(poly.powers)):
            for first in range(first_node[part], first_node[part + 1], TILE):
                last = min(first + TILE, first_node[part + 1])
                sum_powers(m, first, last, part, block, poly, poly.tile[block])


@piece
def _repack(block: int, poly: Polynomials, back: bool) -> None:
    """Copy each column's heavy weights to `packed`, or copy their gradients `back`.

    Where Θ is nearly one-hot, the columns of a block have different heavy nodes.
    """
    heavy, packed, longest = poly.heavy, poly.packed, 0
    for k in range(block * LANES, (block + 1) * LANES):
        n = 0
        for part in range(len(poly.row)):
            for row in range(poly.first_node[part], poly.row[part, block]):
                weight = heavy[row, k]
                if back:
                    heavy[row, k] = packed[n, k]
                else:
                    if n == longest:
                        store(packed, n, block * LANES, splat(0.0))
                    packed[n, k] = weight
                n += weight > 0.0
                longest = max(longest, n)
    poly.n_packed[block] = longest


@piece
def _add_stretch(block: int, stretch: int, poly: Polynomials, ratios: Floats) -> None:
    """Add one stretch of heavy nodes to `ratios`, recording each step on the tape."""
    zero, one, largest, tape = splat(0.0), splat(1.0), len(poly.ratios) - 1, poly.tape[block]
    first = stretch * poly.stretch
    for h in range(min(poly.stretch, poly.n_packed[block] - first)):
        weight, skip_below = load(poly.packed, first + h, block * LANES), one
        for d in range(1, largest + 1):
            ratio = load(ratios, d, 0)
            both = ratio + weight
            inverse = where_above(both, zero, one / both, zero)
            store(ratios, d, 0, both * skip_below)
            skip_below = ratio * inverse
            store(tape, h * largest + d, 0, skip_below)
            store(tape, h * largest + d, LANES, inverse)
