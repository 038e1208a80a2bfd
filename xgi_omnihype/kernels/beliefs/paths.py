"""The pass over the nodes when each has a class in every window: forward and backward.

In any window a node may stray: it acts as a class drawn at random, and keeps its own. So one lunch
with another class is not two moves.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, kernel, piece

_LEAST = -200.0  # nats against the best class, past which a likelihood would underflow


class Chain(NamedTuple):
    """The prior on the nodes' paths through T windows."""

    initial: Floats  # N×C, each row up to a factor
    transitions: Floats  # (T−1)×C×C: from a class in window t to a class in window t + 1
    straying: Floats  # T: the chance of it in each window


class Cells(NamedTuple):
    """The evidence on each node in each window that it is in."""

    row: Ints  # N×T: the row of the next two; −1 where the node is absent
    totals: Floats  # the sum of the cell's messages, for each class
    degrees: Floats  # for each role
    starts: Ints  # the first window of each run, and T
    power: Floats  # N: of each node's evidence


class Posterior(NamedTuple):
    """The nodes' paths."""

    beliefs: Floats  # N×T×C
    ahead: Floats  # N×T×C: the likelihood of this window and the later ones, up to a factor
    flows: Floats  # (T−1)×C×C: the expected number of nodes that take each transition
    strays: Floats  # T: the expected number of nodes that stray
    volumes: Floats  # runs×R×C: the incidences of each class


@kernel
def update_paths(chain: Chain, cells: Cells, nodes: Ints, posterior: Posterior) -> float:
    """Renew the `posterior` of these `nodes`, and return the sum of their beliefs' changes.

    As in `update_beliefs`, nodes take turns, and each pays for what it adds to a class's volume.
    """
    n_windows, n_classes = posterior.beliefs.shape[1:]
    forward, backward, change = np.empty((n_windows, n_classes)), np.empty(n_classes), 0.0
    costs = np.empty(posterior.volumes.shape[1:])
    astray = np.empty((n_windows, n_classes))  # the chance of straying, given the node's class
    posterior.flows[:] = 0.0
    posterior.strays[:] = 0.0
    for i in nodes:
        beliefs, ahead = posterior.beliefs[i], posterior.ahead[i]
        _add_volumes(cells, i, beliefs, posterior.volumes, -1.0)
        for run in range(len(posterior.volumes)):
            _likelihoods(cells, i, run, posterior.volumes[run], costs, ahead)
        for t in range(n_windows):
            straying, as_any = chain.straying[t] * (cells.row[i, t] >= 0), 0.0
            for c in range(n_classes):
                as_any += straying * ahead[t, c] / n_classes
            for c in range(n_classes):
                ahead[t, c] = (1.0 - straying) * ahead[t, c] + as_any
                astray[t, c] = as_any / ahead[t, c]
                forward[t, c] = 0.0 if t else chain.initial[i, c]
            for a in range(n_classes if t else 0):
                before = forward[t - 1, a]
                for c in range(n_classes):
                    forward[t, c] += before * chain.transitions[t - 1, a, c]
            whole = 0.0
            for c in range(n_classes):
                whole += forward[t, c] * ahead[t, c]
            for c in range(n_classes):
                ahead[t, c] /= whole
                forward[t, c] *= ahead[t, c]
        for t in range(n_windows - 1, -1, -1):
            for a in range(n_classes):
                later, before = 1.0 if t == n_windows - 1 else 0.0, forward[t, a]
                for c in range(n_classes if t < n_windows - 1 else 0):
                    step = chain.transitions[t, a, c] * ahead[t + 1, c]
                    posterior.flows[t, a, c] += before * step
                    later += step
                backward[a] = later
            for c in range(n_classes):
                change += abs(forward[t, c] * backward[c] - beliefs[t, c])
                beliefs[t, c] = forward[t, c] * backward[c]
                ahead[t, c] *= backward[c]
                posterior.strays[t] += beliefs[t, c] * astray[t, c]
        _add_volumes(cells, i, beliefs, posterior.volumes, 1.0)
    return change


@piece
def _add_volumes(cells: Cells, i: int, beliefs: Floats, volumes: Floats, sign: float) -> None:
    for run in range(len(volumes)):
        for t in range(cells.starts[run], cells.starts[run + 1]):
            for role in range(volumes.shape[1] if cells.row[i, t] >= 0 else 0):
                degree = sign * cells.degrees[cells.row[i, t], role]
                for c in range(volumes.shape[2]):
                    volumes[run, role, c] += degree * beliefs[t, c]


@piece
def _likelihoods(
    cells: Cells, i: int, run: int, volumes: Floats, costs: Floats, found: Floats
) -> None:
    """Of each class in the run's windows, which share the node's cost by their degrees.

    A class of volume V costs V log V. So a node that stays has the evidence of the ordinary fit.
    """
    n_roles, n_classes = volumes.shape
    for role in range(n_roles):
        degree = 0.0
        for t in range(cells.starts[run], cells.starts[run + 1]):
            degree += cells.degrees[cells.row[i, t], role] if cells.row[i, t] >= 0 else 0.0
        for c in range(n_classes):
            others, costs[role, c] = volumes[role, c], 0.0
            if degree > 0.0:
                costs[role, c] = math.log(others + degree)
                costs[role, c] += others / degree * math.log1p(degree / others)
    for t in range(cells.starts[run], cells.starts[run + 1]):
        cell, top = cells.row[i, t], -math.inf
        for c in range(n_classes):
            found[t, c] = cells.totals[cell, c] if cell >= 0 else 1.0
        if cell < 0:
            continue
        for c in range(n_classes):
            for role in range(n_roles):
                found[t, c] -= cells.degrees[cell, role] * costs[role, c]
            top = max(top, found[t, c])
        for c in range(n_classes):
            found[t, c] = math.exp(max(cells.power[i] * (found[t, c] - top), _LEAST))
