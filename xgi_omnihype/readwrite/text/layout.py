"""Which columns of a text file hold the members, the edge's name and the weight."""

import dataclasses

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
    role: int | None = None
    time: int | None = None
    is_named: bool = False  # whether a header settled it


@dataclasses.dataclass
class Listing:
    """How several members are written in one cell, as in ``3<TAB>a,b,c``."""

    outer: str
    inner: str
    wrapped: bool  # quotes enclose whole lists, rather than single names

    def text(self, cells: list[str]) -> str:
        """The list that the cells of one row hold."""
        text = " ".join(cells)
        return unquoted(text) if self.wrapped else _opened(text, self.outer)

    def members(self, cells: list[str]) -> list[str]:
        """The members in the cells of one row."""
        return split(self.text(cells), self.inner)


def _opened(cell: str, outer: str) -> str:
    """`cell` without the quotes that a writer of columns would have had to put round it."""
    return unquoted(cell) if outer in cell or '""' in cell else cell


def find_listing(rows: Rows, members: slice) -> Listing | None:
    """The separator inside the members' column, if they share a column and there is one."""
    # Spaces also cut a list such as "a, b" apart, so there the pieces are put together again.
    is_spread = any(len(row[members]) > 1 for row in rows.cells)
    if is_spread and rows.separator != " ":
        return None
    given = [" ".join(row[members]) for row in sample(rows.cells)]
    opened = [unquoted(cell) for cell in given if is_quoted(cell)]
    marks = SEPARATORS.replace(" ", "")
    # One list without quotes shows that quotes are not simply put round every list.
    has_bare = bool(common_separators(given, marks))
    cells = [_opened(cell, rows.separator) for cell in given] if has_bare else given
    trials = [(cells, marks), (opened, marks), (cells, " "), (opened, " ")]
    for texts, among in trials[: 1 if is_spread else None]:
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
