"""Weights written as text, with either decimal mark."""

import re
from collections.abc import Sequence

from .cells import unquoted
from .problems import FileProblem, shown

_GROUPING = "'’ \u00a0\u202f"
_SPELLINGS = {
    mark: re.compile(
        rf"\+?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def parse_weights(
    cells: Sequence[str], lines: Sequence[int], separator: str, decimal: str | None
) -> list[float | None]:
    """The number in each cell, an int where it is written as one, or None for an empty cell."""
    readings = {
        cell: {mark: _value(unquoted(cell).strip(), mark) for mark in decimal or ".,"}
        for cell in dict.fromkeys(cells)
        if cell
    }

    def refusal(cell: str, fault: str) -> FileProblem:
        return FileProblem(f"The weight {shown(unquoted(cell))} {fault}", lines[cells.index(cell)])

    marks = list(decimal or ".,")
    for cell, values in readings.items():
        if all(value is None for value in values.values()):
            raise refusal(cell, "is not a finite number of at least 0.")
        marks = [mark for mark in marks if values[mark] is not None]
        if not marks:
            raise refusal(cell, "has another decimal mark than the weights above it.")
    if len(marks) == 2:
        # Nothing settled it. A point is the default, except where spreadsheets would use a comma.
        for cell, values in readings.items():
            if values["."] != values[","] and ("," in cell or separator == ";"):
                raise refusal(
                    cell,
                    f"is ambiguous: it could be {values['.']} or {values[',']}. "
                    'Pass decimal="." or decimal=",".',
                )
    chosen = {cell: values[marks[0]] for cell, values in readings.items()}
    return [chosen.get(cell) for cell in cells]


def _value(text: str, mark: str) -> float | None:
    if len(text) > 300 or not _SPELLINGS[mark].fullmatch(text):
        return None
    plain = re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, ".")
    if plain.isdigit():
        return int(plain)
    return float(plain) if float(plain) < float("inf") else None
