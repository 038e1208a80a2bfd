"""Hypergraphs of the package hypergraphx, which is never imported here."""

from collections.abc import Hashable
from typing import Any

from ..counts import DIRECTIONS
from .edge_list import EdgeList, from_members, with_attributes


def hypergraphx_kinds(H: object) -> set[str]:
    """The names of the classes of hypergraphx that `H` is an instance of."""
    kinds = type(H).__mro__
    return {kind.__name__ for kind in kinds if kind.__module__.split(".")[0] == "hypergraphx"}


def read_hypergraphx(H: Any, weight: Hashable, timed: bool = False) -> EdgeList:
    """The edges, weighted by their own weights or by a key of metadata.

    With `timed`, a temporal hypergraph is read too, and its times stand for any attribute.
    """
    kinds = hypergraphx_kinds(H)
    timed = timed and "TemporalHypergraph" in kinds
    if not timed and kinds.isdisjoint(("Hypergraph", "DirectedHypergraph")):
        raise TypeError(
            f"The model is for hypergraphs without times or layers, not for a {type(H).__name__}. "
            "Pass hypergraphx's Hypergraph, which H.to_hypergraph() makes"
            + ", or follow the classes through time with fit_timeline"
            * ("TemporalHypergraph" in kinds)
            + "."
        )
    metadata = H.get_edges(metadata=True)
    edges, attributes = list(metadata), list(metadata.values())
    members = [edge[1] for edge in edges] if timed else edges
    if weight == "weight" and H.is_weighted():
        # `get_weight` takes a temporal edge's members, and then its time.
        weights = (H.get_weight(*edge[::-1]) if timed else H.get_weight(edge) for edge in edges)
        attributes = [{**found, weight: w} for found, w in zip(attributes, weights, strict=True)]
    nodes = H.get_nodes()
    # A temporal edge is directed if it is a pair of tuples that are no nodes.
    is_directed = "DirectedHypergraph" in kinds or (
        timed and any(is_arc(edge) and edge[0] not in nodes for edge in members[:1])
    )
    found = from_members(nodes, edges, members, DIRECTIONS if is_directed else ())
    found = with_attributes(found, attributes, weight)
    return found._replace(attribute=lambda _: [edge[0] for edge in edges]) if timed else found


def is_arc(edge: Any) -> bool:
    """Whether an edge of hypergraphx has the form of a tail and a head."""
    return len(edge) == 2 and all(isinstance(side, tuple) for side in edge)
