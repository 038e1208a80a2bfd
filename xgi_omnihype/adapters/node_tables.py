"""What the user knows about the nodes: labels and attributes, on the hypergraph or beside it."""

import datetime
import decimal
import numbers
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..counts import canonical_order
from ..support.notices import counted, warn
from .attributes import holds_attributes, node_attribute
from .columns import GAP, listed

#: A cell of one of these kinds is a bag of words.
COLLECTIONS = (list, set, frozenset, Mapping, np.ndarray)
_NUMERAL = re.compile(r"[+-]?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d{1,2})?", re.ASCII)
_KINDS = {
    "numbers": (numbers.Real, decimal.Decimal),
    "dates": (datetime.date, np.datetime64),
    "times of day": (datetime.time,),
    "durations": (datetime.timedelta,),
}


def known_labels(H: Any, nodes: Sequence[Hashable], known: Any) -> tuple[np.ndarray, list[Any]]:
    """For each of `nodes` the position of its name, or −1; and the names, sorted.

    The name −1 means unknown, as it does in scikit-learn and in a model's labels.
    """
    if isinstance(known, str):
        known = _stored(H, known, "known", "a mapping from node to name")
    elif isinstance(known, pd.Series):
        _require_distinct(known.index, "known", "node")
    elif not isinstance(known, Mapping):
        raise TypeError(
            "known must map nodes to the names of their classes, or name a node attribute, "
            f"but is a {type(known).__name__}."
        )
    given = {node: plain(name) for node, name in known.items() if not is_missing(name)}
    for node, name in given.items():
        if not isinstance(name, Hashable):
            raise TypeError(f"known must give a node one name, but gives {node!r} {name!r}.")
    named = {node: name for node, name in given.items() if name not in (-1, "-1")}
    others = set(map(str, named.values()))
    if len(named) < len(given) and (others in ({"1"}, {"1.0"}) or any(n[0] == "-" for n in others)):
        warn("known has -1, which was read as unknown. If it is a class, give that another name.")
    if not (given := named):
        raise ValueError("known gives no node a class. Leave it out, or name some nodes' classes.")
    names = list(dict.fromkeys(given.values()))
    names = [names[i] for i in canonical_order(names)]
    position, labels = {name: c for c, name in enumerate(names)}, np.full(len(nodes), -1)
    labels[_rows(nodes, list(given), "known")] = [position[name] for name in given.values()]
    return labels, names


def attribute_table(
    H: Any, nodes: Sequence[Hashable], attributes: Any, others: bool = False
) -> tuple[pd.DataFrame, np.ndarray]:
    """The attributes as a table, and the position among `nodes` of each of its rows.

    A row of any other node is an error, or with `others` is at −1.
    """
    if isinstance(attributes, pd.Series):
        attributes = attributes.to_frame()
    if not isinstance(attributes, pd.DataFrame):
        names = [attributes] if isinstance(attributes, str) else attributes
        if not isinstance(names, list | tuple):
            raise TypeError(
                "attributes must be a list of names of node attributes, or a DataFrame indexed by "
                f"node, not a {type(attributes).__name__}. Wrap a matrix with pd.DataFrame(X, "
                "index=nodes) or pd.DataFrame.sparse.from_spmatrix(X, index=nodes)."
            )
        stored = {name: _stored(H, name, "attributes", "a DataFrame") for name in names}
        columns = {name: [found.get(node) for node in nodes] for name, found in stored.items()}
        attributes, rows = pd.DataFrame(columns, dtype=object), np.arange(len(nodes))
    else:
        _require_distinct(attributes.index, "attributes", "node")
        rows = _rows(nodes, attributes.index.tolist(), "attributes", others)
    if attributes.empty:
        raise ValueError("attributes is empty. Leave it out, or give some.")
    keys = pd.Index([key(name) for name in attributes.columns], dtype=object, tupleize_cols=False)
    _require_distinct(keys, "attributes", "column")
    table = attributes.set_axis(keys, axis=1).copy(deep=False)
    for i, dtype in enumerate(table.dtypes):
        if pd.api.types.is_string_dtype(dtype) or isinstance(dtype, pd.ArrowDtype):
            table.isetitem(i, _typed(table.iloc[:, i]).array)
    return table, rows


def warn_of_idle_columns(columns: Iterable[pd.Series]) -> None:
    """Name the attributes that cannot tell one class from another, and so are not used."""
    idle: dict[str, list[Hashable]] = {}
    for column in columns:
        if reason := _why_idle(column):
            idle.setdefault(reason, []).append(column.name)
    for reason, names in idle.items():
        warn(f"Of the attributes, {listed(names)} cannot tell the classes apart: {reason}.")


def _why_idle(column: pd.Series) -> str | None:
    if column.dtype.kind in "biufmM":
        values, is_ordered = column.dropna().unique()[:2].tolist(), True
    else:
        cells = [cell for cell in column.tolist() if not is_missing(cell)]
        bags = (cell if isinstance(cell, COLLECTIONS) else [cell] for cell in cells)
        values = [word for bag in bags for word in set(map(key, bag))]
        is_ordered = column.dtype == object and all(isinstance(c, numbers.Real) for c in cells)
    if len(distinct := set(values)) < 2:
        return "all values are the same" if distinct else "all values are missing"
    if len(distinct) == len(values) and not is_ordered:
        return "each value is a category of one node. Make them numbers or dates, if they are such"
    return None


def _typed(column: pd.Series) -> pd.Series:
    """Numbers or dates of any class as pandas' own, with a mark such as "n/a" as missing."""
    cells = [None if is_missing(cell) else cell for cell in column.tolist()]
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    gaps = [text for text in texts if GAP.fullmatch(text.strip())]
    values = [None if isinstance(cell, str) and cell in gaps else cell for cell in cells]
    # One such mark makes pandas read the whole column as text. Digits alone may be categories.
    numerals = [_NUMERAL.fullmatch(text.strip()) for text in texts if text not in gaps]
    if all(numerals) and (gaps or any(match and match[1] for match in numerals)):
        values = [float(value) if isinstance(value, str) else value for value in values]
    given = [value for value in values if value is not None]
    for kind, classes in _KINDS.items():
        strays = [value for value in given if not isinstance(value, classes)]
        if 2 * len(strays) >= len(given):
            continue
        if strays:
            warn(
                f"The attribute {column.name!r} holds {kind} and also {strays[0]!r}, so each of "
                f"its values is a category. To use the {kind}, put None in place of the others."
            )
            break
        if gaps:
            warn(f"The attribute {column.name!r} holds {kind}, so {gaps[0]!r} was read as missing.")
        if kind == "numbers":
            is_plain = not texts and not any(isinstance(x, decimal.Decimal) for x in given)
            return column if is_plain else pd.Series(values, dtype=float)
        if kind != "dates":
            spans = [_since_midnight(x) if isinstance(x, datetime.time) else x for x in values]
            return pd.to_timedelta(pd.Series(spans, dtype=object))
        if any(getattr(value, "tzinfo", None) for value in given):
            return pd.to_datetime(pd.Series(values, dtype=object), utc=True)
        return pd.Series(np.array(values, dtype="datetime64[us]"))
    return column


def _since_midnight(time: datetime.time) -> datetime.timedelta:
    return datetime.datetime.combine(datetime.date.min, time, None) - datetime.datetime.min


def is_missing(value: Any) -> bool:
    """Whether `value` is None, NaN or the like, or empty text."""
    return pd.isna(value) is True or (isinstance(value, str) and not value)


def plain(value: Any) -> Any:
    """A NumPy scalar as the equal Python value."""
    return value.item() if isinstance(value, np.generic) and value.dtype.kind in "biufU" else value


def key(value: Any) -> Hashable:
    """`value` in a form that a saved model can hold: itself, or else its text."""
    value = plain(value)
    if type(value) is tuple:
        return tuple(map(key, value))
    return value if type(value) in (int, float, str, bool) else str(value)


def _stored(H: Any, name: Any, argument: str, instead: str) -> dict[Hashable, Any]:
    if not holds_attributes(H):
        raise TypeError(
            f"{argument} names the node attribute {name!r}, but a {type(H).__name__} has no node "
            f"attributes. Give {argument} {instead}."
        )
    if not (found := node_attribute(H, name)):
        raise ValueError(f"{argument} names the node attribute {name!r}, but no node has it.")
    return found


def _rows(
    nodes: Sequence[Hashable], ids: list[Hashable], argument: str, others: bool = False
) -> np.ndarray:
    position = {node: row for row, node in enumerate(nodes)}
    rows = np.array([position.get(node, -1) for node in ids], dtype=np.intp)
    if not others and len(strangers := np.flatnonzero(rows < 0)):
        raise ValueError(
            f"{argument} has {counted(len(strangers), 'node')} that the hypergraph lacks, such as "
            f"{ids[strangers[0]]!r}; its own have ids like {nodes[0]!r}. Leave those out of "
            f"{argument}, or add them to the hypergraph."
        )
    return rows


def _require_distinct(index: pd.Index, argument: str, noun: str) -> None:
    if index.has_duplicates:
        raise ValueError(
            f"{argument} has the {noun} {plain(index[index.duplicated()][0])!r} twice."
        )
