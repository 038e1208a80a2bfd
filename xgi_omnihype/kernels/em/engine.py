"""The Python face of the EM kernel: hyperedges and parameters in, phases run, parameters out."""

import functools
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numba
import numpy as np
import scipy.sparse

from ...support.parallel import Pool
from ..compiler import Floats, Ints
from . import iteration as em
from .allocation import Edges
from .coefficients import Coefficients
from .references import Reference
from .units import address
from .workspace import Anchors, Settings, new_workspace

NO_RATES = np.empty(0)
_DTYPES = np.int64, np.int64, np.int64, np.int32, np.float64  # of `Edges`
_NAP = 5e-5  # seconds that a thread sleeps when it has long waited for another


class Parameters(NamedTuple):
    """A point in parameter space."""

    theta: Floats  # N×C
    w: Floats  # C×K
    counts: Floats  # S×K: expected counts, or what they are before a Gamma prior shrinks them

    @property
    def shape(self) -> tuple[int, int]:
        """C and K."""
        return self.w.shape[0], self.w.shape[1]


class Trial(NamedTuple):
    """All that a pass over some hyperedges needs to know of the parameters."""

    settings: Settings
    m: Floats
    w: Floats
    coefficients: Coefficients


class Sums(NamedTuple):
    """What such a pass finds: the first four fields of `Tally`, and its part of the objective."""

    by_node: Floats
    by_size: Floats
    exact_by_size: Floats
    exact_by_class: Floats
    value: Floats

    def plus(self, other: "Sums") -> "Sums":
        return Sums(*map(np.add, self, other))


def pack(tensors: Mapping[int, tuple[Ints, Floats]]) -> Edges:
    """Flat arrays from {size: (members, counts)}, whose sizes rise."""
    sizes = np.array(list(tensors), dtype=np.int64)
    lengths = np.array([0, *(len(counts) for _, counts in tensors.values())])
    return Edges(
        sizes=sizes,
        first_edge=np.cumsum(lengths),
        first_member=np.cumsum(lengths * np.append(0, sizes)),
        members=np.concatenate([rows.ravel() for rows, _ in tensors.values()], dtype=np.int32),
        counts=np.concatenate([counts for _, counts in tensors.values()], dtype=np.float64),
    )


def uncut(edges: Edges) -> Ints:
    """The bounds of a pass that has one part."""
    return np.array([edges.first_edge[:-1], edges.first_edge[1:]])


def incidence_matrix(edges: Edges, n_nodes: int, dtype: type) -> scipy.sparse.csr_array:
    """Hyperedges × nodes, of ones."""
    sizes = np.repeat(edges.sizes, np.diff(edges.first_edge))
    small = len(edges.members) < 2**31
    starts = np.cumsum(np.append(0, sizes), dtype=np.int32 if small else np.int64)
    ones: np.ndarray = np.ones(len(edges.members), dtype=dtype)
    return scipy.sparse.csr_array((ones, edges.members, starts), (len(sizes), n_nodes))


class Engine:
    """A workspace that holds `start` as its first trial, for hyperedges cut at `bounds`.

    With a number of nodes in place of `start`, it holds zeros, which take no memory until written.
    """

    def __init__(
        self,
        edges: Edges,
        start: Parameters | int,
        settings: Settings,
        bounds: Ints | None = None,
        anchors: Anchors | None = None,
    ) -> None:
        bounds = uncut(edges) if bounds is None else bounds
        # The kernel has one version, so its arguments have exactly these types.
        self.edges = Edges(
            *(np.require(a, t, ["C", "W"]) for a, t in zip(edges, _DTYPES, strict=True))
        )
        kinds = Settings.__annotations__.values()
        self.settings = Settings(*(kind(x) for kind, x in zip(kinds, settings, strict=True)))
        bounds = np.array(bounds, dtype=np.int64, order="C")
        n_nodes = start if isinstance(start, int) else len(start.theta)
        self.work = new_workspace(n_nodes, self.edges.sizes, bounds, settings, anchors)
        self.trace = np.empty(1)
        self.control = np.zeros(1, dtype=em.CONTROL)
        self.state = self.control[0]
        for slot, name in enumerate(("trial", "accepted", "step", "earlier")):
            self.state[name] = slot
        self._tasks = em.list_tasks(self.work)
        self._first_task = np.searchsorted(self._tasks[:, 0], range(em.GRADIENT + 2)).tolist()
        if not isinstance(start, int):
            self.propose(start)

    def propose(self, point: Parameters) -> None:
        """Make `point` the next trial, for phases from PROJECT on, or from the first PROPOSE."""
        slots, state, (n_classes, n_communities) = self.work.slots, self.state, point.shape
        trial, step = state["trial"], state["step"]
        state["base"], state["tail"], state["stride"] = step, step, 0.0
        slots.theta[step][:, :n_classes] = point.theta
        for slot in (trial, step):
            slots.factors[slot, :n_classes] = 1.0
            slots.w[slot, :, :n_classes], slots.counts[slot] = point.w.T, point.counts
        self.work.nodes.mixed_w[:, n_classes:n_communities] = point.w[:, n_classes:]

    def accepted(self) -> Parameters:
        """A copy of the last point that was accepted."""
        slots, slot, n = self.work.slots, self.state["accepted"], self.settings.n_classes
        w = slots.w[slot, :, :n].T.copy()
        w[:, :n] = np.eye(n)
        theta = slots.m[slot, :, :n] * slots.factors[slot, :n]
        return Parameters(theta, w, slots.counts[slot].copy())

    def trial(self) -> Trial:
        """The trial, once WEIGH has run. It is not a copy."""
        slots, slot = self.work.slots, self.state["trial"]
        return Trial(self.settings, slots.m[slot], slots.w[slot], self.work.coefficients)

    def sums(self) -> Sums:
        """The results of ALLOCATE, if that has one part. Writing to them stands in for it."""
        return Sums._make([*(array[0] for array in self.work.tally[:4]), self.work.values])

    def run(
        self,
        first_phase: int,
        last_phase: int,
        repeats: int = 1,
        team: Pool | None = None,
        log_rates: Floats = NO_RATES,
    ) -> None:
        """Run some phases `repeats` times or until convergence, on all the threads of `team`."""
        tasks = self._tasks[self._first_task[first_phase] : self._first_task[last_phase + 1]]
        arrays = self.edges, self.work, self.settings, self.control, self.trace, log_rates
        counters, units = np.zeros(2, dtype=np.int64), _units()

        def take_part(_: int) -> None:
            while not em.run_tasks(*arrays, tasks, repeats, counters, units):
                time.sleep(_NAP)

        if team is None:
            take_part(0)
        else:
            team.together(take_part, team.n_threads)


def tallied(edges: Edges, trial: Trial, log_rates: Floats = NO_RATES) -> Sums:
    """ALLOCATE on these hyperedges, for a trial that another engine has weighed."""
    engine = Engine(edges, len(trial.m), trial.settings)
    _, m, w, coefficients = engine.trial()
    for mine, given in zip((m, w, *coefficients), (*trial[1:3], *trial.coefficients), strict=True):
        mine[...] = given
    engine.run(em.ALLOCATE, em.ALLOCATE, log_rates=log_rates)
    return engine.sums()


@functools.cache
def _jobs() -> list[tuple[Any, tuple[Any, ...]]]:
    """The units of the EM kernel and then the kernel itself, with the types that they take."""
    edges = pack({2: (np.array([[0, 1]]), np.ones(1))})
    engine = Engine(edges, 2, Settings(1, 1, False))
    examples = engine.edges, engine.work, engine.settings, engine.control, NO_RATES, NO_RATES
    hyperedges, work, settings, control, *floats = shared = [numba.typeof(x) for x in examples]
    whole = numba.int64
    task = Reference(hyperedges), Reference(work), settings, control.dtype, *floats, whole, whole
    addresses = numba.types.UniTuple(numba.intp, len(em.UNITS))
    tasks = *shared, whole[:, ::1], whole, whole[::1], addresses
    return [*((unit, task) for unit in em.UNITS), (em.run_tasks, tasks)]


@functools.cache
def _units() -> tuple[Any, ...]:
    *units, (kernel, _) = jobs = _jobs()
    for function, types in jobs if not numba.config.DISABLE_JIT else ():
        function.compile(types)
    if not numba.config.DISABLE_JIT:
        kernel.disable_compile()  # another version would call the units with other types
    return tuple(address(*job) for job in units)
