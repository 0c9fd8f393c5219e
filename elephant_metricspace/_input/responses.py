"""Trials in packed form, with what is known about their neurons and their clock."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import neo
import numpy as np
import quantities as pq

from .._core.packed import ROUNDING, Floats, Integers, Trains
from .instants import merge_instants
from .neurons import Identities

# No acquisition system resolves a nanosecond, and sums of sample times drift by far less.
_LEAST_EDGE_TOLERANCE = 1e-9


def edge_tolerance(magnitude: float, resolution: float = 0.0) -> float:
    """How far from the edge of a window or bin a time may be and still lie on it.

    `magnitude` is the largest absolute time involved, and `resolution` the spacing of the
    type that the times were stored in, if that is narrower than float64.
    """
    return max(_LEAST_EDGE_TOLERANCE, ROUNDING * magnitude, resolution / 2)


@dataclass(frozen=True)
class Responses:
    """The spikes of some neurons in some trials, in seconds.

    Every function that takes trials also takes this, so an analysis converts only once.
    """

    trains: Trains
    identities: Identities
    starts: Floats  # (trial, neuron); NaN for plain times, which have no extent.
    stops: Floats
    magnitude: float  # The largest absolute time before any shift, which sets the rounding.
    resolution: float  # The spacing of the stored times if narrower than float64, else 0.
    shifted: bool  # Whether an event's time is known to have been subtracted.
    warned: set[str] = field(default_factory=set, compare=False)  # Shared with the table.

    @property
    def neurons(self) -> tuple[str, ...]:
        """The neurons' names."""
        return self.identities.names

    @property
    def n_trials(self) -> int:
        """The number of trials."""
        return self.trains.size

    @property
    def n_neurons(self) -> int:
        """The number of neurons."""
        return len(self.neurons)

    @property
    def tolerance(self) -> float:
        """The `edge_tolerance` of these times."""
        return edge_tolerance(self.magnitude, self.resolution)

    @property
    def extent_tolerance(self) -> float:
        """The same for `starts` and `stops`, which may be larger than any spike time."""
        latest = np.abs(self.stops[np.isfinite(self.stops)]).max(initial=0.0)
        spacing = float(np.spacing(np.float32(latest))) if self.resolution else 0.0
        return 2 * max(self.tolerance, edge_tolerance(latest, spacing))

    def take_trials(self, indices: Integers) -> "Responses":
        """The trials at the given positions."""
        trains = self.trains.take(indices)
        return replace(self, trains=trains, starts=self.starts[indices], stops=self.stops[indices])

    def take_neurons(self, indices: list[int]) -> "Responses":
        """The neurons at the given positions, in that order."""
        positions = np.full(self.n_neurons, -1)
        positions[indices] = np.arange(len(indices))
        renumbered = self.trains._replace(neurons=positions[self.trains.neurons])
        return replace(
            self,
            trains=renumbered.keep(renumbered.neurons >= 0),
            identities=self.identities.take(indices),
            starts=self.starts[:, indices],
            stops=self.stops[:, indices],
        )

    def by_neuron(self) -> Iterator["Responses"]:
        """Each neuron on its own, in one pass over the spikes."""
        for index, trains in enumerate(self.trains.by_neuron(self.n_neurons)):
            yield replace(
                self,
                trains=trains,
                identities=self.identities.take([index]),
                starts=self.starts[:, [index]],
                stops=self.stops[:, [index]],
            )

    def extents(self, purpose: str) -> tuple[Floats, Floats]:
        """The start and stop of each trial, for a measure that cannot do without them."""
        unknown = ~np.isfinite(self.stops - self.starts).all(axis=1)
        if unknown.any():
            raise ValueError(
                f"{purpose} needs a finite t_start and t_stop, but train {unknown.argmax()} has no "
                "such extent. Pass neo.SpikeTrain(times, t_start=..., t_stop=...)."
            )
        return self.starts.min(axis=1), self.stops.max(axis=1)

    def to_neo(self) -> list[list[pq.Quantity]]:
        """New SpikeTrains by trial and neuron; plain times where the extent is unknown."""
        trials: list[list[pq.Quantity]] = [[] for _ in range(self.n_trials)]
        for neuron, trains in enumerate(self.trains.by_neuron(self.n_neurons)):
            name = self.neurons[neuron] if self.identities.named else None
            for trial, times in enumerate(np.split(trains.times, trains.offsets[1:-1])):
                start, stop = self.starts[trial, neuron], self.stops[trial, neuron]
                trials[trial].append(
                    times * pq.s
                    if np.isnan(start)
                    else neo.SpikeTrain(
                        times.clip(start, stop), stop, units=pq.s, t_start=start, name=name
                    )
                )
        return trials


def with_merged_instants(*sides: Responses, clock: float = 0.0) -> list[Responses]:
    """The responses after `merge_instants`, as if cut from a recording at least `clock` long."""
    magnitude = max(clock, *(side.magnitude for side in sides))
    merged = merge_instants([side.trains for side in sides], ROUNDING * magnitude)
    return [
        replace(side, trains=trains, magnitude=magnitude)
        for side, trains in zip(sides, merged, strict=True)
    ]
