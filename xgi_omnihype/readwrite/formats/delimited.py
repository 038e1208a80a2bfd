"""Hypergraphs as delimited text: a hyperedge a line, with or without counts, or a table."""

import dataclasses
import itertools
import re
from collections.abc import Iterable
from typing import IO, Any

from ...adapters.columns import column_role
from ...adapters.roles import ROLE_COLUMN
from ..problems import FileProblem, note, shown
from ..records import Records
from ..source import Source
from ..text.assembly import assembled, check_widths, listed_members
from ..text.cells import sample, unquoted
from ..text.entries import value_of
from ..text.guessing import counts_layout, guess_layout
from ..text.headers import note_strangers, take_header, take_titles
from ..text.layout import Layout, find_listing, positional
from ..text.own_headers import advice, is_table, own_header, take_numbered_header
from ..text.rows import Rows, names_columns
from ..text.values import ids_of, refuse_miscut, refuse_syntax
from . import named_columns

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def read(source: Source) -> Records:
    """The hypergraph in a delimited text, in the layout that the user, a header or the rows say."""
    top = " ".join(source.sheet_rows.cells[0]) if source.sheet_rows else source.text[:200]
    if source.role_column is None and re.search(rf"(?i)\b{ROLE_COLUMN}\b", top):
        source.role_column = ROLE_COLUMN
    if source.has_columns or source.directed:
        return named_columns.read(source)
    rows = source.rows()
    headers = own_header(rows) if source.format is None and source.header is not False else None
    try:
        layout = _layout(rows, source)
        records = _detected_records(rows, layout, source)
    except FileProblem as problem:
        if not headers or names_columns(headers):
            raise
        rows = source.rows()
        line = rows.lines[[[*map(unquoted, row)] for row in rows.cells[:9]].index(headers)]
        is_ambiguous = "ambiguous" in str(problem)
        if not is_ambiguous and problem.line != line and not is_table(rows, headers):
            raise
        # Where the first row could well be data, the other readings are worth listing too.
        lead = f"{problem} Or it" if is_ambiguous and problem.line == line else "The file"
        message = f"{lead} is a table with its own header. {advice(rows, headers)}"
        raise FileProblem(message, line) from None
    if headers and not layout.is_named:
        _check_guess(rows, layout, headers)
    return records


def _check_guess(rows: Rows, layout: Layout, headers: list[str]) -> None:
    """Refuse, or note, hyperedges that were guessed from what is more likely a table."""
    counted_by = headers[layout.weight] if layout.weight is not None else ""
    if not counted_by or len(headers) > 2:
        is_wrong = is_table(rows, headers) and column_role(counted_by) != "weight"
    else:
        is_wrong = bool(re.search(r"(?i)(id|year|date|time|no\.?|number)$", counted_by)) or (
            column_role(counted_by) != "weight"
            and (_numbers_rows(rows) or unquoted(rows.cells[-1][layout.members][0])[:1] == "[")
        )
    if is_wrong:
        raise FileProblem(
            f"The file is a table with its own header. {advice(rows, headers)} If every cell is a "
            'node, pass format="lines".'
        )
    if counted_by and column_role(counted_by) != "weight" and rows.cells[0] != headers:
        note(f"The column {shown(counted_by)} was read as counts. If it is not, pass node_column=.")


def _detected_records(rows: Rows, layout: Layout, source: Source) -> Records:
    if not rows.cells:
        raise FileProblem("The file has a header but no rows below it.")
    check_widths(rows, layout)
    rows.refuse_errors([layout.members, layout.edge, layout.weight])

    cells = [row[layout.members] for row in rows.cells]
    may_list = layout.format in ("lines", "counts") and layout.members.start is not None
    if may_list and all(len(row) == 1 and re.match(r'"?\[.*\]"?$', row[0]) for row in cells):
        cells = listed_members([row[0] for row in cells], range(len(cells))) or cells
    elif may_list and (listing := find_listing(rows, layout.members)):
        cells = [listing.members(row) for row in cells]
    if source.format is None and layout.format != "table" and max(map(len, cells)) < 2:
        raise FileProblem(
            f"No line holds more than one node, as in {shown(rows.cells[-1][0])}. If they should, "
            'pass their separator=; if not, pass format="lines".',
            rows.lines[-1],
        )
    if source.format is None and not layout.is_named:
        refuse_syntax(cells, rows.lines)
    if source.separator is None:
        refuse_miscut(ids_of(itertools.chain.from_iterable(cells)), cells, rows.lines)
    if source.header is None and layout.format == "lines":
        note_strangers(rows, cells)
    return assembled(rows, layout, cells, source)


def _layout(rows: Rows, source: Source) -> Layout:
    """The layout of the rows, from which any title and header are removed."""
    wanted, titles = source.format, None
    if source.header is not False:
        if layout := take_header(rows):
            if wanted in (None, layout.format) or (wanted, layout.format) == ("lines", "pairs"):
                return dataclasses.replace(layout, is_named=True)
        elif take_numbered_header(rows, source.header):
            is_wide = wanted is None and len(set(map(len, rows.cells))) > 1 and rows.is_padded
            if is_wide:
                return dataclasses.replace(positional("lines"), is_named=True)
        else:
            titles = take_titles(rows, source.header)
            index = rows.column(0)
            if (
                wanted
                and titles
                and not titles[0]
                and len(set(index)) == len(index)
                and wanted != "table"
            ):
                # pandas writes its index below an empty cell.
                rows.cells = [row[1:] or [""] for row in rows.cells]
    if not rows.cells:
        return positional("lines")
    if wanted is not None:
        return counts_layout(rows) if wanted == "counts" else positional(wanted)
    layout = guess_layout(rows, len(titles or ()) == len(rows.cells[0]))
    if layout.weight == 0 and _numbers_rows(rows):
        note(
            "The first column was read as counts, but it looks like row numbers. If it is, add "
            f"the header {shown(f'edge{rows.separator}members')}.",
            rows.lines[0],
        )
    elif layout.weight == 0 and _rises_as_a_clock(rows):
        note(
            "The first column was read as counts, but it rises as a clock does. If it holds "
            'times, pass time_column=0; if not, format="counts".',
            rows.lines[0],
        )
    return layout


def _rises_as_a_clock(rows: Rows) -> bool:
    """Whether the first column never falls, and does not begin at 1 as sorted counts would."""
    firsts = [value_of(cell) or 0 for cell in sample(rows.column(0))]
    return firsts[0] != 1 and len(set(firsts)) > 8 and firsts == sorted(firsts)


def _numbers_rows(rows: Rows) -> bool:
    """Whether the first column counts up from 0 or 1, for long enough to be no chance."""
    firsts = [unquoted(cell) for cell in rows.column(0)]
    return len(firsts) > 4 and any(firsts == [*map(str, range(n, n + len(firsts)))] for n in (0, 1))


def write_table(file: IO[str], header: list[str], rows: Iterable, separator: str = ",") -> None:
    """Write rows of numbers and names under a header. Names are quoted, and never formulas."""
    names = (name if re.fullmatch(r"\w+", name, re.ASCII) else _cell(name) for name in header)
    file.write(separator.join(names) + "\n")
    for row in rows:
        file.write(separator.join(map(_cell, row)) + "\n")


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(value)
    text = str(value)
    if text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # Always quoted, since a spreadsheet may split at semicolons where we wrote commas.
    return '"' + text.replace('"', '""') + '"'
