"""The classes of a fit: search for partitions, choose among them, and say what was tried."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import xlogy

from ...kernels.compiler import Ints
from ...support.limits import memory_limit
from ...support.parallel import Pool
from ..problem import Problem, by_size
from ..shape import Shape, run_bytes, searched_communities
from ..workers import Workers
from .incidences import Incidences, compact, crossed, new_incidences, with_twins_in_order
from .levels import default, frontier, levels
from .multilevel import links_of
from .overlaps import without_overlaps
from .patterns import teams, types_found, types_in
from .refinement import Line, Space, gains_of_merges, merged
from .score import Description, Partition, Scorer, score_of
from .search import Search

_ENTRIES = 4e6  # of Θ, which the default cap keeps to
_CAPS = 64, 256  # its bounds


class Classes(NamedTuple):
    """The outcome of a search. A node that it did not see has the label −1."""

    labels: Ints  # of the problem's nodes
    n_classes: int
    levels: Ints  # L×N
    types: Ints | None  # if every hyperedge has one node of each
    table: pd.DataFrame
    is_capped: bool  # whether more classes would have been chosen, had they been allowed


def find_classes(workers: Workers, shape: Shape) -> Classes:
    """The best partition of the shape's C, or the choice among all that its cap allows."""
    problem, data = workers.problem, incidences_of(workers.problem)
    cap = _default_cap(problem, data.n_nodes)
    most = min(shape.n_classes or shape.max_classes or cap, shape.n_communities or data.n_nodes)
    workers.bar.set_postfix_str("looking for classes")
    space = _space(problem, data, max(cap, most) + 1)  # one more shows whether the cap binds
    with Pool(space, workers.pool.n_jobs) as pool:
        search = Search(pool, workers.rng(), workers.bar.update)
        types = _explore(search, workers) if most > 1 else None
        chosen = search.resized(most) if shape.n_classes else _chosen(search, shape.resolution)
        if is_capped := chosen.n_classes > most:
            search.resized(most)
            search.found = [p for p in search.found if p.n_classes <= most]
            chosen = _chosen(search, shape.resolution, most)
    chosen = space.scorer.exact(_within_types(space.scorer, chosen.labels, types))
    allowed = [p for p in search.found if p.n_classes <= most] or [chosen]
    tried = {p.n_classes: p for p in [space.scorer.one_class, *allowed, chosen]}
    parts = [chosen, *levels(allowed, search.communities, chosen)]
    placed = np.full((len(parts), problem.n_nodes), -1, dtype=np.int32)
    placed[:, data.rows] = with_twins_in_order(data, [p.labels for p in parts])
    table = pd.DataFrame([_row(problem, data, shape, tried[n]) for n in sorted(tried)])
    table["chosen"] = table["n_classes"] == chosen.n_classes
    if types is not None:  # twins that have swapped classes swap their types too
        of_class = _class_types(chosen.labels, types)
        is_apart = (of_class[chosen.labels] == types).all()
        types = _on_all_nodes(problem, data, of_class[placed[0, data.rows]] if is_apart else types)
    return Classes(placed[0], chosen.n_classes, placed[1:], types, table, is_capped)


def merged_classes(problem: Problem, labels: Ints, n_classes: int) -> Ints:
    """The labels after the merges that lose least of the score. Fewer classes nest in more."""
    data = incidences_of(problem)
    scorer, labels = Scorer(data, problem.options.variant == "strict"), compact(labels[data.rows])
    while labels.max() >= n_classes:
        scorer.fitted(description := Description(data, labels))
        labels = compact(merged(description, labels.max() + 1 - n_classes))
    return _on_all_nodes(problem, data, labels)


def types_among(problem: Problem, labels: Ints) -> Ints | None:
    """Types of which each hyperedge has one node, and which keep the classes of `labels` whole."""
    if problem.shapes.shape != (1, 1) or (labels[problem.distinct > 0] < 0).any():
        return None
    data = incidences_of(problem)
    types = types_in(data, compact(labels[data.rows]))
    return None if types is None else _on_all_nodes(problem, data, types)


def incidences_of(problem: Problem) -> Incidences:
    """The problem's hyperedges, with the counts that are modelled."""
    tensors = zip(problem.shapes.tolist(), by_size(problem.plain_edges()), strict=True)
    return new_incidences((tuple(shape), *tensor) for shape, tensor in tensors)


def _explore(search: Search, workers: Workers) -> Ints | None:
    """Fill `search.found`. If there are node types, they come first in it, and are returned."""
    scorer, data = search.space.scorer, search.space.scorer.data
    base = scorer.one_class if (types := types_in(data)) is None else scorer.exact(types)
    if base.score <= 0:
        search.explore()
        types = types_found(data, [p.labels for p in search.found if p.score > 0], search.rng)
        if types is None or (base := scorer.exact(types)).score <= 0:
            return None
    # With the types for roles, a class can hold nodes of every type.
    members = data.slots.groups.reshape(data.n_edges, -1)
    members = np.take_along_axis(members, base.labels[members].argsort(axis=1), axis=1)
    typed = new_incidences([((1,) * base.n_classes, members, data.counts)])
    space = _space(workers.problem, typed, max(-(-search.space.cap // base.n_classes), 2))
    with Pool(space, workers.pool.n_jobs) as pool:
        (within := Search(pool, workers.rng(), workers.bar.update)).explore()
    finer = [crossed(base.labels, p.labels) for p in within.found if p.score > 0]
    search.found = frontier([base, *(scorer.fitted(Description(data, x)) for x in finer)])
    search.communities = []
    return base.labels


def _within_types(scorer: Scorer, labels: Ints, types: Ints | None) -> Ints:
    """As many classes, each of one type: they are cut by type, and the smallest pieces merged."""
    n_classes = labels.max() + 1
    if types is None or n_classes <= types.max() or crossed(types, labels).max() < n_classes:
        return labels
    labels = crossed(types, labels)
    while labels.max() >= n_classes:
        of_class = _class_types(labels, types)
        piece = np.where(np.bincount(of_class)[of_class] > 1, np.bincount(labels), np.inf).argmin()
        others = np.setdiff1d(np.flatnonzero(of_class == of_class[piece]), piece)
        scorer.fitted(description := Description(scorer.data, labels))
        pairs = np.column_stack([np.minimum(others, piece), np.maximum(others, piece)])
        best = others[gains_of_merges(description, pairs).argmax()]
        labels = compact(np.where(labels == piece, best, labels))
    return labels


def _class_types(labels: Ints, types: Ints) -> Ints:
    """The type of each class's first node."""
    return types[np.unique(labels, return_index=True)[1]]


def _chosen(search: Search, resolution: float, most: float = np.inf) -> Partition:
    """The default among the partitions in which no class is an overlap of others."""
    line, left = Line(search.space, search.rng), list(search.found)
    level = top = max(left, key=score_of)
    if level.score <= 0:
        labels = teams(line.data)
        return level if labels is None or labels.max() >= most else line.space.scorer.exact(labels)
    while resolution < np.inf and level.n_classes > 2:
        if (labels := without_overlaps(Description(line.data, level.labels))) is not None:
            fewer = line.refine(labels)
            if level is top:  # the finer ones hold the same overlaps, some in pieces
                left = [p for p in left if p.n_classes <= fewer.n_classes]
            left = [*(p for p in left if p is not level), fewer]
        if (better := default(left, resolution)) is level:
            break
        level = better
    return level


def _space(problem: Problem, data: Incidences, cap: int) -> Space:
    scorer = Scorer(data, assortative=problem.options.variant == "strict")
    return Space(scorer, links_of(data), cap, effort=(problem.options.n_init - 1) / 9)


def _default_cap(problem: Problem, n_nodes: int) -> int:
    cap, variant = int(np.clip(_ENTRIES / n_nodes, *_CAPS)), problem.options.variant
    while (
        cap > 2 and 2 * run_bytes(problem, cap, searched_communities(cap, variant)) > memory_limit()
    ):
        cap = cap * 3 // 4
    return cap


def _on_all_nodes(problem: Problem, data: Incidences, labels: Ints) -> Ints:
    placed = np.full(problem.n_nodes, -1, dtype=np.int32)
    placed[data.rows] = labels
    return placed


def _row(problem: Problem, data: Incidences, shape: Shape, found: Partition) -> dict[str, float]:
    """One class draws members by degree, so the degrees and the labels are parameters."""
    n_classes, degrees = found.n_classes, data.degrees
    baseline = xlogy(degrees, degrees / np.maximum(degrees.sum(axis=0), 1)).sum()
    usual = searched_communities(n_classes, problem.options.variant, bool(problem.roles))
    return {
        "n_classes": n_classes,
        "n_communities": (shape.n_communities or usual) if n_classes > 1 else 1,
        "log_likelihood": baseline + data.shapes.log_orders @ data.shapes.n_edges + found.log_ratio,
        "n_parameters": degrees.size + (n_classes > 1) * (data.n_nodes + 3 + bool(data.step)),
        "score": found.score,
    }
