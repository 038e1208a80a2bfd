"""The classes of a fit: set the search its goal, run it, and say what it tried."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from ...kernels.compiler import Ints
from ...support.limits import memory_limit
from ...support.parallel import Pool, single_blas_thread
from ..problem import Problem
from ..shape import Shape, run_bytes, searched_communities
from ..workers import Workers
from .choice import are_types, choose, with_twins_in_order
from .hypergraph import Hypergraph, new_hypergraph, shuffled
from .ranking import leader
from .refinement import Refiner
from .score import Partition, best_description
from .search import Attempt, Goal, search

_ENTRIES = 4e6  # of Θ, which the default cap keeps to
_CAPS = 64, 256  # its bounds


class Classes(NamedTuple):
    """The outcome of a search."""

    labels: Ints  # of the problem's nodes; −1 for one that the search did not see
    n_classes: int
    score: float
    table: pd.DataFrame
    is_capped: bool  # whether more classes might have been chosen, had they been allowed
    are_types: bool  # whether each hyperedge has one node of each class
    levels: Ints = np.empty((0, 0), dtype=np.int32)

    @property
    def types(self) -> Ints | None:
        return self.labels if self.are_types else None


def find_classes(workers: Workers, shape: Shape) -> Classes:
    """The best partition of the shape's C, or the choice among all that its cap allows."""
    problem = workers.problem
    graph = new_hypergraph(problem.stage(damp=True))
    goal = _goal(problem, shape, graph.n_nodes)
    refiner = Refiner(graph, goal.assortative, workers.rng())
    workers.bar.set_postfix_str("looking for classes")
    with Pool(graph, workers.pool.n_jobs) as pool:
        jobs = (  # the search often leaves a core idle
            lambda: search(
                refiner, goal, lambda some: pool.map(_attempt, some, workers.bar.update)
            ),
            lambda: graph if goal.least == goal.most else shuffled(graph, refiner.rng.spawn(1)[0]),
        )
        found, null = pool.together(lambda i: jobs[i](), 2)
    allowed = [p for p in found if goal.least <= p.n_classes <= goal.most]
    chosen = allowed[0] if goal.least == goal.most else choose(refiner, allowed, null)
    chosen = best_description(graph, chosen.labels, goal.assortative)
    labels = np.full(problem.n_nodes, -1, dtype=np.int32)
    labels[graph.rows] = with_twins_in_order(graph, chosen.labels)
    tried = {p.n_classes: p for p in [*allowed, chosen]}
    rows = [_row(graph, tried[n], shape, problem.options.variant) for n in sorted(tried)]
    table = pd.DataFrame(rows).assign(chosen=[n == chosen.n_classes for n in sorted(tried)])
    top = max(found, key=lambda p: p.score)
    is_capped = leader(found).n_classes > goal.most or top.n_classes == goal.cap < graph.n_nodes
    is_capped &= chosen.score > 0
    return Classes(
        labels, chosen.n_classes, chosen.score, table, is_capped, are_types(graph, chosen)
    )


def _goal(problem: Problem, shape: Shape, n_nodes: int) -> Goal:
    variant = problem.options.variant
    cap = int(np.clip(_ENTRIES / n_nodes, *_CAPS))
    while (
        cap > 2 and 2 * run_bytes(problem, cap, searched_communities(cap, variant)) > memory_limit()
    ):
        cap = cap * 3 // 4
    most = min(shape.n_classes or shape.max_classes or cap, shape.n_communities or n_nodes, n_nodes)
    least, effort = most if shape.n_classes else 1, (problem.options.n_init - 1) / 9
    return Goal(least, most, max(cap, most), variant == "strict", effort)


def _attempt(graph: Hypergraph, attempt: Attempt) -> list[Partition]:
    with single_blas_thread():
        return attempt(graph)


def _row(graph: Hypergraph, found: Partition, shape: Shape, variant: str) -> dict[str, float]:
    """One class draws members by degree, so the degrees and the labels are parameters."""
    n_classes, degrees = found.n_classes, graph.degrees
    baseline = xlogy(degrees, degrees / degrees.sum()).sum() + gammaln(graph.sets.width + 1.0).sum()
    given = shape.n_communities if n_classes > 1 else None
    return {
        "n_classes": n_classes,
        "n_communities": given or searched_communities(n_classes, variant),
        "log_likelihood": baseline + found.saved,
        "n_parameters": graph.n_nodes + (n_classes > 1) * (graph.n_nodes + len(found.parameters)),
        "score": found.score,
    }
