"""Rows of node positions: checked, sorted, merged, hashed and summed."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .shapes import Shape, blocks, named


def checked_tensor(
    shape: Shape, n_nodes: int, members: ArrayLike, counts: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Checked, sorted and merged read-only copies of one shape's members and counts."""
    rows = _sorted_rows(shape, n_nodes, members)
    values = np.array(counts, dtype=np.float64)
    if values.shape != (len(rows),):
        raise ValueError(
            f"{named(shape).capitalize()} has {len(rows)} rows of members but counts of shape "
            f"{values.shape}."
        )
    bad = ~((values >= 0) & (values < np.inf))
    if bad.any():
        raise ValueError(
            f"Counts must be finite and not negative, but the hyperedge at positions "
            f"{rows[bad][0].tolist()} has {values[bad][0]}."
        )
    if not values.all():
        rows, values = rows[values > 0], values[values > 0]
    rows, values = _merged(rows, values, n_nodes)
    rows.flags.writeable = values.flags.writeable = False
    return rows, values


def checked_masks(shape: Shape, n_nodes: int, masked: Any, observed: np.ndarray) -> np.ndarray:
    """Checked, sorted and distinct rows, none of which is `observed`."""
    rows, _ = checked_tensor(shape, n_nodes, masked, np.ones(len(masked)))
    if len(rows):
        both = np.concatenate([observed, rows])
        if len(_merged(both, np.ones(len(both)), n_nodes)[1]) < len(both):
            raise ValueError(f"A node set of {named(shape)} is both masked and observed.")
    return rows


def summed_by_node(tensors: Iterable[tuple[np.ndarray, np.ndarray]], n_nodes: int) -> np.ndarray:
    """Each node's sum of its hyperedges' values, from each size's (members, values)."""
    sums = np.zeros(n_nodes)
    for members, values in tensors:
        sums += np.bincount(members.ravel(), np.repeat(values, members.shape[1]), n_nodes)
    return sums


def row_keys(members: np.ndarray) -> np.ndarray:
    """A hash of each row of node positions: the sum of theirs by SplitMix64, modulo 2⁶⁴."""
    keys = (members.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    return keys.sum(axis=1)


def has_node_twice(members: np.ndarray) -> np.ndarray:
    """Whether each row has a node in two roles."""
    rows = np.sort(members, axis=1)
    return (rows[:, 1:] == rows[:, :-1]).any(axis=1)


def _sorted_rows(shape: Shape, n_nodes: int, members: ArrayLike) -> np.ndarray:
    given, size = np.asarray(members), sum(shape)
    if given.size == 0:
        return np.empty((0, size), dtype=np.int32)
    if given.ndim != 2 or given.shape[1] != size or given.dtype.kind not in "iu":
        raise ValueError(
            f"The members of {named(shape)} must be an n×{size} array of whole numbers, "
            f"not {given.dtype} of shape {given.shape}."
        )
    if given.min() < 0 or given.max() >= n_nodes:
        raise ValueError(
            f"Members are positions from 0 to {n_nodes - 1}, "
            f"but those of {named(shape)} run from {given.min()} to {given.max()}."
        )
    rows = np.array(given, dtype=np.int32, order="C")
    if _falls(rows, shape).any():
        for block in blocks(rows, shape):
            block.sort(axis=1)
        if (twice := _falls(rows, shape)).any():
            row = rows[twice.any(axis=1)][0].tolist()
            where = " in one role" if len(shape) > 1 else ""
            raise ValueError(f"The hyperedge at positions {row} holds a node twice{where}.")
    return rows


def _falls(rows: np.ndarray, shape: Shape) -> np.ndarray:
    """Where a member is not below the next of its role. NumPy is slow along short rows."""
    found, flat = np.empty(rows.shape, dtype=bool), rows.ravel()
    np.greater_equal(flat[:-1], flat[1:], out=found.ravel()[:-1])
    for block in blocks(found, shape):
        block[:, -1:] = False
    return found


def _merged(rows: np.ndarray, values: np.ndarray, n_nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows in lexicographic order, with the values of repeats added up.

    As many columns as fit are packed into one integer key, behind the rank that the earlier
    columns gave. Most rows differ early, so one or two sorts of integers usually settle it.
    """
    bits, row_bits = max(n_nodes - 1, 1).bit_length(), len(rows).bit_length()
    keys = np.zeros(len(rows), dtype=np.int64)
    column = 0
    while True:
        stop = min(column + (63 - row_bits) // bits, rows.shape[1])
        for members in rows[:, column:stop].T:
            keys <<= bits
            keys |= members
        if (keys[1:] < keys[:-1]).any():
            if column:
                # Only ties are still out of order, and a merge sort is quick on such runs.
                order = np.argsort(keys, kind="stable")
                keys = keys[order]
            else:
                # Sorting keys that carry their row's number is several times faster than argsort.
                keys <<= row_bits
                keys |= np.arange(len(rows))
                keys.sort()
                order = keys & ((1 << row_bits) - 1)
                keys >>= row_bits
            rows, values = rows.take(order, axis=0), values[order]
        is_new = np.concatenate([[True], keys[1:] != keys[:-1]])
        if is_new.all():
            return rows, values
        if stop == rows.shape[1]:
            starts = np.flatnonzero(is_new)
            with np.errstate(over="ignore"):
                return rows.take(starts, axis=0), np.add.reduceat(values, starts)
        keys, column = np.cumsum(is_new, dtype=np.int64), stop
