"""Measure speed and memory, and rewrite those tables of docs/performance.md."""

import argparse
import shutil
import sys
import tempfile
import time
import traceback

from ..measuring import note
from ..pages import DOCS, write_table
from . import cluster, fits, iteration, libraries, machine
from .methods import METHODS, warm_up

SECTIONS = {
    "machine": machine.tables,
    "fits": fits.tables,
    "compile": fits.first_call,
    "libraries": libraries.tables,
    "iteration": iteration.tables,
    "cluster": cluster.tables,
}


def parse():
    parser = argparse.ArgumentParser("python -m docs.studies performance", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="tiny inputs; leave the page alone")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")
    return arguments.sections or list(SECTIONS), arguments.quick


def run(names, quick, page):
    """The sections that failed. A failure does not cost the others their figures."""
    failed = []
    for name in names:
        start = time.perf_counter()
        try:
            for table in SECTIONS[name](quick):
                write_table(page, *table)
        except Exception:
            traceback.print_exc()
            failed.append(name)
        note(f"[{name} took {time.perf_counter() - start:.0f} s]\n")
    return failed


def main():
    names, quick = parse()
    sys.stdout.reconfigure(line_buffering=True)
    warm_up(METHODS["told"])  # also fills numba's cache for the processes to come
    page = DOCS / "performance.md"
    with tempfile.TemporaryDirectory() as folder:
        failed = run(names, quick, shutil.copy(page, folder) if quick else page)
    if failed:
        sys.exit(f"These sections failed, and may have kept old figures: {', '.join(failed)}")
