"""A column of text whose cells may each list several nodes, as ``['a', 'b']`` or ``a; b`` do."""

import ast
import csv
import json
import re
import reprlib
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any

# In order of trust: a name seldom holds the first three, and often the last three.
_MARKS = (";", "|", "\n", " and ", ",", " ")
_BRACKETED = re.compile(r"(?:c|frozenset|set)?([\[({])(.*)[\])}]", re.DOTALL)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_QUOTED = r"""(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")"""
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,29}")
_KEEP = "To keep each cell as one name, put the column in a list: node_column=[…]."


def members_in(
    cells: Sequence[str],
    edges: Sequence[Hashable],
    tell: Callable[[str], None],
    must_list: bool = True,
) -> list[list[Any]] | None:
    """The nodes that each cell lists, or None if each cell is one name. Doubts go to `tell`.

    A mark separates nodes if no edge has a second row, as every edge would otherwise have one
    node. Where edges do have several rows, it must be a mark that names seldom hold. So it must
    without `must_list`, as in a column of senders, where one name in each cell is usual.
    """
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    n_rows = Counter(edges)
    is_long = len(n_rows) < len(edges)
    bracketed = [cell for cell in distinct if _BRACKETED.fullmatch(cell)]
    # A name may be in brackets too, but then not most names, and not with quotes inside.
    if 2 * len(bracketed) > len(distinct) or any(cell[1] in "'\"" for cell in bracketed):
        if is_long and not any(cell[0] in "[{c" and "," in cell for cell in distinct):
            return None
        lists = {cell: _literal(cell) for cell in distinct}
    else:
        mark = next((m for m in _MARKS if any(m in cell for cell in distinct)), None)
        if mark is None:
            return None
        lists = {cell: _parts(cell, mark) for cell in distinct}
        example = reprlib.repr(next(cell for cell in distinct if mark in cell))
        parts = Counter(part for row in lists.values() for part in set(row))
        is_sure = mark in ";|\n" or all(map(str.isdigit, parts))
        if is_long and not (is_sure and max(parts.values(), default=0) > 1):
            if 2 * len(n_rows) > len(edges) and mark != " ":
                tell(
                    f"Cells such as {example} were read as one name each, as some edges have "
                    "several rows. If they are lists, leave out edge_column."
                )
            return None
        # "Lee, Ann" and "Lee, A., Yu, B." always fall into an even number of parts.
        is_odd = any(len(row) % 2 for row in lists.values() if must_list or len(row) > 1)
        stands_alone = any(part in lists for row in lists.values() if row[1:] for part in row)
        is_list = mark == "," and (", " not in example or is_odd or stands_alone)
        if not (is_sure or is_list or must_list):
            if mark != " " or stands_alone:
                tell(f"Cells such as {example} were read as one name each. In a list, put ';'.")
            return None
        if not (is_sure or is_list):
            tell(f"Cells such as {example} were cut into nodes at each {mark!r}. {_KEEP}")
    if is_long:
        tell(
            f"The rows that share an edge id, such as {reprlib.repr(n_rows.most_common(1)[0][0])}, "
            "were joined into one hyperedge. To keep each row apart, leave out edge_column."
        )
    return [lists.get(cell, []) for cell in cells]


def _parts(text: str, mark: str) -> list[str]:
    parts = text.split(mark)
    if '"' in text and len(mark) == 1 and "\n" not in text and len(text) < csv.field_size_limit():
        parts = next(csv.reader([text], delimiter=mark, skipinitialspace=True))
    return list(filter(None, map(str.strip, parts)))


def _literal(cell: str) -> list[Any]:
    """The items of a list as Python, NumPy, R or JSON prints it. Nothing is evaluated."""
    match = _BRACKETED.fullmatch(cell)
    if cell in ("NA", "nan"):
        return []
    if not re.search(r"[\[\](){},;|]", cell):
        return [cell]
    inner = _NUMPY_SCALAR.sub(r"\1", match[2]).strip() if match else "..."
    if cell.startswith("frozenset("):
        inner = inner[1:-1]
    item = rf"{_QUOTED}|-?\d[\d.]*+|None|nan|null"
    if re.fullmatch(rf"(?:(?:{item})(?:[\s,]++|$))*+", inner):
        items = re.findall(item, inner)
        return [_item(text) for text in items if text not in ("None", "nan", "null")]
    if re.search(r"""^['"]|[\[\](){}]|\.\.\.""", inner):
        raise ValueError(f"The cell {reprlib.repr(cell)} is not a whole, flat list of ids. {_KEEP}")
    return _parts(inner, ";" if ";" in inner else ",")


def _item(text: str) -> Any:
    if text[0] not in "'\"":
        return int(text) if PLAIN_INTEGER.fullmatch(text) else text
    if "\\" not in text:
        return text[1:-1]
    try:
        with warnings.catch_warnings(action="ignore"):
            return json.loads(text) if text[0] == '"' else ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return text[1:-1]
