"""Puts a screen into words."""

import math
from typing import Any

import pandas as pd

from ..._input.messages import listing
from ..._results import LEVEL, n_draws
from .._output import by_neuron
from .._output.report import Rows
from .._output.wording import Row, describe_difference, duration, name_draws


def answers(table: pd.DataFrame, population: pd.DataFrame, settings: dict[str, Any]) -> Rows:
    """The lines that lead the summary of a `Screening`."""
    rows = [] if settings["n_shuffles"] else [describe_difference(math.nan, settings)]
    if table["p_value"].notna().any():
        most = "up to " if settings.get("stops_early") else ""
        draws = f"{most}{n_draws(settings)} {name_draws(settings)}"
        rows += [*_findings(table), _information(population)]
        rows += [("Tests", f"at a false discovery rate of {LEVEL:.0%}; {draws}")]
    rows += [_surrogates(table, kind, settings) for kind in settings.get("surrogates", ())]
    return rows + by_neuron.count_neurons(table, settings)


def notes(table: pd.DataFrame, settings: dict[str, Any]) -> list[str]:
    """What may mislead about the findings."""
    if table["p_value"].isna().all():
        return []
    found = by_neuron.too_few_shuffles(int(table["p_value"].count()), settings)
    significant = table["separation_p_adjusted"].fillna(table["p_adjusted"]) <= LEVEL
    if len(wrong := table["neuron"][significant & table["below_guessing"]]):
        text = "at their peak of H, trials reach their own class less often than by guessing"
        found.append(f"for {listing(wrong, 8)}, {text}")
    return found


def _findings(table: pd.DataFrame) -> Rows:
    if table["separation_p_value"].isna().all():
        text = "not tested: this screen is from before the separation test. Run it again"
        by_information = by_neuron.found(table, "p_adjusted", "corrected_peak")
        return [("Responses differ?", text), ("By H", by_information)]
    differ = by_neuron.found(table, "separation_p_adjusted", "separation_score")
    return [("Responses differ?", f"in {differ}"), *_timing(table)]


def _timing(table: pd.DataFrame) -> Rows:
    if table["any_timing_p_value"].notna().any():
        found = by_neuron.found(table, "any_timing_p_adjusted", "separation_score")
        rows = [("Timing adds?", f"in {found}")]
        if len(scales := table["time_scale"][table["any_timing_p_adjusted"] <= LEVEL].dropna()):
            low, median, high = (duration(each, 2) for each in scales.quantile([0, 0.5, 1]))
            several = f"a median of {median} in {len(scales)} of those, from {low} to {high}"
            rows.append(("Time scale", several if len(scales) > 1 else f"{median} in 1 of those"))
        return rows
    if table["timing_p_value"].isna().all():
        return []
    found = by_neuron.found(table, "timing_p_adjusted", "separation_score")
    return [("Timing adds?", f"in {found}, by the timing test alone, which misses much")]


def _information(population: pd.DataFrame) -> Row:
    means = population["mean_corrected_peak"]
    text = ", ".join(
        f"{bits:.3f} by {str(name).rpartition('.')[2]}" for name, bits in means.items()
    )
    return "Information", f"mean peak above chance, in bits: {text}"


def surrogate_columns(kind: str) -> tuple[str, str]:
    """The names of the surrogates' mean peak and of their p. ``count_`` is the spike count's."""
    prefix = "count_surrogate" if kind == "count" else kind
    return f"{prefix}_peak", f"{prefix}_p_value"


def _surrogates(table: pd.DataFrame, kind: str, settings: dict[str, Any]) -> Row:
    peak, p_value = surrogate_columns(kind)
    text = (
        f"the mean peak is {table['peak'].mean():.3f} bits, against {table[peak].mean():.3f} for "
        f"{settings['n_surrogates']} {kind} surrogates. It is higher at an unadjusted p of {LEVEL} "
        f"in {by_neuron.found(table, p_value, 'peak')}"
    )
    if settings["null"] != "shuffle":
        text += ". Surrogates take the trials for independent, whatever the null"
    return "Surrogates", text
