"""Sparse count tensors: the form in which every hypergraph reaches the model.

Pickles name `xgi_omnihype.counts.CountTensors`, so that name stays.
"""

from .ids import canonical_order
from .roles import are_roles_disjoint, by_type, in_roles, spread_types, with_roles, without_roles
from .rows import has_node_twice, row_keys, summed_by_node
from .shapes import (
    DIRECTIONS,
    Shape,
    blocks,
    checked_roles,
    checked_shape,
    column_roles,
    in_order,
    listed,
    refuse_roles,
    stacked,
)
from .tensors import (
    WEIGHTINGS,
    CountTensors,
    Tensors,
    damped,
    masked_by_shape,
    renumbered,
    reweighted,
    used_nodes,
)

__all__ = [
    "DIRECTIONS",
    "WEIGHTINGS",
    "CountTensors",
    "Shape",
    "Tensors",
    "are_roles_disjoint",
    "blocks",
    "by_type",
    "canonical_order",
    "checked_roles",
    "checked_shape",
    "column_roles",
    "damped",
    "has_node_twice",
    "in_order",
    "in_roles",
    "listed",
    "masked_by_shape",
    "refuse_roles",
    "renumbered",
    "reweighted",
    "row_keys",
    "spread_types",
    "stacked",
    "summed_by_node",
    "used_nodes",
    "with_roles",
    "without_roles",
]
