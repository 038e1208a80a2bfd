"""Hyperedges whose members can be replaced, at a cost that does not grow with their size.

With R roles a member is role × N + node, and a place keeps its role. Without roles it is the node.
"""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, int64, piece, plain_kernel
from .inlining import inlined
from .set_rates import SetRates, careful_log_rate, set_log_rate, wide_log_rate


class Hyperedges(NamedTuple):
    """E hyperedges by rising size, a repeated set once for each copy, with I places in all.

    A member of degree n has n stubs, and each stub is in one place. Stubs are numbered by member.
    The last hyperedges are *wide*, and keep their rates' logarithms in `sums`. The last of those
    are *dense* too, and keep their members in `bits`.
    """

    members: Ints  # I: the member in each place
    starts: Ints  # E + 1: each hyperedge's first place
    shape_edges: Ints  # S + 1: the first hyperedge of each of the model's shapes
    shape_places: Ints  # S + 1: and its first place
    edge_at: Ints  # I
    stub_at: Ints  # I
    place_of: Ints  # I, by stub
    keys: Ints  # RN
    hashes: Ints  # E
    log_rates: Floats  # E
    stride: int  # two members whose difference is a multiple of this may not meet: N, or RN
    logs: Floats  # RN×2K: log M, or 0 where M is 0; then 1 where M is 0
    sums: Floats  # wide×2K: of the members' `logs`
    bits: Ints  # dense×(RN/64)


@piece
def interval(starts: Ints, x: int) -> int:
    """The i for which starts[i] <= x < starts[i + 1]."""
    low, n = 0, len(starts) - 1
    while n > 1:
        low += n // 2 if starts[low + n // 2] <= x else 0
        n -= n // 2
    return low


@inlined
def row_of(edges: Hyperedges, table: Floats | Ints, e: int) -> int:
    """The row of hyperedge e in `sums` or `bits`, which is negative if it has none."""
    return e - len(edges.hashes) + len(table)


@inlined
def holds(edges: Hyperedges, e: int, member: int) -> bool:
    """Whether hyperedge e has `member` or, if roles are disjoint, its node in any role."""
    found, row, alias = False, row_of(edges, edges.bits, e), member
    while alias >= edges.stride:  # sooner than a division
        alias -= edges.stride
    while alias < len(edges.keys):
        if row >= 0:
            found |= (edges.bits[row, alias >> 6] >> (alias & 63)) & 1 == 1
        else:
            members = edges.members[edges.starts[e] : edges.starts[e + 1]]
            for j in range(len(members)):
                found |= members[j] == alias
        alias += edges.stride
    return found


@inlined
def put(edges: Hyperedges, e: int, place: int, member: int) -> None:
    """Put `member` in a place of hyperedge e. Stubs and `log_rates` are left to the caller."""
    old = int64(edges.members[place])
    edges.members[place] = member
    edges.hashes[e] ^= edges.keys[old] ^ edges.keys[member]
    row = row_of(edges, edges.sums, e)
    if row >= 0:
        sums, gained, lost = edges.sums[row], edges.logs[member], edges.logs[old]
        for k in range(len(sums)):
            sums[k] += gained[k] - lost[k]
        row = row_of(edges, edges.bits, e)
        if row >= 0:
            edges.bits[row, old >> 6] ^= int64(1) << (old & 63)
            edges.bits[row, member >> 6] ^= int64(1) << (member & 63)


@inlined
def can_swap(edges: Hyperedges, p: int, q: int) -> bool:
    """Whether the members in the places p and q are each absent from the other's hyperedge."""
    return not (
        holds(edges, int64(edges.edge_at[p]), int64(edges.members[q]))
        or holds(edges, int64(edges.edge_at[q]), int64(edges.members[p]))
    )


@inlined
def swap(edges: Hyperedges, p: int, q: int) -> None:
    """Swap the stubs in the places p and q. The rates are left to the caller."""
    stub_at, one, other = edges.stub_at, int64(edges.members[p]), int64(edges.members[q])
    put(edges, int64(edges.edge_at[p]), p, other)
    put(edges, int64(edges.edge_at[q]), q, one)
    stub_at[p], stub_at[q] = stub_at[q], stub_at[p]
    edges.place_of[stub_at[p]], edges.place_of[stub_at[q]] = p, q


@inlined
def edge_log_rate(edges: Hyperedges, e: int, rates: SetRates) -> float:
    """The log rate of hyperedge e, up to the factors of `set_rates`."""
    members = edges.members[edges.starts[e] : edges.starts[e + 1]]
    s, row = interval(edges.shape_edges, e), row_of(edges, edges.sums, e)
    if row >= 0:
        found = wide_log_rate(edges.sums[row], s, rates)
    else:
        found = set_log_rate(members, s, rates)
    return careful_log_rate(members, s, rates) if math.isnan(found) else found


@plain_kernel
def refresh(edges: Hyperedges, rates: SetRates) -> None:
    """Compute `sums` and `log_rates` afresh, which rids them of the rounding of many changes."""
    for e in range(len(edges.hashes)):
        if row_of(edges, edges.sums, e) >= 0:
            sums = edges.sums[row_of(edges, edges.sums, e)]
            for k in range(len(sums)):
                sums[k] = 0.0
            for member in edges.members[edges.starts[e] : edges.starts[e + 1]]:
                for k in range(len(sums)):
                    sums[k] += edges.logs[member, k]
        edges.log_rates[e] = edge_log_rate(edges, e, rates)
