"""The rate of one node set at a time, up to a factor for each node and one for each size.

Those factors cancel between two hypergraphs with the same degrees and sizes.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from ..compiler import Floats, Ints, kernel, piece

_FLUSHED = 1e-200  # a product below this is 0, which keeps out slow denormals
SMALLEST = 1e-180  # a rate below this may have lost terms in that way
_CANCELLED = 1e-6
_NEGLIGIBLE = 45.0  # e^−45 is far below rounding

_Function = TypeVar("_Function", bound=Callable[..., Any])


def fast_kernel(function: _Function) -> _Function:
    """A plain kernel compiled for speed, so that its loops over the communities use vectors."""
    return kernel(function, _nrt=False)


def inlined(function: _Function) -> _Function:
    """A piece of a fast kernel. A call would spend more on passing its arrays than on its work."""
    options: dict[str, Any] = {"forceinline": True, "fastmath": {"reassoc", "contract"}}
    return kernel(function, _nrt=False, no_cpython_wrapper=True, **options)


class SetRates(NamedTuple):
    """M = `major` + `rest` (N×K), with rows whose largest entry is 1.

    Under omni, `major` is the part of a mixed community that comes from its largest class, and
    it has those last columns alone. A nearly pure community's sets within that class are then
    never counted, where taking them off again would cancel.
    """

    major: Floats
    rest: Floats
    size_index: Ints  # by size, its row in the next two
    signed: Floats  # S×K: γ, less what mixed communities leave out of their other classes
    log_gamma: Floats  # S×K
    w: Floats  # K×C under omni, and otherwise 0×C
    scratch: Floats  # 2×K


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
        for c in range(rates.w.shape[1]):
            chance = rates.w[k, c] * rates.rest[nodes[j], c] / weight
            if j == 0:
                pure[c] = chance
                continue
            impure += chance * earlier_pure + pure[c] * earlier_chance
            earlier_pure += pure[c]
            earlier_chance += chance
            pure[c] *= chance
    return impure


@piece
def _careful_log_rate(nodes: Ints, rates: SetRates) -> float:
    """The same as `set_log_rate`, in logarithms."""
    log_gamma, total = rates.log_gamma[rates.size_index[len(nodes)]], -math.inf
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
        if term <= total - _NEGLIGIBLE:
            continue
        if rates.w.shape[1] <= k < len(rates.w):
            impure = _impure_share(nodes, rates, k)
            if impure == 0.0:
                continue
            term += math.log(impure)
        total = max(total, term) + math.log1p(math.exp(-abs(total - term)))
    return total


@inlined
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


@inlined
def set_log_rate(nodes: Ints, rates: SetRates) -> float:
    """log Σ_k signed[d,k] (Π_i M[i,k] − Π_i major[i,k]) over the d `nodes`, or −inf."""
    scratch, signed = rates.scratch, rates.signed
    multiply(nodes, len(nodes), rates)
    s, rate, gross = rates.size_index[len(nodes)], 0.0, 0.0
    for k in range(scratch.shape[1]):
        term = signed[s, k] * scratch[1, k]
        rate += term
        gross += abs(term)
    if rate > SMALLEST and rate > _CANCELLED * gross:
        return math.log(rate)
    return _careful_log_rate(nodes, rates)


@fast_kernel
def set_log_rates(members: Ints, starts: Ints, rates: SetRates, out: Floats) -> None:
    """`set_log_rate` of each of the sets members[starts[e]:starts[e + 1]]."""
    for e in range(len(out)):
        out[e] = set_log_rate(members[starts[e] : starts[e + 1]], rates)
