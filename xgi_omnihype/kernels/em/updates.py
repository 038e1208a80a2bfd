"""The M-step for Θ, W and the counts, and moves from one point in parameter space towards another.

With γ at its optimum the EM bound holds −n log e_d(m), and log e_d is concave. Its tangent in M
is therefore a bound for every Θ and W at once, and one gradient serves both steps. Under omni
the same steps point uphill but may go too far, which the caller guards against.
"""

import math
from typing import Any

from ..compiler import Floats, Ints, piece
from ..memory import TILE
from ..simd import LANES, accumulate, binary_lanes, load, splat, store, total, where_above
from .allocation import Tally
from .coefficients import Coefficients
from .products import add_product, fill
from .symmetric import node_gradients, sum_powers
from .workspace import N_SLOTS, Nodes, Prior, Settings, Slots, Workspace

#: While fitting, no entry of Θ or W falls below this: a zero could never grow again.
SMALLEST = 1e-20
#: Nor does omni's mixed community get purer than this, which bounds cancellation in its gradient.
LEAST_IMPURITY = 1e-6
_FACTORS = 8  # entries of Θ whose product cannot underflow


@piece
def propose_nodes(work: Workspace, settings: Settings, state: Any, part: int) -> None:
    """The trial's M = ΘW for one part of the nodes, and its sums for the prior and for e_d."""
    nodes, poly, m = work.nodes, work.poly, work.slots.m[state.trial]
    sums, products, n_classes = nodes.sums[part], nodes.tile[part, 0], settings.n_classes
    mixed_from, end = n_classes - n_classes % LANES, poly.first_node[part + 1]
    fill(sums, 0.0)
    fill(products, 1.0)
    for first in range(poly.first_node[part], end, TILE):
        last = min(first + TILE, end)
        _move_theta(work.slots, state, first, last, sums)
        if (work.prior.by_class[0, 0] > 0.0) | (len(work.prior.home) > 0):
            _sum_prior(m, first, last, work.prior, products, sums)
        if settings.n_communities > n_classes:
            theta = m[first:last, :n_classes]
            add_product(m[first:last, mixed_from:], theta, nodes.mixed_w[:, mixed_from:])
        for block in range(m.shape[1] // LANES):
            sum_powers(m, first, last, part, block, poly, poly.tile[part])
    for c in range(n_classes):
        sums[2, c] = sums[2, c] * math.log(2.0) + math.log(products[0, c])


@piece
def _move_theta(slots: Slots, state: Any, first: int, last: int, sums: Floats) -> None:
    """Θ[trial] = Θ[base] · (Θ[step] / Θ[tail])^stride, to first order; zeros in M's other columns.

    The sums of Θ's columns are added to sums[0].
    """
    zero, smallest, factors = splat(0.0), splat(SMALLEST), slots.factors
    base, head, tail, stride = state.base, state.step, state.tail, state.stride
    out, start = slots.m[state.trial], slots.theta[base]
    heads, tails = slots.theta[head], slots.theta[tail]
    for i in range(first, last):
        for c in range(0, factors.shape[1], LANES):
            value = load(start, i, c) * load(factors, base, c)
            if stride:  # as `_moved`, with one division
                high = load(heads, i, c) * load(factors, head, c)
                low = load(tails, i, c) * load(factors, tail, c)
                up = where_above(high, low, low + splat(stride) * (high - low), high)
                down = where_above(high, low, low, high + splat(stride) * (low - high))
                moved = value * (up / down)
                moved = where_above(moved, smallest, moved, smallest)
                value = where_above(value, zero, moved, zero)
            store(out, i, c, value)
            accumulate(sums, 0, c, value)
        for k in range(factors.shape[1], out.shape[1], LANES):
            store(out, i, k, zero)


@piece
def move_rest(
    slots: Slots, to: int, base: int, head: int, tail: int, stride: float, settings: Settings
) -> None:
    """The same move for W and the counts."""
    w, counts, n_classes = slots.w, slots.counts, settings.n_classes
    for k in range(n_classes, settings.n_communities):
        for c in range(n_classes):
            w[to, k, c] = _moved(w[base, k, c], w[head, k, c], w[tail, k, c], stride)
        _normalise(w[to, k], n_classes, settings.omni)
    for s in range(counts.shape[1]):
        before = after = 0.0
        for k in range(settings.n_communities):
            count = _moved(counts[base, s, k], counts[head, s, k], counts[tail, s, k], stride)
            counts[to, s, k] = count
            before, after = before + counts[base, s, k], after + count
        for k in range(settings.n_communities):
            counts[to, s, k] = max(counts[to, s, k] / after, SMALLEST) * before


@piece
def _sum_prior(
    theta: Floats, first: int, last: int, prior: Prior, products: Floats, sums: Floats
) -> None:
    """Multiply some nodes' θ into products[0] · 2^sums[2], and add their anchors to sums[3,0]."""
    by_class = prior.by_class
    for i in range(first, last):
        row = splat(0.0)
        for c in range(0, by_class.shape[1], LANES):
            product = load(products, 0, c) * load(theta, i, c)
            if (i + 1) % _FACTORS == 0:
                product, exponent = binary_lanes(product)
                accumulate(sums, 2, c, exponent)
            store(products, 0, c, product)
            row += load(theta, i, c) * load(by_class, 1, c)
        if len(prior.home):
            home = theta[i, prior.home[i]] * by_class[1, prior.home[i]]
            sums[3, 0] += prior.pull[i] * math.log(home) - prior.weight[i] * math.log(total(row))


@piece
def update_theta(work: Workspace, settings: Settings, state: Any, part: int) -> None:
    """θ' = (θ ∘ (S/M) Wᵀ + a) / (G Wᵀ + drag) for one part of the nodes, and sums for W's step.

    S is the tally by node, G is the gradient, and a the prior's pseudo-counts. The drag is the
    slope of the prior's normaliser, whose tangent bounds it.
    """
    nodes, slots, n_classes = work.nodes, work.slots, settings.n_classes
    m, pure, end = slots.m[state.accepted], slots.factors.shape[1], work.poly.first_node[part + 1]
    pull, gradient = nodes.tile[part, 0], nodes.tile[part, 1]
    w, w_above, w_below = slots.w[state.accepted], nodes.w_above[part], nodes.w_below[part]
    fill(w_above, 0.0)
    fill(w_below, 0.0)
    for first in range(work.poly.first_node[part], end, TILE):
        n = min(end - first, TILE)
        old, new = m[first : first + n, :pure], slots.theta[state.step][first : first + n, :pure]
        above, below = nodes.tile[part, 2, :n, :pure], nodes.tile[part, 3, :n, :pure]
        node_gradients(m, first, first + n, part, work.poly, gradient)
        take_tally(work.tally.by_node, m, first, n, pull)
        _pure_terms(old, first, work.prior, pull, gradient, above, below)
        mixed_pull = pull[:n, n_classes : settings.n_communities]
        mixed_gradient = gradient[:n, n_classes : settings.n_communities]
        mixed_w = w[n_classes:, :pure]
        add_product(above, mixed_pull, mixed_w)
        add_product(below, mixed_gradient, mixed_w)
        _step(old, above, below, work, state.accepted, settings.hold_mixes, new, nodes.sums[part])
        add_product(w_above[:, :pure], mixed_pull.T, old)
        add_product(w_below[:, :pure], mixed_gradient.T, old if settings.omni else new)


@piece
def take_tally(by_node: Floats, m: Floats, first: int, n: int, out: Floats) -> None:
    """S/M of n nodes, with S summed over the parts of `by_node`, which are left at zero."""
    zero = splat(0.0)
    for source in range(len(by_node)):
        tally, is_last = by_node[source], source == len(by_node) - 1
        for i in range(n):
            for k in range(0, m.shape[1], LANES):
                count = load(tally, first + i, k) + (load(out, i, k) if source else zero)
                store(tally, first + i, k, zero)
                if is_last:
                    weight = load(m, first + i, k)
                    count = where_above(weight, zero, count / weight, zero)
                store(out, i, k, count)


@piece
def _pure_terms(
    old: Floats,
    first: int,
    prior: Prior,
    pull: Floats,
    gradient: Floats,
    above: Floats,
    below: Floats,
) -> None:
    """What the pure communities and the prior give to the factor and the denominator of θ'."""
    by_class = prior.by_class
    for i in range(len(old)):
        row = splat(0.0)
        for c in range(0, old.shape[1], LANES):
            store(above, i, c, load(pull, i, c))
            row += load(old, i, c) * load(by_class, 1, c)
        if len(prior.home):
            home = prior.home[first + i]
            above[i, home] += prior.pull[first + i] / old[i, home]
            row = splat(prior.weight[first + i] / total(row))
        for c in range(0, old.shape[1], LANES):
            drag = load(by_class, 2, c) + row * load(by_class, 1, c)
            store(below, i, c, load(gradient, i, c) + drag)


@piece
def _step(
    old: Floats,
    above: Floats,
    below: Floats,
    work: Workspace,
    slot: int,
    hold_mixes: bool,
    new: Floats,
    sums: Floats,
) -> None:
    """new = (old ∘ above + a) / below, or the best multiple of each row. Add it to sums[1]."""
    zero, smallest = splat(0.0), splat(SMALLEST)
    by_class, factors = work.prior.by_class, work.slots.factors
    for i in range(len(old)):
        row_above = row_below = zero
        for c in range(0, old.shape[1] if hold_mixes else 0, LANES):
            value = load(old, i, c) * load(factors, slot, c)
            count = value * load(above, i, c) + load(by_class, 0, c)
            row_above += where_above(value, zero, count, zero)
            row_below += value * load(below, i, c)
        for c in range(0, old.shape[1], LANES):
            value, cost = load(old, i, c) * load(factors, slot, c), load(below, i, c)
            if hold_mixes:
                best = value * splat(total(row_above) / total(row_below))
            else:
                best = (value * load(above, i, c) + load(by_class, 0, c)) / cost
                best = where_above(cost, zero, best, value)
            best = where_above(value, zero, where_above(best, smallest, best, smallest), zero)
            store(new, i, c, best)
            accumulate(sums, 1, c, best)


@piece
def update_w(
    w: Floats,
    out: Floats,
    settings: Settings,
    sizes: Ints,
    nodes: Nodes,
    tally: Tally,
    coefficients: Coefficients,
) -> None:
    """w' = w · (counts allocated to it) / (w · ∂ Σ μ / ∂w), from sums gathered in part 0."""
    n_classes, sums = settings.n_classes, nodes.sums[0]
    above, below = nodes.w_above[0], nodes.w_below[0]
    for k in range(n_classes, settings.n_communities):
        j, all_above, all_below = k - n_classes, 0.0, 0.0
        for c in range(0, w.shape[1], LANES):
            cost = load(below, j, c) * load(w, k, c)
            for s in range(len(sizes) if settings.omni else 0):
                members = splat(sizes[s] * coefficients.gross[s, k])
                cost -= members * load(coefficients.left_out[s], k, c)
            store(below, j, c, cost)
        for c in range(n_classes):
            above[j, c] = max(w[k, c] * above[j, c] + tally.exact_by_class[0, k, c], 0.0)
            all_above, all_below = all_above + above[j, c], all_below + below[j, c]
        for c in range(n_classes):
            if settings.gamma_rate > 0.0:  # γ has a prior, so W's columns are truly constrained
                ratio = (above[j, c] + w[k, c] * all_below) / (below[j, c] + w[k, c] * all_above)
            else:
                ratio = above[j, c] / below[j, c]
            if settings.omni:  # the step was taken at the old Θ: undo the change in its scale
                ratio *= sums[0, c] / sums[1, c]
            out[k, c] = w[k, c] * (max(ratio, SMALLEST) if 0.0 <= ratio < math.inf else 1.0)
        _normalise(out[k], n_classes, settings.omni)


@piece
def rescale(slots: Slots, settings: Settings, prior: Prior, column_sums: Floats) -> None:
    """Divide Θ's columns by `column_sums` in every slot, and let W and the prior make up for it."""
    for c in range(settings.n_classes):
        prior.by_class[1, c] *= column_sums[c]
    for slot in range(N_SLOTS):
        for c in range(settings.n_classes):
            slots.factors[slot, c] /= column_sums[c]
        for k in range(settings.n_classes, settings.n_communities):
            for c in range(settings.n_classes):
                slots.w[slot, k, c] *= column_sums[c]
            _normalise(slots.w[slot, k], settings.n_classes, settings.omni)


@piece
def _moved(value: float, head: float, tail: float, stride: float) -> float:
    """value · (head / tail)^stride to first order, in a form that stays positive."""
    if head > tail:
        return value * (1.0 + stride * (head / tail - 1.0))
    return value / (1.0 + stride * (tail / head - 1.0))


@piece
def _normalise(weights: Floats, n_classes: int, omni: bool) -> None:
    main, rest = 0, 0.0
    for c in range(n_classes):
        main = c if weights[c] > weights[main] else main
    for c in range(n_classes):
        weights[c] = max(weights[c], SMALLEST * weights[main])
        rest += weights[c] if c != main else 0.0
    if omni:
        weights[main] = min(weights[main], rest / LEAST_IMPURITY)
    whole = weights[main] + rest
    for c in range(n_classes):
        weights[c] /= whole
