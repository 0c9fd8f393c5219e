"""The archives that `numpy.savez` writes."""

import zipfile
from functools import partial
from pathlib import Path

import numpy as np

from ...._files import head
from ..values import Value, stored_array, unreadable

_PICKLE = unreadable(
    "holds Python objects, which are never loaded, since a pickle can run any code. Save trains of "
    "different lengths as an array each, or as all times with a count for each train."
)


def matches(path: Path) -> bool:
    """Whether this is a ZIP archive whose first member is an array."""
    start = head(path, 1024)
    name = start[30 : 30 + int.from_bytes(start[26:28], "little")]
    return start.startswith(b"PK\x03\x04") and name.endswith(b".npy")


def variables(path: Path) -> dict[str, Value]:
    """The arrays, of which only the headers have been unpacked."""
    found = {}
    with zipfile.ZipFile(path) as archive:
        for name in (each for each in archive.namelist() if each.endswith(".npy")):
            with archive.open(name) as file:
                if np.lib.format.read_magic(file) == (1, 0):
                    shape, _, dtype = np.lib.format.read_array_header_1_0(file)
                else:
                    shape, _, dtype = np.lib.format.read_array_header_2_0(file)
            value = stored_array(shape, dtype, partial(_load, path, name), path)
            found[name.removesuffix(".npy")] = _PICKLE if dtype.hasobject else value
    return found


def _load(path: Path, name: str) -> np.ndarray:
    with zipfile.ZipFile(path) as archive, archive.open(name) as file:
        return np.lib.format.read_array(file, allow_pickle=False)
