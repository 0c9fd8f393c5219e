"""Windows that grow or slide through the trials."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from ..._core.packed import Floats
from ..._input.messages import either, option, spelled
from ..._input.parameters import single
from ..._input.units import as_written, seconds
from ..._input.windows import Window
from .._engine.problem import Problem

#: Each window takes about half as long as an analysis.
MAX_WINDOWS = 10_000
_SLACK = 1e-9  # In steps: 0.3 s holds three steps of 0.1 s, however the division rounds.


class Windows:
    """Asks in windows that end one `step` apart. They slide if they have a `width`, else grow."""

    def __init__(self, step: Any, width: Any = None) -> None:
        self.step = _duration(step, "step")
        self.width = None if width is None else _duration(width, "width")

    def describe(self) -> dict[str, float | None]:
        """Their part of a result's settings."""
        return {"step": self.step, "width": self.width}

    def edges(self, problems: Collection[Problem]) -> list[Window]:
        """All windows that lie within the time that every problem covers."""
        step, width, (start, stop) = self.step, self.width, _shared_extent(problems)
        tolerance = max(each.responses.tolerance for each in problems)
        if min(step, width or step) <= 2 * tolerance:
            name, value = ("step", step) if step <= (width or step) else ("width", width)
            raise ValueError(
                f"{spelled(name)} is {value:g} s, which is finer than these times are known. Use "
                f"a longer {name}; the limit is {MAX_WINDOWS} windows."
            )
        slack = _SLACK + tolerance / step
        n_steps = math.floor((stop - start) / step + slack)
        first = (
            1 if width is None else max(1, math.ceil(min(width / step, 2 * n_steps + 2) - slack))
        )
        within = f"the analysed window, {start:g} to {stop:g} s"
        given = f"{spelled('step')} is {step:g} s"
        if n_steps < 1:
            raise ValueError(f"{given}, which is longer than {within}. Use a shorter step.")
        if first > n_steps:
            raise ValueError(
                f"{spelled('width')} is {width:g} s, and no window that wide ends on a step of "
                f"{step:g} s within {within}. Use a width of at most {n_steps * step:g} s."
            )
        if n_steps - first >= MAX_WINDOWS:
            raise ValueError(
                f"{given}, which makes {n_steps - first + 1} windows of {within}. The limit is "
                f"{MAX_WINDOWS}: use a longer step."
            )
        stops = _tidy(start + step * np.arange(first, n_steps + 1))
        stops[stops >= stop - slack * step] = stop
        starts = np.full(len(stops), start) if width is None else _tidy(stops - width).clip(start)
        return list(zip(starts.tolist(), stops.tolist(), strict=True))


def _duration(value: Any, name: str) -> float:
    time = single(seconds(as_written(value), name), f"{spelled(name)}, in s,", -math.inf)
    if time <= 0:
        raise ValueError(
            f"{spelled(name)} must be a positive time, such as {either('50 * pq.ms', '0.05')}; "
            f"got {time:g} s."
        )
    return time


def _shared_extent(problems: Collection[Problem]) -> Window:
    extents = np.array([each.extent or (np.nan, np.nan) for each in problems])
    if not np.isfinite(extents).all():
        raise ValueError(
            "A time course needs to know when the trials start and stop, and these times do not "
            f"say. Pass {option('window')} with the trials."
        )
    return float(extents[:, 0].max()), float(extents[:, 1].min())


def _tidy(times: Floats) -> Floats:
    """Without the rounding of the sums, or a -0, so that ``.sel(stop=0.3)`` finds its window."""
    return np.array([round(time, 11) + 0.0 for time in times.tolist()])
