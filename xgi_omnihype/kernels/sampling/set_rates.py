"""The rate of one node set at a time, up to a factor for each node and one for each shape.

Those factors cancel between two hypergraphs with the same degrees and shapes. With R roles, a
"node" here is role × N + node, and s is the number of a shape.
"""

import math
from typing import NamedTuple

from ..compiler import Floats, Ints, piece
from .inlining import inlined_sums

_FLUSHED = 1e-200  # a product below this is 0, which keeps out slow denormals
SMALLEST = 1e-180  # a rate below this may have lost terms in that way
_CANCELLED = 1e-6
WIDE_CANCELLED = 1e-4  # running sums of logarithms have fewer digits to lose
NEGLIGIBLE = 45.0  # e^−45 is far below rounding


class SetRates(NamedTuple):
    """M = `major` + `rest` (RN×K), with rows whose largest entry is 1.

    Under omni, `major` is the part of a mixed community that comes from its largest class, and
    it has those last columns alone. A nearly pure community's sets within that class are then
    never counted, where taking them off again would cancel.
    """

    major: Floats
    rest: Floats
    signed: Floats  # S×K: γ, less what mixed communities leave out of their other classes
    log_gamma: Floats  # S×K
    log_left_out: Floats  # S×C: of what they leave out of each class, the largest too
    w: Floats  # R×K×C under omni, and otherwise R×0×C
    scratch: Floats  # 3×K


@piece
def role_of(rates: SetRates, node: int) -> int:
    """The role of role × N + node."""
    return 0 if len(rates.w) == 1 else node * len(rates.w) // len(rates.rest)


@piece
def refuses_pure(rates: SetRates, k: int) -> bool:
    """Whether k is a mixed community under omni."""
    return rates.w.shape[2] <= k < rates.w.shape[1]


@piece
def major_part(rates: SetRates, node: int, k: int) -> float:
    """`major` of `node` in community k, or 0 where there is none."""
    column = k - rates.rest.shape[1] + rates.major.shape[1]
    return rates.major[node, column] if column >= 0 else 0.0


@piece
def _impure_share(nodes: Ints, rates: SetRates, k: int) -> float:
    """The chance that `nodes` do not all act as one class in community k, without subtraction."""
    pure, impure = rates.scratch[0], 0.0
    for j in range(len(nodes)):
        weight = major_part(rates, nodes[j], k) + rates.rest[nodes[j], k]
        earlier_pure = earlier_chance = 0.0
        w = rates.w[role_of(rates, nodes[j]), k]
        for c in range(len(w)):
            chance = w[c] * rates.rest[nodes[j], c] / weight
            if j == 0:
                pure[c] = chance
                continue
            impure += chance * earlier_pure + pure[c] * earlier_chance
            earlier_pure += pure[c]
            earlier_chance += chance
            pure[c] *= chance
    return impure


@piece
def careful_log_rate(nodes: Ints, s: int, rates: SetRates) -> float:
    """The log rate in logarithms and without subtraction, for where the quick ones give NaN."""
    log_gamma, total = rates.log_gamma[s], -math.inf
    for k in range(len(log_gamma)):
        term, product = log_gamma[k], 1.0
        for node in nodes:
            weight = major_part(rates, node, k) + rates.rest[node, k]
            if weight == 0.0 or term == -math.inf:
                term = -math.inf
                break
            if product < 1e-100 or weight < 1e-200:
                term, product = term + math.log(product), 1.0
            product *= weight
        term += math.log(product)
        if term <= total - NEGLIGIBLE:
            continue
        if refuses_pure(rates, k):
            impure = _impure_share(nodes, rates, k)
            if impure == 0.0:
                continue
            term += math.log(impure)
        total = max(total, term) + math.log1p(math.exp(-abs(total - term)))
    return total


@inlined_sums
def multiply(nodes: Ints, skipped: int, rates: SetRates) -> None:
    """Over `nodes` but the `skipped`-th, put Π M in scratch[0], and Π M − Π major in scratch[1]."""
    n_plain = rates.rest.shape[1] - rates.major.shape[1]
    wholes, mixed, kept = rates.scratch[0], rates.scratch[0, n_plain:], rates.scratch[1, n_plain:]
    for k in range(len(wholes)):
        wholes[k] = 1.0
    for k in range(len(kept)):
        kept[k] = 0.0
    for j in range(len(nodes)):
        if j == skipped:
            continue
        row, major = rates.rest[nodes[j]], rates.major[nodes[j]]
        for k in range(n_plain):
            whole = wholes[k] * row[k]
            wholes[k] = whole if whole > _FLUSHED else 0.0
        rest = row[n_plain:]
        for k in range(len(kept)):
            whole = mixed[k] * (major[k] + rest[k])
            part = kept[k] * major[k] + mixed[k] * rest[k]
            mixed[k] = whole if whole > _FLUSHED else 0.0
            kept[k] = part if part > _FLUSHED else 0.0
    plain = rates.scratch[1]
    for k in range(n_plain):
        plain[k] = wholes[k]


@inlined_sums
def set_log_rate(nodes: Ints, s: int, rates: SetRates) -> float:
    """log Σ_k signed[s,k] (Π_i M[i,k] − Π_i major[i,k]); NaN if that cancels or underflows."""
    scratch, signed = rates.scratch, rates.signed
    multiply(nodes, len(nodes), rates)
    rate = gross = 0.0
    for k in range(scratch.shape[1]):
        term = signed[s, k] * scratch[1, k]
        rate += term
        gross += abs(term)
    return math.log(rate) if rate > SMALLEST and rate > _CANCELLED * gross else math.nan


@piece
def wide_log_rate(sums: Floats, s: int, rates: SetRates) -> float:
    """The same from the set's row of `Hyperedges.sums`."""
    log_products, log_gamma, top = rates.scratch[2], rates.log_gamma[s], -math.inf
    for k in range(len(log_gamma)):
        log_products[k] = -math.inf if sums[len(log_gamma) + k] else sums[k]
        top = max(top, log_gamma[k] + log_products[k])
    if top == -math.inf:
        return top
    gross = _sum_below(top, log_gamma, log_products)
    rate = gross - _sum_below(top, rates.log_left_out[s], log_products)
    return top + math.log(rate) if rate > WIDE_CANCELLED * gross else math.nan


@piece
def _sum_below(top: float, log_factors: Floats, log_products: Floats) -> float:
    """Σ_k factors[k] · products[k] / e^top."""
    total = 0.0
    for k in range(len(log_factors)):
        term = log_factors[k] + log_products[k] - top
        if term > -NEGLIGIBLE:
            total += math.exp(term)
    return total
