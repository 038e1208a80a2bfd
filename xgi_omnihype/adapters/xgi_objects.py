"""XGI hypergraphs and simplicial complexes, in and out."""

import itertools
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from ..counts import CountTensors
from .bulk import collector_paused, object_array, output_edges
from .edge_list import ABSENT, EdgeList, attribute_weights, from_members

if TYPE_CHECKING:
    import xgi

# The attribute that marks an `xgi.Hypergraph` as a simplicial complex, with HIF's value "asc".
NETWORK_TYPE = "network-type"


def is_complex(H: Any) -> bool:
    """Whether `H` is a simplicial complex, by its class or because its file said so."""
    import xgi

    try:
        return isinstance(H, xgi.SimplicialComplex) or H[NETWORK_TYPE] == "asc"
    except xgi.exception.XGIError:
        return False


def read_xgi(H: Any, weight: Hashable) -> EdgeList:
    """The edges of a hypergraph, or the maximal simplices of a simplicial complex."""
    view = H.edges(_maximal_edges(H)) if is_complex(H) else H.edges
    edges = list(view)
    weights = None
    if weight is not None:
        by_edge = view.attrs.asdict()
        weights = attribute_weights([by_edge[edge].get(weight, ABSENT) for edge in edges], weight)
    return from_members(list(H.nodes), edges, view.members(), weights)


def _maximal_edges(H: Any) -> list[Any]:
    """The edges inside no larger one. XGI's own `maximal` fails on an empty edge."""
    members, memberships = H.edges.members(dtype=dict), H.nodes.memberships()
    maximal = []
    for edge, nodes in members.items():
        around = min((memberships[node] for node in nodes), key=len, default=())
        if not any(nodes < members[other] for other in around):
            maximal.append(edge)
    return maximal


def to_xgi(counts: CountTensors, multiedges: bool = False) -> "xgi.Hypergraph":
    """Turn count tensors into an XGI hypergraph with every node and its id.

    Parameters
    ----------
    counts : CountTensors
    multiedges : bool
        If False, repeats are merged, and counted in the attribute ``weight``.
        If True, it is repeated that many times, without a weight.

    Returns
    -------
    xgi.Hypergraph

    Raises
    ------
    ValueError
        If `multiedges` is True and a count is not whole, or the result would not fit in memory.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.to_xgi(oh.to_counts([[1, 2], [2, 1], [1, 2, 3]]))
    >>> H.edges.members(), H.edges.attrs("weight").aslist()
    ([{1, 2}, {1, 2, 3}], [2, 1])
    """
    import xgi

    by_size = output_edges(counts, multiedges)
    ids = object_array(counts.nodes)
    H = xgi.Hypergraph()
    with collector_paused():
        H.add_nodes_from(counts.nodes)
        for members, weights in by_size:
            # XGI guesses the layout from the first edge. With attributes beside the members,
            # even empty ones, it cannot mistake a tuple id for an edge.
            attributes = itertools.repeat({}) if multiedges else ({"weight": w} for w in weights)
            H.add_edges_from(zip(ids[members].tolist(), attributes, strict=False))
    return H
