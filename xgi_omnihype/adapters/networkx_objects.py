"""NetworkX graphs, read as hypergraphs whose edges all have size 2."""

from collections.abc import Hashable
from typing import Any

from .edge_list import ABSENT, EdgeList, attribute_weights, from_members


def read_networkx(G: Any, weight: Hashable) -> EdgeList:
    """The edges of a graph or multigraph. A self-loop is an edge of one node."""
    rows = list(G.edges(data=True))
    pairs = [row[:2] for row in rows]
    weights = None
    if weight is not None:
        weights = attribute_weights([row[2].get(weight, ABSENT) for row in rows], weight)
    return from_members(list(G), pairs, pairs, weights)
