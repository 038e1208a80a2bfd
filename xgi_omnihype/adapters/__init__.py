"""From users' objects to count tensors and back, and node attributes on those objects."""

from .attributes import (
    holds_attributes,
    node_attribute,
    node_attribute_names,
    node_ids,
    set_node_attributes,
)
from .hypernetx_objects import hypernetx_of
from .inputs import to_counts, to_events
from .outputs import to_hypernetx, to_xgi
from .xgi_objects import xgi_of

__all__ = [
    "holds_attributes",
    "hypernetx_of",
    "node_attribute",
    "node_attribute_names",
    "node_ids",
    "set_node_attributes",
    "to_counts",
    "to_events",
    "to_hypernetx",
    "to_xgi",
    "xgi_of",
]
