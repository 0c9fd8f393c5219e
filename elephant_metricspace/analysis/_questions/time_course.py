"""When the responses begin to differ: the separation test in one window after another."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import quantities as pq
import xarray as xr

from ..._core.packed import Floats
from ..._core.runtime.threads import steps
from ..._input.memory import require_memory
from ..._input.messages import either, option, spelled
from ..._input.parameters import single
from ..._input.units import seconds
from ..._results import LEVEL
from ...decoding._rules import true_labeling
from ...decoding._separation import largest, reaching, separation_scores
from .._engine.problem import Problem
from .._engine.sweep import sweep
from .._output.description import attributes, describe
from .._output.rasters import raster_variables
from .._output.report import Report, Rows
from .._output.wording import (
    at_largest,
    at_point,
    describe_difference,
    describe_spikes,
    describe_trials,
    notes_on_design,
    parameters_of,
)
from .._statistics.information import clustering

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Each window takes about half as long as an analysis.
MAX_WINDOWS = 10_000
_SLACK = 1e-9  # In steps: 0.3 s holds three steps of 0.1 s, however the division rounds.


class TimeCourse(Report):
    """The outcome of `MetricSpaceAnalysis.time_course`. Print it for a summary.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers. The coordinates ``start`` and ``stop`` are each window's edges in seconds.
    """

    _TITLE = "Time course"
    _KIND = "time course"
    _VARIABLES = ("information", "separation", "p_values", "p_value", "spike_time")

    @property
    def information(self) -> xr.DataArray:
        """The plug-in information H in bits, by the window's ``stop`` and grid point."""
        return self.dataset["information"]

    @property
    def separation(self) -> xr.DataArray:
        """The separation, by the window's ``stop`` and grid point."""
        return self.dataset["separation"]

    @property
    def p_values(self) -> xr.DataArray:
        """Each window's separation test, adjusted for trying all windows and grid points."""
        return self.dataset["p_values"]

    @property
    def p_value(self) -> float:
        """Whether the responses differ in any window."""
        return float(self.dataset["p_value"])

    @property
    def latency(self) -> pq.Quantity | None:
        """The end of the first window with an adjusted p of at most 0.05, or None.

        It is in the trials' own time. The difference may begin earlier: more trials show it sooner.
        """
        stops = self.p_values["stop"].values[self.p_values.values <= LEVEL]
        return stops[0] * pq.s if len(stops) else None

    def to_dataframe(self) -> pd.DataFrame:
        """The numbers as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each window and grid point, with times in s and rates in Hz.

        Examples
        --------
        >>> import elephant_metricspace as ems
        >>> analysis = ems.MetricSpaceAnalysis(ems.simulate.phase_discrimination(seed=0))
        >>> analysis.time_course(0.5 * pq.s).to_dataframe().shape
        (26, 6)
        """
        columns = self.dataset[["information", "separation", "p_values"]]
        table = columns.to_dataframe(self.information.dims).reset_index()
        return table[["start", *table.columns.drop("start")]]

    def plot(self) -> "Figure":
        """Draw the rasters above a map of H by time and precision, and mark significant windows.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import elephant_metricspace as ems
        >>> analysis = ems.MetricSpaceAnalysis(ems.simulate.phase_discrimination(seed=0))
        >>> figure = analysis.time_course(0.25 * pq.s).plot()
        """
        from ...plot._time_course import time_course

        return time_course(self.dataset)

    def _rows(self) -> Rows:
        settings, stops, best = self.settings, self.dataset["stop"], at_largest(self.information)
        width = settings["width"]
        kind = "growing" if width is None else f"sliding, {width:g} s wide,"
        peak = (
            f"at most {best:.4f} bits, from {best['start']:.10g} to {best['stop']:.10g} s"
            f"{at_point(parameters_of(best))}; not corrected for chance"
        )
        windows = (
            f"{len(stops)}, {kind} in steps of {settings['step']:g} s; they end at "
            f"{stops[0]:.10g} to {stops[-1]:.10g} s. The p-values allow for trying them all"
        )
        return [
            describe_difference(self.p_value, settings),
            *([("Latency", self._describe_latency())] if settings["n_shuffles"] else []),
            ("Information", peak),
            ("Windows", windows),
            ("Trials", describe_trials(settings)),
            ("Spikes", describe_spikes(settings)),
            ("Seed", str(settings["seed"])),
            *notes_on_design(settings),
        ]

    def _describe_latency(self) -> str:
        if self.latency is None:
            return "none: no window is significant"
        n_significant = int((self.p_values <= LEVEL).sum())
        return (
            f"{float(self.latency):.10g} s or earlier: that is the end of the first of "
            f"{n_significant} significant window{'s' * (n_significant > 1)}"
        )


def time_course(problem: Problem, step: Any, width: Any) -> TimeCourse:
    """Analyse each window, with the same shuffles in all."""
    step = _duration(step, "step")
    width = None if width is None else _duration(width, "width")
    starts, stops = _windows(problem, step, width)
    grid, shuffles = problem.grid, problem.design.shuffles
    coordinates = grid.coordinates(taken=("start", "stop", *TimeCourse._VARIABLES))
    require_memory(
        16 * (len(stops) + math.prod(grid.shape)) * (shuffles.size + math.prod(grid.shape)),
        f"{len(stops)} windows with {shuffles.size - 1} shuffles",
        "Use a longer step, a smaller grid or fewer shuffles.",
    )

    def test(matrices: Floats) -> dict[str, Floats]:
        separation, [scores] = separation_scores(problem.measure.symmetric(matrices), shuffles)
        return {"separation": separation, "scores": scores}

    cluster = clustering(problem, true_labeling(problem.labels))
    bits, separation = np.empty((2, len(stops), *grid.shape))
    scores = np.empty((len(stops), shuffles.size))
    for index in steps(range(len(stops))):
        responses = problem.with_window(starts[index], stops[index]).responses
        found = sweep(problem.measure, responses, cluster, test, work=0.2 + shuffles.size / 500)
        bits[index], separation[index] = found["bits"][..., 0], found["separation"]
        scores[index] = largest(found["scores"])

    p_values = reaching(scores[:, 0], largest(scores))
    variables = {
        "information": (("stop", *grid.axes), bits, {"units": "bit"}),
        "separation": (("stop", *grid.axes), separation),
        "p_values": ("stop", p_values),
        "p_value": p_values.min(),
        **raster_variables([problem], problem.responses.n_trials),
    }
    edges = {"start": ("stop", starts, {"units": "s"}), "stop": ("stop", stops, {"units": "s"})}
    described = attributes(TimeCourse._KIND, describe(problem) | {"step": step, "width": width})
    return TimeCourse(xr.Dataset(variables, edges | coordinates, described))


def _duration(value: Any, name: str) -> float:
    time = single(seconds(value, name), f"{name}, in s,", -math.inf)
    if time <= 0:
        raise ValueError(
            f"{spelled(name)} must be a positive time, such as {either('50 * pq.ms', '0.05')}; got "
            f"{time:g} s."
        )
    return time


def _windows(problem: Problem, step: float, width: float | None) -> tuple[Floats, Floats]:
    """The starts and stops of all windows that lie within the extent."""
    if problem.extent is None or not np.isfinite(problem.extent).all():
        raise ValueError(
            "A time course needs to know when the trials start and stop, and these times do not "
            f"say. Pass {option('window')} to MetricSpaceAnalysis."
        )
    start, stop = problem.extent
    slack = _SLACK + problem.responses.tolerance / step
    n_steps = math.floor((stop - start) / step + slack)
    first = 1 if width is None else max(1, math.ceil(width / step - slack))
    within = f"the analysed window, {start:g} to {stop:g} s"
    if n_steps < 1:
        raise ValueError(
            f"{spelled('step')} is {step:g} s, which is longer than {within}. Use a shorter step."
        )
    if first > n_steps:
        raise ValueError(
            f"{spelled('width')} is {width:g} s, and no window that wide ends on a step of "
            f"{step:g} s within {within}. Use a width of at most {n_steps * step:g} s."
        )
    if n_steps - first >= MAX_WINDOWS:
        raise ValueError(
            f"{spelled('step')} is {step:g} s, which makes {n_steps - first + 1} windows of "
            f"{within}. The limit is {MAX_WINDOWS}: use a longer step."
        )
    stops = _tidy(start + step * np.arange(first, n_steps + 1))
    stops[stops >= stop - slack * step] = stop
    starts = np.full(len(stops), start) if width is None else _tidy(stops - width).clip(start)
    return starts, stops


def _tidy(times: Floats) -> Floats:
    """Without the rounding of the sums, or a -0, so that ``.sel(stop=0.3)`` finds its window."""
    return np.array([round(time, 11) + 0.0 for time in times.tolist()])
