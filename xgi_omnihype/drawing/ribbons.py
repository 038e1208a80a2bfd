"""Columns of bars joined by ribbons, as in an alluvial diagram. The y axis runs down, 0 to 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from ..kernels.compiler import Floats, Ints
from .canvas import FONT, room
from .names import LITERAL

FILLED = 0.86  # of a column's height; the rest parts its bars
_MOST_SHAPES = 1500  # more are drawn as pixels, which keeps a vector file small
_CODES = [Path.MOVETO, *[Path.CURVE4] * 3, Path.LINETO, *[Path.CURVE4] * 3, Path.CLOSEPOLY]


def bar_tops(heights: Floats, order: Ints) -> Floats:
    """Where each bar begins, if they stand in `order` with even gaps. Empty bars take no room."""
    ordered = heights[order]
    n_bars, spare = np.count_nonzero(ordered), 1 - ordered.sum()
    steps = ordered + (ordered > 0) * spare / max(n_bars - 1, 1)
    tops = np.empty(len(heights))
    tops[order] = np.cumsum(steps) - steps + (spare / 2 if n_bars == 1 else 0)
    return tops


def ribbon_paths(
    x: tuple[float, float], left: Floats, right: Floats, heights: Floats, ranks: Any = 0
) -> list[Path]:
    """A ribbon from the bar whose top is `left[i]` to that at `right[i]`, for each height.

    At each bar the ribbons are in the order of their `ranks`, if they have any.
    """
    middle, paths = sum(x) / 2, []
    xs = [x[0], middle, middle, x[1], x[1], middle, middle, x[0], x[0]]
    ranks = np.broadcast_to(ranks, len(heights))
    ends = _stacked(left, right, heights, ranks), _stacked(right, left, heights, ranks)
    for a, b, height in zip(*ends, heights, strict=True):
        ys = [a, a, b, b, b + height, b + height, a + height, a + height, a]
        paths.append(Path(np.column_stack([xs, ys]), _CODES))
    return paths


def add_ribbons(ax: Axes, paths: list[Path], colours: list[str]) -> PathCollection:
    """Draw `paths` in a see-through shade of their `colours`."""
    ribbons = PathCollection(paths, facecolors=colours, linewidths=0, alpha=0.5)
    ribbons.set_rasterized(len(paths) > _MOST_SHAPES)
    ax.add_collection(ribbons, autolim=False)
    return ribbons


def label_bars(
    ax: Axes, x: float, tops: Floats, heights: Floats, texts: Sequence[str], side: int
) -> None:
    """Write `texts` on the left (−1) or right (1) of `x`: the tallest bars' first, where free."""
    least, taken = 1.3 * FONT / room(ax)[1], [np.inf]
    style: dict[str, Any] = {"size": FONT - 1, "va": "center", "annotation_clip": False, **LITERAL}
    style |= {"xytext": (4 * side, 0), "textcoords": "offset points"}
    for bar in np.argsort(-heights, kind="stable")[: np.count_nonzero(heights)]:
        y = tops[bar] + heights[bar] / 2
        if np.abs(np.array(taken) - y).min() >= least:
            ax.annotate(texts[bar], (x, y), ha="left" if side > 0 else "right", **style)
            taken.append(y)


def _stacked(own: Floats, other: Floats, heights: Floats, ranks: Floats) -> Floats:
    """Where each ribbon meets its `own` bar: by rank and then by its other end."""
    order = np.lexsort((other, ranks, own))
    before = np.cumsum(heights[order]) - heights[order]
    tops = np.empty(len(own))
    tops[order] = own[order] + before - before[np.searchsorted(own[order], own[order])]
    return tops
