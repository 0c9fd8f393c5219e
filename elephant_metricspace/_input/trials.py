"""Finds the spike trains and annotations in whatever holds a user's trials."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import neo
import numpy as np
import quantities as pq
from neo.io.proxyobjects import SpikeTrainProxy

from .array_table import ArrayTable
from .matlab import flat_trains, flat_trials, without_cells
from .messages import glimpse
from .neo_table import NeoTable
from .neurons import match_neurons
from .plausibility import raster_message
from .table import TrialTable

__all__ = ["TrialTable", "TrialsLike", "read_trials"]

#: A Block, Segments, Elephant's Trials, lists of spike trains, or one spike train per trial.
TrialsLike = Any


def read_trials(trials: TrialsLike, argument: str = "trials") -> TrialTable:
    """Arrange the trains of any kind of trials in a table. A table passes through."""
    table = getattr(trials, "_table", trials)  # That of `cut_trials`, until it has a Block.
    if isinstance(table, ArrayTable | NeoTable):
        return replace(table, argument=argument, warned=table.warned if table is trials else set())
    sources = flat_trials(_split(without_cells(trials), argument), argument)
    rows = _rows(sources, argument)
    if rows and not any(rows):
        raise ValueError(
            f"{argument} holds no spike trains. A trial without spikes needs an empty SpikeTrain."
        )
    segments = bool(sources) and isinstance(sources[0], neo.Segment)
    first = next((row[0] for row in rows if row), None)
    block = getattr(sources[0] if segments else getattr(first, "segment", None), "block", None)
    rows, identities = match_neurons(rows, block, argument, segments=segments)
    return NeoTable(identities, argument, rows, sources)


def _is_train(item: Any) -> bool:
    return (isinstance(item, pq.Quantity) and item.ndim == 1) or isinstance(item, SpikeTrainProxy)


def _split(trials: Any, argument: str) -> list[Any]:
    """One object per trial."""
    if hasattr(trials, "get_spiketrains_from_trial_as_list"):  # Elephant's Trials
        if isinstance(getattr(trials, "block", None), neo.Block):
            return list(trials.block.segments)
        # Indexing would overwrite each train's `segment`.
        return [trials.get_spiketrains_from_trial_as_list(i) for i in range(trials.n_trials)]
    if isinstance(trials, neo.Block):
        return list(trials.segments)
    if isinstance(trials, neo.Segment):
        raise TypeError(
            f"{argument} is a single Segment. If its spike trains are the trials, pass "
            "segment.spiketrains; if it is a continuous recording, use cut_trials first."
        )
    if _is_train(trials):
        raise TypeError(f"{argument} is a single spike train. Pass a list of trains: [train].")
    return _items(trials, argument)


def _rows(sources: list[Any], argument: str) -> list[list[Any]]:
    """The trains of each trial."""
    if all(map(_is_train, sources)):
        return [[source] for source in sources]
    if all(isinstance(source, neo.Segment) for source in sources):
        return [list(source.spiketrains) for source in sources]
    places = [f"{argument}[{index}]" for index in range(len(sources))]
    rows = flat_trains(list(map(_contents, sources, places)))
    for row, place in zip(rows, places, strict=True):
        if not all(map(_is_train, row)):
            for item in row:
                _refuse_masked_times(item, place)
            raise TypeError(_not_times(row, place))
    return rows


def _contents(trial: Any, place: str) -> list[Any]:
    if isinstance(trial, neo.Segment):
        return list(trial.spiketrains)
    return [trial] if _is_train(trial) else _items(trial, place)


def _items(collection: Any, place: str) -> list[Any]:
    if hasattr(collection, "to_spike_trains"):
        raise TypeError(
            f"{place} is a BinnedSpikeTrain, which holds counts and not times. Pass the original "
            "spike trains, or convert it with .to_spike_trains()."
        )
    _refuse_masked_times(collection, place)
    scalar = isinstance(collection, np.ndarray) and collection.ndim == 0
    if scalar or isinstance(collection, str | Mapping) or not isinstance(collection, Iterable):
        raise TypeError(
            f"{place} must hold spike trains (neo.SpikeTrain, or times with a unit); got "
            f"{type(collection).__name__} {glimpse(collection)}. Pass a list with one train, one "
            "list of trains or one Segment per trial."
        )
    return list(collection)


def _refuse_masked_times(times: Any, place: str) -> None:
    if isinstance(times, np.ma.MaskedArray) and np.ma.is_masked(times):
        raise TypeError(
            f"{place} holds a masked array. Pass only the times that are not masked, train by "
            "train, as in times.compressed() * pq.s. np.array and Neo would both drop the mask."
        )


def _not_times(items: list[Any], place: str) -> str:
    plain = all(isinstance(item, int | float | np.number | np.bool_) for item in items)
    if plain and len(items) > 2 and set(items) <= {0, 1}:
        return raster_message(place)
    odd = next(item for item in items if not _is_train(item))
    return (
        f"{place} must be a neo.SpikeTrain, an array of times with a unit, or a list of those; "
        f"it holds {type(odd).__name__} {glimpse(odd)}. Give plain numbers their unit, as in "
        "np.array(times) * pq.s."
    )
