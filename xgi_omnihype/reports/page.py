"""The HTML of the report. Text is escaped here and nowhere else, so none can slip through."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg

from ..drawing.canvas import Sheet
from ..drawing.colours import class_colour, ink_on
from ..drawing.names import writable
from ..model import Model

# The browser sets the figures' text, in whatever script; a fixed salt makes equal pages equal.
_FIGURE_STYLE = ["default", {"svg.fonttype": "none", "svg.hashsalt": "omnihype"}]
_NOTHING_REMOTE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_ROWS = 20
_CSS = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 50rem; margin: 0 auto; padding: 1rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.8rem; line-height: 1.2; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #ddd; }
h3 { margin: 1.8rem 0 .4rem; font-size: 1.05rem; }
li { margin: .4rem 0; }
small { color: #555; font-size: .88em; }
summary { cursor: pointer; margin: .6rem 0; color: #245; }
.finding { border-left: 3px solid #93a1b5; padding: .3rem .8rem; background: #f5f7fa; }
.item { display: inline-block; margin-right: .7em; }
table { border-collapse: collapse; width: 100%; font-size: .92rem; }
th, td { text-align: left; vertical-align: top; padding: .35rem .7rem .35rem 0;
         border-bottom: 1px solid #e6e6e6; }
th, td:not(:last-child) { overflow-wrap: normal; }
th { vertical-align: bottom; }
figure { margin: 2rem 0; }
img { display: block; margin: 0 auto; max-width: 100%; }
figcaption, footer { color: #555; font-size: .9rem; margin-top: .5rem; }
footer { margin-top: 3rem; }
.scrolls { overflow-x: auto; }
.class { display: inline-block; min-width: 1.1em; padding: 0 .25em; border-radius: 1em;
         text-align: center; font-weight: 600; white-space: nowrap; print-color-adjust: exact; }
@media (max-width: 30rem) { table { font-size: .82rem; } th, td { padding-right: .45rem; } }
@media print { figure, tr { break-inside: avoid; } }
"""


class Html(str):
    """Markup of our own making. Anything else is text."""


class Section(NamedTuple):
    """A heading, one finding for the top of the page, and the details."""

    heading: str
    finding: str
    parts: list[Html]


def joined(parts: Iterable[object], separator: str = "") -> Html:
    """`parts` in a row, each escaped unless it is `Html`."""
    return Html(separator.join(p if isinstance(p, Html) else escape(str(p)) for p in parts))


def tag(name: str, *parts: object, **attributes: str) -> Html:
    """An element that holds `parts`. ``class_`` stands for ``class``."""
    settings = "".join(f' {key.rstrip("_")}="{escape(v)}"' for key, v in attributes.items())
    return Html(f"<{name}{settings}>{joined(parts)}</{name}>")


def chip(model: Model, c: int) -> Html:
    """A class's name or number on its colour."""
    colour = class_colour(c)
    name = tag("bdi", writable(model.class_names[c])) if model.names else c
    return tag("span", name, class_="class", style=f"background:{colour};color:{ink_on(colour)}")


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> Html:
    """A table that scrolls sideways rather than widen the page."""
    head = tag("tr", *(tag("th", cell) for cell in header))
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", tag("thead", head), tag("tbody", *body)), class_="scrolls")


def folded(summary: str, *parts: Html) -> Html:
    """`parts`, hidden until the reader opens them."""
    return tag("details", tag("summary", summary), *parts)


def long_table(header: tuple[str, ...], rows: list[Any], noun: str = "classes") -> Html:
    """A table whose rows past the first twenty are folded away, if they are many."""
    if len(rows) <= _MOST_ROWS + 5:
        return table(header, rows)
    rest = rows[_MOST_ROWS:]
    return joined(
        [
            table(header, rows[:_MOST_ROWS]),
            folded(f"The other {len(rest):,} {noun}", table(header, rest)),
        ]
    )


def figure(text: str, draw: Callable[..., Any], *arguments: Any, **options: Any) -> Html:
    """What ``draw(*arguments, **options)`` draws, held in the page itself, over a caption."""
    svg = io.BytesIO()
    with matplotlib.style.context(_FIGURE_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        sheet = Sheet()
        FigureCanvasAgg(sheet)  # Its one renderer measures all the text, and remembers it.
        draw(*arguments, ax=sheet, **options)
        # Left to lay out and crop the figure itself, savefig would draw it twice.
        sheet.get_layout_engine().execute(sheet)  # type: ignore[union-attr]
        sheet.set_layout_engine(None)
        box = sheet.get_tightbbox().padded(0.1)
        sheet.savefig(svg, format="svg", dpi=150, bbox_inches=box, metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    # On a phone, a wide figure scrolls before its text gets too small to read.
    least = f"min-width:{sheet.get_figwidth() * 46:.0f}px"
    title = escape(", ".join(ax.get_title() for ax in sheet.axes))
    image = Html(f'<img alt="{title}" style="{least}" src="{source}">')
    return tag("figure", tag("div", image, class_="scrolls"), tag("figcaption", text))


def laid_out(sections: Iterable[Section]) -> list[Html]:
    """A list of the findings, and then each section under its heading."""
    sections = list(sections)
    findings = (tag("li", tag("strong", f"{s.heading}."), " ", s.finding) for s in sections)
    bodies = (
        tag("section", tag("h2", s.heading), tag("p", s.finding, class_="finding"), *s.parts)
        for s in sections
    )
    return [tag("ul", *findings), *bodies]


def document(title: str, parts: Iterable[Html]) -> str:
    """A whole page. Its policy forbids the browser to run or fetch anything."""
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_REMOTE}">',
        '<link rel="icon" href="data:,">',
        tag("title", title),
        f"<style>{_CSS}</style>\n</head>\n<body>",
        tag("h1", title),
        *parts,
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)
