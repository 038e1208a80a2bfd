"""A model with whole classes merged, and its rates fitted anew."""

import dataclasses
from collections.abc import Hashable

import numpy as np

from ..counts import CountTensors
from ..inference.em.starts import unit_columns
from ..inference.options import checked_options
from ..inference.partitions.classes import merged_classes
from ..inference.problem import Problem, new_problem, with_types
from ..inference.results import class_order, to_model, types_of
from ..inference.shape import searched_communities
from ..inference.solve import from_labels
from ..inference.workers import Workers
from ..kernels.compiler import Ints
from ..model import Model, rates_of
from ..model.reordering import renamed
from ..support.parallel import Pool, single_blas_thread
from ..support.progress import Progress


def coarsened(model: Model, counts: CountTensors, n_classes: int) -> Model:
    """`counts` has the model's nodes, and each node in a hyperedge has a label."""
    options = checked_options(model.variant, model.weighting, "auto", "auto", 1, 1000, "auto")
    problem, old = new_problem(counts, options), model.labels.to_numpy()
    shape = n_classes, searched_communities(n_classes, model.variant, bool(counts.roles))
    with single_blas_thread(), Pool(problem, None) as pool:
        target = _merges(model, problem, n_classes)
        labels = np.append(target, -1)[old[problem.rows]]
        problem = with_types(problem, types_of(model, problem, model.nodes), labels)
        workers = Workers(pool, np.random.default_rng(0), Progress("", None))
        solution = from_labels(workers, labels, shape, problem)
    coarse = to_model(solution, model.nodes, model.weight, model.max_size)
    target = renamed(target, class_order(problem, solution.run))
    merge, theta = np.eye(n_classes)[target], coarse.theta.copy()
    # Nodes that are in none of these hyperedges keep their memberships, and their part in Θ.
    placed = model.memberships.to_numpy() @ merge * ~coarse.observed[:, None]
    if (absent := model.observed & ~coarse.observed).any():
        mass = rates_of(model).incidences @ merge
        theta[absent] = mass[absent] / (mass.sum(axis=0) + 1e-300)
    return dataclasses.replace(
        coarse,
        theta=unit_columns(theta),
        observed=model.observed | coarse.observed,
        assigned=np.append(target, -1)[old],
        other_levels=model.levels.to_numpy().T,
        names=tuple(_joined(model, target == c) for c in range(n_classes if model.names else 0)),
        known=model.known,
        placed=placed if placed.any() else None,
        node_names=model.node_names,
        by_name=model.by_name,
    )


def _merges(model: Model, problem: Problem, n_classes: int) -> Ints:
    """The new class of each old one. One that labels no node joins the class that it overlaps."""
    rows = problem.rows[problem.distinct > 0]
    labels, old = model.labels.to_numpy()[problem.rows], model.labels.to_numpy()[rows]
    new = merged_classes(problem, labels, n_classes)[problem.distinct > 0]
    target = (model.theta[rows].T @ np.eye(n_classes)[new]).argmax(axis=1)
    target[old] = new
    spare = np.setdiff1d(np.arange(n_classes), new)
    target[np.setdiff1d(np.arange(len(target)), old)[: len(spare)]] = spare
    return target


def _joined(model: Model, is_part: np.ndarray) -> Hashable:
    names = [model.names[c] for c in np.flatnonzero(is_part) if model.names[c] is not None]
    return " + ".join(map(str, names)) if len(names) > 1 else next(iter(names), None)
