"""Writes netCDF and CSV files so that a failure never harms an earlier file."""

import io
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from filelock import FileLock

from ..._input.label_values import why_unsavable

#: The layout of saved results. Raise it with any change, and migrate older files on loading.
FORMAT_VERSION = 3

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?")
_NO_LOCK = (OSError, NotImplementedError)  # Another process has it, or the file system has none.
_SECONDS_TO_LOCK = 60  # A draft that is younger, and still empty, may be about to be locked.


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary file that takes the place of `path` once it is whole and on the disk."""
    with naming(path), _draft(path) as draft:
        yield draft.new
        draft.finish()
        draft.new.replace(draft.target)


def write_together(writers: Mapping[Path, Callable[[Path], object]]) -> None:
    """Write all of several files or none. Each writer is given a temporary path to fill."""
    with ExitStack() as drafts, ExitStack() as undo:
        finished = {}
        for path, write in writers.items():
            with naming(path):
                finished[path] = draft = drafts.enter_context(_draft(path))
                write(draft.new)
                draft.finish()
                draft.back_up()
        for path, draft in finished.items():
            with naming(path):
                undo.callback(draft.restore)
                draft.new.replace(draft.target)
        undo.pop_all()


def write_netcdf(dataset: xr.Dataset, path: PathLike) -> None:
    """Save a result. Labels that netCDF cannot hold go as text; the settings keep the originals."""
    if "true" in dataset.coords and dataset["true"].dtype.kind not in "iuf":
        names = dataset["class_name"].values
        dataset = dataset.assign_coords(true=names, assigned=names)
    for variable in dataset.variables.values():
        if variable.dtype.kind in "OU":
            _refuse_unsavable(variable.values.flat)
    # Built in memory, since HDF5 can take the process down with it when a disk fills up.
    content = io.BytesIO()
    # With a Dask client open, xarray's own lock would be the cluster's, which fails on a buffer.
    with closing(xr.backends.H5NetCDFStore.open(content, mode="w", lock=False)) as store:
        dataset.dump_to_store(store)
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    """Save a table as UTF-8, with an apostrophe before text that a spreadsheet would evaluate."""
    try:
        with replacing(path) as temporary:
            _write_rows(table.map(_inert).rename(columns=_inert), temporary)
    except UnicodeEncodeError:
        _refuse_unsavable([*table.columns, *table.to_numpy(object).flat])
        raise


def _write_rows(table: pd.DataFrame, path: Path) -> None:
    """Python quotes a lone carriage return only where lines end in one, so at first they do."""
    pieces = table.to_csv(index=False, lineterminator="\r\n").split('"')
    pieces[::2] = [unquoted.replace("\r\n", os.linesep) for unquoted in pieces[::2]]
    path.write_bytes('"'.join(pieces).encode())


def _refuse_unsavable(texts: Iterable[object]) -> None:
    if reason := why_unsavable(texts):
        raise ValueError(f"Cannot save the result: the label or name {reason}.")


def _inert(value: Any) -> Any:
    risky = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if risky else value


class _Draft:
    """The next content of `target` and its last, in a hidden folder beside it."""

    def __init__(self, target: Path, folder: Path) -> None:
        self.target, self.new, self.old = target, folder / "new", folder / "old"

    def finish(self) -> None:
        with self.new.open("r+b") as file:
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(self.target, self.new)

    def back_up(self) -> None:
        if self.target.exists():
            try:
                self.old.hardlink_to(self.target)
            except OSError:  # Not every file system has links.
                shutil.copy2(self.target, self.old)

    def restore(self) -> None:
        if self.new.exists():  # It never took the target's place.
            return
        if self.old.exists():
            self.old.replace(self.target)
        else:
            self.target.unlink()


@contextmanager
def _draft(path: PathLike) -> Iterator[_Draft]:
    """The folder is locked while in use. The system frees the lock of a process that is killed."""
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise IsADirectoryError("it is a folder. Add a file name")
    if not target.parent.is_dir():
        raise FileNotFoundError("its folder does not exist. Create it first")
    _remove_abandoned(target.parent)
    folder = target.with_name(f".{secrets.token_hex(8)}.partial")
    draft, lock = _Draft(target, folder), FileLock(folder / "lock", fallback_to_soft=False)
    try:
        folder.mkdir()
        with suppress(*_NO_LOCK):
            lock.acquire(timeout=0)
        draft.new.touch()
        yield draft
    finally:
        lock.release()
        shutil.rmtree(folder, ignore_errors=True)


def _remove_abandoned(parent: Path) -> None:
    for path in parent.glob(f".{'[0-9a-f]' * 16}.partial"):
        with suppress(*_NO_LOCK):
            is_old = time.time() - path.lstat().st_mtime > _SECONDS_TO_LOCK
            if path.is_symlink() or not path.is_dir():
                if is_old:  # Earlier versions draft in a plain file, without a lock.
                    path.unlink()
            elif is_old or any(each.name != "lock" for each in path.iterdir()):
                with FileLock(path / "lock", timeout=0, fallback_to_soft=False):
                    pass
                shutil.rmtree(path)


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Name the user's file in an error, in place of a temporary one."""
    try:
        yield
    except OSError as error:
        cause = error.__cause__ if isinstance(error.__cause__, OSError) else error
        raise type(error)(f"Cannot write {path}: {cause.strerror or cause}.") from error
