"""An incidence matrix in text, nodes × edges, perhaps with names above and on the left.

Its entries are 0 and 1, or else signed or real numbers, of which the negative ones are tails.
"""

import functools
from collections import Counter
from collections.abc import Sequence

from ...adapters.columns import listed
from ..problems import FileProblem, note, shown
from ..records import Records, with_entries
from ..source import Source
from ..text.cells import is_number, sample, unquoted
from ..text.numbers import REAL
from ..text.rows import MAX_TITLE_ROWS, Rows, names_columns
from ..text.values import ids_of

_WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "x", "✓"), True),
    **dict.fromkeys(("false", "f", "no", "n"), False),
}


@functools.lru_cache(256)
def _value(cell: str) -> float | None:
    """The number that the cell stands for, if any."""
    text = unquoted(cell).strip().lower().replace("−", "-").replace(",", ".")
    return float(text) if REAL.fullmatch(text) else _WORDS.get(text) if text else 0


def _entry(cell: str) -> bool | None:
    """Whether the cell marks a membership, or None if it is not 0 or 1 in any spelling."""
    return {0: False, 1: True}.get(_value(cell))  # type: ignore[arg-type]


def _is_measure(cell: str) -> bool:
    """Whether the cell is a negative number or a fraction, as names and totals seldom are."""
    value = _value(cell)
    return value is not None and (value < 0 or value % 1 > 0)


def _is_body(row: list[str]) -> bool:
    """Whether the row has only entries beside its name, or the same one twice, as no header has."""
    return None not in map(_entry, row[1:]) or _repeats_entry(row[1:])


def _repeats_entry(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell and _entry(cell) is not None]
    return len(set(given)) < len(given)


def doubt(source: Source) -> str | None:
    """What to ask of rows that hold values beside their names, in whichever direction."""
    rows = source.rows().cells
    start = _binary_start(rows)
    if start is None and (start := _numeric_start(rows)) is None:
        return None
    columns = f" The columns are {listed([*map(unquoted, rows[start - 1])])}." if start else ""
    return (
        'it looks like an incidence matrix. Pass format="matrix" if each row is a node, or '
        'format="matrix", transpose=True if each row is a hyperedge. If the numbers are the ids '
        f'of nodes, pass format="lines".{columns}'
    )


def _numeric_start(rows: list[list[str]]) -> int | None:
    """The first row of a block of numbers that are values rather than ids, if there is one."""
    width = len(rows[-1])
    tops = enumerate(rows[: MAX_TITLE_ROWS + 1])
    start = next((i for i, r in tops if len(r) > 1 and all(map(_is_value, r[1:]))), len(rows))
    body = sample(rows[start:])
    if len(body) < 2 or width < 2 or any(map(names_columns, rows[:start])):
        return None
    has_names = not any(_value(row[0]) is not None for row in body)
    is_headed = start > 0 and len(rows[start - 1]) > 1
    if not is_headed and not all(len(row) == width for row in body):
        return None
    # pandas leaves a missing value empty, and so a row short.
    grid = [row[has_names or (is_headed and not rows[start - 1][0]) :] for row in body]
    cells = [cell for row in grid for cell in row if cell]
    values = [value for value in map(_value, cells) if value is not None]
    if len(values) < 0.8 * len(cells) or max(map(len, grid)) < 2:
        return None
    if 4 * sum([_value(cell) for cell in row if cell].count(0) > 1 for row in grid) > len(grid):
        return start
    # One column of measures at either end is the weights, and codes such as 250.01 recur.
    measured = {i for row in grid for i, cell in enumerate(row) if _is_measure(cell)}
    is_weights = len(measured) == 1 and not has_names and min(values) >= 0
    are_ids = (
        0 not in values
        and len(set(values)) < 0.8 * len(values)
        and not has_names
        and not {1, -1} <= set(values)
    )
    if has_names and len(measured) == 1 and 0 not in values and min(values) >= 0:
        return None
    return start if measured and not is_weights and not are_ids else None


def _is_value(cell: str) -> bool:
    return _value(cell) is not None or unquoted(cell).lower() in ("na", "nan", "n/a")


def _binary_start(rows: list[list[str]]) -> int | None:
    """The first of the rows that hold only 0 and 1 beside their names, if there are such."""
    top = rows[: MAX_TITLE_ROWS + 1]
    start = next((i for i, row in enumerate(top) if len(row) > 1 and _is_body(row)), len(rows))
    body = sample(rows[start:-1])  # The last row may hold totals.
    if len(body) < 2 or any(map(names_columns, top[:start])):
        return None
    # A few spoilt entries, such as "n/a", leave it a matrix.
    clean = [row for row in body if None not in map(_entry, row[1 : -1 if len(row) > 3 else None])]
    if len(clean) < len(body) and 2 * sum(map(_repeats_entry, clean)) < len(body):
        return None
    # A hyperedge does not list a node twice, nor leave a gap, and True is not a name.
    entries = [[cell.lower() for cell in row if _entry(cell) is not None] for row in body]
    if not any(len(set(r)) < len(r) or {"", "true", "false"}.intersection(r) for r in entries):
        return None
    if max(map(len, body)) < 3 and not any(len(cell) > 3 for row in entries for cell in row):
        return None
    return start


def read(source: Source) -> Records:
    """The hypergraph. Rows or columns without names are numbered from 0."""
    rows = source.rows()
    rows.refuse_errors([slice(None)])
    # Among 0 and 1, a whole number is a name, a total or a slip. Among measures it is one of them.
    is_measured = any(_is_measure(cell) for row in rows.cells[1:] for cell in set(row[1:]))
    is_measured |= any(
        cell[:1] in "-−" and _is_measure(cell) for row in rows.cells for cell in set(row)
    )
    rows, header = (_below_names if is_measured else _below_header)(rows, source.header)
    if not rows.cells:
        raise FileProblem("The file has a header but no rows below it.")
    firsts = rows.column(0)
    has_names = header[:1] == [""] or any(_value(c) is None and not is_number(c) for c in firsts)
    # Numbers name the rows if they all differ, which more than two entries cannot.
    if len(set(firsts)) == len(firsts) > 2 and any(_entry(c) is None for c in firsts):
        is_index = all(map(str.isdigit, map(unquoted, firsts))) and "0" not in firsts[1:]
        has_names |= is_index or not is_measured
    grid = [row[1:] for row in rows.cells] if has_names else rows.cells
    width = max(map(len, grid))
    # A matrix that marks only memberships leaves the rest blank. Beside zeros, a blank is a gap.
    spells_zero = any(cell and _entry(cell) is False for row in grid for cell in set(row))
    # R leaves out the cell above the names.
    if has_names and header and not (spells_zero and len(header) == width):
        header = header[1:]
    width = len(header) or width
    if not spells_zero and not header and len(grid) < rows.lines[-1] - rows.lines[0] + 1:
        note("Blank rows were passed over, so the rows below them have lower numbers.")

    places: list[tuple[int, int, float]] = []
    for i, (row, line) in enumerate(zip(grid, rows.lines, strict=True)):
        entries: list = list(map(_value if is_measured else _entry, row))
        if None in entries:
            cell = shown(unquoted(row[entries.index(None)]))
            wanted = "a number" if is_measured else "0 or 1, or false or true"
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
    top = rows.cells[: MAX_TITLE_ROWS + 2]
    start = next(
        (
            i
            for i, r in enumerate(top)
            if len(r) > 1
            and any(_value(c) is not None for c in r[1:] if c)
            and all(map(_is_value, r[1:]))
        ),
        0,
    )
    first = top[start]
    if header is False:
        return rows, []
    if (
        start
        and len(top[start - 1]) > 1
        and not (first[0] == "" and rows.column(0)[start + 1 :].count("") == 0)
    ):
        return rows.below(start - 1), top[start - 1]
    is_counting = first == [*map(str, range(len(first)))] and len(first) > 2
    if header or is_counting or (not first[0] and all(rows.column(0)[start + 1 :])):
        return rows.below(start), first
    if len(set(first)) == len(first) and all(
        unquoted(c).isdigit() and int(unquoted(c)) for c in first[1:]
    ):
        raise FileProblem(
            f"The file is ambiguous: {shown(rows.separator.join(first))} could be a header or "
            "entries. Pass header=True or header=False.",
            rows.lines[start],
        )
    if start:
        note(f"{shown(top[start - 1][0])} was skipped as a title.", rows.lines[start - 1])
    return Rows(rows.cells[start:], rows.lines[start:], rows.separator), []


def _below_header(rows: Rows, header: bool | None) -> tuple[Rows, list[str]]:
    """The rows of entries, and the header above them if there is one."""
    if header is False:
        return rows, []
    top = rows.cells[: MAX_TITLE_ROWS + 2]
    start = next((i for i, row in enumerate(top) if len(row) > 1 and _is_body(row)), None)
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
