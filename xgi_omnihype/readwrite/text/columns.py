"""Finding the columns that the user has named, by header or by position."""

import dataclasses
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...adapters.columns import column_position, folded, listed, node_positions
from ..problems import FileProblem, note, shown
from .cells import SEPARATORS, split, unquoted
from .headers import note_skipped, take_titles
from .own_headers import own_header
from .rows import COMMENT_MARKS, MAX_TITLE_ROWS, Rows, names_columns

if TYPE_CHECKING:
    from ..source import Source

# A header that the user has named cannot be mistaken, so it may stand further down.
_MAX_ROWS_ABOVE = 100


@dataclasses.dataclass
class Table:
    """The rows below a header, and the positions of the columns that were asked for."""

    rows: Rows
    headers: list[str]  # empty texts where the file has no header
    edge: int | None
    nodes: list[int]
    weight: int | None
    role: int | None
    time: int | None


def header_index(rows: Sequence[list[str]], names: list[str]) -> int | None:
    """The first of the top rows that holds all of `names`, perhaps behind a comment's mark."""
    wanted = set(map(folded, names))
    for index, row in enumerate(rows[:_MAX_ROWS_ABOVE]):
        cells = [folded(unquoted(cell)) for cell in row]
        if wanted <= {*cells, *(cell.lstrip("#% ") for cell in cells[:1])}:
            return index
    return None


def named_table(source: "Source") -> Table:
    """The table in which `source` names columns, by header or by position."""
    rows, headers = _by_header(source) if source.column_names else _by_position(source)
    if not rows.cells:
        raise FileProblem("The file has a header but no rows below it.")
    # Positions count the empty columns on the left too.
    shift = rows.indent
    places = [""] * shift + headers
    try:
        edge, weight, role, time = (
            None if column is None else column_position(places, column, name) - shift
            for name, column in source.single_columns.items()
        )
        given = source.node_column
        nodes = [] if given is None else [i - shift for i in node_positions(places, given)]
    except ValueError as error:
        raise FileProblem(str(error)) from None
    # The rows of one time may be one hyperedge.
    used = [
        i for i in (edge, weight, role, None if time == edge else time, *nodes) if i is not None
    ]
    if len(set(used)) < len(used) or min(used, default=0) < 0:
        raise FileProblem("One of the columns given is empty, or is given twice.")
    return Table(rows, headers, edge, nodes, weight, role, time)


def _by_header(source: "Source") -> tuple[Rows, list[str]]:
    names = source.column_names
    if source.header is False:
        raise FileProblem("A file without a header has columns by position, not by name.")
    separator = source.separator
    if separator is None and source.sheet_rows is None:
        # Lists in a column may have more separators than the rows do, but the header has none.
        top = source.text.split("\n", _MAX_ROWS_ABOVE)[:_MAX_ROWS_ABOVE]
        for mark in reversed(SEPARATORS):
            cut = [split(line, mark) for line in top]
            if (index := header_index(cut, names)) is not None and len(cut[index]) > 1:
                separator = mark
        if separator is None and header_index([[line.strip()] for line in top], names) is not None:
            separator = "\x1f"  # A single column, which nothing should cut.
    # A column is often headed "#", and a title may hold one, so comments are judged below.
    rows = source.rows(separator, comments=False)
    index = header_index(rows.cells, names)
    if index is None:
        rows = source.rows()
        top_rows = rows.cells[: MAX_TITLE_ROWS + 1]
        headers = own_header(rows) or [unquoted(cell) for cell in max(top_rows, key=len)]
        absent = [name for name in names if folded(name) not in map(folded, headers)] or names
        raise FileProblem(
            f"There is no column {listed(absent)}. The columns are {listed(headers)}."
        )
    headers, rows = [unquoted(cell) for cell in rows.cells[index]], rows.below(index)
    if folded(headers[0]) not in map(folded, names):
        headers[0] = headers[0].lstrip("#% ") or headers[0]
    if (
        headers[0] in ("#", "%")
        and rows.separator == " "
        and all(len(r) < len(headers) for r in rows.cells)
    ):
        del headers[0]
    if source.comments is not False and source.sheet_rows is None:
        rows = _without_comments(rows, len(headers), source.comments)
    return rows, headers


def _without_comments(rows: Rows, width: int, comments: bool | None) -> Rows:
    kept = Rows([], [], rows.separator, rows.indent)
    is_noted = comments
    for row, line in zip(rows.cells, rows.lines, strict=True):
        if row[0].startswith(COMMENT_MARKS):
            if comments is None and (len(row) == width or re.match(r"[#%]\w", row[0])) and row[1:]:
                raise FileProblem(
                    f"The file is ambiguous: {shown(rows.separator.join(row))} could be a comment "
                    "or a row. Pass comments=True or comments=False.",
                    line,
                )
            continue
        for i, cell in enumerate(row):
            if "#" in cell and cell[0] != '"' and (late := re.search(r"(?:^|\s)#(?:\s|$)", cell)):
                if comments:
                    row = [*row[:i], cell[: late.start()].rstrip()]
                    row = row if row[-1] else row[:-1]
                elif not is_noted:
                    note(f"{shown(cell)} was kept whole. For a comment, pass comments=True.", line)
                    is_noted = True
                break
        kept.cells.append(row)
        kept.lines.append(line)
    return kept


def _by_position(source: "Source") -> tuple[Rows, list[str]]:
    rows = source.rows()
    top = rows.cells[: MAX_TITLE_ROWS + 1]
    headers = None
    if source.header is not False:
        known = next((i for i, row in enumerate(top) if names_columns(row)), None)
        if known is not None and not any(set(top[known]) & set(row) for row in top[known + 1 :]):
            headers, rows = top[known], rows.below(known)
        elif not (headers := take_titles(rows, source.header)) and (headers := own_header(rows)):
            if source.edge_column is None:
                raise FileProblem(
                    f"The file is ambiguous: {shown(rows.separator.join(headers))} could be a "
                    "header or data. Pass header=True or header=False."
                )
            index = [[*map(unquoted, row)] for row in top].index(headers)
            note_skipped(rows, index)
            rows = rows.below(index)
    width = max(map(len, rows.cells), default=0)
    return rows, [*map(unquoted, headers)] if headers and len(headers) >= width else [""] * width
