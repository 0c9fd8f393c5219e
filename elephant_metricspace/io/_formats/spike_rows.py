"""Turns a row for each spike into a Block, whichever kind of file the rows came from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import neo
import numpy as np

from ..._core.packed import Floats, Integers
from ..._core.runtime.threads import job, steps
from ..._input.memory import require_memory
from ..._input.messages import either, option, spelled, warn
from ..._input.responses import edge_tolerance
from .._files import FileError
from .._objects import new_block, new_segment, new_train, one_time

BYTES_PER_TRAIN = 3000
_BYTES_PER_SPIKE = 40
_TRIALS_TO_JUDGE_CLOCK = 8


class Factor(NamedTuple):
    """A column with few different values: row ``i`` has ``values[codes[i]]``."""

    values: list[Any]  # Sorted, as built-in numbers or text.
    codes: Integers

    @classmethod
    def of(cls, values: np.ndarray) -> "Factor":
        """From a value for each row. Whole numbers become integers."""
        distinct, positions = np.unique(values, return_inverse=True)
        plain = distinct.tolist()
        if all(isinstance(each, float) and each.is_integer() for each in plain):
            plain = list(map(int, plain))
        return cls(plain, positions)


class Extent(NamedTuple):
    """The `t_start` and `t_stop` that the user gave, in seconds."""

    start: float | None
    stop: float | None

    @classmethod
    def of(cls, t_start: Any, t_stop: Any) -> "Extent":
        """From the arguments."""
        start = None if t_start is None else one_time(t_start, "t_start")
        stop = None if t_stop is None else one_time(t_stop, "t_stop")
        if start is not None and stop is not None and stop <= start:
            raise ValueError(
                f"{spelled('t_stop')} must be later than t_start; got {stop:g} and {start:g} s."
            )
        return cls(start, stop)

    def around(self, times: Floats, path: Path | None) -> tuple[float, float]:
        """The limits of these times: by default from 0, or an earlier spike, to the last spike."""
        if self.stop is None and not len(times):
            raise FileError(f"holds no spikes to show its extent. Pass {option('t_stop')}.", path)
        start = float(times.min(initial=0.0)) if self.start is None else self.start
        stop = float(times.max()) if self.stop is None else self.stop
        tolerance = edge_tolerance(max(abs(start), abs(stop)))
        if n_outside := np.count_nonzero((times < start - tolerance) | (times > stop + tolerance)):
            raise FileError(
                f"the spikes run from {times.min():.10g} to {times.max():.10g} s, and {n_outside} "
                f"of them are outside {start:g} to {stop:g} s. Check {option('units')}, "
                f"{option('t_start')} and {option('t_stop')}. To analyse a part, pass "
                f"{option('window')}{either(' to the analysis', '')}.",
                path,
            )
        if stop <= start:
            raise FileError(f"has no duration. Pass {option('t_start')}, {option('t_stop')}.", path)
        return start, stop


@dataclass(frozen=True)
class SpikeRows:
    """Spikes in any order, each with its neuron and its trial."""

    path: Path | None  # None for a DataFrame.
    times: Floats  # In seconds.
    neurons: Factor | None  # None if there is one neuron, without a name.
    trial_codes: Integers | None  # None for a continuous recording.
    trials: Sequence[Mapping[str, Any]]  # The annotations of each trial.

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of Segments and of neurons."""
        return max(len(self.trials), 1), len(self.neurons.values) if self.neurons else 1

    def take(self, kept: np.ndarray) -> "SpikeRows":
        """Some of the spikes, with all the trials and neurons."""
        return replace(
            self,
            times=self.times[kept],
            neurons=self.neurons and Factor(self.neurons.values, self.neurons.codes[kept]),
            trial_codes=None if self.trial_codes is None else self.trial_codes[kept],
        )

    def train_codes(self) -> Integers:
        """For each spike the position of its train, counted trial by trial."""
        codes = np.zeros(len(self.times), dtype=np.int64)
        if self.trial_codes is not None:
            codes += self.trial_codes * self.shape[1]
        if self.neurons:
            codes += self.neurons.codes
        return codes

    def to_block(self, start: float, stop: float | Floats) -> neo.Block:
        """A Segment for each trial. `stop` may be one for each train, or NaN to leave it out."""
        require_room(*self.shape, len(self.times))
        self._warn_of_one_clock()
        codes = self.train_codes()
        # NumPy sorts integers of up to 16 bits in linear time.
        narrow = codes.astype(np.min_scalar_type(math.prod(self.shape)))
        times = self.times[np.argsort(narrow, kind="stable")]
        stops = np.broadcast_to(stop, self.shape)
        ends = np.bincount(codes, minlength=stops.size).cumsum()
        parts = iter(np.split(times, ends[:-1]))
        ids = self.neurons.values if self.neurons else [None]
        segments = []
        with job("Making spike trains"):
            for notes, lasts in zip(steps(self.trials or [{}]), stops.tolist(), strict=True):
                trains = [
                    _train(part, start, last, neuron)
                    for neuron, last, part in zip(ids, lasts, parts, strict=False)
                    if not math.isnan(last)
                ]
                segments.append(new_segment(trains, notes))
        if self.path is not None:
            return new_block(segments, self.path)
        block = neo.Block()
        block.segments.extend(segments)
        return block

    def _warn_of_one_clock(self) -> None:
        """On the session's clock, trials would differ in nothing but when they took place."""
        if self.trial_codes is None:
            return
        first, last = np.full(len(self.trials), np.inf), np.full(len(self.trials), -np.inf)
        np.minimum.at(first, self.trial_codes, self.times)
        np.maximum.at(last, self.trial_codes, self.times)
        order = np.argsort(first)[: np.isfinite(first).sum()]
        enough = np.count_nonzero(first < last) >= _TRIALS_TO_JUDGE_CLOCK
        if enough and (first[order][1:] > last[order][:-1]).all():
            warn(
                f"{self.path or 'source'}: no two trials overlap in time, so the times seem to "
                "count from the start of the session. Subtract each trial's onset, or read the "
                f"spikes without trials and cut them with {spelled('cut_trials')}."
            )


def require_room(n_trials: int, n_neurons: int, n_spikes: int) -> None:
    """Refuse a Block that would not fit in memory."""
    require_memory(
        BYTES_PER_TRAIN * n_trials * n_neurons + _BYTES_PER_SPIKE * n_spikes,
        f"{n_trials:,} trials of {n_neurons:,} neurons, with {n_spikes:,} spikes,",
        "Check which columns or axes are the trials and the neurons, or read fewer at a time.",
    )


def _train(times: Floats, start: float, stop: float, neuron: Any) -> neo.SpikeTrain:
    times = np.sort(times).clip(start, stop)  # Rounding may have put a spike just outside.
    if neuron is None:
        return new_train(times, start, stop, "1")
    return new_train(times, start, stop, str(neuron), {"id": neuron})
