"""`CountTensors`, and the same counts reweighted or renumbered."""

import functools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arguments import one_of
from ..support.markup import table_html
from ..support.notices import counted
from .ids import distinct
from .rows import checked_masks, checked_tensor
from .shapes import Shape, checked_roles, checked_shape, in_order, listed

WEIGHTINGS = ("robust", "raw", "damped", "binary")

#: Members and counts by size or shape, without the checks and the node ids of `CountTensors`.
Tensors = dict[Any, tuple[np.ndarray, np.ndarray]]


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
        nodes, roles = distinct("Node ids", nodes), checked_roles(roles)
        given, hidden = _by_shape(tensors, roles), _by_shape(masked or {}, roles)
        kept, missing = {}, {}
        for shape in in_order({*given, *hidden}):
            members, counts = checked_tensor(shape, len(nodes), *given.get(shape, ((), ())))
            rows = (
                checked_masks(shape, len(nodes), hidden[shape], members) if shape in hidden else ()
            )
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


def masked_by_shape(counts: CountTensors) -> dict[Shape, np.ndarray]:
    """`counts.masked`, with shapes for keys whether or not there are roles."""
    return {key if counts.roles else (key,): rows for key, rows in counts.masked.items()}


def all_rows(counts: CountTensors, masked: bool = True) -> list[np.ndarray]:
    """Each shape's members and, with `masked`, its masked entries."""
    return [*(counts[d][0] for d in counts.shapes), *(counts.masked.values() if masked else ())]


def used_nodes(counts: CountTensors, masked: bool = True) -> np.ndarray:
    """Whether each node is in a hyperedge or, with `masked`, in a masked entry."""
    used = np.zeros(len(counts.nodes), dtype=bool)
    for members in all_rows(counts, masked):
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


def _by_shape(given: Mapping[Any, Any], roles: Sequence[Hashable]) -> dict[Shape, Any]:
    found = {checked_shape(key, roles): value for key, value in given.items()}
    if len(found) < len(given):
        raise ValueError("A size is given twice, as a number and as a shape.")
    return found
