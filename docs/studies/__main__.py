"""Measure anew, and rewrite the manual's tables and pictures."""

import argparse
import importlib
import os
import sys
import time
import warnings
from pathlib import Path

#: Each study's module. Its `main` reads any further arguments.
STUDIES = {
    "labelled": "labelled",
    "known": "known",
    "prediction": "prediction",
    "priors": "priors",
    "timelines": "timelines",
    "roles": "roles",
    "samples": "samples",
    "performance": "performance.command",
    "sources": "sources",
    "recovery": "recovery",
    "reproduction": "reproduction.command",
    "pictures": "pictures",
}


def main():
    parser = argparse.ArgumentParser("python -m docs.studies", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder laid out as datasets.py says")
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="the study's own")
    options = parser.parse_args()
    if options.data:
        os.environ["OMNIHYPE_SHARED"] = str(options.data)  # so that new processes have it too
    if (folder := os.environ.get("OMNIHYPE_SHARED")) and not Path(folder, "data").is_dir():
        parser.error(f"{folder} has no folder named data")
    sys.argv[1:], start = options.arguments, time.perf_counter()
    warnings.simplefilter("ignore")
    importlib.import_module(f"docs.studies.{STUDIES[options.study]}").main()
    print(f"{options.study} took {time.perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
