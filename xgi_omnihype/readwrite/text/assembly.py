"""From rows and their layout to a hypergraph, with its weights and further columns."""

import itertools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ...adapters.columns import listed
from ...adapters.lists import members_in
from ...counts import DIRECTIONS
from ..problems import FileProblem, note, shown
from ..records import TIMESTAMP, Attributes, Records, assign_roles
from .cells import cell_of, unquoted
from .layout import Layout
from .quantities import parse_times, parse_weights
from .rows import SHEET_ERROR, Rows
from .values import ids_of

if TYPE_CHECKING:
    from ..source import Source

Owners = dict[Hashable, Attributes]


def assembled(
    rows: Rows, layout: Layout, cells: list[list[str]], source: "Source", tails: Sequence[int] = ()
) -> Records:
    """The hypergraph of `rows`, each of which has its members in `cells`.

    With `tails`, so many of each row's members are its tail, and the rest its head.
    """
    nodes = ids_of(itertools.chain.from_iterable(cells))
    members = [[nodes[cell] for cell in row if cell] for row in cells]
    cells.clear()

    records = Records({node: {} for node in nodes.values()}, range(len(members)), members)
    edge_of: Sequence[Hashable] = records.edges
    if layout.edge is not None:
        edge_of = _gather_edges(records, rows.column(layout.edge))
    elif source.row_ids:
        records.edges = edge_of = list(ids_of(source.row_ids[n] for n in rows.lines).values())
    if layout.role is not None:
        given = list(map(unquoted, rows.column(layout.role)))
        field = layout.extras.pop(layout.role)
        assign_roles(records, edge_of, members, given, field, rows.lines.__getitem__)
    elif tails:
        sides = (side for row, n in zip(members, tails, strict=True) for side in (row[:n], row[n:]))
        edges = [edge for edge in edge_of for _ in DIRECTIONS]
        assign_roles(records, edges, sides, DIRECTIONS * len(members), "", lambda _: None)
    if layout.weight is not None or layout.time is not None or layout.extras:
        attributes: Owners = {edge: {} for edge in records.edges}
        if layout.weight is not None:
            weights = parse_weights(rows, layout.weight, source.decimal)
            _add_values(attributes, edge_of, rows, "weight", weights)
        for column, name in layout.extras.items():
            owners = [(attributes, edge_of)]
            if layout.format == "table":
                owners.append((records.nodes, [row[0] for row in members]))
            _add_column(owners, name, rows.column(column))
        if layout.time is not None:
            times = parse_times(rows, layout.time, source.decimal)
            for found in attributes.values():
                found.pop(TIMESTAMP, None)
            _add_values(attributes, edge_of, rows, TIMESTAMP, times)
        records.edge_attributes = list(attributes.values())
    return records


def listed_members(
    cells: list[str], edges: Sequence[Hashable], must_list: bool = True
) -> list[list[str]] | None:
    """The cells that each cell of a column lists, or None if each is one name."""
    try:
        lists = members_in([unquoted(cell).strip() for cell in cells], edges, note, must_list)
    except ValueError as error:
        raise FileProblem(str(error)) from None
    return None if lists is None else [list(map(cell_of, row)) for row in lists]


def check_widths(rows: Rows, layout: Layout) -> None:
    """Refuse a row that lacks a needed cell, or has cells that would be lost."""
    needed = {"edge": layout.edge}
    if layout.format in ("table", "pairs"):
        needed["node"] = layout.members.stop - 1
    for row, line in zip(rows.cells, rows.lines, strict=True):
        if layout.width and len(row) > layout.width:
            raise FileProblem(
                f"The row has {len(row)} cells, but {layout.width} were expected. Put quotes "
                f"round a name or weight that holds {rows.separator!r}, and give every column a "
                "header.",
                line,
            )
        for name, column in needed.items():
            if column is not None and (column >= len(row) or not row[column]):
                text = rows.separator.join(row)
                raise FileProblem(f"The row {shown(text)} has no {name}.", line)
        if layout.format == "counts" and not any(row[layout.members]):
            raise FileProblem(f"The row {shown(row[0])} needs a count and its nodes.", line)


def _gather_edges(records: Records, names: list[str]) -> list[Hashable]:
    """Join the rows that name one edge, and return the edge of each row."""
    ids = ids_of(names)
    edge_of = [ids[name] for name in names]
    members: dict[Hashable, list[Any]] = {edge: [] for edge in ids.values()}
    for edge, row in zip(edge_of, records.members, strict=True):
        members[edge] += row
    records.edges, records.members = list(members), list(members.values())
    return edge_of


def _add_values(attributes: Owners, edge_of: Sequence, rows: Rows, name: str, values: list) -> None:
    for edge, value, line in zip(edge_of, values, rows.lines, strict=True):
        if value is not None and attributes[edge].setdefault(name, value) != value:
            remedy = "the column another header" if name == "weight" else "each event its own id"
            raise FileProblem(
                f"Edge {shown(edge)} has the {name} {value} here and {attributes[edge][name]} "
                f"above. A {name} belongs to a whole edge: make them agree, or give {remedy}.",
                line,
            )


def _add_column(owners: list[tuple[Owners, Sequence]], name: str, cells: list[str]) -> None:
    """Keep a further column, as text, on each kind of owner that has one value each."""
    n_kept = 0
    if errors := set(filter(SHEET_ERROR.fullmatch, set(cells))):
        note(f"In the column {shown(name)}, errors such as {min(errors)} were read as empty.")
        cells = ["" if cell in errors else cell for cell in cells]
    for attributes, owner_of in owners if name != "weight" else ():
        given = [pair for pair in zip(owner_of, map(unquoted, cells), strict=True) if pair[1]]
        values = dict(given)
        if all(values[owner] == value for owner, value in given):
            n_kept += 1
            for owner, value in values.items():
                attributes[owner][name] = str(value)
    if not n_kept:
        note(
            f"The column {shown(name)} was left out: it is not an attribute with one value for "
            f"each edge or for each node. If it holds roles, pass role_column={listed([name])}."
        )
