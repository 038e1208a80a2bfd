"""The E-step: one pass over the hyperedges that shares each count among the communities."""

import math
from typing import NamedTuple

from .careful import careful_log_rate, split_impure
from .coefficients import Coefficients
from .compiler import Floats, Ints, piece
from .products import fill
from .simd import (
    LANES,
    WIDE,
    accumulate,
    item,
    load,
    load_wide,
    narrow,
    splat,
    splat_wide,
    store,
    total,
)

MASKED = -1.0  # in place of a count: the entry is missing, and its rate stands in for it
BATCH = 32  # hyperedges gathered before any is scattered, so that their memory reads overlap

_CANCELLED = 1e-4


class Edges(NamedTuple):
    """All hyperedges in flat arrays, by rising size."""

    sizes: Ints  # S
    first_edge: Ints  # S+1: where each size starts in `counts`
    first_member: Ints  # S+1: and in `members`
    members: Ints
    counts: Floats


class Tally(NamedTuple):
    """What a pass adds up, and its scratch space. The first axis is the part of the pass."""

    by_node: Floats  # N×K: Σ_{e∋i} (A/μ) γ̃ ΠM
    by_size: Floats  # S×K: Σ_e (A/μ) ΠM, times the gross coefficient
    exact_by_size: Floats  # S×K: counts allocated by the careful route
    exact_by_class: Floats  # K×C: the same, of those that bypass the mixed columns of by_node
    products: Floats  # (BATCH+3)×K
    factors: Floats  # BATCH×2
    split: Floats  # 3×D×C


@piece
def allocate_counts(
    edges: Edges,
    first: int,
    last: int,
    m: Floats,
    w: Floats,
    n_classes: int,
    omni: bool,
    coefficients: Coefficients,
    tally: Tally,
    part: int,
    log_rates: Floats,
) -> float:
    """Tally hyperedges `first` to `last` in one part of `tally`; return Σ A log μ + Σ_masked μ.

    μ = Σ_k sign[k] · lead[k] · Π_i m[i,k] · exp(shift). Unless `log_rates` is empty, each log μ is
    written to it.
    """
    by_node, by_size = tally.by_node[part], tally.by_size[part]
    products, factors = tally.products[part], tally.factors[part]
    for sums in (by_node, by_size, tally.exact_by_size[part], tally.exact_by_class[part]):
        fill(sums, 0.0)
    value = 0.0
    for s in range(len(edges.sizes)):
        size, shift, smallest = edges.sizes[s], coefficients.shift[s], coefficients.smallest[s]
        stop = min(last, edges.first_edge[s + 1])
        # Hyperedges of one count are neighbours, so a product of their rates shares one logarithm.
        run_count, run_product = 0.0, 1.0
        for start in range(max(first, edges.first_edge[s]), stop, BATCH):
            n = min(BATCH, stop - start)
            offset = edges.first_member[s] + (start - edges.first_edge[s]) * size
            members = edges.members[offset : offset + n * size]
            _gather(members, n, size, m, coefficients.lead, coefficients.sign, s, products, factors)
            for e in range(n):
                count, rate, gross = edges.counts[start + e], factors[e, 0], factors[e, 1]
                if not (smallest < rate < 1e200 and rate > _CANCELLED * gross):
                    nodes = members[e * size : (e + 1) * size]
                    log_rate = _allocate_carefully(
                        nodes, count, m, w, n_classes, omni, s, coefficients, tally, part
                    )
                    value += math.exp(log_rate) if count == MASKED else count * log_rate
                    factors[e, 0] = 0.0
                    for k in range(0, m.shape[1], LANES):
                        store(products, e, k, splat(0.0))
                    if len(log_rates):
                        log_rates[start + e] = log_rate
                    continue
                if len(log_rates):
                    log_rates[start + e] = math.log(rate) + shift
                if count == MASKED:
                    count = math.exp(math.log(rate) + shift) if shift else rate
                    value += count
                else:
                    if count != run_count or not 1e-100 < run_product < 1e100:
                        value += run_count * math.log(run_product)
                        run_count, run_product = count, 1.0
                    run_product *= rate
                    if shift:
                        value += count * shift
                factors[e, 0] = count / rate
            _scatter(members, n, size, products, factors, coefficients.sign, s, by_node, by_size)
        value += run_count * math.log(run_product)
    return value


@piece
def _gather(
    members: Ints,
    n: int,
    size: int,
    m: Floats,
    lead: Floats,
    sign: Floats,
    s: int,
    products: Floats,
    sums: Floats,
) -> None:
    """products[e,k] = lead[s,k] Π m[i,k]; sums[e] = their signed and their plain sum."""
    width = m.shape[1]
    wide_end = width - width % WIDE
    for e in range(n):
        signed = gross = splat(0.0)
        k = 0
        while k < wide_end:
            wide = load_wide(lead, s, k)
            for j in range(e * size, (e + 1) * size):
                wide *= load_wide(m, item(members, j), k)
            store(products, e, k, wide)
            gross += narrow(wide)
            signed += narrow(wide * load_wide(sign, s, k))
            k += WIDE
        while k < width:
            product = load(lead, s, k)
            for j in range(e * size, (e + 1) * size):
                product *= load(m, item(members, j), k)
            store(products, e, k, product)
            gross += product
            signed += product * load(sign, s, k)
            k += LANES
        sums[e, 0], sums[e, 1] = total(signed), total(gross)


@piece
def _scatter(
    members: Ints,
    n: int,
    size: int,
    products: Floats,
    factors: Floats,
    sign: Floats,
    s: int,
    by_node: Floats,
    by_size: Floats,
) -> None:
    """Add factors[e,0] · products[e] to by_size[s], and with its sign to each member's row."""
    width = by_node.shape[1]
    wide_end = width - width % WIDE
    for e in range(n):
        factor = factors[e, 0]
        k = 0
        while k < wide_end:
            wide = load_wide(products, e, k) * splat_wide(factor)
            accumulate(by_size, s, k, wide)
            wide *= load_wide(sign, s, k)
            for j in range(e * size, (e + 1) * size):
                accumulate(by_node, item(members, j), k, wide)
            k += WIDE
        while k < width:
            share = load(products, e, k) * splat(factor)
            accumulate(by_size, s, k, share)
            share *= load(sign, s, k)
            for j in range(e * size, (e + 1) * size):
                accumulate(by_node, item(members, j), k, share)
            k += LANES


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
