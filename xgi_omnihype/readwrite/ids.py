"""From cells to ids, with checks that the cells were cut and spelled as the user meant."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from .cells import SEPARATORS, is_quoted, split, unquoted
from .problems import FileProblem, Notes, shown

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
_BRACKETS = {"[": "]", "(": ")", "{": "}", "'": "'", "“": "”", "‘": "’"}


def ids_of(cells: Iterable[str]) -> dict[str, Any]:
    """The id of each distinct cell: ints if all are plainly written ints, and otherwise text."""
    ids = {cell: unquoted(cell) for cell in dict.fromkeys(cells) if cell}
    if all(map(_PLAIN_INTEGER.fullmatch, ids.values())):
        return {cell: int(text) for cell, text in ids.items()}
    return ids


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


def note_lookalikes(nodes: dict[str, Any], notes: Notes) -> None:
    """Note two ids that are probably one node: they differ by spaces, composition or a ".0"."""
    plain_forms: dict[str, str] = {}
    for name in nodes.values():
        if isinstance(name, int):
            return
        plain = re.sub(r"^(\d+)\.0$", r"\1", unicodedata.normalize("NFC", " ".join(name.split())))
        if (other := plain_forms.setdefault(plain, name)) != name:
            notes.append(
                FileProblem(
                    f"The ids {other!a} and {name!a} look alike but are two nodes. If they are "
                    "one, spell them the same."
                )
            )
            return
