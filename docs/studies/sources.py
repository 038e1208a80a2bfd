"""Who published each data set. Rewrites that table of docs/performance.md."""

import itertools

from .datasets import SOURCES
from .pages import write_table


def main():
    rows = [
        (", ".join(f"`{name}`" for name in names), source.credit, source.in_xgi_data or "")
        for source, names in itertools.groupby(SOURCES, SOURCES.get)
    ]
    write_table("performance.md", "sources", ("data", "published by", "in xgi-data"), rows)
