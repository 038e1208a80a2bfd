"""Put measured figures into the docs, so that a page and its command cannot drift apart."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


def write_table(page, name, header, rows):
    """Print a Markdown table, and put it between `<!-- name -->` and `<!-- end -->` in the page."""
    lines = [header, ["---"] * len(header), *rows]
    table = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    print(table, end="\n\n")
    path = DOCS / page
    pattern = rf"(<!-- {re.escape(name)} -->\n).*?(<!-- end -->)"
    text, n_found = re.subn(
        pattern,
        lambda found: f"{found[1]}\n{table}\n\n{found[2]}",
        path.read_text("utf-8"),
        flags=re.S,
    )
    if n_found != 1:
        raise ValueError(f"{page} must hold <!-- {name} --> once.")
    path.write_text(text, "utf-8")


def save_figure(figure, name):
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images" / name, dpi=110, bbox_inches="tight")
