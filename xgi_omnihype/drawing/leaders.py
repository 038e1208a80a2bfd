"""The nodes that lead each class or community."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import BarContainer

from ..analysis import top_nodes
from ..model import Model
from ..support.arguments import whole_number
from .canvas import FONT, MOST_LISTED, axes_for, caption, room
from .colours import GREY, class_colour
from .names import LITERAL, class_captions, namer, shortened, width_of

_FILLED = 0.92  # of a column's width; the rest parts it from the next
_NUMBER = 4.0  # font sizes kept for a weight
_ROW = 0.19  # inches


def draw_top_nodes(
    model: Model,
    H: Any = None,
    *,
    top: int = 5,
    by: str = "class",
    which: Iterable[int] | None = None,
    names: Any = None,
    ax: Axes | None = None,
) -> tuple[Axes, BarContainer]:
    """Draw `top_nodes`: the leading members of each class or community, with their weights in it.

    Each list's bars are scaled to its first.

    Parameters
    ----------
    model : Model
    H : hypergraph, optional
        Only its node attributes are read, for `names`.
    top : int, default 5
    by : {"class", "community"}, default "class"
    which : iterable of int, optional
        The classes or communities to draw. By default all, or the first 36.
    names, ax
        As in `draw_memberships`.

    Returns
    -------
    ax : matplotlib.axes.Axes
    bars : matplotlib.container.BarContainer
        List by list, in falling weight.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(30, 3, degree_exponent=2.5, seed=0)
    >>> ax, bars = oh.draw_top_nodes(model, top=4, which=[0, 2])
    >>> len(bars)
    8
    """
    table = top_nodes(model, whole_number("top", top, 1), by=by)
    name = namer(H, names, model)
    n_groups = model.n_classes if by == "class" else model.n_communities
    groups = _groups(which, n_groups, by)
    n_columns = min(len(groups), 2 if len(groups) == 4 else 3 if len(groups) <= 24 else 4)
    longest = max(
        (width_of(name(node)) for node in table["node"][table[by].isin(groups)]), default=0
    )
    column = np.clip((longest + 2 * _NUMBER) * FONT / 72, 1.9, 2.8)
    pitch = max(table["rank"], default=0) + 1.6
    n_rows = math.ceil(len(groups) / n_columns) * pitch
    ax = axes_for(ax, max(column * n_columns, 3.8), 0.45 + _ROW * n_rows)
    width, height = room(ax) / (n_columns, n_rows)
    size = min(FONT, 0.85 * height, width / 14)
    space = _FILLED * width / size - _NUMBER

    bars, style = [], {"size": size, "va": "center_baseline", "in_layout": False, **LITERAL}
    for place, k in enumerate(groups):
        row, x = divmod(place, n_columns)
        y, colour = row * pitch, class_colour(k) if k < model.n_classes else GREY
        is_named = by == "class" and model.names and model.names[k] is not None
        title = class_captions(model, space)[k] if is_named else f"{by} {k}"
        ax.text(x, y - 0.1, title, weight="bold", **style)
        ax.plot([x, x + _FILLED], [y + 0.45] * 2, color=colour, lw=2, solid_capstyle="butt")
        rows = table[table[by] == k]
        for rank, node, weight in zip(rows["rank"], rows["node"], rows["weight"], strict=True):
            bars.append((y + rank + 0.1, _FILLED * weight / rows["weight"].max(), x, colour))
            ax.text(x + 0.01, y + rank + 0.1, shortened(name(node), space), **style)
            ax.text(x + _FILLED - 0.01, y + rank + 0.1, _share(weight), ha="right", **style)
    # As lists: matplotlib 3.8 reads a tuple of two colours as a colour and its opacity.
    ys, lengths, lefts, colours = map(list, zip(*bars, strict=True) if bars else [()] * 4)
    drawn = ax.barh(ys, lengths, 0.88, lefts, color=colours or None, alpha=0.35, linewidth=0)
    ax.set(xlim=(0, n_columns - 1 + _FILLED), ylim=(n_rows - 0.8, -0.8))
    ax.set_axis_off()
    part = f" (the first {len(groups)} of {n_groups})" * (which is None and len(groups) < n_groups)
    caption(ax, f"Top nodes, with their share of the {by}{part}")
    return ax, drawn


def _groups(which: Iterable[int] | None, n_groups: int, by: str) -> list[int]:
    if which is None:
        return list(range(min(n_groups, MOST_LISTED)))
    groups = [whole_number("which", k, 0) for k in (which if np.iterable(which) else [which])]
    if not groups or max(groups) >= n_groups:
        raise ValueError(f"which must list {by} numbers from 0 to {n_groups - 1}, not {groups}.")
    return groups


def _share(weight: float) -> str:
    return f"{weight:.{0 if weight >= 0.0995 else 1}%}" if weight >= 0.0005 else "<0.1%"
