"""Hands the tasks of one fit to threads or a cluster, within the memory there is."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kernels.em.ahead import compile_ahead
from ..support.limits import memory_limit
from ..support.parallel import Pool, single_blas_thread
from ..support.progress import Progress
from .em.run import Run, Stage
from .em.spectral import Spectrum, spectrum
from .em.starts import leading_vectors
from .em.tasks import Fresh, Task
from .problem import Problem
from .shape import run_bytes

_THREADED_WORK = 5e5  # below this much work in an iteration, threads cost more than they save
_LARGE_RUN = 1.5e8  # bytes: larger runs take turns and share their threads, if that keeps all busy
_ALIKE = 0.1  # the standard deviation of the counts, over their mean

# Fresh starts in turn: a view for `spectrum`, and whether negative eigenvalues count; or random.
_ROTATION = (("damped", False), ("binary", False), None, ("binary", True), ("damped", False))
_OMNI_ROTATION = (("damped", True), ("small", True), ("binary", False), None, ("damped", False))


class Workers:
    """The pool, random generator and progress bar of a fit, and the eigenvectors found so far."""

    def __init__(self, pool: Pool, rng: np.random.Generator, bar: Progress) -> None:
        self.pool, self.bar, self.generator = pool, bar, rng
        self.problem: Problem = pool.shared
        self._spectra: dict[str, tuple[int, Spectrum]] = {}
        if pool.n_threads > 1:
            compile_ahead()

    def rng(self) -> np.random.Generator:
        """A generator for one task, whichever thread or machine will run it."""
        return np.random.default_rng(self.generator.integers(2**63))

    def run(self, tasks: Sequence[Task], shape: tuple[int, int]) -> list[Run]:
        """The tasks' runs, best first."""
        return sorted(self.carry_out(tasks, shape), key=lambda run: -run.objective)

    def carry_out(self, tasks: Sequence[Task], shape: tuple[int, int]) -> list[Any]:
        """Call each task with the problem and the number of threads that it may use."""
        self.bar.set_postfix_str(f"C={shape[0]}, K={shape[1]}, run {self.bar.n + 1}", refresh=False)
        size, n_threads = run_bytes(self.problem, *shape), self.pool.n_threads
        at_once = min(len(tasks), n_threads)
        if size > _LARGE_RUN:
            teams = -(-n_threads // self.problem.n_parts)
            at_once = max(min(at_once, teams, int(memory_limit() / (2 * size))), 1)
        team = n_threads // at_once if self.problem.work(shape[1]) > _THREADED_WORK else 1
        if self.pool.is_remote:
            at_once, team = len(tasks), 1
        jobs = [(task, team) for task in tasks]
        return self.pool.map(_carry_out, jobs, self.bar.update, at_once)

    def fresh(self, n_starts: int, shape: tuple[int, int], stage: Stage) -> list[Fresh]:
        """Starts of the kinds that `init` allows. No one kind wins everywhere."""
        options, starts = self.problem.options, []
        rotation = _OMNI_ROTATION if options.variant == "omni" else _ROTATION
        kinds = [kind for kind in rotation if kind or options.init == "auto"]
        for turn in range(n_starts):
            source: str | np.ndarray = "paper" if options.init == "paper" else "random"
            kind = kinds[turn % len(kinds)]
            if kind and options.init in ("auto", "spectral") and shape[0] > 1:
                view, any_sign = kind
                source = leading_vectors(self._spectrum(shape[0], view), shape[0], any_sign)
            # Heavy counts and the lack of a prior trap a run early, so most starts settle first.
            harsh = (self.problem.is_damped and not stage.damp) or not stage.pseudo_count
            settle = harsh and options.init == "auto" and turn % 3 != 1
            starts.append(Fresh(source, shape, settle, stage, self.rng()))
        return starts

    @functools.cached_property
    def _counts_are_alike(self) -> bool:
        """Whether the binary view would show nothing that the damped one does not."""
        counts = self.problem.stage(damp=True).counts
        return not self.problem.is_damped or counts.std() < _ALIKE * counts.mean()

    def _spectrum(self, n_vectors: int, view: str) -> Spectrum:
        one_size = len(self.problem.edges.sizes) == 1
        if (view == "binary" and self._counts_are_alike) or (view == "small" and one_size):
            view = "damped"
        known = self._spectra.get(view)
        if known is None or (known[0] < n_vectors and len(known[1].values) < self.problem.n_nodes):
            # A search that asks again will probably ask for more still.
            n_vectors = max(n_vectors, 4) if known is None else 2 * n_vectors
            known = n_vectors, spectrum(self.problem, n_vectors, view, self.rng(), self.pool)
            self._spectra[view] = known
        return known[1]


def _carry_out(problem: Problem, job: tuple[Task, int]) -> Any:
    task, n_threads = job
    with single_blas_thread():
        return task(problem, n_threads)
