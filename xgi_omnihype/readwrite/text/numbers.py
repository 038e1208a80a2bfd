"""Lines of numbers, as programs write them for other programs."""

import math
import re
from collections.abc import Iterator

from ..problems import FileProblem, shown

_WHOLE_NUMBERS = re.compile(r"(?:[0-9]{1,18}+(?:\s++|$))*+")
REAL = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")


def data_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, each behind its number."""
    for number, match in enumerate(re.finditer(r"(?m)^.*", text), start=1):
        if (line := match[0].strip()) and line[0] not in "%#":
            yield number, line


def whole_numbers(text: str, line: int) -> list[int]:
    """The numbers between the blanks of a line."""
    if not _WHOLE_NUMBERS.fullmatch(text):
        raise FileProblem(f"Expected whole numbers with blanks between, not {shown(text)}.", line)
    return list(map(int, text.split()))


def number_or_text(text: str) -> int | float | str:
    """The finite number that `text` is, an int if it is written as one; or else the text."""
    if len(text) > 300 or not REAL.fullmatch(text):
        return text
    if text.lstrip("+-").isdigit():
        return int(text)
    return float(text) if math.isfinite(float(text)) else text


def real_number(text: str, line: int) -> int | float:
    """The number in a cell of a line."""
    if isinstance(number := number_or_text(text), str):
        raise FileProblem(f"Expected a finite number, not {shown(text)}.", line)
    return number
