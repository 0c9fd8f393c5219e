"""Trials as a table with a row for each trial and a column for each neuron."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._core.packed import Floats, Integers
from .conditions import Condition, choose
from .neurons import Identities, Rows

Mask = NDArray[np.bool_]
Annotations = Mapping[str, Any]


class Spikes(NamedTuple):
    """The trains of a table one after the other, row by row, in seconds."""

    times: Floats
    counts: Integers  # (trial, neuron), as are `starts` and `stops`.
    starts: Floats  # NaN for plain times, which have no extent.
    stops: Floats
    resolution: float  # The spacing of the stored times if narrower than float64, else 0.
    ascending: bool = False  # Whether each train is known to be.


@dataclass(frozen=True, eq=False)
class TrialTable(ABC):
    """Which neuron is in which trial, and what is known of each. No spike has been read yet."""

    identities: Identities
    argument: str
    #: The warnings that were given already. The parts of a table share them, so each comes once.
    warned: set[str] = field(default_factory=set, kw_only=True)

    @cached_property
    def neurons(self) -> tuple[str, ...]:
        """The neurons' names."""
        return self.identities.names

    @property
    @abstractmethod
    def n_trials(self) -> int:
        """The number of trials."""

    @property
    @abstractmethod
    def rows(self) -> Rows:
        """Neo's trains by trial and neuron, with None for a neuron that a trial lacks."""

    @property
    @abstractmethod
    def sources(self) -> list[Any]:
        """Each trial as a whole: a Segment, or whatever else held its trains."""

    @abstractmethod
    def present(self) -> Mask:
        """Whether each trial has each neuron."""

    @abstractmethod
    def annotations(self) -> list[Annotations]:
        """Each trial's annotations: its Segment's, else those of its first train."""

    @abstractmethod
    def segment_annotations(self) -> list[Annotations]:
        """The annotations of each trial's own Segment; empty for a trial that is no Segment."""

    @abstractmethod
    def neuron_annotations(self) -> list[Annotations]:
        """Each neuron's annotations: those of its first train."""

    def lasting_annotations(self) -> list[Annotations]:
        """Of those, the ones that belong to the neuron, and do not change from trial to trial."""
        return self.neuron_annotations()

    @abstractmethod
    def spikes(self) -> Spikes:
        """Read the spike times. Every trial must have every neuron."""

    @abstractmethod
    def take_neurons(self, indices: list[int]) -> Self:
        """The neurons at the given positions."""

    @abstractmethod
    def take(self, indices: Iterable[int]) -> Self:
        """The trials at the given positions."""

    def recorded(self) -> Integers:
        """The positions of the trials that have every neuron."""
        return np.flatnonzero(self.present().all(axis=1))

    def select(self, neurons: Any) -> Self:
        """The neurons given by position, name, annotations or `Condition`; None is all of them."""
        if not isinstance(neurons, Mapping | Condition):
            return self.take_neurons(self.identities.select(neurons))
        described = zip(self.neurons, self.neuron_annotations(), strict=True)
        rows = [{"name": name, **annotations} for name, annotations in described]
        chosen = choose(neurons, rows, "neurons", "neuron")
        return self.take_neurons(np.flatnonzero(chosen).tolist())

    def describe(self, trial: int, neuron: int) -> str:
        """How a message refers to one train."""
        place = f"{self.argument}[{trial}]"
        return place if len(self.neurons) == 1 else f"{place}, neuron {self.neurons[neuron]!r}"
