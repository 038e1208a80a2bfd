"""The hardware and the versions that the figures were taken with."""

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

import xgi_omnihype as oh

from ..peers import graph_tool_python

OURS = "numpy", "scipy", "numba", "xgi"
PEERS = "hypergraphx", "hypernetx", "igraph", "infomap"


def versions(packages):
    return ", ".join(f"{name} {version(name)}" for name in packages)


def graph_tool():
    if not (python := graph_tool_python()):
        return ""
    script = "import graph_tool; print(graph_tool.__version__.split()[0])"
    return ", graph-tool " + subprocess.check_output([python, "-c", script], text=True).strip()


def tables(quick):
    named = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    processor = named[1] if named else platform.machine()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    rows = [
        ("hardware", f"{len(os.sched_getaffinity(0))} cores of {processor}, {memory / 1e9:.0f} GB"),
        ("system", f"{platform.system()}, Python {platform.python_version()}"),
        ("packages", f"xgi-omnihype {oh.__version__}, {versions(OURS)}"),
        ("peers", versions(PEERS) + graph_tool()),
    ]
    yield "machine", ("part", "measured with"), rows
