"""Short vectors of floats for numba, which LLVM maps to the machine's SIMD registers.

Our innermost loops run over a dozen or so communities. That is too few for the automatic
vectoriser, whose set-up would cost more than the loop, so the kernels name their vectors.
Loads and stores check no bounds: rows are padded to a multiple of `LANES`.
"""

import functools
import math
import operator
import platform
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, datamodel
from numba.extending import lower_builtin, models, register_model, type_callable

from .compiler import optimise_for_size, primitive
from .interpreter import Lanes

LANES = 4  # doubles in a register

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_REGISTERS = {
    types.float64: ir.VectorType(ir.DoubleType(), LANES),
    types.float32: ir.VectorType(ir.FloatType(), 2 * LANES),
}
#: How numba lays out an array.
ARRAY = datamodel.default_manager[types.float64[::1]]
_DATA, _STRIDES = ARRAY.get_field_position("data"), ARRAY.get_field_position("strides")
_FUSE = ["contract"]  # lets a product and a sum become one instruction
X86 = platform.machine().lower() in ("x86_64", "amd64")
_FLUSH_TO_ZERO = 0x8000


def padded(n: int) -> int:
    """`n` rounded up to whole registers."""
    return -(-n // LANES) * LANES


class Vector(types.Type):
    """The numba type of one or more registers of floats, with +, −, × and ÷ lane by lane."""

    def __init__(self, lanes: int = LANES, dtype: Any = types.float64) -> None:
        self.dtype, self.registers = dtype, lanes // _REGISTERS[dtype].count
        super().__init__(f"Vector({lanes}, {dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.ArrayType(_REGISTERS[vector.dtype], vector.registers))


def _span(array: Any, row: int, column: int, lanes: int) -> Any:
    """The entries that a load or store touches, for the twins. It does check bounds."""
    return array[row, column : column + lanes].reshape(lanes).view(Lanes)


@primitive(lambda array, row, column: _span(array, row, column, LANES).copy())
def load(_: Any, array: Any, row: Any, column: Any) -> Any:
    """`LANES` consecutive entries of a row."""
    return Vector()(array, types.intp, types.intp), _load


@primitive(lambda *place: _span(*place).copy(), prefer_literal=True)
def load_wide(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """As `load`, for whole registers of doubles or singles. `lanes` is known when compiling."""
    return Vector(lanes.literal_value, array.dtype)(array, types.intp, types.intp, lanes), _load


@primitive(lambda number: np.full(LANES, number, float).view(Lanes))
def splat(_: Any, number: Any) -> Any:
    """`number` in each of `LANES` lanes."""
    return Vector()(types.float64), _splat


@primitive(lambda array, row, column: splat(array[row, column]))
def broadcast(_: Any, array: Any, row: Any, column: Any) -> Any:
    """`splat(array[row, column])` for any strides, without the tests for negative indices."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = builder.extract_value(args[0], _DATA)
        address = builder.bitcast(data, cgutils.voidptr_t)
        for axis in (0, 1):
            offset = builder.mul(args[1 + axis], builder.extract_value(args[0], [_STRIDES, axis]))
            address = builder.gep(address, [offset])
        number = builder.load(builder.bitcast(address, data.type))
        return _splat(context, builder, signature, [number])

    return Vector()(array, types.intp, types.intp), code


@primitive(lambda number, lanes: np.full(lanes, number).view(Lanes), prefer_literal=True)
def splat_wide(_: Any, number: Any, lanes: Any) -> Any:
    """As `splat`, for whole registers of doubles or singles. `lanes` is known when compiling."""
    return Vector(lanes.literal_value, number)(number, lanes), _splat


@primitive(lambda array, i, j, vector: np.copyto(_span(array, i, j, len(vector)), vector))
def store(_: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Write `vector` to consecutive entries of a row."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for i, address in enumerate(_addresses(builder, args, vector)):
            builder.store(builder.extract_value(args[3], i), address, align=8)

    return types.none(array, types.intp, types.intp, vector), code


@primitive(lambda array, i, j, v: store(array, i, j, _span(array, i, j, len(v)) + v))
def accumulate(_: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Add `vector` to consecutive entries of a row."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for i, address in enumerate(_addresses(builder, args, vector)):
            old, new = builder.load(address, align=8), builder.extract_value(args[3], i)
            builder.store(builder.fadd(old, new, flags=_FUSE), address, align=8)

    return types.none(array, types.intp, types.intp, vector), code


@primitive(lambda *_: None, prefer_literal=True)
def prefetch(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    """Start to bring what `load_wide` would read into the cache."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = Vector(lanes.literal_value, array.dtype)
        addresses = _addresses(builder, args, vector)
        for address in addresses[::2]:  # two registers fill a cache line
            _prefetch(builder, address)

    return types.none(array, types.intp, types.intp, lanes), code


@primitive(lambda *_: None)
def prefetch_item(_: Any, array: Any, index: Any) -> Any:
    """Start to bring what `item` would read into the cache."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> None:
        _prefetch(builder, builder.gep(builder.extract_value(args[0], _DATA), [args[1]]))

    return types.none(array, types.intp), code


@primitive(lambda vector: vector.reshape(-1, LANES).sum(axis=0))
def narrow(_: Any, vector: Any) -> Any:
    """The sum of a wide vector's registers."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        add = functools.partial(builder.fadd, flags=_FUSE)
        registers = cgutils.unpack_tuple(builder, args[0])
        return cgutils.pack_array(builder, [functools.reduce(add, registers)])

    return Vector()(vector), code


@primitive(lambda vector: (vector[0] + vector[2]) + (vector[1] + vector[3]))
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        register = builder.extract_value(args[0], 0)
        pair = builder.fadd(*(_shuffle(builder, register, half) for half in ([0, 1], [2, 3])))
        return builder.fadd(*(builder.extract_element(pair, _I32(i)) for i in (0, 1)))

    return types.float64(Vector()), code


@primitive(lambda left, right, *choices: np.where(left > right, *choices).view(Lanes))
def where_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `left > right`, and `otherwise` in the rest."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        a, b, yes, no = (builder.extract_value(vector, 0) for vector in args)
        chosen = builder.select(builder.fcmp_ordered(">", a, b), yes, no)
        return cgutils.pack_array(builder, [chosen])

    return Vector()(*[Vector()] * 4), code


@primitive(lambda left, right: any(left > right))
def any_above(_: Any, left: Any, right: Any) -> Any:
    """Whether `left > right` in some lane."""

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        above = builder.fcmp_ordered(">", *(builder.extract_value(vector, 0) for vector in args))
        bits = builder.bitcast(above, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(Vector(), Vector()), code


@primitive(operator.getitem)
def item(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` of a flat contiguous array, without the test for a negative index."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(builder.gep(builder.extract_value(args[0], _DATA), [args[1]]))

    return array.dtype(array, types.intp), code


@primitive(lambda number: (2 * math.frexp(number)[0], math.frexp(number)[1] - 1))
def binary_parts(_: Any, number: Any) -> Any:
    """(f, n) with `number` = f · 2^n and 1 ≤ f < 2, for a positive normal number."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], _I64)
        fraction = builder.or_(builder.and_(bits, _I64(2**52 - 1)), _I64(1023 << 52))
        exponent = builder.sub(builder.lshr(bits, _I64(52)), _I64(1023))
        parts = builder.bitcast(fraction, ir.DoubleType()), exponent
        return context.make_tuple(builder, signature.return_type, parts)

    return types.Tuple([types.float64, types.int64])(types.float64), code


@primitive(lambda vector: (2 * np.frexp(vector)[0], np.frexp(vector)[1] - 1.0))
def binary_lanes(_: Any, vector: Any) -> Any:
    """`binary_parts` of each lane, as two vectors."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats, whole = _REGISTERS[types.float64], ir.VectorType(_I64, LANES)
        bits = builder.bitcast(builder.extract_value(args[0], 0), whole)
        mask, one, shift, power = (
            whole([n] * LANES) for n in (2**52 - 1, 1023 << 52, 52, 1075 << 52)
        )
        fraction = builder.bitcast(builder.or_(builder.and_(bits, mask), one), floats)
        raised = builder.bitcast(builder.or_(builder.lshr(bits, shift), power), floats)
        exponent = builder.fsub(raised, floats([2.0**52 + 1023] * LANES))
        parts = [cgutils.pack_array(builder, [part]) for part in (fraction, exponent)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(Vector(), 2)(Vector()), code


@primitive(lambda flush: flush)
def flush_denormals(_: Any, flush: Any) -> Any:
    """Make results below 2e-308 zero on this thread, or stop; return the earlier setting.

    Such results are negligible wherever they arise here, but slow many x86 processors severalfold.
    """

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        if not X86:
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


def _addresses(builder: Any, args: Any, vector: Vector) -> list[Any]:
    """A pointer for each register, from `array[row, column]` on: the first three arguments."""
    optimise_for_size(builder)  # a function that names its vectors needs no others
    data = builder.extract_value(args[0], _DATA)
    offset = builder.mul(args[1], builder.extract_value(args[0], [_STRIDES, 0]))
    row = builder.gep(builder.bitcast(data, cgutils.voidptr_t), [offset])
    first = builder.gep(builder.bitcast(row, data.type), [args[2]])
    first = builder.bitcast(first, _REGISTERS[vector.dtype].as_pointer())
    return [builder.gep(first, [_I32(i)]) for i in range(vector.registers)]


def _prefetch(builder: Any, address: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), _I32(0), _I32(3), _I32(1)])


def _shuffle(builder: Any, value: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    addresses = _addresses(builder, args, signature.return_type)
    return cgutils.pack_array(builder, [builder.load(address, align=8) for address in addresses])


def _splat(_context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = _REGISTERS[signature.return_type.dtype]
    first = builder.insert_element(ir.Constant(kind, ir.Undefined), args[0], _I32(0))
    register = _shuffle(builder, first, [0] * kind.count)
    return cgutils.pack_array(builder, [register] * signature.return_type.registers)


def _define(operators: list[Callable[..., Any]], instruction: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) and left == right else None

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        pairs = zip(*(cgutils.unpack_tuple(builder, vector) for vector in args), strict=True)
        apply = getattr(builder, instruction)
        return cgutils.pack_array(builder, [apply(*pair, flags=_FUSE) for pair in pairs])

    for function in operators:
        type_callable(function)(lambda _: typer)
        lower_builtin(function, Vector, Vector)(code)


_define([operator.add, operator.iadd], "fadd")
_define([operator.sub, operator.isub], "fsub")
_define([operator.mul, operator.imul], "fmul")
_define([operator.truediv], "fdiv")
