"""DataFrames: (edge, node) rows, a hyperedge in each row, or a column of lists."""

import itertools
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..counts import DIRECTIONS
from ..support.notices import warn
from .columns import (
    column_position,
    column_role,
    folded,
    is_several,
    listed,
    lookalikes,
    node_positions,
)
from .containers import members_of
from .edge_list import EdgeList, attribute_weights, checked_weights, is_missing, numbered
from .lists import PLAIN_INTEGER, members_in
from .roles import ROLE_COLUMN, names_direction, numbered_roles

_LISTS = (list, set, np.ndarray)
_MATRIX_ADVICE = (
    "xgi.from_incidence_matrix(table.to_numpy(), nodelabels=list(table.index), "
    "edgelabels=list(table.columns)), with the names as its index, and with table = table.T first "
    "if each row is a hyperedge; or scipy.sparse.csr_array(table), where signs are directions"
)


class Columns(NamedTuple):
    """What the user has said of a table's columns."""

    edge: Any = None
    node: Any = None
    role: Any = None
    directed: bool | None = None
    attributes: Sequence[Hashable] = ()  # those that will be asked for, and so hold no ids


def read_frame(frame: pd.DataFrame, weight: Hashable, given: Columns) -> EdgeList:
    """The edges of a table. Without a column of edges, one of nodes makes each row a hyperedge."""
    headers, node_column = list(frame.columns), given.node
    if given.role is None and ROLE_COLUMN in headers:
        given = given._replace(role=ROLE_COLUMN)
    edge, role = (
        None if column is None else column_position(headers, column, name)
        for column, name in ((given.edge, "edge_column"), (given.role, "role_column"))
    )
    sides = _sides(headers, node_column) if given.directed and role is None else None
    if sides:
        columns = [i for side in sides for i in node_positions(headers, side)]
    elif node_column is None:
        asked = {folded(str(name)) for name in given.attributes}
        taken = {role, *(i for i, header in enumerate(headers) if folded(str(header)) in asked)}
        edge, node = _id_columns(frame, weight, edge, taken)
        columns = [node]
    else:
        columns = node_positions(headers, node_column)
        if edge is None and not is_several(node_column, headers):
            named = [i for i, header in enumerate(headers) if column_role(header) == "edge"]
            edge = next((i for i in named if i not in columns), None)
    if edge in columns:
        raise ValueError(f"The column {headers[edge]!r} cannot hold both the edges and the nodes.")
    if role is not None and role in (edge, *columns):
        raise ValueError(f"The column {headers[role]!r} cannot hold both the roles and ids.")

    ids = frame.index.tolist() if edge is None else frame.iloc[:, edge].tolist()
    lists = None
    try:
        edges, row_edge = (ids, np.arange(len(ids))) if edge is None else numbered(ids)
        if sides:
            lists = _arcs(frame, sides, row_edge, ids)
        elif node_column is not None:
            lists = _lists(frame, node_column, row_edge, ids)
        needed = [i for i in (edge, None if lists else columns[0]) if i is not None]
        for row in frame.index[frame.iloc[:, needed].isna().any(axis=1).to_numpy()][:1].tolist():
            raise ValueError(f"Row {row!r} of the table lacks its edge or its node.")
        cells = list(itertools.chain(*lists)) if lists else frame.iloc[:, columns[0]].tolist()
        nodes, node_of = numbered(cells)
    except TypeError as error:
        raise TypeError(
            f"Each row of the table must hold one edge id and one node id ({error}). For a column "
            f"of node lists, pass to_counts(table, node_column=…), with one of {listed(headers)}."
        ) from None
    if edge is not None and (doubt := lookalikes(edges, "edge")):
        warn(doubt)
    if not lists and "" in (*nodes, *edges):
        warn("An empty text was read as an id. If it marks a gap, pass the table without its rows.")
    if node_column is None and len(edges) == len(frame) > 1:
        warn(
            "No edge has a second row. If the cells list nodes, pass to_counts(table, "
            f"node_column={listed([headers[columns[0]]])})."
        )
    used = {edge, role, *columns}
    weights = _weights(frame, weight, edges, row_edge, used)

    # With sides, each row has given two lists: its tail, and then its head.
    list_of = np.repeat(np.arange(len(lists)), list(map(len, lists))) if lists else None
    row_of = slice(None) if list_of is None else list_of // 2 if sides else list_of
    found = EdgeList(nodes, edges, row_edge[row_of], node_of, weights)
    found = found._replace(attribute=lambda names: _edge_values(frame, names, edges, row_edge))
    if sides:
        return found._replace(roles=DIRECTIONS, role_of=node_of if list_of is None else list_of % 2)
    if role is not None:
        column = frame.iloc[:, role]
        order = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else ()
        roles, role_of = numbered_roles(column.tolist(), ids.__getitem__, headers[role], order)
        return found._replace(roles=roles, role_of=role_of[row_of])
    for i, header in enumerate(headers) if given.directed is None else ():
        word = str(header).lower()
        if i not in used and (
            word == "role" or (word == "direction" and names_direction(frame.iloc[:, i]))
        ):
            warn(
                f"The column {header!r} was left out. To fit its roles, pass to_counts(table, "
                f"role_column={header!r}); otherwise pass to_counts(table, directed=False)."
            )
    return found


def _sides(headers: list[Hashable], node_column: Any) -> list[Any]:
    if not is_several(node_column, headers) or len(node_column) != 2:
        raise ValueError(
            "For a directed table, pass role_column= if a column says 'tail' or 'head', or else "
            f"node_column=[tails, heads]. The columns are {listed(headers)}."
        )
    return list(node_column)


def _arcs(frame: pd.DataFrame, sides: list[Any], row_edge: np.ndarray, ids: list) -> list[Any]:
    """The tail and then the head of each row. Each side is read as a `node_column` is."""
    found = [
        _lists(frame, side, row_edge, ids, False) or _lists(frame, [side], row_edge, ids) or []
        for side in sides
    ]
    lists = list(itertools.chain.from_iterable(zip(*found, strict=True)))
    # pandas reads a column of single ids as numbers, and one of lists such as "4,5" as text.
    nodes = {node for row in lists for node in row if not is_missing(node)}
    if set(map(type, nodes)) == {int, str} and all(PLAIN_INTEGER.fullmatch(str(n)) for n in nodes):
        return [[int(node) for node in row if node in nodes] for row in lists]
    return lists


def _edge_values(
    frame: pd.DataFrame, names: Sequence, edges: list, row_edge: np.ndarray
) -> list[Any]:
    """Each edge's value in a column, on which all its rows must agree."""
    headers = list(frame.columns)
    known = {folded(str(header)) for header in headers}
    name = next((name for name in names if folded(str(name)) in known), names[0])
    column = frame.iloc[:, column_position(headers, name, "The column asked for")]
    values: list[Any] = [None] * len(edges)
    for edge, value in zip(row_edge.tolist(), column.tolist(), strict=True):
        if is_missing(value):
            continue
        if values[edge] is not None and values[edge] != value:
            raise ValueError(
                f"Edge {edges[edge]!r} has both {values[edge]!r} and {value!r} in the column "
                f"{column.name!r}. Give each of its rows the same value, or each event its own id."
            )
        values[edge] = value
    return values


def _lists(
    frame: pd.DataFrame, node_column: Any, row_edge: np.ndarray, ids: list, must_list: bool = True
) -> list[Any] | None:
    """The nodes of each row, or None where each row has one."""
    columns = node_positions(list(frame.columns), node_column)
    if is_several(node_column, list(frame.columns)):
        return list(zip(*(_ids(frame.iloc[:, column]) for column in columns), strict=True))
    cells = frame.iloc[:, columns[0]].tolist()
    given = [cell for cell in cells if not is_missing(cell)]
    is_long = len(set(row_edge.tolist())) < len(cells)
    if all(isinstance(cell, str) for cell in given):
        texts = [cell.strip() if isinstance(cell, str) else "" for cell in cells]
        return members_in(texts, ids if is_long else range(len(ids)), warn, must_list)
    # A tuple is one id, unless every edge would then have a single node.
    kinds = _LISTS if is_long else (*_LISTS, tuple, frozenset)
    if not any(isinstance(cell, kinds) for cell in given):
        return None
    return [members_of(cell) for cell in cells]


def _ids(column: pd.Series) -> list[Any]:
    """A column's ids. pandas turns whole numbers into floats where a column has gaps."""
    if column.dtype.kind == "f" and column.hasnans and (column.dropna() % 1 == 0).all():
        return [None if is_missing(cell) else int(cell) for cell in column.tolist()]
    return [None if isinstance(cell, str) and not cell else cell for cell in column.tolist()]


def _weights(
    frame: pd.DataFrame, weight: Hashable, edges: list, row_edge: np.ndarray, used: set
) -> list[float] | None:
    headers = list(frame.columns)
    if weight is None:
        return None
    if weight not in headers and isinstance(weight, str):
        headers, weight = [str(header).lower() for header in headers], weight.lower()
    if weight not in headers:
        spare = [header for i, header in enumerate(frame.columns) if i not in used]
        return attribute_weights([dict.fromkeys(spare)], weight)
    cells = frame.iloc[:, headers.index(weight)].tolist()
    by_row = checked_weights(cells, [edges[i] for i in row_edge.tolist()])
    weights = np.empty(len(edges))
    weights[row_edge] = by_row
    for row in np.flatnonzero(weights[row_edge] != by_row)[:1]:
        raise ValueError(
            f"Edge {edges[row_edge[row]]!r} has the weights {by_row[row]:g} and "
            f"{weights[row_edge[row]]:g}. A weight belongs to a whole edge: give the same one on "
            "each of its rows, or pass weight=None."
        )
    return weights.tolist()


def _id_columns(
    frame: pd.DataFrame, weight: Hashable, edge: int | None, taken: set
) -> tuple[int, int]:
    """The positions of the edge and node columns: by their headers, or else the first two."""
    headers = list(frame.columns)
    roles = ["edge" if i == edge else column_role(header) for i, header in enumerate(headers)]
    roles = [None if i in taken and i != edge else role for i, role in enumerate(roles)]
    named = {role: roles.index(role) for role in ("edge", "node") if role in roles}
    named |= {} if edge is None else {"edge": edge}
    if len(named) == 2:
        return named["edge"], named["node"]
    ends = [header for header, role in zip(headers, roles, strict=True) if role == "end"]
    if len(ends) > 1:
        raise ValueError(
            "The table looks like pairs or rows of nodes, not (edge, node) rows. Pass "
            f"to_counts(table, node_column=[{listed(ends)}]), with directed=True for tails and "
            "heads, or give edge_column= and node_column= one column each."
        )
    others = [
        i for i, h in enumerate(headers) if i not in {*named.values(), *taken} and h != weight
    ]
    if len(others) > 2 - len(named):
        others = [i for i in others if roles[i] != "weight"]
    advice = (
        f"The table's columns are {listed(headers)}. Pass to_counts(table, edge_column=…, "
        "node_column=…) for (edge, node) rows, to_counts(table, node_column=[…]) for a hyperedge "
        "in each row, or to_counts(table, node_column=…) for a column of node lists."
    )
    if len(named) + len(others) < 2:
        raise ValueError(f"A table needs a column of edges and a column of nodes. {advice}")
    if "edge" not in named and _is_matrix(frame.iloc[:, others], has_names=bool(named)):
        raise ValueError(
            f"The table looks like an incidence matrix. Pass {_MATRIX_ADVICE}. If it is (edge, "
            "node) rows, pass to_counts(table, edge_column=…, node_column=…)."
        )
    edge = named["edge"] if "edge" in named else others.pop(0)
    node = named["node"] if "node" in named else others.pop(0)
    first, second, *rest = (_texts(frame.iloc[:, i]) for i in (edge, node, *others))
    if (rest and any((first | second) & more for more in rest)) or any(
        frame.iloc[:, i].hasnans and frame.iloc[:, i].isin(frame.iloc[:, node].dropna()).any()
        for i in others
    ):
        raise ValueError(f"The table seems to hold a hyperedge in each row. {advice}")
    if others or (not named and first & second):
        warn(f"{headers[edge]!r} was read as the edge, and {headers[node]!r} as the node. {advice}")
    return edge, node


def _texts(column: pd.Series) -> set[str]:
    """A column's names. Numbers recur across columns by chance, and names do not."""
    return {cell for cell in column.tolist() if isinstance(cell, str) and not cell.isdigit()}


def _is_matrix(table: pd.DataFrame, has_names: bool) -> bool:
    """Whether two or more columns hold only 0 and 1, and no other column but a first of names;
    or whether all hold signed or real values.
    """
    binary = [
        column.dtype.kind in "biuf" and column.fillna(0).isin([0, 1]).all()
        if column.dtype.kind != "O"
        else all(isinstance(cell, int | float) and cell in (0, 1) for cell in column)
        for _, column in table.items()
    ]
    if table.index.dtype.kind == "O" and all(dtype.kind in "iuf" for dtype in table.dtypes):
        # Beside named rows, ids are no fractions, and do not lie on both sides of 0.
        values = np.nan_to_num(table.to_numpy(dtype=float, na_value=0.0))
        if values.shape[1] > 1 and (
            (values % 1).any() or ((values == 0).any() and (values < 0).any())
        ):
            return True
    if not len(table) or sum(binary) < 2 or not all(binary[1:]):
        return False
    # Two such columns could also be a few incidences among the edges and nodes 0 and 1.
    return len(binary) > 2 or has_names or table.index.dtype.kind != "i" or table.duplicated().any()
