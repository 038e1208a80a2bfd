"""What nodes and classes are called."""

import dataclasses
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from ..adapters import holds_attributes, node_attribute
from ..adapters.node_tables import is_missing, plain
from ..model import Model, require_model


def name_classes(model: Model, names: Mapping[Any, Hashable] | list[Hashable]) -> Model:
    """The same model, with names for its classes in `class_names`, tables, figures and reports.

    `labels` and the columns of `memberships` stay numbers: ``class_names[label]`` is the name.

    Parameters
    ----------
    model : Model
    names : mapping or list
        From a class's number, or its present name, to its new name; or a name for each class in
        turn. A class that is left out keeps its name, and None takes a name away.

    Returns
    -------
    Model

    Raises
    ------
    ValueError
        If a key is no class of the model, or two classes would have one name.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.name_classes(oh.planted_model(30, 3, seed=0), {0: "nurses", 2: "patients"})
    >>> model.class_names, oh.class_mixing(model).index.tolist()
    (['nurses', 1, 'patients'], ['nurses', 1, 'patients'])
    """
    require_model(model)
    if isinstance(names, list | tuple):
        if len(names) != model.n_classes:
            raise ValueError(
                f"names lists {len(names)} names, but the model has {model.n_classes} classes. To "
                "name some of them, pass a mapping such as {0: 'nurses'}."
            )
        names = dict(enumerate(names))
    if not hasattr(names, "items"):
        raise TypeError(f"names must map classes to their names, not be a {type(names).__name__}.")
    new = list(model.names or [None] * model.n_classes)
    for key, name in names.items():
        if not isinstance(name, Hashable):
            raise TypeError(f"names must give a class one name, but gives {key!r} {name!r}.")
        new[_class_number(model, plain(key))] = None if is_missing(name) else plain(name)
    given = Counter(name for name in new if name is not None)
    for name in (name for name, n in given.items() if n > 1):
        raise ValueError(f"Two classes would have the name {name!r}. Give each its own.")
    return dataclasses.replace(model, names=tuple(new) if given else (), by_name=bool(given))


def class_index(model: Model, by_name: bool = False) -> pd.Index:
    """The labels of a table's classes: names after `name_classes`, or if asked for; or numbers."""
    if model.names and (by_name or model.by_name):
        return pd.Index(model.class_names, dtype=object, name="class", tupleize_cols=False)
    return pd.RangeIndex(model.n_classes, name="class")


def name_table(H: Any, names: Any, model: Any = None) -> dict[Hashable, Any]:
    """The `names` argument as a mapping from node to name.

    By default it is the attribute "name" of `H`, or else the names that `model` was fitted with.
    """
    if names is None:
        found = node_attribute(H, "name") if holds_attributes(H) else {}
        if not found and isinstance(model, Model) and model.node_names:
            return dict(zip(model.nodes, model.node_names, strict=True))
        return found
    if isinstance(names, str):
        if not holds_attributes(H):
            raise ValueError(
                f"names={names!r} is a node attribute, so H must be the XGI, HyperNetX or NetworkX "
                "object that holds it. Or pass a mapping from node to name."
            )
        if not (found := node_attribute(H, names)):
            raise ValueError(f"No node of H has the attribute {names!r}.")
        return found
    if hasattr(names, "asdict"):
        return names.asdict()
    if not hasattr(names, "items"):
        raise TypeError(
            "names must be a node attribute's name or a mapping from node to name, not "
            f"{type(names).__name__}."
        )
    return dict(names.items())


def with_node_names(model: Model, H: Any) -> Model:
    """`model` with the attribute "name" of the nodes of `H`, for views that are not given `H`."""
    if not (table := name_table(H, None)):
        return model
    return dataclasses.replace(model, node_names=tuple(name_of(x, table) for x in model.nodes))


def name_of(node: Hashable, table: Mapping[Hashable, Any]) -> str:
    """The node's name in `table`, or else its id."""
    given = table.get(node)
    return str(node if is_missing(given) or str(given).strip() in ("", "nan") else given)


def _class_number(model: Model, key: Any) -> int:
    """A whole number is a class's number, as in `labels`. Anything else is its name."""
    if type(key) is int and 0 <= key < model.n_classes:
        return key
    if key is not None and key in model.names:
        return model.names.index(key)
    raise ValueError(
        f"names has the key {key!r}, but the model's classes are numbered from 0 to "
        f"{model.n_classes - 1}, and none has that name."
    )
