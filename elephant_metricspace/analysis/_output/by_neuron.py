"""Phrases for results that test each neuron on its own. They read a table with a row for each."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from ..._input.messages import listing
from ..._results import LEVEL, n_draws, shuffles_needed
from .wording import Row, describe_test, describe_time_scale, duration, name_draws

Settings = Mapping[str, Any]


def neurons_of(dataset: xr.Dataset) -> pd.DataFrame:
    """What the runner recorded of each neuron."""
    names = ["n_trials", "n_spikes", "extent_start", "extent_stop", "error"]
    return dataset[names].to_dataframe().reset_index()


def found(table: pd.DataFrame, column: str, strength: str) -> str:
    """The neurons that pass a test, the strongest first."""
    passed = table[table[column] <= LEVEL].sort_values(strength, ascending=False, kind="stable")
    names = f": {listing(passed['neuron'], 8)}" if len(passed) else ""
    return f"{len(passed)} of {table[column].count()} neurons{names}"


def describe_model_test(table: pd.DataFrame, strength: str, settings: Settings) -> str:
    """The answer of the linear model: for one neuron with its p, and for several by their names."""
    if n_draws(settings, model=True) and table["p_value"].isna().all():
        return "not tested"
    if len(table) == 1 or not n_draws(settings, model=True):
        return describe_test(table["p_value"].iloc[0], settings, "linear model", model=True)
    return f"in {found(table, 'p_adjusted', strength)}; p = {table['p_adjusted'].min():.3g} for any"


def describe_time_scales(table: pd.DataFrame, taus: Any) -> str:
    """That of one neuron, or the median and quartiles of several; none of them may be NaN."""
    low, median, high = table["time_scale"].quantile([0.25, 0.5, 0.75])
    text = describe_time_scale(median, math.nan, math.nan, taus)
    if len(table) < 4:
        return text
    return f"{text} (quartiles {duration(low, 2)} to {duration(high, 2)})"


def describe_neurons(table: pd.DataFrame, settings: Settings) -> list[Row]:
    """How the linear model's tests were adjusted, and which neurons were silent or failed."""
    if len(table) == 1 and not table["error"].iloc[0]:
        [only] = table.itertuples()
        return [("Spikes", f"{only.n_spikes:.0f} from neuron {only.neuron!r}")]
    rows = []
    if size := n_draws(settings, model=True):
        most = "up to " if settings["stops_early"] else ""
        draws = f"{most}{size} {name_draws(settings, model=True)}"
        rows.append(("Tests", f"at a false discovery rate of {LEVEL:.0%}; {draws}"))
    return rows + count_neurons(table, settings)


def count_neurons(table: pd.DataFrame, settings: Settings) -> list[Row]:
    """How many there are, and what keeps some from being compared with the others."""
    failed = table[table["error"] != ""]
    silent = ((table["n_spikes"] == 0) & (table["error"] == "")).sum()
    counts = f"{len(table)}, of which {silent} silent and {len(failed)} failed"
    n_trials = settings.get("n_trials") or len(settings["trial_classes"])
    if sessions := settings.get("sessions"):
        n_trials = table["session"].map({name: own["n_trials"] for name, own in sessions.items()})
    if len(fewer := table["n_trials"][table["n_trials"] < n_trials]):
        least = int(fewer.min())
        counts += f"; {len(fewer)} neuron(s) have only some of the trials, at least {least}"
    rows = [("Neurons", counts), *_extents(table)]
    if len(failed):
        rows += [("Failed", f"{listing(failed['neuron'], 5)}. First: {failed['error'].iloc[0]}")]
    return rows


def _extents(table: pd.DataFrame) -> list[Row]:
    extents = table.reindex(columns=["extent_start", "extent_stop"]).dropna().drop_duplicates()
    if len(extents) < 2:
        return []
    (earliest, shortest), (latest, longest) = extents.min(), extents.max()
    text = (
        f"differ: neurons start at {earliest:g} to {latest:g} s and stop at {shortest:g} to "
        f"{longest:g} s. Each is analysed over its own; to use one for all, pass a window"
    )
    return [("Extents", text)]


def too_few_shuffles(n_tests: int, settings: Settings, model: bool = False) -> list[str]:
    """The adjustment divides the level among the neurons, and no p is below 1 / (1 + shuffles)."""
    n_shuffles, needed = n_draws(settings, model), shuffles_needed(n_tests)
    if settings.get("stops_early") or not 0 < n_shuffles < needed:
        return []
    fewest = math.ceil((needed + 1) / (n_shuffles + 1))
    limit = "nothing" if fewest > n_tests else f"no fewer than {fewest} neurons at a time"
    text = (
        f"with {n_shuffles} shuffles, a test of {n_tests} neurons can find {limit}, however strong "
        f"the effect. Finding a single one takes {needed} shuffles"
    )
    return [text]
