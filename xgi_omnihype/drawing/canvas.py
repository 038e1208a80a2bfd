"""Axes to draw on, and the marks that many figures share."""

import bisect
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import offset_copy

from .colours import GREY, SHADES, class_colour, ink_on
from .names import escaped

FONT = 9.0  # points, for all text but titles
LETTER = 0.62  # a generous width of one character, in font sizes
_STRIP = 5.0  # points
MOST_LISTED = 36  # classes, in a figure that gives each some words
_MOST_WRITTEN = 120


class Sheet(Figure):
    """A figure that pyplot never hears of. Given as `ax`, it takes the size it needs."""


def figure_for(sheet: Sheet | None, width: float, height: float) -> Figure:
    """An empty figure of this size in inches: `sheet`, or else a new one of pyplot's."""
    if sheet is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(width, height))
    else:
        figure = sheet
        figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.07)
    return figure


def axes_for(ax: Any, width: float = 5.6, height: float = 3.4) -> Axes:
    """`ax`; or pyplot's current axes, as in XGI, while they are blank; or a new figure's."""
    if ax is None:
        import matplotlib.pyplot as plt

        if plt.get_fignums() and not (plt.gca().has_data() or plt.gca().texts):
            ax = plt.gca()
    if ax is None or isinstance(ax, Sheet):
        # The layout will fill the figure, and `room` should say so before it has.
        filled = {"left": 0.03, "right": 0.97}
        ax = figure_for(ax, width, height).subplots(gridspec_kw=filled)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes or None, not {type(ax).__name__}.")
    ax.tick_params(labelsize=FONT)
    return ax


def room(ax: Axes) -> np.ndarray:
    """The width and height of `ax` in points."""
    return np.array([ax.bbox.width, ax.bbox.height]) * 72 / ax.figure.dpi


def caption(ax: Axes, title: str, x: str = "", y: str = "", pad: float = 6.0) -> None:
    """Set the title and the labels of both axes."""
    # With a fixed y, Matplotlib does not measure every tick label to place the title.
    ax.set_title(title, fontsize=FONT + 2, y=1, pad=pad)
    ax.set_xlabel(x, fontsize=FONT)
    ax.set_ylabel(y, fontsize=FONT)


def note(ax: Axes, message: str) -> Text:
    """Say why there is nothing to draw."""
    ax.set(xticks=[], yticks=[])
    place = {"ha": "center", "va": "center", "transform": ax.transAxes}
    return ax.text(0.5, 0.5, message, color=GREY, fontsize=FONT + 1, **place)  # type: ignore[arg-type]


def short(value: float, tick: float | None = None) -> str:
    """A number in a few characters: 0.25, 730, 1.2k, 45M. As a tick formatter it rounds less."""
    for limit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if 0.9995 * limit <= abs(value) < 1e12:
            return short(value / limit, tick) + suffix
    digits = 4 if tick is not None else 3 if 99.5 <= abs(value) < 1e3 else 2
    return f"{value:.{digits}g}".replace("-", "−")


def percent(share: float, _: object = None) -> str:
    """A share as a percentage that shows 0% or 100% only where that is so, to rounding error."""
    if 1e-9 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def log_ticks(axis: Axis, low: float, high: float) -> None:
    """Plain numbers on a logarithmic axis, close enough that a short range has a few."""
    steps = (1,) if high > 100 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
    axis.set_major_locator(LogLocator(subs=tuple(steps)))
    axis.set_major_formatter(short)
    axis.set_minor_locator(NullLocator())


def heat_map(
    ax: Axes, values: np.ndarray, meaning: str, written: Any, extend: str = "neither", **style: Any
) -> AxesImage:
    """`values` as shades, with a colour bar that says their `meaning`, `written` by a formatter."""
    usual: Any = {"aspect": "auto", "interpolation": "nearest", "origin": "upper", "cmap": SHADES}
    image = ax.imshow(values, **usual | style)
    ax.grid(False)
    beside = ax.inset_axes((1.03, 0, 0.035, 1))
    bar = ax.figure.colorbar(image, cax=beside, format=written, extend=extend)
    bar.set_label(meaning, fontsize=FONT)
    bar.ax.set_title("", y=1)
    bar.locator = MaxNLocator(5, steps=(1, 2, 5))
    bar.ax.tick_params(labelsize=FONT)
    return image


def write_cells(ax: Axes, image: AxesImage, written: Any, which: np.ndarray | None = None) -> None:
    """Write the values of `which` cells, or of all but the faint, if they are few and large."""
    values = np.asarray(image.get_array())
    width, height = room(ax) * (0.72, 0.85) / values.shape[::-1]
    size = min(FONT, width / (4 * LETTER), height / 1.2)
    cells = np.argwhere(values > 0.005 * values.max() if which is None else which)
    if size >= 6.5 and len(cells) <= _MOST_WRITTEN:
        style: dict[str, Any] = {"ha": "center", "va": "center", "size": size, "in_layout": False}
        for row, column in cells:
            value = values[row, column]
            colour = ink_on(tuple(image.cmap(image.norm(value))))
            ax.text(column, row, written(value), color=colour, **style)


class _Uncrowded(Locator):
    """As many of the given ticks as fit, in turn, decided when the size of the axes is known."""

    def __init__(self, places: Sequence[float], gap: float) -> None:
        self.places, self.gap = places, gap

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        length = room(axis.axes)["xy".index(axis.axis_name)]
        least = self.gap * np.ptp(axis.get_view_interval()) / max(length, 1)
        kept: list[float] = []
        for place in self.places:
            at = bisect.bisect(kept, place)
            if all(abs(place - other) >= least for other in kept[max(at - 1, 0) : at + 1]):
                kept.insert(at, place)
        return kept


def number_ticks(
    axis: Axis, numbers: Iterable[int | str], places: Iterable[float] | None = None
) -> None:
    """Write `numbers` at `places` (by default 0, 1, ...), but none over an earlier one."""
    texts = list(map(str, numbers))
    labels = dict(zip(range(len(texts)) if places is None else places, texts, strict=True))
    longest = max(map(len, texts), default=0)
    upright = _is_x(axis) and longest > 2 and not all(map(str.isdigit, texts))
    across = LETTER * longest + 0.35 if _is_x(axis) and not upright else 1.05
    if upright:
        axis.set_tick_params(labelrotation=90)
    axis.set_major_locator(_Uncrowded(list(labels), FONT * across))
    axis.set_major_formatter(FuncFormatter(lambda place, _: labels.get(place, "")))


def mark_classes(
    axis: Axis,
    widths: Sequence[float] | np.ndarray,
    captions: Sequence[str],
    n_classes: int | None = None,
) -> None:
    """Run a strip of the classes' colours and captions along `axis`; class c spans `widths[c]`.

    After `n_classes`, the classes begin again.
    """
    ax, ends = axis.axes, np.cumsum(widths) - 0.5
    present = np.flatnonzero(widths)
    spans = np.column_stack([ends - widths, ends])[present]
    segments = np.stack([spans, np.zeros(spans.shape)], axis=2)
    out = -(_STRIP / 2 + 1.5)
    if _is_x(axis):
        frame, shift = ax.get_xaxis_transform(), (0.0, out)
    else:
        frame, shift, segments = ax.get_yaxis_transform(), (out, 0.0), segments[:, :, ::-1]
    strip = LineCollection(
        list(segments),
        colors=[class_colour(c % (n_classes or len(widths))) for c in present.tolist()],
        linewidths=_STRIP,
        capstyle="butt",
        transform=offset_copy(frame, ax.figure, *shift, units="points"),  # type: ignore[arg-type]
        clip_on=False,
        in_layout=False,
    )
    ax.add_collection(strip, autolim=False)
    # A thin class's caption must not crowd out a wide neighbour's, and be taken for it.
    first = np.argsort(-np.asarray(widths)[present], kind="stable")
    number_ticks(axis, [escaped(captions[c]) for c in present[first]], spans[first].mean(axis=1))
    axis.set_tick_params(length=0, pad=_STRIP + 4)


def _is_x(axis: Axis) -> bool:
    return axis is axis.axes.xaxis
