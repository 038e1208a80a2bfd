"""Which columns of a text file hold the members, the edge's name and the weight."""

import dataclasses
from collections.abc import Sequence

from .cells import SEPARATORS, common_separators, is_quoted, sample, split, unquoted
from .rows import Rows


@dataclasses.dataclass
class Layout:
    """Columns by position. A negative one counts from the end of its row."""

    format: str
    members: slice
    edge: int | None = None
    weight: int | None = None
    width: int | None = None  # the most cells that a row may have
    extras: dict[int, str] = dataclasses.field(default_factory=dict)  # names of further columns


@dataclasses.dataclass
class Listing:
    """How several members are written in one cell, as in ``3<TAB>a,b,c``."""

    outer: str
    inner: str
    wrapped: bool  # quotes enclose whole lists, rather than single names

    def members(self, cells: list[str]) -> list[str]:
        """The members in the cells of one row."""
        text = " ".join(cells)
        if is_quoted(text) and (self.wrapped or self.outer in text or '""' in text):
            text = unquoted(text)
        return split(text, self.inner)


def find_listing(rows: Rows, members: slice) -> Listing | None:
    """The separator inside the members' column, if they share a column and there is one."""
    # Spaces also cut a list such as "a, b" apart, so there the pieces are put together again.
    if rows.separator != " " and any(len(row[members]) > 1 for row in rows.cells):
        return None
    cells = [" ".join(row[members]) for row in sample(rows.cells)]
    opened = [unquoted(cell) for cell in cells if is_quoted(cell)]
    marks = SEPARATORS.replace(" ", "")
    flat = rows.separator == " " and any(len(row[members]) > 1 for row in rows.cells)
    trials: Sequence[tuple[list[str], str]] = [(cells, marks)]
    if not flat:
        trials = [(cells, marks), (opened, marks), (cells, " "), (opened, " ")]
    for texts, among in trials:
        if found := common_separators(texts, among):
            return Listing(rows.separator, found[0], wrapped=texts is opened)
    return None


def positional(format: str, count_last: bool = False) -> Layout:
    """The layout of `format` in a file whose columns have no known names."""
    if format == "table":
        return Layout(format, slice(1, 2), edge=0, weight=2, width=3)
    if format == "pairs":
        return Layout(format, slice(0, 2), weight=2, width=3)
    if format == "lines":
        return Layout(format, slice(None))
    if count_last:
        return Layout(format, slice(0, -1), weight=-1)
    return Layout(format, slice(1, None), weight=0)
