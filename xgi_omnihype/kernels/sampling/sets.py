"""Two counts for each node set: the hyperedges that are it, and distinct ones with a node more.

A set's hash is the exclusive or of its nodes' random 63-bit keys, so one operation adds or drops a
node. The table holds hashes alone: two given sets are mistaken for each other one time in 2^63.
"""

import numpy as np

from ..compiler import Ints, int64, piece, plain_kernel
from ..tables import Table, find, forget

_BITS = 32  # of a value that hold the first count; the second lies above them


def new_table(n_sets: int) -> Table:
    """An empty table, which `n_sets` leave at least a third empty. For no sets it has no slots."""
    n_slots = 2 << (n_sets * 3 // 4 + 1).bit_length() if n_sets else 0
    return Table(*np.zeros((2, n_slots), dtype=np.int64))


@piece
def holds_set(table: Table, key: int) -> bool:
    """Whether a table of copies alone has the set of hash `key`. It may have no slots."""
    return len(table.keys) > 0 and table.keys[find(table, key)] != 0


@piece
def has_superset(table: Table, key: int) -> bool:
    """Whether some hyperedge is the set of hash `key` and one node more."""
    return table.values[find(table, key)] >> _BITS > 0


@piece
def add(table: Table, key: int, copies: int, supersets: int) -> tuple[int, int]:
    """Add to the two counts of a set, and return them. A set whose counts are 0 is forgotten."""
    slot = find(table, key)
    value = table.values[slot] + copies + (supersets << _BITS)
    if value == 0:
        forget(table, slot)
    else:
        table.keys[slot], table.values[slot] = key, value
    return value & ((1 << _BITS) - 1), value >> _BITS


@plain_kernel
def add_copies(table: Table, keys: Ints) -> None:
    """Count one copy of each of the hashes `keys`."""
    for key in keys:
        add(table, key, int64(1), int64(0))
