"""Headers in the user's own words, which settle nothing: finding them, and what to ask."""

import itertools
import re
from typing import Any

from ...adapters.columns import column_role, listed
from ..problems import FileProblem, shown
from .cells import is_number, sample, unquoted
from .headers import note_skipped
from .rows import MAX_TITLE_ROWS, Rows
from .values import KEY_VALUE

_NAME = re.compile(r"#|(?=.*?[^\W\d])[^;|\[{]*")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,5})")


def own_header(rows: Rows) -> list[str] | None:
    """The first row that could head the rest: as wide as they, and of words that they lack."""
    for index, row in enumerate(rows.cells[: MAX_TITLE_ROWS + 1]):
        names = [unquoted(cell) for cell in row]
        given = set(names) - {""}
        if (
            len(given) < 2
            or not all(map(_NAME.fullmatch, given))
            or all(map(KEY_VALUE.fullmatch, given))
        ):
            continue
        body = [other for other in sample(rows.cells[index + 1 :]) if other != row]
        if not body or any(map(is_number, given)) or len(row) < max(map(len, body)):
            continue
        if given.isdisjoint(map(unquoted, itertools.chain.from_iterable(body))):
            return names if all(len(above) < len(row) for above in rows.cells[:index]) else None
    return None


def numbered_run(names: list[str]) -> range:
    """The longest run of headers that count up, as "Item 1", "Item 2" or pandas' 0, 1, 2 do."""
    matches = [_NUMBERED.fullmatch(name) for name in names]
    keys = [m and (m[1].lower(), int(m[2]) - i) for i, m in enumerate(matches)]
    runs = (
        [i for i, _ in run]
        for key, run in itertools.groupby(enumerate(keys), key=lambda pair: pair[1])
        if key
    )
    run = max(runs, key=len, default=[])
    starts_low = len(run) > 1 and int(matches[run[0]][2]) <= 1  # type: ignore[index]
    return range(run[0], run[-1] + 1) if starts_low else range(0)


def take_numbered_header(rows: Rows, header: bool | None) -> bool:
    """Remove a header that only numbers the columns, and the index below its empty first cell."""
    index = next((i for i, row in enumerate(rows.cells[:MAX_TITLE_ROWS]) if len(row) > 1), 0)
    names = [unquoted(cell) for cell in rows.cells[index]]
    run, body = numbered_run(names), rows.below(index)
    # A frame keeps its columns' numbers when some are dropped.
    if names[0] == "0" and all(map(str.isdigit, filter(None, names))) and len(body.cells) > 1:
        is_named = not any(map(is_number, itertools.chain.from_iterable(sample(body.cells))))
        run = range(len(names)) if is_named and len(names) > 1 else run
    if not run or run.stop < len(names) or names[: run.start] not in ([], [""]) or not body.cells:
        return False
    cells = {unquoted(cell) for row in sample(body.cells) for cell in row[run.start :]}
    stem = names[-1].rstrip("0123456789")
    if max(map(len, body.cells)) > len(names) or (not stem and names[run.start] != "0"):
        return False
    has_floats = not stem and any(re.fullmatch(r"\d+\.0", cell) for cell in cells)
    if any(re.fullmatch(rf"{re.escape(stem)}\d+", cell) for cell in cells) and not (
        header or run.start or has_floats
    ):
        is_full = len(names) > 2 and max(map(len, body.cells)) == len(names)
        if not stem and is_full and rows.is_padded:
            raise FileProblem(
                f"The file is ambiguous: {shown(rows.separator.join(names))} could be a hyperedge "
                'or the header that pandas writes. Pass format="lines" with header=True or '
                "header=False.",
                rows.lines[index],
            )
        return False
    if index and header is None:
        note_skipped(rows, index - 1)
    kept = [(row[run.start :], n) for row, n in zip(body.cells, body.lines, strict=True)]
    rows.cells = whole_floats([row for row, _ in kept if row])
    rows.lines = [line for row, line in kept if row]
    return True


def whole_floats(rows: list[list[str]]) -> list[list[str]]:
    """The rows with 3 for the 3.0 of pandas' columns with gaps, if all cells are such numbers."""
    cells = set(itertools.chain.from_iterable(rows)) - {""}
    if all(re.fullmatch(r"-?\d+(\.0)?", cell) for cell in cells) and "." in "".join(cells):
        return [[cell.removesuffix(".0") for cell in row] for row in rows]
    return rows


def is_table(rows: Rows, headers: list[str]) -> bool:
    """Whether the rows below `headers` have a kind of value in each column, unlike hyperedges."""
    if run := numbered_run(headers):
        # Among ids such as P9, P1, P2, the run is chance.
        stems = {header.rstrip("0123456789") for header in headers if header}
        return len(stems) > 1 and any(
            h and column_role(h) != "weight" for h in headers[: run.start] + headers[run.stop :]
        )
    body = [row for row in sample(rows.cells) if [*map(unquoted, row)] != headers and len(row) > 1]
    if len(body) < 2 or 2 * sum(len(row) == len(headers) for row in body) < len(body):
        return False
    columns = [[row[i] for row in body if i < len(row) and row[i]] for i in range(len(headers))]
    texts = [{cell for cell in column if not is_number(cell)} for column in columns]
    has_lists = any(re.search(r"[;|\[]", cell) for cell in set().union(*texts))
    recurs = len(body) > 2 and sum(len(column) - len(set(column)) for column in columns) > 1
    return sum(map(len, texts)) == len(set().union(*texts)) and (has_lists or recurs)


def advice(rows: Rows, headers: list[str]) -> str:
    """A table's columns, and the arguments that would most likely read it."""
    body = [row for row in sample(rows.cells) if [*map(unquoted, row)] != headers][-50:]
    named = [i for i, header in enumerate(headers) if header]
    cells: dict[int, list[Any]] = {i: [row[i] for row in body if i < len(row)] for i in named}
    lists = [
        i for i in named if 2 * sum(bool(re.search(r"[;|\[]", c)) for c in cells[i]) > len(body)
    ]
    words = sorted(named, key=lambda i: all(map(is_number, cells[i][-3:])))
    if run := numbered_run(headers):
        columns = listed(headers[run.start : run.stop])
        how = f"For a hyperedge in each row, pass node_column=[{columns}]."
    elif lists:
        how = f"For a hyperedge in each row, pass node_column={listed([headers[lists[0]]])}."
    else:
        one, other = (listed([headers[i]]) for i in sorted(words[:2]))
        how = (
            f"Say which holds the hyperedges and which the nodes, as edge_column={other}, "
            f"node_column={one} or edge_column={one}, node_column={other}. For a hyperedge in "
            f"each row, pass node_column=[{one}, {other}], or only a column of lists."
        )
    return f"The columns are {listed([headers[i] for i in named])}. {how}"
