"""Puts a screen into words."""

import math
from typing import Any

import pandas as pd

from ..._input.messages import listing
from ..._results import LEVEL, n_draws, shuffles_needed
from .._output.report import Rows
from .._output.wording import Row, describe_difference, duration, name_draws


def answers(table: pd.DataFrame, population: pd.DataFrame, settings: dict[str, Any]) -> Rows:
    """The lines that lead the summary of a `Screening`."""
    failed = table[table["error"] != ""]
    silent = ((table["n_spikes"] == 0) & (table["error"] == "")).sum()
    rows = [] if settings["n_shuffles"] else [describe_difference(math.nan, settings)]
    if table["p_value"].notna().any():
        most = "up to " if settings.get("stops_early") else ""
        draws = f"{most}{n_draws(settings)} {name_draws(settings)}"
        rows += [*_findings(table), _information(population)]
        rows += [("Tests", f"at a false discovery rate of {LEVEL:.0%}; {draws}")]
    counts = f"{len(table)}, of which {silent} silent and {len(failed)} failed"
    rows += [("Neurons", counts + _fewer_trials(table, settings)), *_extents(table)]
    if len(failed):
        rows += [("Failed", f"{listing(failed['neuron'], 5)}. First: {failed['error'].iloc[0]}")]
    return rows


def notes(table: pd.DataFrame, settings: dict[str, Any]) -> list[str]:
    """What may mislead about the findings."""
    if table["p_value"].isna().all():
        return []
    found = [] if settings.get("stops_early") else _too_few_shuffles(table, n_draws(settings))
    significant = table["separation_p_adjusted"].fillna(table["p_adjusted"]) <= LEVEL
    if len(wrong := table["neuron"][significant & table["below_guessing"]]):
        text = "at their peak of H, trials reach their own class less often than by guessing"
        found.append(f"for {listing(wrong, 8)}, {text}")
    return found


def _found(table: pd.DataFrame, column: str, strength: str) -> str:
    """The neurons that pass a test, the strongest first."""
    found = table[table[column] <= LEVEL].sort_values(strength, ascending=False, kind="stable")
    names = f": {listing(found['neuron'], 8)}" if len(found) else ""
    return f"{len(found)} of {table[column].count()} neurons{names}"


def _findings(table: pd.DataFrame) -> Rows:
    if table["separation_p_value"].isna().all():
        text = "not tested: this screen is from before the separation test. Run it again"
        by_information = _found(table, "p_adjusted", "corrected_peak")
        return [("Responses differ?", text), ("By H", by_information)]
    differ = _found(table, "separation_p_adjusted", "separation_score")
    return [("Responses differ?", f"in {differ}"), *_timing(table)]


def _timing(table: pd.DataFrame) -> Rows:
    if table["any_timing_p_value"].notna().any():
        rows = [
            ("Timing adds?", f"in {_found(table, 'any_timing_p_adjusted', 'separation_score')}")
        ]
        if len(scales := table["time_scale"][table["any_timing_p_adjusted"] <= LEVEL].dropna()):
            low, median, high = (duration(each, 2) for each in scales.quantile([0, 0.5, 1]))
            several = f"a median of {median} in {len(scales)} of those, from {low} to {high}"
            rows.append(("Time scale", several if len(scales) > 1 else f"{median} in 1 of those"))
        return rows
    if table["timing_p_value"].isna().all():
        return []
    found = _found(table, "timing_p_adjusted", "separation_score")
    return [("Timing adds?", f"in {found}, by the timing test alone, which misses much")]


def _information(population: pd.DataFrame) -> Row:
    means = population["mean_corrected_peak"]
    text = ", ".join(
        f"{bits:.3f} by {str(name).rpartition('.')[2]}" for name, bits in means.items()
    )
    return "Information", f"mean peak above chance, in bits: {text}"


def _fewer_trials(table: pd.DataFrame, settings: dict[str, Any]) -> str:
    fewer = table["n_trials"][table["n_trials"] < len(settings["trial_classes"])]
    if fewer.empty:
        return ""
    return f"; {len(fewer)} neuron(s) have only some of the trials, at least {fewer.min():.0f}"


def _extents(table: pd.DataFrame) -> Rows:
    extents = table.reindex(columns=["extent_start", "extent_stop"]).dropna().drop_duplicates()
    if len(extents) < 2:
        return []
    (earliest, shortest), (latest, longest) = extents.min(), extents.max()
    text = (
        f"differ: neurons start at {earliest:g} to {latest:g} s and stop at {shortest:g} to "
        f"{longest:g} s. Each is analysed over its own; to use one for all, pass a window"
    )
    return [("Extents", text)]


def _too_few_shuffles(table: pd.DataFrame, n_shuffles: int) -> list[str]:
    """The adjustment divides the level among the neurons, and no p is below 1 / (1 + shuffles)."""
    n_tests = int(table["p_value"].count())
    if n_shuffles >= (needed := shuffles_needed(n_tests)):
        return []
    fewest = math.ceil((needed + 1) / (n_shuffles + 1))
    limit = "nothing" if fewest > n_tests else f"no fewer than {fewest} neurons at a time"
    text = (
        f"with {n_shuffles} shuffles, a test of {n_tests} neurons can find {limit}, however strong "
        f"the effect. Finding a single one takes {needed} shuffles"
    )
    return [text]
