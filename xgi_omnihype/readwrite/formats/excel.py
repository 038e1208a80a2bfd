"""Excel workbooks (.xlsx and .xlsm), read by openpyxl into the rows that a text file would give."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from ...adapters.columns import listed
from ...support.limits import LimitError
from ..packing import check_size, damage_refused, zip_names
from ..problems import FileProblem, note
from ..records import require_room
from ..source import Source
from ..text.cells import cell_of
from ..text.columns import header_index
from ..text.rows import UNCOMPUTED, Rows, sheet_rows

_MAX_ROWS = 1_048_576  # Excel's own limit
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*+><f[^>]*+>(?:[^<]*+</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_FORMULA = re.compile(rb'<c r="(\w+)"[^>]*+><f[^>]*+>(?:[^<]*+</f>)?<v>([^<]++)</v>')
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def recognises(source: Source) -> bool:
    """Whether the file is a workbook, if perhaps of a kind that must first be saved anew."""
    names = zip_names(source.data)
    return source.data.startswith(_OLD_WORKBOOK) or any(
        name.startswith("xl/workbook.") or name == "content.xml" for name in names
    )


def rows_in(source: Source) -> Rows:
    """The rows of the sheet asked for, or of the only one that has data or the named columns."""
    if "xl/workbook.xml" not in zip_names(source.data):
        raise FileProblem("The file is no .xlsx workbook. Save it as one, or as CSV, unencrypted.")
    try:
        import openpyxl
    except ImportError as error:
        message = 'A workbook needs the extra "xgi-omnihype[excel]": pip install openpyxl'
        raise ImportError(message) from error
    # openpyxl warns of styles and extensions that it would lose in saving, which we never do.
    with damage_refused("workbook"), warnings.catch_warnings(action="ignore"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        n_bytes = sum(member.file_size for member in archive.infolist())
        check_size(n_bytes, source.max_bytes)
        require_room(0, n_bytes // 20)
        settings = archive.read("xl/workbook.xml")
        if b"purl.oclc.org/ooxml/spreadsheetml" in settings:
            raise FileProblem(
                'The workbook is in Strict Open XML, which openpyxl cannot read. Save it as "Excel '
                'Workbook (.xlsx)", or as CSV.'
            )
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        with contextlib.closing(book):
            sheet = _chosen(book.worksheets, source)
            # A sheet that is read as a stream tells neither its merged cells nor its formulas.
            xml = archive.read(sheet._worksheet_path)
            rows = dict(_cells(sheet))
    if formula := _UNCOMPUTED.search(xml):
        note(
            f"Formulas such as that of cell {formula[1].decode()} have no saved value, and were "
            "read as empty. Open the workbook in a spreadsheet and save it."
        )
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them.
    formulas = _FORMULA.findall(xml) if _RECALCULATE.search(settings) else []
    zeros = [place.decode() for place, value in formulas if value == b"0"]
    if 0 < len(zeros) < len(formulas):
        note(
            f"The formula of cell {zeros[0]} was read as 0, which may only stand in for its value. "
            "Open the workbook in a spreadsheet, recalculate it and save it."
        )
    for place in zeros if len(zeros) == len(formulas) else ():
        number, column = openpyxl.utils.coordinate_to_tuple(place)
        rows[number][column - 1] = UNCOMPUTED
    n_left = _MAX_ROWS * 8
    for letters, first, last in _MERGED.findall(xml):
        column = openpyxl.utils.column_index_from_string(letters.decode()) - 1
        if (n_left := n_left - max(int(last) - int(first), 0)) < 0:
            raise LimitError("The workbook has too many merged cells. Unmerge them.")
        # A cell that is merged downwards, as an edge's name often is, holds for all its rows.
        for value in rows.get(int(first), [])[column : column + 1]:
            for row in filter(None, map(rows.get, range(int(first) + 1, int(last) + 1))):
                row += [""] * (column + 1 - len(row))
                row[column] = value
    return sheet_rows(rows, source.separator)


def _chosen(sheets: list[Any], source: Source) -> Any:
    titles, wanted = [sheet.title for sheet in sheets], source.sheet
    if not sheets:
        raise FileProblem("The workbook has no sheet of cells.")
    if wanted is None:
        found = [s for s in sheets if s.sheet_state == "visible" and any(_cells(s))] or sheets[:1]
        if len(found) > 1 and source.column_names:
            tops = ([row for _, row in _cells(sheet, 100)] for sheet in found)
            places = [header_index(top, source.column_names) for top in tops]
            found = [s for s, i in zip(found, places, strict=True) if i is not None] or found
        if len(found) == 1:
            return found[0]
        titles = [sheet.title for sheet in found]
        raise FileProblem(
            f"The workbook has data on the sheets {listed(titles)}. Pass one, as "
            f"sheet={listed(titles[:1])}."
        )
    for names in (titles, list(map(str, range(len(titles))))):
        if str(wanted) in names and (isinstance(wanted, str) or names is not titles):
            return sheets[names.index(str(wanted))]
    raise FileProblem(f"The workbook has no sheet {wanted!r}, only {listed(titles)}.")


def _cells(sheet: Any, n_rows: int | None = None) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds something, behind its number."""
    sheet.reset_dimensions()  # The size that a sheet states may be wrong, or vast.
    n_cells = n_checked = 0
    for number, values in enumerate(sheet.iter_rows(max_row=n_rows, values_only=True), start=1):
        if number > _MAX_ROWS:
            raise FileProblem(f"The sheet has more than Excel's {_MAX_ROWS:,} rows.")
        if (n_cells := n_cells + len(values)) > n_checked + _MAX_ROWS:
            require_room(number, n_checked := n_cells)
        if any(row := ["" if value is None else cell_of(value) for value in values]):
            yield number, row
