"""Pieces that are always inlined: a call would spend more on passing arrays than on its work."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..compiler import kernel

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inlined(function: _Function, **options: Any) -> _Function:
    """A piece that becomes part of each kernel that calls it."""
    return kernel(function, False, _nrt=False, no_cpython_wrapper=True, forceinline=True, **options)


def inlined_sums(function: _Function) -> _Function:
    """One whose sums over the communities may be reordered, so that they use vectors."""
    return inlined(function, fastmath={"reassoc", "contract"})
