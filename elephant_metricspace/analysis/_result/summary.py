"""Puts a result into words: first the answers, then the information that goes with them."""

import math
from typing import Any

import numpy as np
import xarray as xr

from ..._results import LEVEL, answer, at_best, p_in_words, parameters_of, timing_verdict, variable
from ...decoding._resampling import EQUAL_BITS
from ...metrics._table import METRICS
from .._engine.grid import rates_of
from .._output.report import Rows
from .._output.wording import (
    at_point,
    describe_difference,
    describe_test,
    describe_time_scale,
    duration,
    equation,
)


def answers(dataset: xr.Dataset, settings: dict[str, Any]) -> Rows:
    """The lines that lead the summary of an `AnalysisResult`."""
    best = at_best(dataset)
    return [
        describe_difference(float(dataset["separation_p_value"]), settings),
        ("Timing adds?", _timing(dataset, settings)),
        *_time_scale(dataset),
        *_identity(dataset, settings),
        ("Information", _above_chance(dataset, settings)),
        ("Peak of H", _peak(best, settings)),
        *_scale_of_peak(dataset, best),
    ]


def headline(dataset: xr.Dataset) -> str:
    """The answers of the tests, as the title of a figure."""
    questions = {
        "separation_p_value": "Do the responses differ?",
        timing_verdict(dataset, "p_value"): "Does timing add to the count?",
    }
    return "      ".join(
        f"{question} {p_in_words(dataset, name)}"
        for name, question in questions.items()
        if variable(dataset, name).notnull()
    )


def _timing(dataset: xr.Dataset, settings: dict[str, Any]) -> str:
    p, shape, timing = (
        float(variable(dataset, f"{test}_p_value")) for test in ("any_timing", "shape", "timing")
    )
    if (row := METRICS.get(settings["metric"])) and not row.sees_timing:
        return "not tested: this metric ignores timing"
    if math.isnan(timing):
        return describe_test(shape, settings, "shape test", model=True)
    if math.isnan(shape):  # A result from before the shape test.
        text = describe_test(timing, settings, "timing test")
    else:
        text = (
            f"{answer(p, settings)}: p = {p:.3g}, from the shape test (p = {shape:.3g}) and the "
            f"timing test (p = {timing:.3g})"
        )
    if (fraction := float(dataset["timing_fraction"])) < 0.5 and timing > LEVEL:
        text += (
            f". The timing test had little to work with: {fraction:.0%} of trials share their "
            "count with a trial of another class"
        )
    return text


def _time_scale(dataset: xr.Dataset) -> Rows:
    estimate, low, high = (
        float(variable(dataset, f"time_scale{x}")) for x in ("", "_low", "_high")
    )
    if not variable(dataset, "shape_p_value") <= LEVEL or math.isnan(estimate):
        return []
    text = describe_time_scale(estimate, low, high, variable(dataset, "shape_time_constant"))
    if variable(dataset, "any_timing_p_value") > LEVEL:
        text += "; this rests on the shape test alone"
    return [("Time scale", text)]


def _identity(dataset: xr.Dataset, settings: dict[str, Any]) -> Rows:
    if len(settings["neurons"]) == 1:
        return []
    p = float(variable(dataset, "identity_p_value"))
    return [("Identity matters?", describe_test(p, settings, "identity test", model=True))]


def _above_chance(dataset: xr.Dataset, settings: dict[str, Any]) -> str:
    """Chance is taken off the counts too, since it differs between the points of the grid."""
    possible, counts = np.log2(dataset.sizes["true"]), _without_timing(dataset, settings)
    if dataset["corrected_peak"].isnull():
        text = f"{dataset['information'].max():.2f} bits of {possible:.3g} possible"
        if counts is not None:
            text += f"; {counts['information'].max():.2f} from the counts alone"
        return f"{text}. Without shuffles, this includes what chance gives"
    text = f"{_bits(dataset['corrected_peak'])} bits above chance, of {possible:.3g} possible"
    if counts is not None:
        null = counts["shuffled_information"]
        excess = counts["information"].max() - null.max(null.dims[1:]).mean()
        text += f"; {_bits(excess)} above chance from the counts alone"
    return text


def _bits(value: xr.DataArray) -> str:
    return f"{round(float(value), 2) + 0.0:.2f}"  # Adding 0 turns -0 into 0.


def _without_timing(dataset: xr.Dataset, settings: dict[str, Any]) -> xr.Dataset | None:
    """The part of the grid where the time scale is infinite, which leaves only the counts."""
    row = METRICS.get(settings["metric"])
    if row is None or not row.sees_counts:  # A user's function may ignore counts there.
        return None
    for name in dataset["information"].dims:
        rates = rates_of(dataset[name])
        if rates is not None and not rates.all():
            return dataset.isel({name: rates.argmin()})
    return None


def _peak(best: xr.Dataset, settings: dict[str, Any]) -> str:
    text = f"{best['information']:.4f} bits{at_point(parameters_of(best))}"
    if best["chance"].notnull():
        text += f", where chance gives {best['chance']:.4f} (p = {best['p_value']:.3g} for H)"
    if (correction := settings["bias_correction"]) not in ("shuffle", None):
        text += f"; {best['corrected']:.4f} corrected by {correction}"
    text += f"; {best['accuracy']:.0%} of trials assigned correctly"
    return text if settings["rule"] == "average" else f"{text} by the {settings['rule']} rule"


def _scale_of_peak(dataset: xr.Dataset, best: xr.Dataset) -> Rows:
    """What the papers call the precision, for each parameter that is a rate or a time."""
    rows = []
    for name, coordinate in parameters_of(best).items():
        if name not in dataset["information"].dims or not best["information"]:
            continue
        if (rates := rates_of(plateau := _plateau(dataset, name))) is None or not rates.any():
            continue
        symbol = coordinate.attrs["symbol"]
        heading = f"Peak's {'1/' if coordinate.attrs['units'] == 'Hz' else ''}{symbol}"
        finest, coarsest = (
            duration(1 / x) if x else "infinity" for x in (rates.max(), rates.min())
        )
        if len(rates) == 1:
            text = (
                f"{finest}. This is the papers' precision, which also follows the background rate"
            )
        else:
            ends = (equation(plateau[index]) for index in (rates.argmin(), rates.argmax()))
            text = f"anywhere from {finest} to {coarsest}: H is as high at {' as at '.join(ends)}"
        if dataset["separation_p_value"] > LEVEL:
            text += ". This means little while no difference is shown"
        rows.append((heading, text))
    return rows


def _plateau(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """The values of one parameter at which H reaches its peak."""
    bits = dataset["information"]
    tied = (bits >= bits.max() - EQUAL_BITS).any([other for other in bits.dims if other != name])
    return dataset[name][tied.values]
