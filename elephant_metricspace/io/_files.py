"""Finds the user's files, and puts their path into whatever goes wrong in reading them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._input.messages import glimpse

PathLike = str | os.PathLike[str]


class FileError(ValueError):
    """A file cannot be read. The message has its path and the cause."""

    def __init__(self, message: str, path: Path | None = None, line: int | None = None) -> None:
        place = path if line is None else f"{path}, line {line}"
        super().__init__(message if path is None else f"{place}: {message}")


def existing(path: PathLike, argument: str = "path") -> Path:
    """The path of a file or folder that exists."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{argument} must be text or a pathlib.Path; got {glimpse(path)}.")
    found = Path(path).expanduser()
    if not found.exists():
        raise FileNotFoundError(f"{found}: there is no such file or folder.")
    return found


def existing_file(path: PathLike) -> Path:
    """The path of a file that exists and is not a folder."""
    found = existing(path)
    if found.is_dir():
        raise IsADirectoryError(f"{found} is a folder. Pass the path of a file in it.")
    return found


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Name the file in an error from another library, which may be of any type."""
    try:
        yield
    except (FileError, ImportError, MemoryError, PermissionError, UserWarning):
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        raise FileError(
            f"cannot be read as {kind} ({cause}). It may be truncated or of another format.", path
        ) from error
