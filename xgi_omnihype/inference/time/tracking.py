"""The posterior of the ordinary fit, with a chain over the windows as each node's prior."""

import itertools
from typing import NamedTuple

import numpy as np

from ...counts.slices import Slices
from ...kernels.beliefs.paths import Cells, Chain, Posterior, update_paths
from ...kernels.beliefs.sweep import Nodes
from ...kernels.compiler import Bools, Floats, Ints
from ..beliefs.messages import Messages, Mixing, widened
from ..beliefs.network import Network, network_of
from ..beliefs.propagation import Propagation, softmax, whole
from .chain import decoded, fitted_transitions, move_probabilities

MOST_MIXED = 48  # communities of a run, which bounds the work where classes are many
_MOST_SWEEPS = 40
_STILL = 2e-4  # the mean change of a belief at which they have settled
_STRAYING = 0.01  # at the start
_DOUBT = 0.1  # the chance, at the start, that a label is wrong or that a node ever switches


class Paths(NamedTuple):
    """Each node's way through the windows."""

    labels: Ints  # T×N
    beliefs: Floats  # T×N×C
    moves: Floats  # see `move_probabilities`
    switch: float  # the chance of a switch between two windows


def tracked(
    slices: Slices, start: Ints, numbers: Ints, cuts: Ints, given: Floats, power: Floats
) -> Paths:
    """Belief propagation from the labels `start`, in which c stands for `numbers[t, c]`, or −1.

    Each run between `cuts` has one mixing of the classes. `given` is any further log-evidence on
    the nodes' first classes (N×C), and `power` (N) tempers that of the events. A sweep over the
    hyperedges gives each cell's evidence, and a forward-backward pass each node's beliefs.
    """
    (n_windows, n_classes), seen = numbers.shape, np.flatnonzero(start >= 0)
    alive = (numbers[..., None] == np.arange(n_classes)).any(axis=1)
    stands = whole(numbers.ravel(), n_classes).reshape(n_windows, n_classes, -1) * alive[:, None]
    stands /= stands.sum(axis=2, keepdims=True)
    flows, crowds = _first_flows(stands, np.bincount(start[seen], minlength=n_classes))
    beliefs = np.ascontiguousarray(stands[:, start].swapaxes(0, 1)) + _DOUBT / n_classes * alive
    beliefs /= beliefs.sum(axis=2, keepdims=True)

    starts, runs, volumes = np.array([0, *cuts, n_windows]), [], []
    for first, stop in itertools.pairwise(starts):
        network, at = network_of(slices.apart(first, stop)), slices.cells(first, stop)[::-1]
        mixing = first_mixing(network, beliefs[at], min(2 * n_classes + 1, MOST_MIXED))
        runs.append((Messages(network, mixing), at))
        volumes.append(network.degrees.T @ beliefs[at] + network.degrees.mean() / n_classes)
    index, degrees = np.full(beliefs.shape[:2], -1), np.vstack([r.network.degrees for r, _ in runs])
    index[slices.node, slices.window], odds = np.arange(len(degrees)), softmax(given) + 1e-200
    n_cells, strays = np.diff(slices.first), _STRAYING * np.diff(slices.first)
    posterior = Posterior(beliefs, beliefs.copy(), flows, strays, np.array(volumes))
    for turn in range(_MOST_SWEEPS):
        for (run, at), volume in zip(runs, posterior.volumes, strict=True):
            send(run, beliefs[at], volume, power[at[0]] * (turn > 0), step=0.5 if turn else 1.0)
            run.mixing.w[:, :, -1] = volume / volume.sum(axis=1, keepdims=True)  # the background
        transitions, switch = fitted_transitions(flows, alive, crowds)
        by_run = np.add.reduceat([strays, n_cells], starts[:-1], axis=1) + np.c_[[1, 1 / _STRAYING]]
        initial = odds * alive[0] * (beliefs[seen, 0].sum(axis=0) + 1 / n_classes)
        chain = Chain(initial, transitions, np.repeat(np.divide(*by_run), np.diff(starts)))
        cells = Cells(index, np.vstack([run.totals for run, _ in runs]), degrees, starts, power)
        if update_paths(chain, cells, seen, posterior) < _STILL * len(seen) * n_windows:
            break
    labels = decoded(beliefs := beliefs.swapaxes(0, 1), slices.present, alive)
    labels[:, start < 0] = -1
    return Paths(labels, beliefs, move_probabilities(chain, posterior, labels), switch)


def _first_flows(stands: Floats, sizes: Ints) -> tuple[Floats, Bools]:
    """The flows if class c of the start is `stands[t, c]` in window t; and which are crowds."""
    is_same, identity = (stands[1:] == stands[:-1]).all(axis=2), np.eye(len(sizes))
    flows = (stands[:-1] * (sizes * ~is_same)[..., None]).swapaxes(1, 2) @ stands[1:]
    crowds = flows * (1 - identity) > 0
    flows += identity * ((sizes * is_same)[:, None] @ stands[1:])
    return flows + _DOUBT / len(stands) * flows.mean(axis=2, keepdims=True), crowds


def first_mixing(network: Network, beliefs: Floats, n_mixed: int) -> Mixing:
    """That of belief propagation, with the busiest `n_mixed` communities, the background last."""
    (w, shares, shapes, _), n_classes = Propagation(network, beliefs).mixing, beliefs.shape[1]
    order = np.append(shares[:, n_classes:-1].sum(axis=0).argsort(kind="stable"), w.shape[2] - 1)
    kept = np.resize(order[::-1], n_mixed)[::-1]
    shares = np.hstack([shares[:, :n_classes], shares[:, n_classes + kept]])
    return Mixing(w[:, :, kept], shares / shares.sum(axis=1, keepdims=True), shapes)


def send(
    messages: Messages, beliefs: Floats, volumes: Floats, power: Floats | float, step: float
) -> None:
    """A sweep and a step of EM, from `beliefs` that hold the messages to the `power`."""
    logs, unused = widened(np.log(beliefs + 1e-300), -np.inf), np.empty((0, 0))
    given = logs, np.ones(len(logs)) * power, np.empty(0, dtype=np.int64), unused
    messages.send(Nodes(messages.totals, *given), volumes, step)
