"""Vectors of doubles that are kept as singles, which halves the memory of the messages."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..compiler import primitive
from ..interpreter import Lanes
from ..simd import LANES, Vector

_SINGLES, _DOUBLES = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.DoubleType(), LANES)


@primitive(lambda array, i, j: array[i, j : j + LANES].astype(float).view(Lanes))
def load_singles(_: Any, array: Any, row: Any, column: Any) -> Any:
    """`LANES` consecutive entries of a row."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        singles = builder.load(_address(context, builder, array, args), align=4)
        return cgutils.pack_array(builder, [builder.fpext(singles, _DOUBLES)])

    return Vector()(array, types.intp, types.intp), code


@primitive(lambda array, i, j, vector: np.copyto(array[i, j : j + LANES], vector))
def store_singles(_: Any, array: Any, row: Any, column: Any, vector: Any) -> Any:
    """Round `vector`, and write it to consecutive entries of a row."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> None:
        singles = builder.fptrunc(builder.extract_value(args[3], 0), _SINGLES)
        builder.store(singles, _address(context, builder, array, args), align=4)

    return types.none(array, types.intp, types.intp, vector), code


def _address(context: Any, builder: Any, kind: Any, args: Any) -> Any:
    array = context.make_array(kind)(context, builder, args[0])
    first = cgutils.get_item_pointer(context, builder, kind, array, args[1:3])
    return builder.bitcast(first, _SINGLES.as_pointer())
