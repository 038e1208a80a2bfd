"""SocioPatterns' contacts: rows ``t i j``, perhaps with attributes of i and j, as ``t i j Ci Cj``.

A hyperedge is a maximal clique of one time step, and its weight is the number of such steps.
With `time_column`, each step keeps its own hyperedges.
"""

import itertools
import math
import re
from collections import Counter, defaultdict
from typing import Any

from ...adapters.columns import listed
from ...support.limits import LimitError
from ...support.notices import counted
from ..problems import FileProblem, note, shown
from ..records import TIMESTAMP, Records, require_room
from ..source import Source
from ..text.cells import is_number, unquoted
from ..text.columns import named_table
from ..text.headers import take_header
from ..text.numbers import number_or_text
from ..text.own_headers import whole_floats
from ..text.quantities import parse_times
from ..text.rows import MAX_TITLE_ROWS, Rows
from ..text.values import ids_of

# A few dozen nodes can be joined so that they have billions of maximal cliques.
MAX_CLIQUES_IN_STEP = 100_000

# A number, or a date and time.
_TIME = re.compile(r"-?\.?[0-9][0-9eETZ.,:/+\s-]*+(?:[AP]M|UTC)?")


def doubt(source: Source) -> str | None:
    """What to ask of rows whose first column rises as a clock does, over pairs of nodes."""
    rows = source.rows().cells
    body = [row for row in rows[: MAX_TITLE_ROWS + 2000] if unquoted(row[0])[:1].isdigit()]
    if len({len(row) for row in body}) != 1 or len(body[0]) < 3 or _has_known_header(source):
        return None
    if not all(re.fullmatch("[0-9]{1,18}", row[0]) for row in body):
        return None
    times = [int(row[0]) for row in body]
    steps = {later - time for time, later in itertools.pairwise(times)}
    left, right = ({row[i] for row in body} for i in (1, 2))
    in_steps = len(set(times)) > 2 and math.gcd(*steps) % 20 == 0
    # A pair meets again at a later time, and the times are mostly not among the nodes.
    recurs = len({tuple(row[1:3]) for row in body}) < len({tuple(row[:3]) for row in body})
    clock = {row[0] for row in body}
    n_shared = len(clock & (left | right))
    is_apart = 2 * n_shared < len(clock) and not left.isdisjoint(right)
    # Sorted hyperedges have a rising first column too, with the smallest node of each row.
    if n_shared and all((len(row[0]), row[0]) < (len(row[1]), row[1]) for row in body):
        is_apart = False
    if min(steps, default=-1) < 0 or not (in_steps or (recurs and is_apart)):
        return None
    return (
        f"rows such as {shown(' '.join(body[0]))} could be contacts at a time, as "
        'SocioPatterns lists them. Pass format="contacts", or else format="lines", '
        'format="counts" or format="table".'
    )


def _has_known_header(source: Source) -> bool:
    return take_header(source.rows()) is not None


def read(source: Source) -> Records:
    """The cliques, in order of first appearance. The columns can be named, the time as the edge."""
    rows, headers, columns = _table(source)
    for row, line in zip(rows.cells, rows.lines, strict=True):
        if not all(i < len(row) and row[i] for i in columns) or len(row) > len(headers):
            text = shown(rows.separator.join(row))
            raise FileProblem(f"Expected a time and two nodes, as above, not {text}.", line)
    rows.refuse_errors(columns)
    times = rows.column(columns[0])
    lefts, rights = whole_floats([rows.column(column) for column in columns[1:]])
    ids = ids_of(itertools.chain.from_iterable(zip(lefts, rights, strict=True)))
    ends = [[ids[cell] for cell in cells] for cells in (lefts, rights)]
    for time, line in zip(map(unquoted, times), rows.lines, strict=True):
        if not _TIME.fullmatch(time):
            raise FileProblem(
                f"{shown(time)} is not a time. For columns in another order than t, i, j, name the "
                "time as edge_column=, and both nodes as node_column=[…].",
                line,
            )
    is_timed = source.time_column is not None and source.time_column is not False
    keys = (number_or_text(re.sub(r"\.0*$", "", unquoted(time))) for time in times)
    steps = defaultdict(list)
    for step, i, j in zip(
        parse_times(rows, columns[0], source.decimal) if is_timed else keys, *ends, strict=True
    ):
        if i != j:
            steps[step].append((i, j))
    if n_loops := len(times) - sum(map(len, steps.values())):
        note(f"Left out {counted(n_loops, 'contact')} of a node with itself.")

    weights: Counter[tuple] = Counter()
    n_checked = 0
    for step, pairs in steps.items():
        weights.update((step if is_timed else "", clique) for clique in _cliques(step, pairs))
        if len(weights) > n_checked + MAX_CLIQUES_IN_STEP:
            require_room(n_checked := len(weights), sum(len(clique) for _, clique in weights))
    members = [list(clique) for _, clique in weights]
    records = Records({node: {} for node in ids.values()}, range(len(weights)), members)
    records.edge_attributes = [
        {TIMESTAMP: time} if is_timed else {"weight": weight}
        for (time, _), weight in weights.items()
    ]
    _add_attributes(records, rows, headers, set(columns), ends)
    return records


def _table(source: Source) -> tuple[Rows, list[str], list[int]]:
    """The rows of data, a header for each column, and the positions of t, i and j."""
    if source.has_columns:
        table = named_table(source)
        time = table.edge if table.time is None else table.time
        if time is None or len(table.nodes) != 2:
            raise FileProblem("Name the time as edge_column=, and both nodes as node_column=[…].")
        return table.rows, table.headers, [time, *table.nodes]
    rows, headers = source.rows(), []
    # A row with numbered nodes is a contact, even if its time is spoilt.
    is_data = [
        bool(_TIME.fullmatch(unquoted(row[0])))
        or any(is_number(cell) for cell in row[1:3] if len(row) > 2)
        for row in rows.cells[: MAX_TITLE_ROWS + 2]
    ]
    if True not in is_data:
        raise FileProblem("No row begins with a time.")
    n_above = 0 if source.header is False else max(is_data.index(True), bool(source.header))
    if n_above:
        headers = [unquoted(cell) for cell in rows.cells[n_above - 1]]
        rows = rows.below(n_above - 1)
    if not rows.cells:
        raise FileProblem("The file has a header but no rows below it.")
    width = Counter(map(len, rows.cells)).most_common(1)[0][0]
    if len(headers) < width:
        headers = [""] * (max(map(len, rows.cells)) if width > 3 else width)
    elif not headers[0] or any(re.fullmatch(r"(?i)t|time.*", name) for name in headers[1:3]):
        raise FileProblem(
            f"The columns {listed(headers)} do not begin with t, i and j. Name the time as "
            "edge_column=, and both nodes as node_column=[…]."
        )
    return rows, headers, [0, 1, 2]


def _cliques(time: float | str, pairs: list[tuple]) -> list[tuple]:
    import networkx as nx

    if len(set(itertools.chain(*pairs))) == 2 * len(pairs):
        return sorted(tuple(sorted(pair)) for pair in pairs)
    cliques = list(itertools.islice(nx.find_cliques(nx.Graph(pairs)), MAX_CLIQUES_IN_STEP + 1))
    if len(cliques) > MAX_CLIQUES_IN_STEP:
        raise LimitError(
            f"The contacts at time {time} form more than the limit of {MAX_CLIQUES_IN_STEP:,} "
            "cliques. Use shorter time steps."
        )
    return sorted(tuple(sorted(clique)) for clique in cliques)


def _add_attributes(
    records: Records, rows: Rows, headers: list[str], used: set[int], ends: list[list[Any]]
) -> None:
    """Keep each further pair of columns that gives every node one value."""
    spare = [column for column in range(len(headers)) if column not in used]
    names: set[str] = set()
    while spare:
        first = spare.pop(0)
        for second in spare:
            given = [
                (node, unquoted(cell))
                for nodes, column in zip(ends, (first, second), strict=True)
                for node, cell in zip(nodes, rows.column(column), strict=True)
                if cell
            ]
            values = dict(given)
            if len(values) == len(set(given)):
                name = _shared_name(headers[first], headers[second])
                name = name if name not in names else f"{name}_{len(names) + 1}"
                for node, value in values.items():
                    records.nodes[node][name] = value
                names.add(name)
                spare.remove(second)
                break
        else:
            note(
                f"The column {shown(headers[first] or first)} was left out: it is not one of a "
                "pair with one value for each node."
            )


def _shared_name(one: str, other: str) -> str:
    """What `class_i` and `class_j`, or `i_class` and `j_class`, have in common."""
    words = [re.split(r"[_. -]|(?=[ij12]$)", name) for name in (one, other)]
    return "_".join(word for word in words[0] if len(word) > 1 and word in words[1]) or "group"
