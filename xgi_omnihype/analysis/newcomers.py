"""Place new nodes without a refit."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..adapters import holds_attributes, node_attribute, to_counts
from ..adapters.node_tables import attribute_table
from ..counts import (
    DIRECTIONS,
    CountTensors,
    in_roles,
    renumbered,
    reweighted,
    spread_types,
    used_nodes,
    with_roles,
)
from ..kernels.compiler import Bools, Ints
from ..model import Model, require_model
from ..support.notices import counted, warn
from ..support.parallel import single_blas_thread
from .folding import attribute_evidence, folded


def fold_in(model: Model, H: Any, *, attributes: pd.DataFrame | None = None) -> Model:
    """A model that also has the new nodes of `H`, placed by their hyperedges and attributes.

    The other nodes keep their memberships and labels, and their hyperedges keep their rates. Only
    hyperedges with a new node are weighed. A node that was labelled −1 counts as new.

    Parameters
    ----------
    model : Model
    H : hypergraph
        The whole hypergraph, or just the new hyperedges. It is read as the fit read its own, and is
        not annotated: see `annotate`.
    attributes : pandas.DataFrame, optional
        For a model fitted with attributes: the same columns, with rows for the new nodes. By
        default they are taken from the nodes of `H`.

    Returns
    -------
    Model
        Its new nodes come last.

    Raises
    ------
    ValueError
        If `H` and the model share no node, and no attribute can place one.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.fit(oh.planted_hypergraph(60, 3, seed=0), seed=0)
    >>> friends = list(oh.partition(model)[2])[:3]
    >>> int(oh.fold_in(model, [["new", *friends]]).labels["new"])
    2
    """
    require_model(model)
    directed = (model.roles == DIRECTIONS and isinstance(H, list | tuple | dict)) or None
    counts = to_counts(H, model.weight, model.max_size, directed=directed)
    counts = in_roles(reweighted(counts, model.weighting), () if model.is_plain else model.roles)
    row = {node: i for i, node in enumerate(model.nodes)}
    new = [node for node in counts.nodes if node not in row]
    row.update(zip(new, range(len(row), len(row) + len(new)), strict=True))
    rows = np.array([row[node] for node in counts.nodes], dtype=np.int32)
    is_new = ~np.pad(model.observed, (0, len(new)))
    touched = _chosen(counts, lambda members: is_new[rows[members]].sum(axis=1) > 0)
    touched = renumbered(touched, row, rows)

    evidence = np.zeros((len(row), model.n_classes))
    if model.evidence is not None:
        evidence[: len(model.nodes)] = model.evidence
    is_open = np.append(model.labels.to_numpy() < 0, np.ones(len(new), dtype=bool))
    with single_blas_thread():
        wanted = [node for node in counts.nodes if is_open[row[node]]]
        if (source := _source(model, H, attributes, wanted)) is not None:
            table, places = attribute_table(H, list(row), source, others=True)
            kept = np.flatnonzero((places >= 0) & is_open[places])
            _require_columns(model, table)
            if len(kept):
                evidence[places[kept]] = attribute_evidence(model, table.iloc[kept])
        if new and len(new) == len(counts.nodes) and not evidence[is_open].any():
            raise ValueError(
                f"H shares no node with the model, so nothing places its nodes: they have ids like "
                f"{new[0]!r}, and the model's are like {model.nodes[0]!r}."
            )
        return folded(model, _with_types(model, touched) if model.typed else touched, evidence)


def _with_types(model: Model, counts: CountTensors) -> CountTensors:
    """The hyperedges with types for roles. A new node has the type that its hyperedges lack."""
    types, n_types = np.full(len(counts.nodes), -1), len(model.roles)
    types[: len(model.nodes)] = np.where(model.observed, model.activity.argmax(axis=1), -1)
    if n_types in counts.sizes:
        types = spread_types(counts[n_types][0], types)
    if n_left := int((used_nodes(counts) & (types < 0)).sum()):
        warn(
            f"The model's hyperedges have one node of each of {n_types} types, and H does not show "
            f"the type of {counted(n_left, 'new node')}. Their hyperedges were left out."
        )
    return with_roles(_chosen(counts, lambda rows: types[rows].min(1) >= 0), types, model.roles)


def _chosen(counts: CountTensors, is_kept: Callable[[Ints], Bools]) -> CountTensors:
    """The hyperedges whose members pass this test."""
    kept = {shape: is_kept(counts[shape][0]) for shape in counts.shapes}
    tensors = {s: (counts[s][0][at], counts[s][1][at]) for s, at in kept.items() if at.any()}
    return CountTensors(counts.nodes, tensors, roles=counts.roles)


def _source(model: Model, H: Any, attributes: Any, wanted: list[Any]) -> pd.DataFrame | None:
    """The table that was given, or else the model's attributes as the `wanted` nodes have them."""
    if attributes is not None:
        if not model.terms:
            raise ValueError("The model was fitted without attributes, so it cannot weigh them.")
        return attributes
    if not model.terms or not wanted:
        return None
    names = dict.fromkeys(name for term in model.terms for name in term.columns)
    stored = {
        name: node_attribute(H, name) if holds_attributes(H) and isinstance(name, str) else {}
        for name in names
    }
    if not any(stored.values()):
        warn(
            "The model was fitted with attributes that the nodes of H do not have, so new nodes "
            "are placed by their hyperedges alone. Pass attributes=, a DataFrame, to use them."
        )
        return None
    columns = {name: [found.get(node) for node in wanted] for name, found in stored.items()}
    return pd.DataFrame(columns, pd.Index(wanted, dtype=object, tupleize_cols=False), dtype=object)


def _require_columns(model: Model, table: pd.DataFrame) -> None:
    for term in model.terms:
        for name in term.columns:
            if name not in table.columns:
                raise ValueError(f"attributes lacks the column {name!r}, which the fit had.")
