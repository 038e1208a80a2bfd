"""The `timeline` command: its options, and what it writes and prints."""

import argparse
import sys
from typing import Any

import xgi_omnihype as oh

from ..model.timeline_views import runs_of, summary, window_names
from ..readwrite.formats.hif import write_hif
from .messages import printable
from .options import add_reading, add_running, column, count
from .outputs import check_outputs, is_stdout, text_output, write_frame

_MOST_ROWS = 20
_FILES = {
    "labels": ("CSV", "each node's class in each window"),
    "moves": ("CSV", "each change of class, with its probability"),
    "windows": ("CSV", "each window's times, events and mixing, and the change points"),
    "hif": ("JSON", "the hypergraph, with the classes as node attributes"),
    "model": ("NPZ", "the timeline, for load()"),
    "report": ("HTML", "a page of figures and tables"),
}


def add_timeline(command: argparse.ArgumentParser) -> None:
    """The command's options."""
    add = command.add_argument
    add("file", metavar="FILE", help="events with times, in any known format")
    add(
        "--time-column",
        "--time",
        type=column,
        metavar="COLUMN",
        help="the column or attribute with the times (default: the file's own)",
    )
    add(
        "--window",
        nargs="+",
        type=_number_or_text,
        metavar="LENGTH",
        help="such as 3600, 1h, 1D or '3 months'; or several boundaries (default: auto)",
    )
    add = command.add_argument_group(
        "outputs (CSV and JSON take - for standard output)"
    ).add_argument
    for name, (kind, purpose) in _FILES.items():
        add(f"--{name}", metavar=kind, help=purpose)
    add = command.add_argument_group("the model").add_argument
    add("-C", "--n-classes", type=count, metavar="C", help="number of classes (default: auto)")
    add("--resolution", type=float, metavar="X", help="higher picks a finer level")
    add("--variant", choices=("omni", "semi", "strict"), help="default: omni")
    add("--weight", metavar="NAME", help="the edge attribute with the count (default: weight)")
    add("--no-weight", dest="weight", action="store_const", const=None, help="ignore weights")
    add("--max-size", type=int, metavar="D", help="leave out hyperedges of more than D nodes")
    add_running(add)
    add_reading(command)


def run_timeline(file: str, reading: dict[str, Any], options: dict[str, Any]) -> None:
    """Fit the events in `file`, write the outputs asked for, and print a summary."""
    paths = {name: options.pop(name) for name in _FILES if name in options}
    check_outputs(file, **paths)
    H, window = oh.read(file, **{"time_column": True, **reading}), options.pop("window", ["auto"])
    window = window if len(window) > 1 else window[0]
    timeline = oh.fit_timeline(H, window=window, annotate="hif" in paths, **options)
    if "model" in paths:  # the costly result is kept before anything else can fail
        oh.save(timeline, paths["model"])
    windows = timeline.windows.assign(share_within=timeline.share_within)
    windows["change_point"] = windows.index.isin(timeline.change_points).astype(int)
    moves = timeline.moves.assign(timing=timeline.timing).set_index("node")
    for name, table in {"labels": timeline.labels, "moves": moves, "windows": windows}.items():
        if name in paths:
            write_frame(paths[name], table)
    if "hif" in paths:
        with text_output(paths["hif"]) as stream:
            write_hif(H, stream)
    if "report" in paths:
        oh.report(timeline, H, paths["report"])
    stream = sys.stderr if any(map(is_stdout, paths.values())) else sys.stdout
    print(f"{printable(file)}: {summary(timeline)}", "", *_lines(timeline), sep="\n", file=stream)


def _lines(timeline: oh.Timeline) -> list[str]:
    runs, changes = runs_of(timeline), timeline.class_changes.to_numpy().tolist()
    starts = window_names(timeline, [run.first for run in runs])
    width = max(map(len, ["run from", *starts]))
    lines = [f"  {'run from':<{width}}  window     events  classes  within a class"]
    lines += [
        f"  {start:<{width}}  {run.first:>6}  {run.n_events:>9,}  {run.n_classes:>7}"
        f"  {run.share_within:>14.0%}"
        for start, run in zip(starts[:_MOST_ROWS], runs, strict=False)
    ]
    lines += [f"  and {len(runs) - _MOST_ROWS:,} more"] * (len(runs) > _MOST_ROWS)
    lines += [""] * bool(changes) + [
        f"  window {window}: {change} of class {c}"
        + f" {'from' if change == 'split' else 'into'} class {other}" * (other >= 0)
        for window, change, c, other in changes[:_MOST_ROWS]
    ]
    return lines + [f"  and {len(changes) - _MOST_ROWS:,} more"] * (len(changes) > _MOST_ROWS)


def _number_or_text(text: str) -> float | str:
    for kind in int, float:
        try:
            return kind(text)
        except ValueError:
            continue
    return text
