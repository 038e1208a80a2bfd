"""Hyperedges as multisets of groups of nodes, and the multilevel moves that raise modularity."""

from typing import NamedTuple

from ..compiler import Floats, Ints, int64, piece, plain_kernel, short_loops
from ..simd import prefetch_item

#: A larger hyperedge shows each member only this many others, so that a sweep costs O(incidences).
WINDOW = 32
_MANY_ROWS = 50_000  # with more, a sweep would spend most of its time waiting for memory
_AHEAD = 8  # places


class Multisets(NamedTuple):
    """Row e holds `repeats[j]` nodes of group `groups[j]`, for `width[e]` j's from `first[e]`."""

    first: Ints
    width: Ints
    groups: Ints
    repeats: Ints


class Places(NamedTuple):
    """The transpose: group g is `repeats[j]` times in `rows[j]`, from `first[g]` to the next."""

    first: Ints
    rows: Ints
    repeats: Ints


@plain_kernel
def contract(fine: Multisets, labels: Ints, slot: Ints, out: Multisets) -> None:
    """Replace each group by its label, and add up repeats. `slot` is −1 for each label."""
    short_loops()
    for e in range(len(fine.width)):
        first = end = out.first[e]
        for j in range(fine.first[e], fine.first[e] + fine.width[e]):
            label = labels[fine.groups[j]]
            if slot[label] < first:
                slot[label], out.groups[end], out.repeats[end] = end, label, 0
                end += 1
            out.repeats[slot[label]] += fine.repeats[j]
        out.width[e] = end - first


@plain_kernel
def transpose(sets: Multisets, out: Places) -> None:
    """Fill `out`, whose `first` is zeros, with one entry to spare."""
    short_loops()
    for e in range(len(sets.width)):
        for j in range(sets.first[e], sets.first[e] + sets.width[e]):
            out.first[sets.groups[j] + 2] += 1
    for g in range(2, len(out.first)):
        out.first[g] += out.first[g - 1]
    for e in range(len(sets.width)):
        for j in range(sets.first[e], sets.first[e] + sets.width[e]):
            at = out.first[sets.groups[j] + 1]
            out.rows[at], out.repeats[at] = e, sets.repeats[j]
            out.first[sets.groups[j] + 1] = at + 1


@plain_kernel
def raise_modularity(
    sets: Multisets,
    places: Places,
    weights: Floats,
    volumes: Floats,
    resolution: float,
    within: Ints,
    queue: Ints,
    labels: Ints,
    totals: Floats,
    links: Floats,
    met: Ints,
    waiting: Ints,
) -> None:
    """Move each group in `queue` to the label that gains most, and queue its neighbours again.

    Group g gains Σ_{e∋g} weights[e] n_eg n_ec − resolution · volumes[g] · totals[c] in class c.
    With `within`, this is Leiden's refinement instead: one sweep, in which a group that is still
    alone may join another of the same `within`. `links` is zeros and `waiting` ones.
    """
    short_loops()
    n, refining = len(queue), len(within) > 0
    head, left, is_large = 0, n, len(sets.width) > _MANY_ROWS
    while left:
        g = queue[head]
        if is_large and head + 4 < n:
            _fetch_queue(sets, places, weights, queue, head, labels)
        head, left, waiting[g] = (head + 1) % n, left - 1, 0
        own, n_met = labels[g], 0
        if refining and totals[own] > volumes[g]:
            continue
        for p in range(places.first[g], places.first[g + 1]):
            e = places.rows[p]
            if is_large and p + _AHEAD < places.first[g + 1]:
                _fetch_bounds(sets, weights, places.rows[p + _AHEAD])
                fetch_row(sets, places.rows[p + _AHEAD // 2])
            start, stop = _window(sets, e, g)
            weight = weights[e] * places.repeats[p] * sets.width[e] / (stop - start)
            for j in range(start, stop):
                other = sets.groups[j]
                if other != g:
                    c = labels[other]
                    met[n_met] = c
                    n_met += links[c] == 0.0
                    links[c] += weight * sets.repeats[j]
        totals[own] -= volumes[g]
        cost = resolution * volumes[g]
        best, most = own, links[own] - cost * totals[own] + 1e-9 * volumes[g]
        for m in range(n_met):
            c = met[m]
            gain, links[c] = links[c] - cost * totals[c], 0.0
            if gain > most and not (refining and within[c] != within[g]):
                best, most = c, gain
        labels[g] = best
        totals[best] += volumes[g]
        # A window's view is not symmetric, so moves could cycle: `met[n + 1]` budgets the visits.
        if best == own or refining or met[n + 1] <= 0:
            continue
        for p in range(places.first[g], places.first[g + 1]):
            start, stop = _window(sets, places.rows[p], g)
            for j in range(start, stop):
                other = sets.groups[j]
                if labels[other] != best and not waiting[other]:
                    queue[(head + left) % n], waiting[other] = other, 1
                    left += 1
                    met[n + 1] -= 1


@piece
def _window(sets: Multisets, e: int, g: int) -> tuple[int, int]:
    """The entries of row e that group g looks at."""
    first, width = sets.first[e], int64(sets.width[e])
    if width <= WINDOW:
        return first, first + width
    start = first + (int64(g) * 7919 + e) % (width - WINDOW + 1)
    return start, start + WINDOW


@piece
def _fetch_queue(
    sets: Multisets, places: Places, weights: Floats, queue: Ints, head: int, labels: Ints
) -> None:
    """Ask early for what the next groups will read. Each step needs what the one before fetched."""
    short_loops()
    prefetch_item(places.first, queue[head + 4])
    prefetch_item(labels, queue[head + 4])
    prefetch_item(places.rows, places.first[queue[head + 3]])
    prefetch_item(places.repeats, places.first[queue[head + 3]])
    g = queue[head + 2]
    for p in range(places.first[g], min(places.first[g] + _AHEAD, places.first[g + 1])):
        _fetch_bounds(sets, weights, places.rows[p])
    g = queue[head + 1]
    for p in range(places.first[g], min(places.first[g] + _AHEAD, places.first[g + 1])):
        fetch_row(sets, places.rows[p])


@piece
def _fetch_bounds(sets: Multisets, weights: Floats, e: int) -> None:
    prefetch_item(sets.first, e)
    prefetch_item(sets.width, e)
    prefetch_item(weights, e)


@piece
def fetch_row(sets: Multisets, e: int) -> None:
    """Start to bring row e into the cache."""
    prefetch_item(sets.groups, sets.first[e])
    prefetch_item(sets.repeats, sets.first[e])
