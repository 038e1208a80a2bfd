"""Swaps that bring the number of nested hyperedges to a target. See generators/nesting.py."""

from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, int64, piece, plain_kernel
from ..tables import Table
from .hyperedges import Hyperedges, can_swap, edge_log_rate, holds, swap
from .set_rates import SetRates
from .sets import add, has_superset, holds_set
from .swaps import Stubs, classmate_stub, pick

_LOOKS = 32  # hyperedges to look at, for the one to nest in
_REFUSALS = 16  # swaps refused in a row, after which a pair of hyperedges is given up


class Nesting(NamedTuple):
    """By size, `included` is to be `share` × `distinct` + `number`, for each of `sizes`."""

    sizes: Ints
    first_edge: Ints  # by size, up to one past the largest
    share: float
    number: Ints
    distinct: Ints
    included: Ints
    table: Table
    masked: Table
    repeats: bool  # whether a set may be repeated
    labels: Ints  # each node's main class
    drift: Floats  # 2×sizes: the change in log-likelihood, and in the hyperedges across classes
    leeway: Floats  # and how large it may be


@piece
def _excess(nesting: Nesting, size: int) -> float:
    """The included hyperedges above the target (or below, if negative), less what rounding owes."""
    gap = nesting.included[size] - nesting.share * nesting.distinct[size] - nesting.number[size]
    return max(gap - 0.5, 0.0) + min(gap + 0.5, 0.0)


@plain_kernel
def total_miss(nesting: Nesting) -> float:
    """The hyperedges by which all sizes together miss their targets."""
    total = 0.0
    for size in nesting.sizes:
        total += abs(_excess(nesting, size))
    return total


@piece
def _count(edges: Hyperedges, nesting: Nesting, e: int, sign: int) -> bool:
    """Count hyperedge e in (`sign` 1) or out (−1). Returns whether it is its set's only copy."""
    nodes = edges.members[edges.starts[e] : edges.starts[e + 1]]
    size, turn, zero = len(nodes), (1 + sign) // 2, 0 * sign
    copies, supersets = add(nesting.table, edges.hashes[e], sign, zero)
    if copies != turn:
        return False
    nesting.distinct[size] += sign
    nesting.included[size] += sign * (supersets > 0)
    if nesting.first_edge[size - 1] < nesting.first_edge[size]:
        for node in nodes:
            copies, supersets = add(nesting.table, edges.hashes[e] ^ edges.keys[node], zero, sign)
            nesting.included[size - 1] += sign * (copies > 0 and supersets == turn)
    return True


@plain_kernel
def count_all(edges: Hyperedges, nesting: Nesting, sign: int) -> None:
    """Count every hyperedge in (`sign` 1) or out (−1)."""
    for e in range(len(edges.hashes)):
        _count(edges, nesting, e, sign)


@piece
def _counted_swap(edges: Hyperedges, nesting: Nesting, p: int, q: int) -> bool:
    """Swap, and keep the counts. Returns whether the two new sets are allowed."""
    allowed = True
    for sign in (-1, 1):
        for place in (p, q):
            e = int64(edges.edge_at[place])
            only = _count(edges, nesting, e, sign)
            if sign == 1:
                allowed &= only or nesting.repeats
                allowed &= not holds_set(nesting.masked, edges.hashes[e])
        if sign == -1:
            swap(edges, p, q)
    return allowed


@piece
def _crosses(edges: Hyperedges, labels: Ints, e: int) -> float:
    """1 if hyperedge e has nodes of two classes, and otherwise 0."""
    for p in range(edges.starts[e] + 1, edges.starts[e + 1]):
        if labels[edges.members[p]] != labels[edges.members[p - 1]]:
            return 1.0
    return 0.0


@piece
def _drifted(
    drift: Floats, size_e: int, change_e: float, size_f: int, change_f: float
) -> tuple[float, float]:
    """The drift of two sizes, which may be one, after a change in each."""
    same = size_e == size_f
    return drift[size_e] + change_e + same * change_f, drift[size_f] + change_f + same * change_e


@piece
def _try_swap(edges: Hyperedges, rates: SetRates, nesting: Nesting, p: int, q: int) -> bool:
    """Swap, unless that moves away from the target or drifts too far."""
    if not can_swap(edges, p, q):
        return False
    e, f = int64(edges.edge_at[p]), int64(edges.edge_at[q])
    swap(edges, p, q)
    rate_e, cross_e = edge_log_rate(edges, e, rates), _crosses(edges, nesting.labels, e)
    rate_f, cross_f = edge_log_rate(edges, f, rates), _crosses(edges, nesting.labels, f)
    swap(edges, p, q)
    if min(rate_e, rate_f) == -np.inf:
        return False
    gain_e, gain_f = rate_e - edges.log_rates[e], rate_f - edges.log_rates[f]
    cross_e -= _crosses(edges, nesting.labels, e)
    cross_f -= _crosses(edges, nesting.labels, f)
    size_e, size_f = edges.starts[e + 1] - edges.starts[e], edges.starts[f + 1] - edges.starts[f]
    drifts = (
        _drifted(nesting.drift[0], size_e, gain_e, size_f, gain_f),
        _drifted(nesting.drift[1], size_e, cross_e, size_f, cross_f),
    )
    for row in range(2):
        drift_e, drift_f = drifts[row]
        if abs(drift_e) > nesting.leeway[row, size_e] or abs(drift_f) > nesting.leeway[row, size_f]:
            return False
    miss = total_miss(nesting)
    if not _counted_swap(edges, nesting, p, q) or total_miss(nesting) > miss:
        _counted_swap(edges, nesting, p, q)
        return False
    edges.log_rates[e], edges.log_rates[f] = rate_e, rate_f
    for row in range(2):
        nesting.drift[row, size_e], nesting.drift[row, size_f] = drifts[row]
    return True


@piece
def _outsider(edges: Hyperedges, e: int, f: int, u: float) -> tuple[int, int]:
    """How many of e's nodes f lacks, and the place of a random one of them."""
    n_lacking, place = 0, -1
    for p in range(edges.starts[e], edges.starts[e + 1]):
        if not holds(edges, f, int64(edges.members[p])):
            n_lacking += 1
            u *= n_lacking
            if u < 1.0:
                place = p
            else:
                u = (u - 1.0) / (n_lacking - 1)
    return n_lacking, place


@plain_kernel
def steer(
    rng: np.random.Generator,
    edges: Hyperedges,
    stubs: Stubs,
    rates: SetRates,
    nesting: Nesting,
    size: int,
    n_attempts: int,
) -> None:
    """Try `n_attempts` times to nest, or to free, one hyperedge of `size`, as its target asks."""
    for _ in range(n_attempts):
        excess = _excess(nesting, size)
        if excess == 0.0:
            return
        if excess > 0.0:
            e = pick(nesting.first_edge, size + (rng.random() < 0.5), rng.random())
            p = pick(edges.starts, e, rng.random())
            u, v, w = rng.random(), rng.random(), rng.random()
            q = int64(edges.place_of[classmate_stub(stubs, edges.members[p], u, v, w)])
            _try_swap(edges, rates, nesting, p, q)
            continue

        e = pick(nesting.first_edge, size, rng.random())
        if has_superset(nesting.table, edges.hashes[e]):
            continue
        host, least = pick(nesting.first_edge, size + 1, rng.random()), size
        for _ in range(_LOOKS):
            node = edges.members[pick(edges.starts, e, rng.random())]
            f = int64(edges.edge_at[edges.place_of[pick(stubs.starts, node, rng.random())]])
            if edges.starts[f + 1] - edges.starts[f] == size + 1:
                n_lacking = _outsider(edges, e, f, 0.0)[0]
                if n_lacking < least:
                    host, least = f, n_lacking

        refusals = 0
        while refusals < _REFUSALS:
            # One of the two gives up a node that the other lacks, and takes one of the other's
            # from a third hyperedge.
            n_lacking, p = _outsider(edges, e, host, rng.random())
            if n_lacking == 0:
                break
            wanted = _outsider(edges, host, e, rng.random())[1]
            if rng.random() < 0.5:
                p, wanted = wanted, p
            q = int64(edges.place_of[pick(stubs.starts, edges.members[wanted], rng.random())])
            # Classmates first: their swap leaves each hyperedge its classes.
            alike = stubs.classes[edges.stub_at[p]] == stubs.classes[edges.stub_at[q]]
            worth_a_try = q != wanted and (alike or 2 * refusals >= _REFUSALS)
            moved = worth_a_try and _try_swap(edges, rates, nesting, p, q)
            refusals = 0 if moved else refusals + 1
