"""A model's classes as a partition: its sets, its score, and coarser ones."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..adapters import to_counts
from ..adapters.partitions import Labels, class_mapping
from ..counts import used_nodes
from ..inference.partitions.incidences import new_incidences
from ..inference.partitions.score import Scorer
from ..model import Model, counts_for, require_model
from ..support.arguments import whole_number
from .coarsening import coarsened


def partition(model: Model) -> list[set[Hashable]]:
    """The nodes of each class, in the form of a partition in NetworkX and HyperNetX.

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
    """The nats that a partition saves, against one class, in describing the hyperedges.

    It is the score by which `fit` chooses. It rewards any way in which classes mix or keep apart,
    and weights that depend on the classes, in any unit. The description length of the labels is
    paid for, so labels that explain nothing score below 0.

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
    counts, class_of = to_counts(H, weight, max_size), class_mapping(labels, "labels")
    if not counts.n_edges:
        raise ValueError("There is no hyperedge of size 2 or more, so there is nothing to score.")
    numbers: dict[Hashable, int] = {}
    found = np.zeros(len(counts.nodes), dtype=np.int32)
    for row in np.flatnonzero(used_nodes(counts, masked=False)):
        if (node := counts.nodes[row]) not in class_of:
            raise ValueError(f"The node {node!r} is in a hyperedge, but labels gives it no class.")
        found[row] = numbers.setdefault(class_of[node], len(numbers))
    data = new_incidences((shape, *counts[shape]) for shape in counts.shapes)
    return float(Scorer(data, assortative=False).exact(found[data.rows]).score)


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
