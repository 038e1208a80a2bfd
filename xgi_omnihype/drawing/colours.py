"""One colour for each class, the same in every picture and for any number of classes."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb

# Okabe and Ito's colours, then some of Paul Tol's: both sets are made for colour-blind readers.
_HUES = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"),
    *("#332288", "#882255", "#999933", "#aaddcc", "#664411"),
)

INK = "#222222"
GREY = "#8c8c8c"  # what belongs to no single class
ACCENT = "#aa3377"  # samples and choices, apart from every class's colour
# Lightness falls steadily, and no class owns the hue.
SHADES = LinearSegmentedColormap.from_list("omnihype", ["#ffffff", "#93a1b5", "#141c2e"])
# Below 1, at 1 and above; grey where there is no lift.
LIFTS = LinearSegmentedColormap.from_list(
    "omnihype lifts", ["#7f9cc4", "#ffffff", "#99202a"]
).with_extremes(bad="#dddddd")


def class_colour(c: int) -> str:
    """The colour of class `c`. Past twelve classes the hues return, lighter or darker."""
    lap, hue = divmod(int(c), len(_HUES))
    towards, steps = lap % 2, (lap + 1) // 2
    kept = 1 / (1 + 0.6 * steps)
    return to_hex(tuple(kept * np.array(to_rgb(_HUES[hue])) + (1 - kept) * towards))


def ink_on(colour: str | tuple[float, ...]) -> str:
    """Dark or white, whichever reads better on `colour`."""
    return INK if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) > 0.52 else "white"  # type: ignore[arg-type]
