"""The types with which a fit calls its kernels, so that they can be compiled ahead of the calls.

A kernel that is called with other types is compiled then, as usual.
"""

from typing import Any

from numba import float64, int8, int32, int64, types

from .building import Job
from .em.clusters import k_means
from .partitions.configuration import swap_members
from .partitions.description import Code, code_kinds, count_kinds, merge_gains
from .partitions.incidences import Multisets, Places, contract, raise_modularity, transpose
from .partitions.node_moves import Scratch, State, move_nodes
from .tables import Table


def _named(kind: type, *fields: Any) -> Any:
    return types.BaseTuple.from_types(fields, kind)


_F, _I, _L = float64[::1], int32[::1], int64[::1]
_FF, _LL, _BYTES = float64[:, ::1], int64[:, ::1], int8[::1]
_SETS = _named(Multisets, _L, _I, _I, _I)
_PLACES = _named(Places, _L, _I, _I)
_TABLE = _named(Table, _L, _L)
_CODE = _named(Code, float64, float64, float64, _F, _F, _L, _F)
_STATE = _named(State, _I, _L, _L, _SETS, _L, _TABLE)
_SCRATCH = _named(Scratch, _TABLE, _LL, _L, _F, _F, _FF, _F, _L, _BYTES)

#: Those of the search for classes and of the starts, slowest first.
SEARCH: list[Job] = [
    (move_nodes, (_SETS, _PLACES, _STATE, _CODE, _L, int64, float64, int64, _SCRATCH)),
    (merge_gains, (_SETS, _PLACES, _L, _L, _F, _CODE, _LL, _TABLE, _LL, _F)),
    (raise_modularity, (_SETS, _PLACES, _F, _F, float64, _I, _I, _I, _F, _F, _I, _BYTES)),
    (code_kinds, (_SETS, _L, _F, _CODE, _F, _F)),
    (k_means, (_FF, _F, _FF, int64, _FF, _F, _F, _L)),
    (swap_members, (_SETS, _I, _L, _L, _L, _TABLE)),
    (count_kinds, (_SETS, _L, _L, _TABLE, _L, _L)),
    (transpose, (_SETS, _PLACES)),
    (contract, (_SETS, _I, _L, _SETS)),
]
