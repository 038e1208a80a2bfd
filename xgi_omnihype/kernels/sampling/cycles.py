"""The Markov chain that passes nodes round a cycle of hyperedges. See generators/shuffling.py."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, int64, piece, plain_kernel
from ..tables import Table
from .draws import locate
from .hyperedges import Hyperedges, holds, interval, put, row_of
from .inlining import inlined_sums
from .set_rates import (
    SMALLEST,
    WIDE_CANCELLED,
    SetRates,
    major_part,
    multiply,
    refuses_pure,
    role_of,
)
from .sets import add, holds_set

_ROUNDING = 1e-11  # of a running sum of logarithms, for each of its terms
_LOG_SMALLEST = math.log(SMALLEST)


class Proposals(NamedTuple):
    """How a community draws one node: a class c ∝ W[c,k] Σ_i h_i θ[i,c], then a node ∝ h_i θ[i,c].

    Each role has its own W and h. Any positive factors h give the same law of closed cycles.
    """

    gamma: Floats  # S×K: exp(SetRates.log_gamma)
    shapes: Ints  # S×R
    largest: Ints  # K: the class of SetRates.major
    major: Floats  # R×K: that class's weight
    rest: Floats  # R×K: the other classes' weight
    classes: Floats  # R×K×C: running sums of the latter
    class_guides: Ints  # R×K×C
    nodes: Floats  # R×C×N: running sums
    node_guides: Ints  # R×C×N


class _Place(NamedTuple):
    """The place to fill."""

    nodes: Ints  # of its hyperedge
    column: int  # among them
    role: int
    s: int
    row: int  # in `Hyperedges.sums`


@piece
def _weigh_carefully(place: _Place, rates: SetRates, proposals: Proposals) -> float:
    """The same as `_weigh`, but scaled to be in range."""
    nodes, skipped, scratch, top = place.nodes, place.column, rates.scratch, -math.inf
    for k in range(scratch.shape[1]):
        log_product, product, kept = rates.log_gamma[place.s, k], 1.0, 0.0
        for j in range(len(nodes)):
            major, rest = major_part(rates, nodes[j], k), rates.rest[nodes[j], k]
            if j != skipped and major + rest == 0.0:
                log_product = -math.inf
                break
            if j != skipped:
                if product < 1e-100 or major + rest < 1e-200:
                    log_product, product = log_product + math.log(product), 1.0
                product *= major + rest
                kept = (kept * major + rest) / (major + rest)
        scratch[0, k], scratch[1, k] = log_product + math.log(product), kept
        top = max(top, scratch[0, k])
    total = 0.0
    for k in range(scratch.shape[1]):
        whole = math.exp(scratch[0, k] - top)
        scratch[1, k] *= whole * proposals.major[place.role, k]
        scratch[0, k] = scratch[1, k] + whole * proposals.rest[place.role, k]
        total += scratch[0, k]
    return total


@inlined_sums
def _weigh(place: _Place, rates: SetRates, proposals: Proposals) -> float:
    """Each community's weight for filling the place. Returns their sum, or NaN if it underflows.

    The weights are left in scratch[0], and in scratch[1] the parts that draw from `major`.
    """
    multiply(place.nodes, place.column, rates)
    scratch, gamma, total = rates.scratch, proposals.gamma[place.s], 0.0
    major, rest = proposals.major[place.role], proposals.rest[place.role]
    for k in range(scratch.shape[1]):
        from_major = gamma[k] * major[k] * scratch[1, k]
        weight = from_major + gamma[k] * rest[k] * scratch[0, k]
        scratch[0, k], scratch[1, k] = weight, from_major
        total += weight
    return total if total > SMALLEST else math.nan


@piece
def _weigh_wide(
    place: _Place, sums: Floats, leaving: Floats, rates: SetRates, proposals: Proposals
) -> float:
    """The same from `sums` less the `leaving` node's logarithms, which it leaves in scratch[2]."""
    scratch, log_gamma, top = rates.scratch, rates.log_gamma[place.s], -math.inf
    width = len(log_gamma)
    for k in range(width):
        scratch[2, k] = -math.inf if sums[width + k] > leaving[width + k] else sums[k] - leaving[k]
        top = max(top, log_gamma[k] + scratch[2, k])
    total = gross = 0.0
    for k in range(width):
        scratch[0, k] = scratch[1, k] = 0.0
        if log_gamma[k] + scratch[2, k] - top > _LOG_SMALLEST:
            whole = math.exp(log_gamma[k] + scratch[2, k] - top)
            if refuses_pure(rates, k):
                scratch[1, k] = whole * proposals.major[place.role, k]
                gross += scratch[1, k]
                scratch[1, k] *= 1.0 - _wide_pure(place, k, proposals.largest[k], rates, proposals)
            scratch[0, k] = scratch[1, k] + whole * proposals.rest[place.role, k]
            total += scratch[0, k]
    return total if total > WIDE_CANCELLED * gross else math.nan


@piece
def _wide_pure(place: _Place, k: int, c: int, rates: SetRates, proposals: Proposals) -> float:
    """The chance that all the other nodes act as class c in community k, after `_weigh_wide`."""
    log_pure = rates.scratch[2, c] - rates.scratch[2, k]
    for role in range(len(rates.w)):
        n = proposals.shapes[place.s, role] - int(role == place.role)
        if n > 0:
            log_pure += n * math.log(rates.w[role, k, c])
    return 1.0 if log_pure > -_ROUNDING * len(place.nodes) else math.exp(log_pure)


@piece
def _pure(place: _Place, k: int, c: int, rates: SetRates) -> float:
    """The same chance, node by node."""
    pure = 1.0
    for j in range(len(place.nodes)):
        if j != place.column:
            node = place.nodes[j]
            weight = major_part(rates, node, k) + rates.rest[node, k]
            pure *= rates.w[role_of(rates, node), k, c] * rates.rest[node, c] / weight
    return pure


@inlined_sums
def _propose(
    place: _Place, edges: Hyperedges, rates: SetRates, proposals: Proposals, u: float, v: float,
    w: float,
) -> int:  # fmt: skip
    """A node for the place, ∝ h times the rate of the set that it makes; or else −1.

    The chance of −1 depends on the other nodes alone. `u`, `v` and `w` are uniform numbers.
    """
    scratch, role, k = rates.scratch, place.role, 0
    if place.row < 0:
        total = _weigh(place, rates, proposals)
    else:
        leaving = edges.logs[place.nodes[place.column]]
        total = _weigh_wide(place, edges.sums[place.row], leaving, rates, proposals)
    x = u * (_weigh_carefully(place, rates, proposals) if math.isnan(total) else total)
    while k < scratch.shape[1] and x >= scratch[0, k]:
        x -= scratch[0, k]
        k += 1
    if k == scratch.shape[1] or not scratch[0, k] > 0.0:
        return -1
    c = proposals.largest[k]
    if x >= scratch[1, k]:
        classes = proposals.classes[role, k]
        c = locate(classes, proposals.class_guides[role, k], v * proposals.rest[role, k])
        if refuses_pure(rates, k):
            if place.row < 0:
                pure = _pure(place, k, c, rates)
            else:
                pure = _wide_pure(place, k, c, rates, proposals)
            if x - scratch[1, k] < pure * (scratch[0, k] - scratch[1, k]):
                return -1
    nodes = proposals.nodes[role, c]
    return role * len(nodes) + locate(nodes, proposals.node_guides[role, c], w * nodes[-1])


@plain_kernel
def run_cycles(
    rng: np.random.Generator,
    edges: Hyperedges,
    stub_starts: Ints,
    rates: SetRates,
    proposals: Proposals,
    present: Table,
    masked: Table,
    state: Ints,
    n_steps: int,
) -> int:
    """Take up to `n_steps` steps, and return how many. `log_rates` is not kept up.

    `state` holds the cycles still to close; the stub taken out to open the present one, or −1;
    that stub's node; and the place last filled, whose node has one place too many.
    No step makes a set of the table `masked`, or repeats a set if the table `present` has slots.
    """
    members, stub_at, place_of, hashes = edges.members, edges.stub_at, edges.place_of, edges.hashes
    n_cycles, hole, origin, place = state[0], state[1], state[2], state[3]
    taken, one, zero = 0, int64(1), int64(0)
    while n_cycles > 0 and taken < n_steps:
        taken += 1
        if hole < 0:
            place = int(rng.random() * len(members))
            hole, origin = stub_at[place], members[place]
        else:
            first, stop = stub_starts[members[place]], stub_starts[members[place] + 1]
            stub = first + int(rng.random() * (stop - first + 1))
            if stub < stop:
                stub_at[place] = stub
                place_of[stub], place = place, place_of[stub]

        # Arithmetic finds the hyperedge sooner than two more reads from far apart in memory.
        s = interval(edges.shape_places, place)
        first = edges.shape_edges[s]
        size = edges.starts[first + 1] - edges.starts[first]
        row, column = divmod(place - edges.shape_places[s], size)
        e, nodes = first + row, members[place - column : place - column + size]
        here = _Place(nodes, column, role_of(rates, origin), s, row_of(edges, edges.sums, e))
        u, v, w = rng.random(), rng.random(), rng.random()
        node = _propose(here, edges, rates, proposals, u, v, w)
        if node >= 0 and not holds(edges, e, node):
            key = hashes[e] ^ edges.keys[members[place]] ^ edges.keys[node]
            if not (holds_set(masked, key) or holds_set(present, key)):
                if len(present.keys):
                    add(present, hashes[e], -one, zero)
                    add(present, key, one, zero)
                put(edges, e, place, node)

        if members[place] == origin:
            place_of[hole], stub_at[place] = place, hole
            n_cycles, hole = n_cycles - 1, -1
    state[0], state[1], state[2], state[3] = n_cycles, hole, origin, place
    return taken
