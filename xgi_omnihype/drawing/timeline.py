"""Classes through time: an alluvial diagram over each window's activity and mixing."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from ..kernels.compiler import Floats, Ints
from ..model.timeline import Timeline, require_timeline
from ..model.timeline_views import class_lives, window_names
from .canvas import FONT, axes_for, caption, number_ticks, short
from .colours import GREY, INK, class_colour
from .names import shortened, writable
from .ribbons import FILLED, add_ribbons, bar_tops, label_bars, ribbon_paths

_BAR, _GAP = 0.4, 0.4  # of a window's width: its bars, and a stretch of empty windows
_ACTIVITY, _WITHIN = (1.38, 0.3), (1.68, 0.22)  # each strip's base and height; y runs down


def draw_timeline(timeline: Timeline, *, ax: Axes | None = None) -> tuple[Axes, PathCollection]:
    """Draw a column of classes for each window, and the nodes' ways between them as ribbons.

    A bar's height is its number of nodes. Below are each class's `Timeline.activity`, and
    `Timeline.share_within`. Dashed lines are the change points. A grey strip stands for a stretch
    of empty windows, however long.

    Parameters
    ----------
    timeline : Timeline
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    ribbons : matplotlib.collections.PathCollection
        Window by window, one for each class and the class that some of its nodes have next.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_timeline(60, 2, 4, switching=0, seed=0)
    >>> ax, ribbons = oh.draw_timeline(oh.fit_timeline(H, seed=0))
    >>> len(ribbons.get_paths())
    6
    """
    require_timeline(timeline)
    used, order = np.flatnonzero(timeline.n_events), _order(timeline)
    left = np.arange(len(used)) + _GAP * np.append(0, np.cumsum(np.diff(used) > 1))
    ax = axes_for(
        ax, np.clip(4.5 + 0.16 * len(used), 6.4, 10), np.clip(4.4 + 0.08 * len(order), 5, 7)
    )
    ribbons = _draw_classes(ax, timeline, left + 0.5, order)

    edges, (base, height) = np.column_stack([left, left + 1, left + 1]).ravel(), _ACTIVITY
    places, busiest = timeline.incidences[:, order], timeline.incidences.sum(axis=1).max()
    ends = base - height / busiest * np.cumsum(places[:, ::-1], axis=1)[:, ::-1]
    for c, top, size in zip(order, ends.T, height / busiest * places.T, strict=True):
        ax.fill_between(edges, _steps(top), _steps(top + size), color=class_colour(c), linewidth=0)
    within = _WITHIN[0] - _WITHIN[1] * timeline.share_within.to_numpy()[used]
    ax.fill_between(edges, _steps(within), _WITHIN[0], color=GREY, alpha=0.5, linewidth=0)
    ax.axhline(_WITHIN[0] - _WITHIN[1], color=GREY, linewidth=0.4)

    for x in left[:-1][np.diff(used) > 1]:
        ax.axvspan(x + 1, x + 1 + _GAP, color="#e8e8e8", linewidth=0, zorder=0)
    ax.vlines(left[timeline.cuts], -0.03, _WITHIN[0], INK, "dashed", linewidth=0.9)
    ax.set(xlim=(0, left[-1] + 1), ylim=(_WITHIN[0], -0.03), frame_on=False)
    ticks = [base, base - height, _WITHIN[0], _WITHIN[0] - _WITHIN[1]]
    ax.set_yticks(ticks, ["0", short(busiest), "0%", "100%"], size=FONT - 1)
    ax.tick_params(axis="y", left=False, labelleft=False, labelright=True, pad=0)
    ax.tick_params(grid_alpha=0)
    style: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "va": "center"}
    for text, (low, size) in {"activity": _ACTIVITY, "within\na class": _WITHIN}.items():
        ax.annotate(text, (0, low - size / 2), (-4, 0), size=FONT, **style)
    number_ticks(ax.xaxis, window_names(timeline, used), left)
    caption(ax, "Classes through time", "start of the window")
    return ax, ribbons


def _draw_classes(ax: Axes, timeline: Timeline, x: Floats, order: Ints) -> PathCollection:
    paths, n_classes, lives = timeline.paths, timeline.n_classes, class_lives(timeline)
    is_shown = (paths >= 0) & np.take_along_axis(lives, paths, axis=1)
    unit = FILLED / is_shown.sum(axis=1).max()
    sizes = [
        np.bincount(row[shown], minlength=n_classes)
        for row, shown in zip(paths, is_shown, strict=True)
    ]
    heights = unit * np.array(sizes)
    tops = np.array([bar_tops(column, order) for column in heights])
    shapes: list[Path] = []
    colours = []
    for t in range(len(x) - 1):
        both = is_shown[t] & is_shown[t + 1]
        pairs, n_nodes = np.unique(
            paths[t, both] * n_classes + paths[t + 1, both], return_counts=True
        )
        a, b = np.divmod(pairs, n_classes)
        span = x[t] + _BAR / 2, x[t + 1] - _BAR / 2
        shapes += ribbon_paths(span, tops[t, a], tops[t + 1, b], unit * n_nodes)
        colours += [class_colour(c) for c in np.where(heights[t, b] > 0, a, b)]
    edges = (x[:, None] + _BAR * np.array([-0.5, 0.5, 0.5])).ravel()
    for c in order:
        top, size = np.where(heights[:, c] > 0, tops[:, c], np.nan), heights[:, c]
        ax.fill_between(edges, _steps(top), _steps(top + size), color=class_colour(c), linewidth=0)
    names = [shortened(writable(name), 12) for name in timeline.class_names]
    for t, side in (0, -1), (-1, 1):
        label_bars(ax, x[t] + side * _BAR / 2, tops[t], heights[t] * 1.0, names, side)
    return add_ribbons(ax, shapes, colours)


def _steps(values: Floats) -> Floats:
    """Each value at both edges of its window, and then a break."""
    return np.column_stack([values, values, np.full(len(values), np.nan)]).ravel()


def _order(timeline: Timeline) -> Ints:
    """The classes from top to bottom. One that splits off or merges stands beside the other."""
    order = list(range(timeline.n_classes))
    for c, other in timeline.class_changes[["class", "other"]].to_numpy().tolist():
        if other >= 0:
            order.remove(c)
            order.insert(order.index(other) + 1, c)
    return np.array(order)
