"""Classes that are only the overlap of others, which mixed memberships describe better."""

import numpy as np
from scipy.special import kl_div

from ...kernels.compiler import Floats, Ints
from .score import Description

_STEPS = 200  # of EM for the weights of a mixture


def without_overlaps(description: Description) -> Ints | None:
    """Labels without the classes whose row of the mixing matrix is a mixture of other rows, if any.

    By chance a row of its own gains ½ nat for each entry, and for each node that the search put
    there. A class is an overlap if it gains no more over a mixture, while the mixture does gain
    more over the nearest single row. It joins the class that is the most of the mixture.
    """
    data, state, n_classes = description.data, description.state, description.n_classes
    mixing = description.mixing + description.code.shares[: -data.n_roles]
    # A mixture of its fellows' rows holds the node itself, which matters in a class of few nodes.
    same_node = np.bincount(data.groups(state.labels), data.degrees.ravel() ** 2.0)
    by_fellows = (mixing * mixing.T / mixing.sum(axis=1)).sum(axis=1)
    mixing += np.diag(same_node / np.maximum(state.volumes, 1.0) ** 2 * by_fellows)
    mixing = mixing.reshape(n_classes, -1)
    rows, others = mixing / mixing.sum(axis=1, keepdims=True), 1 - np.eye(n_classes)
    by_chance = (state.n_members + n_classes) / 2 / mixing.sum(axis=1)
    logs = rows @ np.log(rows).T
    nearest = logs.diagonal() - np.where(others, logs, -np.inf).max(axis=1)
    allowed = np.minimum(by_chance, nearest - by_chance)
    # No mixture has more of an entry than the row with the most of it.
    second, first = np.sort(rows, axis=0)[-2:]
    found = np.flatnonzero((kl_div(first, second) * (rows == first)).sum(axis=1) < allowed)
    weights = _mixtures(rows[found], rows, others[found])
    found = found[kl_div(rows[found], weights @ rows).sum(axis=1) < allowed[found]]
    if len(found) in (0, n_classes):
        return None
    others[:, found], target = 0.0, np.arange(n_classes)
    target[found] = _mixtures(rows[found], rows, others[found]).argmax(axis=1)
    return target[state.labels]


def _mixtures(targets: Floats, rows: Floats, weights: Floats) -> Floats:
    """The weights of the mixture of `rows` that is nearest to each target. Zeros stay."""
    for _ in range(_STEPS if len(targets) else 0):
        weights = weights * ((targets / (weights @ rows)) @ rows.T)
    return weights
