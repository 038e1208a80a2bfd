"""Between a Model, on the user's nodes, and the parameters of a run, on the problem's."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..counts import listed, spread_types
from ..kernels.compiler import Ints
from ..kernels.em.engine import Parameters
from ..model import Model
from ..model.reordering import renamed
from ..support.limits import LimitError
from .em.run import Run, rates_at
from .em.starts import normalised, unit_columns, within_types
from .partitions.classes import Classes
from .problem import Problem

_FAINT = 1e-9  # of a uniform share: enough for a zero to grow again, too little to show


class Solution(NamedTuple):
    """What a fit found."""

    problem: Problem
    run: Run
    labels: Ints | None = None  # of the problem's nodes; None leaves each in its main class
    classes: Classes | None = None  # the search, if it chose C


def to_model(
    solution: Solution, nodes: Sequence[Hashable], weight: Hashable, max_size: int | None
) -> Model:
    """Normalise the run's parameters, and order classes and communities by falling allocation."""
    problem, run, labels, search = solution
    for size in problem.edges.sizes[run.expected_counts.sum(axis=1) < 1e-200][:1]:
        raise LimitError(
            f"This Gamma prior leaves hyperedges of size {size} too rare for a float. Lower "
            "its rate, give prior a number instead, or leave them out with max_size."
        )
    draft = _draft(problem, run)
    n_classes, classes = draft.shape[0], class_order(problem, run)
    mixed = np.argsort(-draft.counts[:, n_classes:].sum(axis=0), kind="stable")
    communities = np.append(classes, n_classes + mixed)

    all_theta, observed = np.zeros((len(nodes), n_classes)), np.zeros(len(nodes), dtype=bool)
    all_theta[problem.rows] = draft.theta[:, classes]
    observed[problem.rows] = problem.distinct > 0

    activity: Any = None
    if problem.roles:
        activity = np.full((len(nodes), problem.n_roles), (not problem.typed) / problem.n_roles)
        activity[problem.rows] = draft.role_activity

    def on_all_nodes(values: Ints) -> Ints:
        found = np.full(len(nodes), -1)
        found[problem.rows] = values
        return np.where(observed, found, -1)

    others = [on_all_nodes(_by_activity(x, problem)) for x in (search.levels if search else ())]
    return Model(
        nodes=tuple(nodes),
        theta=all_theta,
        roles=problem.roles,
        shapes=tuple(map(tuple, problem.shapes.tolist())),
        activity=activity,
        disjoint_roles=problem.disjoint_roles,
        typed=problem.typed,
        variant=problem.options.variant,
        w=(draft.w[0] if problem.typed else draft.w)[..., classes, :][..., communities],
        expected_counts=draft.counts[:, communities],
        observed=observed,
        weight=weight,
        weighting=problem.options.weighting,
        max_size=max_size,
        trace=run.trace,
        converged=run.converged,
        search=search.table if search else None,
        assigned=None if labels is None else on_all_nodes(renamed(labels, classes)),
        other_levels=np.array(others) if others else None,
    )


def class_order(problem: Problem, run: Run) -> Ints:
    """The run's classes, by falling allocation."""
    return np.argsort(
        -rates_at(problem, _draft(problem, run)).incidences.sum(axis=0), kind="stable"
    )


def from_model(model: Model, problem: Problem, nodes: Sequence[Hashable]) -> Parameters:
    """A start from `model`. New nodes are spread over classes, and new sizes over communities."""
    rows = _rows_in(model, problem, nodes)
    if rows.max() < 0:
        raise ValueError("init is a model of other nodes: none of them is in this hypergraph.")
    if not model.is_plain and model.roles != problem.roles:
        has = f"the roles {listed(problem.roles)}" if problem.roles else "none"
        raise ValueError(
            f"init is a model with the roles {listed(model.roles)}, but this hypergraph has {has}. "
            "Pass init=model.labels to keep its classes."
        )
    is_old = rows[:, None] >= 0
    theta = np.where(is_old, model.theta[rows], unit_columns(problem.activity[:, None]))
    theta = unit_columns(theta + _FAINT / len(theta))
    counts = np.ones((len(problem.shapes), model.n_communities))
    key: Any = sum if model.is_plain else tuple
    before = dict(zip(map(key, model.shapes), model.expected_counts, strict=True))
    for s, shape in enumerate(problem.shapes.tolist()):
        if np.any(found := before.get(key(shape), 0.0)):
            counts[s] = found + _FAINT * np.mean(found)
    if (activity := problem.role_shares) is None:
        return Parameters(theta, model.w, counts)
    if problem.typed:
        theta, counts[:, : model.n_classes] = within_types(problem, theta)[0], 0.0
    elif not model.is_plain:
        activity = np.where(is_old, model.activity[rows] + _FAINT * activity, activity)
    w = np.broadcast_to(model.w, (problem.n_roles, *model.w.shape[-2:]))
    return Parameters(theta, w.copy(), counts, activity)


def labels_of(model: Model, problem: Problem, nodes: Sequence[Hashable]) -> Ints:
    """The label in `model` of each node of the problem; −1 for one that it has not seen."""
    return np.append(model.labels.to_numpy(), -1)[_rows_in(model, problem, nodes)]


def types_of(model: Model, problem: Problem, nodes: Sequence[Hashable]) -> Ints | None:
    """The type in `model` of each node of the problem, if it has some and they may still fit."""
    if not model.typed or problem.roles or problem.edges.sizes.tolist() != [len(model.roles)]:
        return None
    rows = _rows_in(model, problem, nodes)
    types = np.where(rows >= 0, model.activity[rows].argmax(axis=1), -1)
    members = problem.edges.members.reshape(-1, len(model.roles))
    return spread_types(members[problem.edges.counts > 0], types)


def _rows_in(model: Model, problem: Problem, nodes: Sequence[Hashable]) -> Ints:
    """The row of `model` for each node of the problem; −1 for one that it has not seen."""
    known = {node: row for row, node in enumerate(model.nodes) if model.observed[row]}
    return np.array([known.get(nodes[position], -1) for position in problem.rows])


def _draft(problem: Problem, run: Run) -> Parameters:
    """The run's point, normalised. Each node type has classes of its own, so one W serves all."""
    point = normalised(run.parameters._replace(counts=run.expected_counts))
    if not problem.typed:
        return point
    theta, types = within_types(problem, point.theta)
    n_classes, counts = len(types), point.counts.copy()
    w = point.w[types, np.arange(n_classes)]
    by_type = np.eye(problem.n_roles)[types].T @ w[:, n_classes:]
    w[:, n_classes:] /= by_type[types] * problem.n_roles
    counts[:, :n_classes] = 0.0
    counts *= point.counts.sum() / counts.sum()
    return Parameters(theta, np.broadcast_to(w, point.w.shape), counts, problem.role_shares)


def _by_activity(level: Ints, problem: Problem) -> Ints:
    """The same classes, numbered from the most active."""
    totals = np.bincount(level + 1, problem.activity)[1:]
    return renamed(level, np.argsort(-totals, kind="stable"))
