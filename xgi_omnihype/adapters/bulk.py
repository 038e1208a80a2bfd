"""What every adapter shares: telling objects apart, and building many small ones quickly."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..counts import CountTensors
from ..support.limits import require_memory

# What an edge, and each of its members, takes in an XGI or HyperNetX object.
_BYTES_PER_EDGE = 700
_BYTES_PER_MEMBER = 150
OBJECT_BYTES = (_BYTES_PER_EDGE, _BYTES_PER_MEMBER)


def is_instance(H: object, module: str, name: str) -> bool:
    """Whether `H` is a `module.name`. Nothing is imported: whoever holds one already has."""
    return isinstance(H, getattr(sys.modules.get(module), name, ()))


def object_array(values: Sequence[Any]) -> np.ndarray:
    """A flat array of the very objects in `values`, tuples included."""
    return np.fromiter(values, dtype=object, count=len(values))


def output_edges(counts: CountTensors, multiedges: bool) -> list[tuple[np.ndarray, list]]:
    """For each shape, the members and weights of the edges to create. Whole weights are ints."""
    tensors = [counts[shape] for shape in counts.shapes]
    whole = all((values == np.floor(values)).all() for _, values in tensors)
    if multiedges and not whole:
        raise ValueError("multiedges=True needs whole counts. Use multiedges=False.")
    require_memory(
        sum(
            (float(values.sum()) if multiedges else len(values))
            * (_BYTES_PER_EDGE + _BYTES_PER_MEMBER * members.shape[1])
            for members, values in tensors
        ),
        "A hypergraph object of this size",
        "Use multiedges=False." if multiedges else 'Keep it as counts (output="counts").',
    )
    if multiedges:
        repeated = (np.repeat(rows, values.astype(np.intp), axis=0) for rows, values in tensors)
        return [(rows, [1] * len(rows)) for rows in repeated]
    kind = np.int64 if whole and counts.total < 2**53 else np.float64
    return [(rows, values.astype(kind).tolist()) for rows, values in tensors]
