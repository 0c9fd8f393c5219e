"""Assigns unlabelled trials to the classes of an analysis."""

import zlib
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._input.comparison import in_order_of
from ..._input.packing import pack
from ..._input.responses import Responses, with_merged_instants
from ..._input.trials import TrialsLike, read_trials
from ..._input.windows import Window, aligned_on_start, needs_alignment, restrict
from ...decoding._rules import class_shares, likeliest
from .._engine.problem import Problem
from .._output.description import label_array


def read_new_trials(problem: Problem, new_trials: TrialsLike) -> Responses:
    """Give new trials the neurons, clock and window of the labelled ones."""
    known, table = problem.responses, read_trials(new_trials, "new_trials")
    if not table.n_trials:
        raise ValueError("new_trials is empty. Pass at least one trial.")
    order = known.identities.find_in(table.identities)
    if order is not None and None not in order:
        table = table.take_neurons([index for index in order if index is not None])
    elif order is None and table.identities.size == known.identities.size:
        table = table.take_neurons(list(known.identities.positions))
    new = in_order_of(known, pack(table), "new_trials")
    # Trials on a running clock can be aligned only if the labelled ones count from their start.
    if problem.aligned or (problem.from_zero and _on_running_clock(new, problem.extent)):
        new = aligned_on_start(new)
    return restrict(new, problem.extent, closed=problem.settings.window is None)


def _on_running_clock(new: Responses, extent: Window | None) -> bool:
    """One trial shows it as well as many, by starting after the labelled ones have ended."""
    starts_later = extent is not None and new.n_trials == 1 and new.starts.min() >= extent[1]
    return starts_later or needs_alignment(new, None)


def predict(problem: Problem, new: Responses, arguments: Mapping[str, Any]) -> np.ndarray:
    """The nearest class of each new trial, whatever other trials come with it."""
    merged, known = with_merged_instants(new, problem.responses)
    distances = problem.measure.distances(merged, arguments, known)
    among = partial(problem.measure.distances, problem.responses, arguments)
    tied = likeliest(class_shares(distances, problem.labels, problem.settings.rule, among))
    return label_array(problem.labels.classes)[one_of_tied(problem, new, tied)]


def one_of_tied(problem: Problem, new: Responses, tied: np.ndarray) -> np.ndarray:
    """For each new trial, the code of one of the classes that are marked in its row."""
    codes = tied.argmax(axis=1)
    for trial in np.flatnonzero(tied.sum(axis=1) > 1).tolist():
        codes[trial] = _draw(problem, new, trial).choice(np.flatnonzero(tied[trial]))
    return codes


def _draw(problem: Problem, new: Responses, trial: int) -> np.random.Generator:
    """A generator that depends on the seed and on one trial's spikes, to the microsecond."""
    own = new.trains.take(np.array([trial]))
    microseconds = np.rint(1e6 * own.times).astype("<i8")
    return problem.settings.rng("ties", zlib.crc32(microseconds.tobytes()))
