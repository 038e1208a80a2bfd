"""What every reader produces, and the XGI hypergraph that is built from it."""

import dataclasses
import itertools
import re
from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from typing import Any

from ..adapters.bulk import OBJECT_BYTES
from ..adapters.columns import GAP, folded, lookalikes
from ..adapters.matrices import memberships
from ..adapters.roles import RoleError, numbered_roles
from ..adapters.xgi_objects import empty_xgi, mark_complex, xgi_edges
from ..counts import DIRECTIONS
from ..support.limits import require_memory
from ..support.notices import counted
from .problems import FileProblem, note, shown

Attributes = dict[str, Any]

#: The edge attribute that `time_column` gives.
TIMESTAMP = "timestamp"

# Bytes for each row and each cell of a file while it is parsed.
_PARSING_BYTES = (350, 100)
# How many ids that no entry uses a header may add, beyond one for each id in use.
_MAX_UNUSED = 100_000
# A gap, or a whole number with a remark, or as a spreadsheet or an input method has spelled it.
_SPOILT = re.compile(rf"{GAP.pattern}|inf|(\S+ )?\d+( \S+)?|[\d.,]+e\+\d+")


@dataclasses.dataclass
class Records:
    """A hypergraph as plain containers. The three edge sequences run in step."""

    nodes: dict[Hashable, Attributes]
    edges: Sequence[Hashable]
    members: Sequence[list[Any]]
    edge_attributes: Sequence[Attributes] | None = None
    metadata: Attributes = dataclasses.field(default_factory=dict)
    is_complex: bool = False
    roles: tuple[Hashable, ...] = ()  # with these, each of `members` has a list for each role


def require_room(n_rows: int, n_cells: int, bytes_each: tuple[int, int] = _PARSING_BYTES) -> None:
    """Refuse a file whose next step cannot fit in memory."""
    require_memory(
        bytes_each[0] * n_rows + bytes_each[1] * n_cells,
        "Reading it",
        "Split the file, or build CountTensors from arrays, which take far less.",
    )


def numbered_ids(declared: range, used: Set[int], kind: str) -> Sequence[int]:
    """The ids that a header declares, or only those in use if it declares far more."""
    if len(declared) <= 2 * len(used) + _MAX_UNUSED:
        return declared
    note(f"Left out {counted(len(declared) - len(used), kind)} that only the header declares.")
    return sorted(used)


def note_incidence_weights(weights: Iterable[float]) -> None:
    """Note any weight of a single incidence that says more than that it is one."""
    if n_weighted := sum(weight != 1 for weight in weights):
        note(
            f"The weights of {counted(n_weighted, 'incidence')} were left out, as a weight "
            "belongs to a whole hyperedge. Each is a membership, whatever its value."
        )


def assign_roles(
    records: Records,
    edges: Sequence[Hashable],
    nodes: Iterable[list[Any]],
    given: Sequence[Any],
    field: str,
    line_at: Callable[[int], int | None],
) -> None:
    """Make the members anew from a file's rows: each has an edge, nodes, and a role in `field`."""
    try:
        records.roles, role_of = numbered_roles(given, edges.__getitem__, field)
    except RoleError as error:
        raise FileProblem(str(error), line_at(error.position)) from None
    require_room(0, len(records.edges) * len(records.roles))
    members: dict[Hashable, list] = {edge: [[] for _ in records.roles] for edge in records.edges}
    for edge, row, role in zip(edges, nodes, role_of.tolist(), strict=True):
        members[edge][role] += row
    records.members = list(members.values())


def matrix_records(matrix: Any, transpose: bool) -> Records:
    """The hypergraph of a COO matrix, nodes × edges. Negative entries are tails, others heads."""
    require_room(0, matrix.nnz)
    matrix = matrix.T if transpose else matrix
    try:
        nodes, edges, values = memberships(matrix, note)
    except ValueError as error:
        raise FileProblem(str(error)) from None
    edge_ids = numbered_ids(range(matrix.shape[1]), set(edges.tolist()), "edge")
    node_ids = numbered_ids(range(matrix.shape[0]), set(nodes.tolist()), "node")
    records = Records({node: {} for node in node_ids}, edge_ids, [])
    return with_entries(records, edges.tolist(), nodes.tolist(), values.tolist())


def with_entries(records: Records, edges: list, nodes: list, values: list[float]) -> Records:
    """`records` with the members that these entries of an incidence matrix give."""
    if any(abs(value) != 1 for value in values):
        note("Entries other than 1 or -1 were read as memberships, so each hyperedge counts once.")
    sides: dict[Hashable, list] = {edge: [[], []] for edge in records.edges}
    for edge, node, value in zip(edges, nodes, values, strict=True):
        sides[edge][value > 0].append(node)
    records.roles = DIRECTIONS if min(values, default=0) < 0 else ()
    records.members = [pair if records.roles else pair[1] for pair in sides.values()]
    return records


def _stray(ids: list[Hashable], kind: str) -> str | None:
    """A warning of an id that is more likely a row of totals, or a spoilt one among numbers."""
    if ids and folded(str(ids[-1])) in ("total", "totals", "grand total", "sum"):
        return f"{shown(ids[-1])} was read as the last {kind}. If it holds totals, remove it."
    texts = [i for i in ids if isinstance(i, str) and not (i.isascii() and i.isdigit())]
    if 0 < 2 * len(texts) < len(ids) and all(map(_SPOILT.fullmatch, texts)):
        return (
            f"{shown(texts[0])} was read as the id of one {kind}, among ids that are whole numbers."
        )
    return None


def hypergraph_of(records: Records) -> Any:
    """The XGI hypergraph with these nodes, edges and attributes, in their order."""
    import xgi

    blocks = itertools.chain(*records.members) if records.roles else records.members
    require_room(len(records.edges), sum(map(len, blocks)), OBJECT_BYTES)
    for ids, kind in ((records.nodes, "node"), (records.edges, "edge")):
        if doubt := lookalikes(ids, kind) or _stray(list(ids), kind):
            note(doubt)
    H = empty_xgi(records.roles)
    for name, value in records.metadata.items():
        H[name] = value
    H.add_nodes_from(records.nodes.items())
    attributes: Iterable[Attributes] = records.edge_attributes or itertools.repeat({})
    edges = zip(records.edges, xgi_edges(records.roles, records.members, attributes), strict=True)
    H.add_edges_from((members, edge, found) for edge, (members, found) in edges)
    # XGI numbers later edges from the last id it was given, which need not be the largest.
    largest = max((edge for edge in records.edges if isinstance(edge, int)), default=0)
    if largest:
        xgi.utils.update_uid_counter(H, largest)
    if records.is_complex:
        mark_complex(H)
    return H
