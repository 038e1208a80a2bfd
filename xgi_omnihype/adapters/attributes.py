"""Node attributes of XGI, HyperNetX and NetworkX objects, behind one interface."""

import itertools
import operator
from collections.abc import Collection, Hashable, Mapping
from typing import Any

from ..support.garbage import collector_paused
from .bulk import is_instance
from .hypernetx_objects import (
    hypernetx_nodes,
    property_names,
    stored_property,
    write_node_properties,
)
from .xgi_objects import is_xgi


def holds_attributes(H: object) -> bool:
    """Whether the nodes of `H` can carry attributes."""
    return is_xgi(H) or is_instance(H, "networkx", "Graph") or _is_hypernetx(H)


def node_ids(H: Any) -> list[Hashable]:
    """The node ids of an object that holds attributes, in its own order."""
    if not holds_attributes(H):
        raise TypeError(
            f"Node attributes need an XGI, HyperNetX or NetworkX object, not {type(H).__name__}."
        )
    return hypernetx_nodes(H) if _is_hypernetx(H) else list(H.nodes)


def node_attribute(H: Any, name: str) -> dict[Hashable, Any]:
    """The attribute `name`, by node, for the nodes that have it."""
    nodes = node_ids(H)
    if _is_hypernetx(H):
        return stored_property(H.nodes, nodes, name)
    view = H.nodes
    return {node: view[node][name] for node in nodes if name in view[node]}


def node_attribute_names(H: Any) -> list[Any]:
    """The names of the attributes that any node of `H` has; none if it can hold none."""
    if not holds_attributes(H):
        return []
    if _is_hypernetx(H):
        names = property_names(H.nodes)  # HyperNetX gives every node the weight 1.
        return [n for n in names if n != "weight" or set(node_attribute(H, n).values()) - {1}]
    view = H.nodes
    return list(dict.fromkeys(itertools.chain.from_iterable(view[node] for node in node_ids(H))))


def node_attributes(H: Any) -> dict[str, dict[Hashable, Any]]:
    """All attributes, as ``{attribute: {node: value}}``."""
    return {name: node_attribute(H, name) for name in node_attribute_names(H)}


def set_node_attributes(
    H: Any, attributes: Mapping[str, Mapping[Any, Any]], removed: Collection[str] = ()
) -> None:
    """Write ``{attribute: {node: value}}`` on `H`: all of it or, even on Ctrl-C, none.

    The attributes in `removed` are first taken off every node.
    """
    with collector_paused():
        updates: dict[Hashable, dict[str, Any]] = {node: {} for node in node_ids(H)}
        for name, values in attributes.items():
            for node, value in values.items():
                if node not in updates:
                    raise ValueError(f"Node {node!r} is not in the hypergraph.")
                updates[node][name] = value
        if _is_hypernetx(H):
            write_node_properties(H, attributes, removed)
            return
        view = H.nodes
        targets = [view[node] for node in updates]
        removals = [map(operator.methodcaller("pop", name, None), targets) for name in removed]
        # Python handles a signal only between bytecodes, and this loop runs wholly in C.
        list(itertools.chain(*removals, map(operator.ior, targets, updates.values())))


def _is_hypernetx(H: object) -> bool:
    return is_instance(H, "hypernetx", "Hypergraph")
