"""Columns of weights and times, whose numbers people write with either decimal mark."""

import re
from typing import Any

from ..problems import FileProblem, note, shown
from .cells import Typed, unquoted
from .numbers import number_or_text
from .rows import Rows

_GROUPING = "'’ \u00a0\u202f"
_SPELLINGS = {
    mark: re.compile(
        rf"\+?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def parse_weights(rows: Rows, column: int, decimal: str | None) -> list[float | None]:
    """The number in each cell, an int where it is written as one, or None for an empty cell."""
    return _numbers(rows, column, decimal, "weight")


def parse_times(rows: Rows, column: int, decimal: str | None) -> list[Any]:
    """The times as numbers, if all are such. Dates stay text, and an empty cell gives None."""
    cells = rows.column(column)
    if all(_readings(cell, ".,", "time") for cell in set(cells) - {""}):
        return _numbers(rows, column, decimal, "time")
    return [
        cell.value if isinstance(cell, Typed) else number_or_text(unquoted(cell)) if cell else None
        for cell in cells
    ]


def _numbers(rows: Rows, column: int, decimal: str | None, noun: str) -> list[float | None]:
    cells, marks = rows.column(column), decimal or ".,"
    readings = {cell: _readings(cell, marks, noun) for cell in dict.fromkeys(cells) if cell}

    def said(cell: str, fault: str) -> tuple[str, int]:
        return f"The {noun} {shown(unquoted(cell))} {fault}", rows.lines[cells.index(cell)]

    for cell, values in readings.items():
        if not values:
            least = " of at least 0" * (noun == "weight")
            raise FileProblem(*said(cell, f"is not a finite number{least}."))
        if not (marks := "".join(mark for mark in marks if mark in values)):
            raise FileProblem(*said(cell, f"has another decimal mark than the {noun}s above it."))
    # Where nothing settled it, a point is the default, except where spreadsheets would use a comma.
    doubts = [c for c, values in readings.items() if marks[1:] and values["."] != values[","]]
    for cell in doubts:
        if "," in cell or rows.separator == ";":
            either = " or ".join(map(str, readings[cell].values()))
            fault = f'is ambiguous: it could be {either}. Pass decimal="." or decimal=",".'
            raise FileProblem(*said(cell, fault))
    if noun == "weight":
        # Three decimals are usual here, but what writes 1.200 for 1.2 would write 3.000 for 3.
        has_whole = any(unquoted(cell).isdigit() for cell in readings)
        doubts = [cell for cell in doubts if has_whole and unquoted(cell).endswith("0")]
    for cell in doubts[:1]:
        value = readings[cell]["."]
        note(*said(cell, f'was read as {value}. If "." marks thousands, pass decimal=",".'))
    chosen = {cell: values[marks[0]] for cell, values in readings.items()}
    return [chosen.get(cell) for cell in cells]


def _readings(cell: str, marks: str, noun: str) -> dict[str, float]:
    """The cell's number under each decimal mark that can read it. Only a time may be negative."""
    if isinstance(cell, Typed):  # It has no marks, whatever the spreadsheet showed.
        if isinstance(cell.value, str) or (cell.value < 0 and noun != "time"):
            return {}
        return dict.fromkeys(marks, cell.value)
    text, sign = unquoted(cell).strip(), 1
    if noun == "time" and text.startswith(("-", "−")):
        text, sign = text[1:], -1
    return {mark: sign * value for mark in marks if (value := _value(text, mark)) is not None}


def _value(text: str, mark: str) -> float | None:
    if len(text) > 300 or not _SPELLINGS[mark].fullmatch(text):
        return None
    plain = re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, ".")
    if plain.isdigit():
        return int(plain)
    return float(plain) if float(plain) < float("inf") else None
