"""From cells to ids and weights, with checks that they were cut and spelled as the user meant."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ...adapters.lists import PLAIN_INTEGER
from ..problems import FileProblem, shown
from .cells import SEPARATORS, is_quoted, sample, split, unquoted
from .rows import Rows

_BRACKETS = {"[": "]", "(": ")", "{": "}", "'": "'", "“": "”", "‘": "’"}
# A section's keyword, as in Pajek, ARFF, GDF and UCINET; a key with its value; or mere punctuation.
_KEYWORD = re.compile(r"(?i)\*(vertices|edges|arcs|matrix)\w*|@relation|(node|edge)def>.*")
_KEY_VALUE = re.compile(r"\d+=[-+.\w]+|[^=:\s]+[=:][-+]?\d*\.\d+([eE][-+]?\d+)?|\d+:1")
_PUNCTUATION = re.compile(r"[-<=>+*/\\?.:~\[\]{}→⇌↔]+")
_GROUPING = "'’ \u00a0\u202f"
_SPELLINGS = {
    mark: re.compile(
        rf"\+?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_GROUPING}]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def ids_of(cells: Iterable[str]) -> dict[str, Any]:
    """The id of each distinct cell: ints if all are plainly written ints, and otherwise text."""
    texts = {cell: unquoted(cell) for cell in dict.fromkeys(cells) if cell}
    ids = typed_ids(texts.values())
    return {cell: ids[text] for cell, text in texts.items()}


def typed_ids(texts: Iterable[str]) -> dict[str, Any]:
    """The id of each distinct text, which has no quotes to be taken off."""
    distinct = dict.fromkeys(texts)
    kind = int if all(map(PLAIN_INTEGER.fullmatch, distinct)) else str
    return {text: kind(text) for text in distinct}


def refuse_syntax(cells: list[list[str]], lines: list[int]) -> None:
    """Refuse "nodes" that are the keywords, values or punctuation of some other format."""
    some = sample(cells)
    n_rows = Counter(itertools.chain.from_iterable(map(set, some)))
    pairs = list(filter(_KEY_VALUE.fullmatch, n_rows))
    suspects = {
        "a keyword": [row[0] for row in cells[:1] if row and _KEYWORD.fullmatch(row[0])],
        "a key with its value": pairs if 2 * len(pairs) > len(n_rows) else [],
        "punctuation or a gap": [
            cell for cell, n in n_rows.items() if 4 * n > len(some) and _PUNCTUATION.fullmatch(cell)
        ],
    }
    for kind, found in suspects.items():
        for line, row in zip(lines, cells, strict=True) if found else ():
            for cell in (cell for cell in row if cell in found):
                raise FileProblem(
                    f"{shown(cell)} looks like {kind} rather than a node, so the file may be in "
                    'another format. If every cell is a node, pass format="lines".',
                    line,
                )


def refuse_miscut(nodes: dict[str, Any], cells: list[list[str]], lines: list[int]) -> None:
    """Refuse ids that are really several nodes, or parts of one."""
    bare = [cell for cell in nodes if not cell.isalnum() and not is_quoted(cell)]
    opened = {
        _BRACKETS[cell[0]]: cell
        for cell in reversed(bare)
        if cell[0] in _BRACKETS and _BRACKETS[cell[0]] not in cell[1:]
    }
    mostly_numbers = 2 * sum(map(str.isdigit, nodes)) > len(nodes)
    for cell in bare:
        fault = None
        if cell[-1] in opened and cell[0] not in _BRACKETS:
            cell = opened[cell[-1]]
            fault = "opens a quote or bracket that a later cell closes. Only double quotes group"
        for mark in SEPARATORS:
            parts = split(cell, mark) if mark in cell else []
            numbers = mostly_numbers and all(map(str.isdigit, parts))
            if len(parts) > 1 and (numbers or (mark != " " and all(p in nodes for p in parts))):
                fault = f"looks like several nodes with {mark!r} between them. Use one separator"
        if fault:
            raise FileProblem(
                f"The name {shown(cell)} {fault}, or pass separator= to keep names as they are.",
                next(line for line, row in zip(lines, cells, strict=True) if cell in row),
            )


def parse_weights(rows: Rows, column: int, decimal: str | None) -> list[float | None]:
    """The number in each cell, an int where it is written as one, or None for an empty cell."""
    cells, lines, separator = rows.column(column), rows.lines, rows.separator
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
