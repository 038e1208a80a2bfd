"""Write a model's classes on the nodes of the user's hypergraph."""

import re
from typing import Any

from .adapters import holds_attributes, node_attribute_names, node_ids, set_node_attributes
from .model import Model, require_model
from .model.timeline import Timeline


def annotate(
    H: Any, model: Model | Timeline, prefix: str = "omnihype", *, flat: bool = False
) -> None:
    """Write `{prefix}_class` and `{prefix}_membership` on every node of `H`.

    They are an int and a list of floats. A node without a class, or unknown to the model,
    gets −1 and zeros. If the classes have names, `{prefix}_class_name` is written too, with None
    for −1. They replace those of an earlier fit. Nothing else changes, and on failure nothing does.

    Parameters
    ----------
    H : XGI, HyperNetX or NetworkX object, directed or not
    model : Model or Timeline
        A timeline writes `{prefix}_classes` alone: a list with the node's class in each window.
    prefix : str
        The start of the attributes' names. Use another to keep two fits side by side.
    flat : bool
        Whether to write a float for each class, as `{prefix}_membership_0` and so on, in place of
        the list, and names as text. GEXF and GraphML, which Gephi reads, can hold nothing else.

    Raises
    ------
    TypeError
        If `H` has no place for node attributes.
    ValueError
        If the model knows none of the nodes of `H`.

    Examples
    --------
    >>> import xgi, xgi_omnihype as oh
    >>> H = xgi.Hypergraph([[1, 2, 3], [1, 2], [4, 5]])
    >>> oh.annotate(H, oh.fit(H, 1, annotate=False), prefix="one")
    >>> H.nodes[4]
    {'one_class': 0, 'one_membership': [1.0]}
    >>> oh.annotate(H, oh.fit(H, 1, annotate=False), prefix="one", flat=True)
    >>> H.nodes[4]
    {'one_class': 0, 'one_membership_0': 1.0}
    """
    if not isinstance(model, Timeline):
        require_model(model)
    if not isinstance(prefix, str):
        raise TypeError(f"prefix must be a string, not {prefix!r}.")
    if not isinstance(flat, bool):
        raise TypeError(f"flat must be True or False, not {flat!r}.")
    if not holds_attributes(H):
        raise TypeError(
            f"A {type(H).__name__} has no node attributes to write. Use model.labels and "
            "model.memberships, or annotate an XGI, HyperNetX or NetworkX object."
        )
    labels = dict(zip(model.nodes, model.labels.to_numpy().tolist(), strict=True))
    nodes = list(node_ids(H))
    if nodes and not any(node in labels for node in nodes):
        raise ValueError(
            f"The model knows none of these nodes: they have ids like {nodes[0]!r}, and the "
            f"model's are like {model.nodes[0]!r}."
        )
    if isinstance(model, Timeline):
        paths = {node: labels.get(node) or [-1] * len(model.n_events) for node in nodes}
        values, own = (
            _lists(f"{prefix}_classes", paths, flat),
            rf"{re.escape(prefix)}_classes(_\d+)?",
        )
        earlier = [name for name in node_attribute_names(H) if re.fullmatch(own, str(name))]
        return set_node_attributes(H, values, [name for name in earlier if name not in values])
    shares = dict(zip(model.nodes, model.memberships.to_numpy().tolist(), strict=True))
    labels = {node: labels.get(node, -1) for node in nodes}
    shares = {node: shares.get(node) or [0.0] * model.n_classes for node in nodes}
    values = {f"{prefix}_class": labels, **_lists(f"{prefix}_membership", shares, flat)}
    # What an earlier fit wrote would otherwise stay beside this one's numbers.
    own = rf"{re.escape(prefix)}_(class_name|membership(_\d+)?)"
    earlier = [name for name in node_attribute_names(H) if re.fullmatch(own, str(name))]
    if model.names or f"{prefix}_class_name" in earlier:
        names = [*map(str, model.class_names), ""] if flat else [*model.class_names, None]
        values[f"{prefix}_class_name"] = {node: names[label] for node, label in labels.items()}
    set_node_attributes(H, values, [name for name in earlier if name not in values])


def _lists(name: str, rows: dict[Any, list], flat: bool) -> dict[str, dict[Any, Any]]:
    """An attribute of lists, or one attribute for each place in them."""
    if not flat:
        return {name: rows}
    columns = enumerate(zip(*rows.values(), strict=True))
    return {f"{name}_{i}": dict(zip(rows, column, strict=True)) for i, column in columns}
