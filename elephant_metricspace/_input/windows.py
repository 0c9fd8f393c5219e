"""Brings trials onto one clock and one window."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._core.packed import Floats
from .matlab import flattened
from .messages import either, glimpse, listing, option, spelled
from .plausibility import warn_of_unit, warn_of_wrapping
from .responses import Responses
from .units import as_written, seconds

Window = tuple[float, float]


def read_window(window: Any, name: str = "window") -> Window:
    """A start and a later stop, in seconds."""
    edges = flattened(seconds(as_written(window), name))
    if edges.shape != (2,) or not np.isfinite(edges).all() or edges[0] >= edges[1]:
        raise ValueError(
            f"{spelled(name)} must be a finite start and a later stop, such as "
            f"{either('(0 * pq.s, 0.5 * pq.s)', '0 0.5')}; got {glimpse(edges)} s."
        )
    return float(edges[0]), float(edges[1])


def needs_alignment(responses: Responses, align: str | None) -> bool:
    """Whether to count time from each trial's start.

    Unless asked for, that is when trials were cut without resetting time: they are equally
    long and have no instant in common.
    """
    if align == "start" or not np.isfinite(responses.stops).all():
        return align == "start"
    starts, stops = responses.extents("Aligning")
    if starts.max() < stops.min() - responses.tolerance:
        return False
    return bool(np.ptp(stops - starts) <= 2 * responses.extent_tolerance)


def aligned_on_start(responses: Responses) -> Responses:
    """Count time from each trial's own start."""
    origins, _ = responses.extents("align='start'")
    trains = responses.trains
    return replace(
        responses,
        trains=trains._replace(times=trains.times - origins.repeat(trains.counts)),
        starts=responses.starts - origins[:, None],
        stops=responses.stops - origins[:, None],
    )


def restrict(responses: Responses, window: Window | None, *, closed: bool = False) -> Responses:
    """Keep the spikes in a window that every trial covers; it is half-open unless `closed`.

    With no window, all trials must have the same extent, and every spike is kept.
    """
    warn_of_wrapping(responses.trains.times.min(initial=0.0))
    inside = with_common_extent(responses) if window is None else within(responses, window, closed)
    warn_of_unit(inside)
    return inside


def within(responses: Responses, window: Window, closed: bool, name: str = "window") -> Responses:
    """`restrict` without its warnings, for responses that have been through it."""
    start, stop = window
    slack = responses.extent_tolerance
    short = (responses.starts > start + slack) | (responses.stops < stop - slack)
    if short.any():
        raise ValueError(
            f"The {name} from {start:g} to {stop:g} s runs past what was recorded in "
            f"{_extents(responses, short)}. Unobserved time is not silence: "
            f"{_shared_time(responses, name=name)}, or leave those trials out."
        )
    times, tolerance = responses.trains.times, responses.tolerance
    end = stop + tolerance if closed else stop - tolerance
    inside = responses.trains.keep((times >= start - tolerance) & (times < end))
    return _with_extent(replace(responses, trains=inside), start, stop)


def with_common_extent(responses: Responses, place: str = "", remedy: str = "") -> Responses:
    """Give all trials one extent, from which they may differ by rounding only."""
    known = ~np.isnan(responses.starts)
    if not known.any():
        return responses
    start, stop = (_typical(edges[known]) for edges in (responses.starts, responses.stops))
    slack = responses.extent_tolerance
    odd = (np.abs(responses.starts - start) > slack) | ~np.isclose(responses.stops, stop, 0, slack)
    if (odd & known).any():
        raise ValueError(
            f"{place}The trials differ in extent: most run from {start:g} to {stop:g} s, but not "
            f"{_extents(responses, odd & known)}. Unobserved time is not silence: "
            f"{remedy or _shared_time(responses)}."
        )
    return _with_extent(responses, start, stop) if known.all() else responses


def _typical(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])


def _with_extent(responses: Responses, start: float, stop: float) -> Responses:
    trains = responses.trains
    return replace(
        responses,
        trains=trains._replace(times=trains.times.clip(start, stop)),
        starts=np.full_like(responses.starts, start),
        stops=np.full_like(responses.stops, stop),
    )


def _extents(responses: Responses, marked: Any) -> str:
    trials = np.flatnonzero(marked.any(axis=1))
    cells = zip(trials, marked[trials].argmax(axis=1), strict=True)
    texts = [
        f"trial {cell[0]} ({responses.starts[cell]:g} to {responses.stops[cell]:g} s)"
        for cell in cells
    ]
    return listing(texts, 4).replace("'", "")


def _shared_time(responses: Responses, name: str = "window") -> str:
    start, stop = np.nanmax(responses.starts), np.nanmin(responses.stops)
    aligning = f"{option('align', 'start')} to count time from each trial's t_start"
    if start < stop:
        starts_differ = start - np.nanmin(responses.starts) > responses.extent_tolerance
        other = aligning if starts_differ else "stretch them to one length with ems.warp_trials"
        shared = f"within {start:g} to {stop:g} s, which all trials cover"
        return f"pass a {option(name)} {shared}" + (f", or {other}" if name == "window" else "")
    shortest = np.nanmin(responses.stops - responses.starts)
    return f"pass {aligning}, with a {option('window')} within 0 to {shortest:g} s"
