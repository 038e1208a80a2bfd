"""Draw hyperedges in which no node has two roles, where independent roles seldom give one.

A table holds the weight of all the ways to fill each smaller shape from the first i nodes. A draw
walks it backwards, from one member to the one before. Under omni a mixed community's members act
as its major class or as another, and the table counts apart the ways with some other. What is left
to refuse is a hyperedge all of one lesser class, which is rare.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..counts import Shape
from ..kernels.compiler import Floats, Ints
from ..support.limits import require_memory
from .roles import Role

# The sizes of the roles' sets so far, and then 1 if some member is outside the major class.
_State = tuple[int, ...]


def table_size(shape: Shape) -> int:
    """The table's entries for each node."""
    return 2 * math.prod(d + 1 for d in shape)


def draw_disjoint(
    roles: list[Role], shape: Shape, k: int, n_edges: int, rng: np.random.Generator
) -> Ints:
    """Exact draws from community k, as rows with a block of columns for each role."""
    n_nodes, refuses_pure = len(roles[0].theta), roles[0].refuses_pure(k)
    require_memory(
        8.0 * min(table_size(shape) * (n_nodes + 1), 1e300),
        f"Drawing a hyperedge of shape {shape} with no node in two roles",
        "Leave out the largest hyperedges with fit's max_size.",
    )
    w = np.array([role.w[:, k] for role in roles])
    rest, major = w.copy(), 0
    if refuses_pure:
        pure = [role.log_sources(d, k)[:-1] for role, d in zip(roles, shape, strict=True) if d]
        major = int(np.sum(pure, axis=0).argmax())
        rest[:, major] = 0.0
    logs = _log(
        np.array([[r.theta @ (w - rest)[i], r.theta @ rest[i]] for i, r in enumerate(roles)])
    )
    table = _table(logs, shape)
    if table[(*shape, 1, -1)] == -np.inf:
        raise ValueError(
            f"Community {k} expects hyperedges of shape {shape}, but it has too few nodes to make "
            "one with no node in two roles. Set that count to 0."
        )

    found = np.empty((0, sum(shape)), dtype=np.int32)
    while len(found) < n_edges:
        members, outside = _walk(table, logs, shape, n_edges - len(found), rng)
        if refuses_pure:
            classes = np.full(members.shape, major)
            for j, r in enumerate(np.repeat(range(len(shape)), shape)):
                weights = roles[r].theta[members[outside[:, j], j]] * rest[r]
                classes[outside[:, j], j] = _pick(_log(weights.T), rng)
            members = members[np.ptp(classes, axis=1) > 0]
        found = np.vstack([found, members])
    return found


def _steps(state: _State) -> Iterator[tuple[int, int, _State]]:
    """The last member's role, 1 if it is outside the major class, and the state before it."""
    *sizes, has_outsider = state
    for r in np.flatnonzero(sizes).tolist():
        fewer = [d - (i == r) for i, d in enumerate(sizes)]
        yield r, 0, (*fewer, has_outsider)
        if has_outsider:
            yield from ((r, 1, (*fewer, before)) for before in (0, 1))


def _table(logs: Floats, shape: Shape) -> Floats:
    """By state and by the number of nodes, the log weight. `logs` are the nodes' (R×2×N)."""
    table = np.full((*(d + 1 for d in shape), 2, logs.shape[2] + 1), -np.inf)
    table[(0,) * (len(shape) + 1)] = 0.0
    for state in np.ndindex(table.shape[:-1]):
        if ways := [table[before][:-1] + logs[r, part] for r, part, before in _steps(state)]:
            table[state][1:] = np.logaddexp.accumulate(np.logaddexp.reduce(ways))
    return table


def _walk(
    table: Floats, logs: Floats, shape: Shape, n_edges: int, rng: np.random.Generator
) -> tuple[Ints, np.ndarray]:
    """The members of `n_edges` draws, and whether each is outside the major class."""
    members = np.empty((n_edges, sum(shape)), dtype=np.int32)
    outside, ends = np.zeros(members.shape, dtype=bool), np.cumsum((0, *shape))
    nodes, waiting = np.full(n_edges, logs.shape[2]), {(*shape, 1): [np.arange(n_edges)]}
    while any((state := max(waiting))[:-1]):
        rows, steps = np.concatenate(waiting.pop(state)), list(_steps(state))
        height = table[state][nodes[rows]] - rng.standard_exponential(len(rows))
        nodes[rows] = last = np.searchsorted(table[state], height) - 1
        chosen = _pick(
            [table[before][last] + logs[r, part, last] for r, part, before in steps], rng
        )
        for i in np.unique(chosen):
            (r, part, before), these = steps[i], rows[chosen == i]
            members[these, ends[r] + before[r]] = nodes[these]
            outside[these, ends[r] + before[r]] = part
            waiting.setdefault(before, []).append(these)
    return members, outside


def _pick(log_weights: Floats | list[Floats], rng: np.random.Generator) -> Ints:
    """For each column, a row in proportion to its weight."""
    return np.argmax(log_weights + rng.gumbel(size=np.shape(log_weights)), axis=0)


def _log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
