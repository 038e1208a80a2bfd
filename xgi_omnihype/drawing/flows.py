"""The flows between classes, from one role to another."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from ..analysis import class_mixing
from ..counts import DIRECTIONS
from ..model import Model, require_model
from .canvas import FONT, axes_for, caption, percent
from .colours import GREY, class_colour
from .names import LITERAL, class_captions, writable
from .ribbons import FILLED, add_ribbons, bar_tops, label_bars, ribbon_paths

_MOST_CLASSES = 20
_BAR = 0.035  # of the distance between the columns


def draw_flows(
    model: Model,
    H: Any = None,
    *,
    roles: tuple[Hashable, Hashable] | None = None,
    ax: Axes | None = None,
) -> tuple[Axes, PathCollection]:
    """Draw `class_mixing` between two roles as ribbons: tails on the left, heads on the right.

    A ribbon has the colour of the class that it leaves, and its width is its share of all pairs.
    Of many classes, the first 20 are drawn, and the rest together in grey.

    Parameters
    ----------
    model : Model
        One with roles.
    H : hypergraph, optional
        Count the flows in it, by label. Without it they are those that the model expects.
    roles : pair of roles, optional
        Those on the left and on the right. Needed if the model has more than two.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    ribbons : matplotlib.collections.PathCollection
        By the class on the left, and then by that on the right.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.Model(nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[[1, 0, 1], [0, 1, 0]], [[1, 0, 0], [0, 1, 1]]], activity=[[0.5, 0.5]] * 4,
    ...     roles=["tail", "head"], shapes=[(1, 1)], expected_counts=[[2, 2, 6]])
    >>> ax, ribbons = oh.draw_flows(model)
    >>> len(ribbons.get_paths())
    3
    """
    require_model(model)
    if not model.roles:
        raise ValueError("This model has no roles, so nothing flows. Use draw_class_mixing.")
    if roles is None and len(model.roles) != 2:
        raise ValueError(f"Say which two of the roles {model.roles} to draw, with roles=.")
    pair: Any = model.roles if roles is None else roles
    flows, captions = class_mixing(model, H, roles=pair).to_numpy(), class_captions(model, 14)
    if not flows.any():
        raise ValueError(f"No hyperedge has members in both of the roles {pair}.")
    colours = [class_colour(c) for c in range(model.n_classes)]
    if (n_rest := model.n_classes - _MOST_CLASSES) > 1:
        cuts = np.arange(_MOST_CLASSES + 1)
        flows = np.add.reduceat(np.add.reduceat(flows, cuts), cuts, axis=1)
        captions[_MOST_CLASSES:], colours[_MOST_CLASSES:] = [f"{n_rest} others"], [GREY]
    shares = flows / flows.sum()

    ax = axes_for(ax, 6.4, np.clip(2.4 + 0.25 * len(flows), 3.4, 7.5))
    tops = []
    for x, side, totals in (0, -1, shares.sum(axis=1)), (1, 1, shares.sum(axis=0)):
        tops.append(bar_tops(FILLED * totals, np.arange(len(flows))))
        ax.bar(x + side * _BAR / 2, FILLED * totals, _BAR, tops[-1], color=colours, linewidth=0)
        texts = [f"{name} ({percent(share)})" for name, share in zip(captions, totals, strict=True)]
        label_bars(ax, x + side * _BAR, tops[-1], FILLED * totals, texts, side)
    a, b = np.nonzero(shares)
    paths = ribbon_paths((0, 1), tops[0][a], tops[1][b], FILLED * shares[a, b])
    ribbons = add_ribbons(ax, paths, [colours[c] for c in a])

    ax.set(xlim=(-_BAR, 1 + _BAR), ylim=(1.01, -0.01), yticks=[], frame_on=False)
    ends = [f"class of the {r}" if r in DIRECTIONS else writable(r) for r in pair]
    ax.set_xticks([0, 1], ends, size=FONT, **LITERAL)
    ax.tick_params(length=0, grid_alpha=0)
    caption(ax, "Flows between classes" if H is not None else "Expected flows between classes")
    return ax, ribbons
