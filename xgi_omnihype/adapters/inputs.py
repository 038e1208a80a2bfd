"""Tell what kind of hypergraph the user gave, and turn it into count tensors."""

import os
import reprlib
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..counts import DIRECTIONS, CountTensors, without_roles
from ..support.arguments import whole_number
from ..support.garbage import collector_paused
from .bulk import is_instance
from .columns import listed
from .containers import read_collections
from .dask_frames import is_dask_frame
from .edge_list import EdgeList, Groups, by_shape, cleaned, warn_left_out
from .frames import Columns, read_frame
from .hypergraphx_objects import hypergraphx_kinds, read_hypergraphx
from .hypernetx_objects import read_hypernetx
from .matrices import read_incidence_matrix
from .networkx_objects import read_networkx
from .xgi_objects import is_xgi, read_xgi

# Iterating over one of these gives ids or attributes, which would pass for nodes.
_VIEW_MODULES = ("xgi.core.views", "networkx.classes.", "hypernetx.classes.")


def to_counts(
    H: Any,
    weight: Hashable = "weight",
    max_size: int | None = None,
    *,
    edge_column: Hashable = None,
    node_column: Any = None,
    role_column: Hashable = None,
    directed: bool | None = None,
) -> CountTensors:
    """Turn a hypergraph into sparse count tensors, one for each size or shape of hyperedge.

    An edge is the set of its nodes, or one set for each role, and repeated edges add up. Edges of
    weight 0 are left out. So are those with fewer than two members or more than `max_size`, with
    one warning that counts them. Every node is kept, in the order of `H`.

    Parameters
    ----------
    H : hypergraph
        An object of XGI, HyperNetX, NetworkX or hypergraphx (of a simplicial complex, only the
        maximal simplices count); hyperedges in a list or dict; (members, weight) tuples; a dict
        from node tuples to counts; a DataFrame; a sparse matrix with a row for each node; or
        `CountTensors`, which keep their counts. A directed object has the roles tail and head,
        as has a matrix with negative entries, which are the tails.
    weight : str or None
        Which attribute or column holds the counts. With None, or without it, an edge counts once.
    max_size : int, optional
        The largest hyperedge to keep.
    edge_column : str or int, optional
        In a DataFrame, the column that names each row's hyperedge: a header or a position from 0.
    node_column : str, int or list, optional
        The column of nodes, or of lists of nodes; or a list of columns with a node in each.
        Without a column of edges, each row is a hyperedge.
    role_column : str or int, optional
        The column, or HyperNetX's cell property, with each member's role. Roles are sorted, or
        in the order of a categorical column; "tail" comes before "head".
    directed : bool, optional
        True reads a list or dict as (tail, head) pairs, and a table's two `node_column` as the
        tails and the heads. False joins each edge's roles, whatever `H` is.

    Returns
    -------
    CountTensors

    Raises
    ------
    TypeError
        If `H` is not a hypergraph.
    ValueError
        If a weight is below 0 or no finite number, a member has no role, or a table could mean
        two things.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> counts = oh.to_counts([["a", "b"], ["b", "a"], ["a", "b", "c"]])
    >>> counts.nodes, counts.sizes
    (('a', 'b', 'c'), (2, 3))
    >>> [array.tolist() for array in counts[2]]
    [[[0, 1]], [2.0]]
    >>> mail = oh.to_counts([(["a"], ["b", "c"])], directed=True)
    >>> mail.roles, mail.shapes
    (('tail', 'head'), ((1, 2),))
    """
    columns = Columns(edge_column, node_column, role_column, directed)
    max_size = _checked(H, weight, max_size, columns)
    if isinstance(H, CountTensors):
        _require_direction(H, H.roles, directed)
        return _capped(_joined(H) if directed is False and H.roles else H, max_size)
    with collector_paused():
        return cleaned(_edge_list(H, weight, columns), max_size)


class Events(NamedTuple):
    """A hypergraph's edges one by one, each with its value of an attribute, such as a time."""

    nodes: Sequence[Hashable]
    roles: tuple[Hashable, ...]
    edges: Sequence[Hashable]
    values: list[Any]  # for each of `edges`; None where it has none
    tensors: Groups  # only the edges that `to_counts` keeps


def to_events(
    H: Any,
    attribute: Hashable | list[Hashable],
    weight: Hashable = "weight",
    max_size: int | None = None,
    *,
    edge_column: Hashable = None,
    node_column: Any = None,
    role_column: Hashable = None,
    directed: bool | None = None,
) -> Events:
    """Read `H` as `to_counts` does, but keep repeats apart, and each edge's `attribute`.

    Of a list of attributes, the first that any edge has is taken.
    """
    names = attribute if isinstance(attribute, list) else [attribute]
    columns = Columns(edge_column, node_column, role_column, directed, names)
    max_size = _checked(H, weight, max_size, columns)
    with collector_paused():
        given = None if isinstance(H, CountTensors) else _edge_list(H, weight, columns)
        if given is None or given.attribute is None:
            raise ValueError(
                f"The edges of this {type(H).__name__} have no attributes, so none has "
                f"{names[0]!r}. Pass an XGI hypergraph, a table, or (members, attributes) tuples."
            )
        values = given.attribute(names)
        nodes, tensors = by_shape(given, max_size)
    return Events(nodes, given.roles, given.edges, values, tensors)


def _checked(H: Any, weight: Hashable, max_size: int | None, columns: Columns) -> int | None:
    """`max_size`, once all arguments are found to suit `H`."""
    if isinstance(weight, bool) or not isinstance(weight, Hashable):
        raise TypeError(
            f"weight must be the name of an edge attribute or None, not {reprlib.repr(weight)}."
        )
    if not isinstance(columns.directed, bool | None):
        raise TypeError(f"directed must be True, False or None, not {columns.directed!r}.")
    if columns.role is not None and columns.directed is False:
        raise ValueError("directed=False leaves the roles out, so role_column has no use.")
    if not isinstance(H, pd.DataFrame):
        kind = type(H).__name__
        if columns.edge is not None or columns.node is not None:
            raise TypeError(f"edge_column and node_column need a DataFrame, not {kind}.")
        if columns.role is not None and not is_instance(H, "hypernetx", "Hypergraph"):
            raise TypeError(f"role_column needs a DataFrame or a HyperNetX object, not {kind}.")
    return None if max_size is None else whole_number("max_size", max_size, 2)


def _edge_list(H: Any, weight: Hashable, columns: Columns) -> EdgeList:
    given = _read(H, weight, columns)
    _require_direction(H, given.roles, columns.directed)
    return given._replace(roles=(), role_of=None) if columns.directed is False else given


def _require_direction(H: Any, roles: tuple[Hashable, ...], directed: bool | None) -> None:
    if directed and roles != DIRECTIONS:
        has = f"the roles {listed(roles)}" if roles else "no direction"
        raise ValueError(f"directed is True, but the {type(H).__name__} has {has}. Leave it out.")


def _read(H: Any, weight: Hashable, columns: Columns) -> EdgeList:
    if isinstance(H, pd.DataFrame):
        return read_frame(H, weight, columns)
    if is_xgi(H):
        return read_xgi(H, weight, columns.directed is not False)
    if is_instance(H, "hypernetx", "Hypergraph"):
        return read_hypernetx(H, weight, columns.role, columns.directed is not False)
    if is_instance(H, "networkx", "Graph"):
        return read_networkx(H, weight)
    if any(kind.endswith("Hypergraph") for kind in hypergraphx_kinds(H)):
        return read_hypergraphx(H, weight, timed=bool(columns.attributes))
    if is_instance(H, "scipy.sparse", "sparray") or is_instance(H, "scipy.sparse", "spmatrix"):
        return read_incidence_matrix(H)
    if isinstance(H, str | bytes | os.PathLike):
        raise TypeError("Expected a hypergraph, not text or a path. Open a file with read(path).")
    if type(H).__module__.startswith(_VIEW_MODULES):
        raise TypeError("Expected a hypergraph, not a view of one. Pass the whole object.")
    if is_dask_frame(H):
        raise TypeError("Only fit reads a Dask DataFrame. Here, pass table.compute().")
    if hasattr(type(H), "columns"):
        raise TypeError("A table must be a pandas DataFrame. Convert it, as to_pandas() does.")
    if (
        isinstance(H, np.ndarray)
        and H.ndim == 2
        and H.dtype != object
        and np.isin(H, (-1, 0, 1)).all()
    ):
        raise TypeError(
            "An array of zeros and ones, signed or not, could be an incidence matrix or a list of "
            "edges. Pass scipy.sparse.csr_array(H) if its rows are nodes, "
            "scipy.sparse.csr_array(H.T) if its columns are, or H.tolist() if its rows list nodes."
        )
    if isinstance(H, Iterable) and getattr(H, "shape", None) != ():
        return read_collections(H, weight, columns.directed)
    raise TypeError(
        f"Expected a hypergraph, not {type(H).__name__}. Pass an XGI, HyperNetX or NetworkX "
        "object, hyperedges in a list or dict, a DataFrame with edge and node columns or a sparse "
        "incidence matrix."
    )


def _joined(counts: CountTensors) -> CountTensors:
    if counts.masked:
        raise ValueError("directed is False, but masked entries hold only with their roles.")
    loops = (np.ptp(counts[shape][0], axis=1) == 0 for shape in counts.shapes)
    warn_left_out(0, int(sum(map(np.sum, loops))), 0, None)
    return without_roles(counts)


def _capped(counts: CountTensors, max_size: int | None) -> CountTensors:
    if max_size is None or all(size <= max_size for size in counts.sizes):
        return counts
    capped = CountTensors(
        counts.nodes,
        {shape: counts[shape] for shape in counts.shapes if sum(shape) <= max_size},
        {key: rows for key, rows in counts.masked.items() if rows.shape[1] <= max_size},
        roles=counts.roles,
    )
    warn_left_out(0, 0, counts.n_edges - capped.n_edges, max_size)
    return capped
