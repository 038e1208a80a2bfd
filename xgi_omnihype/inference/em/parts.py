"""How a pass over the hyperedges is cut into parts for threads."""

import numpy as np

from ...kernels.compiler import Ints
from ...kernels.em.edges import Edges

_PART = 4000  # incidences: a pass of n parts has at least n² times as many
_MOST_PARTS = 16


def count_parts(n_incidences: int, n_nodes: int) -> int:
    """Into how many parts to cut a pass. Each has sums for every node, which must stay cheap."""
    most = min((n_incidences / _PART) ** 0.5, max(n_incidences / (8 * n_nodes), 2), _MOST_PARTS)
    return 2 ** int(np.log2(max(most, 1)))


def cut(edges: Edges, n_nodes: int) -> Ints:
    """(parts + 1) × S: where each part starts among each size's hyperedges.

    Every part takes the same fraction of every size, so all cost the same, whatever a size costs.
    """
    n_parts, lengths = count_parts(len(edges.members), n_nodes), np.diff(edges.first_edge)
    stagger = np.arange(len(lengths)) % n_parts  # rare sizes go to the parts in turn
    return edges.first_edge[:-1] + (lengths * np.arange(n_parts + 1)[:, None] + stagger) // n_parts
