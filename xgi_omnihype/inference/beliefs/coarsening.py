"""A model with whole classes merged, and its rates fitted anew."""

import dataclasses
from collections.abc import Hashable

import numpy as np

from ...counts import CountTensors
from ...kernels.compiler import Floats, Ints
from ...model import Model, rates_of
from ...support.parallel import Pool, single_blas_thread
from ...support.progress import Progress
from ..em.anchoring import anchors_at, held_home, start_at
from ..em.run import Stage
from ..em.starts import unit_columns, with_communities
from ..options import checked_options
from ..partitions.hypergraph import compact, new_hypergraph
from ..partitions.matching import best_numbers
from ..partitions.refinement import Refiner, merged
from ..problem import Problem, new_problem
from ..results import to_model
from ..shape import searched_communities
from ..workers import Workers


def coarsened(model: Model, counts: CountTensors, n_classes: int) -> Model:
    """`counts` has the model's nodes, and each node in a hyperedge has a label."""
    options = checked_options(model.variant, model.weighting, "auto", "auto", 1, 1000, 1e-4)
    problem, rng = new_problem(counts, options), np.random.default_rng(0)
    old, mass = model.labels.to_numpy(), rates_of(model).incidences
    with single_blas_thread(), Pool(problem, None) as pool:
        target = _merges(problem, old[problem.rows], mass, n_classes)
        labels, mass = np.where(old < 0, -1, target[old]), mass @ np.eye(n_classes)[target]
        anchors = anchors_at(problem, labels[problem.rows], n_classes)
        # A trace of the prior's start keeps every entry above 0.
        theta = start_at(problem, anchors, n_classes, rng).theta
        theta = unit_columns(mass[problem.rows] + 1e-6 * mass.sum() / n_classes * theta)
        start = with_communities(
            problem, theta, searched_communities(n_classes, model.variant), rng
        )
        stage = Stage(False, options.max_iter, 1e-4, 0.0, anchors=anchors)
        run = held_home(Workers(pool, rng, Progress("", None)), start, None, stage)
    coarse = to_model(run, problem, model.nodes, model.weight, model.max_size, None)
    return _with_guidance(
        _with_absent_nodes(coarse, np.where(model.observed, labels, -1), mass), model, target
    )


def _merges(problem: Problem, labels: Ints, mass: Floats, n_classes: int) -> Ints:
    """The new class of each old one. One that labels no node joins the class that it overlaps."""
    graph = new_hypergraph(problem.stage(damp=True))
    refiner = Refiner(graph, problem.options.variant == "strict", np.random.default_rng(0))
    found = refiner.scored(labels := labels[graph.rows])
    while found.n_classes > n_classes:
        # Towards one class whatever is asked for, so that all results lie on one path.
        description = refiner.describe(found.labels)
        fewer = merged(description, found, 1, found.n_classes - n_classes)
        assert fewer is not None
        found = refiner.refined(fewer, 0, found.parameters)
    target = (mass[problem.rows[graph.rows]].T @ np.eye(found.n_classes)[found.labels]).argmax(1)
    target[labels] = found.labels
    unused = np.setdiff1d(np.arange(len(target)), labels)[: n_classes - found.n_classes]
    target[unused] = np.arange(found.n_classes, n_classes)
    return compact(target)


def _with_guidance(coarse: Model, model: Model, target: Ints) -> Model:
    """Merged classes join their names, and nodes that `model` placed outside Θ stay with theirs."""
    if not model.names and model.placed is None:
        return coarse
    old, new = model.labels.to_numpy(), coarse.labels.to_numpy()
    both = (old >= 0) & (new >= 0)
    target = best_numbers(target[old[both]], new[both], coarse.n_classes)[target]
    names: list[Hashable] = []
    for c in range(coarse.n_classes if model.names else 0):
        own = [model.names[k] for k in np.flatnonzero(target == c) if model.names[k] is not None]
        names.append(" + ".join(map(str, own)) if len(own) > 1 else next(iter(own), None))
    placed, moved = np.zeros(coarse.theta.shape), (old >= 0) & (new != target[old])
    placed[moved, target[old[moved]]] = 1.0
    return dataclasses.replace(
        coarse, names=tuple(names), known=model.known, placed=placed if moved.any() else None
    )


def _with_absent_nodes(coarse: Model, labels: Ints, mass: Floats) -> Model:
    """Nodes that had a label, but are in none of these hyperedges, keep their part in Θ."""
    new = coarse.labels.to_numpy()
    if not (absent := (labels >= 0) & (new < 0)).any():
        return coarse
    number = np.arange(coarse.n_classes)
    number[labels[new >= 0]] = new[new >= 0]
    theta = coarse.theta.copy()
    theta[absent] = 0.0
    theta[absent, number[labels[absent]]] = (mass[absent] / mass.sum(axis=0)).sum(axis=1)
    return dataclasses.replace(coarse, theta=unit_columns(theta), observed=labels >= 0)
