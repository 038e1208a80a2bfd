"""HyperNetX hypergraphs, in and out. Its tables are read and written whole, never row by row."""

import itertools
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..counts import DIRECTIONS, CountTensors, column_roles
from ..support.notices import counted, warn
from .bulk import object_array, output_edges
from .columns import listed
from .edge_list import (
    EdgeList,
    attribute_weights,
    first_present,
    is_missing,
    numbered,
    warn_of_other_weights,
)
from .roles import ROLE_COLUMN, names_direction, numbered_roles

_MISC = "misc_properties"


def read_hypernetx(
    H: Any, weight: Hashable, role_column: Hashable = None, with_roles: bool = True
) -> EdgeList:
    """The edges of `H`, weighted by a property of its edges (not of its incidences)."""
    incidences = H.incidences.incidence_store.data
    edge_ids, node_ids = incidences["edges"].tolist(), incidences["nodes"].tolist()
    (edges, edge_of), (nodes, node_of) = numbered(edge_ids), numbered(node_ids)

    def attribute(names: Sequence[Hashable]) -> list[Any]:
        known = stored_property(H.edges, edges, first_present(names, property_names(H.edges)))
        return [known.get(edge) for edge in edges]

    found = EdgeList(
        nodes, edges, edge_of, node_of, _weights(H, edges, weight), attribute=attribute
    )
    names = property_names(H.incidences) if with_roles else []
    if role_column is not None and role_column not in names:
        raise ValueError(
            f"role_column is {role_column!r}, but the incidences have no such property. They have "
            f"{listed(names)}."
        )
    own = (name for name in (ROLE_COLUMN, "direction") if name in names)
    if (name := next(own, None) if role_column is None else role_column) is None:
        return found
    cells = list(zip(edge_ids, node_ids, strict=True))
    given = list(map(stored_property(H.incidences, cells, name).get, cells))
    if role_column is None and name == "direction" and not names_direction(given):
        warn(
            "The cell property 'direction' was left out, as it is not 'tail' or 'head'. To fit its "
            "values as roles, pass to_counts(H, role_column='direction')."
        )
        return found
    roles, role_of = numbered_roles(given, edge_ids.__getitem__, name)
    return found._replace(roles=roles, role_of=role_of)


def _weights(H: Any, edges: list[Hashable], weight: Hashable) -> list[Any] | None:
    if weight is None:
        return None
    known = stored_property(H.edges, edges, weight)
    attributes = [{weight: known[edge]} if edge in known else {} for edge in edges]
    if weight == "weight" and all(value == 1 for value in known.values()):  # HyperNetX's default
        warn_of_other_weights(name for name in property_names(H.edges) if name != "weight")
    cells = H.incidences.property_store.properties
    if weight == "weight" and any(
        value != 1 and value != known.get(edge)
        for (edge, _), value in cells["weight"][cells["weight"] != 1].items()
    ):
        warn(
            "The cell weights of the incidences were left out, as a weight belongs to a whole "
            "edge. If each edge's cells share one, pass H.dataframe; otherwise give the edges a "
            "weight property, or pass weight=None."
        )
    return attribute_weights(attributes, weight)


def hypernetx_nodes(H: Any) -> list[Hashable]:
    """The ids of `H.nodes`, in order, as Python rather than NumPy scalars."""
    nodes = dict.fromkeys(H.incidences.incidence_store.data["nodes"].tolist())
    return [node for node in nodes if not is_missing(node)]


def property_names(view: Any) -> list[Hashable]:
    """The names of the properties of a view of nodes, edges or incidences."""
    table = view.property_store.properties
    return list(dict.fromkeys(itertools.chain(table.columns.drop(_MISC), *table[_MISC])))


def stored_property(view: Any, ids: Sequence[Hashable], name: Hashable) -> dict[Hashable, Any]:
    """The property `name` of those `ids` of a view that have it."""
    table = view.property_store.properties
    stored = table.index.tolist()
    found = {i: misc[name] for i, misc in zip(stored, table[_MISC], strict=True) if name in misc}
    if name in table.columns:
        # An empty cell is an absent property, except in the weights, which HyperNetX fills.
        filled = table[name].notna() | (name == "weight")
        cells = zip(stored, table[name].tolist(), filled, strict=True)
        found.update((i, value) for i, value, is_filled in cells if is_filled)
    default = view.property_store.default_properties.get(name)
    return {i: found.get(i, default) for i in ids if i in found or default is not None}


def write_node_properties(
    H: Any, attributes: Mapping[str, Mapping[Hashable, Any]], removed: Collection[str] = ()
) -> None:
    """Set one column of node properties for each attribute, in place of those `removed`."""
    store = H.nodes.property_store
    old, defaults = store.properties, store.default_properties
    stored = old.index.tolist()
    ids: list[Any] = list(dict.fromkeys([*stored, *hypernetx_nodes(H)]))
    n_new = len(ids) - len(stored)
    if all(type(i) is tuple for i in ids) and len(set(map(len, ids))) == 1:
        # HyperNetX looks a node up with `.loc`, which finds a tuple only in a MultiIndex.
        index = pd.MultiIndex.from_tuples(ids)
    else:
        index = pd.Index(object_array(ids), name=old.index.name, tupleize_cols=False)

    columns = {
        name: old[name].tolist() + [defaults.get(name)] * n_new if n_new else old[name].array
        for name in old.columns.drop(_MISC)
        if name not in removed
    }
    for name, values in attributes.items():
        merged = values if name in removed else {**stored_property(H.nodes, ids, name), **values}
        cells = [merged.get(i) for i in ids]
        columns[name] = pd.Series(object_array(cells), index=index, dtype=object)
    replaced = {*attributes, *removed}
    misc = [{k: v for k, v in cell.items() if k not in replaced} for cell in old[_MISC]]
    columns[_MISC] = misc + [{} for _ in range(n_new)]

    new = type(store)(pd.DataFrame(columns, index=index), default_weight=H.nodes.default_weight)
    new.set_defaults(
        {
            name: value
            for name, value in defaults.items()
            if value is not None and name not in removed
        }
    )
    if store is H.edges.property_store:
        # One table of `properties=` serves both, and an edge may have the id of a node.
        H.nodes._property_store = new
        return
    # The store can only grow a row at a time, at a cost that rises with its length. Taking over
    # the state of a finished one is quick, and an interrupt cannot split it.
    vars(store).update(vars(new))


def hypernetx_of(counts: CountTensors, multiedges: bool, places: Any = None) -> Any:
    """The HyperNetX hypergraph of `counts`. `places` gives each node another place in `H.nodes`."""
    hnx = import_hypernetx()
    by_shape = output_edges(counts, multiedges)
    weights = [weight for _, values in by_shape for weight in values]
    node_of = np.concatenate([np.empty(0, np.int32), *(rows.ravel() for rows, _ in by_shape)])
    sizes = [rows.shape[1] for rows, values in by_shape for _ in values]
    edge_of = np.repeat(np.arange(len(weights)), sizes)
    ids = pd.Series(object_array(counts.nodes), dtype=object)
    unlisted = ids[np.bincount(node_of, minlength=len(ids)) == 0]
    # HyperNetX lists nodes by first appearance, so this keeps them in the order of the counts.
    order = np.argsort(node_of if places is None else places[node_of], kind="stable")
    cells = pd.DataFrame({"edges": edge_of[order], "nodes": ids.iloc[node_of[order]]})
    if counts.roles and len(cells):
        for edge, node in cells[cells.duplicated()].head(1).itertuples(index=False):
            raise ValueError(
                f"Node {node!r} has two roles in edge {edge}, and HyperNetX holds a node once in "
                "an edge. Use XGI."
            )
        role_of = [
            np.tile(column_roles(shape), len(rows))
            for shape, (rows, _) in zip(counts.shapes, by_shape, strict=True)
        ]
        name = "direction" if counts.roles == DIRECTIONS else ROLE_COLUMN
        cells[name] = object_array(counts.roles)[np.concatenate(role_of)[order]]
    try:
        H = hnx.Hypergraph(
            cells,
            edge_properties=pd.DataFrame({"uid": range(len(weights)), "weight": weights}),
            node_properties=pd.DataFrame({"uid": unlisted}) if len(unlisted) else None,
        )
    except TypeError as error:
        raise TypeError(
            f"HyperNetX cannot hold this mix of node ids, since it sorts them ({error}). Use XGI, "
            "or give the nodes ids of one kind."
        ) from None
    if len(unlisted):
        warn(
            f"HyperNetX lists only nodes that are in an edge, so H.nodes lacks "
            f"{counted(len(unlisted), 'node')}, which H.nodes.property_store holds."
        )
    return H


def import_hypernetx() -> Any:
    """The `hypernetx` module, or an ImportError that says what to install."""
    try:
        import hypernetx
    except Exception as error:  # Beside the wrong pandas or NumPy, it fails in any way.
        if isinstance(error, ModuleNotFoundError) and error.name == "hypernetx":
            raise ImportError(
                'HyperNetX output needs the extra "xgi-omnihype[hypernetx]": pip install hypernetx'
            ) from error
        raise ImportError(
            f"HyperNetX is installed, but cannot be imported beside pandas {pd.__version__}: "
            f"{type(error).__name__}: {error}. Releases before 2.4.3 do not declare all that they "
            'need: pip install "hypernetx>=2.4.3"'
        ) from error
    return hypernetx
