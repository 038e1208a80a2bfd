"""A fit of the user's own partition, given as `init`."""

import dataclasses
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .adapters.partitions import class_mapping
from .counts import CountTensors, used_nodes
from .counts.ids import canonical_order
from .inference.partitions.classes import types_among
from .inference.problem import with_types
from .inference.results import Solution, class_order
from .inference.shape import Shape
from .inference.solve import from_labels
from .inference.workers import Workers
from .kernels.compiler import Ints
from .model import Model
from .model.reordering import reordered
from .support.notices import counted, warn


class GivenClasses(NamedTuple):
    """The classes that have a node in a hyperedge."""

    labels: Ints  # of the user's nodes; −1 for one that is left out
    names: list[Hashable]


def is_partition(init: Any) -> bool:
    return isinstance(init, Iterable) and not isinstance(init, str | bytes)


def checked_classes(init: Any, counts: CountTensors, n_classes: Any) -> GivenClasses:
    """`init` on the nodes of `counts`. The class −1 leaves a node out, as it does in labels."""
    class_of = {node: c for node, c in class_mapping(init, "init").items() if c != -1}
    rows = [i for i in np.flatnonzero(used_nodes(counts, False)) if counts.nodes[i] in class_of]
    if not rows:
        raise ValueError(
            f"init gives a class to no node that is in a hyperedge. H has ids like "
            f"{[*counts.nodes[:1]]}, and init like {[*class_of][:1]}."
        )
    if strangers := [*class_of.keys() - set(counts.nodes)]:
        first = strangers[canonical_order(strangers)[0]]
        warn(f"init has {counted(len(strangers), 'node')} that H lacks, such as {first!r}.")
    found = list(dict.fromkeys(class_of[counts.nodes[i]] for i in rows))
    numbers = {found[i]: c for c, i in enumerate(canonical_order(found))}
    if unused := [c for c in dict.fromkeys(class_of.values()) if c not in numbers]:
        warn(f"The classes {unused} of init have no node in a hyperedge, and are left out.")
    if n_classes not in ("auto", len(numbers)):
        raise ValueError(
            f"init has {len(numbers)} classes, but n_classes is {n_classes!r}. Leave it out."
        )
    labels = np.full(len(counts.nodes), -1)
    labels[rows] = [numbers[class_of[counts.nodes[i]]] for i in rows]
    return GivenClasses(labels, [c.item() if isinstance(c, np.generic) else c for c in numbers])


def solve_given(workers: Workers, shape: Shape, given: GivenClasses) -> Solution:
    """The fit that has the `given` labels. The posterior places the nodes that are left out."""
    problem, labels = workers.problem, given.labels[workers.problem.rows]
    typed = with_types(problem, types_among(problem, labels), labels)
    return from_labels(workers, labels, (len(given.names), shape.n_communities or 1), typed)


def with_given_numbers(model: Model, solution: Solution, given: GivenClasses) -> Model:
    """Classes 0, 1, 2, … keep their numbers. Others are numbered in order, and keep their names."""
    model = reordered(model, np.argsort(class_order(solution.problem, solution.run)))
    is_numbered = all(type(name) is not bool and name == c for c, name in enumerate(given.names))
    return model if is_numbered else dataclasses.replace(model, names=tuple(given.names))
