"""The same hyperedges without their roles, with them in another order, or with types for roles."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .rows import has_node_twice
from .shapes import Shape, column_roles, listed
from .tensors import CountTensors, Tensors, all_rows


def are_roles_disjoint(counts: CountTensors) -> bool:
    """Whether no hyperedge or masked entry has a node in two roles."""
    return not counts.roles or not any(has_node_twice(rows).any() for rows in all_rows(counts))


def without_roles(counts: CountTensors) -> CountTensors:
    """Each hyperedge as the set of its members. Sets of one node, and masks, are left out."""
    if not counts.roles:
        return counts
    found = []
    for shape in counts.shapes:
        members, values = counts[shape]
        rows = np.sort(members, axis=1)
        is_first = np.diff(rows, axis=1, prepend=-1) > 0
        sizes = is_first.sum(axis=1)
        for size in np.unique(sizes[sizes > 1]).tolist():
            these = sizes == size
            found.append((size, rows[these][is_first[these]].reshape(-1, size), values[these]))
    return CountTensors(counts.nodes, _gathered(found))


def in_roles(counts: CountTensors, roles: tuple[Hashable, ...]) -> CountTensors:
    """`counts` with its blocks in the order of a model's `roles`, of which it may lack some."""
    if counts.roles == roles or not counts.shapes:
        return counts if counts.shapes else CountTensors(counts.nodes, {}, roles=roles)
    if not counts.roles or not set(counts.roles) <= set(roles):
        ours, theirs = (
            f"the roles {listed(x)}" if x else "no roles" for x in (roles, counts.roles)
        )
        advice = "Give it as the fit had it." if roles else "Pass to_counts(H, directed=False)."
        raise ValueError(
            f"The model's hyperedges have {ours}, but those of H have {theirs}. {advice}"
        )
    places = np.array([roles.index(role) for role in counts.roles])

    def moved(shape: Shape, members: np.ndarray) -> tuple[Shape, np.ndarray]:
        columns = places[column_roles(shape)]
        sizes = np.bincount(columns, minlength=len(roles))
        return tuple(sizes.tolist()), members[:, np.argsort(columns, kind="stable")]

    tensors = {}
    for shape in counts.shapes:
        key, members = moved(shape, counts[shape][0])
        tensors[key] = members, counts[shape][1]
    masked = dict(moved(*item) for item in counts.masked.items())
    return CountTensors(counts.nodes, tensors, masked, roles=roles)


def with_roles(counts: CountTensors, types: np.ndarray, roles: Sequence[Hashable]) -> CountTensors:
    """Plain `counts` in which the node at position i always takes the role `types[i]`."""

    def by_shape(tensors: Iterable[tuple[np.ndarray, np.ndarray]]) -> Tensors:
        return _gathered(
            (shape, rows, values[chosen])
            for members, values in tensors
            for shape, chosen, rows in by_type(members, types, len(roles))
        )

    hidden = by_shape((rows, np.ones(len(rows))) for rows in counts.masked.values())
    masked = {shape: rows for shape, (rows, _) in hidden.items()}
    return CountTensors(counts.nodes, by_shape(counts[d] for d in counts), masked, roles=roles)


def by_type(
    members: np.ndarray, types: np.ndarray, n_types: int
) -> Iterator[tuple[Shape, np.ndarray, np.ndarray]]:
    """Sorted node sets of one size, where a node's type is its role: each shape that occurs, the
    numbers of its rows, and those rows in blocks."""
    order = np.argsort(types[members], axis=1, kind="stable")
    rows = np.take_along_axis(members, order, axis=1)
    left, roles = np.arange(len(rows)), types[rows]
    while len(left):
        is_like = (roles == roles[0]).all(axis=1)
        shape = tuple(np.bincount(roles[0], minlength=n_types).tolist())
        yield shape, left[is_like], rows[left[is_like]]
        left, roles = left[~is_like], roles[~is_like]


def spread_types(members: np.ndarray, types: np.ndarray) -> np.ndarray:
    """`types`, in which a node with −1 gets the type that a hyperedge lacks, if the others in it
    have one type each. The hyperedges have one size, the number of types."""
    types, size = types.copy(), members.shape[1]
    while len(members := members[(types[members] < 0).any(axis=1)]):
        found = types[members]
        has = (found[:, :, None] == np.arange(size)).any(axis=1)
        ready = has.sum(axis=1) == size - 1
        if not ready.any():
            break
        types[members[ready][found[ready] < 0]] = has[ready].argmin(axis=1)
    return types


def _gathered(pieces: Iterable[tuple[Any, np.ndarray, np.ndarray]]) -> Tensors:
    """Tensors from (key, members, counts), in which a key may recur."""
    found: dict[Any, tuple[list, list]] = {}
    for key, members, values in pieces:
        rows, counts = found.setdefault(key, ([], []))
        rows.append(members)
        counts.append(values)
    return {key: (np.vstack(rows), np.concatenate(counts)) for key, (rows, counts) in found.items()}
