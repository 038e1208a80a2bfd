"""Draw hypergraphs from a model, and build models with planted classes."""

from .planted import planted_hypergraph, planted_model
from .sampling import sample
from .timelines import planted_timeline

__all__ = ["planted_hypergraph", "planted_model", "planted_timeline", "sample"]
