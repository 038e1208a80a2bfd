"""Progress on standard error: a bar in a terminal or a notebook, a few plain lines in a log.

A job only sets attributes. A thread of its own does the writing, so no stream can stop the job.
"""

import contextlib
import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from typing import Any

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # in a notebook without widgets, tqdm's text bar is fine
    from tqdm.auto import tqdm

_LONG = 3.0  # seconds before automatic progress appears
_TICK = 0.25  # seconds between two frames of a bar
_LAST_WRITE = 2.0  # seconds that a finished job waits for a blocked stream
_NO = ("", "0", "false", "f", "no", "n", "off", "none", "null")  # as tqdm reads its variables
_COMPILING = "xgi_omnihype is compiling its kernels. That takes some seconds, on first use only.\n"

has_said_compiling = threading.Event()
_quiet_jobs: set["Progress"] = set()


class Progress:
    """How far a job has come. Its steps differ too much in length to tell the time left."""

    def __init__(self, description: str, total: int | None) -> None:
        self.description, self.total, self.n, self.postfix = description, total, 0, ""
        self.started, self.ended = time.time(), threading.Event()

    def update(self, n: int = 1) -> None:
        """Count `n` more steps as done."""
        self.n += n

    def set_postfix_str(self, text: str = "", refresh: bool = True) -> None:
        """Say what the job is doing. It shows in the next frame, whatever `refresh` is."""
        self.postfix = text


@contextlib.contextmanager
def progress_bar(
    progress: bool | str, description: str, total: int | None = None
) -> Iterator[Progress]:
    """Show a job's progress: always, never, or with "auto" once the job proves long."""
    if progress not in (True, False, "auto"):
        raise ValueError(f'progress must be True, False or "auto", not {progress!r}.')
    job, delay = Progress(description, total), _LONG if progress == "auto" else 0.0
    writer = threading.Thread(target=_show, args=(job, sys.stderr, delay), daemon=True)
    try:
        if progress:
            _start(writer)
        else:
            _quiet_jobs.add(job)
        yield job
        job.postfix = "done"
    finally:
        _quiet_jobs.discard(job)
        job.ended.set()
        if writer.is_alive():
            writer.join(_LAST_WRITE)


def say_compiling() -> None:
    """Explain the wait, once in a process, unless a job was asked to show no progress."""
    if not (_quiet_jobs or has_said_compiling.is_set()):
        has_said_compiling.set()
        stream = _SafeStream(sys.stderr)
        _start(threading.Thread(target=stream.write, args=(_COMPILING,), daemon=True))


def _start(writer: threading.Thread) -> None:
    if os.environ.get("TQDM_DISABLE", "").strip().lower() in _NO:
        with contextlib.suppress(RuntimeError):  # the process may have no thread to spare
            writer.start()


def _show(job: Progress, stream: Any, delay: float) -> None:
    if delay and job.ended.wait(delay):
        return
    with contextlib.suppress(Exception):
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if hasattr(shell, "kernel") or getattr(stream, "isatty", bool)():
            _draw_bar(job, _SafeStream(stream), leave=not delay)
        else:
            _write_lines(job, _SafeStream(stream))


def _draw_bar(job: Progress, stream: Any, leave: bool) -> None:
    layout = (
        "{l_bar}{bar}| {n_fmt}/{total_fmt}" if job.total else "{desc}"
    ) + " [{elapsed}{postfix}]"
    options = {"bar_format": layout, "leave": leave, "dynamic_ncols": True}
    with tqdm(desc=job.description, total=job.total, file=stream, **options) as bar:
        bar.start_t, ended = job.started, False
        while True:
            bar.n = job.n
            bar.set_postfix_str(job.postfix)
            if ended:
                return
            ended = job.ended.wait(_TICK)


def _write_lines(job: Progress, stream: Any) -> None:
    """One line now, one whenever the time taken has grown tenfold, and one at the end."""
    ended = False
    while True:
        elapsed = time.time() - job.started
        count = f" {job.n}/{job.total}" if job.total else ""
        status = ", ".join(filter(None, [tqdm.format_interval(elapsed), job.postfix]))
        stream.write(f"{job.description}{count} [{status}]\n")
        if ended:
            return
        ended = job.ended.wait(9 * max(elapsed, _LONG))


class _SafeStream:
    """A stream whose writes never raise: tqdm would keep the lock that all its bars share."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with contextlib.suppress(Exception):
            if self._stream is sys.__stderr__ and text.isascii():
                # Text that a closed pipe leaves in Python's buffer makes the exit status 120.
                os.write(self.fileno(), text.encode())
            else:
                self._stream.write(text)
                self._stream.flush()

    def flush(self) -> None:
        """Nothing: each write is flushed."""
