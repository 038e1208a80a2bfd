"""A hypergraph shuffled with its degrees and sizes kept, and no set twice."""

from ..compiler import Ints, plain_kernel
from ..tables import KEY_MASK, Table, find, forget
from .incidences import Multisets


@plain_kernel
def swap_members(
    sets: Multisets, rows: Ints, partners: Ints, node_keys: Ints, keys: Ints, table: Table
) -> None:
    """Swap each incidence's node with its partner's, unless that would repeat a node or a set.

    `rows` gives each incidence's hyperedge. `table` counts `keys`, the sums of the members' keys.
    """
    members = sets.groups
    for p in range(len(partners)):
        q = partners[p]
        e, f, i, j = rows[p], rows[q], members[p], members[q]
        clash = False
        for at in range(sets.first[e], sets.first[e] + sets.width[e]):
            clash |= members[at] == j
        for at in range(sets.first[f], sets.first[f] + sets.width[f]):
            clash |= members[at] == i
        new_e = (keys[e] + node_keys[j] - node_keys[i]) & KEY_MASK
        new_f = (keys[f] + node_keys[i] - node_keys[j]) & KEY_MASK
        if clash or table.keys[find(table, new_e)] or table.keys[find(table, new_f)]:
            continue
        members[p], members[q] = j, i
        for row, key in ((e, new_e), (f, new_f)):
            forget(table, find(table, keys[row]))
            table.keys[find(table, key)] = keys[row] = key
