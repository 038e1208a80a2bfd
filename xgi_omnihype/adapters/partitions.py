"""A user's partition, in any of its forms, as a mapping from node to class."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import pandas as pd

Labels: TypeAlias = Mapping[Hashable, Hashable] | pd.Series | Iterable[Iterable[Hashable]]


def class_mapping(labels: Any, name: str) -> dict[Hashable, Hashable]:
    """The nodes that have a class. In a list of node sets, a class is its set's position.

    Errors speak of the argument `name`.
    """
    if isinstance(labels, Mapping | pd.Series):
        pairs = list(labels.items())
    else:
        sets = list(labels) if isinstance(labels, Iterable) else [labels]
        if any(isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable) for nodes in sets):
            raise TypeError(
                f"{name} must be a mapping or a Series from node to class, or a list of node sets. "
                "For a list of classes, pass dict(zip(nodes, classes))."
            )
        pairs = [(node, c) for c, nodes in enumerate(sets) for node in nodes]
    class_of: dict[Hashable, Hashable] = {}
    for node, label in pairs:
        if pd.api.types.is_scalar(label) and pd.isna(label):
            continue
        if not isinstance(label, Hashable):
            raise TypeError(f"{name} must map each node to one class, but {node!r} has {label!r}.")
        if class_of.setdefault(node, label) != label:
            raise ValueError(f"{name} puts the node {node!r} in two classes.")
    return class_of
