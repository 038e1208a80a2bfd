"""Moves of single nodes between classes, under the log-likelihood ratio of `description`.

The code stays as it is during a call, the shares β in its base included. A move then changes only
the compositions of the node's own hyperedges, and with one role its gain is exact. With several,
each role's hyperedges are weighed apart, and one that holds the node twice is not weighed.
"""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, int64, piece, plain_kernel, short_loops
from ..simd import prefetch_item
from ..tables import KEY_MASK, Table, find, forget
from .description import (
    COUNT,
    FEW,
    Code,
    Shapes,
    count_members,
    log_arrivals,
    log_draws,
    log_scales,
    log_sum,
    log_weights,
)
from .incidences import Multisets, Places, fetch_row

#: A node tries the classes of this many random neighbours, and of a random neighbour of each:
#: nodes of a class that avoids itself are two steps apart.
DRAWS = 6
_TINY, _HUGE = 1e-100, 1e100
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271  # Park and Miller's generator


class State(NamedTuple):
    """A partition, and what is kept up to date as its nodes move."""

    labels: Ints
    n_members: Ints  # by class
    volumes: Ints  # by group: its incidences
    sets: Multisets  # each hyperedge's groups
    keys: Ints  # and the key of its composition
    table: Table  # the tally of each composition


class Scratch(NamedTuple):
    """Room to weigh one node's moves."""

    seen: Table  # the compositions of its hyperedges, each with its column in `found`
    found: Ints  # for each: a hyperedge, their tally, and its slots in `seen` and in the table
    drawn: Ints  # 4 × twice DRAWS: the nodes that it draws, and their dice and starts
    options: Ints  # the classes that it tries; its own is first
    gains: Floats  # 2×options: the gain, and what is still to be added to it as a logarithm
    changed: Ints  # by hyperedge: the last sweep in which a member moved


@plain_kernel
def move_nodes(
    members: Multisets,
    places: Places,
    tallies: Ints,
    shapes: Shapes,
    state: State,
    code: Code,
    order: Ints,
    n_sweeps: int,
    temperature: float,
    enough: float,
    seed: int,
    scratch: Scratch,
) -> float:
    """Move each node in `order` to the best class that it tries, and return the nats gained.

    `members` and `places` number a node in a role as node × R + role, and `places.repeats` is the
    number of the node's roles in that hyperedge. Later sweeps visit only the neighbours of nodes
    that have moved, and follow only one that gained `enough`. No class is left empty.
    """
    short_loops()
    labels, options, gains, gained = state.labels, scratch.options, scratch.gains, 0.0
    n_roles = len(state.volumes) // len(state.n_members)
    for sweep in range(n_sweeps):
        before = gained
        for i in order:
            own, stirred = labels[i], temperature > 0.0
            for p in range(places.first[i * n_roles], places.first[(i + 1) * n_roles]):
                stirred |= scratch.changed[places.rows[p]] >= sweep
            if not stirred or state.n_members[own] == 1:
                continue
            seed = _draw_neighbours(i, members, places, n_roles, seed, scratch.drawn)
            options[0], n_options = own, 1
            for draw in range(2 * DRAWS):
                scratch.drawn[0, draw] = labels[scratch.drawn[0, draw]]
            for draw in range(2 * DRAWS):
                options[n_options], is_new = scratch.drawn[0, draw], True
                for o in range(n_options):
                    is_new &= options[o] != scratch.drawn[0, draw]
                n_options += is_new
            if n_options == 1:
                continue
            for o in range(n_options):
                gains[0, o], gains[1, o] = 0.0, state.n_members[options[o]] + (1.0 if o else 0.0)
            for r in range(n_roles):
                _weigh_role(i, r, places, tallies, shapes, state, code, n_options, scratch)
            best, most = 0, -math.inf
            for o in range(n_options):
                gains[0, o] += math.log(gains[1, o])
                value = gains[0, o] + (0.0 if o else 1e-9)
                if temperature > 0.0:
                    seed = seed * _MULTIPLIER % _MODULUS
                    value -= temperature * math.log(-math.log(seed / _MODULUS))
                if value > most:
                    best, most = o, value
            if best:
                gained += gains[0, best] - gains[0, 0]
                _move(i, options[best], places, tallies, state, code, sweep, scratch.changed)
        if gained - before < enough:
            break
    return gained


@piece
def _draw_neighbours(
    i: int, members: Multisets, places: Places, n_roles: int, seed: int, drawn: Ints
) -> int:
    """Fill `drawn[0]` with node i's neighbours, each followed by one of its own; return the seed.

    All the draws take each step together, so that their waits for memory overlap.
    """
    short_loops()
    for draw in range(2 * DRAWS):
        drawn[1, draw] = seed * _MULTIPLIER % _MODULUS
        drawn[2, draw] = seed = drawn[1, draw] * _MULTIPLIER % _MODULUS
    for hop in range(2):
        for draw in range(hop, 2 * DRAWS, 2):
            drawn[3, draw] = start = (drawn[0, draw - 1] if hop else int64(i)) * n_roles
            degree = places.first[start + n_roles] - places.first[start]
            drawn[0, draw] = places.first[start] + (drawn[1, draw] * degree >> 31)
        for draw in range(hop, 2 * DRAWS, 2):
            drawn[0, draw] = places.rows[drawn[0, draw]]
        for draw in range(hop, 2 * DRAWS, 2):
            first, n_others = members.first[drawn[0, draw]], members.width[drawn[0, draw]] - 1
            drawn[0, draw] = first + (drawn[2, draw] * n_others >> 31)
            drawn[1, draw] = first + n_others
        for draw in range(hop, 2 * DRAWS, 2):
            other, last = members.groups[drawn[0, draw]], members.groups[drawn[1, draw]]
            is_itself = (drawn[3, draw] <= other) & (other < drawn[3, draw] + n_roles)
            other = other + is_itself * (last - other)
            drawn[0, draw] = other // n_roles if n_roles > 1 else other
    return seed


@piece
def _weigh_role(
    i: int, role: int, places: Places, tallies: Ints, shapes: Shapes, state: State, code: Code,
    n_options: int, scratch: Scratch,
) -> None:  # fmt: skip
    """Add the score of node i's hyperedges in one role with it in each option, up to a constant.

    Where the other members have n_g of group g and n_c of its class, (n_g + 1) αP₁ is
    β_g A + (κβ_c + n_c) B, with A and B the same for all. So most compositions cost an option a
    few products, and no logarithm.
    """
    short_loops()
    sets, table, seen, found, gains = (
        state.sets,
        state.table,
        scratch.seen,
        scratch.found,
        scratch.gains,
    )
    n_roles, options, n_found, degree = (
        len(state.volumes) // len(state.n_members),
        scratch.options,
        0,
        0,
    )
    for p in range(places.first[i * n_roles + role], places.first[i * n_roles + role + 1]):
        if places.repeats[p] > 1:
            continue
        e, degree = places.rows[p], degree + 1
        slot = find(seen, state.keys[e])
        if seen.keys[slot] == 0:
            seen.keys[slot], seen.values[slot] = state.keys[e], n_found
            found[0, n_found], found[1, n_found], found[2, n_found] = e, 0, slot
            n_found += 1
            # Most of a sweep would go in waiting for memory.
            prefetch_item(sets.first, e)
            prefetch_item(sets.width, e)
            prefetch_item(table.keys, state.keys[e] & (len(table.keys) - 1))
            prefetch_item(table.values, state.keys[e] & (len(table.keys) - 1))
        found[1, seen.values[slot]] += tallies[e]
    for f in range(n_found):
        found[3, f], seen.keys[found[2, f]] = find(table, state.keys[found[0, f]]), 0
        table.values[found[3, f]] -= found[1, f]
        fetch_row(sets, found[0, f])

    own, kappa = options[0] * n_roles + role, math.exp(code.parameters[0])
    log_plain, log_urn = log_scales(code)
    for o in range(n_options if degree else 0):
        volume = state.volumes[options[o] * n_roles + role] - (0 if o else degree)
        gains[0, o] -= degree * math.log(volume + degree)
        gains[0, o] -= volume * math.log1p(degree / volume) if volume else 0.0
    for f in range(n_found):
        e, tally, n_edges = found[0, f], found[1, f], found[1, f] & COUNT
        count_members(sets, e, code)
        code.by_group[own] -= 1
        code.by_class[options[0]] -= 1
        for o in range(n_options):
            options[n_options + o] = code.by_group[options[o] * n_roles + role]
            options[2 * n_options + o] = code.by_class[options[o]]
        plain, urn = log_draws(sets, e, shapes, code)
        log_a, log_b = log_plain + plain, log_urn + urn
        a, b = math.exp(log_a), math.exp(log_b)
        for o in range(n_options):
            g, n = options[o] * n_roles + role, options[n_options + o] + 1
            in_urn = kappa * code.class_shares[options[o]] + options[2 * n_options + o]
            there = table.values[
                find(table, (state.keys[e] - code.keys[own] + code.keys[g]) & KEY_MASK)
            ]
            before, x = there & COUNT, code.shares[g] * a + in_urn * b
            gains[0, o] += log_weights(there + tally, code) - log_weights(there, code)
            if (n_edges <= FEW) & (x > _TINY):
                product = gains[1, o]
                for j in range(before, before + n_edges):
                    product *= x + n * j
                if (product < _TINY) | (product > _HUGE):
                    gains[0, o], product = gains[0, o] + math.log(product), 1.0
                gains[1, o] = product
            else:
                log_n = code.log_factorials[n] - code.log_factorials[n - 1]
                log_x = log_sum(log_a + code.log_shares[g], log_b + math.log(in_urn)) - log_n
                gains[0, o] += n_edges * log_n + log_arrivals(log_x, before, n_edges)
    for f in range(n_found):
        table.values[found[3, f]] += found[1, f]


@piece
def _move(
    i: int, to: int, places: Places, tallies: Ints, state: State, code: Code, sweep: int,
    changed: Ints,
) -> None:  # fmt: skip
    """Put node i in class `to`."""
    short_loops()
    sets, table, n_roles = state.sets, state.table, len(state.volumes) // len(state.n_members)
    for role in range(n_roles):
        old, new = state.labels[i] * n_roles + role, to * n_roles + role
        for p in range(places.first[i * n_roles + role], places.first[i * n_roles + role + 1]):
            e = places.rows[p]
            slot = find(table, state.keys[e])
            table.values[slot] -= tallies[e]
            if table.values[slot] == 0:
                forget(table, slot)
            key = (state.keys[e] + code.keys[new] - code.keys[old]) & KEY_MASK
            slot = find(table, key)
            table.keys[slot], state.keys[e], changed[e] = key, key, sweep + 1
            table.values[slot] += tallies[e]
            state.volumes[old] -= 1
            state.volumes[new] += 1

            j, last = sets.first[e], sets.first[e] + sets.width[e]
            while sets.groups[j] != old:
                j += 1
            sets.repeats[j] -= 1
            if sets.repeats[j] == 0:
                last -= 1
                sets.groups[j], sets.repeats[j] = sets.groups[last], sets.repeats[last]
            j = sets.first[e]
            while j < last and sets.groups[j] != new:
                j += 1
            if j == last:
                sets.groups[j], sets.repeats[j] = new, 0
                last += 1
            sets.repeats[j] += 1
            sets.width[e] = last - sets.first[e]
    state.n_members[state.labels[i]] -= 1
    state.n_members[to] += 1
    state.labels[i] = to
