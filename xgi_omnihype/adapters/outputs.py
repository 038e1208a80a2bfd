"""Turn any hypergraph into an object of XGI or HyperNetX."""

from typing import Any

from .attributes import holds_attributes, node_attributes, set_node_attributes
from .hypernetx_objects import hypernetx_of, import_hypernetx, write_node_properties
from .inputs import to_counts
from .xgi_objects import xgi_of


def to_xgi(counts: Any, multiedges: bool = False) -> Any:
    """Turn count tensors, or any other input, into an XGI hypergraph with every node and its id.

    Parameters
    ----------
    counts : CountTensors or hypergraph
        A hypergraph is cleaned as by `to_counts`. Its nodes keep their attributes, and its edges
        only their weights.
    multiedges : bool
        If False, repeats are merged, and counted in the attribute ``weight``.
        If True, it is repeated that many times, without a weight.

    Returns
    -------
    xgi.Hypergraph or xgi.DiHypergraph
        The latter if the roles are tail and head. Other roles are kept in the edge attribute
        ``omnihype_roles``, which maps each role to its nodes.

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
    H = xgi_of(to_counts(counts), multiedges)
    if holds_attributes(counts):
        set_node_attributes(H, node_attributes(counts))
    return H


def to_hypernetx(counts: Any, multiedges: bool = False) -> Any:
    """Turn count tensors, or any other input, into a HyperNetX hypergraph.

    HyperNetX lists only the nodes that are in an edge. The others are kept in its table of node
    properties, with a warning.

    Parameters
    ----------
    counts : CountTensors or hypergraph
        A hypergraph is cleaned as by `to_counts`. Its nodes keep their attributes, and its edges
        only their weights.
    multiedges : bool
        If False, repeats are merged, and counted in the edge property ``weight``.
        If True, it is repeated that many times.

    Returns
    -------
    hypernetx.Hypergraph
        Tail and head are in the cell property ``direction``, other roles in ``omnihype_role``.

    Raises
    ------
    ImportError
        If HyperNetX is not installed, or cannot be imported.
    ValueError
        If `multiedges` is True and a count is not whole, a node has two roles in one edge, or
        the result would not fit in memory.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.to_hypernetx([[1, 2], [2, 1], [1, 2, 3]])  # doctest: +SKIP
    >>> H.edges[0].weight  # doctest: +SKIP
    2
    """
    import_hypernetx()
    H = hypernetx_of(to_counts(counts), multiedges)
    if holds_attributes(counts) and (attributes := node_attributes(counts)):
        write_node_properties(H, attributes)
    return H
