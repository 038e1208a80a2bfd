"""Put measured figures into the docs, so that a page and its study cannot drift apart."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]


def write_table(page, name, header, rows):
    """Print a Markdown table, and put it between `<!-- name -->` and `<!-- end -->` in the page."""
    top, *lines = ("| " + " | ".join(map(str, line)) + " |" for line in [header, *rows])
    table = "\n".join([top, "|---" * len(header) + "|", *lines])
    print(table, end="\n\n", flush=True)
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


def write_records(page, name, records):
    """The same for a dict in each row, whose values are text and never markup."""
    if records := list(records):
        write_table(page, name, list(records[0]), [map(_escaped, r.values()) for r in records])


def save_figure(figure, name):
    figure.savefig(DOCS / "figures" / name, dpi=110, bbox_inches="tight")


def _escaped(value):
    text = re.sub(r"[\\|<*_`\[$]", r"\\\g<0>", str(value))
    return re.sub(r"(?<![^ (])-(?=\d|inf)", "−", text)
