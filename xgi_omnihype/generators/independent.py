"""Draw a given number of independent hyperedges of each shape from each community."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..counts import Shape, blocks, has_node_twice
from ..kernels.compiler import Ints
from ..model import Model
from .disjoint import draw_disjoint, table_size
from .roles import Role, Rows, listed_rows, roles_of, sources
from .routes import Community

_OVERHEAD = 1000  # of a few calls of NumPy, in nodes drawn or summed
_MOST_ROUNDS = 1000


class _Batch(NamedTuple):
    """Rows of one shape's members, which one community is to fill."""

    shape: Shape
    k: int
    rows: Rows
    spent: int = 0  # nodes drawn or summed for it so far


def draw(model: Model, n_draws: Ints, method: str, rng: np.random.Generator) -> dict[Shape, Ints]:
    """The members of `n_draws[s, k]` hyperedges of each shape from each community.

    If roles are disjoint, those with a node in two are drawn again. Once that has cost a batch as
    much as a table of all the allowed hyperedges would, its rest are drawn from such a table.
    """
    roles, n_nodes, members, batches = roles_of(model), len(model.nodes), {}, []
    for shape, numbers in zip(model.shapes, n_draws.tolist(), strict=True):
        members[shape] = np.empty((sum(numbers), sum(shape)), np.int32)
        bounds = itertools.pairwise(itertools.accumulate(numbers, initial=0))
        batches += [_Batch(shape, k, range(a, b)) for k, (a, b) in enumerate(bounds) if a < b]
    for n_rounds in range(1, _MOST_ROUNDS + 1):
        _fill(members, batches, roles, method, rng)
        drawn, batches = batches if model.disjoint_roles else [], []
        for shape, k, rows, spent in drawn:
            spent += len(rows) * sum(shape) + n_nodes + _OVERHEAD
            rows = listed_rows(rows)
            rows = rows[has_node_twice(members[shape][rows])]
            if not len(rows):
                continue
            if spent < table_size(shape) * (n_nodes + _OVERHEAD) and n_rounds < _MOST_ROUNDS:
                batches.append(_Batch(shape, k, rows, spent))
            else:
                members[shape][rows] = draw_disjoint(roles, shape, k, len(rows), rng)
        if not batches:
            break
    return members


def _fill(
    members: dict[Shape, Ints],
    batches: list[_Batch],
    roles: list[Role],
    method: str,
    rng: np.random.Generator,
) -> None:
    """Draw each role's sets on their own, with one community's tables at a time."""
    wanted: dict[tuple[int, int, int], list[tuple[Ints, Rows]]] = defaultdict(list)
    columns = {shape: blocks(rows, shape) for shape, rows in members.items()}
    if method == "sequential":  # which draws omni as if it were semi
        roles = [role._replace(omni=False) for role in roles]
    for shape, k, rows, _ in batches:
        for r, source, these in sources(roles, shape, k, rows, rng):
            wanted[r, source, shape[r]].append((columns[shape][r], these))
    for (r, k), keys in itertools.groupby(sorted(wanted), key=lambda key: key[:2]):
        community = Community(roles[r], k)
        draw_sets = community.draw if method == "exact" else community.draw_sequentially
        for _, _, size in keys:
            s, places = roles[r].sizes.index(size), wanted[r, k, size]
            block, rows = places[0]
            if len(roles) == 1 and isinstance(rows, range):  # whole rows, filled where they lie
                draw_sets(rng, s, block[rows.start : rows.stop])
                continue
            sets = np.empty((sum(len(rows) for _, rows in places), size), np.int32)
            draw_sets(rng, s, sets)
            for block, rows in places:
                block[listed_rows(rows)], sets = sets[: len(rows)], sets[len(rows) :]
