"""The Markov chain that passes nodes round a cycle of hyperedges. See generators/shuffling.py."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, int64, piece
from ..tables import Table
from .draws import locate
from .set_rates import SMALLEST, SetRates, fast_kernel, inlined, major_part, multiply
from .sets import add, holds_set
from .swaps import Hyperedges


class Newcomers(NamedTuple):
    """How a community draws one node: a class c ∝ W[c,k] Σ_i h_i θ[i,c], then a node ∝ h_i θ[i,c].

    Any positive factors h give the same law of closed cycles.
    """

    gamma: Floats  # S×K: exp(SetRates.log_gamma)
    largest: Ints  # K: the class of SetRates.major
    major: Floats  # K: that class's weight
    rest: Floats  # K: the other classes' weight
    classes: Floats  # K×C: running sums of the latter
    class_guides: Ints  # K×C
    nodes: Floats  # C×N: running sums
    node_guides: Ints  # C×N


@piece
def _weigh_carefully(nodes: Ints, skipped: int, rates: SetRates, newcomers: Newcomers) -> float:
    """The same as `_weigh`, but scaled to be in range."""
    scratch, top = rates.scratch, -math.inf
    for k in range(scratch.shape[1]):
        log_product, product, kept = rates.log_gamma[rates.size_index[len(nodes)], k], 1.0, 0.0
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
        scratch[1, k] *= whole * newcomers.major[k]
        scratch[0, k] = scratch[1, k] + whole * newcomers.rest[k]
        total += scratch[0, k]
    return total


@inlined
def _weigh(nodes: Ints, skipped: int, rates: SetRates, newcomers: Newcomers) -> float:
    """Each community's weight for filling the place `skipped` of `nodes`. Returns their sum.

    The weights are left in scratch[0], and in scratch[1] the parts that draw from `major`.
    """
    multiply(nodes, skipped, rates)
    scratch, gamma, major, rest = rates.scratch, newcomers.gamma, newcomers.major, newcomers.rest
    s, total = rates.size_index[len(nodes)], 0.0
    for k in range(scratch.shape[1]):
        from_major = gamma[s, k] * major[k] * scratch[1, k]
        weight = from_major + gamma[s, k] * rest[k] * scratch[0, k]
        scratch[0, k], scratch[1, k] = weight, from_major
        total += weight
    return total if total > SMALLEST else _weigh_carefully(nodes, skipped, rates, newcomers)


@inlined
def _newcomer(
    nodes: Ints, skipped: int, rates: SetRates, newcomers: Newcomers, u: float, v: float, w: float
) -> int:
    """A node for the place `skipped`, ∝ h times the rate of the set that it makes; or else −1.

    The chance of −1 depends on the other nodes alone. `u`, `v` and `w` are uniform numbers.
    """
    scratch, k = rates.scratch, 0
    x = u * _weigh(nodes, skipped, rates, newcomers)
    while k < scratch.shape[1] and x >= scratch[0, k]:
        x -= scratch[0, k]
        k += 1
    if k == scratch.shape[1] or not scratch[0, k] > 0.0:
        return -1
    c = newcomers.largest[k]
    if x >= scratch[1, k]:
        c = locate(newcomers.classes[k], newcomers.class_guides[k], v * newcomers.rest[k])
        if rates.w.shape[1] <= k < len(rates.w):
            # Omni refuses the newcomer if all the others act as its class too.
            pure = 1.0
            for j in range(len(nodes)):
                if j != skipped:
                    weight = major_part(rates, nodes[j], k) + rates.rest[nodes[j], k]
                    pure *= rates.w[k, c] * rates.rest[nodes[j], c] / weight
            if x - scratch[1, k] < pure * (scratch[0, k] - scratch[1, k]):
                return -1
    return locate(newcomers.nodes[c], newcomers.node_guides[c], w * newcomers.nodes[c, -1])


@fast_kernel
def run_cycles(
    rng: np.random.Generator,
    edges: Hyperedges,
    stub_starts: Ints,
    rates: SetRates,
    newcomers: Newcomers,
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
    members, starts, first_edge, _, stub_at, place_of, keys, hashes, _ = edges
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
        size = 2
        while place >= starts[first_edge[size + 1]]:
            size += 1
        row, column = divmod(place - starts[first_edge[size]], size)
        e, nodes = first_edge[size] + row, members[place - column : place - column + size]
        u, v, w = rng.random(), rng.random(), rng.random()
        node = _newcomer(nodes, column, rates, newcomers, u, v, w)
        allowed = node >= 0
        for member in nodes:
            allowed &= member != node
        if allowed:
            key = hashes[e] ^ keys[members[place]] ^ keys[node]
            if not (holds_set(masked, key) or holds_set(present, key)):
                if len(present.keys):
                    add(present, hashes[e], -one, zero)
                    add(present, key, one, zero)
                members[place], hashes[e] = node, key

        if members[place] == origin:
            place_of[hole], stub_at[place] = place, hole
            n_cycles, hole = n_cycles - 1, -1
    state[0], state[1], state[2], state[3] = n_cycles, hole, origin, place
    return taken
