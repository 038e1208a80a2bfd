"""Candidates that cut every class in two: into halves that keep apart, that mix, or by degree."""

import numpy as np
import scipy.sparse

from ...kernels.compiler import Floats, Ints
from ...support.parallel import check_stop
from .incidences import Incidences

_STEPS = 24  # of Lanczos's iteration


def by_degree(data: Incidences, labels: Ints) -> Ints:
    """Each class's core, the busiest nodes that hold half of its incidences, and its periphery."""
    degrees = data.degrees.sum(axis=1)
    order, volumes = np.lexsort((degrees, labels)), np.bincount(labels, degrees)
    halfway = np.cumsum(volumes) - volumes / 2
    in_core = np.empty(len(labels), dtype=bool)
    in_core[order] = np.cumsum(degrees[order]) > halfway[labels[order]]
    return 2 * labels + in_core


def by_eigenvectors(
    data: Incidences, labels: Ints, power: float, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Each class in halves that avoid themselves, and in halves that avoid each other.

    They are the signs of the lowest and highest eigenvectors of D^−½ A D^−½ within the class. A is
    the projection less its expectation, with pairs weighted by (size − 1)^−power. D holds each
    degree plus the mean, so that dangling nodes own no eigenvector. One Lanczos iteration runs for
    all classes at once. A node has an entry for each role, and those of its first and last cut a
    class in up to four: that sees who sends to whom.
    """
    of_node, groups, labels = labels, data.groups(labels), np.repeat(labels, data.n_roles)
    n_classes, pieces, weights = labels.max() + 1, *_pieces(data, labels, power)
    by_node = pieces.T
    loops = by_node @ weights
    degrees = by_node @ (weights * np.diff(pieces.indptr)) - loops

    def sums(values: Floats) -> Floats:
        return np.asarray(np.bincount(labels, values, n_classes), dtype=float)

    scale = (degrees + (sums(degrees) / np.bincount(labels))[labels] + 1e-30) ** -0.5
    shares = degrees / (np.bincount(groups, degrees) + 1e-300)[groups]

    def apply(x: Floats) -> Floats:
        x = scale * x
        x -= np.bincount(groups, shares * x)[groups]
        image = by_node @ (weights * (pieces @ x)) - loops * x
        return scale * (image - shares * np.bincount(groups, image)[groups])

    basis = np.zeros((_STEPS, len(labels)), dtype=np.float32)
    tridiagonal = np.zeros((n_classes, _STEPS, _STEPS))
    vector, before = rng.standard_normal(len(labels)), np.zeros(len(labels))
    for step in range(_STEPS):
        check_stop()
        length = np.sqrt(sums(vector * vector))
        length[length < 1e-9] = 0.0  # this class has no direction left
        basis[step] = vector = vector * (length / (length * length + 1e-300))[labels]
        image = apply(vector)
        tridiagonal[:, step, step] = along = sums(image * vector)
        if step:
            tridiagonal[:, step, step - 1] = length
        vector, before = image - along[labels] * vector - length[labels] * before, vector
    axes = np.linalg.eigh(tridiagonal)[1]
    low, high = (
        np.einsum("si,is->i", basis, axes[:, :, end].astype(np.float32)[labels]) for end in (0, -1)
    )
    has_role, slots = data.degrees > 0, data.n_roles * np.arange(data.n_nodes)
    first = slots + has_role.argmax(axis=1)
    last = slots + data.n_roles - 1 - has_role[:, ::-1].argmax(axis=1)
    avoiding, apart = (4 * of_node + 2 * (x[first] > 0) + (x[last] > 0) for x in (low, high))
    return avoiding, apart


def _pieces(data: Incidences, labels: Ints, power: float) -> tuple[scipy.sparse.csr_array, Floats]:
    """The incidence matrix of the hyperedges cut up by class, and the weight of each piece."""
    sets = data.slots
    edges = np.repeat(np.arange(len(sets.width)), sets.width)
    keys = edges * (labels.max() + 1) + labels[sets.groups]
    order = np.argsort(keys, kind="stable")
    first = np.flatnonzero(np.diff(keys[order], prepend=-1))
    weights = (data.weights * (sets.width - 1.0) ** -power)[edges[first]]
    matrix = np.ones(len(order)), sets.groups[order], np.append(first, len(order)).astype(np.int32)
    return scipy.sparse.csr_array(matrix, (len(first), len(labels))), weights / weights.max()
