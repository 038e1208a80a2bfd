"""The order in which a fit numbers the nodes."""

import numpy as np

from ..counts import CountTensors, canonical_order, renumbered, used_nodes
from ..engine import incidence_matrix, pack
from ..kernels.compiler import Ints

_MANY_NODES = 20_000  # from here on, the nodes' rows no longer fit in the cache
_SMOOTHING = 16


def in_fitting_order(counts: CountTensors) -> tuple[CountTensors, Ints]:
    """`counts` on its used nodes alone, renumbered, and each one's position among the given nodes.

    The order follows from the ids and the hyperedges, never from the order that they came in.
    """
    rows = canonical_order(counts.nodes)
    rows = rows[used_nodes(counts)[rows]]
    counts = _on_rows(counts, rows)
    if len(rows) < _MANY_NODES:
        return counts, rows
    close = _neighbours_together(counts)
    return _on_rows(counts, close), rows[close]


def _on_rows(counts: CountTensors, rows: Ints) -> CountTensors:
    if np.array_equal(rows, np.arange(len(counts.nodes))):
        return counts
    numbers = np.zeros(len(counts.nodes), dtype=np.int32)
    numbers[rows] = np.arange(len(rows))
    return renumbered(counts, range(len(rows)), numbers)


def _neighbours_together(counts: CountTensors) -> Ints:
    """An order in which nodes that meet are close, so that a pass finds their rows in the cache.

    Noise that is averaged over the hyperedges, again and again, evens out within groups first.
    """
    n_nodes = len(counts.nodes)
    incidence = incidence_matrix(pack({d: counts[d] for d in counts.sizes}), n_nodes, np.float32)
    sizes = np.diff(incidence.indptr).astype(np.float32)
    degrees = np.maximum(incidence.T @ np.ones_like(sizes), 1)
    value = np.random.default_rng(0).standard_normal(n_nodes, dtype=np.float32)
    for _ in range(_SMOOTHING):
        # Taking off a quarter of a node's own value about doubles the speed, and is still stable.
        value = incidence.T @ (incidence @ value / sizes) / degrees - value / 4
    return np.argsort(value, kind="stable")
