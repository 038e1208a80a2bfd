"""Compiled functions that are called by address, so that each is compiled only if it is needed."""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..compiler import kernel, primitive


def unit(function: Any) -> Any:
    """A plain kernel of a reference and a whole number, which returns nothing."""
    return kernel(function, no_cpython_wrapper=True, no_cfunc_wrapper=False, _nrt=False)


def signature(reference: Any) -> tuple[Any, Any]:
    """The types of a unit's arguments."""
    return reference, types.int64


def address(unit: Any, reference: Any) -> Any:
    """Where C would call `unit`, which is compiled or loaded for this type of reference."""
    if numba.config.DISABLE_JIT:
        return unit
    unit.compile(signature(reference))
    return types.CompileResultWAP(unit.overloads[signature(reference)]).__wrapper_address__()


@primitive(lambda unit, value, part: unit(value, part))
def call(_: Any, unit: Any, value: Any, part: Any) -> Any:
    """Call the unit at an address, on the value at another. Nothing checks the value's type."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> None:
        function = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, ir.IntType(64)])
        pointer = builder.inttoptr(args[1], cgutils.voidptr_t)
        builder.call(builder.inttoptr(args[0], function.as_pointer()), [pointer, args[2]])

    return types.none(types.intp, types.intp, types.int64), code
