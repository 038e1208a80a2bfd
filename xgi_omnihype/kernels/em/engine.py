"""The Python face of the EM kernel: hyperedges and parameters in, phases run, parameters out."""

import copy
import functools
import time
from typing import Any, NamedTuple

import numba
import numpy as np

from ...support.garbage import collector_paused
from ...support.parallel import Pool
from ..compiler import Floats, Ints
from . import iteration as em
from .coefficients import Coefficients
from .contours import contour_gradient, contour_ratios
from .edges import Edges, pack, uncut
from .references import Reference, image_of, type_of
from .units import address
from .workspace import (
    N_NODES,
    NOTHING,
    PSEUDO,
    SCALE,
    Settings,
    Workspace,
    new_tally,
    new_workspace,
)

_DTYPES = np.int64, np.int64, np.int64, np.int32, np.float64, np.int64  # of `Edges`
_NAP = 5e-5  # seconds that a thread sleeps when it has long waited for another


class Parameters(NamedTuple):
    """A point in parameter space. Role r has M_r = diag(activity[:, r]) Θ W_r."""

    theta: Floats  # N×C
    w: Floats  # C×K, or with roles R×C×K
    counts: Floats  # S×K: expected counts, or what they are before a Gamma prior shrinks them
    activity: Floats | None = None  # N×R, with roles. A zero stays zero in a run

    @property
    def shape(self) -> tuple[int, int]:
        """C and K."""
        return self.w.shape[-2], self.w.shape[-1]

    @property
    def n_roles(self) -> int:
        """R, which is 1 without roles."""
        return len(self.role_w)

    @property
    def role_w(self) -> Floats:
        """R×C×K."""
        return self.w.reshape(-1, *self.shape)

    @property
    def role_activity(self) -> Floats:
        """N×R."""
        return np.ones((len(self.theta), 1)) if self.activity is None else self.activity


class Trial(NamedTuple):
    """All that a pass over some hyperedges needs to know of the parameters."""

    settings: Settings
    m: Floats
    w: Floats
    coefficients: Coefficients


class Sums(NamedTuple):
    """What such a pass finds: the first five fields of `Tally`."""

    by_node: Floats
    by_size: Floats
    exact_by_size: Floats
    exact_by_class: Floats
    value: Floats

    def plus(self, other: "Sums") -> "Sums":
        return Sums(*map(np.add, self, other))


class Engine:
    """A workspace that holds `start` as its first trial, for hyperedges cut at `bounds`.

    With a number of nodes in place of `start`, it holds zeros, which take no memory until written.
    """

    def __init__(
        self, edges: Edges, start: Parameters | int, settings: Settings, bounds: Ints | None = None
    ) -> None:
        bounds = uncut(edges) if bounds is None else np.asarray(bounds, dtype=np.int64)
        n_nodes = start if isinstance(start, int) else len(start.theta)
        self.work = new_workspace(n_nodes, _for_kernel(edges, n_nodes), bounds, settings)
        self.state = state = self.work.control[0]
        state["trial"], state["accepted"], state["step"], state["earlier"] = range(4)
        self._image: tuple[Workspace, Ints] | None = None
        if not isinstance(start, int):
            self.propose(start)

    def propose(self, point: Parameters) -> None:
        """Make `point` the next trial, for phases from PROJECT on, or from the first PROPOSE."""
        work, state, (n_classes, n_communities) = self.work, self.state, point.shape
        slots, trial, step, w = work.slots, state["trial"], state["step"], point.role_w
        if len(w) != work.n_roles or point.role_activity.shape[1] != work.n_roles:
            raise ValueError(f"w and activity must be those of {work.n_roles} roles.")
        state["base"], state["tail"], state["stride"] = step, step, 0.0
        slots.theta[step][:, :n_classes] = point.theta
        if work.prior.by_class[PSEUDO, 0] or point.activity is not None:
            work.prior.by_class[N_NODES, :n_classes] = np.count_nonzero(point.theta, axis=0)
        if point.activity is not None:  # Θ takes each node's scale
            scales = point.activity.sum(axis=1, keepdims=True)
            slots.theta[step][:, :n_classes] *= scales
            if work.n_roles > 1:
                slots.activity[step] = point.activity / np.where(scales > 0, scales, 1.0)
        transposed = w.transpose(0, 2, 1).reshape(-1, n_classes)
        for slot in (trial, step):
            slots.factors[slot, :n_classes] = 1.0
            slots.w[slot, :, :n_classes], slots.counts[slot] = transposed, point.counts
        mixed_w = work.nodes.mixed_w.reshape(n_classes, len(w), -1).transpose(1, 0, 2)
        mixed_w[:, :, n_classes:n_communities] = w[:, :, n_classes:]

    def add_prior(self, by_node: Floats | None, by_role: Floats) -> None:
        """Pseudo-counts for each node's share of all activity, and for its shares of the roles."""
        prior = self.work.prior
        prior.by_role[:] = by_role
        if by_node is not None and by_node.any():
            prior.by_class[SCALE, : self.work.settings.n_classes] = 1.0
            prior = prior._replace(by_node=by_node.astype(float), of_nodes=float(by_node.sum()))
            self.work = self.work._replace(prior=prior)

    def accepted(self) -> Parameters:
        """A copy of the last point that was accepted."""
        slots, slot, n = self.work.slots, self.state["accepted"], self.work.settings.n_classes
        w = slots.w[slot, :, :n].reshape(self.work.n_roles, -1, n).transpose(0, 2, 1).copy()
        w[:, :, :n] = np.eye(n)
        theta, counts = (
            slots.theta[slot][:, :n] * slots.factors[slot, :n],
            slots.counts[slot].copy(),
        )
        if len(w) == 1:
            return Parameters(theta, w[0], counts)
        return Parameters(theta, w, counts, slots.activity[slot].copy())

    def trial(self) -> Trial:
        """The trial, once WEIGH has run. It is not a copy."""
        slots, slot = self.work.slots, self.state["trial"]
        return Trial(self.work.settings, slots.m[slot], slots.w[slot], self.work.coefficients)

    def sums(self) -> Sums:
        """The results of ALLOCATE, if that has one part. Writing to them stands in for it."""
        tally = self.work.tally
        return Sums._make([*(array[0] for array in tally[:4]), tally.values])

    def drop_polynomials(self) -> None:
        """Free what only FORWARD and REVERSE need. After this, only ALLOCATE may run."""
        self.work, self._image = self.work._replace(poly=_least_workspace().poly), None

    def log_rates(self, edges: Edges) -> Floats:
        """log μ of other hyperedges of the same shapes, once WEIGH has run. Safe for threads."""
        other, work = copy.copy(self), self.work
        n_nodes, found = work.slots.m.shape[1], np.empty(len(edges.counts))
        edges, tally = _for_kernel(edges, n_nodes), new_tally(1, n_nodes, edges, work.settings)
        other.work = work._replace(edges=edges, bounds=uncut(edges), tally=tally, log_rates=found)
        other.run(em.ALLOCATE, em.ALLOCATE)
        return found

    def run(self, first: int, last: int, repeats: int = 1, team: Pool | None = None) -> None:
        """Run some phases `repeats` times or until convergence, on all the threads of `team`."""
        if not self.work.poly.is_wide:
            self._run_compiled(first, last, repeats, team)
            return
        for repeat in range(repeats):
            if repeat and self.state["converged"]:
                break
            for phase in range(first, last + 1):
                if phase in (em.FORWARD, em.REVERSE):
                    self._integrate(phase, team)
                else:
                    self._run_compiled(phase, phase, 1, team)

    def _run_compiled(self, first: int, last: int, repeats: int, team: Pool | None) -> None:
        if self._image is None or self._image[0] is not self.work:
            self._image = self.work, image_of(self.work)
        work = self.work if numba.config.DISABLE_JIT else self._image[1].ctypes.data
        tasks, counters = _tasks(first, last, em.count_parts(self.work)), np.zeros(2, np.int64)

        def take_part(_: int) -> None:
            while not em.run_tasks(work, self.work.control, tasks, repeats, counters):
                time.sleep(_NAP)

        _share(take_part, team)

    def _integrate(self, phase: int, team: Pool | None) -> None:
        """FORWARD or REVERSE for large sizes, each thread on its share of the columns."""
        work, n_threads = self.work, team.n_threads if team else 1
        if phase == em.FORWARD:
            self._scored = work.slots.m[self.state["trial"]]
        elif self.state["failures"]:
            return

        def take_part(first: int) -> None:
            for r, by_shape in enumerate(work.edges.shapes.T):
                columns = slice(r * work.width + first, (r + 1) * work.width, n_threads)
                m, sizes = self._scored[:, columns], np.unique(by_shape[by_shape > 0])
                if len(sizes) and phase == em.FORWARD:
                    contour_ratios(m, sizes, work.poly.ratios[: sizes[-1] + 1, columns])
                elif len(sizes):
                    weights = np.zeros((len(sizes) + 1, m.shape[1]))
                    rows = np.searchsorted(sizes, by_shape, side="right")
                    np.add.at(weights, rows, work.coefficients.signed[:, first::n_threads])
                    contour_gradient(m, sizes, weights[1:], work.poly.heavy[:, columns])

        _share(take_part, team)


def tallied(edges: Edges, trial: Trial, log_rates: Floats = NOTHING) -> Sums:
    """ALLOCATE on these hyperedges, for a trial that another engine has weighed."""
    engine = Engine(edges, len(trial.m), trial.settings)
    _, m, w, coefficients = engine.trial()
    for mine, given in zip((m, w, *coefficients), (*trial[1:3], *trial.coefficients), strict=True):
        mine[...] = given
    engine.work = engine.work._replace(log_rates=log_rates)
    engine.run(em.ALLOCATE, em.ALLOCATE)
    return engine.sums()


def _for_kernel(edges: Edges, n_nodes: int) -> Edges:
    """With the one set of types that the kernel takes, and a node's roles in adjacent rows."""
    edges = Edges(*map(np.ascontiguousarray, edges, _DTYPES))
    if (n_roles := edges.shapes.shape[1]) == 1:
        return edges
    rows = np.arange(n_nodes * n_roles, dtype=np.int32).reshape(n_nodes, n_roles).T.ravel()
    return edges._replace(members=rows.take(edges.members))


def _share(function: Any, team: Pool | None) -> None:
    if team is None:
        function(0)
    else:
        team.together(function, team.n_threads)


@functools.lru_cache(256)
@collector_paused()  # once for all the phases that are compiled
def _tasks(first: int, last: int, n_parts: tuple[int, ...]) -> np.ndarray:
    """Rows (address, part), in the order in which they are taken."""
    return np.array([(_address(p), i) for p in range(first, last + 1) for i in range(n_parts[p])])


@functools.cache
def _address(phase: int) -> Any:
    return address(em.PHASES[phase], workspace_type())


@functools.cache
def workspace_type() -> Reference:
    """What every phase is compiled for."""
    return Reference(type_of(_least_workspace()))


@functools.cache
def _least_workspace() -> Workspace:
    edges = pack({2: (np.array([[0, 1]]), np.ones(1))})
    return Engine(edges, 2, Settings(1, 1, False)).work
