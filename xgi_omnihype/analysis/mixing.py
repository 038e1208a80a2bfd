"""Which classes meet: the mixing matrix, counted or expected, and its graph."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from ..counts import DIRECTIONS, listed
from ..kernels.compiler import Bools, Floats
from ..model import Model, counts_for, rates_of, read_for, require_model
from ..support.arguments import whole_number
from .counted import Mixing, by_degrees, counted_mixing, role_degrees
from .expected import expected_pairs
from .names import class_index


def class_mixing(
    model: Model,
    H: Any = None,
    lift: bool = False,
    *,
    size: int | None = None,
    roles: tuple[Hashable, Hashable] | None = None,
) -> pd.DataFrame:
    """How often two classes meet in a hyperedge: counted from `H`, or expected by the model.

    Entry (a, b) counts ordered pairs of members of one hyperedge, the first of class a and the
    second of class b. A hyperedge of size d adds d(d − 1) times its count, and a pair within a
    class counts twice. With direction, the first is in the tail and the second in the head.

    Parameters
    ----------
    model : Model
    H : hypergraph, optional
        Count the pairs in it, by `model.labels`; a node labelled −1 is in none. It is read as the
        fit read its own input. Without it, the pairs are those that the model expects, by the
        latent class that each member acts as, which need not be its label.
    lift : bool, default False
        Divide by what degrees alone give: row sum × column sum / total, as in modularity. Above 1,
        two classes meet more than their activity explains. With roles or node types, that is
        worked out for each pair of roles and added up. It is NaN where the degrees allow no pair.
    size : int, optional
        Use this hyperedge size alone.
    roles : pair of roles, optional
        Pair the members in the first role (rows) with those in the second. By default that is
        tail and head; under other roles, every member is paired with every other.

    Returns
    -------
    pandas.DataFrame
        C×C, and symmetric unless it pairs two different roles.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> oh.class_mixing(model).round(6).to_numpy().tolist()
    [[2.0, 8.0], [8.0, 4.0]]
    >>> oh.class_mixing(model, [["a", "b"], ["c", "d"], ["a", "b", "c"]]).to_numpy().tolist()
    [[4.0, 2.0], [2.0, 2.0]]
    """
    require_model(model)
    if not isinstance(lift, bool | np.bool_):
        raise TypeError(f"lift must be True or False, not {lift!r}.")
    between = paired_roles(model, roles)
    if H is not None:
        mixing = _counted(model, H, size, between)
    elif lift:
        mixing = _expected(model, size_rows(model, size), between)
    else:
        return class_table(model, expected_pairs(model, size_rows(model, size), between))
    return class_table(model, mixing.lift if lift else mixing.pairs)


def class_graph(
    model: Model, H: Any = None, *, roles: tuple[Hashable, Hashable] | None = None
) -> nx.Graph:
    """The graph of classes, for NetworkX: counted from `H`, or the model's latent one.

    Parameters
    ----------
    model : Model
    H, roles : optional
        As in `class_mixing`.

    Returns
    -------
    networkx.Graph
        A node for each class, with ``n_nodes`` (the nodes whose main class it is) and
        ``incidences`` (the places in hyperedges that it takes). An edge's ``weight`` is the number
        of pairs of members of the two classes; a self-loop holds the pairs within a class. Weighted
        degrees are the row sums of `class_mixing`. With direction it is a ``DiGraph``, from tail
        to head.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 2, 8]], variant="omni")
    >>> [(a, b, round(weight)) for a, b, weight in oh.class_graph(model).edges(data="weight")]
    [(0, 0, 1), (0, 1, 8), (1, 1, 2)]
    """
    require_model(model)
    labels, classes = model.labels.to_numpy(), class_index(model).tolist()
    if H is None:
        incidences = rates_of(model).incidences.sum(axis=0)
    else:
        H = read_for(model, H)
        degrees = role_degrees(counts_for(model, H)).sum(axis=1)
        incidences = np.bincount(labels + 1, degrees, model.n_classes + 1)[1:]
    weights, between = class_mixing(model, H, roles=roles).to_numpy(), paired_roles(model, roles)
    graph = nx.Graph() if (between == between.T).all() else nx.DiGraph()
    if not graph.is_directed():
        weights = np.triu(weights) - np.diag(weights.diagonal() / 2)
    for c, name in enumerate(classes):
        graph.add_node(name, n_nodes=int((labels == c).sum()), incidences=float(incidences[c]))
    for a, b in np.argwhere(weights).tolist():
        graph.add_edge(classes[a], classes[b], weight=float(weights[a, b]))
    return graph


def paired_roles(model: Model, roles: Any = None) -> Bools:
    """R×R: whether the mixing matrix pairs the members in one role with those in another."""
    n_roles = len(model.roles) or 1
    if roles is None and model.roles != DIRECTIONS:
        return np.ones((n_roles, n_roles), dtype=bool)
    if not model.roles:
        raise ValueError("This model has no roles, so leave roles out.")
    roles = DIRECTIONS if roles is None else roles
    if not isinstance(roles, tuple | list) or [r in model.roles for r in roles] != [True, True]:
        raise ValueError(f"roles must be a pair out of {listed(model.roles)}, not {roles!r}.")
    between = np.zeros((n_roles, n_roles), dtype=bool)
    between[model.roles.index(roles[0]), model.roles.index(roles[1])] = True
    return between


def size_rows(model: Model, size: int | None) -> Bools:
    """Which of the model's shapes have this size in all."""
    if size is None:
        return np.ones(len(model.shapes), dtype=bool)
    if whole_number("size", size, 2) not in model.sizes:
        raise ValueError(f"size must be one of the model's sizes {model.sizes}, not {size}.")
    return np.sum(model.shapes, axis=1) == size


def class_table(model: Model, matrix: Floats) -> pd.DataFrame:
    """A C×C matrix with its classes' labels."""
    return pd.DataFrame(matrix, index=class_index(model), columns=class_index(model))


def _counted(model: Model, H: Any, size: int | None, between: Bools) -> Mixing:
    counts = counts_for(model, H)
    if size is not None and whole_number("size", size, 2) not in counts.sizes:
        raise ValueError(f"size must be one of the sizes in H, {counts.sizes}, not {size}.")
    shapes = [shape for shape in counts.shapes if size in (None, sum(shape))]
    return counted_mixing(counts, model.labels.to_numpy(), model.n_classes, between, shapes)


def _expected(model: Model, rows: Bools, between: Bools) -> Mixing:
    cells = np.arange(between.size).reshape(between.shape)
    parts = np.array([expected_pairs(model, rows, cells == cell) for cell in cells[between]])
    return Mixing(parts.sum(axis=0), by_degrees(parts.sum(axis=2), parts.sum(axis=1)))
