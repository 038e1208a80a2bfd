"""From users' objects to count tensors and back, and node attributes on those objects."""

from .attributes import holds_attributes, node_attribute, node_ids, set_node_attributes
from .hypernetx_objects import to_hypernetx
from .inputs import to_counts
from .xgi_objects import to_xgi

__all__ = [
    "holds_attributes",
    "node_attribute",
    "node_ids",
    "set_node_attributes",
    "to_counts",
    "to_hypernetx",
    "to_xgi",
]
