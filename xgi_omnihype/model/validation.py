"""Checks of the parameters that a model is built from."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..counts import CountTensors, Shape, checked_shape, in_order
from ..kernels.compiler import Floats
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


def checked_shapes(
    sizes: Iterable[int], shapes: Iterable[Iterable[int]], roles: Sequence[Hashable], n_nodes: int
) -> tuple[Shape, ...]:
    """The rows of the expected counts: `shapes` with roles, and `sizes` without."""
    checked = tuple(checked_shape(tuple(shape), roles) for shape in shapes)
    if not roles:
        rising = tuple(whole_number("Each of sizes", size, 2) for size in sizes)
        checked = tuple((size,) for size in rising) or checked
        if not checked or list(checked) != in_order(set(checked)):
            raise ValueError(f"sizes must be one or more distinct sizes, rising, not {rising}.")
    elif not checked or list(checked) != in_order(set(checked)):
        raise ValueError(
            "With roles, shapes must be one or more distinct shapes, by rising size and then in "
            f"lexicographic order, not {checked}."
        )
    if (largest := max(map(max, checked))) > n_nodes:
        raise ValueError(f"sizes go up to {largest}, but there are only {n_nodes} nodes.")
    return checked


def checked_parameters(
    theta: ArrayLike, w: Any, counts: ArrayLike, n_nodes: int, n_shapes: int, variant: str
) -> tuple[Floats, Floats, Floats]:
    """Read-only Θ, one role's W and expected counts that fit together."""
    theta, w, counts = _matrix("theta", theta), _matrix("w", w), _matrix("expected_counts", counts)
    n_classes, n_communities = theta.shape[1], w.shape[1]
    for name, array, shape, meaning in (
        ("theta", theta, (n_nodes, n_classes), "nodes × classes"),
        ("w", w, (n_classes, n_communities), "classes × communities"),
        ("expected_counts", counts, (n_shapes, n_communities), "sizes or shapes × communities"),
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
    return theta, w, counts


def by_role(w: Any, roles: Sequence[Hashable]) -> Sequence[Any]:
    """The matrix that `w` has for each role."""
    if np.ndim(w) != 3 or len(w) != len(roles):
        raise ValueError(
            f"w must be roles × classes × communities, with a matrix for each of {tuple(roles)}, "
            f"not of shape {np.shape(w)}."
        )
    return w


def checked_activity(
    activity: ArrayLike | None, roles: Sequence[Hashable], n_nodes: int, typed: bool
) -> Floats:
    """N×R weights, which are ones by default and without roles."""
    shape = n_nodes, max(len(roles), 1)
    array = frozen(np.ones(shape), float) if activity is None else _matrix("activity", activity)
    if not roles:
        if typed or array.shape[1] > 1 or (array != 1).any():
            raise ValueError("activity and typed are for a model with roles. Name them in roles.")
        return frozen(np.ones(shape), float)
    if typed and len(roles) < 2:
        raise ValueError("With typed=True there must be two or more roles.")
    if array.shape != shape:
        raise ValueError(f"activity must have shape {shape}, nodes × roles, not {array.shape}.")
    if typed and (np.count_nonzero(array, axis=1) > 1).any():
        raise ValueError("With typed=True a node has one role, so each row of activity has one.")
    return array


def checked_labels(name: str, labels: ArrayLike, n_nodes: int, n_classes: int) -> Any:
    """A read-only class number, or −1, for each node."""
    array = np.asarray(labels)
    is_whole = array.shape == (n_nodes,) and array.dtype.kind in "iu"
    if not is_whole or array.min() < -1 or array.max() >= n_classes:
        raise ValueError(
            f"{name} must give each of the {n_nodes} nodes a whole number from -1 to "
            f"{n_classes - 1}."
        )
    return frozen(array, np.int64)


def checked_node_names(names: Iterable[str], n_nodes: int) -> tuple[str, ...]:
    """No names, or a string for each node."""
    checked = tuple(names)
    if len(checked) not in (0, n_nodes) or not all(isinstance(name, str) for name in checked):
        raise ValueError(f"node_names must be {n_nodes} strings, one for each node.")
    return checked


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
