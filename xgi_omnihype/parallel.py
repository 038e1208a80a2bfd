"""Many independent tasks, on threads or on the joblib back end that the user has configured."""

import contextlib
import contextvars
import dataclasses
import functools
import numbers
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import joblib
from threadpoolctl import ThreadpoolController

# The stop signals of every pool that the current task runs under.
_stops: contextvars.ContextVar[tuple[threading.Event, ...]] = contextvars.ContextVar(
    "stops", default=()
)


class Stopped(Exception):
    """The pool that ran this task was interrupted, or another of its tasks failed."""


def check_stop() -> None:
    """Raise `Stopped` in a task that is no longer wanted. Long tasks call this often."""
    if any(stop.is_set() for stop in _stops.get()):
        raise Stopped


def count_threads(n_jobs: int | None) -> int:
    """The number of threads for `n_jobs`: None and −1 are all allowed cores, −2 all but one."""
    if n_jobs is None:
        return int(joblib.cpu_count())
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, numbers.Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be None or a whole number other than 0, not {n_jobs!r}.")
    return int(n_jobs) if n_jobs > 0 else max(int(joblib.cpu_count()) + 1 + int(n_jobs), 1)


def configured_backend() -> Any:
    """The joblib back end that the user has asked for, if it runs in other processes."""
    backend = joblib.parallel.get_active_backend(prefer="threads")[0]
    return None if getattr(backend, "supports_sharedmem", False) else backend


class _BlasLimit:
    """BLAS on one thread while any fit runs: its sums would vary with the number of threads."""

    def __init__(self) -> None:
        self.lock, self.users = threading.Lock(), 0
        self.limiter: Any = None

    @functools.cached_property
    def controller(self) -> ThreadpoolController:
        return ThreadpoolController()

    @contextlib.contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            if not self.users:
                self.limiter = self.controller.limit(limits=1, user_api="blas")
            self.users += 1
        try:
            yield
        finally:
            with self.lock:
                self.users -= 1
                if not self.users:
                    self.limiter.restore_original_limits()


single_blas_thread = _BlasLimit()
if hasattr(os, "register_at_fork"):  # another thread may hold the lock when a process forks
    os.register_at_fork(
        after_in_child=lambda: setattr(single_blas_thread, "lock", threading.Lock())
    )


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class _Call:
    """One task, sealed: Dask would take apart any tuple among a task's arguments."""

    function: Callable[[Any, Any], Any]
    item: Any

    def __call__(self, shared: Any) -> Any:
        return self.function(shared, self.item)


class Pool:
    """Calls `function(shared, item)` for many items. Use it in a `with` block.

    Under `joblib.parallel_config(backend=...)` the calls go to that back end, unless `n_jobs` is 1.
    Otherwise they run on threads: joblib's own would poll, and so add 10 ms to every batch.
    """

    def __init__(self, shared: Any, n_jobs: int | None) -> None:
        self.shared, self.n_threads = shared, count_threads(n_jobs)
        self._backend: Any = None if n_jobs == 1 else configured_backend()
        self._stop = threading.Event()
        self._threads = ThreadPoolExecutor(self.n_threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)

    @property
    def is_remote(self) -> bool:
        """Whether `map` runs in other processes."""
        return self._backend is not None

    def map(
        self,
        function: Callable[[Any, Any], Any],
        items: Iterable[Any],
        on_done: Callable[[], object] | None = None,
        at_once: int | None = None,
    ) -> list[Any]:
        """The results, in the order of `items`. `on_done` is called here after each."""
        items, report = list(items), on_done or (lambda: None)
        at_once = min(at_once or self.n_threads, len(items))
        if self.is_remote:
            results = self._remote(function, items)
        elif at_once <= 1:
            results = (function(self.shared, item) for item in items)
        else:
            results = self._threaded(function, items, at_once)
        return [(result, report())[0] for result in results]

    def _threaded(
        self, function: Callable[[Any, Any], Any], items: list[Any], at_once: int
    ) -> Iterator[Any]:
        stops, seats = (*_stops.get(), self._stop), threading.Semaphore(at_once)

        def task(item: Any) -> Any:
            _stops.set(stops)
            with seats:
                check_stop()
                return function(self.shared, item)

        futures = [self._threads.submit(task, item) for item in items]
        return (future.result() for future in futures)

    def _remote(self, function: Callable[[Any, Any], Any], items: list[Any]) -> Iterator[Any]:
        calls = [_Call(function, item) for item in items]
        if client := getattr(self._backend, "client", None):
            # Straight to Dask: joblib would stop using a cluster that is down to one thread.
            futures = [client.submit(call, self._sent, pure=False) for call in calls]
            return (future.result() for future in futures)
        parallel = joblib.Parallel(n_jobs=-1, batch_size=1)
        return iter(parallel(joblib.delayed(call)(self.shared) for call in calls))

    @functools.cached_property
    def _sent(self) -> Any:
        """A handle to the one copy of `shared` that each Dask worker is given."""
        return self._backend.client.scatter([self.shared], broadcast=True, hash=False)[0]

    def together(self, function: Callable[[int], Any], n: int) -> list[Any]:
        """`function` of 0 to n − 1, always on this process's threads, this one among them."""
        step = min(n, self.n_threads)

        def share(first: int) -> list[Any]:
            return [function(i) for i in range(first, n, step)]

        others = [self._threads.submit(share, first) for first in range(1, step)]
        shares = [share(0), *(future.result() for future in others)]
        return [shares[i % step][i // step] for i in range(n)]
