"""The parameters of a timeline's windows."""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler import Floats
from ..kernels.em.engine import Parameters

_FAINT = 1e-9  # of a node in every class, so that no class is without nodes


class WindowRates(NamedTuple):
    """What each of the U windows with events has of its own. R is 1 without roles."""

    memberships: Floats  # U×N×C
    activity: Floats  # U×N×R: each node's expected degree
    w: Floats  # U×R×C×(K−C): each mixed community's members by class
    counts: Floats  # U×S×K: the expected hyperedges


def window_parameters(rates: WindowRates, row: int, has_roles: bool) -> Parameters:
    """Θ, W and γ of one window."""
    memberships, activity, mixed, counts = (part[row] for part in rates)
    degrees, (n_roles, n_classes, _) = activity.sum(axis=1, keepdims=True), mixed.shape
    theta = degrees * (memberships + _FAINT)
    theta /= theta.sum(axis=0)
    w = np.dstack([np.tile(np.eye(n_classes), (n_roles, 1, 1)), mixed])
    if not has_roles:
        return Parameters(theta, w[0], counts)
    by_role = np.where(degrees > 0, activity / np.maximum(degrees, 1e-300), 1 / n_roles)
    w /= (by_role.T @ theta)[:, :, None]
    return Parameters(theta, w / w.sum(axis=1, keepdims=True), counts, by_role)
