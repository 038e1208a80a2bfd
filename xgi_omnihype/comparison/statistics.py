"""The four statistics by which the paper compares a hypergraph with its samples.

With roles, each is taken for each role, and a Series has the role as its first level.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ..adapters import to_counts
from ..counts import CountTensors, Shape, blocks, column_roles, listed, stacked, summed_by_node
from ..kernels.compiler import Bools, Floats, Ints
from ..support.limits import require_memory

# An entry of the projection is a value and an index, and is held three times while it is built.
_BYTES_PER_PAIR = 48


def degree_distribution(H: Any) -> pd.Series:
    """The number of nodes of each degree.

    A node's degree is the total count of its hyperedges, so repeats and weights count.

    Parameters
    ----------
    H : hypergraph
        Anything that `to_counts` reads.

    Returns
    -------
    pandas.Series
        By rising degree, for the degrees that occur. Nodes in no hyperedge have degree 0.
        With roles it is by role and degree: ``.loc["tail"]`` has the out-degrees.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.degree_distribution([[1, 2], [1, 2], [1, 3, 4]]).to_dict()
    {1: 2, 2: 1, 3: 1}
    """
    counts = to_counts(H)
    found = [np.unique(node_degrees(counts, r), return_counts=True) for r in role_numbers(counts)]
    series = [pd.Series(n, pd.Index(degrees, name="degree"), name="nodes") for degrees, n in found]
    return by_role(counts.roles, series)


def size_distribution(H: Any) -> pd.Series:
    """The total count of the hyperedges of each size. Repeats and weights count.

    Parameters
    ----------
    H : hypergraph
        Anything that `to_counts` reads.

    Returns
    -------
    pandas.Series
        By rising size, for the sizes that occur. With roles it is by role and by the size of that
        role's set, which may be 0.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.size_distribution([[1, 2], [1, 2], [1, 3, 4]]).to_dict()
    {2: 2, 3: 1}
    """
    counts = to_counts(H)
    totals = _whole_if_possible(np.array([counts[shape][1].sum() for shape in counts.shapes]))
    return _by_size(counts, [totals for _ in role_numbers(counts)], "hyperedges")


def inclusion_occurrences(H: Any) -> pd.Series:
    """By size, how many distinct hyperedges are contained in one with a single node more.

    The count is exact, and takes time linear in the hypergraph. Repeats and weights are ignored.

    Parameters
    ----------
    H : hypergraph
        Anything that `to_counts` reads.

    Returns
    -------
    pandas.Series
        By rising size, for the sizes that occur. The largest has 0. With roles it is by role and
        by the size of that role's set, and the further node is in that role.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.inclusion_occurrences([[1, 2], [1, 4], [1, 2, 3], [1, 2, 5]]).to_dict()
    {2: 1, 3: 0}
    """
    counts = to_counts(H)
    found = [
        np.array([_n_included(counts, shape, r) for shape in counts.shapes], dtype=np.int64)
        for r in role_numbers(counts)
    ]
    return _by_size(counts, found, "included")


def projected_adjacency(H: Any, *, roles: Sequence[Hashable] | None = None) -> sparse.csr_array:
    """For each pair of nodes, the total count of the hyperedges that hold both.

    Repeats and weights count.

    Parameters
    ----------
    H : hypergraph
        Anything that `to_counts` reads.
    roles : pair of role names, optional
        The role of the rows' nodes and that of the columns'. With two roles it is by default the
        first and the second, as from tail to head.

    Returns
    -------
    scipy.sparse.csr_array
        N×N, in the order of ``to_counts(H).nodes``. Without roles, or within one, it is symmetric
        and has a zero diagonal.

    Raises
    ------
    ValueError
        If the matrix may not fit in memory, or there are over two roles and no `roles`.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.projected_adjacency([[1, 2], [1, 2, 3]]).toarray()
    array([[0., 2., 1.],
           [2., 0., 1.],
           [1., 1., 0.]])
    """
    counts = to_counts(H)
    if roles is None and len(counts.roles) <= 2:
        return projection(counts, 0, role_numbers(counts)[-1])
    if not counts.roles:
        raise ValueError("These hyperedges have no roles, so leave out roles.")
    pair = list(roles) if isinstance(roles, list | tuple) else []
    if len(pair) != 2 or any(role not in counts.roles for role in pair):
        raise ValueError(
            f"These hyperedges have the roles {listed(counts.roles)}. Name that of the rows and "
            f"that of the columns, as in roles={counts.roles[0], counts.roles[-1]}."
        )
    return projection(counts, counts.roles.index(pair[0]), counts.roles.index(pair[1]))


def projection(counts: CountTensors, first: int, second: int) -> sparse.csr_array:
    """`projected_adjacency` from the role of number `first` to that of number `second`."""
    n_nodes = len(counts.nodes)
    if not counts.n_edges:
        return sparse.csr_array((n_nodes, n_nodes))
    n_pairs = min(n_nodes**2, sum(len(counts[d][1]) * d[first] * d[second] for d in counts.shapes))
    require_memory(
        _BYTES_PER_PAIR * n_pairs,
        f"Projecting up to {n_pairs:,} pairs of nodes",
        "Leave out the largest hyperedges with to_counts(H, max_size=...).",
    )
    weights = sparse.diags_array(np.concatenate([counts[d][1] for d in counts]), format="csr")
    adjacency = _incidences(counts, first).T.tocsr() @ (weights @ _incidences(counts, second))
    if first == second:
        adjacency = adjacency - sparse.diags_array(adjacency.diagonal(), format="csr")
    adjacency.sort_indices()
    return adjacency


def node_degrees(counts: CountTensors, role: int = 0) -> NDArray[Any]:
    """The total count of the hyperedges in which each node has the role of this number."""
    tensors = ((blocks(counts[d][0], d)[role], counts[d][1]) for d in counts.shapes)
    return _whole_if_possible(summed_by_node(tensors, len(counts.nodes)))


def role_numbers(counts: CountTensors) -> range:
    """Hyperedges without roles have one."""
    return range(max(len(counts.roles), 1))


def by_role(roles: Sequence[Hashable], tables: Sequence[Any]) -> Any:
    """A Series or DataFrame for each role, as one. Without roles it is the only one."""
    if not roles:
        return tables[0]
    joined = pd.concat(tables, keys=range(len(roles)), names=["role"])
    names = pd.Index(list(roles), tupleize_cols=False)
    return joined.set_axis(joined.index.set_levels(names, level="role"))


def _incidences(counts: CountTensors, role: int) -> sparse.csr_array:
    """Hyperedges × nodes, with a 1 where the node has this role."""
    members = np.concatenate([blocks(counts[d][0], d)[role].ravel() for d in counts.shapes])
    sizes = np.repeat([d[role] for d in counts.shapes], [len(counts[d][1]) for d in counts])
    starts = np.cumsum(np.append(0, sizes), dtype=np.int32 if len(members) < 2**31 else np.int64)
    shape = len(sizes), len(counts.nodes)
    return sparse.csr_array((np.ones(len(members)), members, starts), shape)


def _whole_if_possible(values: Floats) -> NDArray[Any]:
    whole = np.all((values == np.floor(values)) & (values < 2.0**63))
    return values.astype(np.int64) if whole else values


def _by_size(counts: CountTensors, values: list[NDArray[Any]], name: str) -> pd.Series:
    """For each role, its values of the shapes, summed by the size of its set."""
    series = []
    for r, found in enumerate(values):
        sizes = pd.Index([shape[r] for shape in counts.shapes], name="size", dtype=np.int64)
        series.append(pd.Series(found, sizes, name=name).groupby("size").sum())
    return by_role(counts.roles, series)


def _n_included(counts: CountTensors, shape: Shape, role: int) -> int:
    """The hyperedges of `shape` that lie inside one with a node more in `role`."""
    larger, n_nodes = tuple(d + (r == role) for r, d in enumerate(shape)), len(counts.nodes)
    if larger not in counts.shapes:
        return 0
    small, large = (stacked(counts[d][0], d, n_nodes) for d in (shape, larger))
    return _count_included(small, large, column_roles(larger) == role, n_nodes * len(shape))


def _count_included(small: Ints, large: Ints, columns: Bools, n_nodes: int) -> int:
    """How many rows of `small` are a row of `large` less one of its `columns`.

    Rows are sorted and distinct.
    """
    # A set's hash is the sum of its nodes' keys, so one subtraction drops a node.
    rng = np.random.default_rng(0)
    while True:
        keys = _node_keys(rng, n_nodes)
        table = pd.Index(keys[small].sum(axis=1))
        if table.is_unique:
            break
    hashes = keys[large].sum(axis=1)
    included = np.zeros(len(small), dtype=bool)
    for dropped in np.flatnonzero(columns):
        matches = table.get_indexer(hashes - keys[large[:, dropped]])
        rows = np.flatnonzero(matches >= 0)
        rows = rows[~included[matches[rows]]]
        # Comparing the sets themselves keeps the count exact where two hashes collide.
        equal = (np.delete(large[rows], dropped, axis=1) == small[matches[rows]]).all(axis=1)
        included[matches[rows[equal]]] = True
    return int(included.sum())


def _node_keys(rng: np.random.Generator, n_nodes: int) -> NDArray[np.uint64]:
    return rng.integers(2**64, size=n_nodes, dtype=np.uint64)
