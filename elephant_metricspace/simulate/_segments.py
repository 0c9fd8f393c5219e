"""Wraps simulated spike times in Neo objects."""

from collections.abc import Sequence

import neo
import quantities as pq

from .._core.packed import Floats


def as_segment(
    stimulus: object,
    trains: Sequence[Floats],
    duration: float,
    names: Sequence[str | None] = (None,),
) -> neo.Segment:
    """One trial from the spike times of each neuron, in seconds from 0 to `duration`."""
    segment = neo.Segment(stimulus=stimulus)
    for times, name in zip(trains, names, strict=True):
        segment.spiketrains.append(neo.SpikeTrain(times, duration, units=pq.s, name=name))
    return segment
