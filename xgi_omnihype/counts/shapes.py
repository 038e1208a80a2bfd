"""Roles and shapes: how many members a hyperedge has in each role, and in which columns."""

import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ..support.arguments import whole_number
from .ids import distinct

#: The size of each role's set in a hyperedge; (d,) where there are no roles.
Shape = tuple[int, ...]

DIRECTIONS = ("tail", "head")


def checked_roles(roles: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """Distinct names."""
    if isinstance(roles, str) or not isinstance(roles, Iterable):
        raise TypeError(f'roles must be a list of names, such as ["tail", "head"], not {roles!r}.')
    return distinct("Roles", roles.tolist() if isinstance(roles, np.ndarray) else roles)


def checked_shape(key: Any, roles: Sequence[Hashable]) -> Shape:
    """The shape that `key` names. Without roles it may be a size."""
    if not roles and not isinstance(key, tuple):
        key = (key,)
    if not isinstance(key, tuple) or len(key) != max(len(roles), 1):
        raise ValueError(
            f"A shape has one size for each of the roles {tuple(roles)}, but {key!r} does not."
        )
    shape = tuple(whole_number("A hyperedge size", d, 0 if roles else 2) for d in key)
    if sum(shape) < 2:
        raise ValueError(f"A hyperedge has at least 2 members, but the shape {shape} has fewer.")
    return shape


def in_order(shapes: Iterable[Shape]) -> list[Shape]:
    """By rising size, and shapes of one size in lexicographic order."""
    return sorted(shapes, key=lambda shape: (sum(shape), shape))


def named(shape: Shape) -> str:
    """The words for a shape in a message."""
    return f"size {shape[0]}" if len(shape) == 1 else f"shape {shape}"


def listed(roles: Sequence[Hashable]) -> str:
    """The names as words, such as "tail and head"."""
    *most, last = map(str, roles)
    return f"{', '.join(most)} and {last}" if most else last


def refuse_roles(roles: Sequence[Hashable], what: str) -> None:
    """Stop `what`, a function or an argument, from dropping roles in silence."""
    if roles:
        raise ValueError(
            f"{what} cannot take hyperedges with roles, and these have {listed(roles)}. "
            "Use the hypergraph without its roles."
        )


def column_roles(shape: Shape | np.ndarray) -> np.ndarray:
    """The role of each column of this shape's members."""
    return np.repeat(np.arange(len(shape), dtype=np.int32), shape)


def blocks(members: np.ndarray, shape: Shape | np.ndarray) -> list[np.ndarray]:
    """Views of each role's columns."""
    ends = itertools.accumulate(shape)
    return [members[..., end - size : end] for size, end in zip(shape, ends, strict=True)]


def stacked(members: np.ndarray, shape: Shape | np.ndarray, n_nodes: int) -> np.ndarray:
    """`members` as role × `n_nodes` + node. Each row is then sorted, and has no number twice."""
    return members if len(shape) == 1 else members + n_nodes * column_roles(shape)
