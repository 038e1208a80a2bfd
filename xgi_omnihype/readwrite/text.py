"""Hypergraphs as delimited text: a hyperedge a line, with or without counts, or a table."""

import dataclasses
import itertools
from collections.abc import Hashable, Sequence
from typing import Any

from .cells import SEPARATORS, unquoted
from .guessing import counts_layout, guess_layout
from .headers import note_strangers, take_header, take_titles
from .ids import ids_of, note_lookalikes, refuse_miscut
from .layout import Layout, find_listing, positional
from .problems import FileProblem, Notes, shown
from .records import Attributes, Records, require_room
from .rows import Rows, rows_of
from .weights import parse_weights


@dataclasses.dataclass(frozen=True)
class TextOptions:
    """What the user said about a text file. None leaves a matter to be detected."""

    format: str | None
    separator: str | None
    header: bool | None
    decimal: str | None
    comments: bool | None


def read_text(text: str, options: TextOptions, notes: Notes) -> Records:
    """The hypergraph in a delimited text."""
    require_room(text.count("\n"), max(map(text.count, options.separator or SEPARATORS)))
    rows = rows_of(text, options.separator, options.comments, notes)
    layout = _layout(rows, options, notes)
    if not rows.cells:
        raise FileProblem("The file has a header but no rows below it.")
    _check_widths(rows, layout)

    cells = [row[layout.members] for row in rows.cells]
    may_list = layout.format in ("lines", "counts") and layout.members.start is not None
    if may_list and (listing := find_listing(rows, layout.members)):
        cells = [listing.members(row) for row in cells]
    if options.format is None and layout.format != "table" and max(map(len, cells)) < 2:
        raise FileProblem(
            f"No line holds more than one node, as in {shown(rows.cells[-1][0])}. If they should, "
            'pass their separator=; if not, pass format="lines".',
            rows.lines[-1],
        )
    nodes = ids_of(itertools.chain.from_iterable(cells))
    note_lookalikes(nodes, notes)
    if options.separator is None:
        refuse_miscut(nodes, cells, rows.lines)
    if options.header is None and layout.format == "lines":
        note_strangers(rows, cells, notes)
    members = [[nodes[cell] for cell in row if cell] for row in cells]
    del cells

    records = Records({node: {} for node in nodes.values()}, range(len(members)), members)
    edge_of: Sequence[Hashable] = records.edges
    if layout.edge is not None:
        edge_of = _gather_edges(records, _column(rows, layout.edge))
    if layout.weight is not None or layout.extras:
        attributes: dict[Hashable, Attributes] = {edge: {} for edge in records.edges}
        if layout.weight is not None:
            _add_weights(attributes, edge_of, rows, layout.weight, options.decimal)
        for column, name in layout.extras.items():
            owners = [(attributes, edge_of)]
            if layout.format == "table":
                owners.append((records.nodes, [row[0] for row in members]))
            _add_column(owners, name, _column(rows, column), notes)
        records.edge_attributes = list(attributes.values())
    return records


def _layout(rows: Rows, options: TextOptions, notes: Notes) -> Layout:
    """The layout of the rows, from which any title and header are removed."""
    wanted, titles = options.format, None
    if options.header is not False:
        if layout := take_header(rows, notes):
            if wanted in (None, layout.format) or (wanted, layout.format) == ("lines", "pairs"):
                return layout
        else:
            titles = take_titles(rows, options.header, notes)
    if not rows.cells:
        return positional("lines")
    if wanted is None:
        layout = guess_layout(rows, len(titles or ()) == len(rows.cells[0]), notes)
        if layout.weight == 0:
            _note_row_numbers(rows, notes)
        return layout
    return counts_layout(rows) if wanted == "counts" else positional(wanted)


def _note_row_numbers(rows: Rows, notes: Notes) -> None:
    if len(rows.cells) > 4 and any(
        all(unquoted(row[0]) == str(n) for n, row in enumerate(rows.cells, start))
        for start in (0, 1)
    ):
        notes.append(
            FileProblem(
                "The first column was read as counts, but it looks like row numbers. If it is, "
                f"add the header {shown(f'edge{rows.separator}members')}.",
                rows.lines[0],
            )
        )


def _check_widths(rows: Rows, layout: Layout) -> None:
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


def _column(rows: Rows, column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows.cells]


def _gather_edges(records: Records, names: list[str]) -> list[Hashable]:
    """Join the rows that name one edge, and return the edge of each row."""
    ids = ids_of(names)
    edge_of = [ids[name] for name in names]
    members: dict[Hashable, list[Any]] = {edge: [] for edge in ids.values()}
    for edge, row in zip(edge_of, records.members, strict=True):
        members[edge] += row
    records.edges, records.members = list(members), list(members.values())
    return edge_of


def _add_weights(
    attributes: dict[Hashable, Attributes],
    edge_of: Sequence[Hashable],
    rows: Rows,
    column: int,
    decimal: str | None,
) -> None:
    weights = parse_weights(_column(rows, column), rows.lines, rows.separator, decimal)
    for edge, weight, line in zip(edge_of, weights, rows.lines, strict=True):
        if weight is not None and attributes[edge].setdefault("weight", weight) != weight:
            raise FileProblem(
                f"Edge {shown(edge)} has the weight {weight} here and "
                f"{attributes[edge]['weight']} above. A weight belongs to a whole edge: make them "
                "agree, or give the column another header.",
                line,
            )


def _add_column(
    owners: list[tuple[dict[Hashable, Attributes], Sequence[Hashable]]],
    name: str,
    cells: list[str],
    notes: Notes,
) -> None:
    """Keep a further column, as text, on each kind of owner that has one value each."""
    is_kept = False
    for attributes, owner_of in owners if name != "weight" else ():
        given = [
            (owner, unquoted(cell)) for owner, cell in zip(owner_of, cells, strict=True) if cell
        ]
        values = dict(given)
        if all(values[owner] == value for owner, value in given):
            for owner, value in values.items():
                attributes[owner][name] = value
            is_kept = True
    if is_kept:
        return
    notes.append(
        FileProblem(
            f"The column {shown(name)} was left out: it is not an attribute with one value for "
            "each edge or for each node."
        )
    )
