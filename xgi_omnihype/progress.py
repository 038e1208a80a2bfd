"""Progress bars that stay out of sight on short jobs."""

import contextlib
import threading
import warnings
from collections.abc import Iterator

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # in a notebook without widgets, tqdm's text bar is fine
    from tqdm.auto import tqdm

_LONG = 3.0  # seconds before an automatic bar appears
_TICK = 0.5


@contextlib.contextmanager
def progress_bar(
    progress: bool | str, description: str, total: int | None = None
) -> Iterator[tqdm]:
    """A bar on standard error: always, never, or with "auto" once the job proves long.

    Its clock keeps running between updates, so a long step does not look like a hang.
    """
    if progress not in (True, False, "auto"):
        raise ValueError(f'progress must be True, False or "auto", not {progress!r}.')
    auto, done = progress == "auto", threading.Event()
    layout = None if total else "{desc} [{elapsed}{postfix}]"
    with tqdm(
        desc=description,
        total=total,
        bar_format=layout,
        miniters=0,
        disable=not progress,
        delay=_LONG * auto,
        leave=not auto,
    ) as bar:

        def tick() -> None:
            while not done.wait(_TICK):
                bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield bar
        finally:
            done.set()
            clock.join()
