"""One run of EM, from a start until it converges or uses up its iterations."""

from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Floats
from ...kernels.em import iteration as em
from ...kernels.em.engine import Engine, Parameters, Sums, Trial, tallied
from ...kernels.em.updates import SMALLEST
from ...kernels.em.workspace import Anchors, Settings
from ...model.rates import Rates
from ...support.parallel import Pool, check_stop
from ..distributed.shards import Shard, Shards
from ..problem import Problem

_SLICE = 5e7  # work done in one call of the kernel; Ctrl-C is seen between calls


class Stage(NamedTuple):
    """What to run on, and for how long. A run is never longer than the user's `max_iter`."""

    damp: bool
    max_iter: int
    tol: float
    pseudo_count: float
    gamma_rate: float = 0.0
    hold_mixes: bool = False
    anchors: Anchors | None = None  # in place of the pseudo-count


class Run(NamedTuple):
    """Where a run ended."""

    parameters: Parameters
    objective: float
    log_likelihood: float
    expected_counts: Floats
    trace: Floats
    converged: bool


def run_em(problem: Problem, start: Parameters, stage: Stage, n_threads: int = 1) -> Run:
    """Climb from `start`. The result is the same for every `n_threads`."""
    edges, max_iter = problem.stage(stage.damp), min(stage.max_iter, problem.options.max_iter)
    omni = problem.options.variant == "omni"
    settings = Settings(*start.shape, omni, stage.pseudo_count, stage.gamma_rate, stage.hold_mixes)
    theta, w, counts = start
    start = Parameters(
        np.maximum(theta, SMALLEST * max(theta.max(), 1.0)),
        *(np.maximum(array, SMALLEST * array.max()) for array in (w, counts)),
    )
    engine = Engine(edges, start, settings, problem.bounds, stage.anchors)
    del start
    state = engine.state
    state["enough"] = stage.tol * problem.totals[int(stage.damp)].sum() if stage.tol else -np.inf

    cost = problem.work(settings.n_communities) / n_threads
    with Pool(None, n_threads) as team:
        while (done := int(state["iteration"])) < max_iter and not state["converged"]:
            check_stop()
            repeats = min(int(_SLICE / cost) + 1, max_iter - done)
            if len(engine.trace) < done + repeats:
                engine.trace = np.resize(engine.trace, 2 * (done + repeats))
            if problem.shards:
                _iterate_on(problem.shards, engine, stage.damp, team)
            else:
                engine.run(em.PROPOSE, em.FINISH, repeats, team)

    theta, w, counts = engine.accepted()
    if stage.anchors:  # back to the scale that the anchors are given in
        drift = engine.work.prior.by_class[1, : len(w)] / stage.anchors.scales
        theta *= drift
        w /= drift[:, None]
        w /= w.sum(axis=0)
    expected = counts
    if stage.gamma_rate:
        engine.propose(Parameters(theta, w, counts))
        engine.run(em.PROJECT, em.WEIGH)
        expected = engine.work.coefficients.expected[:, : w.shape[1]].copy()
    return Run(
        Parameters(theta, w, counts),
        float(state["objective"]),
        float(state["log_likelihood"]),
        expected,
        engine.trace[:done].copy(),
        bool(state["converged"]),
    )


def resume(problem: Problem, run: Run, stage: Stage, n_threads: int = 1) -> Run:
    """Go on with `run`, on the same objective. In all it stays within the user's `max_iter`."""
    left = min(stage.max_iter, problem.options.max_iter - len(run.trace))
    if left < 1:
        return run
    more = run_em(problem, run.parameters, stage._replace(max_iter=left), n_threads)
    return more._replace(trace=np.append(run.trace, more.trace))


def log_rates(problem: Problem, point: Parameters) -> Floats:
    """log μ of each hyperedge."""
    settings = Settings(*point.shape, problem.options.variant == "omni")
    found = np.empty(len(problem.edges.counts))
    Engine(problem.edges, point, settings).run(em.PROJECT, em.ALLOCATE, log_rates=found)
    return found


def rates_at(problem: Problem, point: Parameters) -> Rates:
    """The sums over node sets at `point`."""
    return Rates(point, tuple(problem.edges.sizes), problem.options.variant == "omni")


def dispersion(problem: Problem, point: Parameters, damp: bool) -> float:
    """The variance of the counts around their rates, over what Poisson counts would have.

    Σ (A − μ)² over all node sets has the mean of Σ A (A − μ), which needs no zeros.
    """
    if problem.shards:
        omni = problem.options.variant == "omni"
        engine = Engine(problem.edges, point, Settings(*point.shape, omni))
        engine.run(em.PROJECT, em.WEIGH)
        excess = problem.shards.total(_excess, (engine.trial(), damp))
        return float(excess / problem.totals[int(damp)].sum())
    counts = np.maximum(problem.stage(damp).counts, 0)
    rates = np.exp(log_rates(problem, point))
    return float(np.average(counts - rates, weights=counts))


def _iterate_on(shards: Shards, engine: Engine, damp: bool, team: Pool) -> None:
    """One iteration, with the pass over the hyperedges on the cluster."""
    engine.run(em.PROPOSE, em.WEIGH, team=team)
    found = shards.total(_tally, (engine.trial(), damp), Sums.plus)
    for array, values in zip(engine.sums(), found, strict=True):
        array[...] = values
    engine.run(em.JUDGE, em.FINISH, team=team)


def _tally(shard: Shard, shared: tuple[Trial, bool]) -> Sums:
    trial, damp = shared
    return tallied(shard.damped if damp else shard.edges, trial)


def _excess(shard: Shard, shared: tuple[Trial, bool]) -> float:
    """Σ A (A − μ)."""
    trial, damp = shared
    counts, found = (
        (shard.damped if damp else shard.edges).counts,
        np.empty(len(shard.edges.counts)),
    )
    tallied(shard.edges, trial, found)
    return float(np.sum(counts * (counts - np.exp(found))))
