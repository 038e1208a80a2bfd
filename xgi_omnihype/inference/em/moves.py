"""Changes to a fitted point that EM could not make by itself: ways out of a local optimum."""

import functools

import numpy as np
import scipy.sparse

from ...kernels.compiler import Floats, Ints
from ...kernels.em.edges import incidence_matrix
from ...kernels.em.engine import Parameters
from ..problem import Problem
from .run import log_rates
from .starts import from_mixes, normalised, role_mixes, unit_columns, with_totals

_WALK = 8  # steps of the power method that halves a class
_TINY = 1e-300


def perturbed(
    problem: Problem, point: Parameters, damp: bool, turn: int, rng: np.random.Generator
) -> Parameters:
    """`point` after one move that keeps C and K. The kinds of move take turns."""
    editor = Editor(problem, point, damp, rng)
    kind = ("shake", "recut", "halve", "seed", "community", "recut", "halve", "seed")[turn % 8]
    if kind == "community" and editor.mixed.size:
        editor.drop_community()
        members, shape = editor.misfit()
        editor.add_community(role_mixes(editor.mass, members[None], shape)[0])
    elif kind in ("shake", "community"):
        return editor.result(softness=0.7)
    elif kind == "seed":
        editor.merge()
        editor.seed_class(editor.misfit()[0])
    else:
        joined = editor.merge()
        editor.halve(joined if kind == "recut" else None)
    return editor.result()


class Editor:
    """Edits a copy of `point`. Θ is kept as `mass`: about each node's hyperedges in each class.

    W is kept as `mixed`, R×C×(K − C): the classes' shares of each role of the mixed communities.
    """

    def __init__(
        self, problem: Problem, point: Parameters, damp: bool, rng: np.random.Generator
    ) -> None:
        self.problem, self.point, self.damp, self.rng = problem, point, damp, rng
        self.counts = np.maximum(problem.stage(damp).counts, 0)
        unit, n_classes = normalised(point), point.shape[0]
        theta, w = unit.theta, unit.w.reshape(-1, *point.shape)
        activity = unit.role_activity if problem.roles else np.ones((len(theta), 1))
        volumes = activity.T @ theta + _TINY
        shares = unit_columns(w * volumes[:, :, None])
        self.mixed = shares[:, :, n_classes:]
        self.pure_counts = point.counts[:, :n_classes].copy()
        self.mixed_counts = point.counts[:, n_classes:].copy()
        by_class = np.einsum("rck,rk->rc", shares, problem.shapes.T @ point.counts)
        self.mass = theta * (activity @ (by_class / volumes))

    @functools.cached_property
    def incidence(self) -> scipy.sparse.csr_array:
        return incidence_matrix(self.problem.plain_edges(), len(self.mass), np.float64)

    @functools.cached_property
    def by_node(self) -> scipy.sparse.csc_array:
        return self.incidence.T

    def result(self, softness: float = 0.05) -> Parameters:
        """The edited point, with a share `softness` of everything spread out, free to grow."""
        n_classes, rng = self.mass.shape[1], self.rng
        noise = rng.standard_exponential(self.mass.shape) / n_classes
        mass = (1 - softness) * self.mass + softness * noise * self.mass.sum(axis=1, keepdims=True)
        noise = rng.standard_exponential(self.mixed.shape) / n_classes
        mixes = unit_columns(self.mixed + softness * noise)
        counts = np.hstack([self.pure_counts, self.mixed_counts])
        counts = counts / counts.sum(axis=1, keepdims=True) + softness / counts.shape[1]
        counts = with_totals(self.problem, counts, self.damp)
        return from_mixes(self.problem, unit_columns(mass), mixes, counts)

    def merge(self) -> int:
        """Join two classes, the cheaper to join the likelier. Returns the joined class."""
        totals = self.mass.sum(axis=0)
        roots = np.sqrt(self.mass / totals)
        distance = 1.02 - np.einsum("ia,ib->ab", roots, roots)
        cost = np.log(distance**2 / np.add.outer(1 / totals, 1 / totals))
        cost = 2 * cost - self.rng.gumbel(size=cost.shape)
        cost[np.tril_indices(len(cost))] = np.inf
        keep, drop = np.unravel_index(cost.argmin(), cost.shape)
        self.mass, self.pure_counts, self.mixed = (
            _joined(array, keep, drop) for array in (self.mass, self.pure_counts, self.mixed)
        )
        return int(keep)

    def halve(self, c: int | None = None) -> None:
        """Cut a class along the slowest direction of a walk within it; by default a large one."""
        c = self._draw(self.mass.sum(axis=0)) if c is None else c
        inside = self.mass[:, c] / self.mass.sum(axis=1)
        sizes = np.diff(self.incidence.indptr)
        weights = self.counts * (self.incidence @ inside) ** 2 / sizes**3.0
        degrees = self.by_node @ (weights * sizes)
        degrees += 0.1 * np.average(degrees, weights=inside) + _TINY
        side = self.rng.standard_normal(len(inside))
        for _ in range(_WALK):
            side = self.by_node @ (weights * (self.incidence @ (side * inside))) / degrees
            side -= np.average(side, weights=self.mass[:, c])
        share = np.zeros_like(self.mass)
        share[:, c] = np.where(side > 0, 0.9, 0.1)
        self._new_class(share)

    def seed_class(self, nodes: Ints) -> None:
        """Start a class on `nodes` and those that they meet most."""
        chosen = np.zeros(len(self.mass))
        chosen[nodes] = 1
        met = self.by_node @ (self.counts * (self.incidence @ chosen > 0))
        pull = np.clip(3 * met / (self.by_node @ self.counts + _TINY), 1e-6, 1)
        self._new_class(np.repeat(0.8 * pull[:, None], self.mass.shape[1], axis=1))

    def drop_community(self) -> None:
        """Remove a mixed community, the less used the likelier."""
        use = np.log(self.mixed_counts.sum(axis=0)) - self.rng.gumbel(size=self.mixed.shape[2])
        self.mixed = np.delete(self.mixed, use.argmin(), axis=2)
        self.mixed_counts = np.delete(self.mixed_counts, use.argmin(), axis=1)

    def add_community(self, mix: Floats) -> None:
        """Start a mixed community with these shares of the classes (R×C)."""
        self.mixed = np.dstack([self.mixed, mix])
        counts = np.hstack([self.pure_counts, self.mixed_counts]).mean(axis=1)
        self.mixed_counts = np.column_stack([self.mixed_counts, counts / 2])

    def misfit(self) -> tuple[Ints, Ints]:
        """A hyperedge's nodes and shape: the further its count is above its rate, the likelier."""
        edges, counts = self.problem.edges, self.counts / self.counts.max()
        excess = np.log(self.counts + _TINY) - log_rates(self.problem, self.point)
        excess = np.maximum(excess, 0.1)
        e = self._draw((counts * (excess + np.expm1(-excess))) ** 2)
        s = np.searchsorted(edges.first_edge, e, side="right") - 1
        start = edges.first_member[s] + (e - edges.first_edge[s]) * edges.sizes[s]
        members = edges.members[start : start + edges.sizes[s]]
        return members % len(self.mass), self.problem.shapes[s]

    def _new_class(self, share: Floats) -> None:
        """Move `share` (N×C) of the mass to a new class, which inherits its rates likewise."""
        moved = self.mass * share
        part = moved.sum(axis=0) / self.mass.sum(axis=0)
        self.mass = np.column_stack([self.mass - moved, moved.sum(axis=1)])
        self.mixed = np.hstack([self.mixed * (1 - part[:, None]), part[None] @ self.mixed])
        self.pure_counts = np.column_stack([self.pure_counts * (1 - part), self.pure_counts @ part])

    def _draw(self, weights: Floats) -> int:
        return int(self.rng.choice(len(weights), p=weights / weights.sum()))


def _joined(columns: Floats, keep: int, drop: int) -> Floats:
    joined = np.delete(columns, drop, axis=1)
    joined[:, keep] += columns[:, drop]
    return joined
