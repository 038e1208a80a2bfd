"""Sparse count tensors: the form in which every hypergraph reaches the model."""

import dataclasses
import functools
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .support.arguments import one_of, whole_number
from .support.markup import table_html
from .support.notices import counted

WEIGHTINGS = ("robust", "raw", "damped", "binary")

#: The size of each role's set in a hyperedge; (d,) where there are no roles.
Shape = tuple[int, ...]

#: Members and counts by size or shape, without the checks and the node ids of `CountTensors`.
Tensors = dict[Any, tuple[np.ndarray, np.ndarray]]

DIRECTIONS = ("tail", "head")


class CountTensors:
    """A hypergraph as one sparse, symmetric tensor of counts for each hyperedge size.

    ``counts[d]`` is the pair (members, counts) of size `d`. Members is an n×d int32 array of
    positions in `nodes`, with each row sorted and the rows distinct and in lexicographic order.
    Counts is an array of n positive floats. The object and its arrays are read-only.

    With roles, a hyperedge is a set of nodes for each role, and its shape is the sizes of those
    sets. ``counts[shape]`` then has one sorted block of columns for each role in turn. A node may
    be in several blocks.

    Parameters
    ----------
    nodes : iterable of hashable
        Distinct node ids.
    tensors : mapping of int or tuple to (array_like, array_like)
        Members and counts by size or shape, in any order. Repeats add up and zero counts are left
        out.
    masked : mapping of int or tuple to array_like, optional
        By size or shape, the rows of node sets whose count is missing rather than zero.
    roles : sequence of hashable, optional
        The names of the roles, such as ``("tail", "head")``.

    Attributes
    ----------
    nodes, roles : tuple
    sizes : tuple of int
        The sizes with a hyperedge or a masked entry, rising.
    shapes : tuple of tuple
        Their shapes, by rising size; ``(d,)`` without roles.
    n_edges : int
        The number of distinct hyperedges.
    total : float
        The sum of their counts.
    masked : mapping to ndarray
        By size or, with roles, by shape.

    Examples
    --------
    >>> counts = CountTensors("abc", {2: ([[2, 0], [0, 1], [0, 2]], [1, 1, 4])})
    >>> counts
    <CountTensors: 3 nodes, 2 hyperedges of size 2, total count 6>
    >>> [array.tolist() for array in counts[2]]
    [[[0, 1], [0, 2]], [1.0, 5.0]]
    >>> mail = CountTensors("abc", {(1, 2): ([[2, 1, 0]], [3])}, roles=["tail", "head"])
    >>> mail[1, 2][0].tolist()
    [[2, 0, 1]]
    """

    nodes: tuple[Hashable, ...]
    roles: tuple[Hashable, ...]
    sizes: tuple[int, ...]
    shapes: tuple[Shape, ...]
    n_edges: int
    total: float
    masked: Mapping[Any, np.ndarray]
    _tensors: Tensors

    def __init__(
        self,
        nodes: Iterable[Hashable],
        tensors: Mapping[Any, tuple[ArrayLike, ArrayLike]],
        masked: Mapping[Any, ArrayLike] | None = None,
        *,
        roles: Iterable[Hashable] = (),
    ) -> None:
        nodes, roles = _distinct("Node ids", nodes), checked_roles(roles)
        given, hidden = _by_shape(tensors, roles), _by_shape(masked or {}, roles)
        kept, missing = {}, {}
        for shape in in_order({*given, *hidden}):
            members, counts = _tensor(shape, len(nodes), *given.get(shape, ((), ())))
            rows = _masked_rows(shape, len(nodes), hidden.get(shape, ()), members)
            if len(rows):
                missing[shape if roles else shape[0]] = rows
            if len(members) or len(rows):
                kept[shape] = members, counts
        with np.errstate(over="ignore"):
            total = float(sum(counts.sum() for _, counts in kept.values()))
        if total == np.inf:
            raise ValueError("The counts add up to more than a float can hold. Scale them down.")
        vars(self).update(
            nodes=nodes,
            roles=roles,
            sizes=tuple(dict.fromkeys(map(sum, kept))),
            shapes=tuple(kept),
            n_edges=sum(len(counts) for _, counts in kept.values()),
            total=total,
            masked=MappingProxyType(missing),
            _tensors=kept,
        )

    def __getitem__(self, key: int | Shape) -> tuple[np.ndarray, np.ndarray]:
        shape = key if isinstance(key, tuple) else (key,)
        if self.roles and not isinstance(key, tuple):
            raise TypeError(
                f"These hyperedges have the roles {self.roles}, so they are kept by shape, such as "
                f"{next(iter(self.shapes), (1, 1))}, and not by size. See .shapes."
            )
        if shape not in self._tensors:
            word = "shape" if self.roles else "size"
            raise KeyError(f"There is no hyperedge of {word} {key!r}. The {word}s are {(*self,)}.")
        return self._tensors[shape]

    def __iter__(self) -> Any:
        return iter(self.shapes if self.roles else self.sizes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("CountTensors are read-only.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("CountTensors are read-only.")

    def __reduce__(self) -> tuple[Any, tuple]:
        build = functools.partial(CountTensors, roles=self.roles)
        return build, (self.nodes, self._tensors, dict(self.masked))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CountTensors):
            return NotImplemented
        if (self.nodes, self.roles, self.shapes) != (other.nodes, other.roles, other.shapes):
            return False
        return all(
            np.array_equal(ours, theirs)
            for d in self
            for ours, theirs in zip(
                (*self[d], self.masked.get(d, ())),
                (*other[d], other.masked.get(d, ())),
                strict=True,
            )
        )

    def __repr__(self) -> str:
        return f"<CountTensors: {self._summary()}>"

    def _repr_html_(self) -> str:
        rows = [(d, f"{len(self[d][1]):,}", f"{self[d][1].sum():,.15g}") for d in self]
        heads = "shape" if self.roles else "size", "hyperedges", "total count"
        return table_html(self._summary(), rows, heads)

    def _summary(self) -> str:
        text = f"{counted(len(self.nodes), 'node')}, {counted(self.n_edges, 'hyperedge')}"
        if self.sizes:
            low, high = self.sizes[0], self.sizes[-1]
            text += f" of size {low}" + (f" to {high}" if high > low else "")
            text += f", total count {self.total:,.15g}"
        if self.roles:
            text += f", roles {listed(self.roles)}"
        if self.masked:
            text += f", {sum(map(len, self.masked.values())):,} entries masked"
        return text


def checked_roles(roles: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """Distinct names."""
    if isinstance(roles, str) or not isinstance(roles, Iterable):
        raise TypeError(f'roles must be a list of names, such as ["tail", "head"], not {roles!r}.')
    return _distinct("Roles", roles.tolist() if isinstance(roles, np.ndarray) else roles)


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
    return np.split(members, np.cumsum(shape)[:-1], axis=-1)


def stacked(members: np.ndarray, shape: Shape | np.ndarray, n_nodes: int) -> np.ndarray:
    """`members` as role × `n_nodes` + node. Each row is then sorted, and has no number twice."""
    return members if len(shape) == 1 else members + n_nodes * column_roles(shape)


def masked_by_shape(counts: CountTensors) -> dict[Shape, np.ndarray]:
    """`counts.masked`, with shapes for keys whether or not there are roles."""
    return {key if counts.roles else (key,): rows for key, rows in counts.masked.items()}


def has_node_twice(members: np.ndarray) -> np.ndarray:
    """Whether each row has a node in two roles."""
    rows = np.sort(members, axis=1)
    return (rows[:, 1:] == rows[:, :-1]).any(axis=1)


def are_roles_disjoint(counts: CountTensors) -> bool:
    """Whether no hyperedge or masked entry has a node in two roles."""
    return not counts.roles or not any(has_node_twice(rows).any() for rows in _all_rows(counts))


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


def reweighted(counts: CountTensors, weighting: str) -> CountTensors:
    """The counts that `weighting` models.

    "damped" gives 1 + log(count), or the count itself below 1, and "binary" gives 1. "raw" and
    "robust" model the counts as they are.
    """
    if one_of("weighting", weighting, WEIGHTINGS) in ("raw", "robust"):
        return counts
    tensors = {}
    for shape in counts.shapes:
        members, values = counts[shape]
        tensors[shape] = members, np.ones_like(values) if weighting == "binary" else damped(values)
    return CountTensors(counts.nodes, tensors, counts.masked, roles=counts.roles)


def damped(values: np.ndarray) -> np.ndarray:
    """1 + log(value), or the value itself below 1."""
    return np.minimum(values, 1 + np.log(np.maximum(values, 1)))


def summed_by_node(tensors: Iterable[tuple[np.ndarray, np.ndarray]], n_nodes: int) -> np.ndarray:
    """Each node's sum of its hyperedges' values, from each size's (members, values)."""
    sums = np.zeros(n_nodes)
    for members, values in tensors:
        sums += np.bincount(members.ravel(), np.repeat(values, members.shape[1]), n_nodes)
    return sums


def row_keys(members: np.ndarray) -> np.ndarray:
    """A hash of each row of node positions: the sum of theirs by SplitMix64, modulo 2⁶⁴."""
    keys = (members.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    return keys.sum(axis=1)


def used_nodes(counts: CountTensors, masked: bool = True) -> np.ndarray:
    """Whether each node is in a hyperedge or, with `masked`, in a masked entry."""
    used = np.zeros(len(counts.nodes), dtype=bool)
    for members in _all_rows(counts, masked):
        used[members] = True
    return used


def renumbered(counts: CountTensors, nodes: Iterable[Hashable], new: np.ndarray) -> CountTensors:
    """The same counts on `nodes`, among which the node at position i is at `new[i]`."""
    return CountTensors(
        nodes,
        {d: (new[counts[d][0]], counts[d][1]) for d in counts.shapes},
        {d: new[members] for d, members in counts.masked.items()},
        roles=counts.roles,
    )


def canonical_order(nodes: Sequence[Any]) -> np.ndarray:
    """The positions that sort ids of any mix of kinds, whatever their hashes and given order.

    Objects that have only the default `repr` have nothing to sort by, and keep their given order.

    Examples
    --------
    >>> canonical_order(["b", (1, "x"), 10, "a", 2.5]).tolist()
    [4, 2, 3, 0, 1]
    """
    plain = set(map(type, nodes)) in ({int}, {str})
    keys = nodes if plain else [_sort_key(node) for node in nodes]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp)


def _sort_key(node: Any) -> tuple:
    if isinstance(node, str):
        return 1, node
    if isinstance(node, numbers.Real) and not isinstance(node, np.timedelta64):
        return 0, node.item() if isinstance(node, np.generic) else node
    if isinstance(node, tuple):
        return 2, [_sort_key(part) for part in node]
    if isinstance(node, frozenset):
        return 3, sorted(map(_sort_key, node))
    kind = type(node).__qualname__
    if dataclasses.is_dataclass(node):
        fields = (getattr(node, field.name) for field in dataclasses.fields(node) if field.compare)
        return 4, kind, _sort_key(tuple(fields))
    text = repr(node)
    return 5, kind, "" if " at 0x" in text else text


def _distinct(what: str, names: Iterable[Hashable]) -> tuple[Hashable, ...]:
    names = tuple(names)
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{what} must be distinct, but {repeated!r} is repeated.")
    return names


def _by_shape(given: Mapping[Any, Any], roles: Sequence[Hashable]) -> dict[Shape, Any]:
    found = {checked_shape(key, roles): value for key, value in given.items()}
    if len(found) < len(given):
        raise ValueError("A size is given twice, as a number and as a shape.")
    return found


def _all_rows(counts: CountTensors, masked: bool = True) -> list[np.ndarray]:
    return [*(counts[d][0] for d in counts.shapes), *(counts.masked.values() if masked else ())]


def _gathered(pieces: Iterable[tuple[Any, np.ndarray, np.ndarray]]) -> Tensors:
    """Tensors from (key, members, counts), in which a key may recur."""
    found: dict[Any, tuple[list, list]] = {}
    for key, members, values in pieces:
        rows, counts = found.setdefault(key, ([], []))
        rows.append(members)
        counts.append(values)
    return {key: (np.vstack(rows), np.concatenate(counts)) for key, (rows, counts) in found.items()}


def _named(shape: Shape) -> str:
    return f"size {shape[0]}" if len(shape) == 1 else f"shape {shape}"


def _tensor(
    shape: Shape, n_nodes: int, members: ArrayLike, counts: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Checked, sorted and merged read-only copies of one shape's members and counts."""
    rows = _sorted_rows(shape, n_nodes, members)
    values = np.array(counts, dtype=np.float64)
    if values.shape != (len(rows),):
        raise ValueError(
            f"{_named(shape).capitalize()} has {len(rows)} rows of members but counts of shape "
            f"{values.shape}."
        )
    bad = ~((values >= 0) & (values < np.inf))
    if bad.any():
        raise ValueError(
            f"Counts must be finite and not negative, but the hyperedge at positions "
            f"{rows[bad][0].tolist()} has {values[bad][0]}."
        )
    if not values.all():
        rows, values = rows[values > 0], values[values > 0]
    rows, values = _merged(rows, values, n_nodes)
    rows.flags.writeable = values.flags.writeable = False
    return rows, values


def _masked_rows(shape: Shape, n_nodes: int, masked: Any, observed: np.ndarray) -> np.ndarray:
    rows, _ = _tensor(shape, n_nodes, masked, np.ones(len(masked)))
    if len(rows):
        both = np.concatenate([observed, rows])
        if len(_merged(both, np.ones(len(both)), n_nodes)[1]) < len(both):
            raise ValueError(f"A node set of {_named(shape)} is both masked and observed.")
    return rows


def _sorted_rows(shape: Shape, n_nodes: int, members: ArrayLike) -> np.ndarray:
    given, size = np.asarray(members), sum(shape)
    if given.size == 0:
        return np.empty((0, size), dtype=np.int32)
    if given.ndim != 2 or given.shape[1] != size or given.dtype.kind not in "iu":
        raise ValueError(
            f"The members of {_named(shape)} must be an n×{size} array of whole numbers, "
            f"not {given.dtype} of shape {given.shape}."
        )
    if given.min() < 0 or given.max() >= n_nodes:
        raise ValueError(
            f"Members are positions from 0 to {n_nodes - 1}, "
            f"but those of {_named(shape)} run from {given.min()} to {given.max()}."
        )
    rows = np.array(given, dtype=np.int32, order="C")
    for block in blocks(rows, shape):
        if not (block[:, 1:] > block[:, :-1]).all():
            block.sort(axis=1)
            twice = block[:, 1:] == block[:, :-1]
            if twice.any():
                row = rows[twice.any(axis=1)][0].tolist()
                where = " in one role" if len(shape) > 1 else ""
                raise ValueError(f"The hyperedge at positions {row} holds a node twice{where}.")
    return rows


def _merged(rows: np.ndarray, values: np.ndarray, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows in lexicographic order, with the values of repeats added up.

    As many columns as fit are packed into one integer key, behind the rank that the earlier
    columns gave. Most rows differ early, so one or two sorts of integers usually settle it.
    """
    bits, row_bits = max(n_nodes - 1, 1).bit_length(), len(rows).bit_length()
    keys = np.zeros(len(rows), dtype=np.int64)
    column = 0
    while True:
        stop = min(column + (63 - row_bits) // bits, rows.shape[1])
        for members in rows[:, column:stop].T:
            keys <<= bits
            keys |= members
        if (keys[1:] < keys[:-1]).any():
            if column:
                # Only ties are still out of order, and a merge sort is quick on such runs.
                order = np.argsort(keys, kind="stable")
                keys = keys[order]
            else:
                # Sorting keys that carry their row's number is several times faster than argsort.
                keys <<= row_bits
                keys |= np.arange(len(rows))
                keys.sort()
                order = keys & ((1 << row_bits) - 1)
                keys >>= row_bits
            rows, values = rows.take(order, axis=0), values[order]
        is_new = np.concatenate([[True], keys[1:] != keys[:-1]])
        if is_new.all():
            return rows, values
        if stop == rows.shape[1]:
            starts = np.flatnonzero(is_new)
            with np.errstate(over="ignore"):
                return rows.take(starts, axis=0), np.add.reduceat(values, starts)
        keys, column = np.cumsum(is_new, dtype=np.int64), stop
