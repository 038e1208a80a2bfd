"""What the tables, the picture and the report of a timeline share: runs, lives and names."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..kernels.compiler import Bools, Floats
from ..support.notices import counted

if TYPE_CHECKING:
    from .timeline import Timeline

# A class is unborn or dead, not just quiet, if it misses this share of all the places in events,
# and so many of its own.
_MISSED_SHARE, _MISSED = 0.1, 20.0


class Run(NamedTuple):
    """The windows from one change point to the next."""

    first: int
    last: int
    n_events: int
    n_classes: int  # with a node
    share_within: float
    mixing: Floats  # C×C, counted by label


def class_lives(timeline: "Timeline") -> Bools:
    """U×C: whether the class has nodes, and has begun to meet and not ceased to for good."""
    places, classes = timeline.incidences, np.arange(timeline.n_classes)
    is_held = np.array([np.isin(classes, labels) for labels in timeline.paths])
    is_before, is_after = places.cumsum(axis=0) == 0, places[::-1].cumsum(axis=0)[::-1] == 0
    shares = places.sum(axis=1) / places.sum()
    for side in is_before, is_after:
        missed = shares @ side
        is_held &= ~(side & (missed > _MISSED_SHARE) & (missed * places.sum(axis=0) > _MISSED))
    return is_held


def runs_of(timeline: "Timeline") -> list[Run]:
    """The runs, each from its first window with events to its last."""
    runs, lives = [], class_lives(timeline)
    for rows in np.split(np.arange(len(timeline.paths)), timeline.cuts):
        windows, mixing = (
            np.flatnonzero(timeline.n_events)[rows].tolist(),
            timeline.mixing[rows].sum(axis=0),
        )
        n_classes = int(lives[rows].any(axis=0).sum())
        n_events, within = int(timeline.n_events[windows].sum()), mixing.trace() / mixing.sum()
        runs.append(Run(windows[0], windows[-1], n_events, n_classes, float(within), mixing))
    return runs


def summary(timeline: "Timeline") -> str:
    """One line: the nodes, the windows and how long they are, and what was found."""
    length = "" if timeline.window is None else f" of {timeline.window}"
    n_moves = int((timeline.paths[1:] != timeline.paths[:-1]).sum())
    return (
        f"{counted(len(timeline.nodes), 'node')}, {counted(len(timeline.n_events), 'window')}"
        f"{length}{' (chosen)' * timeline.is_window_chosen}, "
        f"{timeline.n_classes} class{'es' * (timeline.n_classes != 1)}, "
        f"{counted(n_moves, 'move')}, {counted(len(timeline.cuts), 'change point')}"
    )


def window_names(timeline: "Timeline", windows: Iterable[int]) -> list[str]:
    """The start of each of these windows, as short as tells all the boundaries apart."""
    bounds = timeline.bounds
    starts = bounds[np.array(list(windows), dtype=int)]
    if not isinstance(bounds, pd.DatetimeIndex):
        return [f"{x:.15g}" if isinstance(x, float) else str(x) for x in starts.tolist()]
    lengths = {"microsecond": 26, "second": 19, "minute": 16, "hour": 16}
    end = next((n for unit, n in lengths.items() if getattr(bounds, unit).to_numpy().any()), 10)
    end = end if end > 10 or (bounds.day > 1).any() else 7
    return [start.isoformat(" ", "microseconds")[:end] for start in starts]
