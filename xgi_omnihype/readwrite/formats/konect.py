"""KONECT's ``out.*`` lists: ``% bip kind``, perhaps ``% rows left right``, then ``left right``.

A third column is a weight or a multiplicity, and a fourth is a time. Each side has its own ids.
"""

import re

from ...counts import DIRECTIONS
from ...support.notices import counted
from ..problems import FileProblem, note, shown
from ..records import Attributes, Records, note_incidence_weights
from ..source import Source
from ..text.numbers import data_lines, number_or_text, real_number

_HEADER = re.compile(r"\s*+% *+(bip|a?sym)[ \t,]++([a-z]++).*+(?:\s++% *+(\d{1,18})\b)?")
_ROW = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})(?:\s+(\S+)(?:\s+(\S+))?)?")


def recognises(source: Source) -> bool:
    """Whether the file has KONECT's first line, and the user has not named its columns."""
    return bool(_HEADER.match(source.text)) and not source.has_columns


def read(source: Source) -> Records:
    """The left side as nodes and the right as hyperedges, or a graph as pairs."""
    header = _HEADER.match(source.text)
    structure, kind, promised = header.groups() if header else ("bip", "", None)
    if kind == "dynamic":
        raise FileProblem(
            "The network's links come and go. To read every row as a pair, pass "
            "node_column=[0, 1]; as an incidence, node_column=0, edge_column=1.",
            1,
        )
    source.require_room()
    rows: list[tuple] = []
    for number, line in data_lines(source.text):
        if not (match := _ROW.fullmatch(line)):
            fault = f"Expected two ids, perhaps with a weight and a time, not {shown(line)}."
            raise FileProblem(fault, number)
        rows.append((int(match[1]), int(match[2]), real_number(match[3] or "1", number), match[4]))
    if not rows:
        raise FileProblem("The file has a header but no rows below it.")
    if promised and int(promised) not in (len(rows), sum(row[2] for row in rows)):
        note(f"The file has {counted(len(rows), 'row')}, but its header promises {promised}.")
    if structure != "bip":
        nodes = sorted({node for row in rows for node in row[:2]})
        roles = DIRECTIONS if structure == "asym" else ()
        pairs = [[[i], [j]] if roles else [i, j] for i, j, *_ in rows]
        attributes = [
            {"weight": weight}
            | ({"time": number_or_text(time)} if time and source.time_column else {})
            for *_, weight, time in rows
        ]
        return Records({n: {} for n in nodes}, range(len(rows)), pairs, attributes, roles=roles)

    note_incidence_weights(row[2] for row in rows)
    node, edge = (1, 0) if source.transpose else (0, 1)
    members: dict[float, list[float]] = {}
    times: dict[float, Attributes] = {}
    for row in rows:
        members.setdefault(row[edge], []).append(row[node])
        if source.time_column and row[3]:
            time = {"time": number_or_text(row[3])}
            if times.setdefault(row[edge], time) != time:
                raise FileProblem(
                    f"Edge {row[edge]} has the times {times[row[edge]]['time']} and {row[3]}, but "
                    "a time belongs to a whole edge. Leave time_column out, or try transpose=True."
                )
    nodes, attributes = sorted({row[node] for row in rows}), [times.get(e, {}) for e in members]
    return Records({node: {} for node in nodes}, list(members), list(members.values()), attributes)
