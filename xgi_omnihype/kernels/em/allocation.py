"""The E-step: one pass over the hyperedges that shares each count among the communities."""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, constant_piece, piece
from ..products import fill, window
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
from .careful import allocate_carefully
from .edges import MASKED
from .references import by_reference
from .units import unit
from .workspace import BATCH, Workspace

_CANCELLED = 1e-4
_CACHED = 100_000  # entries of M that a second-level cache is likely to hold
_FACTOR = 2 * LANES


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


@unit
def allocate_counts(work: Workspace, part: int) -> None:
    """Tally one part of the hyperedges, whose value is Σ A log μ + Σ_masked μ.

    μ = Σ_k sign[k] · lead[k] · Π_i m[i,k] · exp(shift), over a row of m for each member in its
    role. The tally by node is added to; the others start afresh.
    """
    edges, tally, coefficients, width = work.edges, work.tally, work.coefficients, work.width
    m, lead, sign = work.slots.rows[work.control[0].trial], coefficients.lead, coefficients.sign
    by_node, by_size, log_rates = tally.rows[part], tally.by_size[part], work.log_rates
    products, sums = tally.products[part], tally.sums[part]
    fill(by_size, 0.0)
    fill(tally.exact_by_size[part], 0.0)
    fill(tally.exact_by_class[part], 0.0)
    value = 0.0
    for s in range(len(edges.sizes)):
        size, shift, smallest = edges.sizes[s], coefficients.shift[s], coefficients.smallest[s]
        last = work.bounds[part + 1, s]
        for start in range(work.bounds[part, s], last, BATCH):
            n, counts = min(BATCH, last - start), edges.counts[start:]
            members = edges.members[edges.first_member[s] + (start - edges.first_edge[s]) * size :]
            batch = by_reference(
                _Batch(members, n, size, s, m, lead, sign, products, sums, by_node, by_size)
            )
            fill(window(sums, 0, n, 0, _FACTOR), 0.0)
            for gather in range(1, -1, -1):
                for k in range(0, width, 16):  # as many communities as fit in the registers
                    if width - k >= 16:
                        _tile(batch, gather, k, 16)
                    elif width - k == 12:
                        _tile(batch, gather, k, 12)
                    elif width - k == 8:
                        _tile(batch, gather, k, 8)
                    else:
                        _tile(batch, gather, k, 4)
                if not gather:
                    break
                quick = (
                    math.nan if len(log_rates) else _weigh_alike(counts, n, sums, smallest, shift)
                )
                for e in range(n if math.isnan(quick) else 0):
                    count, rate = item(counts, e), total(load(sums, e, 0))
                    if _is_sound(rate, total(load(sums, e, LANES)), smallest):
                        log_rate, inverse = math.log(rate) + shift, 1.0 / rate
                    else:
                        rows = members[e * size : (e + 1) * size]
                        log_rate, inverse = allocate_carefully(work, part, s, rows, count), 0.0
                        fill(window(products, e, 1, 0, width), 0.0)
                    if count == MASKED:
                        count = math.exp(log_rate)
                        value += count
                    else:
                        value += count * log_rate
                    sums[e, _FACTOR] = inverse * count
                    if len(log_rates):
                        log_rates[start + e] = log_rate
                value += 0.0 if math.isnan(quick) else quick
    tally.values[part] = value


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


@constant_piece
def _tile(batch: _Batch, gather: int, k: int, lanes: int) -> None:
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
