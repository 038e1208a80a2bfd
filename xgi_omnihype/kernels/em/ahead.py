"""Compile EM in a second process, while the first fit after an install looks for its classes.

The two share nothing but the cache, and neither waits for the other: the fit compiles whatever it
does not find there.
"""

import atexit
import contextlib
import functools
import os
import subprocess
import sys
import threading
from pathlib import Path

import numba

from ..cache import is_missing
from .engine import workspace_type
from .iteration import PHASES
from .units import address, signature

_PACKAGE = __name__.partition(".")[0]
# The package is put in place without being run, which would import XGI, pandas and Matplotlib.
_PROGRAM = f"""
import gc, importlib.util, os, sys
gc.disable()
sys.modules["{_PACKAGE}"] = importlib.util.module_from_spec(importlib.util.find_spec("{_PACKAGE}"))
from {__name__} import compile_phases
compile_phases()
os._exit(0)  # taking the compiler's objects apart would take seconds
"""


@functools.cache
def compile_ahead() -> None:
    """Start that process, once, if the cache can be written and lacks the kernels."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")  # and not its host
    if not is_python or not is_missing(PHASES[0], signature(workspace_type())):
        return
    folders = os.pathsep.join(map(os.path.abspath, sys.path))
    with contextlib.suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            env=os.environ | {"PYTHONPATH": folders, "NUMBA_CACHE_DIR": numba.config.CACHE_DIR},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        threading.Thread(target=process.wait, daemon=True).start()
        atexit.register(process.kill)


def compile_phases() -> None:
    """The last first, since a fit that comes early starts from the other end."""
    for phase in reversed(PHASES):
        address(phase, workspace_type())
