"""Clocks, memory and fresh processes. Memory is read from /proc, so it needs Linux."""

import gc
import multiprocessing
import re
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np


def timed(function, *args, **options):
    """The seconds that a call takes, and its result."""
    gc.collect()
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def in_turns(first, second, n_rounds):
    """The medians of two measures, and of first ÷ second.

    A shared machine's speed drifts, so the ratio is taken within each round.
    """
    rounds = np.array([(first(), second()) for _ in range(n_rounds)])
    note("rounds:", *(f"{figure(a)} / {figure(b)};" for a, b in rounds))
    return *np.median(rounds, axis=0), np.median(rounds[:, 0] / rounds[:, 1])


def isolated(function, *args, **options):
    """Call `function` in a new interpreter, which imports its module and nothing else of ours."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, warnings.simplefilter, ("ignore",)) as pool:
        return pool.submit(function, *args, **options).result()


def peak_megabytes():
    """This process's largest resident size. `ru_maxrss` would inherit that of its parent."""
    status = Path("/proc/self/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) * 1024 / 1e6


def figure(value):
    """Three significant digits or more, and never an exponent."""
    magnitude = int(f"{value:.2e}".partition("e")[2])
    return f"{value:,.{max(2 - magnitude, 0)}f}"


def nats(value):
    return f"{value:,.1f}".replace("-", "−")


def note(*words):
    """Show progress, apart from the tables."""
    print(*words, file=sys.stderr, flush=True)
