"""Refuses work whose result cannot fit in memory, before it starts."""

from .._core.runtime.quotas import bytes_allowed

_NEVER_A_PROBLEM = 2**27


def available_bytes() -> int:
    """The memory that this process can still expect to get.

    That is the least of what the machine has free, what is left to its container or cluster job,
    and what its own limits (``ulimit -v`` and ``-d``) leave.
    """
    import psutil

    available = min(psutil.virtual_memory().available, bytes_allowed())
    if hasattr(psutil, "RLIMIT_AS"):  # Linux and FreeBSD.
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                available = min(available, limit - taken)
    return max(0, int(available))


def fits(n_bytes: float) -> bool:
    """Whether so much more can be had."""
    return n_bytes <= _NEVER_A_PROBLEM or n_bytes <= available_bytes()


def fitting(most: int, each: float, besides: float = 0.0) -> int:
    """How many things of `each` bytes fit `besides` some other bytes, from 1 to `most`."""
    if most * each + besides <= _NEVER_A_PROBLEM:
        return max(1, most)
    return max(1, min(most, int((available_bytes() - besides) // each)))


def require_memory(n_bytes: float, what: str, advice: str) -> None:
    """Raise `MemoryError` with the size if `what` does not fit."""
    if n_bytes > _NEVER_A_PROBLEM and n_bytes > (available := available_bytes()):
        error = MemoryError(
            f"{what} would take {n_bytes / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"are available. {advice}"
        )
        vars(error)["advice"] = advice  # Unlike an allocation that failed, it has a way out.
        raise error
