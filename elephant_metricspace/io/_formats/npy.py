"""NumPy's ``.npy`` files, in which sorters keep their spikes. Nothing is ever unpickled."""

import math
from pathlib import Path

import numpy as np
from numpy.lib import format as npy_format

from ..._core.packed import Integers
from .._files import FileError, reading, require_size


def read_header(path: Path) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type of the array in a file, which is checked to be whole."""
    with reading(path, "a NumPy array"), path.open("rb") as file:
        first_version = npy_format.read_magic(file) == (1, 0)
        read = (
            npy_format.read_array_header_1_0 if first_version else npy_format.read_array_header_2_0
        )
        shape, _, dtype = read(file)
        if not dtype.hasobject:
            require_size(path, file.tell() + math.prod(shape) * dtype.itemsize)
    return shape, dtype


def read_array(path: Path) -> np.ndarray:
    """The array in a file."""
    read_header(path)
    with reading(path, "a NumPy array"), path.open("rb") as file:
        return npy_format.read_array(file, allow_pickle=False)


def read_numbers(path: Path) -> np.ndarray:
    """One number per spike. MATLAB writes them as a column."""
    array = read_array(path)
    if array.dtype.kind not in "iuf" or np.squeeze(array).ndim > 1:
        raise FileError(f"must have one number per spike; got {array.dtype} {array.shape}.", path)
    return array.ravel()


def read_integers(path: Path) -> Integers:
    """One whole number per spike, in the file's own type if that is signed."""
    array = read_numbers(path)
    if array.dtype.kind == "f" and not (np.isfinite(array) & (array == array.round())).all():
        raise FileError("must hold whole numbers, such as samples and not seconds.", path)
    if array.dtype == np.uint64:
        return array.view(np.int64)  # This undoes the wrap of negative numbers.
    return array if array.dtype.kind == "i" else array.astype(np.int64)


def joined(parts: list[np.ndarray]) -> np.ndarray:
    """The parts end to end. A single one, which may be large, is not copied."""
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def read_clusters(paths: list[Path], n_spikes: int, times: Path) -> Integers:
    """The cluster of each of the spikes in the file `times`, from one file or its parts."""
    clusters, path = joined(list(map(read_integers, paths))), paths[0]
    if len(clusters) != n_spikes:
        raise FileError(
            f"has {len(clusters)} entries for the {n_spikes} of {times.name}. The files come from "
            "different runs of the sorter.",
            path,
        )
    if not n_spikes:
        raise FileError("holds no spikes.", path.parent)
    return clusters
