"""Keep compiled kernels on disk, each in one file that is named for all that went into it.

numba's own cache watches only the file that defines a kernel, though code and constants from
others are compiled into it. It also trusts what it reads, and its index can be written by two
machines at once. This is the one file that uses numba's private names. Where they fail, as where
a file is damaged or a disk is full, the kernel is simply compiled again.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import time
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from ..support.progress import say_compiling

_KERNELS = Path(__file__).parent
_SETTINGS = "BOUNDSCHECK DEBUGINFO_DEFAULT ENABLE_PROFILING LOOP_VECTORIZE OPT SLP_VECTORIZE"
_CHECKSUM = 32  # bytes at the start of a file
_KEPT = 86_400  # seconds for which another version's files stay: it may share the folder


def enable_cache(compiled: Any, function: Any) -> None:
    """Give a cache to numba's wrapper of `function`. Call it while the module is imported."""
    with contextlib.suppress(Exception):
        compiled._cache = _Cache(function)


def is_missing(compiled: Any, signature: Any) -> bool:
    """Whether a kernel has a cache that could hold it, and is not in it."""
    with contextlib.suppress(Exception):
        return not compiled._cache._path(signature, compiled.targetctx).exists()
    return False


def has_option(name: str) -> bool:
    """Whether this numba knows an option of `njit` that it does not document."""
    with contextlib.suppress(Exception):
        return hasattr(numba.core.options.DefaultOptions, name)
    return False


class _Cache:
    """What numba asks for a kernel before it compiles, and hands the result to afterwards."""

    cache_path = None  # for numba's statistics

    def __init__(self, function: Any) -> None:
        source = Path(function.__code__.co_filename)
        folder = _KERNELS.joinpath(*source.relative_to(_KERNELS).parts[:-1][:1])
        self._name = f"{source.parent.name}.{source.stem}.{function.__name__}"
        self._version = f"{self._name}-{_digest_of_sources(folder)}"

    def flush(self) -> None:
        """Nothing: no file is ever out of date."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):
            context.refresh()
            stored = self._path(signature, context).read_bytes()
            checksum, payload = stored[:_CHECKSUM], stored[_CHECKSUM:]
            if hashlib.sha256(payload).digest() == checksum:
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        say_compiling()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(Exception), contextlib.ExitStack() as cleanup:
            if result.library.has_dynamic_globals:  # addresses of this process
                return
            path = self._path(signature, result.target_context)
            payload = numba.core.serialize.dumps(result._reduce())
            draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
            cleanup.callback(draft.unlink, missing_ok=True)
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
            for other in path.parent.glob(f"{self._name}-*"):
                is_old = other.stat().st_mtime < time.time() - _KEPT
                if is_old and not other.name.startswith(self._version):
                    other.unlink()

    def _path(self, signature: Any, context: Any) -> Path:
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = [getattr(numba.config, name, None) for name in _SETTINGS.split()]
        processor = context.codegen().magic_tuple()
        key = _digest((signature, tools, settings, processor))
        return _folder(numba.config.CACHE_DIR) / f"{self._version}-{key}.kernel"


@functools.cache
def _digest_of_sources(folder: Path) -> str:
    """Of the files that a kernel in `folder` can import."""
    own = [] if folder == _KERNELS else folder.rglob("*.py")
    paths = sorted(path for path in (*_KERNELS.glob("*.py"), *own) if path.is_file())
    if Path(__file__) not in paths:
        raise FileNotFoundError("The sources are in an archive, or were left out.")
    return _digest([(path.relative_to(_KERNELS).parts, path.read_bytes()) for path in paths])


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


@functools.cache
def _folder(chosen: str) -> Path:
    """The first that can be written of NUMBA_CACHE_DIR, the package's and the user's."""
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folders = [Path(chosen, "xgi_omnihype")] if chosen else []
    for folder in (*folders, _KERNELS / "__pycache__", Path(users, "xgi_omnihype")):
        with contextlib.suppress(OSError):
            folder.expanduser().mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder.expanduser()).close()
            return folder.expanduser()
    raise PermissionError("No folder for compiled kernels can be written.")
