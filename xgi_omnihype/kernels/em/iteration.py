"""EM with momentum, as a sequence of phases whose parts are independent.

An iteration scores one trial point with one pass over the hyperedges. If the objective has not
fallen, the point is accepted, its EM step is taken, and the next trial lies beyond that step,
along the line from the step before. Otherwise the next trial is the plain step, and should that
fall too (it can under omni or a Gamma prior), a shorter and shorter one.

Any number of threads take the parts in turn, and none starts on a phase until the one before is
done. The parts are fixed by the data, so the bits do not depend on who takes which.
"""

import math
from typing import Any

import numpy as np

from ..compiler import Floats, Ints, piece, plain_kernel
from ..memory import TILE
from ..simd import flush_denormals
from .allocation import Edges, allocate_counts
from .atomics import increment, pause, read, replace
from .coefficients import normalise, reclaim, scale, weigh
from .products import add_parts, fill
from .references import by_reference
from .symmetric import node_gradients, symmetric_gradient, symmetric_ratios
from .units import call, unit
from .updates import SMALLEST, move_rest, propose_nodes, rescale, update_theta, update_w
from .workspace import Prior, Settings, Workspace

#: An iteration is PROPOSE to FINISH. GRADIENT, after REVERSE, puts ∂ Σ μ / ∂M in the tally by node.
PROPOSE, PROJECT, FORWARD, WEIGH, ALLOCATE, JUDGE, REVERSE, UPDATE, FINISH, GRADIENT = range(10)

#: The state of a run. The first six fields are indices of slots.
CONTROL = np.dtype(
    [(name, np.int64) for name in ("trial", "accepted", "step", "earlier", "base", "tail")]
    + [(name, np.int64) for name in ("iteration", "streak", "failures", "converged")]
    + [(name, np.float64) for name in ("stride", "objective", "log_likelihood", "enough")]
)

WINDOW = 10  # a run has converged when this many iterations gain less than `enough`
_ROUNDING = 1e-13
_TAKEN, _DONE = 0, 1
_PATIENCE = 5000  # looks at an unfinished phase, or about 0.1 ms
_FRESH_LIMITS = 16  # iterations between searches from the top for the limits of the light nodes


def list_tasks(work: Workspace) -> Ints:
    """Rows (phase, part, unit), in the order in which they are taken."""
    n_parts = np.ones(GRADIENT + 1, dtype=np.int64)
    n_parts[[PROJECT, UPDATE, GRADIENT]] = len(work.nodes.sums)
    n_parts[[FORWARD, REVERSE]] = len(work.poly.n_packed)
    n_parts[ALLOCATE] = len(work.values)
    return np.array(
        [(phase, part, _UNIT_OF[phase]) for phase, n in enumerate(n_parts) for part in range(n)]
    )


@plain_kernel
def run_tasks(
    hyperedges: Edges,
    workspace: Workspace,
    settings: Settings,
    control: np.ndarray,
    trace: Floats,
    log_rates: Floats,
    tasks: Ints,
    repeats: int,
    counters: Ints,
    units: tuple[Any, ...],
) -> bool:
    """Help to run `tasks`, `repeats` times or until convergence. `counters` start as two zeros.

    `units` are the addresses of `UNITS`. Returns False after a long wait for another thread:
    the caller should sleep, and call again.
    """
    was_flushing, waited = flush_denormals(True), 0
    edges, work, state = by_reference(hyperedges), by_reference(workspace), control[0]
    while waited < _PATIENCE:
        turn = read(counters, _TAKEN)
        row = turn % len(tasks)
        if turn == repeats * len(tasks):
            break
        if read(counters, _DONE) < turn - tasks[row, 1]:
            waited += 1
            pause()
        elif turn and not row and state.converged:
            break
        elif replace(counters, _TAKEN, turn, turn + 1):
            phase, part, which = tasks[row, 0], tasks[row, 1], tasks[row, 2]
            call(units[which], (edges, work, settings, state, trace, log_rates, phase, part))
            increment(counters, _DONE)
            waited = 0
    flush_denormals(was_flushing)
    return waited < _PATIENCE


@unit
def over_hyperedges(
    edges: Edges, work: Workspace, settings: Settings, state: Any, trace: Floats,
    log_rates: Floats, phase: int, part: int,
) -> None:  # fmt: skip
    """ALLOCATE."""
    m, w = work.slots.m[state.trial], work.slots.w[state.trial]
    first, last, n_classes = work.bounds[part], work.bounds[part + 1], settings.n_classes
    work.values[part] = allocate_counts(
        edges, first, last, m, w, n_classes, settings.omni, work.coefficients, work.tally, part,
        log_rates,
    )  # fmt: skip


@unit
def over_nodes(
    edges: Edges, work: Workspace, settings: Settings, state: Any, trace: Floats,
    log_rates: Floats, phase: int, part: int,
) -> None:  # fmt: skip
    """The phases whose parts are sets of nodes, or blocks of communities."""
    poly, m, by_node = work.poly, work.slots.m[state.trial], work.tally.by_node
    if phase == PROJECT:
        propose_nodes(work, settings, state, part)
    elif phase == FORWARD:
        symmetric_ratios(m, part, poly)
    elif state.failures:  # no step is taken from a rejected trial
        for source in range(len(work.values) if phase == UPDATE else 0):
            fill(by_node[source, poly.first_node[part] : poly.first_node[part + 1]], 0.0)
    elif phase == REVERSE:
        symmetric_gradient(part, poly, edges.sizes, work.coefficients.signed)
    elif phase == UPDATE:
        update_theta(work, settings, state, part)
    else:
        end = poly.first_node[part + 1]
        for i in range(poly.first_node[part], end, TILE):
            node_gradients(m, i, min(i + TILE, end), part, poly, by_node[0, i:])


@unit
def between_passes(
    edges: Edges, work: Workspace, settings: Settings, state: Any, trace: Floats,
    log_rates: Floats, phase: int, part: int,
) -> None:  # fmt: skip
    """The phases that have one part."""
    slots, coefficients, sizes = work.slots, work.coefficients, edges.sizes
    n_classes, rate = settings.n_classes, settings.gamma_rate
    if phase == PROPOSE:
        _propose(work, settings, state)
    elif phase == WEIGH:
        m, w, counts = slots.m[state.trial], slots.w[state.trial], slots.counts[state.trial]
        add_parts(work.nodes.sums)
        heaviest = 0.0
        for c in range(n_classes):
            heaviest = max(heaviest, work.nodes.sums[0, 0, c])
        normalise(m, w, n_classes, settings.omni, sizes, work.poly.ratios, coefficients)
        weigh(counts, n_classes, rate, coefficients)
        scale(sizes, counts, rate, heaviest, coefficients)
    elif phase == JUDGE:
        if _judge(work, settings, state, trace):
            _update_counts(work, settings, sizes, slots.counts[state.step])
    elif not state.failures:
        _finish(work, settings, sizes, state)


#: They all take the same arguments.
UNITS = between_passes, over_nodes, over_hyperedges
_UNIT_OF = 0, 1, 1, 0, 2, 0, 1, 1, 0, 1  # by phase


@piece
def _propose(work: Workspace, settings: Settings, state: Any) -> None:
    """All of the trial but Θ."""
    slots, limit, trial = work.slots, work.poly.limit, state.trial
    _choose_move(state)
    move_rest(slots, trial, state.base, state.step, state.tail, state.stride, settings)
    for c in range(settings.n_classes):
        slots.factors[trial, c] = 1.0
        for k in range(settings.n_classes, settings.n_communities):
            work.nodes.mixed_w[c, k] = slots.w[trial, k, c]
    for k in range(limit.shape[1]):
        limit[0, k] = limit[1 if state.iteration % _FRESH_LIMITS else 2, k]


@piece
def _choose_move(state: Any) -> None:
    """The trial is base · (step / tail)^stride."""
    if state.failures > 1:
        state.base = state.tail = state.accepted
        state.stride = math.ldexp(1.0, 1 - state.failures)
    elif state.failures or state.streak < 2:
        state.base = state.tail = state.step
        state.stride = 0.0
    else:
        state.base, state.tail = state.step, state.earlier
        state.stride = (state.streak - 1) / (state.streak + 2)


@piece
def _judge(work: Workspace, settings: Settings, state: Any, trace: Floats) -> bool:
    """Score the trial, and accept it unless the objective has fallen."""
    coefficients, extra, rate = work.coefficients, settings.pseudo_count, settings.gamma_rate
    log_prior = _log_prior(work.nodes.sums[0], work.slots.m.shape[1], settings, work.prior)
    log_likelihood, magnitude = 0.0, abs(log_prior)
    for part in range(len(work.values)):
        log_likelihood += work.values[part]
        magnitude += abs(work.values[part])
    for s in range(len(coefficients.shift)):
        for k in range(settings.n_communities):
            log_likelihood -= coefficients.expected[s, k]
            magnitude += coefficients.expected[s, k]
            if rate > 0.0:
                log_gamma = coefficients.log_gamma[s, k]
                log_prior += extra * log_gamma - rate * math.exp(log_gamma)

    objective = log_likelihood + log_prior
    if objective >= state.objective - _ROUNDING * magnitude or state.iteration == 0:
        state.objective, state.log_likelihood = objective, log_likelihood
        state.trial, state.accepted = state.accepted, state.trial
        state.step, state.earlier = state.earlier, state.step
        state.streak, state.failures = state.streak + 1, 0
    else:  # a failed plain step counts twice, so that the next is shorter
        state.streak, state.failures = 0, state.failures + (1 if state.stride else 2)
    trace[state.iteration] = state.objective
    if state.iteration >= WINDOW:
        state.converged = state.objective - trace[state.iteration - WINDOW] < state.enough
    state.iteration += 1
    return state.failures == 0


@piece
def _log_prior(sums: Floats, n_nodes: int, settings: Settings, prior: Prior) -> float:
    """Of Θ, from the sums of a pass over the nodes. It also sets the drag of Θ's step."""
    by_class, value, whole = prior.by_class, sums[3, 0], 0.0
    for c in range(settings.n_classes):
        value += by_class[0, c] * sums[2, c]
        whole += by_class[1, c] * sums[0, c]
    for c in range(settings.n_classes):
        if len(prior.home):
            value += n_nodes * by_class[0, c] * math.log(by_class[1, c])
            by_class[2, c] = prior.unseen[0] * by_class[1, c] / whole
        elif settings.gamma_rate > 0.0:
            value -= settings.gamma_rate * sums[0, c]
            by_class[2, c] = settings.gamma_rate
        else:
            value -= n_nodes * by_class[0, c] * math.log(sums[0, c])
            by_class[2, c] = n_nodes * by_class[0, c] / sums[0, c]
    return value - prior.unseen[0] * math.log(whole) if len(prior.home) else value


@piece
def _update_counts(work: Workspace, settings: Settings, sizes: Ints, out: Floats) -> None:
    """γ's step: each community expects the count that it was allocated."""
    tally, extra = work.tally, settings.pseudo_count if settings.gamma_rate > 0.0 else 0.0
    add_parts(tally.by_size)
    add_parts(tally.exact_by_size)
    add_parts(tally.exact_by_class)
    by_size, by_class = tally.by_size[0], tally.exact_by_class[0, : settings.n_communities]
    reclaim(by_size, by_class, sizes, settings.n_classes, work.coefficients)
    for s in range(len(sizes)):
        whole = 1e-100
        for k in range(settings.n_communities):
            by_size[s, k] += tally.exact_by_size[0, s, k]
            whole += by_size[s, k]
        for k in range(settings.n_communities):
            out[s, k] = max(by_size[s, k] + extra, SMALLEST * whole)
    weigh(out, settings.n_classes, settings.gamma_rate, work.coefficients)


@piece
def _finish(work: Workspace, settings: Settings, sizes: Ints, state: Any) -> None:
    """W's step. Θ's columns are free to drift in scale, and are brought back when they have."""
    nodes, w = work.nodes, work.slots.w
    for c in range(settings.n_classes):
        work.slots.factors[state.step, c] = 1.0
        for part in range(1, len(nodes.sums)):
            nodes.sums[0, 1, c] += nodes.sums[part, 1, c]
    add_parts(nodes.w_above)
    add_parts(nodes.w_below)
    update_w(
        w[state.accepted], w[state.step], settings, sizes, nodes, work.tally, work.coefficients
    )
    for c in range(0 if settings.gamma_rate > 0.0 else settings.n_classes):
        if not 0.5 < nodes.sums[0, 1, c] < 2.0:
            rescale(work.slots, settings, work.prior, nodes.sums[0, 1])
            break
