"""A model's classes as a partition: its sets, its score, and coarser ones."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..adapters import to_counts
from ..counts import used_nodes
from ..inference.partitions.hypergraph import hypergraph_of
from ..inference.partitions.score import best_description
from ..model import Model, counts_for, require_model
from ..support.arguments import whole_number
from .coarsening import coarsened

Labels: TypeAlias = Mapping[Hashable, Hashable] | pd.Series | Iterable[Iterable[Hashable]]


def partition(model: Model) -> list[set[Hashable]]:
    """The nodes of each class, as NetworkX's and HyperNetX's functions take a partition.

    Parameters
    ----------
    model : Model

    Returns
    -------
    list of set
        Set c holds the nodes labelled c. A node labelled −1 is in none.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> [len(nodes) for nodes in oh.partition(oh.planted_model(30, 3, seed=0))]
    [10, 10, 10]
    """
    require_model(model)
    sets: list[set[Hashable]] = [set() for _ in range(model.n_classes)]
    for node, label in zip(model.nodes, model.labels.tolist(), strict=True):
        if label >= 0:
            sets[label].add(node)
    return sets


def partition_score(
    H: Any, labels: Labels, *, weight: Hashable = "weight", max_size: int | None = None
) -> float:
    """The nats that a partition saves, against one class, in describing the distinct hyperedges.

    It is the score by which `fit` chooses, and it rewards any way in which classes mix or keep
    apart. Naming each node's class is paid for, so labels that explain nothing score below 0.

    Parameters
    ----------
    H : hypergraph
    labels : mapping, pandas.Series or list of node sets
        A class for each node that is in a hyperedge. Other nodes do not count.
    weight, max_size
        As in `fit`.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If a node in a hyperedge has no class, or two.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 3, seed=0)
    >>> oh.partition_score(H, H.nodes.attrs("planted_class").asdict()) > 0
    True
    >>> oh.partition_score(H, [H.nodes])
    0.0
    """
    counts, class_of = to_counts(H, weight, max_size), _as_mapping(labels)
    if not counts.n_edges:
        raise ValueError("There is no hyperedge of size 2 or more, so there is nothing to score.")
    numbers: dict[Hashable, int] = {}
    found = np.zeros(len(counts.nodes), dtype=np.int32)
    for row in np.flatnonzero(used_nodes(counts, masked=False)):
        label = class_of.get(node := counts.nodes[row])
        if pd.api.types.is_scalar(label) and pd.isna(label):
            raise ValueError(f"The node {node!r} is in a hyperedge, but labels gives it no class.")
        if not isinstance(label, Hashable):
            raise TypeError(f"labels must map each node to one class, but {node!r} has {label!r}.")
        found[row] = numbers.setdefault(label, len(numbers))
    graph = hypergraph_of(counts)
    return best_description(graph, found[graph.rows], assortative=False).score


def coarsen(model: Model, H: Any, n_classes: int) -> Model:
    """A model with fewer classes, each made of whole classes of this one.

    The merges are those that lose least of `partition_score`, one after another, so the results
    for several `n_classes` are nested. Activities, communities and rates are then fitted anew.

    Parameters
    ----------
    model : Model
    H : hypergraph
        The one that `model` was fitted to. It is not annotated.
    n_classes : int
        From 1 to the model's own number.

    Returns
    -------
    Model

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(80, 4, seed=0)
    >>> [len(nodes) for nodes in oh.partition(oh.coarsen(oh.fit(H, seed=0), H, 2))]
    [40, 40]
    """
    require_model(model)
    if (n_classes := whole_number("n_classes", n_classes, 1)) > model.n_classes:
        raise ValueError(
            f"The model has {model.n_classes} classes, and merging cannot give {n_classes}. For "
            f"more, use fit(H, n_classes={n_classes})."
        )
    counts = counts_for(model, H, plain=True)
    if not counts.n_edges:
        raise ValueError("H has no hyperedge of size 2 or more. Pass the one that was fitted.")
    for row in np.flatnonzero(used_nodes(counts, masked=False) & (model.labels.to_numpy() < 0))[:1]:
        raise ValueError(
            f"The node {model.nodes[row]!r} is in a hyperedge, but has no class in the model. Pass "
            "the hypergraph that was fitted."
        )
    return model if n_classes == model.n_classes else coarsened(model, counts, n_classes)


def _as_mapping(labels: Any) -> Mapping[Hashable, Any]:
    if isinstance(labels, Mapping):
        return labels
    if isinstance(labels, pd.Series):
        pairs = list(labels.items())
    else:
        sets = list(labels) if isinstance(labels, Iterable) else [labels]
        if any(isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable) for nodes in sets):
            raise TypeError(
                "labels must be a mapping or a Series from node to class, or a list of node sets. "
                "For a list of classes, pass dict(zip(nodes, classes))."
            )
        pairs = [(node, c) for c, nodes in enumerate(sets) for node in nodes]
    class_of: dict[Hashable, Any] = {}
    for node, label in pairs:
        if node in class_of and class_of[node] != label:
            raise ValueError(f"labels puts the node {node!r} in two classes.")
        class_of[node] = label
    return class_of
