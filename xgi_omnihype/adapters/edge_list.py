"""The flat list of edges that every input becomes, and its cleaning into count tensors."""

import decimal
import itertools
import numbers
import reprlib
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..counts import CountTensors
from ..support.limits import require_memory
from ..support.notices import counted, warn
from .columns import column_role, listed

# Stands for the weight of an edge that has none, since None is a bad weight rather than no weight.
ABSENT: Any = object()

#: By shape: the edges' members as `CountTensors` has them, their weights, and their positions.
Groups = dict[tuple[int, ...], tuple[np.ndarray, np.ndarray, np.ndarray]]


class EdgeList(NamedTuple):
    """Edges as given: any size, with repeats, and with weights not yet checked."""

    nodes: Sequence[Hashable]
    edges: Sequence[Hashable]  # ids, to name an edge in an error
    edge_of: np.ndarray  # for each incidence, a position in `edges`
    node_of: np.ndarray  # for each incidence, a position in `nodes`
    weights: Sequence[Any] | None = None  # for each edge; None where the input has no weights
    roles: tuple[Hashable, ...] = ()
    role_of: np.ndarray | None = None  # for each incidence, a position in `roles`
    # Gives each edge's value, or None, of the first of these attributes that any edge has.
    attribute: Callable[[Sequence[Hashable]], list[Any]] | None = None


def from_members(
    nodes: Sequence[Hashable],
    edges: Sequence[Hashable],
    members: Collection[Collection[Any]],
    roles: tuple[Hashable, ...] = (),
) -> EdgeList:
    """The edge list of one collection of node ids for each edge, or of one for each role in it."""
    blocks = list(itertools.chain.from_iterable(members)) if roles else members
    position = dict(zip(nodes, itertools.count()))
    sizes = np.fromiter(map(len, blocks), dtype=np.intp, count=len(blocks))
    flat = map(position.__getitem__, itertools.chain.from_iterable(blocks))
    node_of = np.fromiter(flat, dtype=np.intp, count=int(sizes.sum()))
    block_of = np.repeat(np.arange(len(sizes)), sizes)
    if not roles:
        return EdgeList(nodes, edges, block_of, node_of)
    edge_of, role_of = np.divmod(block_of, len(roles))
    return EdgeList(nodes, edges, edge_of, node_of, roles=roles, role_of=role_of)


def with_attributes(given: EdgeList, attributes: Sequence[Mapping], weight: Hashable) -> EdgeList:
    """`given` with these attributes of its edges, among which `weight` names the counts."""

    def attribute(names: Sequence[Hashable]) -> list[Any]:
        name = first_present(names, itertools.chain.from_iterable(attributes))
        return [found.get(name) for found in attributes]

    return given._replace(weights=attribute_weights(attributes, weight), attribute=attribute)


def first_present(names: Sequence[Hashable], present: Iterable[Hashable]) -> Hashable:
    """The first of `names` among the edges' attributes, or else an error that lists those."""
    others = list(dict.fromkeys(present))
    for name in (name for name in names if name in others):
        return name
    wanted = " or ".join(map(repr, names))
    raise ValueError(f"No edge has the attribute {wanted}. They have {listed(others) or 'none'}.")


def numbered(ids: Sequence[Hashable]) -> tuple[list[Hashable], np.ndarray]:
    """The distinct `ids` in order of first appearance, and the position of each id among them."""
    position = dict(zip(dict.fromkeys(ids), itertools.count()))
    return list(position), np.fromiter(map(position.__getitem__, ids), np.intp, len(ids))


def is_missing(value: Any) -> bool:
    """Whether `value` is None, NaN, or pandas' NA or NaT, which pad a row and are no ids."""
    if isinstance(value, float | np.floating | np.datetime64):
        return bool(value != value)
    return value is None or value is pd.NA or value is pd.NaT


def _without_padding(given: EdgeList) -> EdgeList:
    if isinstance(given.nodes, range) or set(map(type, given.nodes)) <= {int, str}:
        return given
    is_node = np.array([not is_missing(node) for node in given.nodes])
    kept = is_node[given.node_of]
    return given._replace(
        nodes=list(itertools.compress(given.nodes, is_node)),
        edge_of=given.edge_of[kept],
        node_of=(np.cumsum(is_node) - 1)[given.node_of[kept]],
        role_of=None if given.role_of is None else given.role_of[kept],
    )


def cleaned(given: EdgeList, max_size: int | None) -> CountTensors:
    """Count tensors of the edges with 2 to `max_size` members and a positive weight."""
    nodes, groups = by_shape(given, max_size)
    tensors = {shape: (members, weights) for shape, (members, weights, _) in groups.items()}
    return CountTensors(nodes, tensors, roles=given.roles)


def by_shape(given: EdgeList, max_size: int | None) -> tuple[Sequence[Hashable], Groups]:
    """The nodes, and the edges that `cleaned` keeps, before their repeats are added up."""
    given = _without_padding(given)
    n_nodes, n_edges, n_roles = len(given.nodes), len(given.edges), len(given.roles) or 1
    weights = np.ones(n_edges)
    if given.weights is not None:
        weights = checked_weights(given.weights, given.edges)

    block_of = given.edge_of.astype(np.int64)
    if given.role_of is not None:
        require_memory(24 * n_edges * n_roles, f"A table of {n_roles:,} roles", "Use fewer roles.")
        block_of = block_of * n_roles + given.role_of
    # One sort groups the incidences by edge and role, orders them and brings repeats together.
    pairs = np.sort(block_of * n_nodes + given.node_of)
    block_of, node_of = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(n_nodes, 1))
    shapes = np.bincount(block_of, minlength=n_edges * n_roles).reshape(n_edges, n_roles)
    sizes = shapes.sum(axis=1)
    starts = np.cumsum(sizes) - sizes

    present = weights > 0
    large = present & (sizes > (max_size or np.inf))
    kept = np.flatnonzero(present & (sizes >= 2) & ~large)
    warn_left_out(
        int(np.sum(present & (sizes == 0))),
        int(np.sum(present & (sizes == 1))),
        int(large.sum()),
        max_size,
    )
    fractional = kept[weights[kept] % 1 > 0]
    if len(fractional):
        first = fractional[0]
        warn(
            f"The weight is not a whole number on {counted(len(fractional), 'edge')} (edge "
            f"{given.edges[first]!r} has {weights[first]}). Weights are fitted as quasi-counts: "
            "their unit sets the rates and the number of events in a sample, but not the classes. "
            "Pass weight=None to ignore them."
        )

    kept = kept[np.lexsort(shapes[kept].T)]
    cuts = np.flatnonzero(np.diff(shapes[kept], axis=0).any(axis=1)) + 1
    groups = {}
    for group in np.split(kept, cuts) if len(kept) else ():
        members = node_of[starts[group, None] + np.arange(sizes[group[0]])]
        groups[tuple(shapes[group[0]].tolist())] = members, weights[group], group
    return given.nodes, groups


def warn_left_out(n_empty: int, n_single: int, n_large: int, max_size: int | None) -> None:
    """Give the one warning that counts the edges left out, if there are any."""
    kinds = {"empty": n_empty, "with one node": n_single, f"over max_size={max_size}": n_large}
    if total := sum(kinds.values()):
        detail = ", ".join(f"{number} {kind}" for kind, number in kinds.items() if number)
        warn(f"Left out {total} edge{'s' * (total > 1)}: {detail}.")


def checked_weights(weights: Sequence[Any], edges: Sequence[Hashable]) -> np.ndarray:
    """`weights` as floats. Raises a ValueError that names the edge of the first bad one."""
    values = None
    if set(map(type, weights)) <= {int, float, np.int64, np.float64}:
        try:
            values = np.array(weights, dtype=np.float64)
        except OverflowError:
            values = None
    if values is None:
        values = np.array([_as_float(weight) for weight in weights])
    bad = np.flatnonzero(~((values >= 0) & (values < np.inf)))
    if len(bad):
        raise ValueError(
            f"Edge {edges[bad[0]]!r} has weight {reprlib.repr(weights[bad[0]])}, but a weight "
            "must be a finite number of at least 0. Correct it, or pass weight=None."
        )
    return values


def _as_float(weight: Any) -> float:
    if weight is ABSENT:
        return 1.0
    if isinstance(weight, numbers.Real | decimal.Decimal | np.bool_):
        try:
            return float(weight)
        except (OverflowError, TypeError, ValueError):
            return np.nan
    return np.nan


def attribute_weights(attributes: Sequence[Mapping], name: Hashable) -> list[Any] | None:
    """The attribute `name` of each edge, or None if no edge has it. A likely slip is warned of."""
    if name is None or not attributes:
        return None
    weights = [found.get(name, ABSENT) for found in attributes]
    if any(weight is not ABSENT for weight in weights):
        return weights
    if name != "weight":
        warn(f"No edge has the attribute {name!r}, so every edge counts once.")
    else:
        warn_of_other_weights(itertools.chain.from_iterable(attributes))
    return None


def warn_of_other_weights(names: Iterable[Hashable]) -> None:
    """Where no edge has a `weight`, warn of an attribute such as `count` among `names`."""
    if similar := [name for name in dict.fromkeys(names) if column_role(name) == "weight"]:
        warn(
            f"No edge has the attribute 'weight', so every edge counts once. To count by "
            f"{similar[0]!r}, pass weight={similar[0]!r}; otherwise pass weight=None."
        )
