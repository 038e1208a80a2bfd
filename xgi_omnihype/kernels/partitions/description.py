"""The log-likelihood ratio of a partition against one class: its formula, and its pieces.

A *group* is a class in a role, numbered class × R + role, and a hyperedge's *composition* m counts
its members in each group. One class gives P₀(m), multinomial in each role's shares β_g. Against
that, each shape's compositions are draws from a Dirichlet process with concentration α and base

    P₁(m) = b P₀(m) + (1 − b) O(m) Π_c (κβ_c)^(n_c) / κ^(d),    x^(n) = x (x + 1) … (x + n − 1).

The second part is Pólya's urn, in which a hyperedge draws its own mix of classes from
Dirichlet(κβ). O(m) = Π_r d_r! / Π_g n_g! counts the orders of the members.

The weights' residuals are standard normal under one class. Here each composition has a mean of its
own, from Normal(0, τ²).

A composition is known by its key: the sum of a random 62-bit number for each member's group. Its
*tally* is one integer: the number of hyperedges, plus 2³² times their residuals in small steps.
"""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, piece, plain_kernel, short_loops
from ..tables import KEY_MASK, Table, find
from .incidences import Multisets

FEW = 8  # factors of a rising product that are quicker to multiply than to get from log Γ
COUNT = 2**32 - 1  # the bits of a tally that count its hyperedges
TABLED = 16  # members of one class, below which the urn's factors are looked up


class Code(NamedTuple):
    """What describes the compositions of one partition, and room to count one of them."""

    parameters: Floats  # log κ, logit b, log α and τ²
    step: float  # of the residuals in a tally
    shares: Floats  # β by group, within its role
    log_shares: Floats
    class_shares: Floats  # β by class, over all roles
    class_of: Ints  # by group
    keys: Ints  # by group
    log_factorials: Floats
    urns: Floats  # C×TABLED: log (κβ_c)^(n), once `set_urn` has filled it
    by_group: Ints  # zeros
    by_class: Ints  # zeros


class Shapes(NamedTuple):
    """The hyperedges' shapes."""

    of_edge: Ints
    n_edges: Ints  # by shape
    sizes: Ints  # by shape: d
    log_orders: Floats  # by shape: Σ_r log d_r!
    log_risings: Floats  # by shape: log κ^(d), once `set_code` has filled it


@piece
def log_rising(x: float, n: int) -> float:
    """log x^(n)."""
    short_loops()
    if n > FEW:
        return math.lgamma(x + n) - math.lgamma(x)
    product = 1.0
    for j in range(n):
        product *= x + j
    return math.log(product) if n else 0.0


@piece
def log_arrivals(log_x: float, before: int, n: int) -> float:
    """log (x + before)^(n), where x may be too small for a float."""
    if before:
        return log_rising(math.exp(log_x) + before, n)
    return log_x + (log_rising(math.exp(log_x) + 1.0, n - 1) if n > 1 else 0.0)


@piece
def log_sum(a: float, b: float) -> float:
    """log(eᵃ + eᵇ)."""
    return max(a, b) + math.log(1.0 + math.exp(-abs(a - b)))


@piece
def log_weights(tally: int, code: Code) -> float:
    """The log-likelihood ratio of one composition's residuals, with its mean integrated out."""
    variance = code.parameters[3]
    if variance == 0.0:
        return 0.0
    total, spread = (tally >> 32) * code.step, 1.0 + (tally & COUNT) * variance
    return (total * total * variance / spread - math.log(spread)) / 2


@piece
def set_urn(code: Code, c: int, largest: int) -> None:
    """Fill class c's row of `code.urns`, as far as hyperedges of size `largest` need it."""
    short_loops()
    weight = math.exp(code.parameters[0]) * code.class_shares[c]
    for n in range(1, min(largest + 1, TABLED)):
        code.urns[c, n] = code.urns[c, n - 1] + math.log(weight + (n - 1))


@piece
def set_code(code: Code, shapes: Shapes) -> None:
    """Fill all that follows from κ."""
    short_loops()
    for c in range(len(code.class_shares)):
        set_urn(code, c, len(code.log_factorials) - 1)
    for s in range(len(shapes.sizes)):
        shapes.log_risings[s] = log_rising(math.exp(code.parameters[0]), shapes.sizes[s])


@piece
def count_members(sets: Multisets, e: int, code: Code) -> None:
    """Add row e to the counts in `code`."""
    short_loops()
    for j in range(sets.first[e], sets.first[e] + sets.width[e]):
        code.by_group[sets.groups[j]] += sets.repeats[j]
        code.by_class[code.class_of[sets.groups[j]]] += sets.repeats[j]


@piece
def log_draws(sets: Multisets, e: int, shapes: Shapes, code: Code) -> tuple[float, float]:
    """log P₀(m), and the urn's log-probability of m, for the counts in `code`.

    They are read at the groups of row e, and cleared.
    """
    short_loops()
    plain, urn, orders = 0.0, 0.0, shapes.log_orders[shapes.of_edge[e]]
    for j in range(sets.first[e], sets.first[e] + sets.width[e]):
        g = sets.groups[j]
        c = code.class_of[g]
        n, n_class = code.by_group[g], code.by_class[c]
        code.by_group[g] = code.by_class[c] = 0
        plain += n * code.log_shares[g]
        orders -= code.log_factorials[n]
        if n_class < TABLED:
            urn += code.urns[c, n_class]
        else:
            urn += log_rising(math.exp(code.urns[c, 1]), n_class)
    return orders + plain, orders + urn - shapes.log_risings[shapes.of_edge[e]]


@piece
def log_scales(code: Code) -> tuple[float, float]:
    """log αb and log α(1 − b)."""
    urn = code.parameters[2] - log_sum(code.parameters[1], 0.0)
    return urn + code.parameters[1], urn


@plain_kernel
def count_compositions(
    sets: Multisets, group_keys: Ints, tallies: Ints, keys: Ints, table: Table, found: Ints
) -> int:
    """Fill each row's key, and `table` with each key's tally. Returns the number of compositions.

    Each gets its first row in found[0], its tally in found[1] and its slot in found[2]. Each row
    gets its composition in found[3].
    """
    short_loops()
    n_found = 0
    for e in range(len(keys)):
        key = 0
        for j in range(sets.first[e], sets.first[e] + sets.width[e]):
            key = (key + sets.repeats[j] * group_keys[sets.groups[j]]) & KEY_MASK
        keys[e], slot = key, find(table, key)
        if table.keys[slot] == 0:
            table.keys[slot], table.values[slot] = key, n_found
            found[0, n_found], found[1, n_found], found[2, n_found] = e, 0, slot
            n_found += 1
        found[3, e] = table.values[slot]
        found[1, table.values[slot]] += tallies[e]
    for m in range(n_found):
        table.values[found[2, m]] = found[1, m]
    return n_found
