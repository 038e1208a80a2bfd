"""One sweep of messages from the hyperedges to their members.

A member sends a hyperedge its cavity ψ: the chance of each class, given its *other* hyperedges.
With volumes β, a hyperedge is then Σ_k signed[k] Π_i (ψ_i / β) · w_k times as likely as degrees
alone make it, and its message to a member is the derivative of that in the member's ψ / β.

A node that keeps one class multiplies its messages, which is belief propagation. A node that
mixes classes adds up its shares of them, which is collapsed variational inference.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, Singles, piece, plain_kernel, short_loops
from ..products import add_product, fill
from ..simd import LANES, accumulate, binary_lanes, load, splat, store, total, where_above
from .singles import load_singles, store_singles

FAINT = 1e-12  # a probability that stands for 0 where its logarithm is needed
BATCH = 48  # incidences that are worked on together, unless one hyperedge has more
_IN_RANGE = 16  # factors whose product can neither overflow nor underflow


class Nodes(NamedTuple):
    """What the cavities are made of. C is padded to whole vectors throughout."""

    totals: Floats  # N×C: each node's sum of its messages
    given: Floats  # N×C: log-beliefs; or if classes mix, the factors that keep to the bounds
    power: Floats  # N: of the messages in those log-beliefs; empty if classes mix
    labels: Ints  # N, if classes mix: each node's row of `prior`
    prior: Floats  # (C+1)×C: pseudo-counts


class Factors(NamedTuple):
    """The model of a hyperedge, for R roles, S shapes and M mixed communities (padded too)."""

    inverse: Floats  # R×C: 1 / β
    log_volumes: Floats  # R×C
    w: Floats  # R×C×M
    w_transposed: Floats
    signed: Floats  # S×(C+M)


class Sums(NamedTuple):
    """What a sweep adds up, and its scratch space."""

    by_class: Floats  # R×M×C: the slope of the log-likelihood in w
    by_shape: Floats  # S×(C+M): and in `signed`
    values: Floats  # the log-likelihood
    rows: Floats  # 2 × incidences of a batch × (C+M)
    products: Floats  # 2×(C+M)


@plain_kernel
def sweep(
    shapes: Ints, first_edge: Ints, first_member: Ints, members: Ints, weights: Floats,
    nodes: Nodes, factors: Factors, messages: Singles, step: float, sums: Sums,
    first: int, last: int,
) -> None:  # fmt: skip
    """Move the messages of hyperedges `first` to `last` a `step` of the way to their new values.

    A hyperedge's factor has the power of its weight.
    """
    short_loops()
    n_nodes, width = nodes.totals.shape
    means, others, s = sums.rows[0], sums.rows[1], 0
    while first < last:
        while first >= first_edge[s + 1]:
            s += 1
        size = 0
        for role in range(shapes.shape[1]):
            size += shapes[s, role]
        n = min(max(BATCH // size, 1), min(last, first_edge[s + 1]) - first)
        start = first_member[s] + (first - first_edge[s]) * size
        # Member j of hyperedge e has the row j n + e, so that each role's rows are together.
        for is_back in range(2):
            for e in range(n if is_back else 0):
                _share_out(means, others, e, n, size, weights[first + e], factors.signed, s, sums)
            column = 0
            for role in range(shapes.shape[1]):
                low, high = column * n, (column + shapes[s, role]) * n
                ratios, mixed = means[low:high, :width], others[low:high, width:]
                if is_back:
                    add_product(others[low:high, :width], mixed, factors.w_transposed[role])
                    add_product(sums.by_class[role], mixed.T, ratios)
                for j in range(column, column + shapes[s, role]):
                    for e in range(n):
                        at, row, weight = start + e * size + j, j * n + e, weights[first + e]
                        i = members[at] - role * n_nodes
                        if not is_back:
                            _cavity(nodes, i, messages, at, weight, factors, role, means, row)
                        elif len(nodes.power):
                            _send_evidence(nodes, i, messages, at, weight, step, others, row)
                        else:
                            _send_shares(nodes, i, messages, at, weight, step, sums, row)
                if not is_back:
                    fill(means[low:high, width:], FAINT)
                    add_product(means[low:high, width:], ratios, factors.w[role])
                column += shapes[s, role]
        first += n


@piece
def _cavity(
    nodes: Nodes, i: int, messages: Singles, at: int, weight: float, factors: Factors, role: int,
    means: Floats, row: int,
) -> None:  # fmt: skip
    """ψ / β, into a row of `means`."""
    short_loops()
    width, whole, zero = nodes.totals.shape[1], splat(0.0), splat(0.0)
    if len(nodes.power):
        top = -math.inf
        for c in range(width):
            own = messages[at, c] - weight * factors.log_volumes[role, c]
            means[row, c] = nodes.given[i, c] - nodes.power[i] * own
            top = max(top, means[row, c])
        for c in range(width):
            means[row, c] = math.exp(means[row, c] - top) if means[row, c] > top - 40.0 else 0.0
        for c in range(0, width, LANES):
            whole += load(means, row, c)
    else:
        for c in range(0, width, LANES):
            count = load(nodes.totals, i, c) - load_singles(messages, at, c)
            count = where_above(count, zero, count, zero) + load(nodes.prior, nodes.labels[i], c)
            count *= load(nodes.given, i, c)
            store(means, row, c, count)
            whole += count
    scale = splat(1.0 / total(whole))
    for c in range(0, width, LANES):
        cavity = load(means, row, c) * scale
        store(means, row, c, (cavity + splat(FAINT)) * load(factors.inverse, role, c))


@piece
def _share_out(
    means: Floats, others: Floats, e: int, n: int, size: int, weight: float, signed: Floats,
    s: int, sums: Sums,
) -> None:  # fmt: skip
    """Each community's share of the hyperedge's weight, over each member's mean, into `others`."""
    short_loops()
    products, width, top = sums.products, means.shape[1], 0.0
    for k in range(0, width, LANES):
        product, exponents = splat(1.0), splat(0.0)
        for j in range(size):
            product *= load(means, j * n + e, k)
            if size > _IN_RANGE and (size - j) % _IN_RANGE == 1:
                product, exponent = binary_lanes(product)
                exponents += exponent
        store(products, 0, k, product)
        store(products, 1, k, exponents)
    if size > _IN_RANGE:
        top = -math.inf
        for k in range(width):
            top = max(top, products[1, k] if signed[s, k] else -math.inf)
        for k in range(width):
            products[0, k] *= 2.0 ** min(max(products[1, k] - top, -600.0), 0.0)
    net = gross = splat(0.0)
    for k in range(0, width, LANES):
        term = load(products, 0, k) * load(signed, s, k)
        net += term
        gross += where_above(term, splat(0.0), term, splat(0.0))
    likelihood = max(total(net), FAINT * total(gross), 1e-290)
    sums.values[0] += weight * (math.log(likelihood) + top * math.log(2.0))
    for k in range(0, width, LANES):
        slope = load(products, 0, k) * splat(weight / likelihood)
        accumulate(sums.by_shape, s, k, slope)
        share = slope * load(signed, s, k)
        for j in range(size):
            store(others, j * n + e, k, share / load(means, j * n + e, k))


@piece
def _send_evidence(
    nodes: Nodes, i: int, messages: Singles, at: int, weight: float, step: float, others: Floats,
    row: int,
) -> None:  # fmt: skip
    """The message is the hyperedge's log-likelihood under each class."""
    short_loops()
    for c in range(messages.shape[1] if weight > 0.0 else 0):
        old = np.float64(messages[at, c])
        new = weight * math.log(max(others[row, c] / weight, FAINT))
        messages[at, c] = old + step * (new - old)
        nodes.totals[i, c] += messages[at, c] - old


@piece
def _send_shares(
    nodes: Nodes, i: int, messages: Singles, at: int, weight: float, step: float, sums: Sums,
    row: int,
) -> None:  # fmt: skip
    """The message is the share of the hyperedge's weight that the member takes as each class."""
    short_loops()
    means, others, width, zero = sums.rows[0], sums.rows[1], nodes.totals.shape[1], splat(0.0)
    for c in range(0, width, LANES):
        share, old = load(others, row, c) * load(means, row, c), load_singles(messages, at, c)
        share = where_above(share, splat(FAINT), share, zero)
        share = where_above(share, splat(weight), splat(weight), share)
        store_singles(messages, at, c, old + splat(step) * (share - old))
        accumulate(nodes.totals, i, c, load_singles(messages, at, c) - old)
