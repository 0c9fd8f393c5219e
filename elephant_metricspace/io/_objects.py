"""Builds the Neo objects that every reader returns."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from .._core.packed import Floats, Integers
from .._input.labels import decode
from .._input.messages import glimpse, spelled
from .._input.units import hertz, seconds

#: The SpikeTrain annotation that lists, as in NWB, when a neuron was observed: (n, 2) times,
#: or the same in one row, which NIX can store.
OBSERVED = "obs_intervals"
#: The array annotation that calls each change of a digital line "rising" or "falling".
EDGE = "edge"
_NEOS_SAMPLING_RATE = 1.0 * pq.Hz  # Its default, which means nothing without waveforms.


def new_train(
    times: Floats, start: float, stop: float, name: str, notes: Mapping[str, Any] | None = None
) -> neo.SpikeTrain:
    """A SpikeTrain in seconds, with `notes` as its annotations."""
    is_within = start <= times.min(initial=stop) and times.max(initial=start) <= stop
    if is_within and times.dtype == np.float64 and times.ndim == 1:
        # A view, as Neo makes when it slices. Its constructor spends most of its time on units.
        train = pq.Quantity(times, pq.s).view(neo.SpikeTrain)
        train.t_start, train.t_stop = (pq.Quantity(float(edge), pq.s) for edge in (start, stop))
        train.name, train.sampling_rate = name, _NEOS_SAMPLING_RATE
    else:
        train = neo.SpikeTrain(times, stop, units=pq.s, t_start=start, name=name)
    train.annotations.update(notes or {})  # As keywords they could collide with Neo's own.
    return train


def new_segment(
    trains: Iterable[neo.SpikeTrain], notes: Mapping[str, Any] | None = None
) -> neo.Segment:
    """A Segment of spike trains, with `notes` as its annotations."""
    segment = neo.Segment()
    segment.annotations.update(notes or {})
    segment.spiketrains.extend(list(trains))
    return segment


def new_block(segments: Iterable[neo.Segment], path: Path) -> neo.Block:
    """A Block that is named after the file that it came from."""
    block = neo.Block(name=path.stem, file_origin=str(path))
    block.segments.extend(list(segments))
    return block


def split_by(owners: Integers, times: Floats) -> dict[int, Floats]:
    """The sorted times of each neuron, from one neuron number per spike."""
    if not len(owners):
        return {}
    if owners.min() >= 0:  # NumPy sorts integers of up to 16 bits in linear time.
        owners = owners.astype(np.min_scalar_type(int(owners.max())), copy=False)
    order = np.argsort(owners, kind="stable")
    owners = owners[order]
    firsts = np.flatnonzero(np.r_[True, owners[1:] != owners[:-1]])
    parts = np.split(times[order], firsts[1:])
    for part in parts:
        part.sort(kind="stable")
    return dict(zip(owners[firsts].tolist(), parts, strict=True))


def one_time(value: Any, name: str) -> float:
    """An argument that is a single finite time, in seconds."""
    time = seconds(value, name)
    if time.ndim or not np.isfinite(time):
        raise ValueError(f"{name} must be one finite time; got {glimpse(value)}.")
    return float(time)


def one_rate(value: Any, name: str) -> float:
    """An argument that is a single positive rate, in hertz."""
    rate = hertz(value, name)
    if rate.ndim or not 0 < rate < np.inf:
        raise ValueError(f"{name} must be one positive rate; got {glimpse(value)}.")
    return float(rate)


def recording_end(t_stop: Any, default: float, last_spike: float, path: Path) -> float:
    """The argument `t_stop` in seconds, for a format that does not say when the recording ended."""
    if t_stop is None:
        return default
    if (stop := one_time(t_stop, "t_stop")) < last_spike:
        raise ValueError(
            f"{spelled('t_stop')} is {stop:g} s, but {path} has spikes until {last_spike:g} s. "
            "Pass the end of the recording, on the same clock as the spikes."
        )
    return stop


def between_pauses(first: float, last: float, stops: Floats, starts: Floats) -> Floats:
    """The times of `OBSERVED`, in seconds, given when each pause began and ended, in order."""
    intervals = np.column_stack([np.r_[first, starts], np.r_[stops, last]]).clip(first, last)
    return intervals[intervals[:, 1] > intervals[:, 0]].ravel()


def loaded(item: Any) -> Any:
    """A Neo object, read from its file first if it is a lazy proxy."""
    return item.load() if hasattr(item, "proxy_for") else item


def distinct_names(names: Sequence[str | None], numbers: Iterable[object]) -> list[str]:
    """The names, with a number in place of each that is missing and after each that recurs."""
    pairs = list(zip(names, numbers, strict=True))
    counts = Counter(name or str(number) for name, number in pairs)
    return [
        str(number) if not name else name if counts[name] == 1 else f"{name} ({number})"
        for name, number in pairs
    ]


def as_text(label: Any) -> str:
    """A label without the spaces that MATLAB's character matrices pad it with."""
    return (decode(label) if isinstance(label, bytes) else str(label)).rstrip()
