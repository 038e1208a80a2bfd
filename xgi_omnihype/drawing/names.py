"""What to call a node or a class in a figure or in the report."""

import re
from collections.abc import Callable, Hashable
from typing import Any

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..analysis.names import name_of, name_table
from ..model import Model

_CLASS_WIDTH = 12  # font sizes

# Matplotlib would read a name with two dollar signs as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

# No font draws these, and neither SVG nor UTF-8 can hold them all.
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def namer(H: Any, names: Any, model: Model | None = None) -> Callable[[Hashable], str]:
    """A function from a node to its name on one line; a node without a name goes by its id."""
    table = name_table(H, names, model)
    return lambda node: writable(name_of(node, table))


def class_captions(model: Model, width: float = _CLASS_WIDTH) -> list[str]:
    """The classes' names, or else their numbers, within `width` font sizes."""
    if not model.names:
        return list(map(str, range(model.n_classes)))
    return [shortened(writable(name), width) for name in model.class_names]


def column_captions(model: Model) -> list[str]:
    """Captions for columns whose rows have the full ones: numbers, if each name begins with one."""
    full = class_captions(model)
    numbered = all(caption.split(" ")[0] == str(c) for c, caption in enumerate(full))
    return list(map(str, range(len(full)))) if numbered else full


def escaped(text: str) -> str:
    """`text` for a tick or a legend, which cannot be told to take dollar signs literally."""
    return text.replace("$", r"\$")


def writable(text: object) -> str:
    """`text` on one line, with a visible mark for each character that cannot be written."""
    return _UNWRITABLE.sub("\ufffd", " ".join(str(text).split()))


def width_of(name: str) -> float:
    """The width of `name` as it will be drawn, in font sizes."""
    return text_to_path.get_text_width_height_descent(name, FontProperties(size=1), False)[0]


def shortened(name: str, width: float) -> str:
    """`name` within `width` font sizes. Both ends stay, since either may tell names apart."""
    text, kept = name, len(name)
    while kept > 1 and (excess := width_of(text) / width) > 1:
        kept = max(min(int(kept / excess), kept - 1), 1)
        text = name[: kept - kept // 4] + "…" + name[len(name) - kept // 4 :]
    return text
