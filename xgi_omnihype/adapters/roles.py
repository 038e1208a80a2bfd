"""The roles that members take in a hyperedge, of which tail and head are the commonest."""

import reprlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ..counts import DIRECTIONS, canonical_order
from ..support.notices import warn
from .columns import folded, lookalikes
from .edge_list import is_missing, numbered

#: XGI has no place for other roles, so an edge keeps ``{role: [nodes]}`` under this attribute.
ROLES_ATTRIBUTE = "omnihype_roles"
#: A column or cell property of this name holds roles, with no need to say so.
ROLE_COLUMN = "omnihype_role"


class RoleError(ValueError):
    """An incidence has no role, or an unknown direction."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


def numbered_roles(
    given: Sequence[Any],
    edge_at: Callable[[int], Hashable],
    source: Hashable,
    order: Iterable[Hashable] = (),
) -> tuple[tuple[Hashable, ...], np.ndarray]:
    """The roles, and the position among them of each of `given`, which the field `source` holds.

    Tail and head, in any letter case, are always both there, in that order. Other roles follow
    `order`, or else are sorted, so that the order of the rows does not matter.

    Examples
    --------
    >>> roles, positions = numbered_roles(["Head", "head"], str, "side")
    >>> roles, positions.tolist()
    (('tail', 'head'), [1, 1])
    """
    for position, role in enumerate(given) if not set(map(type, given)) <= {str} else ():
        if not isinstance(role, Hashable):
            fault = f"with the roles {reprlib.repr(role)}. Give it one incidence for each role"
            raise RoleError(f"Edge {edge_at(position)!r} has a member {fault}.", position)
    names, codes = numbered(given)

    def refuse(code: int, fault: str) -> None:
        first = int(np.argmax(codes == code))
        raise RoleError(f"Edge {edge_at(first)!r} has a member {fault}.", first)

    words = [folded(name) if isinstance(name, str) else name for name in names]
    for code, word in enumerate(words):
        if is_missing(word) or word == "":
            refuse(code, f"without a role: its {source!r} is missing")
    others = [code for code, word in enumerate(words) if word not in DIRECTIONS]
    if not others:
        return DIRECTIONS, np.array([DIRECTIONS.index(word) for word in words], np.intp)[codes]
    if str(source).lower() == "direction" and len(others) < len(words):
        name = reprlib.repr(names[others[0]])
        refuse(others[0], f"with the unknown direction {name}, which must be 'tail' or 'head'")
    if doubt := lookalikes(names, "role"):
        warn(doubt)
    roles = [name for name in order if name in names] or [names[i] for i in canonical_order(names)]
    return tuple(roles), np.array([roles.index(name) for name in names], np.intp)[codes]


def names_direction(values: Iterable[Any]) -> bool:
    """Whether "tail" or "head" is among `values`."""
    return any(isinstance(value, str) and folded(value) in DIRECTIONS for value in values)
