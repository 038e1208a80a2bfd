"""Axes to draw on, and the marks that many figures share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, NullFormatter
from matplotlib.transforms import offset_copy

from .colours import GREY, SHADES, class_colour, ink_on

FONT = 9.0  # points, for all text but titles
LETTER = 0.62  # a generous width of one character, in font sizes
_STRIP = 5.0  # points


class Sheet(Figure):
    """A figure that pyplot never hears of. Given as `ax`, it takes the size it needs."""


def figure_for(sheet: Sheet | None, width: float, height: float) -> Figure:
    """An empty figure of this size in inches: `sheet`, or else a new one of pyplot's."""
    if sheet is None:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=(width, height), layout="constrained")
    sheet.set_size_inches(width, height)
    sheet.set_layout_engine("constrained")
    return sheet


def axes_for(ax: Any, width: float = 5.6, height: float = 3.4) -> Axes:
    """`ax`; or pyplot's current axes, as in XGI, while they are blank; or a new figure's."""
    if ax is None:
        import matplotlib.pyplot as plt

        if plt.get_fignums() and not (plt.gca().has_data() or plt.gca().texts):
            ax = plt.gca()
    if ax is None or isinstance(ax, Sheet):
        ax = figure_for(ax, width, height).add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes or None, not {type(ax).__name__}.")
    ax.tick_params(labelsize=FONT)
    return ax


def room(ax: Axes) -> np.ndarray:
    """The width and height of `ax` in points."""
    return ax.bbox.size * 72 / ax.figure.dpi


def caption(ax: Axes, title: str, x: str = "", y: str = "") -> None:
    """Set the title and the labels of both axes."""
    ax.set_title(title, fontsize=FONT + 2)
    ax.set_xlabel(x, fontsize=FONT)
    ax.set_ylabel(y, fontsize=FONT)


def note(ax: Axes, message: str) -> Text:
    """Say why there is nothing to draw."""
    ax.set(xticks=[], yticks=[])
    place = {"ha": "center", "va": "center", "transform": ax.transAxes}
    return ax.text(0.5, 0.5, message, color=GREY, fontsize=FONT + 1, **place)  # type: ignore[arg-type]


def short(value: float, _: object = None) -> str:
    """A number in a few characters: 0.25, 730, 1.2k, 45M. It also serves as a tick formatter."""
    for limit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if 0.9995 * limit <= abs(value) < 1e12:
            return short(value / limit) + suffix
    return f"{value:.{3 if 99.5 <= abs(value) < 1e3 else 2}g}".replace("-", "−")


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
    axis.set_minor_formatter(NullFormatter())


def heat_map(ax: Axes, values: np.ndarray, meaning: str, written: Any, **style: Any) -> AxesImage:
    """`values` as shades, with a colour bar that says their `meaning`, `written` by a formatter."""
    # "antialiased" keeps large cells sharp, and averages where cells are smaller than pixels.
    style = {"aspect": "auto", "interpolation": "antialiased", "origin": "upper", **style}
    image = ax.imshow(values, cmap=SHADES, **style)
    ax.grid(False)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), format=written)
    bar.set_label(meaning, fontsize=FONT)
    bar.ax.tick_params(labelsize=FONT)
    return image


def write_cells(ax: Axes, image: AxesImage, written: Any) -> None:
    """Write each cell's value in it, if the cells are large enough. Faint cells stay bare."""
    values = np.asarray(image.get_array())
    width, height = 0.85 * room(ax) / values.shape[::-1]
    size = min(FONT, width / (4 * LETTER), height / 1.2)
    if size >= 6.5:
        for row, column in np.argwhere(values >= 0.005 * values.max()):
            value = values[row, column]
            colour = ink_on(SHADES(image.norm(value)))
            ax.text(column, row, written(value), ha="center", va="center", size=size, color=colour)


class _Uncrowded(Locator):
    """As many of the given ticks as fit, decided when the size of the axes is known."""

    def __init__(self, places: Sequence[float], gap: float) -> None:
        self.places, self.gap = places, gap

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        length = room(axis.axes)["xy".index(axis.axis_name)]
        least = self.gap * np.ptp(axis.get_view_interval()) / max(length, 1)
        kept: list[float] = []
        for place in self.places:
            if not kept or place - kept[-1] >= least:
                kept.append(place)
        return kept


def number_ticks(axis: Axis, numbers: Iterable[int], places: Iterable[float] | None = None) -> None:
    """Write `numbers` at rising `places` (by default 0, 1, ...), but none that would touch."""
    texts = list(map(str, numbers))
    labels = dict(zip(range(len(texts)) if places is None else places, texts, strict=True))
    across = LETTER * max(map(len, texts), default=0) + 0.35 if _is_x(axis) else 1.05
    axis.set_major_locator(_Uncrowded(list(labels), FONT * across))
    axis.set_major_formatter(FuncFormatter(lambda place, _: labels.get(place, "")))


def mark_classes(axis: Axis, widths: Sequence[float] | np.ndarray) -> None:
    """Run a strip of the classes' colours and numbers along `axis`; class c spans `widths[c]`."""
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
        colors=[class_colour(c) for c in present],
        linewidths=_STRIP,
        capstyle="butt",
        transform=offset_copy(frame, ax.figure, *shift, units="points"),  # type: ignore[arg-type]
        clip_on=False,
        in_layout=False,
    )
    ax.add_collection(strip, autolim=False)
    number_ticks(axis, present, spans.mean(axis=1))
    axis.set_tick_params(length=0, pad=_STRIP + 4)


def _is_x(axis: Axis) -> bool:
    return axis is axis.axes.xaxis
