"""Compiled functions that call each other by address, so that each can be compiled on its own."""

from typing import Any

import numba
from numba import types
from numba.core import cgutils

from ..compiler import kernel, primitive


def unit(function: Any) -> Any:
    """A plain kernel that compiled code alone calls, by its address."""
    return kernel(function, no_cpython_wrapper=True, _nrt=False)


def address(unit: Any, arguments: tuple[Any, ...]) -> Any:
    """Where the machine code of `unit` starts, once it is compiled for these types."""
    if numba.config.DISABLE_JIT:
        return unit
    compiled = unit.overloads[arguments]
    return compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)


@primitive(lambda unit, arguments: unit(*arguments))
def call(_: Any, unit: Any, arguments: Any) -> Any:
    """Call the unit at an address. Nothing checks that it was compiled for the tuple's types."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> None:
        convention, values = context.call_conv, cgutils.unpack_tuple(builder, args[1])
        kind = convention.get_function_type(types.none, arguments.types).as_pointer()
        function = builder.inttoptr(args[0], kind)
        status, _ = convention.call_function(builder, function, types.none, arguments.types, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)

    return types.none(types.intp, arguments), code
