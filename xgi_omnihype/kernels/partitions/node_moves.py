"""Moves of single nodes between classes, under the description length of `description`.

The code stays as it is during a call, the shares β in its base included. A move then changes only
the kinds of the node's own hyperedges, and its gain is exact.
"""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, int64, piece, plain_kernel
from ..simd import prefetch_item
from ..tables import KEY_MASK, Table, find, forget
from .description import FEW, Code, log_arrivals, log_mixture, log_rising, log_urn
from .incidences import Multisets, Places

#: A node tries the classes of this many random neighbours, and of a random neighbour of each:
#: nodes of a class that avoids itself are two steps apart.
DRAWS = 6
_TINY, _HUGE = 1e-100, 1e100
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271  # Park and Miller's generator


class State(NamedTuple):
    """A partition, and what is kept up to date as its nodes move."""

    labels: Ints
    n_members: Ints  # by class
    volumes: Ints  # by class: its incidences
    sets: Multisets  # each hyperedge's classes
    keys: Ints  # and the key of its kind
    table: Table  # the number of hyperedges of each kind


class Scratch(NamedTuple):
    """Room to weigh one node's moves."""

    seen: Table  # the kinds of its hyperedges, each with its row in `found`
    found: Ints  # for each: a hyperedge, their number, and its slot in `seen`
    options: Ints  # the classes that it tries; its own is first
    gains: Floats
    products: Floats  # by option: what is still to be added to its gain as a logarithm
    urns: Floats  # by class and a few n: zeros, until `log_urn` is needed
    risings: Floats  # by size: zeros, until log κ^(size) is needed
    repeats: Ints  # by class: zeros
    changed: Ints  # by hyperedge: the last sweep in which a member moved


@plain_kernel
def move_nodes(
    nodes: Multisets,
    places: Places,
    state: State,
    code: Code,
    order: Ints,
    n_sweeps: int,
    temperature: float,
    seed: int,
    scratch: Scratch,
) -> float:
    """Move each node in `order` to the best class that it tries, and return the nats gained.

    Later sweeps visit only the neighbours of nodes that have moved. No class is left empty.
    """
    labels, options, gains, gained = state.labels, scratch.options, scratch.gains, 0.0
    for sweep in range(n_sweeps):
        for i in order:
            own, stirred = labels[i], temperature > 0.0
            for p in range(places.first[i], places.first[i + 1]):
                stirred |= scratch.changed[places.rows[p]] >= sweep
            if not stirred or state.n_members[own] == 1:
                continue
            options[0], n_options, other = own, 1, int64(i)
            for draw in range(2 * DRAWS):
                start = other if draw % 2 else int64(i)
                seed = seed * _MULTIPLIER % _MODULUS
                degree = places.first[start + 1] - places.first[start]
                e = places.rows[places.first[start] + (seed * degree >> 31)]
                seed = seed * _MULTIPLIER % _MODULUS
                at = nodes.first[e] + (seed * (nodes.width[e] - 1) >> 31)
                other = int64(nodes.groups[at + (nodes.groups[at] >= start)])
                options[n_options], is_new = labels[other], True
                for o in range(n_options):
                    is_new &= options[o] != labels[other]
                n_options += is_new
            if n_options == 1:
                continue
            n_found = _take_out(i, places, state, scratch)
            _weigh_options(i, places, state, code, n_found, n_options, scratch)
            best, most = 0, -math.inf
            for o in range(n_options):
                value = gains[o] + (0.0 if o else 1e-9)
                if temperature > 0.0:
                    seed = seed * _MULTIPLIER % _MODULUS
                    value -= temperature * math.log(-math.log(seed / _MODULUS))
                if value > most:
                    best, most = o, value
            gained += gains[best] - gains[0]
            _put_in(i, options[best], places, state, code, n_found, sweep, scratch)
    return gained


@piece
def _ask_ahead(table: Table, key: int) -> None:
    """Most of a sweep would go in waiting for memory."""
    prefetch_item(table.keys, key & (len(table.keys) - 1))
    prefetch_item(table.values, key & (len(table.keys) - 1))


@piece
def _take_out(i: int, places: Places, state: State, scratch: Scratch) -> int:
    """Take node i's hyperedges out of the table, and return how many kinds they are of."""
    seen, found, n_found = scratch.seen, scratch.found, 0
    for p in range(places.first[i], places.first[i + 1]):
        e = places.rows[p]
        slot = find(seen, state.keys[e])
        if seen.keys[slot] == 0:
            seen.keys[slot], seen.values[slot] = state.keys[e], n_found
            found[n_found, 0], found[n_found, 1], found[n_found, 2] = e, 0, slot
            n_found += 1
            prefetch_item(state.sets.first, e)
            prefetch_item(state.sets.width, e)
            _ask_ahead(state.table, state.keys[e])
        found[seen.values[slot], 1] += 1
    for f in range(n_found):
        state.table.values[find(state.table, state.keys[found[f, 0]])] -= found[f, 1]
        seen.keys[found[f, 2]] = 0
        prefetch_item(state.sets.groups, state.sets.first[found[f, 0]])
        prefetch_item(state.sets.repeats, state.sets.first[found[f, 0]])
    state.n_members[state.labels[i]] -= 1
    state.volumes[state.labels[i]] -= places.first[i + 1] - places.first[i]
    return n_found


@piece
def _weigh_options(
    i: int, places: Places, state: State, code: Code, n_found: int, n_options: int, scratch: Scratch
) -> None:
    """The score with node i in each class that it tries, up to a constant.

    Where a kind's other members have n of class c, (n + 1) αP₁ = β_c (A + κB) + nB, with A and B
    the same for every class. So most kinds cost an option a few products, and no logarithm.
    """
    sets, options, gains, repeats = state.sets, scratch.options, scratch.gains, scratch.repeats
    own, degree = options[0], places.first[i + 1] - places.first[i]
    kappa, log_kappa, background = code.kappa, math.log(code.kappa), code.background
    products, urns, risings = scratch.products, scratch.urns, scratch.risings
    for o in range(n_options):
        volume = state.volumes[options[o]]
        gains[o], products[o] = 0.0, state.n_members[options[o]] + 1.0
        gains[o] -= degree * math.log(volume + degree) + volume * math.log1p(degree / volume)
    for f in range(n_found):
        e, n_edges = scratch.found[f, 0], scratch.found[f, 1]
        first, last = sets.first[e], sets.first[e] + sets.width[e]
        rest = state.keys[scratch.found[min(f + 1, n_found - 1), 0]] - code.class_keys[own]
        for o in range(n_options):
            _ask_ahead(state.table, rest + code.class_keys[options[o]])
        size, log_null, log_h = int64(1), code.log_alpha, 0.0
        for j in range(first, last):
            c = sets.groups[j]
            n = repeats[c] = int64(sets.repeats[j]) - (c == own)
            size += n
            log_null += n * code.log_shares[c] - code.log_factorials[n]
            at = min(n, urns.shape[1] - 1)  # the last column is for any larger n
            if (urns[c, at] == 0.0) | (at == urns.shape[1] - 1):
                urns[c, at] = log_kappa + log_urn(kappa, code.shares[c], n)
            log_h += urns[c, at] * (n > 0)
        if risings[size] == 0.0:
            risings[size] = log_rising(kappa, size)
        log_null += code.log_factorials[size]
        log_h -= risings[size]
        b = (1.0 - background) * math.exp(log_null + log_h)
        stranger = background * math.exp(log_null) + kappa * b
        rest = (state.keys[e] - code.class_keys[own]) & KEY_MASK
        for o in range(n_options):
            c = options[o]
            n, key = repeats[c], (rest + code.class_keys[c]) & KEY_MASK
            before = state.table.values[find(state.table, key)]
            if (n_edges <= FEW) & (stranger > _TINY):
                product, x = products[o], code.shares[c] * stranger + n * b
                for j in range(before, before + n_edges):
                    product *= x + (n + 1) * j
                if (product < _TINY) | (product > _HUGE):
                    gains[o], product = gains[o] + math.log(product), 1.0
                products[o] = product
            else:
                log_order = code.log_factorials[n + 1] - code.log_factorials[n]
                log_ratio = log_mixture(background, log_h + math.log(kappa + n / code.shares[c]))
                log_x = log_null + code.log_shares[c] + log_ratio - log_order
                gains[o] += n_edges * log_order + log_arrivals(log_x, before, n_edges)
        for j in range(first, last):
            repeats[sets.groups[j]] = 0
    for o in range(n_options):
        gains[o] += math.log(products[o])


@piece
def _put_in(
    i: int, to: int, places: Places, state: State, code: Code, n_found: int, sweep: int,
    scratch: Scratch,
) -> None:  # fmt: skip
    """Put node i's hyperedges back, with the node in class `to`."""
    sets, table, own = state.sets, state.table, state.labels[i]
    shift = (code.class_keys[to] - code.class_keys[own]) & KEY_MASK
    for f in range(n_found if to != own else 0):
        slot = find(table, state.keys[scratch.found[f, 0]])
        if table.values[slot] == 0:
            forget(table, slot)
    for f in range(n_found):
        key = (state.keys[scratch.found[f, 0]] + shift) & KEY_MASK
        slot = find(table, key)
        table.keys[slot] = key
        table.values[slot] += scratch.found[f, 1]
    state.labels[i] = to
    state.n_members[to] += 1
    state.volumes[to] += places.first[i + 1] - places.first[i]
    for p in range(places.first[i], places.first[i + 1] if to != own else 0):
        e = places.rows[p]
        state.keys[e], scratch.changed[e] = (state.keys[e] + shift) & KEY_MASK, sweep + 1
        j, last = sets.first[e], sets.first[e] + sets.width[e]
        while sets.groups[j] != own:
            j += 1
        sets.repeats[j] -= 1
        if sets.repeats[j] == 0:
            last -= 1
            sets.groups[j], sets.repeats[j] = sets.groups[last], sets.repeats[last]
        j = sets.first[e]
        while j < last and sets.groups[j] != to:
            j += 1
        if j == last:
            sets.groups[j], sets.repeats[j] = to, 0
            last += 1
        sets.repeats[j] += 1
        sets.width[e] = last - sets.first[e]
