"""Each role of a model on its own: given a community, the roles draw their sets independently.

Only omni ties them, since a mixed community refuses a hyperedge whose members all act as one class.
A role's set in that community is either all of class c, and then a draw of pure community c, or
else a draw of the mixed community as omni has it for one role. So each role first picks one of
those *sources*, in such a way that they are not all one class.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from ..counts import Shape
from ..kernels.compiler import Floats, Ints
from ..kernels.em.engine import Parameters
from ..model import Model, rates_of
from ..model.rates import Rates

#: Some of one shape's hyperedges.
Rows = range | Ints


class Role(NamedTuple):
    """A model without roles whose communities draw one role's sets."""

    theta: Floats
    w: Floats
    omni: bool
    sizes: tuple[int, ...]
    log_symmetric: Floats  # log φ, by size and community
    log_normaliser: Floats  # log Z

    def refuses_pure(self, k: int) -> bool:
        """Whether k is a mixed community under omni."""
        return self.omni and k >= len(self.w)

    def log_sources(self, size: int, k: int) -> Floats:
        """The log chances that mixed community k's set is of each class alone, and of several."""
        if size == 1:
            return xlogy(1, np.append(self.w[:, k], 0.0))
        s, n_classes = self.sizes.index(size), len(self.w)
        pure = xlogy(size, self.w[:, k]) + self.log_symmetric[s, :n_classes]
        return np.append(pure, self.log_normaliser[s, k]) - self.log_symmetric[s, k]


def roles_of(model: Model) -> list[Role]:
    """The model's roles, or the one that it is."""
    omni = model.variant == "omni"
    if not model.roles:
        rates = rates_of(model)
        return [
            Role(model.theta, model.w, omni, model.sizes, rates.log_symmetric, rates.log_normaliser)
        ]
    roles = []
    for activity, w, column in zip(
        model.activity.T, model.role_w, zip(*model.shapes, strict=True), strict=True
    ):
        theta, sizes = activity[:, None] * model.theta, tuple(sorted(set(column) - {0, 1}))
        theta, w = _normalised(theta), _normalised(theta.sum(axis=0)[:, None] * w)
        w[:, : len(w)] = np.eye(len(w))
        logs = np.zeros((2, 1 + len(sizes), model.n_communities))  # for one node, φ is 1
        if sizes:
            rates = Rates(Parameters(theta, w, np.zeros_like(logs[0, 1:])), sizes, omni)
            logs[:, 1:] = rates.log_symmetric, rates.log_normaliser
        roles.append(Role(theta, w, omni, (1, *sizes), *logs))
    return roles


def sources(
    roles: list[Role], shape: Shape, k: int, rows: Rows, rng: np.random.Generator
) -> Iterator[tuple[int, int, Rows]]:
    """For the hyperedges `rows` of community k: a role, a source, and the rows that picked it."""
    filled, n_classes = [r for r, size in enumerate(shape) if size], len(roles[0].w)
    if len(filled) == 1 or not roles[0].refuses_pure(k):
        yield from ((r, k, rows) for r in filled)
        return
    chances = [np.exp(roles[r].log_sources(shape[r], k)) for r in filled]
    # If the roles so far are all of class c, the chance that those to come are not. The last entry
    # is for roles that are not all of one class.
    to_come = [np.append(np.zeros(n_classes), 1.0)]
    for chance in chances[:0:-1]:
        to_come.insert(0, np.append((_others(chance) + chance * to_come[0])[:-1], 1.0))

    rows = listed_rows(rows)
    so_far = picked = _choices(chances[0] * to_come[0], len(rows), rng)
    for j, r in enumerate(filled):
        if j:
            picked = np.empty_like(so_far)
            for c, these in _groups(so_far):
                weights = chances[j].copy()
                weights[c] *= to_come[j][c]
                picked[these] = _choices(weights, len(these), rng)
            so_far = np.where(picked == so_far, so_far, n_classes)
        yield from ((r, c if c < n_classes else k, rows[these]) for c, these in _groups(picked))


def listed_rows(rows: Rows) -> Ints:
    """`rows` as an array."""
    return np.arange(rows.start, rows.stop) if isinstance(rows, range) else rows


def _others(values: Floats) -> Floats:
    """For each entry, the sum of the others, without subtraction."""
    return np.append(0.0, np.cumsum(values[:-1])) + np.append(np.cumsum(values[:0:-1])[::-1], 0.0)


def _choices(weights: Floats, n: int, rng: np.random.Generator) -> Ints:
    cumulative = np.cumsum(weights)
    return np.searchsorted(cumulative / cumulative[-1], rng.random(n), side="right")


def _groups(values: Ints) -> Iterator[tuple[int, Ints]]:
    """Each value that occurs, and where."""
    order, counts = np.argsort(values, kind="stable"), np.bincount(values)
    ends = np.cumsum(counts)
    return ((c, order[ends[c] - counts[c] : ends[c]]) for c in np.flatnonzero(counts).tolist())


def _normalised(columns: Floats) -> Floats:
    totals = columns.sum(axis=0)
    return columns / np.where(totals > 0, totals, 1.0)
