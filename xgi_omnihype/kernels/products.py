"""Small matrix products. BLAS would bring its own threads, and results that vary with them."""

from typing import Any

from numba import types
from numba.core import cgutils

from .compiler import Floats, piece, primitive
from .simd import ARRAY, LANES, accumulate, broadcast, load, splat, store


@primitive(lambda matrix, i, n, j, m: matrix[i : i + n, j : j + m])
def window(_: Any, matrix: Any, row: Any, n_rows: Any, column: Any, n_columns: Any) -> Any:
    """Some rows and columns, as a slice would give them, but with no bounds checked."""
    data, shape, strides = map(ARRAY.get_field_position, ("data", "shape", "strides"))

    def code(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        whole = args[0]
        start = builder.extract_value(whole, data)
        for axis in (0, 1):
            offset = builder.mul(args[1 + 2 * axis], builder.extract_value(whole, [strides, axis]))
            start = cgutils.pointer_add(builder, start, offset)
            whole = builder.insert_value(whole, args[2 + 2 * axis], [shape, axis])
        return builder.insert_value(whole, start, data)

    return matrix.copy(layout="A")(matrix, *[types.intp] * 4), code


@piece
def add_product(out: Floats, left: Floats, right: Floats) -> None:
    """out += left @ right. Rows of `out` and `right` are contiguous and padded; `left` is free."""
    last_row, last_column = left.shape[0] - 1, out.shape[1] - LANES
    # Four rows by two vectors hide the latency of each sum. At an edge, the last ones stand in.
    for k in range(0, last_column + 1, 2 * LANES):
        k2 = min(k + LANES, last_column)
        for i in range(0, last_row + 1, 4):
            i2, i3, i4 = min(i + 1, last_row), min(i + 2, last_row), min(i + 3, last_row)
            a1, a2, a3, a4 = load(out, i, k), load(out, i2, k), load(out, i3, k), load(out, i4, k)
            b1, b2 = load(out, i, k2), load(out, i2, k2)
            b3, b4 = load(out, i3, k2), load(out, i4, k2)
            for j in range(left.shape[1]):
                a, b = load(right, j, k), load(right, j, k2)
                x1, x2 = broadcast(left, i, j), broadcast(left, i2, j)
                x3, x4 = broadcast(left, i3, j), broadcast(left, i4, j)
                a1, a2, a3, a4 = a1 + x1 * a, a2 + x2 * a, a3 + x3 * a, a4 + x4 * a
                b1, b2, b3, b4 = b1 + x1 * b, b2 + x2 * b, b3 + x3 * b, b4 + x4 * b
            store(out, i, k, a1)
            store(out, i2, k, a2)
            store(out, i3, k, a3)
            store(out, i4, k, a4)
            store(out, i, k2, b1)
            store(out, i2, k2, b2)
            store(out, i3, k2, b3)
            store(out, i4, k2, b4)


@piece
def fill(out: Floats, value: float) -> None:
    """Set every entry of a matrix with padded rows."""
    for i in range(len(out)):
        for k in range(0, out.shape[1], LANES):
            store(out, i, k, splat(value))


@piece
def add_parts(parts: Floats) -> None:
    """Move matrices 1, 2, … of a stack into matrix 0, in that order, whoever made them."""
    for part in range(1, len(parts)):
        whole, term = parts[0], parts[part]
        for i in range(parts.shape[1]):
            for k in range(0, parts.shape[2], LANES):
                accumulate(whole, i, k, load(term, i, k))
                store(term, i, k, splat(0.0))
