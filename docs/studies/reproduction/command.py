"""Fit the paper's eight data sets, and write the results into the docs."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .. import datasets, pages
from .figures import write_figures
from .paper import SETTINGS
from .study import Effort, Study
from .tables import TABLES

_EFFORT = {"splits": (10, 3, 2), "starts": (10, 10, 10), "iterations": (5000,) * 3}


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command."""
    parser = argparse.ArgumentParser("python -m docs.studies reproduction", description=__doc__)
    parser.add_argument("--cache", type=Path, help="keep fits here, so that a stopped run resumes")
    for name, default in _EFFORT.items():
        text = f"on small, medium and large data sets (default: {' '.join(map(str, default))})"
        parser.add_argument(f"--{name}", type=int, nargs=3, default=default, metavar="N", help=text)
    options = parser.parse_args(arguments)

    efforts = list(map(Effort, options.splits, options.starts, options.iterations))
    if min(map(min, efforts)) < 1:
        parser.error("splits, starts and iterations must be at least 1")

    studies = {name: Study(name, efforts, options.cache) for name in datasets.available(SETTINGS)}
    for name, table in TABLES.items():
        pages.write_records("reproduction.md", name, table(studies))
    write_figures(studies, pages.DOCS / "figures")
