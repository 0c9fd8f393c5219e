"""Keeps a second call off a checkpoint that is in use."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import filelock

from ..._input.messages import warn


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold `path` against other processes and threads.

    The operating system frees the lock when its process dies. The empty lock file stays, and
    means nothing by itself: removing it would let two calls lock two files of one name.
    """
    target = path.resolve()
    if not target.parent.is_dir():  # filelock would create it.
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist. Create it first.")
    with ExitStack() as stack:
        try:
            # The fallback is a marker file, which would outlive a killed call on another host.
            name = target.with_name(f".{target.name}.lock")
            stack.enter_context(filelock.FileLock(name, blocking=False, fallback_to_soft=False))
        except filelock.Timeout:
            raise BlockingIOError(
                f"The checkpoint {path} is in use by another call. Wait for that one to end, or "
                "give each call a checkpoint of its own."
            ) from None
        except (NotImplementedError, OSError) as error:
            # Some file systems have no locks, and a finished log may lie in a read-only folder.
            warn(
                f"The checkpoint {path} cannot be locked ({error}). Make sure that no other call "
                "uses it at the same time."
            )
        yield
