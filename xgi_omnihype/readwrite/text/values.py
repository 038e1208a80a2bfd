"""From cells to ids, with checks that they were cut as the user meant."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ...adapters.lists import PLAIN_INTEGER
from ..problems import FileProblem, note, shown
from .cells import SEPARATORS, is_quoted, sample, split, unquoted

_BRACKETS = {"[": "]", "(": ")", "{": "}", "'": "'", "“": "”", "‘": "’"}
# A section's keyword, as in Pajek, ARFF, GDF and UCINET; a key with its value; or mere punctuation.
_KEYWORD = re.compile(r"(?i)\*(vertices|edges|arcs|matrix)\w*|@relation|(node|edge)def>.*")
KEY_VALUE = re.compile(r"\d+=(-?\d+|true|false)|[^=:\s]+[=:][-+]?\d*\.\d+([eE][-+]?\d+)?|\d+:1")
_PUNCTUATION = re.compile(r"[-<=>+*/\\?.:~\[\]{}→⇌↔]+")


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
    """Refuse "nodes" that are another format's keywords or values, and note mere punctuation."""
    some = sample(cells)
    n_rows = Counter(itertools.chain.from_iterable(map(set, some)))

    def first_of(suspects: list[str], kind: str) -> tuple[str, int]:
        wanted = set(suspects)
        rows = zip(cells, lines, strict=True)
        cell, line = next((cell, line) for row, line in rows for cell in row if cell in wanted)
        return (
            f"{shown(cell)} looks like {kind} rather than a node, so the file may be in another "
            'format. If every cell is a node, pass format="lines".'
        ), line

    if cells[0] and _KEYWORD.fullmatch(cells[0][0]):
        raise FileProblem(*first_of(cells[0][:1], "a keyword"))
    if 2 * len(pairs := list(filter(KEY_VALUE.fullmatch, n_rows))) > len(n_rows):
        raise FileProblem(*first_of(pairs, "a key with its value"))
    if marks := [c for c, n in n_rows.items() if 4 * n > len(some) and _PUNCTUATION.fullmatch(c)]:
        note(*first_of(marks, "punctuation or a gap"))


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
