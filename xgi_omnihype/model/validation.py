"""Checks of the parameters that a model is built from."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..counts import CountTensors
from ..kernels.compiler import Floats
from ..kernels.em.engine import Parameters
from ..support.arguments import whole_number

VARIANTS = ("strict", "semi", "omni")

_TOLERANCE = 1e-6


def frozen(values: ArrayLike, dtype: type) -> Any:
    """A read-only copy."""
    array: np.ndarray = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array


def checked_nodes(nodes: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """Distinct ids, as plain Python values where they came in an array."""
    return CountTensors(nodes.tolist() if isinstance(nodes, np.ndarray) else nodes, {}).nodes


def checked_sizes(sizes: Iterable[int], n_nodes: int) -> tuple[int, ...]:
    """Rising sizes from 2 to the number of nodes."""
    checked = tuple(whole_number("Each of sizes", size, 2) for size in sizes)
    if not checked or list(checked) != sorted(set(checked)):
        raise ValueError(f"sizes must be one or more distinct sizes, rising, not {checked}.")
    if checked[-1] > n_nodes:
        raise ValueError(f"sizes go up to {checked[-1]}, but there are only {n_nodes} nodes.")
    return checked


def checked_parameters(
    theta: ArrayLike, w: ArrayLike, counts: ArrayLike, n_nodes: int, n_sizes: int, variant: str
) -> Parameters:
    """Read-only Θ, W and expected counts that fit together."""
    theta, w, counts = _matrix("theta", theta), _matrix("w", w), _matrix("expected_counts", counts)
    n_classes, n_communities = theta.shape[1], w.shape[1]
    for name, array, shape, meaning in (
        ("theta", theta, (n_nodes, n_classes), "nodes × classes"),
        ("w", w, (n_classes, n_communities), "classes × communities"),
        ("expected_counts", counts, (n_sizes, n_communities), "sizes × communities"),
    ):
        if array.shape != shape:
            raise ValueError(f"{name} must have shape {shape}, {meaning}, not {array.shape}.")
    if not np.array_equal(w[:, :n_classes], np.eye(n_classes)):
        raise ValueError(f"The first {n_classes} columns of w must be the identity matrix.")
    if variant == "strict" and n_communities != n_classes:
        raise ValueError(
            f'With variant="strict", w must be square, not {w.shape}. Use "semi" or "omni".'
        )
    for name, array in (("theta", theta), ("w", w)):
        sums = array.sum(axis=0)
        for column in np.flatnonzero(abs(sums - 1) > _TOLERANCE)[:1]:
            raise ValueError(
                f"Columns of {name} must sum to 1, but column {column} sums to {sums[column]:g}."
            )
    return Parameters(theta, w, counts)


def checked_names(names: Iterable[Hashable], n_classes: int) -> tuple[Hashable, ...]:
    """No names, or a distinct name or None for each class."""
    checked = tuple(names)
    given = [name for name in checked if name is not None]
    if len(checked) not in (0, n_classes) or len(set(given)) < len(given):
        raise ValueError(f"names must be {n_classes} distinct names, one a class, not {checked}.")
    return checked if given else ()


def checked_by_node(name: str, values: ArrayLike | None, dtype: type, shape: tuple) -> Any:
    """None, or a read-only array of this shape."""
    if values is None:
        return None
    array = frozen(values, dtype)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, with shape {shape}; its shape is {array.shape}.")
    return array


def checked_shares(placed: ArrayLike | None, shape: tuple) -> Any:
    """None, or rows that are zeros or sum to 1."""
    array = checked_by_node("placed", placed, float, shape)
    if array is not None:
        sums = array.sum(axis=1)
        if (array < 0).any() or ((sums > 0) & (abs(sums - 1) > _TOLERANCE)).any():
            raise ValueError("Each row of placed must be zeros, or shares that sum to 1.")
    return array


def _matrix(name: str, values: ArrayLike) -> Floats:
    try:
        array = frozen(values, float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a matrix of numbers.") from None
    if array.ndim != 2 or not array.size:
        raise ValueError(f"{name} must be a matrix with some entries, not of shape {array.shape}.")
    for row, column in np.argwhere(~(np.isfinite(array) & (array >= 0)))[:1]:
        raise ValueError(
            f"{name} must be finite and not negative, but {name}[{row}, {column}] is "
            f"{array[row, column]:g}."
        )
    return array
