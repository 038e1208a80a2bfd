"""An open-addressing hash table, for keys that are sums of random numbers."""

from typing import NamedTuple

from .compiler import Ints, piece

KEY_MASK = 2**62 - 1


class Table(NamedTuple):
    """A hash table from keys to whole numbers. Its length is a power of two; key 0 is free."""

    keys: Ints
    values: Ints


@piece
def find(table: Table, key: int) -> int:
    """The slot that holds `key`, or else the free one where it belongs."""
    mask = len(table.keys) - 1
    slot = key & mask
    while table.keys[slot] != key and table.keys[slot] != 0:
        slot = (slot + 1) & mask
    return slot


@piece
def forget(table: Table, hole: int) -> None:
    """Free a slot, and close the gap that this leaves in later keys' probes."""
    mask = len(table.keys) - 1
    slot = (hole + 1) & mask
    while table.keys[slot] != 0:
        if (slot - table.keys[slot]) & mask >= (slot - hole) & mask:
            table.keys[hole], table.values[hole], hole = table.keys[slot], table.values[slot], slot
        slot = (slot + 1) & mask
    table.keys[hole] = table.values[hole] = 0
