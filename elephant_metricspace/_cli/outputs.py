"""Names and writes the output files, so that nothing but an earlier result is replaced."""

import itertools
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..analysis import load_result
from ..analysis._output.report import Report
from ..analysis._output.storage import write_csv, write_together

_SUFFIXES = (".png", ".nc", ".csv")


class Paths(NamedTuple):
    """Where a command's results go: `stem` with each suffix."""

    stem: Path
    #: Whether to add a number if the name is taken, rather than replace an earlier result.
    numbered: bool


class _Files(NamedTuple):
    picture: Path
    netcdf: Path
    csv: Path


def write(
    paths: Paths, draw: Callable[[], Any], numbers: tuple[Report, pd.DataFrame] | None
) -> None:
    """Write the figure that `draw` returns, a result and its table: all of them, or none."""
    import matplotlib as mpl

    mpl.use("agg")  # Pictures go to files, with or without a display.
    with _reserved(paths) as files:
        writers: dict[Path, Callable[[Path], object]] = {}
        if numbers:
            result, table = numbers
            writers = {files.netcdf: result.save, files.csv: lambda path: write_csv(table, path)}
        writers[files.picture] = lambda path: draw().savefig(path, format="png", dpi=150)
        write_together(writers)
    if numbers:
        print(f"Wrote {files.netcdf} and {files.csv}")
    print(f"Wrote {files.picture}")


@contextmanager
def _reserved(paths: Paths) -> Iterator[_Files]:
    """The files to write, under a name that no other command takes meanwhile.

    Only one process can create a name's hidden marker, even where files cannot be locked. One that
    a killed process leaves behind only makes later commands skip that number.
    """
    if not paths.numbered:
        yield _files(paths.stem)
        return
    for number in itertools.count(1):
        name = paths.stem.name if number == 1 else f"{paths.stem.name}-{number}"
        # A checksum, since the name may be as long as names can be. Some systems ignore case.
        marker = paths.stem.with_name(f".{zlib.crc32(os.fsencode(name.casefold())):08x}.reserved")
        try:
            marker.touch(exist_ok=False)
        except FileExistsError:
            continue
        try:
            files = _files(paths.stem.with_name(name))
            if not any(map(os.path.lexists, files)):
                yield files
                return
        finally:
            marker.unlink(missing_ok=True)


def choose_paths(given: str | None, default: str, inputs: Iterable[str | None]) -> Paths:
    """Check the place before the work starts, to fail early."""
    target = Path(given or ".").expanduser()
    is_folder = target.is_dir() or (given or "").endswith(("/", os.sep))
    folder = target if is_folder else target.parent
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(
            f"Cannot write into {folder.resolve()}: there is no such folder, or it is read-only. "
            "Create it, or choose another with --output."
        )
    if is_folder:
        return Paths(folder / default, numbered=True)

    stem = target.with_suffix("") if target.suffix.lower() in _SUFFIXES else target
    files = _files(stem)
    sources = {Path(source).expanduser().resolve() for source in inputs if source}
    for path in files:
        if path.resolve() in sources:
            raise ValueError(f"{path} is an input of this command. Choose another --output.")
        if path.is_dir() or (path.exists() and not _is_result(files.netcdf)):
            raise ValueError(
                f"{path} exists and is not from an earlier run. Move it, or change --output."
            )
    return Paths(stem, numbered=False)


def _files(stem: Path) -> _Files:
    return _Files(*(stem.with_name(stem.name + suffix) for suffix in _SUFFIXES))


def _is_result(path: Path) -> bool:
    try:
        load_result(path)
    except (OSError, ValueError):
        return False
    return True
