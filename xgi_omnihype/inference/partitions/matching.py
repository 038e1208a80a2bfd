"""Pairs the classes of two labellings of the same nodes."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...kernels.compiler import Ints


def best_numbers(labels: Ints, others: Ints, n_classes: int) -> Ints:
    """A new number for each class of `labels`, so that the most nodes agree with `others`."""
    shared = np.zeros((n_classes, n_classes))
    np.add.at(shared, (labels, others), 1)
    return np.asarray(linear_sum_assignment(shared, maximize=True)[1])
