"""A table with a row for each node, whose columns become node attributes."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..readwrite.packing import MAX_BYTES, file_bytes
from ..readwrite.problems import naming
from ..support.notices import counted, warn

_MISSING = {"", "NA", "N/A", "NaN", "nan"}  # in a column of numbers


def add_node_table(
    H: Any, path: str, known: str | None, attributes: list[str], optional: Sequence[Any] = ()
) -> None:
    """Write these columns on the nodes of the XGI hypergraph `H`. The first column has the ids.

    A column `name`, and those in `optional`, are written if they are there. A list of hyperedges
    cannot show a node that is in none, so a row of a new node adds it.
    """
    header, rows = _rows(path)
    present = [name for name in ("name", *optional) if header[1:].count(name) == 1]
    names = dict.fromkeys([*attributes, *([] if known is None else [known]), *present])
    if not names:
        raise ValueError(
            "--node-table needs --known or --attributes or --by, to say which columns to use."
        )
    for name in names:
        if header[1:].count(name) != 1:
            raise ValueError(
                f"{path} must have one column {name!r} after its ids, but its header is {header}."
            )
    nodes = _nodes(H, path, [row[0] for row in rows])
    if new := [node for node in nodes if node not in H]:
        warn(f"{path} adds {counted(len(new), 'node')} in no hyperedge, such as {new[0]!r}.")
        H.add_nodes_from(new)
    for name in names:
        cells = [row[header.index(name, 1)] for row in rows]
        is_text = name == known or (name == "name" and name not in attributes)
        values = cells if is_text else _typed(cells)
        given = {node: x for node, x in zip(nodes, values, strict=True) if x not in ("", None)}
        H.set_node_attributes(given, name=name)


def read_partition(H: Any, path: str, column: str | None) -> dict[Any, str]:
    """The classes in a column of a node table: by default its only one, or "class".

    An empty cell, or −1 as `fit` writes it, leaves a node out.
    """
    header, rows = _rows(path)
    if column is None:
        column = header[1] if len(header) == 2 else "class"
    if header[1:].count(column) != 1:
        raise ValueError(
            f"{path} must have one column {column!r} after its ids, but its header is {header}. "
            "Choose the column of classes with --init-column."
        )
    # A spreadsheet's mark of text, which `fit` writes before an id such as "-b".
    texts = set(map(str, H.nodes))
    ids = [row[0] if row[0] in texts else row[0].removeprefix("'") for row in rows]
    cells = (row[header.index(column, 1)] for row in rows)
    pairs = zip(_nodes(H, path, ids), cells, strict=True)
    return {node: cell for node, cell in pairs if cell not in ("", "-1")}


def _rows(path: str) -> tuple[list[str], list[list[str]]]:
    with naming(path):
        data = file_bytes(Path(path), MAX_BYTES)
    try:
        text = bytes(data).decode("utf-8-sig")
        separator = max(",\t;", key=text.partition("\n")[0].count)
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        rows = [[cell.strip() for cell in row] for row in lines if any(row)]
    except (UnicodeDecodeError, csv.Error) as error:
        raise ValueError(f"{path} must be a CSV or TSV table in UTF-8: {error}.") from None
    if len(rows) < 2:
        raise ValueError(f"{path} must have a header, and then a row for each node.")
    for row in rows:
        if len(row) > len(rows[0]):
            raise ValueError(f"In {path}, the row of {row[0]!r} has more cells than the header.")
        row += [""] * (len(rows[0]) - len(row))
    return rows[0], rows[1:]


def _nodes(H: Any, path: str, ids: list[str]) -> list[Any]:
    by_text: dict[str, list[Any]] = {}
    for node in H.nodes:
        by_text.setdefault(str(node), []).append(node)
    seen = set()
    for text in ids:
        if text in seen or len(by_text.get(text, ())) > 1:
            fault = "has two rows" if text in seen else "could be either of two nodes"
            raise ValueError(f"In {path}, the id {text!r} {fault}.")
        seen.add(text)
    if not seen & by_text.keys():
        raise ValueError(
            f"The first column of {path} must hold the nodes' ids. It has ones like {ids[0]!r}, "
            f"and the hypergraph like {next(iter(by_text))!r}."
        )
    numbered = all(isinstance(node, int) for node in H.nodes)

    def new(text: str) -> int | str:
        return int(text) if numbered and text.isdecimal() and str(int(text)) == text else text

    return [by_text[text][0] if text in by_text else new(text) for text in ids]


def _typed(cells: list[str]) -> list[Any]:
    """Numbers if all are, or else the text."""
    try:
        numbers = pd.to_numeric(pd.Series([None if x in _MISSING else x for x in cells]))
    except ValueError:
        return cells
    return [None if pd.isna(number) else number for number in numbers.tolist()]
