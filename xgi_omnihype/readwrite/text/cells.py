"""The cells of a line of text: quotes, separators and numbers.

Cells keep their quotes until they are used, because quotes can belong to either of two levels:
the columns of a row, or the list of members inside one column. The `csv` module knows only one.
"""

import datetime
import decimal
import json
import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeVar

Item = TypeVar("Item")

# In order of trust: names rarely hold a tab, and often a space.
SEPARATORS = "\t;|, "

NUMBER = (
    r"[+-]?(?:\d++(?:[.,'’\u00a0\u202f]\d{3}(?!\d))*+(?:[.,]\d++|\.)?|[.,]\d++)"
    r"(?:[eE][+-]?\d++)?"
)
# Stands for quoted text. Decoding refuses control characters, so no file holds one.
HIDDEN = "\x01"

_SAMPLE_SIZE = 4000
_WHOLLY_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_QUOTED = re.compile(r'(?<![^\s;,|])"(?:[^"]|"")*+"')
_IS_NUMBER = re.compile(NUMBER, re.ASCII)


class Typed(str):
    """A cell of a workbook or a typed table, with the value that its text would not give back."""

    value: float | str


def _typed(text: str, value: float | str) -> Typed:
    cell = Typed(text)
    cell.value = value
    return cell


def masked(text: str, separator: str = "") -> str:
    """`text` with its quoted stretches overwritten, so that what they hold is not seen."""
    if '"' not in text:
        return text
    visible = text if separator in SEPARATORS else text.replace(separator, ",")
    pieces, end = [], 0
    for match in _QUOTED.finditer(visible):
        pieces += [text[end : match.start()], HIDDEN * len(match[0])]
        end = match.end()
    return "".join([*pieces, text[end:]])


def split(text: str, separator: str) -> list[str]:
    """The trimmed cells of `text`, up to the last that is not empty. A space is any blank run."""
    if '"' not in text:
        cells = text.split() if separator == " " else list(map(str.strip, text.split(separator)))
    else:
        visible = masked(text, separator)
        if separator == " ":
            spans = [match.span() for match in re.finditer(r"\S+", visible)]
        else:
            cuts = [match.start() for match in re.finditer(re.escape(separator), visible)]
            spans = [(start + 1, end) for start, end in pairwise([-1, *cuts, len(text)])]
        cells = [text[start:end].strip() for start, end in spans]
        cells = ["" if cell == '""' else cell for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_quoted(cell: str) -> bool:
    """Whether one pair of quotes encloses the whole cell."""
    return cell.startswith('"') and _WHOLLY_QUOTED.fullmatch(cell) is not None


def unquoted(cell: str) -> str:
    """The text that a cell stands for."""
    return cell[1:-1].replace('""', '"') if is_quoted(cell) else cell


def cell_of(value: Any) -> str:
    """The cell that a text file would have for a value of a workbook or a typed table."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    elif isinstance(value, float | decimal.Decimal) and math.isfinite(value) and "." in str(value):
        return _typed(str(value), float(value))
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return _typed(str(value.date()), str(value))
    elif isinstance(value, list):
        value = json.dumps(value, ensure_ascii=False, default=str)
    elif isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    text = str(value).strip()
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return _IS_NUMBER.fullmatch(unquoted(cell)) is not None


def is_count(cell: str) -> bool:
    """Whether the cell is a number as programs write them, which the ids 007 and 1e3 are not."""
    return is_number(cell) and not re.match(r'"?(?:0\d|[\d.]+[eE]\d)', cell)


def sample(items: Sequence[Item]) -> Sequence[Item]:
    """A few thousand items, spread evenly, since files are often sorted by hyperedge size."""
    return items[:: len(items) // _SAMPLE_SIZE + 1]


def common_separators(texts: Iterable[str], among: str, trusted: str = "") -> list[str]:
    """Those of `among` that stand unquoted in enough of `texts` to be their separator.

    A space, or a mark with a space after it as in "Lee, Ann", is often part of a name, so a
    separator need be only half as common as those. Unless it is `trusted`, it must be about as
    common as any other mark.
    """
    visible = [masked(text).strip() for text in texts]
    found = {mark: sum(mark in text for text in visible) for mark in among}
    tight = [
        sum(mark in text.replace(mark + " ", "") for text in visible) for mark in among.strip(" ")
    ]
    half = max(0.5 * max(found.values()), 1)
    most = max(0.9 * max(tight, default=0), half)
    return [mark for mark in among if found[mark] >= (half if mark in trusted else most)]
