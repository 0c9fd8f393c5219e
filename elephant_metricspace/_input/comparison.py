"""The two collections that a metric compares, checked against each other."""

from dataclasses import dataclass

import numpy as np

from .._core.packed import ROUNDING, Floats, Pairs
from .messages import either, listing, option, warn
from .packing import read_responses
from .responses import Responses, with_merged_instants
from .trials import TrialsLike

# Times are too coarse once their spacing is this fraction of the time scale.
_COARSE = 1e-3


@dataclass(frozen=True)
class Comparison:
    """The trials of the rows and of the columns: one object if the matrix is symmetric."""

    rows: Responses
    columns: Responses

    @property
    def pairs(self) -> Pairs:
        """The packed trains, for the core."""
        rounding = ROUNDING * max(self.rows.magnitude, self.columns.magnitude)
        return Pairs(self.rows.trains, self.columns.trains, self.rows is self.columns, rounding)

    @property
    def n_neurons(self) -> int:
        """The number of neurons in each trial."""
        return max(self.rows.n_neurons, self.columns.n_neurons)

    @property
    def tolerance(self) -> float:
        """How close to the edge of a bin a time must be to lie on it."""
        return max(self.rows.tolerance, self.columns.tolerance)

    def common_edge(self, edge: str, purpose: str) -> float:
        """The ``"t_start"`` or ``"t_stop"`` that all trains must share, in seconds."""
        sides = [side.extents(purpose)[edge == "t_stop"] for side in (self.rows, self.columns)]
        edges = np.concatenate(sides)
        slack = max(self.rows.extent_tolerance, self.columns.extent_tolerance)
        if (odd := np.abs(edges - edges[:1]) > slack).any():
            index = int(odd.argmax())
            train = f"train {index}" if index < len(sides[0]) else f"other[{index - len(sides[0])}]"
            raise ValueError(
                f"{purpose} needs trains with the same {edge}, but the first has {edges[0]:g} s "
                f"and {train} has {edges[index]:g} s. Cut them to one window, with "
                f"{option('window')}{either(' in MetricSpaceAnalysis or cut_trials', '')}."
            )
        return float(edges[0]) if len(edges) else 0.0

    def check_resolution(self, rates: Floats) -> None:
        """Warn if times were stored too coarsely for the highest of these rates, in hertz."""
        resolution = max(self.rows.resolution, self.columns.resolution)
        finest = np.max(rates, initial=0.0, where=np.isfinite(rates))
        if resolution * finest > _COARSE:
            warn(
                f"Some spike times are float32 or narrower, and resolve only {resolution:.2g} s: "
                f"too coarse for a time scale of {1 / finest:.2g} s. Distances are computed in "
                "float64, but the lost digits are gone. Load the times as float64."
            )


def compare_trains(
    spiketrains: TrialsLike, other: TrialsLike, *, timing: bool = True
) -> Comparison:
    """Read the input of a single-neuron metric; `timing` says that it compares times."""
    arguments = ("spiketrains", "other")
    sides = _read(spiketrains, other, arguments)
    for side, argument in zip(sides, arguments, strict=True):
        if side.n_neurons > 1:
            raise ValueError(
                f"{argument} has {side.n_neurons} neurons per trial ({listing(side.neurons)}), and "
                "this measure compares one. Pass one train per trial, choose one with neurons= in "
                "MetricSpaceAnalysis, use a multineuron metric, or go through all with "
                "screen_neurons."
            )
    if timing:
        _check_overlap(spiketrains, sides)
    return Comparison(*sides)


def compare_trials(
    trials: TrialsLike, other: TrialsLike, arguments: tuple[str, str] = ("trials", "other")
) -> Comparison:
    """Read the input of a multi-neuron metric."""
    rows, columns = _read(trials, other, arguments)
    _check_overlap(trials, (rows, columns))
    if rows is not columns:
        columns = in_order_of(rows, columns, arguments[1])
    return Comparison(rows, columns)


def in_order_of(reference: Responses, responses: Responses, argument: str) -> Responses:
    """`responses` with its neurons in the order that they have in `reference`."""
    if not (reference.n_trials and responses.n_trials):
        return responses
    wanted, found = listing(reference.neurons), listing(responses.neurons)
    order = reference.identities.find_in(responses.identities)
    if reference.n_neurons != responses.n_neurons or None in (order or ()):
        raise ValueError(
            f"The neurons of {argument} ({found}) do not match those of the trials ({wanted}). "
            "Pass the same neurons in both."
        )
    if order is not None:
        return responses.take_neurons([index for index in order if index is not None])
    # The names of a lone trial's trains may well be names of that trial.
    if reference.identities.named and responses.identities.named and reference.n_trials > 1:
        warn(
            f"The neurons of {argument} ({found}) have other names than those of the trials "
            f"({wanted}), and are matched by position."
        )
    return responses


def _read(
    first: TrialsLike, other: TrialsLike, arguments: tuple[str, str]
) -> tuple[Responses, Responses]:
    rows = read_responses(first, arguments[0])
    sides = [rows] if other is None else [rows, read_responses(other, arguments[1])]
    if rows is not first and any(side.shifted for side in sides):
        sides = with_merged_instants(*sides)
    return sides[0], sides[-1]


def _check_overlap(given: TrialsLike, sides: tuple[Responses, Responses]) -> None:
    if isinstance(given, Responses):  # An analysis has already aligned them.
        return
    starts = np.concatenate([side.starts.ravel() for side in sides])
    stops = np.concatenate([side.stops.ravel() for side in sides])
    lasting = stops > starts
    if lasting.any():
        latest_start, earliest_stop = starts[lasting].max(), stops[lasting].min()
        if latest_start >= earliest_stop - sides[0].tolerance:
            warn(
                f"The trains' windows do not overlap: one stops at {earliest_stop:g} s and another "
                f"starts at {latest_start:g} s. Times are compared as given. To count them from "
                "each trial's start, use cut_trials, or align='start' in MetricSpaceAnalysis."
            )
