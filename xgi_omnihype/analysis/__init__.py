"""What a fitted model says: its classes, its communities and its predictions."""

from .affinities import affinity
from .alignment import align
from .certainty import confidence
from .communities import allocation, community_divergence, disassortativity, identifiability
from .descriptions import describe_classes
from .markers import top_attributes
from .mixing import class_graph, class_mixing
from .names import name_classes
from .newcomers import fold_in
from .nodes import membership_entropy, top_nodes
from .partitions import coarsen, partition, partition_score
from .prediction import complete, surprise

__all__ = [
    "affinity",
    "align",
    "allocation",
    "class_graph",
    "class_mixing",
    "coarsen",
    "community_divergence",
    "complete",
    "confidence",
    "describe_classes",
    "disassortativity",
    "fold_in",
    "identifiability",
    "membership_entropy",
    "name_classes",
    "partition",
    "partition_score",
    "surprise",
    "top_attributes",
    "top_nodes",
]
