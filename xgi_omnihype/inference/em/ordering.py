"""The order in which a fit numbers the nodes."""

import numpy as np

from ...counts import CountTensors, canonical_order, renumbered, used_nodes, without_roles
from ...kernels.compiler import Ints
from ...kernels.em.edges import pack
from ...support.parallel import Pool
from .parts import cut
from .projection import Projection

_MANY_NODES = 20_000  # from here on, the nodes' rows no longer fit in the cache
_SMOOTHING = 16


def in_fitting_order(counts: CountTensors, n_jobs: int | None) -> tuple[CountTensors, Ints]:
    """`counts` on its used nodes alone, renumbered, and each one's position among the given nodes.

    The order follows from the ids and the hyperedges, never from the order that they came in.
    """
    rows = canonical_order(counts.nodes)
    rows = rows[used_nodes(counts)[rows]]
    counts = _on_rows(counts, rows)
    if len(rows) < _MANY_NODES:
        return counts, rows
    with Pool(None, n_jobs) as pool:
        close = _neighbours_together(counts, pool)
    return _on_rows(counts, close), rows[close]


def _on_rows(counts: CountTensors, rows: Ints) -> CountTensors:
    if np.array_equal(rows, np.arange(len(counts.nodes))):
        return counts
    numbers = np.zeros(len(counts.nodes), dtype=np.int32)
    numbers[rows] = np.arange(len(rows))
    return renumbered(counts, range(len(rows)), numbers)


def _neighbours_together(counts: CountTensors, pool: Pool) -> Ints:
    """An order in which nodes that meet are close, so that a pass finds their rows in the cache.

    Noise that is averaged over the hyperedges, again and again, evens out within groups first.
    """
    if not (counts := without_roles(counts)).n_edges:
        return np.arange(len(counts.nodes))
    n_nodes, edges = len(counts.nodes), pack({d: counts[d] for d in counts.sizes})
    weights = np.repeat((1 / (edges.sizes - 1)).astype(np.float32), np.diff(edges.first_edge))
    projection = Projection(edges, cut(edges, n_nodes), weights, (n_nodes, 1), pool)
    per_degree = 1 / np.maximum(projection.row_sums(), 1)
    value = np.random.default_rng(0).standard_normal((n_nodes, 1), dtype=np.float32)
    for _ in range(_SMOOTHING):  # a little of a node's own value stops trees from oscillating
        value = projection.apply(value, per_degree, -value / 8)
    return np.argsort(value[:, 0], kind="stable")
