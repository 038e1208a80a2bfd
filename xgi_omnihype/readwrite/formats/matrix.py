"""An incidence matrix in text, nodes × edges, perhaps with names above and on the left.

Its entries are 0 and 1, or else signed or real numbers, of which the negative ones are tails.
"""

import re
from collections import Counter
from collections.abc import Sequence

from ...adapters.columns import listed
from ..problems import FileProblem, note, shown
from ..records import Records, with_entries
from ..source import Source
from ..text.cells import is_number, unquoted
from ..text.entries import (
    binary_start,
    entry_of,
    first_numbers,
    is_body,
    is_measure,
    numeric_start,
    value_of,
)
from ..text.rows import MAX_TITLE_ROWS, Rows
from ..text.values import ids_of

_POSITIVE = re.compile(r"[1-9][0-9]*")


def doubt(source: Source) -> str | None:
    """What to ask of rows that hold values beside their names, in whichever direction."""
    rows = source.rows().cells
    start = binary_start(rows)
    if start is None and (start := numeric_start(rows)) is None:
        return None
    columns = f" The columns are {listed([*map(unquoted, rows[start - 1])])}." if start else ""
    return (
        'it looks like an incidence matrix. Pass format="matrix" if each row is a node, or '
        'format="matrix", transpose=True if each row is a hyperedge. If the numbers are the ids '
        f'of nodes, pass format="lines".{columns}'
    )


def read(source: Source) -> Records:
    """The hypergraph. Rows or columns without names are numbered from 0."""
    rows = source.rows()
    rows.refuse_errors([slice(None)])
    # Among 0 and 1, a whole number is a name, a total or a slip. Among measures it is one of them.
    cells = {cell for row in rows.cells[1:] for cell in row[1:]}
    is_measured = any(map(is_measure, cells)) or any(
        (value_of(cell) or 0) < 0 for cell in (*rows.cells[0], *rows.column(0))
    )
    rows, header = (_below_names if is_measured else _below_header)(rows, source.header)
    if not rows.cells:
        raise FileProblem("The file has a header but no rows below it.")
    firsts = rows.column(0)
    has_names = header[:1] == [""] or any(value_of(c) is None and not is_number(c) for c in firsts)
    # Numbers name the rows if they all differ, which more than two entries cannot.
    if len(set(firsts)) == len(firsts) > 2 and any(entry_of(c) is None for c in firsts):
        is_index = all(map(str.isdigit, map(unquoted, firsts))) and "0" not in firsts[1:]
        has_names |= is_index or not is_measured
    grid = [row[1:] for row in rows.cells] if has_names else rows.cells
    width = max(map(len, grid))
    # A matrix that marks only memberships leaves the rest blank. Beside zeros, a blank is a gap.
    spells_zero = any(cell and entry_of(cell) is False for row in grid for cell in set(row))
    # R leaves out the cell above the names.
    if has_names and header and not (spells_zero and len(header) == width):
        header = header[1:]
    width = len(header) or width
    if not spells_zero and not header and len(grid) < rows.lines[-1] - rows.lines[0] + 1:
        note("Blank rows were passed over, so the rows below them have lower numbers.")

    places: list[tuple[int, int, float]] = []
    for i, (row, line) in enumerate(zip(grid, rows.lines, strict=True)):
        entries: list = list(map(value_of if is_measured else entry_of, row))
        if None in entries:
            cell = shown(unquoted(row[entries.index(None)]))
            wanted = "a number" if is_measured else "0 or 1, or false or true. Make any count 1"
            raise FileProblem(f"The entry {cell} is not {wanted}.", line)
        if len(row) > width or (spells_zero and (len(row) < width or "" in row)):
            n_given = sum(map(bool, row)) if len(row) <= width else len(row)
            raise FileProblem(f"The row has {n_given} entries, but {width} were expected.", line)
        places += ((i, j, entry) for j, entry in enumerate(entries) if entry)
    row_ids = _ids(firsts, "row") if has_names else range(len(grid))
    column_ids = _ids(header, "column") if header else range(width)
    nodes, edges = [row_ids[i] for i, _, _ in places], [column_ids[j] for _, j, _ in places]
    if source.transpose:
        row_ids, column_ids, nodes, edges = column_ids, row_ids, edges, nodes
    records = Records({node: {} for node in row_ids}, column_ids, [])
    return with_entries(records, edges, nodes, [entry for _, _, entry in places])


def _below_names(rows: Rows, header: bool | None) -> tuple[Rows, list[str]]:
    """The rows of any numbers, and the header above them if there is one."""
    if header is False:
        return rows, []
    start = first_numbers(rows.cells) or 0
    first, above = rows.cells[start], rows.cells[start - 1] if start else []
    is_cornered = not first[0] and all(rows.column(0)[start + 1 :])
    if len(above) > 1 and not is_cornered:
        return rows.below(start - 1), above
    if header or is_cornered:
        return rows.below(start), first
    names = [unquoted(cell) for cell in first]
    is_counting = names == [*map(str, range(len(names)))]
    if is_counting or (
        len(set(names)) == len(names)
        and all(map(_POSITIVE.fullmatch, names[1:]))
        and not is_measure(names[0])
    ):
        raise FileProblem(
            f"The file is ambiguous: {shown(rows.separator.join(first))} could be a header or "
            "entries. Pass header=True or header=False.",
            rows.lines[start],
        )
    if above:
        note(f"{shown(above[0])} was skipped as a title.", rows.lines[start - 1])
    return Rows(rows.cells[start:], rows.lines[start:], rows.separator), []


def _below_header(rows: Rows, header: bool | None) -> tuple[Rows, list[str]]:
    """The rows of entries, and the header above them if there is one."""
    if header is False:
        return rows, []
    top = rows.cells[: MAX_TITLE_ROWS + 2]
    start = next((i for i, row in enumerate(top) if len(row) > 1 and is_body(row)), None)
    if start is None:
        start = 1 if len(top[0]) > 1 else 0
    # A row with only a name belongs to a node in no hyperedge, if a header stands above it.
    index = next((i for i in reversed(range(start)) if len(top[i]) > 1), None)
    is_cornered = (
        top[start:] and not top[start][0] and all(row[0] for row in rows.cells[start + 1 :])
    )
    if index is None and (header or is_cornered):
        index = start
    if index is None:
        if start:
            note(f"{shown(top[start - 1][0])} was skipped as a title.", rows.lines[start - 1])
        return Rows(rows.cells[start:], rows.lines[start:], rows.separator), []
    names = top[index]
    if header is None and len(set(names)) < len(names) and all(map(is_number, names)):
        return rows, []  # Entries other than 0 and 1, which are then refused.
    return rows.below(index), names


def _ids(names: list[str], kind: str) -> Sequence:
    if "" in names:
        raise FileProblem(f"The {kind} at position {names.index('')} has no name.")
    ids = list(map(ids_of(names).get, names))
    if len(set(ids)) < len(ids):
        raise FileProblem(f"Two {kind}s have the name {shown(Counter(ids).most_common(1)[0][0])}.")
    return ids
