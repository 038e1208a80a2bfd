"""Short vectors of doubles for numba, which LLVM maps to the machine's SIMD registers.

Our innermost loops run over a dozen or so communities. That is too few for the automatic
vectoriser, whose set-up would cost more than the loop, so the kernels name their vectors.
Loads and stores check no bounds: rows are padded to a multiple of `LANES`.
"""

import operator
import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 4
WIDE = 4 * LANES

_I32 = ir.IntType(32)
_X86 = platform.machine().lower() in ("x86_64", "amd64")
_FLUSH_TO_ZERO = 0x8000


def padded(n: int) -> int:
    """`n` rounded up to whole vectors."""
    return -(-n // LANES) * LANES


class Vector(types.Type):
    """The numba type of `lanes` doubles. It supports +, −, × and ÷, lane by lane."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Vector({lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(ir.DoubleType(), vector.lanes))


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    """A pointer to the vector at `array[row, column]`, from the first three arguments."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    row, column = (context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2))
    offset = builder.mul(row, builder.extract_value(array.strides, 0))
    start = builder.gep(builder.bitcast(array.data, cgutils.voidptr_t), [offset])
    first = builder.gep(builder.bitcast(start, array.data.type), [column])
    return builder.bitcast(first, context.get_value_type(vector).as_pointer())


def _shuffle(builder: Any, value: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _loader(vector: Vector) -> Any:
    @intrinsic
    def load(_: Any, array: Any, row: Any, column: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, signature, args, vector)
            return builder.load(address, align=8)

        return vector(array, types.intp, types.intp), code

    return load


def _splatter(vector: Vector) -> Any:
    @intrinsic
    def splat(_: Any, number: Any) -> Any:
        def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
            empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
            return _shuffle(
                builder, builder.insert_element(empty, args[0], _I32(0)), [0] * vector.lanes
            )

        return vector(types.float64), code

    return splat


#: `load(array, row, column)`: consecutive entries of a row. `splat(x)`: x in every lane.
load, load_wide = _loader(Vector(LANES)), _loader(Vector(WIDE))
splat, splat_wide = _splatter(Vector(LANES)), _splatter(Vector(WIDE))


@intrinsic
def store(_: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Write `vector` to consecutive entries of a row."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[3], _address(context, builder, signature, args, vector), align=8)

    return types.none(array, types.intp, types.intp, vector), code


@intrinsic
def accumulate(_: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Add `vector` to consecutive entries of a row."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, vector)
        total = builder.fadd(builder.load(address, align=8), args[3], flags=["contract"])
        builder.store(total, address, align=8)

    return types.none(array, types.intp, types.intp, vector), code


def _folder(lanes: int) -> Any:
    @intrinsic
    def fold(_: Any, vector: Any) -> Any:
        def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
            value = args[0]
            while value.type.count > lanes:
                order = list(range(value.type.count))
                halves = order[: len(order) // 2], order[len(order) // 2 :]
                value = builder.fadd(*(_shuffle(builder, value, half) for half in halves))
            return value if lanes > 1 else builder.extract_element(value, _I32(0))

        return (Vector(lanes) if lanes > 1 else types.float64)(vector), code

    return fold


#: Add a vector's halves together, down to one number or to `LANES` of them.
total, narrow = _folder(1), _folder(LANES)


@intrinsic
def where_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `left > right`, and `otherwise` in the rest."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", args[0], args[1]), args[2], args[3])

    return then(left, right, then, otherwise), code


@intrinsic
def any_above(_: Any, left: Any, right: Any) -> Any:
    """Whether `left > right` in some lane."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", *args), ir.IntType(left.lanes))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(left, right), code


@intrinsic
def item(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` of a flat contiguous array, without the test for a negative index."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        return builder.load(builder.gep(data, [args[1]]))

    return array.dtype(array, types.intp), code


@intrinsic
def flush_denormals(_: Any, flush: Any) -> Any:
    """Make results below 2e-308 zero on this thread, or stop; return the earlier setting.

    Such results are negligible wherever they arise here, but slow many x86 processors severalfold.
    """

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        if not _X86:
            return args[0]
        slot = cgutils.alloca_once(builder, _I32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])

        def call(name: str) -> None:
            function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}")
            builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])

        call("stmxcsr")
        before = builder.load(slot)
        on = builder.or_(before, _I32(_FLUSH_TO_ZERO))
        builder.store(builder.select(args[0], on, builder.xor(on, _I32(_FLUSH_TO_ZERO))), slot)
        call("ldmxcsr")
        return builder.icmp_unsigned("==", before, on)

    return types.boolean(types.boolean), code


def _define(operators: list[Callable[..., Any]], instruction: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) and left == right else None

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        # "contract" lets a product and a sum fuse into one instruction.
        return getattr(builder, instruction)(*args, flags=["contract"])

    for function in operators:
        type_callable(function)(lambda _: typer)
        lower_builtin(function, Vector, Vector)(code)


_define([operator.add, operator.iadd], "fadd")
_define([operator.sub, operator.isub], "fsub")
_define([operator.mul, operator.imul], "fmul")
_define([operator.truediv], "fdiv")
