"""Each node's class as a Markov chain over the windows."""

import numpy as np

from ...kernels.beliefs.paths import Chain, Posterior
from ...kernels.compiler import Bools, Floats, Ints


def fitted_transitions(flows: Floats, alive: Bools, crowds: Bools) -> tuple[Floats, float]:
    """A step of EM from the expected `flows` ((T−1)×C×C); and the chance of a switch.

    All nodes share one chance of leaving their class, for any other that is `alive` (T×C). The
    flows marked as `crowds`, such as that of a split, have rates of their own.
    """
    stays = np.eye(alive.shape[1], dtype=bool) & alive[1:, None]
    others, free = alive[1:, None] & ~stays, flows * (~crowds & stays.any(axis=2, keepdims=True))
    switch = min(float((free[others].sum() + 0.5) / (free.sum() + 1)), 0.5)
    usual = (1 - switch) * stays + switch * others / np.maximum(others.sum(2, keepdims=True), 1)
    transitions = np.where(crowds, flows + 1, usual * (free.sum(axis=2, keepdims=True) + 1))
    return transitions / transitions.sum(axis=2, keepdims=True), switch


def decoded(beliefs: Floats, present: Bools, alive: Bools) -> Ints:
    """T×N: each node's likeliest class.

    A node keeps its class while it is absent, unless the class ends. Before its first window it
    has the class that it starts with, if that has begun.
    """
    labels, first = beliefs.argmax(axis=2), present.argmax(axis=0)
    for t in range(1, len(labels)):
        keeps = ~present[t] & (t > first) & alive[t, labels[t - 1]]
        labels[t, keeps] = labels[t - 1, keeps]
    for t in reversed(range(len(labels) - 1)):
        keeps = (t < first) & alive[t, labels[t + 1]]
        labels[t, keeps] = labels[t + 1, keeps]
    return labels


def move_probabilities(chain: Chain, posterior: Posterior, labels: Ints) -> Floats:
    """For each change of label, by window and then node: two probabilities of that step.

    The first is that the node takes it at some time between its moves before and after; the second
    that it takes it into this very window.
    """
    node, when = np.nonzero((labels[1:] != labels[:-1]).T)
    source, target, is_same = labels[when, node], labels[when + 1, node], node[1:] == node[:-1]
    first, last = np.zeros_like(when), np.full_like(when, len(labels) - 1)
    first[1:][is_same], last[:-1][is_same] = when[:-1][is_same] + 1, when[1:][is_same]
    found, waiting = np.zeros((len(node), 2)), posterior.beliefs[node, first]
    for t, step in enumerate(chain.transitions):
        m = np.flatnonzero((first <= t) & (t < last))
        rows, ahead = np.arange(len(m)), posterior.ahead[node[m], t + 1]
        backward = np.maximum(ahead @ step.T, 1e-300)
        takes = step[source[m], target[m]] * ahead[rows, target[m]] / backward[rows, source[m]]
        taken = waiting[m, source[m]] * takes
        waiting[m] = (waiting[m] / backward) @ step * ahead
        waiting[m, target[m]] -= taken
        found[m, 0] += taken
        found[m, 1] += (when[m] == t) * posterior.beliefs[node[m], t, source[m]] * takes
    return found[np.lexsort((node, when))].clip(0, 1)
