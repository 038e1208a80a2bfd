"""The table of formats. To add one, write its module here and give it a row."""

import itertools
import os
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...adapters.columns import folded, listed
from ...counts import DIRECTIONS
from ..problems import FileProblem, inside
from ..records import TIMESTAMP, Attributes, Records
from ..source import Source
from . import (
    contacts,
    delimited,
    excel,
    hgf,
    hif,
    hmetis,
    hypergraphx_json,
    konect,
    matrix,
    matrix_market,
    npz,
    pajek,
    parquet,
    simplices,
    xgi_json,
)


class Format(NamedTuple):
    """How a format is read, and how a file is known to be in it."""

    read: Callable[[Source], Records]
    recognises: Callable[[Source], bool] | None = None  # by its signature
    file_name: str | None = None  # a pattern that picks it out in a folder or an archive
    takes: tuple[str, ...] = ()  # which of the arguments in _PARTICULAR apply
    doubt: Callable[[Source], str | None] | None = None  # what to ask where it has no signature


_COLUMNS = ("edge_column", "node_column", "weight_column", "role_column")
_PARTICULAR = (*_COLUMNS, "transpose", "sheet")
_DELIMITED = Format(delimited.read, takes=(*_COLUMNS, "sheet"))

# These hold rows of cells, which are then read as delimited text or a matrix would be.
SHEETS = {"excel": excel, "parquet": parquet}
# Signatures are tried in this order, so binary formats come before any that decodes the text.
FORMATS = {
    "npz": Format(npz.read, npz.recognises, takes=("transpose",)),
    "simplices": Format(simplices.read, simplices.recognises, r".*nverts\.txt"),
    "matrix-market": Format(
        matrix_market.read, matrix_market.recognises, r".*\.mtx", ("transpose",)
    ),
    "konect": Format(konect.read, konect.recognises, r"out\..*", ("transpose",)),
    "hmetis": Format(hmetis.read, hmetis.recognises, r".*\.hgr", doubt=hmetis.doubt),
    "hgf": Format(hgf.read, hgf.recognises, r".*\.hgf"),
    "xgi-json": Format(xgi_json.read, xgi_json.recognises),
    "hypergraphx-json": Format(hypergraphx_json.read, hypergraphx_json.recognises),
    "hif": Format(hif.read, hif.recognises, takes=("role_column",)),
    "pajek": Format(pajek.read, pajek.recognises),
    "matrix": Format(matrix.read, takes=("transpose", "sheet"), doubt=matrix.doubt),
    "contacts": Format(contacts.read, takes=(*_COLUMNS[:2], "sheet"), doubt=contacts.doubt),
    **dict.fromkeys(("lines", "counts", "table", "pairs"), _DELIMITED),
}
NAMES = ("auto", *FORMATS, *SHEETS)


def records_of(source: Source) -> Records:
    """Read `source` in the format given, or else by its signature, or else as delimited text."""
    if (files := source.contents()) is None:
        return _read(source)
    names = [n for n in files if not re.search(r"(?i)(^|/)(\.|__MACOSX|readme|licen[cs]e)", n)]
    tables = [name for name in names if not re.search(r"(^|/)_[^/]*$", name)]
    if parquet.are_parts(tables, os.path.normpath(os.fsdecode(source.path))):
        source.parts = sorted(tables, key=lambda name: (len(name), name))
        return _read(source.member(files, source.parts[0]))
    name = _main_file(names)
    with inside(name):
        return _read(source.member(files, name))


def _read(source: Source) -> Records:
    for name, module in SHEETS.items():
        if source.format == name or module.recognises(source):
            source.format = None if source.format == name else source.format
            source.sheet_rows = module.rows_in(source)
    if source.sheet is not None and not excel.recognises(source):
        raise FileProblem("sheet= is for a workbook, and the file is none.")
    found = source.format or _recognised(source)
    chosen = FORMATS[found] if found else _DELIMITED
    for argument in _PARTICULAR:
        value = getattr(source, argument)
        if value is not None and value is not False and argument not in chosen.takes:
            fitting = [name for name, each in FORMATS.items() if argument in each.takes]
            raise FileProblem(
                f"{argument}= does not apply to {found or 'delimited text'}, only to the formats "
                f"{listed(fitting)}."
            )
    records = chosen.read(source)
    if source.directed and records.roles != DIRECTIONS:
        raise FileProblem("directed is True, but the file has no tails and heads. Leave it out.")
    if source.directed is False and records.roles:
        records.roles = ()
        records.members = [list(itertools.chain(*sides)) for sides in records.members]
    # A format with columns has already taken the one that was named.
    is_taken = "edge_column" in chosen.takes and source.time_column is not True
    if source.time_column is not None and source.time_column is not False and not is_taken:
        _stamp(records.edge_attributes or [], source.time_column)
    return records


def _stamp(attributes: Sequence[Attributes], column: str | int) -> None:
    """Give the edges the attribute "timestamp", where the reader has kept it under another name."""
    names = list(dict.fromkeys(itertools.chain.from_iterable(attributes)))
    usual = [name for word in (TIMESTAMP, "time") for name in names if folded(name) == word]
    own = usual if column is True else [column] * (column in names)
    if not own:
        raise FileProblem(
            f"time_column is {column!r}, but the hyperedges have no such time. Their attributes "
            f"are {listed(names) or 'none'}."
        )
    for found in attributes:
        if own[0] in found:
            found[TIMESTAMP] = found[own[0]]


def _recognised(source: Source) -> str | None:
    for name, each in FORMATS.items() if source.sheet_rows is None else ():
        if each.recognises and each.recognises(source):
            return name
    for each in FORMATS.values() if not source.has_columns else ():
        if each.doubt and (question := each.doubt(source)):
            raise FileProblem(f"The file is ambiguous: {question}")
    return None


def _main_file(names: list[str]) -> str:
    """The one file of a folder or an archive that holds the hypergraph, or leads to the rest."""
    usual = "|".join(each.file_name for each in FORMATS.values() if each.file_name)
    found = [n for n in names if re.fullmatch(rf"(?i)(.*/)?({usual})(\.(gz|bz2|xz))?", n)] or names
    if len(found) == 1:
        return found[0]
    if not found:
        raise FileProblem("The folder or archive is no workbook, and holds no data file.")
    raise FileProblem(
        f"The folder or archive holds several files: {listed(sorted(found))}. If they are parts "
        "of one table, join them into one file. Otherwise pass the path of one, unpacked."
    )
