"""The M-step for Θ, the activities and W.

With γ at its optimum the EM bound holds −n log e_d(m) for each role, and log e_d is concave. Its
tangent in M is therefore a bound for every a, Θ and W at once, and one gradient serves all their
steps. Under omni the same steps point uphill but may go too far, which the caller guards against.
"""

import math

from ..compiler import Floats, piece
from ..memory import TILE
from ..products import add_parts, add_product, fill, window
from ..simd import LANES, accumulate, load, splat, store, total, where_above
from .proposals import SMALLEST, normalise_mix, weigh_by_role
from .symmetric import node_gradients
from .units import unit
from .workspace import (
    DRAG,
    N_SLOTS,
    NEW,
    NEW_BY_ROLE,
    OLD,
    OLD_BY_ROLE,
    PSEUDO,
    SCALE,
    Workspace,
)


@unit
def update_nodes(work: Workspace, part: int) -> None:
    """θ' = (θ ∘ (S/M) Wᵀ + a) / (G Wᵀ + drag) for one part of the nodes, and sums for W's step.

    S is the tally by node, G is the gradient, and a the prior's pseudo-counts. The drag is the
    slope of the prior's normaliser, whose tangent bounds it. Each role adds its own S, G and W.
    """
    state, nodes, slots, settings = work.control[0], work.nodes, work.slots, work.settings
    n_classes, n_mixed = settings.n_classes, settings.n_communities - settings.n_classes
    m, w, pure = slots.m[state.accepted], slots.w[state.accepted], slots.factors.shape[1]
    tile, sums, end = nodes.tile[part], nodes.sums[part], work.poly.first_node[part + 1]
    gains, costs, above, below = tile[0], tile[1], tile[2], tile[3]
    w_above, w_below = nodes.w_above[part], nodes.w_below[part]
    fill(w_above, 0.0)
    fill(w_below, 0.0)
    for first in range(work.poly.first_node[part], end, TILE):
        n = min(end - first, TILE)
        _take_tally(work.tally.by_node, m, first, n, gains)
        if state.failures:  # no step is taken from a rejected trial
            continue
        old = window(slots.theta[state.accepted], first, n, 0, pure)
        new = window(slots.theta[state.step], first, n, 0, pure)
        node_gradients(m, first, first + n, part, work.poly, costs)
        for r in range(work.n_roles):
            column = r * work.width
            mixed, mixes = column + n_classes, r * settings.n_communities + n_classes
            role_above = window(above, 0, n, column, pure)
            role_below = window(below, 0, n, column, pure)
            mixed_w = window(w, mixes, n_mixed, 0, pure)
            _pure_terms(work, old, first, column, gains, costs, role_above, role_below)
            add_product(role_above, window(gains, 0, n, mixed, n_mixed), mixed_w)
            add_product(role_below, window(costs, 0, n, mixed, n_mixed), mixed_w)
        if work.n_roles > 1:
            _step_activity(work, old, first, above, below)
        _step_theta(work, old, above, below, new, sums)
        if work.n_roles > 1:
            weigh_by_role(work, state.step, first, n, above, sums, NEW_BY_ROLE)
            new = above
        for r in range(work.n_roles):
            column = r * work.width
            before = window(m, first, n, column, pure)
            after = before if settings.omni else window(new, 0, n, column, pure)
            mixed, mixes = column + n_classes, r * n_mixed
            role_above = window(w_above, mixes, n_mixed, 0, pure)
            role_below = window(w_below, mixes, n_mixed, 0, pure)
            add_product(role_above, window(gains, 0, n, mixed, n_mixed).T, before)
            add_product(role_below, window(costs, 0, n, mixed, n_mixed).T, after)


@piece
def _take_tally(by_node: Floats, m: Floats, first: int, n: int, out: Floats) -> None:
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
    work: Workspace, old: Floats, first: int, column: int, gains: Floats, costs: Floats,
    above: Floats, below: Floats,
) -> None:  # fmt: skip
    """What one role's pure communities, and the prior, give to the two sides of θ'."""
    prior = work.prior
    by_class, by_node = prior.by_class, prior.by_node
    for i in range(len(old)):
        slope, row = 0.0, splat(0.0)
        if len(by_node):
            for c in range(0, old.shape[1], LANES):
                row += load(old, i, c) * load(by_class, SCALE, c)
            slope = by_node[first + i] / total(row)
        for c in range(0, old.shape[1], LANES):
            lift = splat(slope) * load(by_class, SCALE, c)
            store(above, i, c, load(gains, i, column + c) + lift)
            store(below, i, c, load(costs, i, column + c) + load(by_class, DRAG, c))


@piece
def _step_activity(work: Workspace, old: Floats, first: int, above: Floats, below: Floats) -> None:
    """Step each node's shares of the roles, and sum the roles' `above` and `below` by them.

    The step is the best for a_ir times the node's scale, which Θ's step then takes over.
    """
    state, zero, by_role = work.control[0], splat(0.0), work.prior.by_role
    shares, out = work.slots.activity[state.accepted], work.slots.activity[state.step]
    for i in range(len(old)):
        node, drag, whole = first + i, 0.0, 0.0
        for r in range(work.n_roles):
            drag += by_role[r] * (shares[node, r] > 0.0)
        for r in range(work.n_roles):
            gain = cost = zero
            for c in range(0, old.shape[1], LANES):
                value, column = load(old, i, c), r * work.width + c
                gain += value * load(above, i, column)
                gain += where_above(value, zero, load(work.prior.by_class, PSEUDO, c), zero)
                cost += value * load(below, i, column)
            share = shares[node, r]
            if share > 0.0 and total(cost) + drag > 0.0:
                best = (share * total(gain) + by_role[r]) / (total(cost) + drag)
                share = max(best, SMALLEST * share)
            out[node, r] = share
            whole += share
        for r in range(work.n_roles):
            share = out[node, r] = max(out[node, r] / whole, SMALLEST) * (shares[node, r] > 0.0)
            for c in range(0, old.shape[1], LANES):
                gain = splat(shares[node, r]) * load(above, i, r * work.width + c)
                cost = splat(share) * load(below, i, r * work.width + c)
                store(above, i, c, gain + load(above, i, c) if r else gain)
                store(below, i, c, cost + load(below, i, c) if r else cost)


@piece
def _step_theta(
    work: Workspace, old: Floats, above: Floats, below: Floats, new: Floats, sums: Floats
) -> None:
    """new = (old ∘ above + a) / below, or the best multiple of each row. Add it to `sums`."""
    zero, smallest, slot = splat(0.0), splat(SMALLEST), work.control[0].accepted
    by_class, factors, held = work.prior.by_class, work.slots.factors, work.settings.hold_mixes
    for i in range(len(old)):
        row_above = row_below = zero
        for c in range(0, old.shape[1] if held else 0, LANES):
            value = load(old, i, c) * load(factors, slot, c)
            count = value * load(above, i, c) + load(by_class, PSEUDO, c)
            row_above += where_above(value, zero, count, zero)
            row_below += value * load(below, i, c)
        for c in range(0, old.shape[1], LANES):
            value, cost = load(old, i, c) * load(factors, slot, c), load(below, i, c)
            if held:
                best = value * splat(total(row_above) / total(row_below))
            else:
                best = (value * load(above, i, c) + load(by_class, PSEUDO, c)) / cost
                best = where_above(cost, zero, best, value)
            best = where_above(value, zero, where_above(best, smallest, best, smallest), zero)
            store(new, i, c, best)
            accumulate(sums, NEW, c, best)


@unit
def update_w(work: Workspace, _: int) -> None:
    """w' = w · (counts allocated to it) / (w · ∂ Σ μ / ∂w), for each role."""
    state, nodes, settings, shapes = work.control[0], work.nodes, work.settings, work.edges.shapes
    if state.failures:
        return
    n_classes, n_communities, omni = settings.n_classes, settings.n_communities, settings.omni
    add_parts(nodes.sums)
    add_parts(nodes.w_above)
    add_parts(nodes.w_below)
    sums, above, below = nodes.sums[0], nodes.w_above[0], nodes.w_below[0]
    w, out, exact = (
        work.slots.w[state.accepted],
        work.slots.w[state.step],
        work.tally.exact_by_class[0],
    )
    old, new = (OLD_BY_ROLE, NEW_BY_ROLE) if work.n_roles > 1 else (OLD, NEW)
    for j in range(work.n_roles * (n_communities - n_classes)):
        r = j // (n_communities - n_classes)
        row = j + (r + 1) * n_classes
        k, all_above, all_below = row - r * n_communities, 0.0, 0.0
        for c in range(0, w.shape[1], LANES):
            cost = load(below, j, c) * load(w, row, c)
            for s in range(len(shapes) if omni else 0):
                members = splat(shapes[s, r] * work.coefficients.gross[s, k])
                cost -= members * load(work.coefficients.left_out[s], k, c)
            store(below, j, c, cost)
        for c in range(n_classes):
            gain = above[j, c] = max(w[row, c] * above[j, c] + exact[row, c], 0.0)
            all_above, all_below = all_above + gain, all_below + below[j, c]
        for c in range(n_classes):
            weight, gain, cost, column = w[row, c], above[j, c], below[j, c], r * work.width + c
            if settings.gamma_rate > 0.0:  # γ has a prior, so W's columns are truly constrained
                gain, cost = gain + weight * all_below, cost + weight * all_above
            ratio = gain / cost
            if omni:  # the step was taken at the old Θ: undo the change in its scale
                ratio *= sums[old, column] / sums[new, column]
            if not sums[old, column]:  # no node of this class can take the role
                ratio = 0.0
            out[row, c] = weight * (max(ratio, SMALLEST) if 0.0 <= ratio < math.inf else 1.0)
        normalise_mix(out, row, n_classes, omni)

    # Θ's columns are free to drift in scale, and are brought back when they have.
    has_drifted = False
    for c in range(n_classes):
        work.slots.factors[state.step, c] = 1.0
        has_drifted |= not 0.5 < sums[NEW, c] < 2.0
    for slot in range(N_SLOTS if has_drifted and not settings.gamma_rate else 0):
        w = work.slots.w[slot]
        for c in range(n_classes):
            work.slots.factors[slot, c] /= sums[NEW, c]
            work.prior.by_class[SCALE, c] *= 1.0 if slot else sums[NEW, c]
        for row in range(len(w)):
            if row % n_communities >= n_classes:
                for c in range(n_classes):
                    w[row, c] *= sums[NEW, c]
                normalise_mix(w, row, n_classes, omni * (slot != state.accepted))  # as scored
