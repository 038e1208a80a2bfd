"""The next trial: a move from one point in parameter space towards another, and its M."""

import math

from ..compiler import Floats, piece
from ..memory import TILE
from ..products import add_product, fill, window
from ..simd import LANES, accumulate, binary_lanes, load, splat, store, total, where_above
from .symmetric import sum_powers
from .units import unit
from .workspace import LOGS, OLD, OLD_BY_ROLE, PSEUDO, SCALE, TERMS, Workspace

#: While fitting, no entry of Θ or W falls below this: a zero could never grow again.
SMALLEST = 1e-20
#: Nor does omni's mixed community get purer than this, which bounds cancellation in its gradient.
LEAST_IMPURITY = 1e-6
_FACTORS = 8  # entries of Θ whose product cannot underflow
_FRESH_LIMITS = 16  # iterations between searches from the top for the limits of the light nodes


@unit
def propose(work: Workspace, _: int) -> None:
    """Choose the trial, base · (step / tail)^stride, and set its W and its counts."""
    state, slots, settings, limit = work.control[0], work.slots, work.settings, work.poly.limit
    base, step, tail, stride, trial = state.step, state.step, state.step, 0.0, state.trial
    if state.failures > 1:
        base = tail = state.accepted
        stride = math.ldexp(1.0, 1 - state.failures)
    elif state.streak > 1:
        tail, stride = state.earlier, (state.streak - 1) / (state.streak + 2)
    state.base, state.tail, state.stride = base, tail, stride

    w, counts, n_classes = slots.w, slots.counts, settings.n_classes
    for r in range(work.n_roles):
        for k in range(n_classes, settings.n_communities):
            j = r * settings.n_communities + k
            for c in range(n_classes):
                w[trial, j, c] = _moved(w[base, j, c], w[step, j, c], w[tail, j, c], stride)
            normalise_mix(w[trial], j, n_classes, settings.omni)
            for c in range(n_classes):
                work.nodes.mixed_w[c, r * work.width + k] = w[trial, j, c]
    for s in range(counts.shape[1]):
        before = after = 0.0
        for k in range(settings.n_communities):
            count = counts[base, s, k]
            moved = counts[trial, s, k] = _moved(
                count, counts[step, s, k], counts[tail, s, k], stride
            )
            before, after = before + count, after + moved
        for k in range(settings.n_communities):
            counts[trial, s, k] = max(counts[trial, s, k] / after, SMALLEST) * before
    for c in range(n_classes):
        slots.factors[trial, c] = 1.0
    for k in range(limit.shape[1]):
        limit[0, k] = limit[1 if state.iteration % _FRESH_LIMITS else 2, k]


@unit
def project(work: Workspace, part: int) -> None:
    """The trial's Θ, activities and M for one part of the nodes, and their sums."""
    nodes, poly, prior, trial = work.nodes, work.poly, work.prior, work.control[0].trial
    m, sums, products = work.slots.m[trial], nodes.sums[part], nodes.tile[part][0]
    n_classes, end = work.settings.n_classes, poly.first_node[part + 1]
    mixed_from = n_classes - n_classes % LANES
    fill(sums, 0.0)
    fill(products, 1.0)
    for first in range(poly.first_node[part], end, TILE):
        n = min(end - first, TILE)
        _move_theta(work, first, first + n, sums)
        if (prior.by_class[PSEUDO, 0] > 0.0) | (len(prior.by_node) > 0):
            _sum_prior(work, work.slots.theta[trial], first, first + n, products, sums)
        if work.n_roles > 1:
            sums[TERMS, 0] += _move_activity(work, first, first + n)
            rows = window(m, first, n, 0, m.shape[1])
            weigh_by_role(work, trial, first, n, rows, sums, OLD_BY_ROLE)
        for r in range(work.n_roles if work.settings.n_communities > n_classes else 0):
            column, n_columns = r * work.width + mixed_from, work.width - mixed_from
            add_product(
                window(m, first, n, column, n_columns),
                window(m, first, n, r * work.width, n_classes),
                window(nodes.mixed_w, 0, n_classes, column, n_columns),
            )
        for block in range(m.shape[1] // LANES):
            sum_powers(m, first, first + n, part, block, poly, poly.tile[part])
    for c in range(n_classes):
        sums[LOGS, c] = sums[LOGS, c] * math.log(2.0) + math.log(products[0, c])


@piece
def _move_theta(work: Workspace, first: int, last: int, sums: Floats) -> None:
    """Θ[trial] = Θ[base] · (Θ[step] / Θ[tail])^stride, to first order; zeros in further columns."""
    state, theta, factors = work.control[0], work.slots.theta, work.slots.factors
    base, head, tail, stride = state.base, state.step, state.tail, state.stride
    out, start, heads, tails = theta[state.trial], theta[base], theta[head], theta[tail]
    zero, smallest = splat(0.0), splat(SMALLEST)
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
            accumulate(sums, OLD, c, value)
        for k in range(factors.shape[1], out.shape[1], LANES):
            store(out, i, k, zero)


@piece
def _move_activity(work: Workspace, first: int, last: int) -> float:
    """The same move for some nodes' shares of the roles. Returns their log prior."""
    state, a, log_prior = work.control[0], work.slots.activity, 0.0
    for i in range(first, last):
        whole = 0.0
        for r in range(work.n_roles):
            share = a[state.base, i, r]
            if share > 0.0:
                share = _moved(share, a[state.step, i, r], a[state.tail, i, r], state.stride)
            a[state.trial, i, r] = share
            whole += share
        for r in range(work.n_roles):
            if a[state.trial, i, r] > 0.0:
                share = a[state.trial, i, r] = a[state.trial, i, r] / whole
                log_prior += work.prior.by_role[r] * math.log(share)
    return log_prior


@piece
def weigh_by_role(
    work: Workspace, slot: int, first: int, n: int, out: Floats, sums: Floats, row: int
) -> None:
    """Start each role's columns of `out` with diag(a_r) Θ of n nodes, and add them to sums[row]."""
    theta, activity = work.slots.theta[slot], work.slots.activity[slot]
    for i in range(n):
        for r in range(work.n_roles):
            share = splat(activity[first + i, r])
            for c in range(0, work.width, LANES):
                value = share * load(theta, first + i, c) if c < theta.shape[1] else splat(0.0)
                store(out, i, r * work.width + c, value)
                accumulate(sums, row, r * work.width + c, value)


@piece
def _sum_prior(
    work: Workspace, theta: Floats, first: int, last: int, products: Floats, sums: Floats
) -> None:
    """Multiply some nodes' θ, zeros aside, into products[0] · 2^sums[LOGS]; add their own terms."""
    prior, zero, one = work.prior, splat(0.0), splat(1.0)
    by_class, by_node = prior.by_class, prior.by_node
    for i in range(first, last):
        row = zero
        for c in range(0, by_class.shape[1], LANES):
            value = load(theta, i, c)
            product = load(products, 0, c) * where_above(value, zero, value, one)
            if (i + 1) % _FACTORS == 0:
                product, exponent = binary_lanes(product)
                accumulate(sums, LOGS, c, exponent)
            store(products, 0, c, product)
            row += value * load(by_class, SCALE, c)
        if len(by_node) and by_node[i]:
            sums[TERMS, 0] += by_node[i] * math.log(total(row))


@piece
def _moved(value: float, head: float, tail: float, stride: float) -> float:
    """value · (head / tail)^stride to first order, in a form that stays positive."""
    if head > tail:
        return value * (1.0 + stride * (head / tail - 1.0))
    return value / (1.0 + stride * (tail / head - 1.0))


@piece
def normalise_mix(w: Floats, row: int, n_classes: int, keep_impure: int) -> None:
    """Make a mixed community's row of `w` sum to 1, within `SMALLEST` and `LEAST_IMPURITY`."""
    main, rest = 0, 0.0
    for c in range(n_classes):
        main = c if w[row, c] > w[row, main] else main
    largest = w[row, main]
    for c in range(n_classes):
        weight = w[row, c] = max(w[row, c], SMALLEST * largest)
        rest += weight if c != main else 0.0
    if keep_impure:
        largest = w[row, main] = min(largest, rest / LEAST_IMPURITY)
    for c in range(n_classes):
        w[row, c] /= largest + rest
