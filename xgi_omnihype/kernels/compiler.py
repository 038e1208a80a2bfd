"""The decorators that kernels are compiled with: numba's own, under one set of options."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from ..support.garbage import collector_paused
from ..support.interrupts import interrupts_held
from .cache import enable_cache, has_option
from .interpreter import interpreted

Floats = NDArray[np.float64]
Singles = NDArray[np.floating[Any]]  # float32, which NumPy's stubs lose track of in arithmetic
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

#: Widens to 64 bits, so that a kernel is compiled for one type of whole number.
int64 = cast(Callable[[Any], int], np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Full fastmath would assume that nothing is infinite, and log 0 = −inf is a value we rely on.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SHORTCUTS = "_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"  # all works without them


def kernel(function: _Function, cache: bool = True, **options: Any) -> _Function:
    """Compile on first use, release the GIL, and keep the result on disk."""
    if numba.config.DISABLE_JIT:
        return cast(_Function, interpreted(function))
    dispatcher = numba.njit(**_options(**options))(function)
    dispatcher.compile = _undisturbed()(dispatcher.compile)
    if cache:
        enable_cache(dispatcher, function)
    return cast(_Function, dispatcher)


def plain_kernel(function: _Function) -> _Function:
    """A kernel that neither allocates nor returns an array, and so needs no reference counts."""
    return kernel(function, _nrt=False)


def piece(function: _Function) -> _Function:
    """A part of a plain kernel, called from compiled code alone."""
    if numba.config.DISABLE_JIT:
        return cast(_Function, interpreted(function))
    return cast(_Function, register_jitable(**_options(_nrt=False))(function))


def constant_piece(function: _Function) -> _Function:
    """A piece that is compiled anew for each constant that it is called with."""
    return kernel(function, cache=False, no_cpython_wrapper=True, _nrt=False)


def primitive(twin: Callable[..., Any], prefer_literal: bool = False) -> Callable[[Any], Any]:
    """numba's `intrinsic`. `twin` does the same in ordinary Python, for NUMBA_DISABLE_JIT=1."""
    return (
        (lambda _: twin) if numba.config.DISABLE_JIT else intrinsic(prefer_literal=prefer_literal)
    )


def optimise_for_size(builder: Any) -> None:
    """Keep LLVM from unrolling or vectorising the loops of the function that is being built."""
    if "optnone" not in builder.function.attributes:
        builder.function.attributes.add("optsize")


@primitive(lambda: None)
def short_loops(_: Any) -> Any:
    """Say that the calling function's loops are too short to unroll. It compiles much sooner."""
    return numba.types.none(), lambda _context, builder, *_: optimise_for_size(builder)


def _options(**given: Any) -> dict[str, Any]:
    options = (_OPTIONS | given).items()
    return {name: value for name, value in options if name not in _SHORTCUTS or has_option(name)}


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """While numba sets itself up, and loads or compiles a kernel."""
    with interrupts_held(), collector_paused():
        yield
