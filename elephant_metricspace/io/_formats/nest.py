"""The text files of NEST 3's spike recorder: one for each thread or process."""

import re
import warnings
from pathlib import Path
from typing import Any

import neo
import numpy as np

from ..._core.packed import Floats
from ..._input.messages import either, listing, option, warn
from .._files import FileError, files_in, head, reading
from .._objects import new_block, new_segment, new_train, one_time, recording_end, split_by

_HEADER = re.compile(rb"(?:# NEST version.*\n(?:#.*\n)*?)?(?:# )?(sender\ttime_.*)")
_IN_MILLISECONDS = ["sender", "time_ms"]
_IN_STEPS = ["sender", "time_step", "time_offset"]
_THREAD = re.compile(r"(?<=\d)-\d+(?=\.\w+$)")  # In the name "label-recorder-thread.dat".


def matches(path: Path) -> bool:
    """Whether this is a file of NEST 3, or a folder with some. GDF has a reader of its own."""
    if path.is_dir():
        return bool(_spike_files(path))
    return path.suffix.lower() != ".gdf" and bool(_header(path)[0])


def read_nest(path: Path, *, t_stop: Any = None, resolution: Any = None) -> neo.Block:
    """One Segment with a train for each neuron that fired, named after its node id.

    `resolution` is the simulation's time step, which files with times in steps do not state.
    """
    files = _spike_files(path) if path.is_dir() else [path]
    if not files:
        raise FileError("has no .dat file from a spike recorder of NEST 3.", path)
    if path.is_file():
        _warn_of_other_threads(path)
    neurons: dict[int, Floats] = {}
    for file in files:
        found = _read_file(file, resolution)
        if shared := sorted(neurons.keys() & found.keys()):
            raise FileError(
                f"neurons {listing(shared, 5)} are in {file.name} and in another file, from "
                "another run or recorder. Put the files of one recorder in a folder of their own.",
                path,
            )
        neurons |= found
    if not neurons:
        raise FileError("holds no spikes.", path)
    times = np.sort(np.concatenate(list(neurons.values())))
    # The files do not say when the run ended, and cannot show a final silence like those within it.
    stop = recording_end(t_stop, times[-1] + np.diff(times).max(initial=0.0), times[-1], path)
    trains = [
        new_train(neurons[node], min(0.0, times[0]), stop, str(node), {"id": node})
        for node in sorted(neurons)
    ]
    return new_block([new_segment(trains)], path)


def _header(path: Path) -> tuple[list[str], int]:
    """The names of the columns, and the number of lines before the data."""
    if not (header := _HEADER.match(head(path, 4096))):
        return [], 0
    return header[1].decode("ascii", "replace").split(), header[0].count(b"\n") + 1


def _spike_files(folder: Path) -> list[Path]:
    files = files_in(folder, ".dat")
    return [path for path in files if _header(path)[0] in (_IN_MILLISECONDS, _IN_STEPS)]


def _warn_of_other_threads(path: Path) -> None:
    recorder = _THREAD.sub("", path.name)
    names = (each.name for each in files_in(path.parent, path.suffix.lower()) if each != path)
    if others := [name for name in names if _THREAD.sub("", name) == recorder]:
        warn(
            f"{path} has the neurons of only one thread; the others are in {listing(others, 3)}. "
            "Pass the folder to read them all."
        )


def _read_file(path: Path, resolution: Any) -> dict[int, Floats]:
    columns, n_header_lines = _header(path)
    if columns not in (_IN_MILLISECONDS, _IN_STEPS):
        raise FileError(
            f"is not from a spike recorder of NEST 3: its columns are {listing(columns)}.", path
        )
    if columns == _IN_STEPS and resolution is None:
        raise FileError(
            "has its times in steps, whose length it does not state. Pass the simulation's "
            f"resolution, such as {option('resolution')}{either('0.1 * pq.ms', '0.1ms')}.",
            path,
            needs="resolution",
        )
    with path.open("rb") as file:
        file.seek(-1, 2)
        if file.read() != b"\n":
            raise FileError("is truncated: it ends within a line.", path)
    types = [(name, np.int64 if name == "sender" else np.float64) for name in columns]
    with reading(path, "NEST's text"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "loadtxt: input contained no data")  # A silent thread.
        rows = np.loadtxt(path, dtype=types, skiprows=n_header_lines, ndmin=1)
    if columns == _IN_STEPS:
        if (step := one_time(resolution, "resolution")) <= 0:
            raise ValueError(f"resolution must be positive; got {resolution}.")
        times = rows["time_step"] * step - rows["time_offset"] / 1000
    else:
        times = rows["time_ms"] / 1000
    if not np.isfinite(times).all():
        raise FileError("has spike times that are NaN or infinite.", path)
    return split_by(rows["sender"], times)
