"""A file to be read: what the user said about it, and its content as bytes, text, JSON or rows."""

import codecs
import dataclasses
import functools
import numbers
import os
import re
from typing import Any

from ..adapters.columns import is_several
from ..support.arguments import one_of, whole_number
from .packing import (
    Files,
    archive_files,
    check_size,
    file_bytes,
    folder_files,
    is_archive,
    zip_names,
)
from .problems import FilePath, FileProblem
from .records import require_room
from .text.cells import SEPARATORS
from .text.decoding import decoded
from .text.rows import Rows, rows_of
from .text.strict_json import parse_json

# JSON, also behind comment lines, which the JSON parser then reports.
_JSON = re.compile(r"(?:\s++|(?:#|//)[^\n]*+|/\*.*?\*/)*+[{\[]", re.DOTALL)
_MARKUP = re.compile(r"\s*+<(?:[?!]|html)", re.IGNORECASE)
_PACKED = re.compile(r"\.(?:gz|bz2|xz)$", re.IGNORECASE)


@dataclasses.dataclass
class Source:
    """The arguments of `read`. None leaves a matter to be detected."""

    path: FilePath
    format: str | None
    separator: str | None
    header: bool | None
    decimal: str | None
    comments: bool | None
    encoding: str | None
    max_bytes: int
    edge_column: Any
    node_column: Any
    weight_column: Any
    transpose: bool
    sheet: str | int | None
    role_column: Any
    time_column: Any
    directed: bool | None
    sheet_rows: Rows | None = None  # those of a workbook or a Parquet file
    row_ids: dict[int, str] | None = None  # by line, where the rows have an index
    parts: list[str] | None = None  # among `files`, where one table is in several
    sizes: dict[str, int] = dataclasses.field(default_factory=dict)  # of the files read together

    def __post_init__(self) -> None:
        whole_number("max_bytes", self.max_bytes, 1)
        mark, encoding = self.separator, self.encoding
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            raise ValueError(f"separator must be one character, such as ';', not {mark!r}.")
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        for name, value in (
            ("header", self.header),
            ("comments", self.comments),
            ("directed", self.directed),
        ):
            if not (value is None or isinstance(value, bool)):
                raise TypeError(f"{name} must be True, False or None, not {value!r}.")
        if not isinstance(self.transpose, bool):
            raise TypeError(f"transpose must be True or False, not {self.transpose!r}.")
        if self.role_column is not None and self.directed is False:
            raise ValueError("directed=False leaves the roles out, so role_column has no use.")
        for name, place in (*self._columns(), ("sheet", self.sheet)):
            if isinstance(place, bool) or not isinstance(place, str | numbers.Integral | None):
                raise TypeError(f"{name} must be a name or a position from 0, not {place!r}.")
        try:
            "".encode("utf-8" if encoding is None else codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"encoding must name a text encoding, not {encoding!r}.") from None

    def _columns(self) -> list[tuple[str, Any]]:
        nodes = self.node_column if is_several(self.node_column) else [self.node_column]
        return [*self.single_columns.items(), *(("node_column", column) for column in nodes)]

    @property
    def single_columns(self) -> dict[str, Any]:
        """The arguments that can each name one column."""
        names = ("edge_column", "weight_column", "role_column", "time_column")
        given = {name: getattr(self, name) for name in names}
        return given | ({"time_column": None} if isinstance(self.time_column, bool) else {})

    @property
    def has_columns(self) -> bool:
        """Whether the user has said what any column holds."""
        return any(column is not None for _, column in self._columns()) or is_several(
            self.node_column
        )

    @property
    def column_names(self) -> list[str]:
        """The columns that were given by their headers."""
        return [column for _, column in self._columns() if isinstance(column, str)]

    @functools.cached_property
    def name(self) -> str:
        """The file's name among `files`, without the extension of its compression."""
        return _PACKED.sub("", os.path.basename(os.fsdecode(self.path)))

    @functools.cached_property
    def files(self) -> Files:
        """The files of its folder or archive."""
        return folder_files(os.path.dirname(self.path) or ".", self.max_bytes)

    def neighbour(self, name: str) -> str | None:
        """The name in `files` of the file `name`, compressed or not."""
        found = (other for other in self.files if _PACKED.sub("", other).lower() == name.lower())
        return min(found, key=len, default=None)

    def contents(self) -> Files | None:
        """The files inside, if this is a folder, or an archive that is no format of its own."""
        if os.path.isdir(os.path.expanduser(self.path)):
            files = folder_files(self.path, self.max_bytes)
            # Parquet keeps a table's partitions in folders named column=value.
            root = os.path.expanduser(self.path)
            for folder, inner, _ in os.walk(root):
                inner[:] = [name for name in inner if "=" in name]
                for name in (os.path.join(folder, name) for name in inner):
                    place = os.path.relpath(name, root).replace(os.sep, "/")
                    found = folder_files(name, self.max_bytes)
                    files |= {f"{place}/{file}": content for file, content in found.items()}
            return files
        own = r".*\.npy|xl/workbook\..*|content\.xml"
        if any(re.fullmatch(own, name) for name in zip_names(self.data)):
            return None
        return archive_files(self.data, self.max_bytes)

    def member(self, files: Files, name: str) -> "Source":
        """One of `files`, with the same arguments. Those read together share the limit of size."""
        other = dataclasses.replace(self)
        vars(other).update(name=_PACKED.sub("", name), files=files, data=files[name]())
        self.sizes[name] = len(other.data)
        check_size(sum(self.sizes.values()), self.max_bytes)
        return other

    @functools.cached_property
    def data(self) -> bytes:
        """The content, unpacked if it is compressed."""
        return file_bytes(self.path, self.max_bytes)

    @functools.cached_property
    def text(self) -> str:
        """The content as text, with every line ending in a line feed."""
        if self.sheet_rows is not None or is_archive(self.data):
            raise FileProblem(
                f"The file is a workbook, Parquet or a zip archive, not {self.format} text."
            )
        return decoded(self.data, self.encoding)

    @property
    def is_json(self) -> bool:
        """Whether the text begins as JSON does."""
        return _JSON.match(self.text) is not None

    @functools.cached_property
    def json(self) -> Any:
        """The value of the text as JSON."""
        require_room(self.text.count("{") + self.text.count("["), self.text.count(","))
        return parse_json(self.text)

    def require_room(self) -> None:
        """Refuse a text with more lines and cells than memory could hold."""
        text = self.text
        require_room(text.count("\n"), max(map(text.count, self.separator or SEPARATORS)))

    def rows(self, separator: str | None = None, comments: bool | None = None) -> Rows:
        """A new list of the rows of cells, cut as the user said unless told otherwise."""
        if self.sheet_rows is None and (separator, comments) != (None, None):
            self.require_room()
            return rows_of(self.text, separator, comments)
        rows = self.sheet_rows or self._rows
        return dataclasses.replace(rows, cells=list(rows.cells), lines=list(rows.lines))

    @functools.cached_property
    def _rows(self) -> Rows:
        if self.format is None and _MARKUP.match(self.text):
            raise FileProblem("The file is HTML or XML, not a hypergraph in a known format.", 1)
        self.require_room()
        return rows_of(self.text, self.separator, self.comments)
