"""A table whose columns the user has named: (edge, node) rows, baskets, or a column of lists."""

import re

from ...adapters.columns import column_role, is_several, listed
from ..problems import FileProblem, note, shown
from ..records import Records
from ..source import Source
from ..text.assembly import assembled, check_widths, listed_members
from ..text.columns import Table, named_table
from ..text.layout import Layout
from ..text.own_headers import whole_floats

_ROLES = ("edge", "node", "weight", "end")
_HEAD = re.compile(r"(?i)to|target|dst")


def read(source: Source) -> Records:
    """The hypergraph of the table. Known headers stand in for columns that were not named."""
    table = named_table(source)
    rows, headers = table.rows, table.headers
    layout = _completed(table, source)
    check_widths(rows, layout)
    columns = [rows.column(column) for column in table.nodes]
    rows.refuse_errors([*table.nodes, layout.edge, layout.weight, layout.role, layout.time])
    edges = range(len(rows.cells)) if layout.edge is None else rows.column(layout.edge)
    if source.directed and layout.role is None:
        if len(columns) != 2:
            raise FileProblem(
                "For a directed table, pass role_column= if a column says 'tail' or 'head', or "
                f"else node_column=[tails, heads]. The columns are {listed(headers)}."
            )
        tails, heads = (
            listed_members(cells, edges, must_list=False) or [[cell] * bool(cell) for cell in cells]
            for cells in whole_floats(columns)
        )
        members = [tail + head for tail, head in zip(tails, heads, strict=True)]
        return assembled(rows, layout, members, source, list(map(len, tails)))

    members = [list(row) for row in zip(*columns, strict=True)]
    lists = None
    if len(columns) == 1 and not is_several(source.node_column):
        lists = listed_members(columns[0], edges)
    if lists:
        members = lists
    elif len(columns) > 1:
        members = whole_floats(members)
        if gaps := {"NA", "N/A", "NaN", "nan", "None", "NULL", "null"}.intersection(columns[-1]):
            note(
                f"{shown(min(gaps))} was read as a node. If it is padding, leave those cells empty."
            )
    elif layout.edge is None:
        raise FileProblem(
            f"No row lists more than one node. Pass the edge_column= too, out of {listed(headers)}."
        )
    else:
        layout.format, layout.members = "table", slice(table.nodes[0], table.nodes[0] + 1)
        check_widths(rows, layout)
    return assembled(rows, layout, members, source)


def _completed(table: Table, source: Source) -> Layout:
    """The layout with the columns that the user left to known headers, or to `format`."""
    headers, edge, weight = table.headers, table.edge, table.weight
    free = [
        i
        for i in range(len(headers))
        if i not in (edge, weight, table.role, table.time, *table.nodes)
    ]
    known = {role: [i for i in free if column_role(headers[i]) == role] for role in _ROLES}
    if weight is None and known["weight"]:
        weight = known["weight"][0]
        # A column such as "count" may belong to each row, and the user has not asked for it.
        if edge is not None:
            edges = table.rows.column(edge)
            given = {pair for pair in zip(edges, table.rows.column(weight), strict=True) if pair[1]}
            weight = weight if len(given) == len(dict(given)) else None
    if edge is None and known["edge"] and not is_several(source.node_column):
        edge = known["edge"][0]
    free = [i for i in free if i not in (edge, weight) and (headers[i] or not any(headers))]
    if not table.nodes:
        if source.format == "table" and edge is None and free:
            edge = free.pop(0)
        if known["node"] or len(known["end"]) > 1:
            table.nodes = known["node"][:1] or known["end"]
            if source.directed:
                table.nodes.sort(key=lambda i: bool(_HEAD.match(headers[i])))
        elif free and (
            len(free) in (1, 1 + bool(source.directed))
            or source.format in ("lines", "counts", "pairs")
        ):
            table.nodes = free[: 2 if source.format == "pairs" else None]
            if source.format == "pairs" and weight is None and free[2:] and not headers[free[2]]:
                weight = free[2]
        else:
            raise FileProblem(f"Pass node_column= too. The columns are {listed(headers)}.")
    extras = {i: headers[i] for i in free if i not in table.nodes and headers[i]}
    if table.role is not None:
        extras[table.role] = headers[table.role] or f"column {table.role}"
    return Layout("lines", slice(None), edge, weight, len(headers), extras, table.role, table.time)
