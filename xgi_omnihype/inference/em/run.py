"""One run of EM, from a start until it converges or uses up its iterations."""

from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Floats
from ...kernels.em import iteration as em
from ...kernels.em.engine import Engine, Parameters, Sums, Trial, tallied
from ...kernels.em.proposals import SMALLEST
from ...kernels.em.workspace import Settings
from ...model.rates import Rates
from ...support.parallel import Pool, check_stop
from ..distributed.shards import Shard, Shards
from ..problem import Problem

_SLICE = 5e7  # work done in one call of the kernel; Ctrl-C is seen between calls
_ROLE_PRIOR = 1.0  # hyperedges that a prior shares among a node's roles, as all nodes share theirs


class Stage(NamedTuple):
    """What to run on, and for how long. A run is never longer than the user's `max_iter`."""

    damp: bool
    max_iter: int
    tol: float
    pseudo_count: float
    gamma_rate: float = 0.0
    hold_mixes: bool = False
    node_counts: Floats | None = None  # N: hyperedges that the prior adds to each node's degree

    @property
    def has_prior(self) -> bool:
        """Whether the run is other than maximum likelihood."""
        return bool(self.pseudo_count or self.node_counts is not None)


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
    max_iter = min(stage.max_iter, problem.options.max_iter)
    engine = _new_engine(problem, _positive(problem, start), stage)
    del start
    state = engine.state
    state["enough"] = stage.tol * problem.totals[int(stage.damp)].sum() if stage.tol else -np.inf

    cost = problem.work(engine.work.settings.n_communities) / n_threads
    with Pool(None, n_threads) as team:
        while (done := int(state["iteration"])) < max_iter and not state["converged"]:
            check_stop()
            repeats = min(int(_SLICE / cost) + 1, max_iter - done)
            if len(trace := engine.work.trace) < done + repeats:
                engine.work = engine.work._replace(trace=np.resize(trace, 2 * (done + repeats)))
            if problem.shards:
                _iterate_on(problem.shards, engine, stage.damp, team)
            else:
                engine.run(em.PROPOSE, em.FINISH, repeats, team)

    point = engine.accepted()
    n_communities, expected = point.shape[1], point.counts
    if stage.gamma_rate:
        engine.propose(point)
        engine.run(em.PROJECT, em.WEIGH)
        expected = engine.work.coefficients.expected[:, :n_communities].copy()
    elif problem.roles:  # a community may have no nodes for one of a shape's roles
        expected = expected * (engine.work.coefficients.kept[:, :n_communities] > 0)
    return Run(
        point,
        float(state["objective"]),
        float(state["log_likelihood"]),
        expected,
        engine.work.trace[:done].copy(),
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
    return _weighed(problem, point).log_rates(problem.edges)


def rates_at(problem: Problem, point: Parameters) -> Rates:
    """The sums over node sets at `point`."""
    return Rates(point, problem.shapes, problem.options.variant == "omni")


def dispersion(problem: Problem, point: Parameters, damp: bool) -> float:
    """The variance of the counts around their rates, over what Poisson counts would have.

    Σ (A − μ)² over all node sets has the mean of Σ A (A − μ), which needs no zeros.
    """
    if problem.shards:
        excess = problem.shards.total(_excess, (_weighed(problem, point).trial(), damp))
        return float(excess / problem.totals[int(damp)].sum())
    counts = np.maximum(problem.stage(damp).counts, 0)
    rates = np.exp(log_rates(problem, point))
    return float(np.average(counts - rates, weights=counts))


def _positive(problem: Problem, start: Parameters) -> Parameters:
    """`start` without zeros, which could never grow. Those that keep node types apart stay."""
    theta = np.maximum(start.theta, SMALLEST * max(start.theta.max(), 1.0))
    w, counts = (np.maximum(array, SMALLEST * array.max()) for array in (start.w, start.counts))
    return Parameters(
        theta * (start.theta > 0) if problem.typed else theta, w, counts, start.activity
    )


def _new_engine(problem: Problem, start: Parameters, stage: Stage) -> Engine:
    omni = problem.options.variant == "omni"
    settings = Settings(*start.shape, omni, stage.pseudo_count, stage.gamma_rate, stage.hold_mixes)
    engine = Engine(problem.stage(stage.damp), start, settings, problem.bounds)
    if stage.has_prior:
        by_role = problem.totals[int(stage.damp)] @ problem.shapes
        strength = _ROLE_PRIOR * problem.totals[int(stage.damp)].sum() / problem.n_edges
        engine.add_prior(stage.node_counts, strength * by_role / by_role.sum())
    return engine


def _weighed(problem: Problem, point: Parameters) -> Engine:
    engine = Engine(problem.edges, point, Settings(*point.shape, problem.options.variant == "omni"))
    engine.run(em.PROJECT, em.WEIGH)
    return engine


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
