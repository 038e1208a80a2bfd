"""The description length of hyperedges given a partition, and its change under a merge.

A hyperedge's *kind* is its multiset m of classes. Each size's kinds are coded by a Dirichlet
process with concentration α and base P₁(m) = P₀(m) · [b + (1 − b) h(m)]. P₀ is multinomial in the
classes' shares β. P₀ h is Pólya's urn: a hyperedge draws its own mix from Dirichlet(κβ), so that
h(m) = Π_c (κβ_c)^(n_c) / β_c^n_c / κ^(d), where x^(n) = x (x + 1) … (x + n − 1).

A kind is known by its key: the sum of a random 62-bit number for each member's class.
"""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, int64, piece, plain_kernel
from ..tables import KEY_MASK, Table, find
from .incidences import Multisets, Places

FEW = 8  # factors of a rising product that are quicker to multiply than to get from log Γ


class Code(NamedTuple):
    """The parameters of the code, and what follows from them for each class."""

    kappa: float
    background: float  # b
    log_alpha: float
    shares: Floats  # β
    log_shares: Floats
    class_keys: Ints
    log_factorials: Floats


@piece
def log_rising(x: float, n: int) -> float:
    """log x^(n)."""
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
def log_urn(kappa: float, share: float, n: int) -> float:
    """A class's factor of h(m), for n of the members, without one factor κ if n is not 0."""
    return log_rising(kappa * share + 1.0, n - 1) - (n - 1) * math.log(share) if n > 1 else 0.0


@piece
def log_mixture(background: float, log_h: float) -> float:
    """log(b + (1 − b) h)."""
    if log_h > 0.0:
        return log_h + math.log(background * math.exp(-log_h) + 1.0 - background)
    return math.log(background + (1.0 - background) * math.exp(log_h))


@plain_kernel
def count_kinds(
    sets: Multisets, class_keys: Ints, keys: Ints, table: Table, examples: Ints, counts: Ints
) -> int:
    """Fill each row's key, and `table` with each key's count. Returns the number of kinds.

    Each kind gets its first row in `examples`, and its number of rows in `counts`.
    """
    n_kinds = 0
    for e in range(len(keys)):
        key = 0
        for j in range(sets.first[e], sets.first[e] + sets.width[e]):
            for _ in range(sets.repeats[j]):
                key = (key + class_keys[sets.groups[j]]) & KEY_MASK
        keys[e], slot = key, find(table, key)
        if table.keys[slot] == 0:
            table.keys[slot], examples[n_kinds], counts[n_kinds] = key, e, slot
            n_kinds += 1
        table.values[slot] += 1
    for m in range(n_kinds):
        counts[m] = table.values[counts[m]]
    return n_kinds


@plain_kernel
def code_kinds(
    kinds: Multisets, counts: Ints, weights: Floats, code: Code, terms: Floats, slopes: Floats
) -> None:
    """terms[m] = log Γ(αP₁(m) + n_m) − log Γ(αP₁(m)) − n_m log P₀(m), for each kind.

    The slopes of Σ weights · terms in log κ, logit b and log α are added to `slopes`.
    """
    kappa, log_kappa, background = code.kappa, math.log(code.kappa), code.background
    for m in range(len(counts)):
        size, log_null, log_h, slope_of_h = int64(0), 0.0, 0.0, 0.0
        for j in range(kinds.first[m], kinds.first[m] + kinds.width[m]):
            c, n = kinds.groups[j], int64(kinds.repeats[j])
            size += n
            log_null += n * code.log_shares[c] - code.log_factorials[n]
            log_h += log_kappa + log_urn(kappa, code.shares[c], n)
            slope_of_h += _slope_of_rising(kappa * code.shares[c], n)
        log_null += code.log_factorials[size]
        log_ratio = log_mixture(background, log_h - log_rising(kappa, size))
        log_x = code.log_alpha + log_null + log_ratio
        terms[m] = log_arrivals(log_x, int64(0), counts[m]) - counts[m] * log_null

        pull = weights[m] * (_slope_of_rising(math.exp(log_x), counts[m]) if counts[m] > 1 else 1.0)
        ignoring = background * math.exp(-log_ratio)
        slopes[0] += pull * (1.0 - ignoring) * (slope_of_h - _slope_of_rising(kappa, size))
        slopes[1] += pull * (ignoring - background)
        slopes[2] += pull


@piece
def _slope_of_rising(x: float, n: int) -> float:
    """Of log x^(n) in log x: Σ_{j<n} x / (x + j). Past a few terms, an integral serves."""
    whole = 1.0
    for j in range(1, min(n, FEW)):
        whole += x / (x + j)
    if n > FEW:
        low, high = x + FEW - 0.5, x + n - 0.5
        whole += x * (math.log1p((n - FEW) / low) + (1 / (high * high) - 1 / (low * low)) / 24)
    return whole


@plain_kernel
def merge_gains(
    kinds: Multisets,
    places: Places,
    counts: Ints,
    keys: Ints,
    terms: Floats,
    code: Code,
    pairs: Ints,
    table: Table,
    found: Ints,
    gains: Floats,
) -> None:
    """The change in Σ terms if each pair of classes were one. `table` is empty, and is left so."""
    kappa, log_kappa = code.kappa, math.log(code.kappa)
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        shift = (code.class_keys[b] - code.class_keys[a]) & KEY_MASK
        gain, n_found = 0.0, 0
        for side in range(2):
            c = pairs[pair, side]
            for p in range(places.first[c], places.first[c + 1]):
                m, n_a = places.rows[p], 0
                for j in range(kinds.first[m], kinds.first[m] + kinds.width[m]):
                    n_a += kinds.repeats[j] if kinds.groups[j] == a else 0
                if side and n_a:
                    continue
                key = keys[m]
                for _ in range(n_a):
                    key = (key + shift) & KEY_MASK
                slot = find(table, key)
                if table.keys[slot] == 0:
                    table.keys[slot], found[n_found, 0], found[n_found, 1] = key, m, slot
                    n_found += 1
                table.values[slot] += counts[m]
                gain -= terms[m]

        share = code.shares[a] + code.shares[b]
        log_share = math.log(share)
        for f in range(n_found):
            m, slot = found[f, 0], found[f, 1]
            size, joined, log_null, log_h = int64(0), int64(0), 0.0, log_kappa
            for j in range(kinds.first[m], kinds.first[m] + kinds.width[m]):
                c, n = kinds.groups[j], int64(kinds.repeats[j])
                size += n
                if (c == a) | (c == b):
                    joined += n
                else:
                    log_null += n * code.log_shares[c] - code.log_factorials[n]
                    log_h += log_kappa + log_urn(kappa, code.shares[c], n)
            log_null += code.log_factorials[size] + joined * log_share - code.log_factorials[joined]
            log_h += log_urn(kappa, share, joined) - log_rising(kappa, size)
            log_ratio = log_mixture(code.background, log_h)
            n = table.values[slot]
            gain += log_arrivals(code.log_alpha + log_null + log_ratio, int64(0), n) - n * log_null
            table.keys[slot] = table.values[slot] = 0
        gains[pair] = gain
