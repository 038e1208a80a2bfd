"""The four statistics by which the paper compares a hypergraph with its samples."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ..adapters import to_counts
from ..counts import CountTensors, summed_by_node
from ..kernels.compiler import Floats, Ints
from ..kernels.em.engine import incidence_matrix, pack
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

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.degree_distribution([[1, 2], [1, 2], [1, 3, 4]]).to_dict()
    {1: 2, 2: 1, 3: 1}
    """
    degrees, n_nodes = np.unique(node_degrees(to_counts(H)), return_counts=True)
    return pd.Series(n_nodes, index=pd.Index(degrees, name="degree"), name="nodes")


def size_distribution(H: Any) -> pd.Series:
    """The total count of the hyperedges of each size. Repeats and weights count.

    Parameters
    ----------
    H : hypergraph
        Anything that `to_counts` reads.

    Returns
    -------
    pandas.Series
        By rising size, for the sizes that occur.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.size_distribution([[1, 2], [1, 2], [1, 3, 4]]).to_dict()
    {2: 2, 3: 1}
    """
    counts = to_counts(H)
    totals = np.array([counts[size][1].sum() for size in counts.sizes])
    return pd.Series(_whole_if_possible(totals), index=_by_size(counts), name="hyperedges")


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
        By rising size, for the sizes that occur. The largest has 0.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.inclusion_occurrences([[1, 2], [1, 4], [1, 2, 3], [1, 2, 5]]).to_dict()
    {2: 1, 3: 0}
    """
    counts = to_counts(H)
    found = [
        _count_included(counts[size][0], counts[size + 1][0], len(counts.nodes))
        if size + 1 in counts.sizes
        else 0
        for size in counts.sizes
    ]
    return pd.Series(found, index=_by_size(counts), name="included", dtype=np.int64)


def projected_adjacency(H: Any) -> sparse.csr_array:
    """For each pair of nodes, the total count of the hyperedges that hold both.

    Repeats and weights count.

    Parameters
    ----------
    H : hypergraph
        Anything that `to_counts` reads.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric, N×N, with a zero diagonal, in the order of ``to_counts(H).nodes``.

    Raises
    ------
    ValueError
        If the matrix may not fit in memory.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.projected_adjacency([[1, 2], [1, 2, 3]]).toarray()
    array([[0., 2., 1.],
           [2., 0., 1.],
           [1., 1., 0.]])
    """
    counts = to_counts(H)
    n_nodes = len(counts.nodes)
    if not counts.n_edges:
        return sparse.csr_array((n_nodes, n_nodes))
    tensors = [counts[size] for size in counts.sizes]
    n_pairs = min(n_nodes**2, sum(members.size * members.shape[1] for members, _ in tensors))
    require_memory(
        _BYTES_PER_PAIR * n_pairs,
        f"Projecting up to {n_pairs:,} pairs of nodes",
        "Leave out the largest hyperedges with to_counts(H, max_size=...).",
    )
    edges = pack(dict(zip(counts.sizes, tensors, strict=True)))
    incidence = incidence_matrix(edges, n_nodes, np.float64)
    adjacency = incidence.T.tocsr() @ (sparse.diags_array(edges.counts, format="csr") @ incidence)
    adjacency = adjacency - sparse.diags_array(adjacency.diagonal(), format="csr")
    adjacency.sort_indices()
    return adjacency


def node_degrees(counts: CountTensors) -> NDArray[Any]:
    """The total count of each node's hyperedges."""
    degrees = summed_by_node((counts[d] for d in counts.sizes), len(counts.nodes))
    return _whole_if_possible(degrees)


def _whole_if_possible(values: Floats) -> NDArray[Any]:
    whole = np.all((values == np.floor(values)) & (values < 2.0**63))
    return values.astype(np.int64) if whole else values


def _by_size(counts: CountTensors) -> pd.Index:
    return pd.Index(counts.sizes, name="size", dtype=np.int64)


def _count_included(small: Ints, large: Ints, n_nodes: int) -> int:
    """How many rows of `small` are a row of `large` less one node. Rows are sorted and distinct."""
    # A set's hash is the sum of its nodes' keys, so one subtraction drops a node.
    rng = np.random.default_rng(0)
    while True:
        keys = _node_keys(rng, n_nodes)
        table = pd.Index(keys[small].sum(axis=1))
        if table.is_unique:
            break
    hashes = keys[large].sum(axis=1)
    included = np.zeros(len(small), dtype=bool)
    for dropped in range(large.shape[1]):
        matches = table.get_indexer(hashes - keys[large[:, dropped]])
        rows = np.flatnonzero(matches >= 0)
        rows = rows[~included[matches[rows]]]
        # Comparing the sets themselves keeps the count exact where two hashes collide.
        equal = (np.delete(large[rows], dropped, axis=1) == small[matches[rows]]).all(axis=1)
        included[matches[rows[equal]]] = True
    return int(included.sum())


def _node_keys(rng: np.random.Generator, n_nodes: int) -> NDArray[np.uint64]:
    return rng.integers(2**64, size=n_nodes, dtype=np.uint64)
