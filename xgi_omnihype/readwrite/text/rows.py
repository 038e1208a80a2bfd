"""From text to rows of cells: comments, blank rows, quoted line breaks and the separator."""

import dataclasses
import re
from collections.abc import Iterable

from ...adapters.columns import column_role
from ..problems import FileProblem, note, shown
from .cells import HIDDEN, NUMBER, SEPARATORS, common_separators, masked, sample, split, unquoted

# How many rows of title may stand above a header.
MAX_TITLE_ROWS = 6

_MAX_LINES_IN_CELL = 10
COMMENT_MARKS = ("#", "%", "//", "```")
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,|]) *+"')
_LATE_COMMENT = re.compile(r"\s#(?:\s|$)")
_QUOTED_COMMENT = re.compile(r'"(?:#|%|//) (?:[^"]|"")*+"[\s;,|]*+')
#: Stands in a workbook's rows for a formula that was never computed.
UNCOMPUTED = "#UNCOMPUTED!"
SHEET_ERROR = re.compile(
    r"#(?:N/A|GETTING_DATA|###+(?=[\t;,][^\t;,])|(?:DIV/0|NAME|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD"
    r"|BLOCKED|CONNECT|BUSY|UNKNOWN|EXTERNAL|PYTHON|ERROR|UNCOMPUTED)[!?])"
)
_DECLARATION = re.compile(r'"?sep=(.)"?[\t;, ]*', re.IGNORECASE)
# Lines whose commas are not the outer separator: "3 a,b", "a,b 3" and "e a 1,5".
_SPACED = [
    re.compile(pattern)
    for pattern in (rf"{NUMBER} ++[^,;].*", rf"\S*[^\s,;] ++{NUMBER}", rf"[^,;]+ {NUMBER}")
]


@dataclasses.dataclass
class Rows:
    """The rows of a file that hold something, and the line that each begins on."""

    cells: list[list[str]]
    lines: list[int]
    separator: str
    indent: int = 0  # how many empty columns on the left were taken off
    is_padded: bool = False  # whether some line ends in a separator

    def below(self, index: int) -> "Rows":
        """The rows below a header, without its repeats in files that were joined end to end."""
        kept = [i for i in range(index + 1, len(self.cells)) if self.cells[i] != self.cells[index]]
        cells, lines = [self.cells[i] for i in kept], [self.lines[i] for i in kept]
        return dataclasses.replace(self, cells=cells, lines=lines)

    def refuse_errors(self, columns: Iterable[int | slice | None]) -> None:
        """Refuse a spreadsheet's error in these columns, where it would pass for an id or value."""
        spans = [
            slice(i, i + 1 or None) if isinstance(i, int) else i for i in columns if i is not None
        ]
        for row, line in zip(self.cells, self.lines, strict=True):
            if "#" not in "".join(row):
                continue
            for cell in (unquoted(cell) for span in spans for cell in row[span]):
                if cell == UNCOMPUTED:
                    raise FileProblem(
                        "The row holds a formula that was never computed. Open the workbook in a "
                        "spreadsheet, recalculate it and save it.",
                        line,
                    )
                if SHEET_ERROR.fullmatch(cell):
                    raise FileProblem(f"The row holds the spreadsheet error {shown(cell)}.", line)

    def column(self, position: int) -> list[str]:
        """The cells of one column, empty where a row is shorter."""
        return [row[position] if position < len(row) else "" for row in self.cells]


def rows_of(text: str, separator: str | None, comments: bool | None) -> Rows:
    """Cut `text` into rows of cells. The separator is detected unless it is given."""
    lines = text.split("\n")
    if declared := _DECLARATION.fullmatch(lines[0]):
        separator, lines[0] = separator or declared[1], ""
    content = _content(lines, comments)
    if separator is None and all(line.endswith(";") for line in content.values()):
        # Padding, or a terminator, which would pass for the separator of a single column.
        content = {number: line.rstrip(";") for number, line in content.items()}
    while content:
        mark = separator or _table_separator(list(content.values()), _detect_separator(content))
        rows = Rows([], [], mark)
        for number, line in content.items():
            if cells := split(line, mark):
                rows.cells.append(cells)
                rows.lines.append(number)
        if not rows.cells:
            break
        _unindent(rows)
        rows.is_padded = any(line.endswith(mark) for line in content.values())
        if separator or any(len(row) > 1 for row in rows.cells):
            return rows
        # A spreadsheet that did not know the separator keeps each whole line in one cell.
        inner = {n: unquoted(row[0]) for n, row in zip(rows.lines, rows.cells, strict=True)}
        if inner == content:
            return rows
        content = inner
    raise FileProblem(
        "The file is empty, or holds only comments. If names begin with #, pass comments=False."
    )


def sheet_rows(cells: dict[int, list[str]], separator: str | None) -> Rows:
    """The rows of a sheet, given by number. A single column is cut at `separator`, if given."""
    for row in cells.values():
        while row and not row[-1]:
            row.pop()
    rows = Rows([row for row in cells.values() if row], [n for n in cells if cells[n]], "\t")
    if not rows.cells:
        raise FileProblem("The sheet is empty.")
    _unindent(rows)
    rows.is_padded = len(set(map(len, rows.cells))) > 1
    if separator and all(len(row) == 1 for row in rows.cells):
        rows.cells = [split(unquoted(row[0]), separator) or [""] for row in rows.cells]
    return rows


def _unindent(rows: Rows) -> None:
    if not all(row[0] for row in rows.cells):
        rows.indent = min(next(i for i, cell in enumerate(row) if cell) for row in rows.cells)
        rows.cells = [row[rows.indent :] for row in rows.cells]


def _content(lines: list[str], comments: bool | None) -> dict[int, str]:
    """The lines that hold data, by number, with their comments removed."""
    content: dict[int, str] = {}
    remarks: dict[int, str] = {}
    doubt = None
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if not line.strip("\t;,| \u00a0"):
            continue
        if comments is not False and line.lstrip().startswith(COMMENT_MARKS):
            remarks[number] = line.strip()
            continue
        if '"' in line:
            if comments is not False and _QUOTED_COMMENT.fullmatch(line):
                continue
            while _OPEN_QUOTE.search(masked(line).partition(" # ")[0]):
                following = next(numbered, None)
                if following is None or following[0] - number > _MAX_LINES_IN_CELL:
                    raise FileProblem("A quote opens here and is never closed.", number)
                line += "\n" + following[1]
        if comments is not False and "#" in line and (late := _LATE_COMMENT.search(masked(line))):
            line, remark = line[: late.start()].rstrip(), line[late.start() :].strip()
            if comments is None and not doubt and not line[-1:].isdigit():
                doubt = f"{shown(remark)} was read as a comment. If it is part of a name, "
                note(doubt + "pass comments=False.", number)
        content[number] = line
    if comments is None:
        _check_comments(remarks, content)
    if content and (header := _commented_header(remarks, *next(iter(content.items())))):
        return header | content
    return content


def _check_comments(remarks: dict[int, str], content: dict[int, str]) -> None:
    """Refuse or note comments that may be data, such as "#vote,#news" and "#N/A,1,2"."""
    tight = {number: line for number, line in remarks.items() if re.match(r"[#%]+\w|####", line)}
    if not tight:
        return
    text = "\n".join(content.values())
    names = set(re.split(r'[\s;,|"]+', text)) - {""}
    marks = {name[0] for name in names if re.match(r"[#%]\w", name)}
    suspect = None
    for number, line in tight.items():
        first, *others = re.split(r"[\s;,|]+", line)
        if SHEET_ERROR.match(line):
            raise FileProblem(f"The row begins with the spreadsheet error {shown(first)}.", number)
        if line[0] in marks or any(re.match(rf"{line[0]}\w", other) for other in others):
            raise FileProblem(
                f"The file is ambiguous: {shown(line)} could be a comment, or names that begin "
                f"with {line[0]}. Pass comments=True or comments=False.",
                number,
            )
        if others and names.issuperset(others) and not names_columns([first[1:], *others]):
            suspect = suspect or number
    if suspect:
        message = "was read as a comment. If it is data, pass comments=False."
        note(f"{shown(tight[suspect])} {message}", suspect)


def _commented_header(remarks: dict[int, str], number: int, first: str) -> dict[int, str]:
    """The comment just above the data if it names their columns, as `numpy.savetxt` writes it."""
    line = remarks.get(number - 1, "").lstrip("#%/ ")
    for mark in SEPARATORS:
        cells = split(line, mark)
        if len(cells) == len(split(first, mark)) > 1 and all(map(column_role, cells)):
            return {} if names_columns(split(first, mark)) else {number - 1: line}
    return {}


def names_columns(cells: list[str]) -> bool:
    """Whether at least half of two or more cells are words that head a column."""
    roles = [column_role(unquoted(cell)) for cell in cells if cell]
    return len(roles) > 1 and 2 * sum(map(bool, roles)) >= len(roles)


def _table_separator(lines: list[str], detected: str) -> str:
    """The mark that a header without the `detected` one has just as often as every row below.

    Names and lists in a column may hold more spaces or semicolons than the rows hold separators.
    """
    for index, line in enumerate(lines[: max(min(MAX_TITLE_ROWS + 1, len(lines) - 2), 0)]):
        is_header = not re.search(r"(?:^|[,;|])[\d.]+(?:$|[,;|])", line) and detected not in line
        if detected == "\t" or not (is_header or (detected == " " and not re.search(r"\d", line))):
            continue
        for mark in ",;|":
            n_marks = masked(line).count(mark)
            if n_marks and all(masked(row).count(mark) == n_marks for row in sample(lines[index:])):
                return mark
    return detected


def _detect_separator(content: dict[int, str]) -> str:
    lines = list(content.values())
    # The first lines may be a title, whose punctuation says nothing about the data.
    body = sample(lines[min(MAX_TITLE_ROWS, len(lines) // 3) :])
    candidates = common_separators(body, SEPARATORS, "\t") or common_separators(lines, SEPARATORS)
    for mark in candidates:
        for line in lines[: MAX_TITLE_ROWS + 1]:
            cells = split(line, mark)
            is_prose = mark == " " and not all(map(column_role, cells))
            if names_columns(cells) and not is_prose:
                return mark
    visible = [masked(line).strip() for line in body]
    if not candidates or candidates[0] == "\t":
        return "\t"
    if " " in candidates and any(all(map(form.fullmatch, visible)) for form in _SPACED):
        return " "
    after_quotes = re.findall(rf"{HIDDEN}( *+[,;|]| )", "\n".join(visible))
    if " " in candidates and set(after_quotes) == {" "} and 3 * len(after_quotes) > len(visible):
        return " "
    if all(re.fullmatch(r"[\d.]+,[^,]+", line) for line in visible):
        if not all(re.match(r"\d+,\d+;", line) for line in visible):
            return ","
        if not any(re.search(r"[^\d,; ]", line) for line in visible):
            raise FileProblem(
                f"The file is ambiguous: in {shown(lines[-1])}, the comma could end the count or "
                'be its decimal mark. Pass separator="," or separator=";".',
                max(content),
            )
    return candidates[0]
