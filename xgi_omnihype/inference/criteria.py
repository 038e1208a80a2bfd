"""Scores that weigh a fit's likelihood against its complexity."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import entr

from ..engine import Parameters
from .problem import Problem
from .run import Run, Stage, dispersion, rates_at, run_em
from .starts import normalised, unit_columns, with_totals

# The penalty follows the dispersion of the counts, as in quasi-likelihood, within bounds. Above
# them the estimate measures the tails of the counts; below, a model with few data fitting itself.
_MOST_DISPERSION, _LEAST_DISPERSION = 4 / 3, (0.02, 0.25)
_POISSON = 1.15  # up to this dispersion, a partition's code length can be trusted
_CHANCE = 0.5  # nats that a free parameter gains by chance
_PARTITION_STAGE = Stage(damp=True, max_iter=15, tol=1e-4, pseudo_count=0.0, hold_mixes=True)


class Evidence(NamedTuple):
    """What the scores need to know of a run on damped counts."""

    log_likelihood: float
    scale: float  # of any penalty, by this fit's dispersion
    n_memberships: int  # parameters of Θ beyond each node's activity
    n_others: int
    penalty: float  # for each parameter
    partition_log_likelihood: float  # with each node in its main class alone; −inf if not fitted
    partition_length: float  # nats that name those classes

    @property
    def is_crisp(self) -> bool:
        """Whether mixed memberships explain no more than they would by chance."""
        gain = self.log_likelihood - self.partition_log_likelihood
        return not self.n_memberships or gain <= _CHANCE * self.scale * self.n_memberships

    def mixture_score(self, scale: float) -> float:
        """Hannan and Quinn's criterion."""
        return self.log_likelihood - scale * self.penalty * (self.n_memberships + self.n_others)

    def best_score(self, scale: float) -> float:
        """That, or if better the partition's: a node pays to name one class, not C memberships."""
        cost = max(scale, 1.0) * (self.partition_length + self.penalty * self.n_others)
        return max(self.partition_log_likelihood - cost, self.mixture_score(scale))


def weigh_up(problem: Problem, run: Run, as_partition: bool, n_threads: int) -> Evidence:
    """The evidence of `run`. Its partition is fitted if that is asked for and can be trusted."""
    n_classes, n_communities = run.parameters.w.shape
    spread = dispersion(problem, run.parameters, damp=True)
    counts = problem.stage(damp=True).counts
    counts = counts[counts > 0]
    unit = max(counts.min(), 1.0)  # weights that are all large hold no more evidence than ones
    partition, length = run.log_likelihood if n_classes == 1 else -math.inf, 0.0
    if as_partition and n_classes > 1 and spread <= _POISSON * unit:
        partition, length = _partition(problem, run.parameters, n_threads)
    # A node cannot support more parameters than it has distinct hyperedges.
    n_memberships = int(np.clip(problem.distinct - 1, 0, n_classes - 1).sum())
    n_others = problem.n_nodes - n_classes + n_communities * len(problem.edges.sizes)
    n_others += (n_communities - n_classes) * (n_classes - 1)
    least = np.clip((n_memberships + n_others) / len(counts), *_LEAST_DISPERSION)
    scale = float(np.clip(spread, least, max(_MOST_DISPERSION * unit, counts.mean() - 1.2)))
    penalty = math.log(math.log(max(len(counts), 16)))  # at least 1
    return Evidence(run.log_likelihood, scale, n_memberships, n_others, penalty, partition, length)


def _partition(problem: Problem, point: Parameters, n_threads: int) -> tuple[float, float]:
    """Fit the main classes alone, with one more community for the hyperedges that cross them."""
    _, w, counts = point = normalised(point)
    labels = rates_at(problem, point).incidences.argmax(axis=1)
    mass = (np.eye(len(w))[labels] + 1e-12) * problem.activity[:, None]
    w = np.column_stack([w, unit_columns(mass.sum(axis=0))])
    counts = np.column_stack([counts, 0.2 * counts.sum(axis=1)])
    start = Parameters(unit_columns(mass), w, with_totals(problem, counts, damp=True))
    run = run_em(problem, start, _PARTITION_STAGE, n_threads)
    return run.log_likelihood, float(len(labels) * entr(np.bincount(labels) / len(labels)).sum())
