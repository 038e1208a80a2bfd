"""Delimited text that we write: safe to open in a spreadsheet, and readable by `read`."""

from collections.abc import Iterable, Sequence
from typing import IO, Any

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_table(
    file: IO[str], header: Sequence[str], rows: Iterable[Sequence[Any]], separator: str = ","
) -> None:
    """Write rows of numbers and names under a header. Names are quoted, and never formulas."""
    file.write(separator.join(header) + "\n")
    for row in rows:
        file.write(separator.join(map(_cell, row)) + "\n")


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(value)
    text = str(value)
    if text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # Always quoted, since a spreadsheet may split at semicolons where we wrote commas.
    return '"' + text.replace('"', '""') + '"'
