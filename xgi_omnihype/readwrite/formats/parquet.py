"""Parquet tables, whole or in parts, read by pyarrow into the rows that a text file would give."""

import io
import re
from typing import Any
from urllib.parse import unquote

from ...adapters.columns import column_role, folded, listed
from ..packing import check_size, damage_refused
from ..problems import FileProblem
from ..records import require_room
from ..source import Source
from ..text.cells import cell_of
from ..text.rows import Rows, sheet_rows

_UNNAMED = ("__index_level_", "__null_dask_index__")
_PART = re.compile(
    r"(?i)(^|/)(part[-._]?\d.*|data_\d+|.*=.*/.*|[0-9a-f]{32}-\d+|.*-\d{5}-of-\d{5}.*|\d+)"
    r"\.(parquet|pq)$"
)


def recognises(source: Source) -> bool:
    """Whether the file begins with Parquet's mark, which is followed by no text."""
    return source.data.startswith(b"PAR1") and b"\0" in source.data[:4096]


def are_parts(names: list[str], folder: str) -> bool:
    """Whether a folder's files are one table, named as Spark, Dask, DuckDB or pyarrow does it."""
    suffixes = (".parquet", ".pq")
    is_named = folder.lower().endswith(suffixes) and all(n.endswith(suffixes) for n in names)
    return bool(names) and (is_named or all(_PART.search(name) for name in names))


def rows_in(source: Source) -> Rows:
    """The header and the rows of all parts. A stored index of pandas is in front, as in CSV."""
    rows: list[list[str]] = []
    index: list[str] = []
    for name in source.parts or [""]:
        data = source.member(source.files, name).data if name else source.data
        header, body, ids, label = _table(data, source, name)
        if rows and header != rows[0]:
            raise FileProblem(
                f"The part {name} has the columns {listed(header)}, and those before it "
                f"{listed(rows[0])}. If they are separate tables, pass the path of one."
            )
        rows += body if rows else [header, *body]
        index += ids
    if len(set(index) - {""}) == len(rows) - 1:
        source.row_ids = dict(enumerate(index, start=2))
    # pandas stores a range as metadata. It gets a column only where one is looked for.
    if source.format == "matrix" and source.row_ids:
        rows = [[cell, *row[label is None :]] for cell, row in zip(["", *index], rows, strict=True)]
    elif label and len(index) == len(rows) - 1:
        is_asked = folded(label) in map(folded, source.column_names)
        if is_asked or (column_role(label) and source.format is None):
            rows = [[*row, cell] for cell, row in zip([label, *index], rows, strict=True)]
    source.header = True
    return sheet_rows(dict(enumerate(rows, start=1)), source.separator)


def _table(
    data: bytes, source: Source, part: str
) -> tuple[list[str], list[list[str]], list[str], str | None]:
    """The header, the rows, any index of one level, and its name if it is a range."""
    try:
        from pyarrow import parquet
    except ImportError as error:
        message = 'Parquet needs the extra "xgi-omnihype[parquet]": pip install pyarrow'
        raise ImportError(message) from error
    with damage_refused("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
        check_size(sum(group.total_byte_size for group in groups), source.max_bytes)
        chunks = (group.column(i) for group in groups for i in range(group.num_columns))
        require_room(file.metadata.num_rows, sum(chunk.num_values for chunk in chunks))
        names = file.schema_arrow.names
        index: list[Any] = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        order = sorted(range(len(names)), key=lambda i: names[i] not in index)
        # A folder named column=value stands for that column.
        keys = {unquote(k): unquote(v) for k, v in re.findall(r"([^/=]+)=([^/]*)/", part)}
        keys = {
            k: v.replace("__HIVE_DEFAULT_PARTITION__", "")
            for k, v in keys.items()
            if k not in names
        }
        header = ["" if names[i].startswith(_UNNAMED) else cell_of(names[i]) for i in order]
        rows: list[list[str]] = []
        constants = list(map(cell_of, keys.values()))
        # A value is stored once however often it occurs, so the true size shows only in reading.
        for batch in file.iter_batches(256):
            source.sizes[part] = source.sizes.get(part, 0) + batch.nbytes
            check_size(sum(source.sizes.values()), source.max_bytes)
            columns = (map(cell_of, batch.column(i).to_pylist()) for i in order)
            rows += ([*row, *constants] for row in zip(*columns, strict=True))
        ids, label = [row[0] for row in rows] if len(index) == 1 else [], None
        if len(index) == 1 and isinstance(found := index[0], dict):
            span = range(found["start"], found["stop"], found["step"])
            # A part may carry the metadata of the whole table.
            ids = list(map(str, span)) if len(span) == len(rows) else []
            label = cell_of(found["name"])
    return [*header, *map(cell_of, keys)], rows, ids, label
