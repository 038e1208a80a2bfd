"""Draw a given number of independent hyperedges of each shape from each community."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..counts import CountTensors, Shape, blocks, has_node_twice
from ..kernels.compiler import Ints
from ..model import Model
from .disjoint import draw_disjoint, table_size
from .roles import Role, roles_of, sources
from .routes import Community

_OVERHEAD = 1000  # of a few calls of NumPy, in nodes drawn or summed
_MOST_ROUNDS = 1000


class _Lot(NamedTuple):
    """Rows of one shape's members, which one community is to fill."""

    shape: Shape
    k: int
    rows: Ints
    spent: int = 0  # nodes drawn or summed for it so far


def draw(model: Model, n_draws: Ints, method: str, rng: np.random.Generator) -> CountTensors:
    """`n_draws[s, k]` hyperedges of each shape from each community.

    If roles are disjoint, those with a node in two are drawn again. Once that has cost a lot as
    much as a table of all the allowed hyperedges would, its rest are drawn from such a table.
    """
    roles, ends, n_nodes = roles_of(model), np.cumsum(n_draws, axis=1), len(model.nodes)
    totals = zip(model.shapes, ends[:, -1], strict=True)
    members = {shape: np.empty((n, sum(shape)), np.int32) for shape, n in totals}
    lots = [
        _Lot(model.shapes[s], k, np.arange(ends[s, k] - n_draws[s, k], ends[s, k]))
        for s, k in np.argwhere(n_draws).tolist()
    ]
    for n_rounds in range(1, _MOST_ROUNDS + 1):
        _fill(members, lots, roles, method, rng)
        drawn, lots = lots if model.disjoint_roles else [], []
        for shape, k, rows, spent in drawn:
            spent += len(rows) * sum(shape) + n_nodes + _OVERHEAD
            rows = rows[has_node_twice(members[shape][rows])]
            if not len(rows):
                continue
            if spent < table_size(shape) * (n_nodes + _OVERHEAD) and n_rounds < _MOST_ROUNDS:
                lots.append(_Lot(shape, k, rows, spent))
            else:
                members[shape][rows] = draw_disjoint(roles, shape, k, len(rows), rng)
        if not lots:
            break
    tensors = {shape: (rows, np.ones(len(rows))) for shape, rows in members.items()}
    return CountTensors(model.nodes, tensors, roles=model.roles)


def _fill(
    members: dict[Shape, Ints],
    lots: list[_Lot],
    roles: list[Role],
    method: str,
    rng: np.random.Generator,
) -> None:
    """Draw each role's sets on their own, with one community's tables at a time."""
    wanted: dict[tuple[int, int, int], list[tuple[Shape, Ints]]] = defaultdict(list)
    if method == "sequential":  # which draws omni as if it were semi
        roles = [role._replace(omni=False) for role in roles]
    for shape, k, rows, _ in lots:
        for r, source, these in sources(roles, shape, k, rows, rng):
            wanted[r, source, shape[r]].append((shape, these))
    for (r, k), keys in itertools.groupby(sorted(wanted), key=lambda key: key[:2]):
        community = Community(roles[r], k)
        draw_sets = community.draw if method == "exact" else community.draw_sequentially
        for *_, size in keys:
            ends = np.cumsum([len(rows) for _, rows in wanted[r, k, size]])
            sets = np.empty((ends[-1], size), np.int32)
            draw_sets(rng, roles[r].sizes.index(size), sets)
            for (shape, rows), end in zip(wanted[r, k, size], ends, strict=True):
                blocks(members[shape], shape)[r][rows] = sets[end - len(rows) : end]
