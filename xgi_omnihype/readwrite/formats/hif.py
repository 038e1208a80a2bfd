"""The Hypergraph Interchange Format (HIF), checked against the standard's rules as it is read."""

import json
import math
from collections.abc import Hashable, Iterator
from typing import IO, Any

from ...adapters.bulk import is_instance
from ...adapters.xgi_objects import is_complex
from ...counts import DIRECTIONS
from ...support.notices import counted
from ..problems import FileProblem, note, shown
from ..records import Attributes, Records, assign_roles
from ..source import Source
from ..text.strict_json import line_of

NETWORK_TYPE = "network-type"

_TOP_FIELDS = ("network-type", "metadata", "nodes", "edges", "incidences")
_ID_FIELDS = {"nodes": ("node",), "edges": ("edge",), "incidences": ("edge", "node")}
_NETWORK_TYPES = ("undirected", "directed", "asc")


class _Violation(Exception):
    """A broken rule: its description, then the keys and indices that lead to the place."""


def recognises(source: Source) -> bool:
    """Whether the file is JSON."""
    return source.is_json


def read(source: Source) -> Records:
    """The hypergraph in a HIF text. A record's `weight` becomes the attribute of that name."""
    text, document = source.text, source.json
    try:
        _check_document(document)
        nodes = _attributes_by_id(document, "nodes")
        edges = _attributes_by_id(document, "edges")
    except _Violation as violation:
        fault, *steps = violation.args
        raise FileProblem(f"Not valid HIF: {fault}.", line_of(text, *steps)) from None
    incidences, kind = document["incidences"], document.get(NETWORK_TYPE)
    is_directed = kind == "directed" if source.directed is None else source.directed
    field = source.role_column if source.role_column is not None else "direction" * is_directed
    members: dict[Hashable, list[Hashable]] = {edge: [] for edge in edges}
    roles, n_detailed = [], 0
    for record in incidences:
        nodes.setdefault(record["node"], {})
        members.setdefault(record["edge"], []).append(record["node"])
        details = {**record.get("attrs", {}), **record} if len(record) > 2 else {}
        roles.append(details.pop(field, None))
        lost = details.keys() - {"edge", "node", "weight", "attrs"}
        if source.directed is False:
            lost.discard("direction")
        n_detailed += bool(lost or details.get("weight", 1) != 1)
    if n_detailed:
        note(
            f"The weights, attributes or directions of {counted(n_detailed, 'incidence')} "
            "were left out, as XGI has no place for them. Those of nodes and edges are kept. For "
            "directions pass directed=True, and for an attribute that is a role, role_column=."
        )
    metadata = document.get("metadata", {})
    if is_asc := kind == "asc" and field == "":
        metadata[NETWORK_TYPE] = "asc"
    attributes = [edges.get(edge, {}) for edge in members]
    records = Records(nodes, list(members), list(members.values()), attributes, metadata, is_asc)
    if field != "":
        assign_roles(
            records,
            [record["edge"] for record in incidences],
            ([record["node"]] for record in incidences),
            roles,
            field,
            lambda index: line_of(text, "incidences", index),
        )
    return records


def _check_document(document: Any) -> None:
    if not isinstance(document, dict):
        raise _Violation("the top level must be an object with the field 'incidences'")
    if "incidences" not in document:
        raise _Violation("the required field 'incidences' is missing")
    for field in document:
        if field not in _TOP_FIELDS:
            raise _Violation(f"the top level has the unknown field {shown(field)}", field)
    if (kind := document.get(NETWORK_TYPE, "undirected")) not in _NETWORK_TYPES:
        known = ", ".join(_NETWORK_TYPES)
        raise _Violation(f"'network-type' is {shown(kind)}, not one of {known}", NETWORK_TYPE)
    if not isinstance(document.get("metadata", {}), dict):
        raise _Violation("'metadata' must be an object", "metadata")
    for section, id_fields in _ID_FIELDS.items():
        records = document.get(section, [])
        if not isinstance(records, list):
            raise _Violation(f"'{section}' must be an array", section)
        for index, record in enumerate(records):
            if fault := _record_fault(record, id_fields):
                raise _Violation(f"{section}[{index}] {fault}", section, index)


def _record_fault(record: Any, id_fields: tuple[str, ...]) -> str | None:
    """The rule that a record breaks, if any. An id such as 2.0, a JSON integer, becomes 2."""
    if type(record) is not dict:
        return "must be an object"
    for field in id_fields:
        if field not in record:
            return f"lacks the required field '{field}'"
        value = record[field]
        if type(value) is float and value.is_integer():
            record[field] = int(value)
        elif type(value) is not str and not (type(value) is int and _is_finite(value)):
            return f"has the {field} id {shown(value)}, but an id is a string or an integer"
    if len(record) == len(id_fields):
        return None
    for field, value in record.items():
        if field == "weight":
            if type(value) not in (int, float) or not _is_finite(value):
                return f"has the weight {shown(value)}, which is not a finite number"
        elif field == "attrs":
            if type(value) is not dict:
                return "has 'attrs' that are not an object"
        elif field == "direction" and len(id_fields) == 2:
            if value not in ("head", "tail"):
                edge = shown(record["edge"])
                return f"of edge {edge} has the direction {shown(value)}, not 'head' or 'tail'"
        elif field not in id_fields:
            return f"has the unknown field {shown(field)}, which belongs under 'attrs'"
    return None


def _is_finite(number: float) -> bool:
    return -1e308 < number < 1e308


def _attributes_by_id(document: Any, section: str) -> dict[Hashable, Attributes]:
    """Attributes by id. Records that repeat an id are merged, and later values win."""
    (field,) = _ID_FIELDS[section]
    found: dict[Hashable, Attributes] = {}
    conflicts = []
    for record in document.get(section, ()):
        merged = found.setdefault(record[field], {})
        given = list(record.get("attrs", {}).items())
        if "weight" in record:
            given.append(("weight", record["weight"]))
        for name, value in given:
            if name in merged and merged[name] != value:
                conflicts.append((record[field], name, value, merged[name]))
            merged[name] = value
    for owner, name, kept, lost in (map(shown, conflict) for conflict in conflicts[:1]):
        note(f"The {field} {owner} has two values of {name}: {kept} was kept, and {lost} was not.")
    return found


def write_hif(H: Any, file: IO[str]) -> None:
    """Write an XGI hypergraph as HIF, one record a line, in the order of its nodes and edges."""
    for kind, view in (("node", H.nodes), ("edge", H.edges)):
        for identifier in view:
            if type(identifier) not in (int, str):
                raise ValueError(
                    f"HIF ids are strings or integers, so the {kind} {shown(identifier)} cannot "
                    "be written."
                )
    place = {node: index for index, node in enumerate(H.nodes)}.__getitem__
    is_directed = is_instance(H, "xgi", "DiHypergraph")
    kind = "directed" if is_directed else "asc" if is_complex(H) else "undirected"
    marks = [{"direction": role} for role in DIRECTIONS] if is_directed else [{}]
    incidences = (
        {"edge": edge, "node": node, **mark}
        for edge in H.edges
        for mark, side in zip(
            marks, H.edges.dimembers(edge) if is_directed else [H.edges.members(edge)], strict=True
        )
        for node in sorted(side, key=place)
    )
    encode = json.JSONEncoder(allow_nan=False).encode
    # XGI has no public way to list a hypergraph's own attributes.
    metadata = {name: value for name, value in H._net_attr.items() if name != NETWORK_TYPE}
    file.write(f'{{"network-type": "{kind}",\n')
    file.write(f'"metadata": {encode(_without_nan(metadata))}')
    for section, records in (
        ("nodes", _records("node", H.nodes)),
        ("edges", _records("edge", H.edges)),
        ("incidences", incidences),
    ):
        file.write(f',\n"{section}": [')
        for index, record in enumerate(records):
            file.write(f"{',' if index else ''}\n{encode(record)}")
        file.write("\n]")
    file.write("}\n")


def _records(field: str, view: Any) -> Iterator[Attributes]:
    for identifier, attributes in view.items():
        record = {field: identifier}
        weight = attributes.get("weight")
        # The standard's place for a weight is beside the id, but XGI reads only `attrs`.
        if type(weight) in (int, float) and _is_finite(weight):
            record["weight"] = weight
        if attributes:
            record["attrs"] = _without_nan(attributes)
        yield record


def _without_nan(value: Any) -> Any:
    """`value` with null for NaN and infinity, which Python's writers emit but JSON lacks."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
