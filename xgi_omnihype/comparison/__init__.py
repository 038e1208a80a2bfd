"""Statistics of a hypergraph, and how far other hypergraphs lie from it."""

from .statistics import (
    degree_distribution,
    inclusion_occurrences,
    projected_adjacency,
    size_distribution,
)
from .tables import Comparison, compare

__all__ = [
    "Comparison",
    "compare",
    "degree_distribution",
    "inclusion_occurrences",
    "projected_adjacency",
    "size_distribution",
]
