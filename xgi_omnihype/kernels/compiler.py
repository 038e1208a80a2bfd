"""The one set of numba options that every kernel is compiled with."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Full fastmath would assume that nothing is infinite, and log 0 = −inf is a value we rely on.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and cache on disk wherever numba can write."""
    try:
        return cast(_Function, numba.jit(nopython=True, cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable cache folder: compile afresh in each process
        return cast(_Function, numba.jit(nopython=True, **_OPTIONS)(function))


def piece(function: _Function) -> _Function:
    """A part of a kernel, called from compiled code alone. It cannot allocate.

    Without entry points for Python or reference counts, it compiles in a fraction of the time.
    """
    options = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False}
    return cast(_Function, numba.jit(nopython=True, **options)(function))
