"""The numbers of classes and communities that the user asked for, and whether they can be had."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..counts import CountTensors, used_nodes
from ..kernels.em.workspace import workspace_bytes
from ..model import Model
from ..support.arguments import real_number, whole_number
from ..support.limits import LimitError, require_memory
from .em.parts import count_parts
from .em.spectral import block_width
from .problem import Problem

LARGEST_SIZE = 100_000  # some sums over pairs of members cost its square
_MOST_MIXED = 16  # communities, where the search chose C
_VIEWS = 3  # of the counts, whose eigenvectors are kept


class Shape(NamedTuple):
    """C, K, and how many classes a search may choose, and how fine. None is left to the fit."""

    n_classes: int | None
    n_communities: int | None
    max_classes: int | None = None
    resolution: float = 1.0


def default_communities(n_classes: int, variant: str, has_roles: bool = False) -> int:
    """K for a given C: a mixed community for each class, but no more than there are pairs.

    With roles the pairs are ordered.
    """
    n_pairs = n_classes * (n_classes - 1) // (1 if has_roles else 2)
    return n_classes + (0 if variant == "strict" else min(n_classes, n_pairs))


def searched_communities(n_classes: int, variant: str, has_roles: bool = False) -> int:
    """K for a C that the search chose: the same, within a bound, since C may be in the hundreds."""
    return min(default_communities(n_classes, variant, has_roles), n_classes + _MOST_MIXED)


def checked_shape(
    n_classes: Any,
    n_communities: Any,
    variant: str,
    given: Model | None,
    max_classes: Any = "auto",
    has_roles: bool = False,
    resolution: Any = 1.0,
) -> Shape:
    """The shape, with K filled in where C settles it."""
    shape = _checked_numbers(n_classes, n_communities, variant, given, has_roles)
    most = _number("max_classes", max_classes)
    if most and shape.n_classes and shape.n_classes > most:
        raise ValueError(
            f"This fit has {shape.n_classes} classes, but max_classes is {most}. It only caps the "
            "search for their number: leave it out."
        )
    if resolution != math.inf and not real_number("resolution", resolution, -math.inf) > 0:
        raise ValueError(f"resolution must be above 0, not {resolution}.")
    if shape.n_classes and resolution != 1:
        raise ValueError(
            f"This fit has {shape.n_classes} classes already, and resolution only chooses their "
            "number: leave it out."
        )
    return shape._replace(max_classes=most, resolution=float(resolution))


def _checked_numbers(
    n_classes: Any, n_communities: Any, variant: str, given: Model | None, has_roles: bool
) -> Shape:
    classes, communities = _number("n_classes", n_classes), _number("n_communities", n_communities)
    if given is not None:
        if classes not in (None, given.n_classes) or communities not in (None, given.n_communities):
            raise ValueError(
                f"init has {given.n_classes} classes and {given.n_communities} communities. "
                "Leave out n_classes and n_communities, or make them the same."
            )
        classes, communities = given.n_classes, given.n_communities
    if classes is None:
        return Shape(communities if variant == "strict" or communities == 1 else None, communities)
    if communities is None:
        return Shape(classes, default_communities(classes, variant, has_roles))
    if communities < classes:
        raise ValueError(
            f"n_communities ({communities}) must be at least n_classes ({classes}), because each "
            "class has a pure community. Raise n_communities, or leave it out."
        )
    if variant == "strict" and communities != classes:
        raise ValueError(
            f'With variant="strict", n_communities ({communities}) must equal n_classes '
            f'({classes}). Leave n_communities out, or use variant="semi" or "omni".'
        )
    if classes == 1 and communities > 1:
        raise ValueError(
            "One class has one community. Raise n_classes, or leave n_communities out."
        )
    return Shape(classes, communities)


def run_bytes(problem: Problem, n_classes: int, n_communities: int) -> float:
    """The memory of one run."""
    sizes = problem.shapes if problem.roles else problem.edges.sizes
    return workspace_bytes(problem.n_nodes, sizes, problem.n_parts, n_classes, n_communities)


def require_room(counts: CountTensors, shape: Shape, n_init: int) -> None:
    """Refuse a fit that the data cannot fill or that memory cannot hold, before it takes any."""
    if not counts.n_edges:
        raise ValueError(
            "There is no hyperedge of size 2 or more to fit. Check that the hyperedges have two or "
            "more nodes and weights above 0, and that max_size lets them in."
        )
    require_total(counts.total)
    if counts.sizes[-1] > LARGEST_SIZE:
        raise LimitError(
            f"A hyperedge has {counts.sizes[-1]:,} nodes, and the limit is {LARGEST_SIZE:,}. "
            "Leave out the largest with max_size."
        )
    n_nodes = int(used_nodes(counts).sum())
    # By default a search goes only as far as memory allows.
    n_classes = shape.n_classes or min(shape.max_classes or 2, n_nodes)
    n_communities = shape.n_communities or n_classes + 1
    if n_classes > n_nodes:
        raise ValueError(
            f"n_classes is {n_classes:,}, but only {n_nodes:,} nodes are in a hyperedge. "
            "Lower n_classes."
        )
    n_incidences = sum(counts[shape][0].size for shape in counts.shapes)
    n_parts = count_parts(n_incidences, n_rows := len(counts.shapes[0]) * n_nodes)
    one_run = workspace_bytes(n_nodes, np.array([*counts]), n_parts, n_classes, n_communities)
    eigenvectors = 4 * block_width(n_classes) * n_rows
    kept = 8 * (n_nodes + n_communities) * n_classes * (n_init + 8)
    too_many = "max_classes" if shape.max_classes and not shape.n_classes else "n_classes"
    require_memory(
        12 * n_incidences + 32 * counts.n_edges + kept + one_run + _VIEWS * eigenvectors,
        f"Fitting {n_classes:,} classes and {n_communities:,} communities to {n_nodes:,} nodes",
        f"Lower {too_many}, n_communities or n_init, or leave out large hyperedges with max_size.",
    )


def require_total(total: float) -> None:
    """Refuse weights whose sum leaves the rates no room in a float."""
    if not 1e-50 < total < 1e100:
        raise LimitError(
            f"The weights add up to {total:g}, and must add up to between 1e-50 and 1e100. "
            "Rescale them, or ignore them with weight=None."
        )


def _number(name: str, value: Any) -> int | None:
    if isinstance(value, str) and value != "auto":
        raise ValueError(f'{name} must be "auto" or a whole number, not {value!r}.')
    return None if isinstance(value, str) else whole_number(name, value, 1)
