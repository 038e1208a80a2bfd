"""Between a Model, on the user's nodes, and the parameters of a run, on the problem's."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ..kernels.compiler import Ints
from ..kernels.em.engine import Parameters
from ..model import Model
from ..model.reordering import renamed
from ..support.limits import LimitError
from .em.run import Run, rates_at
from .em.starts import normalised, unit_columns
from .problem import Problem

_FAINT = 1e-9  # of a uniform share: enough for a zero to grow again, too little to show


def to_model(
    run: Run,
    problem: Problem,
    nodes: Sequence[Hashable],
    weight: Hashable,
    max_size: int | None,
    search: pd.DataFrame | None,
    labels: Ints | None = None,
    levels: Ints | None = None,
) -> Model:
    """Normalise the run's parameters, and order classes and communities by falling allocation.

    `labels`, in the run's numbers, and `levels` (L×N) are on the problem's nodes.
    """
    for size in problem.edges.sizes[run.expected_counts.sum(axis=1) < 1e-200][:1]:
        raise LimitError(
            f"This Gamma prior leaves hyperedges of size {size} too rare for a float. Lower "
            "its rate, give prior a number instead, or leave them out with max_size."
        )
    draft = normalised(run.parameters._replace(counts=run.expected_counts))
    n_classes, classes = len(draft.w), class_order(problem, run)
    mixed = np.argsort(-draft.counts[:, n_classes:].sum(axis=0), kind="stable")
    communities = np.append(classes, n_classes + mixed)

    all_theta, observed = np.zeros((len(nodes), n_classes)), np.zeros(len(nodes), dtype=bool)
    all_theta[problem.rows] = draft.theta[:, classes]
    observed[problem.rows] = problem.distinct > 0

    def on_all_nodes(values: Ints) -> Ints:
        found = np.full(len(nodes), -1)
        found[problem.rows] = values
        return np.where(observed, found, -1)

    others = [on_all_nodes(_by_activity(x, problem)) for x in (() if levels is None else levels)]
    return Model(
        nodes=tuple(nodes),
        theta=all_theta,
        sizes=tuple(problem.edges.sizes.tolist()),
        variant=problem.options.variant,
        w=draft.w[np.ix_(classes, communities)],
        expected_counts=draft.counts[:, communities],
        observed=observed,
        weight=weight,
        weighting=problem.options.weighting,
        max_size=max_size,
        trace=run.trace,
        converged=run.converged,
        search=search,
        assigned=None if labels is None else on_all_nodes(renamed(labels, classes)),
        other_levels=np.array(others) if others else None,
    )


def class_order(problem: Problem, run: Run) -> Ints:
    """The run's classes, by falling allocation."""
    draft = normalised(run.parameters._replace(counts=run.expected_counts))
    return np.argsort(-rates_at(problem, draft).incidences.sum(axis=0), kind="stable")


def from_model(model: Model, problem: Problem, nodes: Sequence[Hashable]) -> Parameters:
    """A start from `model`. New nodes are spread over classes, and new sizes over communities."""
    known = {node: row for row, node in enumerate(model.nodes) if model.observed[row]}
    rows = np.array([known.get(nodes[position], -1) for position in problem.rows])
    if rows.max() < 0:
        raise ValueError("init is a model of other nodes: none of them is in this hypergraph.")
    theta = np.where(rows[:, None] >= 0, model.theta[rows], unit_columns(problem.activity[:, None]))
    counts = np.ones((len(problem.edges.sizes), model.n_communities))
    for s, size in enumerate(problem.edges.sizes):
        if size in model.sizes and (before := model.expected_counts[model.sizes.index(size)]).any():
            counts[s] = before + _FAINT * before.mean()
    return Parameters(unit_columns(theta + _FAINT / len(theta)), model.w, counts)


def _by_activity(level: Ints, problem: Problem) -> Ints:
    """The same classes, numbered from the most active."""
    totals = np.bincount(level + 1, problem.activity)[1:]
    return renamed(level, np.argsort(-totals, kind="stable"))
