"""Matrices of class against class."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import FuncNorm, PowerNorm
from matplotlib.image import AxesImage

from ..analysis import affinity, class_mixing
from ..counts import DIRECTIONS
from ..kernels.compiler import Floats
from ..model import Model
from .canvas import (
    axes_for,
    caption,
    heat_map,
    log_ticks,
    mark_classes,
    percent,
    short,
    write_cells,
)
from .colours import LIFTS
from .names import class_captions, column_captions, escaped, writable

_WIDEST_LIFT = 20.0


def draw_affinity(
    model: Model, *, size: int | None = None, ax: Axes | None = None
) -> tuple[Axes, AxesImage]:
    """Draw the paper's class `affinity` matrix, scaled to sum to 1.

    The largest size rules it. `draw_class_mixing` weighs every pair of nodes alike.

    Parameters
    ----------
    model : Model
    size : int, optional
        Use this hyperedge size alone.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    image : matplotlib.image.AxesImage

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> ax, image = oh.draw_affinity(oh.planted_model(30, 3, seed=0))
    >>> round(float(image.get_array().sum()), 6)
    1.0
    """
    values = affinity(model, size=size, normalize=True).to_numpy()
    ax = _axes(model, ax)
    image = _count_map(ax, values, "share of all affinity", percent)
    _finish(ax, model, "Class affinity", size, ["class"] * 2)
    return ax, image


def draw_class_mixing(
    model: Model,
    H: Any = None,
    *,
    lift: bool = False,
    size: int | None = None,
    roles: tuple[Hashable, Hashable] | None = None,
    ax: Axes | None = None,
) -> tuple[Axes, AxesImage]:
    """Draw `class_mixing`: how often members of two classes meet in `H`, or are expected to.

    A dark diagonal is assortative structure. The shades follow the square root of the count, so
    that small classes show. A lift is red above 1 and blue below, on a logarithmic scale.

    Parameters
    ----------
    model : Model
    H, lift, size, roles : optional
        As in `class_mixing`.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    image : matplotlib.image.AxesImage

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(30, 2, structure="disassortative", seed=0)
    >>> ax, image = oh.draw_class_mixing(model)
    >>> bool(image.get_array()[0, 1] > image.get_array()[0, 0])
    True
    """
    values = class_mixing(model, H, lift, size=size, roles=roles).to_numpy()
    pair = roles or (DIRECTIONS if model.roles == DIRECTIONS else None)
    ends = [f"class of the {escaped(writable(role))}" for role in pair] if pair else ["class"] * 2
    ax = _axes(model, ax)
    if lift:
        meaning = "lift" if H is not None else "expected lift"
        image = _lift_map(ax, values, meaning)
    else:
        meaning = "meetings" if H is not None else "expected meetings"
        image = _count_map(ax, values, meaning, short)
    _finish(ax, model, "Class mixing", size, ends)
    return ax, image


def _axes(model: Model, given: Any) -> Axes:
    side = np.clip(2.7 + 0.22 * model.n_classes, 3.4, 6.0) + (0.8 if model.names else 0)
    return axes_for(given, side + 1.2, side)


def _count_map(ax: Axes, values: Floats, meaning: str, written: Any) -> AxesImage:
    shades = PowerNorm(0.5, 0, values.max() or 1)
    image = heat_map(ax, values, meaning, written, norm=shades, aspect="equal")
    write_cells(ax, image, written)
    return image


def _lift_map(ax: Axes, lifts: Floats, meaning: str) -> AxesImage:
    """Equal ratios above and below 1 are equally dark. Those past the scale's ends share theirs."""
    ratios = np.abs(np.log(lifts[lifts > 0]))
    most = np.clip(np.exp(ratios.max(initial=0)), 2, _WIDEST_LIFT)
    scale = FuncNorm((lambda x: np.log(np.maximum(x, 1e-300)), np.exp), 1 / most, most)
    is_past = (lifts < 0.999 / most).any() + 2 * (lifts > 1.001 * most).any()
    extend = ("neither", "min", "max", "both")[is_past]
    image = heat_map(ax, lifts, meaning, short, extend, norm=scale, aspect="equal", cmap=LIFTS)
    log_ticks(image.colorbar.ax.yaxis, 1 / most, most)  # type: ignore[union-attr]
    write_cells(
        ax, image, lambda x: "<.01" if 0 < x < 0.005 else short(round(x, 2)), np.isfinite(lifts)
    )
    return image


def _finish(ax: Axes, model: Model, title: str, size: int | None, ends: list[str]) -> None:
    mark_classes(ax.xaxis, np.ones(model.n_classes), column_captions(model))
    mark_classes(ax.yaxis, np.ones(model.n_classes), class_captions(model))
    caption(ax, title if size is None else f"{title} at size {size}", ends[1], ends[0])
