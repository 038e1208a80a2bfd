"""The E-step: one pass over the hyperedges that shares each count among the communities."""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, constant_piece, piece
from ..simd import (
    LANES,
    accumulate,
    binary_parts,
    item,
    load,
    load_wide,
    narrow,
    prefetch,
    splat_wide,
    store,
    total,
)
from .careful import careful_log_rate, split_impure
from .coefficients import Coefficients
from .products import fill
from .references import by_reference

MASKED = -1.0  # in place of a count: the entry is missing, and its rate stands in for it
BATCH = 32  # hyperedges gathered before any is scattered, so that their memory reads overlap

_CANCELLED = 1e-4
_CACHED = 100_000  # entries of M that a second-level cache is likely to hold
_FACTOR = 2 * LANES
_GATHER, _SCATTER = True, False


class Edges(NamedTuple):
    """All hyperedges in flat arrays, by rising size."""

    sizes: Ints  # S
    first_edge: Ints  # S+1: where each size starts in `counts`
    first_member: Ints  # S+1: and in `members`
    members: Ints
    counts: Floats  # for a fit, equal ones side by side


class Tally(NamedTuple):
    """What a pass adds up, and its scratch space. The first axis is the part of the pass."""

    by_node: Floats  # N×K: Σ_{e∋i} (A/μ) γ̃ ΠM
    by_size: Floats  # S×K: Σ_e (A/μ) ΠM, times the gross coefficient
    exact_by_size: Floats  # S×K: counts allocated by the careful route
    exact_by_class: Floats  # K×C: the same, of those that bypass the mixed columns of by_node
    products: Floats  # (BATCH+3)×K
    sums: Floats  # BATCH×(3·LANES): of the signed products, of the plain ones, and A/μ
    split: Floats  # 3×D×C


class _Batch(NamedTuple):
    members: Ints
    n: int
    size: int
    s: int
    m: Floats
    lead: Floats
    sign: Floats
    products: Floats
    sums: Floats
    by_node: Floats
    by_size: Floats


@piece
def allocate_counts(
    edges: Edges,
    first: Ints,
    last: Ints,
    m: Floats,
    w: Floats,
    n_classes: int,
    omni: bool,
    coefficients: Coefficients,
    tally: Tally,
    part: int,
    log_rates: Floats,
) -> float:
    """Tally hyperedges `first` to `last` of each size as one part; return Σ A log μ + Σ_masked μ.

    μ = Σ_k sign[k] · lead[k] · Π_i m[i,k] · exp(shift). Unless `log_rates` is empty, each log μ is
    written to it. The tally by node is added to; the others start afresh.
    """
    by_node, by_size = tally.by_node[part], tally.by_size[part]
    products, sums = tally.products[part], tally.sums[part]
    for array in (by_size, tally.exact_by_size[part], tally.exact_by_class[part]):
        fill(array, 0.0)
    value = 0.0
    for s in range(len(edges.sizes)):
        size, shift, smallest = edges.sizes[s], coefficients.shift[s], coefficients.smallest[s]
        for start in range(first[s], last[s], BATCH):
            n = min(BATCH, last[s] - start)
            members = edges.members[edges.first_member[s] + (start - edges.first_edge[s]) * size :]
            lead, sign, counts = coefficients.lead, coefficients.sign, edges.counts[start:]
            batch = by_reference(
                _Batch(members, n, size, s, m, lead, sign, products, sums, by_node, by_size)
            )
            fill(sums[:n], 0.0)
            _in_tiles(batch, _GATHER)
            quick = math.nan if len(log_rates) else _weigh_alike(counts, n, sums, smallest, shift)
            for e in range(n if math.isnan(quick) else 0):
                count, rate = counts[e], total(load(sums, e, 0))
                if _is_sound(rate, total(load(sums, e, LANES)), smallest):
                    log_rate = math.log(rate) + shift
                    sums[e, _FACTOR] = 1.0 / rate
                else:
                    nodes = members[e * size : (e + 1) * size]
                    log_rate = _allocate_carefully(
                        nodes, count, m, w, n_classes, omni, s, coefficients, tally, part
                    )
                    sums[e, _FACTOR] = 0.0
                    fill(products[e : e + 1], 0.0)
                if count == MASKED:
                    count = math.exp(log_rate)
                    value += count
                else:
                    value += count * log_rate
                sums[e, _FACTOR] *= count
                if len(log_rates):
                    log_rates[start + e] = log_rate
            value += 0.0 if math.isnan(quick) else quick
            _in_tiles(batch, _SCATTER)
    return value


@piece
def _is_sound(rate: float, gross: float, smallest: float) -> bool:
    """Whether a quick product has stayed in range, and its signed sum has not cancelled."""
    return (smallest < rate) & (rate < 1e300) & (rate > _CANCELLED * gross)


@piece
def _weigh_alike(counts: Floats, n: int, sums: Floats, smallest: float, shift: float) -> float:
    """Set A/μ and return Σ A log μ with one logarithm, if all are sound and of one count; else NaN.

    Hyperedges are sorted by count, so that is most batches.
    """
    count, product, exponents = counts[0], 1.0, 0
    if count == MASKED or count != counts[n - 1]:
        return math.nan
    sound = True
    for e in range(n):
        rate = total(load(sums, e, 0))
        sound &= _is_sound(rate, total(load(sums, e, LANES)), smallest)
        sums[e, _FACTOR] = count / rate
        fraction, exponent = binary_parts(rate)
        product, exponents = product * fraction, exponents + exponent
    return (
        count * (math.log(product) + exponents * math.log(2.0) + n * shift) if sound else math.nan
    )


@piece
def _in_tiles(batch: _Batch, gather: bool) -> None:
    """Gather or scatter all communities, as many at a time as fit in the registers."""
    width = batch.m.shape[1]
    for k in range(0, width, 16):
        if width - k >= 16:
            _tile(batch, gather, k, 16)
        elif width - k == 12:
            _tile(batch, gather, k, 12)
        elif width - k == 8:
            _tile(batch, gather, k, 8)
        else:
            _tile(batch, gather, k, 4)


@constant_piece
def _tile(batch: _Batch, gather: bool, k: int, lanes: int) -> None:
    """Communities k to k + lanes of a batch. It is compiled for each constant `lanes`.

    Gathering sets products[e] = lead · Π m[i] and adds it to `sums`. Scattering adds
    (A/μ) · products[e] to by_size, and with its sign to the row of each member. Where the rows
    are too many for the cache, each asks ahead for those that the other will need.
    """
    members, size, products, sums = batch.members, batch.size, batch.products, batch.sums
    sign = load_wide(batch.sign, batch.s, k, lanes)
    m, by_node, far = batch.m, batch.by_node, batch.m.size > _CACHED
    if gather:
        lead = load_wide(batch.lead, batch.s, k, lanes)
        for e in range(batch.n):
            j = e * size
            for ahead in range(j, j + size if far else j):
                prefetch(by_node, item(members, ahead), k, lanes)
            product = lead * load_wide(m, item(members, j), k, lanes)
            product *= load_wide(m, item(members, j + 1), k, lanes)
            for rest in range(j + 2, j + size):
                product *= load_wide(m, item(members, rest), k, lanes)
            store(products, e, k, product)
            accumulate(sums, e, 0, narrow(product * sign))
            accumulate(sums, e, LANES, narrow(product))
        return
    whole, next_batch = splat_wide(0.0, lanes), batch.n * size
    for e in range(batch.n):
        share = load_wide(products, e, k, lanes) * splat_wide(sums[e, _FACTOR], lanes)
        whole += share
        share *= sign
        j, end = e * size, (e + 1) * size
        for ahead in range(next_batch + j, min(next_batch + end, len(members)) if far else 0):
            prefetch(m, item(members, ahead), k, lanes)
        while j + 1 < end:  # in pairs: a read of `members` may have to wait for the write before it
            one, other = item(members, j), item(members, j + 1)
            accumulate(by_node, one, k, share)
            accumulate(by_node, other, k, share)
            j += 2
        if j < end:
            accumulate(by_node, item(members, j), k, share)
    accumulate(batch.by_size, batch.s, k, whole)


@piece
def _allocate_carefully(
    nodes: Ints,
    count: float,
    m: Floats,
    w: Floats,
    n_classes: int,
    omni: bool,
    s: int,
    coefficients: Coefficients,
    tally: Tally,
    part: int,
) -> float:
    """Allocate one hyperedge by the careful route, and return its log rate."""
    terms, split, by_node = tally.products[part, BATCH:], tally.split[part], tally.by_node[part]
    log_rate = careful_log_rate(nodes, m, w, n_classes, omni, s, coefficients, terms, split)
    if log_rate == -math.inf:
        return log_rate
    if count == MASKED:
        count = math.exp(log_rate)
    for k in range(len(w)):
        share, kept = count * terms[0, k], terms[2, k]
        tally.exact_by_size[part, s, k] += share
        if kept == 1.0:
            for node in nodes:
                by_node[node, k] += share
        elif share > 0.0:
            split_impure(nodes, m, w, n_classes, k, split)
            for j in range(len(nodes)):
                for c in range(n_classes):
                    # A pure community's column passes its counts to that class unchanged.
                    by_node[nodes[j], c] += share * (split[0, j, c] / kept)
                    tally.exact_by_class[part, k, c] += share * (split[0, j, c] / kept)
    return log_rate
