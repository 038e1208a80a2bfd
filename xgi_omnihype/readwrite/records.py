"""What every reader produces, and the XGI hypergraph that is built from it."""

import dataclasses
import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ..limits import require_memory

if TYPE_CHECKING:
    import xgi

Attributes = dict[str, Any]

# What a row or edge, and a cell or membership, take while they are parsed and then held by XGI.
_BYTES_PER_EDGE = 900
_BYTES_PER_MEMBER = 200


@dataclasses.dataclass
class Records:
    """A hypergraph as plain containers. The three edge sequences run in step."""

    nodes: dict[Hashable, Attributes]
    edges: Sequence[Hashable]
    members: Sequence[list[Any]]
    edge_attributes: Sequence[Attributes] | None = None
    metadata: Attributes = dataclasses.field(default_factory=dict)


def require_room(n_edges: int, n_members: int) -> None:
    """Refuse a file whose hypergraph cannot fit in memory, before it is parsed."""
    require_memory(
        _BYTES_PER_EDGE * n_edges + _BYTES_PER_MEMBER * n_members,
        "Reading it",
        "Split the file, or build CountTensors from arrays, which take far less.",
    )


def hypergraph_of(records: Records) -> "xgi.Hypergraph":
    """The XGI hypergraph with these nodes, edges and attributes, in their order."""
    import xgi

    H = xgi.Hypergraph()
    for name, value in records.metadata.items():
        H[name] = value
    H.add_nodes_from(records.nodes.items())
    attributes: Iterable[Attributes] = records.edge_attributes or itertools.repeat({})
    H.add_edges_from(zip(records.members, records.edges, attributes, strict=False))
    # XGI numbers later edges from the last id it was given, which need not be the largest.
    largest = max((edge for edge in records.edges if isinstance(edge, int)), default=0)
    if largest:
        xgi.utils.update_uid_counter(H, largest)
    return H
