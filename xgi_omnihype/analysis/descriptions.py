"""A table of what each class is, counted from the data."""

import datetime
import numbers
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..adapters.node_tables import attribute_table, is_missing, plain
from ..counts import canonical_order
from ..kernels.compiler import Floats, Ints
from ..model import Model, counts_for, node_index, require_model
from ..support.arguments import whole_number
from .counted import counted_mixing, role_degrees
from .mixing import paired_roles
from .names import class_index, name_of, name_table

_MOST_CODES = 20  # distinct whole numbers; an attribute with more is a quantity, such as an age
_TIMES = pd.Timestamp, datetime.timedelta


def describe_classes(
    model: Model, H: Any, by: Any = None, *, top: int = 5, names: Any = None
) -> pd.DataFrame:
    """A row for each class: its size, its leading members, whom they meet, and their attributes.

    Everything is counted from `H` by `model.labels`. The model's rates do not enter.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.
    by : str, list of str, mapping, pandas.Series or pandas.DataFrame, optional
        Node attributes of `H`, or values indexed by node, to set the classes against.
    top : int, default 5
        The number of leading members.
    names : str or mapping, optional
        A node attribute of `H`, or a mapping from node to name. By default the attribute
        ``name``. A node without a name goes by its id.

    Returns
    -------
    pandas.DataFrame
        Indexed by `model.class_names`, with the columns

        - ``size``: the nodes with that label;
        - ``leading_members``: the names of those of highest degree, in one string;
        - ``share_within``: the share of its row of ``class_mixing(model, H)`` that is on the
          diagonal; NaN where its members meet nobody;
        - ``activity``: its members' share of the sum of all degrees. With roles, a column such
          as ``tail_activity`` has the same for each role.

        A categorical attribute such as ``party`` adds its commonest value under that name, and
        columns such as ``party=Labour`` with each value's share of all the class's members. A
        quantity adds its mean: dates and numbers are one, unless the numbers are whole and at
        most 20 differ.

    Examples
    --------
    >>> import networkx as nx
    >>> import xgi_omnihype as oh
    >>> G = nx.karate_club_graph()
    >>> table = oh.describe_classes(oh.fit(G, 2, seed=0), G, by="club", top=2)
    >>> sorted(zip(table["club"], table["leading_members"]))
    [('Mr. Hi', '0, 2'), ('Officer', '33, 32')]
    """
    require_model(model)
    top, names = whole_number("top", top, 1), name_table(H, names, model)
    attributes = attribute_columns(model, H, by)
    counts, labels = counts_for(model, H), model.labels.to_numpy()
    degrees = role_degrees(counts)
    rolls = members_by_degree(model, degrees.sum(axis=1))
    pairs = counted_mixing(counts, labels, model.n_classes, paired_roles(model)).pairs
    activity = np.array([degrees[roll].sum(axis=0) for roll in rolls])
    leaders = ([name_of(model.nodes[i], names) for i in roll[:top]] for roll in rolls)
    with np.errstate(invalid="ignore"):
        columns: list[tuple[Hashable, Any]] = [
            ("size", [len(roll) for roll in rolls]),
            ("leading_members", [_listed(each) for each in leaders]),
            ("share_within", pairs.diagonal() / pairs.sum(axis=1)),
            ("activity", activity.sum(axis=1) / degrees.sum()),
        ]
        for r, role in enumerate(() if model.is_plain else model.roles):
            columns.append((f"{role}_activity", activity[:, r] / degrees[:, r].sum()))
        for name, values in attributes.items():
            taken = any(name == column for column, _ in columns)
            columns += _summary(f"{name} (attribute)" if taken else name, values, rolls)
    return pd.DataFrame(dict(columns), index=class_index(model, by_name=True))


def members_by_degree(model: Model, degrees: Floats) -> list[Ints]:
    """The positions of each class's own members, by falling degree and then by id."""
    labels, order = model.labels.to_numpy(), canonical_order(model.nodes)
    order = order[np.lexsort((-degrees[order], labels[order]))]
    return np.split(order, np.searchsorted(labels[order], np.arange(model.n_classes)))[1:]


def attribute_columns(model: Model, H: Any, by: Any) -> dict[Hashable, list[Any]]:
    """For each attribute in `by`, its value for each of the model's nodes; None where missing."""
    if by is None or (isinstance(by, list | tuple) and not by):
        return {}
    by = by.asdict() if hasattr(by, "asdict") else by
    if isinstance(by, Mapping):
        by = pd.Series(list(by.values()), node_index(list(by)), dtype=object)
    if isinstance(by, pd.Series) and by.name is None:
        by = by.rename("attribute")
    try:
        table, rows = attribute_table(H, model.nodes, by, others=True)
    except (TypeError, ValueError) as error:
        message = str(error).replace("Give attributes", "Give by").removeprefix("attributes")
        raise type(error)(f"by{message}") from None
    if rows.max() < 0:
        raise ValueError(
            f"by has none of the model's nodes: it has ids like {plain(table.index[0])!r}, and the "
            f"model like {model.nodes[0]!r}."
        )
    found = {}
    for name, column in table.items():
        found[name] = values = [None] * len(model.nodes)
        for row, value in zip(rows.tolist(), column.tolist(), strict=True):
            if row >= 0 and not is_missing(value):
                values[row] = plain(value)
    return found


def is_quantity(values: list[Any]) -> bool:
    """Whether `values` are numbers or times to average, and not the codes of categories."""
    given = [value for value in values if value is not None]
    if given and any(all(isinstance(x, time) for x in given) for time in _TIMES):
        return True
    if not all(isinstance(value, numbers.Real) for value in given):
        return False
    distinct = set(given)
    return len(distinct) > _MOST_CODES or not all(float(x).is_integer() for x in distinct)


def categories(name: Hashable, values: list[Any]) -> tuple[Ints, list[Any]]:
    """Each value's number, −1 where it is missing, and the distinct values, commonest first."""
    for value in (value for value in values if not isinstance(value, Hashable)):
        raise TypeError(f"by needs one value for each node, but {name!r} holds {value!r}.")
    distinct = list(dict.fromkeys(value for value in values if value is not None))
    number = {distinct[i]: code for code, i in enumerate(canonical_order(distinct))}
    codes = np.array([number.get(value, -1) for value in values])
    order = np.argsort(-np.bincount(codes + 1, minlength=len(number) + 1)[1:], kind="stable")
    ranked = list(number)
    return np.append(np.argsort(order), -1)[codes], [ranked[code] for code in order]


def means(values: list[Any], rolls: list[Ints]) -> pd.Series:
    """For each class, the mean of a quantity over those of its members that have it."""
    is_time = any(isinstance(value, _TIMES) for value in values)
    column = pd.Series(values, dtype=None if is_time else float)
    return pd.Series([column.iloc[roll].mean() for roll in rolls])


def written(mean: Any) -> str:
    """A mean in a few characters."""
    if not isinstance(mean, numbers.Real):
        return str(mean.round("s")).removesuffix(" 00:00:00")
    return f"{mean:,.0f}" if 1e3 <= abs(float(mean)) < 1e15 else f"{mean:.4g}"


def _summary(name: Hashable, values: list[Any], rolls: list[Ints]) -> list[tuple[Hashable, Any]]:
    if is_quantity(values):
        return [(name, means(values, rolls).array)]
    codes, distinct = categories(name, values)
    table = np.array([np.bincount(codes[x] + 1, minlength=len(distinct) + 1)[1:] for x in rolls])
    shares = table / np.array([len(roll) for roll in rolls])[:, None]
    texts = list(map(str, distinct))
    texts = texts if len(set(texts)) == len(texts) else list(map(repr, distinct))
    commonest = [distinct[row.argmax()] if row.any() else None for row in table]
    return [(name, commonest), *((f"{name}={text}", shares[:, v]) for v, text in enumerate(texts))]


def _listed(names: list[str]) -> str:
    return ("; " if any("," in name for name in names) else ", ").join(names)
