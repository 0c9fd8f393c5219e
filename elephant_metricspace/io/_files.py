"""Finds the user's files, and puts their path into whatever goes wrong in reading them."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._input.messages import glimpse

PathLike = str | os.PathLike[str]


class FileError(ValueError):
    """A file cannot be read. The message has its path and the cause.

    `needs` is the reader's option that would let it go on, if there is one.
    """

    def __init__(
        self, message: str, path: Path | None = None, line: int | None = None, *, needs: str = ""
    ) -> None:
        self.needs = needs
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
        raise FileError(f"cannot be read as {kind} ({_summary(error)}).", path) from error


def _summary(error: Exception) -> str:
    """An error on one line. A long one loses its middle, since the remedy tends to come last."""
    text = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(".")
    return text if len(text) <= 500 else f"{text[:200]} ... {text[-300:]}"


def head(path: Path, size: int) -> bytes:
    """The first bytes of a file, which tell its format. A folder has none."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(size)


def files_in(folder: Path, *suffixes: str) -> list[Path]:
    """The files of a folder that have one of these suffixes, in any case."""
    entries = folder.iterdir() if folder.is_dir() else ()
    return sorted(path for path in entries if path.suffix.lower() in suffixes and visible(path))


def natural_order(name: str) -> list[str | int]:
    """A key by which "trial2" comes before "trial10"."""
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def visible(path: Path) -> bool:
    """Whether this is a file, and not the hidden twin that macOS leaves beside it on a drive."""
    return path.is_file() and not path.name.startswith("._")


def require_size(path: Path, needed: int) -> None:
    """Refuse a file that is shorter than its own header says."""
    if (size := path.stat().st_size) < needed:
        raise FileError(
            f"is truncated: it has {size} bytes, and its header promises at least {needed}.", path
        )
