"""Counters that several threads share. Each access orders the memory accesses around it."""

import threading
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..compiler import primitive
from ..simd import X86

_LOCK = threading.Lock()  # for the twins


def _replace(counters: Any, index: int, old: int, new: int) -> bool:
    with _LOCK:
        if found := counters[index] == old:
            counters[index] = new
    return found


def _increment(counters: Any, index: int) -> None:
    with _LOCK:
        counters[index] += 1


@primitive(lambda counters, index: counters[index])
def read(_: Any, counters: Any, index: Any) -> Any:
    """`counters[index]`, of a flat array of int64."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, args), "acquire", 8)

    return types.int64(counters, types.intp), code


@primitive(_replace)
def replace(_: Any, counters: Any, index: Any, old: Any, new: Any) -> Any:
    """Set a counter to `new` if it still is `old`, and return whether it was."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.extract_value(builder.cmpxchg(address, *args[2:], "acq_rel", "acquire"), 1)

    return types.boolean(counters, types.intp, types.int64, types.int64), code


@primitive(_increment)
def increment(_: Any, counters: Any, index: Any) -> Any:
    """Add 1 to a counter."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)
        builder.atomic_rmw("add", address, ir.IntType(64)(1), "acq_rel")

    return types.none(counters, types.intp), code


@primitive(lambda: None)
def pause(_: Any) -> Any:
    """Tell the processor that this thread is waiting for another."""

    def code(_context: Any, builder: Any, *_: Any) -> None:
        if X86:
            kind, name = ir.FunctionType(ir.VoidType(), []), "llvm.x86.sse2.pause"
            builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [])

    return types.none(), code


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [args[1]])
