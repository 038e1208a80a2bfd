"""Small matrix products. BLAS would bring its own threads, and results that vary with them."""

from .compiler import Floats, piece
from .simd import LANES, accumulate, load, splat, store


@piece
def add_product(out: Floats, left: Floats, right: Floats) -> None:
    """out += left @ right. Rows of `out` and `right` are contiguous and padded; `left` is free."""
    n_rows, n_inner = left.shape
    whole = n_rows - n_rows % 4
    for k in range(0, out.shape[1], LANES):
        for i in range(0, whole, 4):  # four rows at a time hide the latency of each sum
            first = second = third = fourth = splat(0.0)
            for j in range(n_inner):
                factor = load(right, j, k)
                first += splat(left[i, j]) * factor
                second += splat(left[i + 1, j]) * factor
                third += splat(left[i + 2, j]) * factor
                fourth += splat(left[i + 3, j]) * factor
            accumulate(out, i, k, first)
            accumulate(out, i + 1, k, second)
            accumulate(out, i + 2, k, third)
            accumulate(out, i + 3, k, fourth)
        for i in range(whole, n_rows):
            first = splat(0.0)
            for j in range(n_inner):
                first += splat(left[i, j]) * load(right, j, k)
            accumulate(out, i, k, first)


@piece
def fill(out: Floats, value: float) -> None:
    """Set every entry of a matrix with padded rows."""
    for i in range(len(out)):
        for k in range(0, out.shape[1], LANES):
            store(out, i, k, splat(value))


@piece
def add_parts(parts: Floats) -> None:
    """Add matrices 1, 2, … of a stack to matrix 0, in that order, whichever threads made them."""
    for part in range(1, len(parts)):
        for i in range(parts.shape[1]):
            for k in range(0, parts.shape[2], LANES):
                accumulate(parts[0], i, k, load(parts[part], i, k))
