"""The entries of a matrix in text, and how its rows are told from hyperedges and from headers."""

import functools
import itertools

from .cells import sample, unquoted
from .numbers import REAL
from .rows import MAX_TITLE_ROWS, names_columns

_WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "x", "✓"), True),
    **dict.fromkeys(("false", "f", "no", "n"), False),
}


@functools.lru_cache(256)
def value_of(cell: str) -> float | None:
    """The number that the cell stands for, if any."""
    text = unquoted(cell).strip().lower().replace("−", "-").replace(",", ".")
    return float(text) if REAL.fullmatch(text) else _WORDS.get(text) if text else 0


def entry_of(cell: str) -> bool | None:
    """Whether the cell marks a membership, or None if it is not 0 or 1 in any spelling."""
    return bool(value) if (value := value_of(cell)) in (0, 1) else None


def is_measure(cell: str) -> bool:
    """Whether the cell is a negative number or a fraction, as names and totals seldom are."""
    value = value_of(cell)
    return value is not None and (value < 0 or value % 1 > 0)


def is_body(row: list[str]) -> bool:
    """Whether the row has only entries beside its name, or the same one twice, as no header has."""
    return None not in map(entry_of, row[1:]) or _repeats_entry(row[1:])


def _repeats_entry(cells: list[str]) -> bool:
    given = [cell for cell in cells if cell and entry_of(cell) is not None]
    return len(set(given)) < len(given)


def first_numbers(rows: list[list[str]]) -> int | None:
    """The first of the top rows that holds mostly numbers beside its name."""
    for index, row in enumerate(rows[: MAX_TITLE_ROWS + 2]):
        cells = list(filter(None, row[1:]))
        if cells and 2 * sum(value_of(cell) is not None for cell in cells) >= len(cells):
            return index
    return None


def numeric_start(rows: list[list[str]]) -> int | None:
    """The first row of a block of numbers that are values rather than ids, if there is one."""
    if (start := first_numbers(rows)) is None or any(map(names_columns, rows[:start])):
        return None
    # pandas numbers the columns that have no names, and leaves the cell above its index empty.
    top = rows[start]
    start += not top[0] or top == [*map(str, range(len(top)))]
    body, header = sample(rows[start:]), rows[start - 1] if start else []
    # Below a header a row may be short, since pandas leaves a missing value empty.
    if len(body) < 2 or (len(header) < 2 and len(set(map(len, body))) > 1):
        return None
    has_names, has_corner = all(value_of(row[0]) is None for row in body), header[:1] == [""]
    grid = [row[has_names or has_corner :] for row in body]
    cells = set(itertools.chain.from_iterable(grid))
    # Beside a decimal point, the comma in "1,2" separates two nodes.
    if all(any(mark in cell and is_measure(cell) for cell in cells) for mark in ".,"):
        return None
    by_row = [[v for v in map(value_of, filter(None, row)) if v is not None] for row in grid]
    n_cells = sum(map(bool, itertools.chain.from_iterable(grid)))
    if sum(map(len, by_row)) <= 0.8 * n_cells or max(map(len, grid)) < 2:
        return None
    # A hyperedge does not list the node 0 twice.
    if (has_names and has_corner) or 4 * sum(row.count(0) > 1 for row in by_row) > len(body):
        return start
    measured = {i for row in grid for i, cell in enumerate(row) if is_measure(cell)}
    values = set(itertools.chain.from_iterable(by_row))
    are_weights = len(measured) == 1 and min(values) >= 0 and not (has_names and 0 in values)
    return start if measured and not are_weights and (has_names or not _are_ids(by_row)) else None


def _are_ids(rows: list[list[float]]) -> bool:
    """Whether negative numbers, or codes such as 250.01, recur across rows but not within them."""
    values = set(itertools.chain.from_iterable(rows))
    n_repeating = sum(len(set(row)) < len(row) for row in rows)
    if 4 * n_repeating > len(rows) or len(values) == sum(map(len, rows)):
        return False
    # Measures lie round 0, and signs are small.
    if any(value % 1 for value in values):
        return min(map(abs, values)) >= 1
    return max(map(abs, values)) > 2


def binary_start(rows: list[list[str]]) -> int | None:
    """The first of the rows that hold only 0 and 1 beside their names, if there are such."""
    top = rows[: MAX_TITLE_ROWS + 1]
    start = next((i for i, row in enumerate(top) if len(row) > 1 and is_body(row)), len(rows))
    body = sample(rows[start:-1])  # The last row may hold totals.
    if len(body) < 2 or any(map(names_columns, top[:start])):
        return None
    # A few spoilt entries, such as "n/a", leave it a matrix.
    clean = [
        row for row in body if None not in map(entry_of, row[1 : -1 if len(row) > 3 else None])
    ]
    if len(clean) < len(body) and 2 * sum(map(_repeats_entry, clean)) < len(body):
        return None
    # A hyperedge does not list a node twice, nor leave a gap, and True is not a name.
    entries = [[cell.lower() for cell in row if entry_of(cell) is not None] for row in body]
    if not any(len(set(r)) < len(r) or {"", "true", "false"}.intersection(r) for r in entries):
        return None
    if max(map(len, body)) < 3 and not any(len(cell) > 3 for row in entries for cell in row):
        return None
    return start
