"""From the user's object to events in windows."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..adapters import to_counts, to_events
from ..counts import CountTensors, Shape, in_roles
from ..counts.slices import Slices
from ..kernels.compiler import Ints
from ..support.notices import counted, warn
from .times import read_times
from .windows import boundaries, require_room

DEFAULT_TIME = "timestamp"
_NO_EVENTS = "There is no event of two nodes or more to fit."


class Windowed(NamedTuple):
    """Events, and the T windows that they fall into."""

    slices: Slices
    bounds: pd.Index
    n_events: Ints
    length: float | str | None


def is_list_of_windows(H: Any) -> bool:
    """Whether `H` lists hypergraphs, and not events as (members, attributes)."""
    if not isinstance(H, list | tuple):
        return False
    return not any(isinstance(x, list | tuple) and x and isinstance(x[-1], Mapping) for x in H)


def from_times(H: Any, time: Hashable, window: Any, **reading: Any) -> Windowed:
    """The edges of `H`, by their attribute or column `time`."""
    events = to_events(H, [time, "time"] if time == DEFAULT_TIME else time, **reading)
    if not events.tensors:
        raise ValueError(_NO_EVENTS)
    kept = np.sort(np.concatenate([edges for *_, edges in events.tensors.values()]))
    values = [events.values[edge] for edge in kept.tolist()]
    times = read_times(values, lambda i: f"Edge {events.edges[kept[i]]!r}")
    members = np.concatenate([rows.ravel() for rows, *_ in events.tensors.values()])
    mean_degree = len(members) / len(np.unique(members))
    bounds, length = boundaries(times, window, len(events.nodes), mean_degree)

    windows = np.full(len(events.edges), -1)
    windows[kept] = np.where(times < bounds[-1], bounds.searchsorted(times, side="right") - 1, -1)
    span = f"{bounds[0]} up to {bounds[-1]}"
    if windows.max() < 0:
        raise ValueError(
            f"No event lies in the windows, from {span}: their times are from {times.min()} to "
            f"{times.max()}."
        )
    if n_outside := int((windows[kept] < 0).sum()):
        warn(f"Left out {counted(n_outside, 'edge')} outside the windows, which run from {span}.")
    inside = {}
    for shape, (rows, weights, edges) in events.tensors.items():
        if (is_inside := windows[edges] >= 0).any():
            inside[shape] = rows[is_inside], weights[is_inside], windows[edges][is_inside]
    n_events = np.bincount(windows[windows >= 0], minlength=len(bounds) - 1)
    return Windowed(Slices(events.nodes, events.roles, inside), bounds, n_events, length)


def from_list(hypergraphs: Sequence[Any], **reading: Any) -> Windowed:
    """One hypergraph for each window. They need not have the same nodes."""
    windows = [_counts(H, t, reading) for t, H in enumerate(hypergraphs)]
    if not any(window.n_edges for window in windows):
        raise ValueError(_NO_EVENTS)
    roles = tuple(dict.fromkeys(role for window in windows for role in window.roles))
    nodes = dict.fromkeys(node for window in windows for node in window.nodes)
    require_room(len(windows), len(nodes))
    position = {node: i for i, node in enumerate(nodes)}
    parts: dict[Shape, list[tuple]] = {}
    for t, window in enumerate(windows):
        if window.masked:
            raise ValueError(
                f"Window {t} has masked entries, which a timeline cannot take. Leave the held-out "
                "events out of it instead."
            )
        if window.n_edges and roles and not window.roles:
            raise ValueError(
                f"Window {t} has no roles, but another has {roles}. Give them in all windows, or "
                "pass directed=False."
            )
        new = np.array([position[node] for node in window.nodes], dtype=int)
        ordered = in_roles(window, roles)
        for shape in ordered.shapes:
            rows, counts = ordered[shape]
            parts.setdefault(shape, []).append((new[rows], counts, np.full(len(rows), t)))
    events: Any = {s: tuple(map(np.concatenate, zip(*x, strict=True))) for s, x in parts.items()}
    n_events = np.array([window.n_edges for window in windows])
    bounds = pd.Index(np.arange(len(windows) + 1))
    return Windowed(Slices(list(nodes), roles, events), bounds, n_events, None)


def _counts(H: Any, t: int, reading: dict[str, Any]) -> CountTensors:
    try:
        return to_counts(H, **reading)
    except (TypeError, ValueError) as error:
        error.args = (
            f"A list is taken as a hypergraph for each window, but item {t} cannot be read: "
            f"{error} To list events instead, give each as (members, {{'timestamp': time}}).",
        )
        raise
