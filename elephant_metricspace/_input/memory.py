"""Refuses work whose result cannot fit in memory, before it starts."""

from contextlib import suppress
from pathlib import Path

_NEVER_A_PROBLEM = 2**27
# In a container or a cluster job the machine's free memory says little.
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> int:
    """The memory that this process can still expect to get."""
    import psutil

    available = psutil.virtual_memory().available
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limit = int(Path(path).read_text())
            available = min(available, limit - psutil.Process().memory_info().rss)
    return int(available)


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Raise `MemoryError` with the size if `what` does not fit."""
    if n_bytes > _NEVER_A_PROBLEM and n_bytes > (available := available_bytes()):
        raise MemoryError(
            f"{what} would take {n_bytes / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"are available. {advice}"
        )
