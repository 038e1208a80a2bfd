"""How a reader says what is wrong with a file, or what it had to assume."""

import contextlib
import os
import reprlib
from collections.abc import Iterator

from ..limits import LimitError
from ..notices import warn

FilePath = str | os.PathLike

_SHORT = reprlib.Repr()
_SHORT.maxstring = 60


class FileProblem(ValueError):
    """Something wrong with, or assumed about, a file's content, at a line if one is known."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line

    def located(self, name: str) -> str:
        """The message, behind the file's name and the line."""
        return f"{name}{f', line {self.line}' if self.line else ''}: {self}"


Notes = list[FileProblem]


@contextlib.contextmanager
def naming(path: FilePath) -> Iterator[Notes]:
    """Put the file's name on every error inside, and on a warning for each note collected."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name or a Path, not {type(path).__name__}.")
    name = os.fsdecode(path)
    notes: Notes = []
    try:
        yield notes
    except FileProblem as problem:
        raise ValueError(problem.located(name)) from None
    except LimitError as error:
        raise LimitError(f"{name}: {error}") from None
    for note in notes:
        warn(note.located(name))


def shown(value: object) -> str:
    """A value from a file, quoted and cut short enough for a one-line message."""
    return _SHORT.repr(value)
