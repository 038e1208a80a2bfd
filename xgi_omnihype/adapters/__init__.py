"""From users' objects to count tensors and back, and node attributes on those objects."""

from .attributes import (
    holds_attributes,
    node_attribute,
    node_attribute_names,
    node_ids,
    set_node_attributes,
)
from .inputs import to_counts, to_events
from .outputs import to_hypernetx, to_xgi

__all__ = [
    "holds_attributes",
    "node_attribute",
    "node_attribute_names",
    "node_ids",
    "set_node_attributes",
    "to_counts",
    "to_events",
    "to_hypernetx",
    "to_xgi",
]
