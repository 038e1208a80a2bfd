"""Refuse a job that cannot fit in memory, before anything large is allocated."""

import os
import sys
from pathlib import Path

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_UNKNOWN_MEMORY = 16e9


class LimitError(ValueError, MemoryError):
    """The job is too large, or would not fit in memory. The message names what to change."""


def memory_limit() -> float:
    """Bytes a job may take: the least of the machine's memory, its container's and `ulimit -v`."""
    if sys.platform == "win32":
        return _UNKNOWN_MEMORY
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits = [page * os.sysconf("SC_PHYS_PAGES")]
    limits += [int(text) for text in map(_first_word, _CGROUP_LIMITS) if text.isdigit()]
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    if cap != resource.RLIM_INFINITY:
        limits.append(cap - page * int(_first_word("/proc/self/statm") or 0))
    return float(max(min(limits), 0))


def require_memory(n_bytes: float, job: str, remedy: str) -> None:
    """Raise `LimitError` if `job` ("Fitting ...") needs more than there is, saying `remedy`."""
    limit = memory_limit()
    if not n_bytes <= limit:
        raise LimitError(
            f"{job} needs about {n_bytes / 1e9:,.1f} GB of memory, and this process may use "
            f"{limit / 1e9:,.1f} GB. {remedy}"
        )


def _first_word(path: str) -> str:
    try:
        return Path(path).read_text().split()[0]
    except (OSError, IndexError):
        return ""
