"""Write a file whole or not at all."""

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from .problems import FilePath


def check_writable(path: FilePath) -> Path:
    """The file that `path` leads to. Raises OSError, naming `path`, if it cannot be replaced."""
    given = Path(path).expanduser()
    target = given if _is_stream(given) else given.resolve()
    code = None
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        code = errno.EISDIR
    elif target.exists() and not os.access(target, os.W_OK):
        code = errno.EACCES
    elif not _is_stream(target):
        try:
            _create_beside(target).unlink()
        except OSError as error:
            code = error.errno
    if code:
        raise OSError(code, os.strerror(code), os.fspath(path))
    return target


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """Open a new file that takes the place of `path` only once it is complete and on disk."""
    target = check_writable(path)
    if _is_stream(target):
        with open(target, "wb") as file:
            yield file
        return
    draft = _create_beside(target)
    try:
        if target.exists():
            shutil.copymode(target, draft)
        with open(draft, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.errno:  # Name the user's file, not the draft.
            error.filename, error.filename2 = os.fspath(path), None
        raise
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    return path.is_fifo() or path.is_char_device()


def _create_beside(target: Path) -> Path:
    # Unlike `tempfile`, this gives the permissions that the user's other new files get.
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    draft.touch(exist_ok=False)
    return draft
