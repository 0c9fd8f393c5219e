"""The output folder of Kilosort and Phy."""

import os
import re
from pathlib import Path, PureWindowsPath
from typing import Any

import neo
import numpy as np

from ..._core.packed import Integers
from ..._input.messages import either, glimpse, option
from .._files import FileError, PathLike, existing
from .._objects import (
    new_block,
    new_segment,
    new_train,
    one_rate,
    one_time,
    recording_end,
    split_by,
)
from .._text.lines import read_lines
from . import npy
from .noise import IS_NOISE
from .phy_tables import read_annotations

_ASSIGNMENT = re.compile(r"^[ \t]*(\w+)[ \t]*=", re.MULTILINE)
_QUOTED = re.compile(r"""(["'])(.*?)\1""")


def is_phy(path: Path) -> bool:
    """Whether this is a Phy folder, or the file in one that Phy itself is started with."""
    folder = path.parent if path.name in ("params.py", "spike_times.npy") else path
    return (folder / "spike_times.npy").is_file()


def read_phy(
    folder: PathLike,
    *,
    include_noise: bool = False,
    t_start: Any = None,
    t_stop: Any = None,
    sampling_rate: Any = None,
) -> neo.Block:
    """Read the clusters that Kilosort sorted and Phy curated.

    Parameters
    ----------
    folder : str or pathlib.Path
        The folder with ``spike_times.npy``. Its ``params.py`` is read as text and never run.
    include_noise : bool
        Whether to keep the clusters that are labelled ``noise``. Unlabelled ones always stay.
    t_start : time, optional
        The time of the first sample on the events' clock, which is added to every spike time.
    t_stop : time, optional
        When the recording ended, on that clock. By default, the end of the raw data if they can
        be found, else the last spike of any cluster.
    sampling_rate : rate, optional
        For a folder without ``params.py``, or in place of the rate in it, such as one that was
        calibrated later.

    Returns
    -------
    neo.Block
        One Segment with a SpikeTrain per cluster, in seconds and named after its number.

    Notes
    -----
    Each train has these annotations, and the columns of any other ``cluster_*.tsv``, such as
    SpikeInterface's ``"si_unit_id"``:

    ``"cluster_id"``
        The cluster's number.
    ``"curated_group"``
        The label that it was given in Phy, or ``"unsorted"``.
    ``"KSLabel"``
        Kilosort's label, if it has one.
    ``"group"``
        The label from Phy, or else Kilosort's, or else ``"unsorted"``.
    ``"is_noise"``
        Whether ``"group"`` is ``"noise"``.

    Examples
    --------
    >>> block = read_phy("kilosort4", t_start=12.5 * pq.s)  # doctest: +SKIP
    >>> block.segments[0].spiketrains[0].annotations  # doctest: +SKIP
    {'cluster_id': 0, 'group': 'good', 'curated_group': 'unsorted', 'KSLabel': 'good', ...}
    """
    found = existing(folder, "folder")
    if not is_phy(found):
        raise FileError("has no spike_times.npy. Pass the folder that the sorter wrote.", found)
    found = found if found.is_dir() else found.parent
    parameters = _read_parameters(found / "params.py")
    rate = _sampling_rate(sampling_rate, parameters, found / "params.py")
    samples, clusters = _read_spikes(found)

    origin = 0.0 if t_start is None else one_time(t_start, "t_start")
    n_samples = max(int(samples.max()) + 1, _raw_length(found, parameters))
    times = samples / rate
    del samples  # These arrays are the largest things in memory.
    times += origin
    start = min(origin, times.min())  # Kilosort can place a spike just before the first sample.
    stop = recording_end(t_stop, origin + n_samples / rate, times.max(), found)
    neurons = split_by(clusters, times)
    trains = [
        new_train(neurons[cluster], start, stop, str(cluster), notes)
        for cluster, notes in read_annotations(found, list(neurons)).items()
        if include_noise or not notes[IS_NOISE]
    ]
    if not trains:
        raise FileError(f"all clusters are noise. Pass {option('include_noise', True)}.", found)
    return new_block([new_segment(trains)], found)


def _read_parameters(path: Path) -> dict[str, str]:
    """The text after each ``name =``. Windows paths often make the file invalid as Python."""
    if not path.is_file():
        return {}
    lines = [line for line in read_lines(path) if not line.lstrip().startswith("#")]
    _, *pieces = _ASSIGNMENT.split("\n".join(lines))
    return dict(zip(pieces[::2], map(str.strip, pieces[1::2]), strict=True))


def _number(text: str) -> float:
    """The literal number that `text` starts with, or NaN."""
    try:
        return float(re.split(r"[#;\n]", text)[0])
    except ValueError:
        return np.nan


def _sampling_rate(given: Any, parameters: dict[str, str], path: Path) -> float:
    if given is not None:
        return one_rate(given, "sampling_rate")
    text = parameters.get("sample_rate", "")
    if not 0 < _number(text) < np.inf:
        cause = f"is {glimpse(text)}, not a plain positive number" if text else "is missing"
        remedy = f"Pass {option('sampling_rate')}, such as {either('30 * pq.kHz', '30000')}."
        raise FileError(f"sample_rate {cause}. {remedy}", path, needs="sampling_rate")
    return _number(text)


def _read_spikes(folder: Path) -> tuple[Integers, Integers]:
    """The sample and the cluster of each spike."""
    samples = npy.read_integers(times := folder / "spike_times.npy")
    # Until Phy has saved once, some sorters leave only the templates.
    paths = [folder / "spike_clusters.npy", folder / "spike_templates.npy"]
    if (path := next(filter(Path.is_file, paths), None)) is None:
        raise FileError("has neither spike_clusters.npy nor spike_templates.npy.", folder)
    return samples, npy.read_clusters([path], len(samples), times)


def _raw_length(folder: Path, parameters: dict[str, str]) -> int:
    """The number of samples in the raw data, or 0 if that cannot be told."""
    names = [name for _, name in _QUOTED.findall(parameters.get("dat_path", ""))]
    kind = re.search(r"(?:int|float)(16|32|64)", parameters.get("dtype", ""))
    frame = _number(parameters.get("n_channels_dat", "")) * (int(kind[1]) // 8 if kind else np.nan)
    offset = _number(parameters.get("offset", "0"))
    length = 0
    for name in names:
        stated = PureWindowsPath(name)
        places = (folder / name, folder / stated.name, folder.parent / stated.name)
        path = next(filter(os.path.isfile, places), None)
        # Kilosort pads its whitened copy with zeros, which were never recorded.
        if path is None or stated.name == "temp_wh.dat" or not frame > 0:
            return 0
        n_samples = (path.stat().st_size - offset) / frame
        if not n_samples.is_integer():
            return 0
        length += int(n_samples)
    return length
