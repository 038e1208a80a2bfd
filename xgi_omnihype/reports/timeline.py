"""The sections of a timeline's report. Every figure in them is counted from its events."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.descriptions import is_quantity
from ..analysis.names import name_of, name_table
from ..counts import listed
from ..drawing.canvas import percent
from ..drawing.names import writable
from ..drawing.timeline import draw_timeline
from ..model.timeline import Timeline
from ..model.timeline_views import Run, class_lives, runs_of, window_names
from ..support.notices import counted
from .attributes import attributes_of
from .classes import classes
from .page import Html, Section, chip, figure, joined, laid_out, long_table, tag

_LEADERS = 5
_MOST_NAMED = 6  # change points or changes of classes, in a finding
_MOST_MOVES = 1000
_SURE = 0.9


def timeline_parts(timeline: Timeline, H: Any, names: Any, by: Any, stability: Any) -> list[Html]:
    """The body of the page. `H`, or each of a list, gives the nodes' names and attributes."""
    if not (isinstance(stability, str) and stability == "auto"):
        raise ValueError("A timeline's report has no refits, so leave stability out.")
    table, attributes = _node_data(timeline, H, names, by)

    def name(row: int) -> Html:
        return tag("bdi", writable(name_of(timeline.nodes[row], table)))

    sections = [_classes(timeline, name, attributes), _runs(timeline), _moves(timeline, name)]
    return [tag("p", _described(timeline)), *laid_out(sections)]


def _node_data(timeline: Timeline, H: Any, names: Any, by: Any) -> tuple[dict, dict]:
    is_list = isinstance(H, list | tuple) and timeline.window is None
    table: dict[Hashable, Any] = {}
    attributes: dict[Hashable, list[Any]] = {}
    for part in [x for x in H if hasattr(x, "nodes")] or [H] if is_list else [H]:
        table |= name_table(part, names, timeline.pooled)
        for key, values in attributes_of(timeline.pooled, part, by).items():
            pairs = zip(values, attributes.get(key, values), strict=True)
            attributes[key] = [old if new is None else new for new, old in pairs]
    return table, attributes


def _described(timeline: Timeline) -> str:
    n_windows, n_empty = len(timeline.n_events), int((timeline.n_events == 0).sum())
    first, last = window_names(timeline, [0, n_windows])
    text = (
        f"The {counted(int(timeline.n_events.sum()), 'event')} among "
        f"{counted(len(timeline.nodes), 'node')} fall into {counted(n_windows, 'window')}"
    )
    if timeline.window is not None:
        text += f" of length {timeline.window}"
        text += ", which the fit chose" * timeline.is_window_chosen
    text += f". The windows run from {first} up to {last}"
    text += (
        f", and {n_empty:,} of them {'is' if n_empty == 1 else 'are'} empty." if n_empty else "."
    )
    if not timeline.pooled.is_plain:
        text += f" Members take the roles {writable(listed(timeline.pooled.roles))}."
    return text


def _classes(timeline: Timeline, name: Callable[[int], Html], attributes: dict) -> Section:
    lives, used = class_lives(timeline), np.flatnonzero(timeline.n_events)
    starts, changes = window_names(timeline, used), timeline.class_changes
    finding = (
        f"There {'is' if lives.any(0).sum() == 1 else 'are'} {classes(int(lives.any(0).sum()))}"
    )
    finding += " in all." if len(changes) else ", from the first window to the last."
    sentences = [
        f"In the window from {start}, class {timeline.class_names[c]} "
        + {
            "split": "has split off",
            "merge": "has merged into",
            "birth": "is new",
            "death": "is gone",
        }[change]
        + (f" class {timeline.class_names[other]}." if other >= 0 else ".")
        for start, (_, change, c, other) in zip(
            window_names(timeline, changes["window"]), changes.to_numpy().tolist(), strict=True
        )
    ]
    many = f"{len(changes):,} times, a class begins or ends."
    finding = " ".join([finding, *(sentences if len(sentences) <= _MOST_NAMED else [many])])
    rows = []
    for c in np.flatnonzero(lives.any(axis=0)).tolist():
        is_member, alive = (timeline.paths == c) & lives[:, c, None], np.flatnonzero(lives[:, c])
        sizes, stays = is_member[alive].sum(axis=1), is_member.sum(axis=0)
        places = (timeline.rates.activity.sum(axis=2) * is_member).sum(axis=0)
        leaders = np.argsort(-places, kind="stable")[: min(_LEADERS, np.count_nonzero(places))]
        rows.append(
            (
                chip(timeline.models[0], c),
                f"{sizes[0]:,}" + f" → {sizes[-1]:,}" * bool(sizes[0] != sizes[-1]),
                "all" if len(alive) == len(used) else f"{starts[alive[0]]} to {starts[alive[-1]]}",
                percent(timeline.incidences[:, c].sum() / timeline.incidences.sum()),
                *(_make_up(values, stays) for values in attributes.values()),
                joined(map(name, leaders), " · "),
            )
        )
    text = (
        "A class keeps its number in all windows. Its nodes are counted in its first window and "
        "in its last, and its activity is its members' share of all the places in events."
    )
    if attributes:
        text += " An attribute shows its commonest value, or its mean, over members and windows."
    header = "class", "nodes", "windows", "activity", *map(writable, attributes), "leading members"
    picture = figure(
        "Each column is a window, and each bar a class, as high as it has nodes. Ribbons follow "
        "the nodes. Dashed lines are the change points"
        + (
            ", and a grey strip is a stretch of empty windows."
            if (np.diff(used) > 1).any()
            else "."
        ),
        draw_timeline,
        timeline,
    )
    parts = [picture, tag("p", text), long_table(header, rows)]
    if len(sentences) > _MOST_NAMED:
        parts.append(long_table(("change",), [(writable(s),) for s in sentences], "changes"))
    return Section("Classes", writable(finding), parts)


def _make_up(values: list[Any], stays: np.ndarray) -> str:
    rows = [row for row in np.flatnonzero(stays) if values[row] is not None]
    if not rows:
        return ""
    own = pd.Series([values[row] for row in rows])
    if is_quantity(values) and pd.api.types.is_numeric_dtype(own):
        return f"{np.average(own, weights=stays[rows]):.3g}"
    totals = pd.Series(stays[rows]).groupby(own.map(writable)).sum()
    return f"{totals.idxmax()} ({percent(totals.max() / stays.sum())})"


def _runs(timeline: Timeline) -> Section:
    runs = runs_of(timeline)
    starts = window_names(timeline, [run.first for run in runs])
    ends = window_names(timeline, [run.last + 1 for run in runs])
    if len(runs) == 1:
        finding = "No change was found in how the classes meet."
        finding += f" Of all meetings, {percent(runs[0].share_within)} are within a class."
    else:
        low, high = (
            pick(range(len(runs)), key=lambda r: runs[r].share_within) for pick in (min, max)
        )
        when = (
            f"at {listed(starts[1:])}" if len(runs) <= _MOST_NAMED + 1 else f"{len(runs) - 1} times"
        )
        finding = (
            f"How the classes meet changes {when}. The share of meetings that are within a class "
            f"is lowest from {starts[low]} to {ends[low]} ({percent(runs[low].share_within)}), and "
            f"highest from {starts[high]} to {ends[high]} ({percent(runs[high].share_within)})."
        )
    text = (
        "The change points cut the windows into runs. Within a run the members of each class draw "
        "their fellows from the classes in steady shares, however busy they are. A meeting is a "
        "pair of members of one event, whose weight is shared evenly among its pairs."
    )
    rows = [
        (
            start,
            end,
            f"{run.n_events:,}",
            run.n_classes,
            percent(run.share_within),
            _closest(timeline, run),
        )
        for start, end, run in zip(starts, ends, runs, strict=True)
    ]
    header = "from", "up to", "events", "classes", "within a class", "most meetings between"
    return Section("Change points", finding, [tag("p", text), long_table(header, rows, "runs")])


def _closest(timeline: Timeline, run: Run) -> Html:
    between = np.triu(run.mixing + run.mixing.T, 1)
    if not between.any():
        return joined(["none"])
    a, b = (
        chip(timeline.models[0], int(c)) for c in np.unravel_index(between.argmax(), between.shape)
    )
    return joined([a, " and ", b, f" ({percent(between.max() / run.mixing.sum())})"])


def _moves(timeline: Timeline, name: Callable[[int], Html]) -> Section:
    moves = timeline.moves.assign(timing=timeline.timing)
    if not len(moves):
        return Section("Moves", "No node changes its class.", [])
    moves["row"], changes = np.nonzero(np.diff(timeline.paths, axis=0))[1], timeline.class_changes
    is_part = np.zeros(len(moves), dtype=bool)
    for window, change, c, _ in changes.to_numpy().tolist():
        is_part |= (moves["window"] == window) & (
            moves["to" if change in ("split", "birth") else "from"] == c
        )
    n_nodes, n_sure = moves["row"].nunique(), int((moves["probability"] >= _SURE).sum())
    finding = (
        f"{counted(n_nodes, 'node')} {'changes' if n_nodes == 1 else 'change'} class, in "
        f"{counted(len(moves), 'move')}. For {n_sure:,} the probability is at least {_SURE:.0%}."
    )
    if is_part.any():
        finding += (
            f" The beginning or end of a class accounts for {counted(int(is_part.sum()), 'move')}."
        )
    shown = moves.assign(is_part=is_part).sort_values(
        ["is_part", "probability"], ascending=[True, False]
    )
    shown, model = shown[:_MOST_MOVES], timeline.models[0]
    rows = [
        (
            name(row),
            start,
            chip(model, a),
            chip(model, b),
            percent(min(p, 0.999)),
            percent(min(timing, 0.999)),
        )
        for start, row, a, b, p, timing in zip(
            window_names(timeline, shown["window"]),
            *(shown[column].tolist() for column in ("row", "from", "to", "probability", "timing")),
            strict=True,
        )
    ]
    text = (
        "A move's probability is that the node does go from the one class to the other, and the "
        "next column that it does so in that very window. Both are the model's, and take the "
        "classes and the change points as given. The surest come first"
        + (", and last those that begin or end a class." if is_part.any() else ".")
        + f" Only the first {_MOST_MOVES:,} are listed." * (len(moves) > _MOST_MOVES)
    )
    header = "node", "window from", "old class", "new class", "probability", "in that window"
    return Section("Moves", finding, [tag("p", text), long_table(header, rows, "moves")])
