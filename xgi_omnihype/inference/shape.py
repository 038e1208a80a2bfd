"""The numbers of classes and communities that the user asked for, and whether they can be had."""

from typing import Any, NamedTuple

from ..arguments import whole_number
from ..kernels.workspace import workspace_bytes
from ..limits import require_memory
from ..model import Model
from .problem import Problem


class Shape(NamedTuple):
    """C and K. None is left to the fit."""

    n_classes: int | None
    n_communities: int | None


def default_communities(n_classes: int, variant: str) -> int:
    """K = C + ⌈C/2⌉, or C where there can be no mixed community."""
    return n_classes if variant == "strict" or n_classes == 1 else n_classes + (n_classes + 1) // 2


def checked_shape(n_classes: Any, n_communities: Any, variant: str, given: Model | None) -> Shape:
    """The shape, with K filled in where C settles it."""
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
        return Shape(classes, default_communities(classes, variant))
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
    sizes, n_parts = problem.edges.sizes, len(problem.bounds) - 1
    return workspace_bytes(problem.n_nodes, sizes, n_parts, n_classes, n_communities)


def require_room(problem: Problem, n_classes: int, n_communities: int) -> None:
    """Refuse a shape that the nodes cannot fill or that memory cannot hold."""
    if n_classes > problem.n_nodes:
        raise ValueError(
            f"n_classes is {n_classes}, but only {problem.n_nodes} nodes are in a hyperedge. "
            "Lower n_classes."
        )
    require_memory(
        run_bytes(problem, n_classes, n_communities),
        f"Fitting {n_classes:,} classes and {n_communities:,} communities",
        "Lower n_classes or n_communities, or leave out large hyperedges with max_size.",
    )


def _number(name: str, value: Any) -> int | None:
    if isinstance(value, str) and value != "auto":
        raise ValueError(f'{name} must be "auto" or a whole number, not {value!r}.')
    return None if isinstance(value, str) else whole_number(name, value, 1)
