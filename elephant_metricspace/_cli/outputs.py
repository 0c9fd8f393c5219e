"""Chooses the names of the output files, so that nothing but an earlier result is replaced."""

import itertools
import os
from collections.abc import Iterable
from pathlib import Path

from ..analysis import load_result

_SUFFIXES = (".png", ".nc", ".csv")


def choose_paths(given: str | None, default: str, inputs: Iterable[str | None]) -> list[Path]:
    """The picture, the netCDF file and the table. This runs before the work, to fail early."""
    target = Path(given or ".").expanduser()
    is_folder = target.is_dir() or (given or "").endswith(("/", os.sep))
    folder = target if is_folder else target.parent
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise ValueError(
            f"Cannot write into {folder.resolve()}: there is no such folder, or it is read-only. "
            "Create it, or choose another with --output."
        )
    if is_folder:
        stems = (default if n == 1 else f"{default}-{n}" for n in itertools.count(1))
        options = (_paths(folder / stem) for stem in stems)
        return next(paths for paths in options if not any(map(os.path.lexists, paths)))

    paths = _paths(target.with_suffix("") if target.suffix.lower() in _SUFFIXES else target)
    sources = {Path(source).expanduser().resolve() for source in inputs if source}
    for path in paths:
        if path.resolve() in sources:
            raise ValueError(f"{path} is an input of this command. Choose another --output.")
        if path.exists() and not _is_result(paths[1]):
            raise ValueError(
                f"{path} exists and is not from an earlier run. Move it, or change --output."
            )
    return paths


def _paths(stem: Path) -> list[Path]:
    return [stem.with_name(stem.name + suffix) for suffix in _SUFFIXES]


def _is_result(path: Path) -> bool:
    try:
        load_result(path)
    except (OSError, ValueError):
        return False
    return True
