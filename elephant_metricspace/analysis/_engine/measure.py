"""A metric together with its grid, whether it is built in or a user's function."""

import inspect
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import quantities as pq

from ..._core.packed import Floats
from ..._core.runtime.threads import steps
from ..._input.distances import read_distances
from ..._input.messages import glimpse, listing, option, spelled
from ..._input.responses import Responses
from ...decoding._class_means import symmetrised
from ...metrics._table import COST, METRICS, TIME_CONSTANT, Metric
from .grid import Grid, has_own_width

_NOT_PARAMETERS = ("other", "n_jobs", "progress")
_USUAL_GRIDS = {each.name: each.default for each in (COST, TIME_CONSTANT)}


@dataclass(frozen=True)
class Measure:
    """A built-in metric takes packed trials and sweeps; any other takes Neo objects and scalars."""

    name: str
    function: Callable[..., Any]
    grid: Grid
    row: Metric | None  # None for a user's function.
    several_neurons: bool | None  # None if the function does not say.

    @property
    def arguments(self) -> list[str]:
        """The names of the function's parameters, but for its trials."""
        return _parameters_of(self.function)

    @property
    def is_custom(self) -> bool:
        """Whether it runs a user's code, as the metric or as one of its arguments."""
        return self.row is None or any(map(callable, self.grid.fixed.values()))

    @property
    def sees_timing(self) -> bool:
        """Whether it may depend on when the spikes are."""
        return self.row is None or self.row.sees_timing

    @property
    def n_copies(self) -> int:
        """How many copies of its matrices `symmetric` makes."""
        return 0 if self.row else 1

    def require_one_neuron(self, purpose: str) -> None:
        """Refuse a built-in metric of several neurons."""
        if self.row and self.several_neurons:
            single = [name for name, row in METRICS.items() if not row.several_neurons]
            raise ValueError(
                f"{purpose} takes one neuron at a time. Use one of {listing(single, 99)}."
            )

    def check(self, responses: Responses) -> None:
        """Raise now what would otherwise be raised in the middle of the work."""
        if responses.n_neurons > 1 and self.several_neurons is False:
            raise ValueError(
                f"The trials have {responses.n_neurons} neurons ({listing(responses.neurons)}), "
                f"and the metric {self.name} compares one. Choose one with {option('neurons')}, "
                "use a multi-neuron metric such as 'multineuron_victor_purpura', or analyse each "
                f"with {spelled('screen_neurons')}."
            )
        if self.row:
            self.function(responses.take_trials(np.arange(0)), **self.grid.fixed, **self.grid.axes)

    def distances(
        self, responses: Responses, arguments: Mapping[str, Any], columns: Responses | None = None
    ) -> Floats:
        """The distances for the given arguments, among `responses` or from them to `columns`."""
        if self.row:
            return self.function(responses, other=columns, **arguments)
        return self._call(self._as_neo(responses), self._as_neo(columns), arguments)

    def distances_over(
        self, block: tuple[slice, ...], responses: Responses, columns: Responses | None = None
    ) -> Floats:
        """The same for a block of the grid."""
        if self.row:
            return self.distances(responses, self.grid.at(block), columns)
        trials, others = self._as_neo(responses), self._as_neo(columns)
        ranges = [range(length)[part] for length, part in zip(self.grid.shape, block, strict=True)]
        points = list(itertools.product(*ranges))
        out = np.empty((len(points), len(trials), len(others or trials)))
        for matrix, index in zip(out, steps(points), strict=True):
            matrix[:] = self._call(trials, others, self.grid.at(index))
        return out

    def symmetric(self, matrices: Floats) -> Floats:
        """Its matrices, symmetric and with zero diagonals, as those of a user's need not be."""
        return matrices if self.row else symmetrised(matrices)

    def _as_neo(self, responses: Responses | None) -> list[Any]:
        if responses is None:
            return []
        trials = responses.to_neo()
        nested = self.several_neurons or responses.n_neurons > 1
        return trials if nested else [train for [train] in trials]

    def _call(self, rows: list[Any], columns: list[Any], arguments: Mapping[str, Any]) -> Floats:
        """A user's function gives only square matrices, so two sets of trials go to it as one."""
        trials = rows + columns
        place = ", ".join(f"{name}={glimpse(value)}" for name, value in arguments.items())
        name = f"The result of {self.name}({place})"
        matrix = read_distances(self.function(list(trials), **arguments), name)
        if len(matrix) != len(trials):
            raise ValueError(
                f"{name} must have shape ({len(trials)}, {len(trials)}), with a row and a column "
                f"for each trial; got {matrix.shape}."
            )
        return matrix[: len(rows), len(rows) :] if columns else matrix


def read_measure(metric: Any, parameters: Mapping[str, Any] | None) -> Measure:
    """Resolve ``metric=`` and ``parameters=``, filling in the default grid."""
    given = {} if parameters is None else parameters
    if not isinstance(given, Mapping):
        raise TypeError(
            "parameters must be a dict from the metric's argument names to values, such as "
            f"{{'cost_factor': [0, 8, 64] * pq.Hz}}; got {glimpse(given)}."
        )
    for name, row in METRICS.items():
        if metric is row.function or (isinstance(metric, str) and metric == name):
            usual = {"cost_factor": 1 * pq.Hz} if has_own_width(given) else row.grid
            ordered = _in_argument_order({**usual, **given}, row.function, name)
            grid = Grid.from_parameters(ordered, row.grid)
            return Measure(name, row.function, grid, row, row.several_neurons)
    if not callable(metric):
        raise ValueError(
            f"metric must be a function or one of {listing(METRICS, 99)}; got {glimpse(metric)}."
        )

    inner, bound = (metric.func, metric.keywords) if isinstance(metric, partial) else (metric, {})
    name = f"{inner.__module__}.{getattr(inner, '__qualname__', type(inner).__name__)}"
    first, *others = [*inspect.signature(metric).parameters, ""]
    usual = {key: _USUAL_GRIDS[key] for key in others if key in _USUAL_GRIDS and key not in bound}
    ordered = _in_argument_order({**usual, **given}, metric, name)
    grid = Grid.from_parameters(ordered, set(ordered) - {"time_scales"})
    return Measure(name, metric, grid, None, {"spiketrains": False, "trials": True}.get(first))


def _parameters_of(function: Callable[..., Any]) -> list[str]:
    names = list(inspect.signature(function).parameters)[1:]
    return [name for name in names if name not in _NOT_PARAMETERS]


def _in_argument_order(
    parameters: Mapping[str, Any], function: Callable[..., Any], name: str
) -> dict[str, Any]:
    names, arguments = _parameters_of(function), inspect.signature(function).parameters.values()
    takes_any = any(each.kind is each.VAR_KEYWORD for each in arguments)
    for key in parameters:
        if key not in names and not takes_any:
            raise ValueError(
                f"The metric {name} has no parameter {key!r}. Its parameters are: {listing(names)}."
            )
    rank = {key: position for position, key in enumerate(names)}
    return dict(sorted(parameters.items(), key=lambda item: rank.get(item[0], math.inf)))
