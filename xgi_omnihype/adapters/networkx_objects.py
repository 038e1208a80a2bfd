"""NetworkX graphs, read as hypergraphs whose edges all have size 2."""

from collections.abc import Hashable
from typing import Any

from ..counts import DIRECTIONS
from ..support.notices import warn
from .edge_list import EdgeList, from_members, with_attributes


def read_networkx(G: Any, weight: Hashable) -> EdgeList:
    """The edges of a graph or multigraph. An undirected self-loop is an edge of one node."""
    if any("bipartite" in attributes for _, attributes in G.nodes(data=True)):
        warn(
            "The graph's nodes carry 'bipartite', but its edges were read as pairs. If one side "
            "stands for hyperedges, pass xgi.from_bipartite_graph(G)."
        )
    rows = list(G.edges(data=True))
    pairs = [row[:2] for row in rows]
    if G.is_directed():
        found = from_members(list(G), pairs, [((u,), (v,)) for u, v in pairs], DIRECTIONS)
    else:
        found = from_members(list(G), pairs, pairs)
    return with_attributes(found, [row[2] for row in rows], weight)
