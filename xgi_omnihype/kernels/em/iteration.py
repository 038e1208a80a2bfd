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

from ..compiler import Floats, Ints, piece, plain_kernel
from ..memory import TILE
from ..products import add_parts, window
from ..simd import flush_denormals
from .allocation import allocate_counts
from .atomics import increment, pause, read, replace
from .coefficients import normalise, reclaim, scale, weigh
from .proposals import SMALLEST, project, propose
from .symmetric import node_gradients, symmetric_gradient, symmetric_ratios
from .units import call, unit
from .updates import update_nodes, update_w
from .workspace import DRAG, LOGS, N_NODES, OLD, PSEUDO, SCALE, TERMS, Workspace

#: An iteration is PROPOSE to FINISH. GRADIENT, after REVERSE, puts ∂ Σ μ / ∂M in the tally by node.
PROPOSE, PROJECT, FORWARD, WEIGH, ALLOCATE, JUDGE, REVERSE, UPDATE, FINISH, GRADIENT = range(10)

WINDOW = 10  # a run has converged when this many iterations gain less than `enough`
_ROUNDING = 1e-13
_TAKEN, _DONE = 0, 1
_PATIENCE = 5000  # looks at an unfinished phase, or about 0.1 ms


def count_parts(work: Workspace) -> tuple[int, ...]:
    """Of each phase: sets of nodes, blocks of M's columns, sets of hyperedges, or one."""
    nodes, blocks, edges = len(work.nodes.sums), len(work.poly.n_packed), len(work.tally.values)
    return 1, nodes, blocks, 1, edges, 1, blocks, nodes, 1, nodes


@plain_kernel
def run_tasks(work: Any, control: Any, tasks: Any, repeats: int, counters: Ints) -> bool:
    """Help to run `tasks`, `repeats` times or until convergence. `counters` start as two zeros.

    `work` is the workspace's address, and a task is the address of a phase and one of its parts.
    Returns False after a long wait for another thread: the caller should sleep, and call again.
    """
    was_flushing, waited = flush_denormals(True), 0
    while waited < _PATIENCE:
        turn = read(counters, _TAKEN)
        row = turn % len(tasks)
        if turn == repeats * len(tasks):
            break
        if read(counters, _DONE) < turn - tasks[row, 1]:
            waited += 1
            pause()
        elif turn and not row and control[0].converged:
            break
        elif replace(counters, _TAKEN, turn, turn + 1):
            call(tasks[row, 0], work, tasks[row, 1])
            increment(counters, _DONE)
            waited = 0
    flush_denormals(was_flushing)
    return waited < _PATIENCE


@unit
def set_coefficients(work: Workspace, _: int) -> None:
    """From the trial's symmetric polynomials and counts, all that a hyperedge's rate needs."""
    slots, settings, out, trial = (
        work.slots,
        work.settings,
        work.coefficients,
        work.control[0].trial,
    )
    counts, n_classes, rate = slots.counts[trial], settings.n_classes, settings.gamma_rate
    add_parts(work.nodes.sums)
    heaviest = 0.0
    for c in range(n_classes):
        heaviest = max(heaviest, work.nodes.sums[0, OLD, c])
    normalise(
        slots.m[trial], slots.w[trial], n_classes, settings.omni, work.edges, work.poly.ratios, out
    )
    weigh(counts, n_classes, rate, out)
    scale(work.edges.sizes, counts, rate, heaviest, out)


@unit
def judge(work: Workspace, _: int) -> None:
    """Score the trial. Unless the objective has fallen, accept it and take the counts' step."""
    state, settings, coefficients = work.control[0], work.settings, work.coefficients
    log_prior = _log_prior_of_theta(work) + _log_prior_of_counts(work)
    log_likelihood, magnitude, trace = 0.0, abs(log_prior), work.trace
    for value in work.tally.values:
        log_likelihood += value
        magnitude += abs(value)
    for s in range(len(coefficients.shift)):
        for k in range(settings.n_communities):
            expected = coefficients.expected[s, k]
            log_likelihood, magnitude = log_likelihood - expected, magnitude + expected

    objective = log_likelihood + log_prior
    if objective >= state.objective - _ROUNDING * magnitude or state.iteration == 0:
        state.objective, state.log_likelihood = objective, log_likelihood
        state.trial, state.accepted = state.accepted, state.trial
        state.step, state.earlier = state.earlier, state.step
        state.streak, state.failures = state.streak + 1, 0
        counts = work.slots.counts[state.step]
        add_parts(work.tally.by_size)
        add_parts(work.tally.exact_by_size)
        add_parts(work.tally.exact_by_class)
        _update_counts(work, counts)
        weigh(counts, settings.n_classes, settings.gamma_rate, coefficients)
    else:  # a failed plain step counts twice, so that the next is shorter
        state.streak, state.failures = 0, state.failures + (1 if state.stride else 2)
    if len(trace):
        trace[state.iteration] = state.objective
    if state.iteration >= WINDOW:
        state.converged = state.objective - trace[state.iteration - WINDOW] < state.enough
    state.iteration += 1


@piece
def _log_prior_of_theta(work: Workspace) -> float:
    """And of the activities, from the sums of a pass over the nodes. It also sets the drag."""
    prior, sums, rate = work.prior, work.nodes.sums[0], work.settings.gamma_rate
    by_class, value, whole = prior.by_class, sums[TERMS, 0], 0.0
    for c in range(work.settings.n_classes):
        whole += by_class[SCALE, c] * sums[OLD, c]
    for c in range(work.settings.n_classes):
        extra, mass, drag = by_class[PSEUDO, c], sums[OLD, c], 0.0
        value += extra * sums[LOGS, c]
        if rate > 0.0:
            value, drag = value - rate * mass, rate
        elif extra > 0.0:
            extra *= by_class[N_NODES, c]
            value, drag = value - extra * math.log(mass), extra / mass
        by_class[DRAG, c] = drag + (prior.of_nodes * by_class[SCALE, c] / whole if whole else 0.0)
    return value - prior.of_nodes * math.log(whole) if whole else value


@piece
def _log_prior_of_counts(work: Workspace) -> float:
    """A Gamma prior's terms in γ."""
    settings, all_log_gamma, value = work.settings, work.coefficients.log_gamma, 0.0
    for s in range(len(all_log_gamma) if settings.gamma_rate > 0.0 else 0):
        for k in range(settings.n_communities):
            log_gamma = all_log_gamma[s, k]
            value += settings.pseudo_count * log_gamma - settings.gamma_rate * math.exp(log_gamma)
    return value


@piece
def _update_counts(work: Workspace, out: Floats) -> None:
    """γ's step: each community expects the count that it was allocated."""
    tally, settings = work.tally, work.settings
    extra = settings.pseudo_count if settings.gamma_rate > 0.0 else 0.0
    by_size, n_classes, n_communities = tally.by_size[0], settings.n_classes, out.shape[1]
    by_class = tally.exact_by_class[0]
    reclaim(by_size, by_class, work.edges.shapes, n_classes, n_communities, work.coefficients)
    for s in range(len(out)):
        whole = 1e-100
        for k in range(n_communities):
            by_size[s, k] += tally.exact_by_size[0, s, k]
            whole += by_size[s, k]
        for k in range(n_communities):
            out[s, k] = max(by_size[s, k] + extra, SMALLEST * whole)


@unit
def forward(work: Workspace, block: int) -> None:
    """The symmetric polynomials of one block of the trial's columns."""
    symmetric_ratios(work.slots.m[work.control[0].trial], block, work.poly)


@unit
def reverse(work: Workspace, block: int) -> None:
    """Prepare their gradient, unless the trial was rejected."""
    if not work.control[0].failures:
        symmetric_gradient(block, work.poly, work.edges.shapes, work.coefficients.signed)


@unit
def gradient(work: Workspace, part: int) -> None:
    """∂ Σ μ / ∂M of the trial, for one part of the nodes."""
    poly, m, out = work.poly, work.slots.m[work.control[0].trial], work.tally.by_node[0]
    end = poly.first_node[part + 1]
    for i in range(poly.first_node[part], end, TILE):
        n = min(end - i, TILE)
        node_gradients(m, i, i + n, part, poly, window(out, i, n, 0, m.shape[1]))


#: In the order of their numbers.
PHASES = (
    propose, project, forward, set_coefficients, allocate_counts,
    judge, reverse, update_nodes, update_w, gradient,
)  # fmt: skip
