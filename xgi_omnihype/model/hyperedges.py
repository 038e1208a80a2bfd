"""A user's nodes and hyperedges, as a model numbers them."""

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any

import numpy as np

from ..adapters import to_counts
from ..counts import (
    DIRECTIONS,
    CountTensors,
    in_roles,
    listed,
    renumbered,
    reweighted,
    used_nodes,
    with_roles,
)
from ..kernels.compiler import Ints

if TYPE_CHECKING:
    from .model import Model


def positions(model: "Model", ids: Iterable[Hashable]) -> Ints:
    """The row of Θ for each id."""
    return np.array(_positions(model, ids), dtype=np.int32)


def role_sets(model: "Model", edge: Any) -> list[list[int]]:
    """The sorted positions of the members of a user's hyperedge, for each role."""
    if not isinstance(edge, Iterable):
        raise TypeError(
            f"edges must hold node sets, such as [[1, 2], [1, 3, 4]], but holds {edge!r}."
        )
    if not model.roles:
        return [sorted(set(_positions(model, edge)))]
    parts = list(edge)
    is_set = [isinstance(part, Iterable) and not isinstance(part, str | bytes) for part in parts]
    if model.typed and not (all(is_set) and any(not _knows(model, part) for part in parts)):
        members = sorted(set(_positions(model, parts)))
        return [[i for i in members if model._types[i] == r] for r in range(len(model.roles))]
    if len(parts) != len(model.roles) or not all(is_set) or isinstance(edge, Set | Mapping):
        raise TypeError(
            f"This model has the roles {listed(model.roles)}, so a hyperedge is a tuple of "
            f"{len(model.roles)} node sets in that order, not {edge!r}."
        )
    return [sorted(set(_positions(model, part))) for part in parts]


def read_for(model: "Model", H: Any) -> CountTensors:
    """`H` with the model's `weight` and `max_size`, on its own nodes and with its own counts."""
    directed = (model.roles == DIRECTIONS and isinstance(H, list | tuple | dict)) or None
    return to_counts(H, model.weight, model.max_size, directed=directed)


def counts_for(model: "Model", H: Any, plain: bool = False) -> CountTensors:
    """`H` as the fit would have read it, with its nodes and its roles in the model's order.

    The nodes of a model of node types take their types as roles, unless `plain`.
    """
    counts = reweighted(read_for(model, H), model.weighting)
    if not model.typed or counts.roles != model.roles:
        counts = in_roles(counts, () if model.is_plain else model.roles)
    if counts.nodes != model.nodes:
        used = used_nodes(counts)
        rows = np.zeros(len(counts.nodes), dtype=np.int32)
        rows[used] = positions(model, (counts.nodes[i] for i in np.flatnonzero(used)))
        counts = renumbered(counts, model.nodes, rows)
    if model.typed and not counts.roles and not plain:
        return with_roles(counts, model._types, model.roles)
    return counts


def _positions(model: "Model", ids: Iterable[Hashable]) -> list[int]:
    rows = model._rows
    try:
        return [rows[node] for node in ids]
    except KeyError as error:
        raise ValueError(f"The model does not know the node {error.args[0]!r}.") from None


def _knows(model: "Model", node: Any) -> bool:
    try:
        return node in model._rows
    except TypeError:
        return False
