"""Many independent tasks, on threads or on the joblib back end that the user has configured."""

import contextlib
import contextvars
import functools
import numbers
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, Self

import joblib
from threadpoolctl import ThreadpoolController
from tqdm.auto import tqdm

_LONG = 3.0  # seconds before an automatic progress bar appears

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


def progress_bar(progress: bool | str, description: str, total: int | None = None) -> tqdm:
    """A bar on standard error: always, never, or with "auto" once the job proves long."""
    if progress not in (True, False, "auto"):
        raise ValueError(f'progress must be True, False or "auto", not {progress!r}.')
    auto = progress == "auto"
    return tqdm(
        desc=description, total=total, disable=not progress, delay=_LONG * auto, leave=not auto
    )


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


class Pool:
    """Calls `function(shared, item)` for many items. Use it in a `with` block."""

    def __init__(self, shared: Any, n_jobs: int | None) -> None:
        self.shared, self.n_threads = shared, count_threads(n_jobs)
        self._stop = threading.Event()
        self._threads = ThreadPoolExecutor(self.n_threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)

    def map(
        self,
        function: Callable[[Any, Any], Any],
        items: Iterable[Any],
        on_done: Callable[[], object] | None = None,
    ) -> list[Any]:
        """The results, in the order of `items`. `on_done` is called here after each."""
        items, report = list(items), on_done or (lambda: None)
        if self.n_threads == 1 or len(items) == 1:
            return [(function(self.shared, item), report())[0] for item in items]
        stops = (*_stops.get(), self._stop)

        def task(item: Any) -> Any:
            _stops.set(stops)
            return function(self.shared, item)

        futures = [self._threads.submit(task, item) for item in items]
        for future in as_completed(futures):
            future.result()
            report()
        return [future.result() for future in futures]

    def together(self, function: Callable[[int], Any], n: int) -> list[Any]:
        """`function` of 0 to n − 1, always on this process's threads, this one among them."""
        others = (
            [self._threads.submit(function, i) for i in range(1, n)] if self.n_threads > 1 else []
        )
        ours = [function(i) for i in range(n - len(others))]
        return ours + [future.result() for future in others]
