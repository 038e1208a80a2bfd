"""The JSON of hypergraphx: an array of a header, a record for each node, and one for each edge."""

import itertools
from typing import Any

from ...adapters.hypergraphx_objects import is_arc
from ...counts import DIRECTIONS
from ..problems import FileProblem, shown
from ..records import Records
from ..source import Source
from ..text.strict_json import line_of


def recognises(source: Source) -> bool:
    """Whether the file is a JSON array with a record that names the type of hypergraph."""
    document = source.json if source.is_json else None
    return isinstance(document, list) and any(
        isinstance(record, dict) and "hypergraph_type" in record for record in document
    )


def read(source: Source) -> Records:
    """The hypergraph. A time or a layer stays an attribute, so its edges add up in a fit."""
    if not isinstance(source.json, list):
        raise FileProblem("The JSON of hypergraphx is an array of records.")
    records = Records({}, [], [])
    edges: list[list[Any]] = []
    attributes, kind = [], None
    for index, record in enumerate(source.json):
        try:
            kind = record.get("hypergraph_type", kind)
            metadata = {**(record.get("metadata") or {})}
            if "hypergraph_type" in record or "hypergraph_metadata" in record:
                records.metadata |= record.get("hypergraph_metadata") or {}
            elif record["type"] == "node":
                records.nodes.setdefault(_id(record["idx"]), {}).update(metadata)
            elif record["type"] == "edge" and isinstance(record["interaction"], list):
                edges.append(list(map(_id, record["interaction"])))
                attributes.append(metadata | {k: record[k] for k in ("weight",) if k in record})
            else:
                raise TypeError
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            fault = f"The record {shown(record)} is not a node or an edge of hypergraphx."
            raise FileProblem(fault, line_of(source.text, index)) from None
    # A temporal hypergraph is directed if its edges are pairs of lists that are no nodes.
    are_arcs = edges and all(is_arc(edge) and edge[0] not in records.nodes for edge in edges)
    if kind == "DirectedHypergraph" or (kind == "TemporalHypergraph" and are_arcs):
        records.roles = DIRECTIONS
    for members in edges:
        if records.roles and not is_arc(members):
            raise FileProblem(f"The directed edge {shown(members)} is not a tail and a head.")
        for node in itertools.chain(*members) if records.roles else members:
            records.nodes.setdefault(node, {})
    records.edges, records.members, records.edge_attributes = range(len(edges)), edges, attributes
    return records


def _id(value: Any) -> Any:
    """JSON writes a tuple as an array."""
    if value is None or isinstance(value, dict):
        raise TypeError
    if isinstance(value, float) and int(value) == value:  # NaN and infinity raise.
        return int(value)
    return tuple(map(_id, value)) if isinstance(value, list) else value
