"""The mixing matrix of the classes, and what `description` loses if two of them are one."""

import math

from ..compiler import Floats, Ints, int64, plain_kernel, short_loops
from ..tables import KEY_MASK, Table, find
from .description import (
    COUNT,
    Code,
    Shapes,
    log_arrivals,
    log_draws,
    log_scales,
    log_sum,
    log_weights,
    set_urn,
)
from .incidences import Multisets, Places


@plain_kernel
def count_meetings(sets: Multisets, rows: Ints, weights: Floats, mixing: Floats) -> None:
    """Add to mixing[g, h] the ordered pairs of members of these groups, by their row's weight."""
    short_loops()
    for m in range(len(rows)):
        first, last = sets.first[rows[m]], sets.first[rows[m]] + sets.width[rows[m]]
        for j in range(first, last):
            weight = weights[m] * sets.repeats[j]
            for k in range(first, last):
                mixing[sets.groups[j], sets.groups[k]] += weight * (sets.repeats[k] - (j == k))


@plain_kernel
def merge_gains(
    sets: Multisets,
    places: Places,
    shapes: Shapes,
    keys: Ints,
    tallies: Ints,
    terms: Floats,
    code: Code,
    pairs: Ints,
    table: Table,
    found: Ints,
    gains: Floats,
) -> None:
    """The change in Σ terms if each pair of classes were one. Each row of `sets` is a composition.

    `code` has a spare class at its end, for the merged one, and `sets` a spare row as wide as any.
    `table` is empty, and is left so.
    """
    short_loops()
    both, spare = len(code.class_shares) - 1, len(tallies)
    n_roles, (log_plain, log_urn) = len(code.shares) // (both + 1), log_scales(code)
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        gain, n_found = 0.0, 0
        for side in range(2 * n_roles):
            g = pairs[pair, side % 2] * n_roles + side // 2
            for p in range(places.first[g], places.first[g + 1]):
                m, is_first = places.rows[p], True
                key = keys[m]
                for j in range(sets.first[m], sets.first[m] + sets.width[m]):
                    h = sets.groups[j]
                    is_first &= (h >= g) | ((code.class_of[h] != a) & (code.class_of[h] != b))
                    if code.class_of[h] == a:
                        shift = code.keys[h + (b - a) * n_roles] - code.keys[h]
                        key = (key + sets.repeats[j] * shift) & KEY_MASK
                if is_first:
                    slot = find(table, key)
                    if table.keys[slot] == 0:
                        table.keys[slot], found[0, n_found], found[1, n_found] = key, m, slot
                        n_found += 1
                    table.values[slot] += tallies[m]
                    gain -= terms[m]

        code.class_shares[both] = code.class_shares[a] + code.class_shares[b]
        set_urn(code, both, len(code.log_factorials) - 1)
        for r in range(n_roles):
            share = code.shares[a * n_roles + r] + code.shares[b * n_roles + r]
            code.log_shares[both * n_roles + r] = math.log(share)
        for f in range(n_found):
            m, slot = found[0, f], found[1, f]
            sets.width[spare], shapes.of_edge[spare] = sets.width[m], shapes.of_edge[m]
            for j in range(sets.width[m]):
                g, n = int64(sets.groups[sets.first[m] + j]), sets.repeats[sets.first[m] + j]
                c = code.class_of[g]
                if (c == a) | (c == b):
                    g, c = g + (both - c) * n_roles, both
                sets.groups[sets.first[spare] + j] = g
                code.by_group[g] += n
                code.by_class[c] += n
            plain, urn = log_draws(sets, spare, shapes, code)
            n, log_x = table.values[slot] & COUNT, log_sum(log_plain + plain, log_urn + urn)
            gain += log_arrivals(log_x, int64(0), n) - n * plain
            gain += log_weights(table.values[slot], code)
            table.keys[slot] = table.values[slot] = 0
        gains[pair] = gain
