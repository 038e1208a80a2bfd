"""Hypergraphs in Pajek's style, as Infomap's authors publish them.

`*Vertices` has lines of an id and a name. `*Hyperedges` has lines of an id, the members and a
weight. `*Weights`, which may be absent, has lines of an edge, a node and that incidence's weight.
"""

import re

from ..problems import FileProblem, shown
from ..records import Records, note_incidence_weights, numbered_ids
from ..source import Source
from ..text.numbers import data_lines, real_number, whole_numbers

_SIGNATURE = re.compile(r"(?im)^[ \t]*+\*(?:vertices(?:[ \t]++\d++)*+|hyperedges)[ \t]*+(?:#.*+)?$")
_VERTEX = re.compile(r'([0-9]{1,18})(?:\s++(?:"(.*)"[^"]*+|([^"#]++)(?:#.*)?|#.*))?')


def recognises(source: Source) -> bool:
    """Whether a line opens the section of vertices, or that of hyperedges."""
    return "*" in source.text and _SIGNATURE.search(source.text) is not None


def read(source: Source) -> Records:
    """The hypergraph, with the file's ids, and with the attributes `name` and `weight`."""
    source.require_room()
    nodes: dict = {}
    members: dict[int, list[int]] = {}
    weights, shares, section, n_declared = [], [], "", 0
    for number, text in data_lines(source.text):
        bare = text.partition("#")[0].strip()
        if text[0] == "*":
            section, *rest = bare[1:].lower().split() or [""]
            if section not in ("network", "vertices", "hyperedges", "weights"):
                raise FileProblem(
                    f"{shown(text)} is no section of a hypergraph. Open a graph with "
                    "networkx.read_pajek(path), and fit that.",
                    number,
                )
            if section == "vertices" and rest:
                n_declared = whole_numbers(rest[0], number)[0]
        elif section == "vertices" and (match := _VERTEX.fullmatch(text)):
            if (node := int(match[1])) in nodes:
                raise FileProblem(f"The vertex {node} is listed twice.", number)
            name = match[2] or (match[3] or "").strip()
            nodes[node] = {"name": name} if name else {}
        elif section in ("hyperedges", "weights") and len(cells := bare.split()) > 2:
            edge, *row = whole_numbers(" ".join(cells[:-1]), number)
            if section == "weights":
                shares.append(real_number(cells[-1], number))
                continue
            if edge in members:
                raise FileProblem(f"The hyperedge {edge} is listed twice.", number)
            for node in row if nodes or n_declared else ():
                if node not in nodes and not 0 < node <= n_declared:
                    raise FileProblem(f"Hyperedge {edge} has {node}, which is no vertex.", number)
            members[edge] = row
            weights.append({"weight": real_number(cells[-1], number)})
        else:
            raise FileProblem(
                f"{shown(text)} is neither an id and a name under *Vertices, nor an id, members "
                "and a weight under *Hyperedges or *Weights.",
                number,
            )
    if not members:
        raise FileProblem("The file has no line under *Hyperedges.")
    note_incidence_weights(shares)
    used = {*nodes, *(node for row in members.values() for node in row)}
    ids = (
        used
        if len(used) >= n_declared
        else {*used, *numbered_ids(range(1, n_declared + 1), used, "node")}
    )
    nodes = {node: nodes.get(node, {}) for node in sorted(ids)}
    return Records(nodes, list(members), list(members.values()), weights)
