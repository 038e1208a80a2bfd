"""The .hgf of SimpleHypergraphs.jl: a line ``nodes edges``, then one for each hyperedge.

A hyperedge's line has cells ``node=weight``, and is blank if it is empty. A comment between triple
quotes may come first.
"""

import re

from ...support.notices import counted
from ..problems import FileProblem, note, shown
from ..records import Records, note_incidence_weights, numbered_ids
from ..source import Source
from ..text.decoding import line_at
from ..text.numbers import real_number

_HEADER = re.compile(r'\s*+(?:"""(?s:.*?)"""\s*+)?([0-9]{1,18})[ \t]++([0-9]{1,18})[ \t]*+$', re.M)
_CELL = re.compile(r"([0-9]{1,18})=(\S+)")


def recognises(source: Source) -> bool:
    """Whether the file has the usual extension, or the header with such a cell below it."""
    header = _HEADER.match(source.text)
    first = header and re.compile(r"\s*+[0-9]++=").match(source.text, header.end())
    return bool(first) or source.name.lower().endswith(".hgf")


def read(source: Source) -> Records:
    """The hypergraph, with its nodes and edges numbered from 1, as in Julia."""
    header = _HEADER.match(source.text)
    if header is None:
        raise FileProblem("An .hgf file begins with the numbers of nodes and of hyperedges.")
    source.require_room()
    n_nodes, n_edges = map(int, header.groups())
    lines = source.text[header.end() :].rstrip().split("\n")[1:]
    members: list[list[int]] = []
    values = []
    for number, line in enumerate(lines, line_at(source.text, header.end()) + 1):
        if len(members) == n_edges:
            raise FileProblem("The file has more lines than its header promises.", number)
        row = []
        for cell in line.split():
            if not (match := _CELL.fullmatch(cell)) or not 0 < int(match[1]) <= n_nodes:
                fault = f"Expected node=weight, with a node from 1 to {n_nodes}, not {shown(cell)}."
                raise FileProblem(fault, number)
            row.append(int(match[1]))
            values.append(real_number({"true": "1", "false": "0"}.get(match[2], match[2]), number))
        members.append(row)
    if len(members) < n_edges:
        lacking = counted(n_edges - len(members), "hyperedge")
        note(f"The file ends {lacking} early. Those are empty, or else the file is truncated.")
    note_incidence_weights(values)
    ids = numbered_ids(range(1, n_nodes + 1), {node for row in members for node in row}, "node")
    return Records({node: {} for node in ids}, range(1, len(members) + 1), members)
