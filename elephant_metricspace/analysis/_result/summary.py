"""Puts a result into words."""

import math
from typing import Any

import numpy as np
import xarray as xr

from ..._results import LEVEL, at_best, p_in_words, parameters_of
from ...decoding._information import below_guessing
from ...decoding._resampling import EQUAL_BITS
from ...metrics._table import METRICS
from .._engine.grid import rates_of
from .._output.report import Rows
from .._output.wording import at_point, describe_difference, describe_test, equation


def answers(dataset: xr.Dataset, settings: dict[str, Any]) -> Rows:
    """The lines that an `AnalysisResult` prints: first the answers, then what they rest on."""
    best = at_best(dataset)
    peak = f"{best['information']:.4f} bits{at_point(parameters_of(best))}"
    possible, rule = np.log2(dataset.sizes["true"]), settings["rule"]
    correct = f"{best['accuracy']:.0%} of trials assigned correctly"
    if rule != "average":
        correct += f" by the {rule} rule"
    return [
        describe_difference(float(dataset["separation_p_value"]), settings),
        ("Timing adds?", _timing(dataset, settings)),
        ("Information", f"H = {peak}, of {possible:.4g} possible; {correct}"),
        *_precision(dataset, best),
        *_counts(dataset, settings),
        *_chance(best, settings),
    ]


def notes(dataset: xr.Dataset) -> list[str]:
    """What may mislead about the peak."""
    best = at_best(dataset)
    return [*_fine_end(dataset, best), *_worse_than_guessing(best)]


def headline(dataset: xr.Dataset, settings: dict[str, Any]) -> str:
    """The answers of the two tests, as the title of a figure."""
    questions = {
        "separation": "Do the responses differ?",
        "timing": "Does timing add to the count?",
    }
    return "      ".join(
        f"{question} {p_in_words(dataset, f'{test}_p_value')}"
        for test, question in questions.items()
        if dataset[f"{test}_p_value"].notnull()
    )


def _timing(dataset: xr.Dataset, settings: dict[str, Any]) -> str:
    p, fraction = float(dataset["timing_p_value"]), float(dataset["timing_fraction"])
    if len(settings["neurons"]) > 1:
        return "not tested: the timing test is for one neuron"
    if (row := METRICS.get(settings["metric"])) and not row.sees_timing:
        return "not tested: this metric ignores timing"
    text = describe_test(p, settings, "timing test")
    if math.isnan(p):
        return text
    text += f"; {fraction:.0%} of trials share their count with a trial of another class"
    return f"{text}, so a large p means little" if fraction < 0.5 and p > LEVEL else text


def _duration(time: Any) -> str:
    return f"{time:.4g} s" if time >= 1 else f"{1000 * time:.4g} ms"


def _precision(dataset: xr.Dataset, best: xr.Dataset) -> Rows:
    texts = []
    for coordinate in parameters_of(best).values():
        symbol, rate = coordinate.attrs["symbol"], rates_of(coordinate)
        if rate is None:
            continue
        if rate == 0:
            texts.append(f"none: the peak is at {equation(coordinate)}, where timing is ignored")
        elif coordinate.attrs["units"] == "Hz":
            texts.append(f"1/{symbol} = {_duration(1 / rate)} (2/{symbol} = {_duration(2 / rate)})")
        else:
            texts.append(f"{symbol} = {_duration(1 / rate)}")
        texts += _equal_peaks(dataset, best, str(coordinate.name))
    if texts and dataset["separation_p_value"] > LEVEL:
        texts.append("this means little while no difference is shown")
    elif dataset["timing_p_value"] > LEVEL and any(map(_is_timed, parameters_of(best).values())):
        texts.append("this means little while timing is not shown to add")
    return [("Precision", "; ".join(texts))] if texts else []


def _is_timed(coordinate: xr.DataArray) -> bool:
    return bool(rates_of(coordinate))


def _equal_peaks(dataset: xr.Dataset, best: xr.Dataset, name: str) -> list[str]:
    """The best point is the coarsest of equal ones, which says little if there are finer ones."""
    if name not in dataset["information"].dims:
        return []
    tied = (dataset["information"] >= best["information"] - EQUAL_BITS).any(
        [other for other in dataset["information"].dims if other != name]
    )
    values = dataset[name][tied.values]
    if len(values) == 1 or not best["information"]:
        return []
    finest = values[int(np.argmax(rates_of(values)))]  # type: ignore[arg-type]
    return [f"H is as high at {equation(finest)}"]


def _counts(dataset: xr.Dataset, settings: dict[str, Any]) -> Rows:
    """The information where the time scale is infinite, which leaves only the spike counts."""
    row = METRICS.get(settings["metric"])
    if row is None or not row.sees_counts:  # A user's function may ignore counts there.
        return []
    for name in dataset["information"].dims:
        rates = rates_of(dataset[name])
        if rates is not None and not rates.all():
            coarsest = dataset["information"].isel({name: rates.argmin()})
            text = f"{coarsest.max():.4f} bits at {equation(coarsest[name])}, without timing"
            return [("Counts", f"up to {text}" if coarsest.ndim else text)]
    return []


def _chance(best: xr.Dataset, settings: dict[str, Any]) -> Rows:
    correction, rows = settings["bias_correction"], []
    if correction not in ("shuffle", None):
        rows.append(("Corrected", f"{best['corrected']:.4f} bits at the peak, by {correction}"))
    if not settings["n_shuffles"]:
        return rows
    chance = (
        f"{best['chance']:.4f} bits{at_point(parameters_of(best))}. The peak minus the mean peak "
        f"of the shuffles is {best['corrected_peak']:.4f} bits, with "
        f"p = {best['p_value']:.3g} for H"
    )
    return [*rows, ("Chance", chance)]


def _fine_end(dataset: xr.Dataset, best: xr.Dataset) -> list[str]:
    for name in dataset["information"].dims:
        rates = rates_of(dataset[name])
        if rates is not None and len(rates) > 1 and rates_of(best[name]) == rates.max():
            text = f"the peak is at the fine end of the grid of {name}; a finer one may be higher"
            return [text]
    return []


def _worse_than_guessing(best: xr.Dataset) -> list[str]:
    if not below_guessing(best["confusion"].values):
        return []
    text = "at the peak, trials reach their own class less often than by guessing; see confusion"
    return [text]
