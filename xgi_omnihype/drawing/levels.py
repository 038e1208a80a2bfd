"""The levels of a model's classes, from coarse to fine."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from ..kernels.compiler import Floats, Ints
from ..model import Model, busiest_first, require_model
from .blocks import node_activity
from .canvas import FONT, axes_for, caption
from .colours import INK, class_colour
from .names import class_captions, namer, shortened
from .ribbons import FILLED, add_ribbons, bar_tops, label_bars, ribbon_paths

_BAR = 0.012  # of the picture's width
_SWEEPS = 3


def draw_levels(
    model: Model, H: Any = None, *, names: Any = None, ax: Axes | None = None
) -> tuple[Axes, PathCollection]:
    """Draw `model.levels`: a column of classes for each level, and the nodes' ways between them.

    A bar's height is its number of nodes, and nodes have the colour of their class in
    `model.labels`. Where there is room, a class of the finest level is named by its most active
    members. Nodes labelled −1 are not drawn.

    Parameters
    ----------
    model : Model
    H : hypergraph, optional
        For `names`, and to rank the members by their degree in it, not by their expected one.
    names, ax
        As in `draw_memberships`.

    Returns
    -------
    ax : matplotlib.axes.Axes
    ribbons : matplotlib.collections.PathCollection
        Level by level, one for each set of nodes that share two classes and a colour.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> ax, ribbons = oh.draw_levels(oh.planted_model(30, 3, seed=0))
    >>> [label.get_text() for label in ax.get_xticklabels()]
    ['3']
    """
    require_model(model)
    name, table = namer(H, names, model), model.levels
    shown: np.ndarray = np.flatnonzero((table.to_numpy() >= 0).all(axis=1))
    if not len(shown):
        raise ValueError("No node of this model has a class, so there is nothing to draw.")
    order = busiest_first(model, None if H is None else node_activity(model, H))
    shown = order[np.isin(order, shown)]
    levels, labels = table.to_numpy()[shown].T, model.labels.to_numpy()[shown]
    own, unit = table.columns.get_loc(model.n_classes), FILLED / len(shown)
    heights: list[Any] = [unit * np.bincount(level) for level in levels]
    tops = _arranged(levels, labels, heights)

    height = np.clip(2.4 + 0.16 * len(heights[-1]), 3.2, 8.0)
    ax = axes_for(ax, np.clip(4.0 + 0.6 * len(levels), 4.6, 8.0), height)
    span = max(len(levels) - 1, 1)
    half, paths, colours = _BAR * span, [], list[str]()
    for x in range(len(levels) - 1):
        (a, b, c), n = np.unique([levels[x], levels[x + 1], labels], axis=1, return_counts=True)
        ends, widths = (tops[x][a], tops[x + 1][b]), unit * n.astype(float)
        # In one order of colours at every bar, a band comes out where it went in.
        paths += ribbon_paths((x, x + 1), *ends, widths, tops[own][c])
        colours += map(class_colour, c)
    ribbons = add_ribbons(ax, paths, colours)
    for x, (top, height) in enumerate(zip(tops, heights, strict=True)):
        colour = list(map(class_colour, range(len(top)))) if x == own else INK
        width = half * (3 if x == own else 0.8)
        ax.bar(x, height, width, top, color=colour, linewidth=0, zorder=2, snap=False)

    last = len(levels) - 1
    members = (shown[levels[last] == c][:2] for c in range(len(heights[last])))
    texts = [" · ".join(shortened(name(model.nodes[i]), 10) for i in two) for two in members]
    if own == last:
        texts = [f"{a}: {b}" for a, b in zip(class_captions(model), texts, strict=False)]
    else:
        label_bars(ax, own - 2 * half, tops[own], heights[own], class_captions(model), -1)
    label_bars(ax, last + 2 * half, tops[last], heights[last], texts, 1)
    ax.set(xlim=(-3 * half, span + 3 * half), ylim=(1.01, -0.01), yticks=[], frame_on=False)
    ax.set_xticks(range(len(levels)), map(str, table.columns), size=FONT)
    ax.get_xticklabels()[own].set_weight("bold")
    ax.tick_params(length=0, grid_alpha=0)
    caption(ax, "Levels", f"number of classes; the model's {model.n_classes} give the colours")
    return ax, ribbons


def _arranged(levels: Ints, labels: Ints, heights: list[Floats]) -> list[Floats]:
    """The tops of each level's bars, in an order in which few ribbons cross.

    A class first stands beside the one that most of it comes from. Then the bars are sorted, level
    by level and to and fro, by their nodes' mean place in the level sorted last.
    """
    tops: list[Floats] = []
    for x, (level, height) in enumerate(zip(levels, heights, strict=True)):
        parent = tops[-1][_commonest(level, levels[x - 1])] if x else np.zeros(len(height))
        tops.append(bar_tops(height, np.lexsort((-height, _commonest(level, labels), parent))))
    forth = list(range(len(levels)))
    for x, step in [*((x, 1) for x in forth[-2::-1]), *((x, -1) for x in forth[1:])] * _SWEEPS:
        middles = (tops[x + step] + heights[x + step] / 2)[levels[x + step]]
        places = np.bincount(levels[x], middles) / np.maximum(np.bincount(levels[x]), 1)
        tops[x] = bar_tops(heights[x], np.lexsort((tops[x], places.round(9))))
    return tops


def _commonest(groups: Ints, values: Ints) -> Ints:
    table = np.zeros((groups.max() + 1, values.max() + 1))
    np.add.at(table, (groups, values), 1)
    return table.argmax(axis=1)
