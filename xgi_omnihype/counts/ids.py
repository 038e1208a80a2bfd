"""Node ids and other names: distinct, and in an order that no hash changes."""

import dataclasses
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np


def distinct(what: str, names: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """`names` as a tuple, if none is repeated."""
    names = tuple(names)
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{what} must be distinct, but {repeated!r} is repeated.")
    return names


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
