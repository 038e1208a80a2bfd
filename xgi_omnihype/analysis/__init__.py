"""What a fitted model says: its classes, its communities and its predictions."""

from .classes import affinity, class_graph, class_mixing
from .communities import allocation, community_divergence, disassortativity, identifiability
from .nodes import membership_entropy, top_nodes
from .prediction import complete, surprise

__all__ = [
    "affinity",
    "allocation",
    "class_graph",
    "class_mixing",
    "community_divergence",
    "complete",
    "disassortativity",
    "identifiability",
    "membership_entropy",
    "surprise",
    "top_nodes",
]
