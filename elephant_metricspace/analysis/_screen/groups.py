"""Whether groups of a screen's neurons differ in one column of its table."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
import xarray as xr

from ..._core.packed import Floats, Integers
from ..._input.label_values import is_blank
from ..._input.labels import Labels, label_values, read_labels
from ..._input.messages import glimpse, listing
from ..._results import LEVEL, shuffles_needed
from ...decoding._arrangements import n_arrangements
from .._engine.design import LABELS, Design
from .._engine.draws import Draws
from .._engine.output import Output
from .._engine.settings import read_settings
from .._output.accessors import number
from .._output.description import attributes
from .._output.report import Report, Rows
from .._output.wording import describe_p

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Groups whose numbers of trials differ by more than this factor may differ in H for that alone.
_UNEQUAL_TRIALS = 1.1


class GroupComparison(Report):
    """The outcome of `Screening.compare`. Print it for a summary.

    Its table has a row for each ``group``, with its ``n_neurons``, its ``n_sessions`` and its
    ``mean``, which is over the sessions' means where whole sessions were permuted. Its picture
    shows each neuron and each session.

    Attributes
    ----------
    dataset : xarray.Dataset
        The same, the ``f_ratio``, and each neuron's ``value``.
    """

    _TITLE = "Groups of neurons"
    _KIND = "groups"
    _COLUMNS = ("n_neurons", "n_sessions", "mean")
    _OUTPUTS: ClassVar = {
        **dict.fromkeys((*_COLUMNS, "centred_mean", "n_trials"), Output(("group",), since=3)),
        **dict.fromkeys(("value", "neuron_group", "neuron_session"), Output(("neuron",), since=3)),
        **dict.fromkeys(("f_ratio", "p_value", "least_p_value", "n_shuffles"), Output(since=3)),
    }

    p_value = number("Whether the groups differ, either way.")

    def _draw(self) -> "Figure":
        from ...plot._groups import groups

        p = "" if np.isnan(self.p_value) else f" (p = {self.p_value:.2g})"
        return groups(self.dataset, f"Do the groups differ? {self._verdict().capitalize()}{p}")

    def _verdict(self) -> str:
        if not (n_shuffles := int(self.dataset["n_shuffles"])):
            return "not tested"
        if self.p_value <= LEVEL:
            return "yes"
        if self.dataset["least_p_value"] > LEVEL:
            return f"too few {self.settings['permuted']} to tell"
        return "too few shuffles to tell" if n_shuffles < shuffles_needed() else "not shown"

    def _answers(self) -> Rows:
        data, settings, table = self.dataset, self.settings, self._table()
        test, whole = self._verdict(), settings["permuted"] == "sessions"
        if n_shuffles := int(data["n_shuffles"]):
            evidence = describe_p(self.p_value, n_shuffles, "permutations")
            test += f": F = {float(data['f_ratio']):.3g}, two-sided {evidence}"
        means = "; ".join(
            f"{row.mean:.3g} in {row.group} ({row.n_neurons} neurons"
            + (f", {row.n_sessions} sessions)" if whole else ")")
            for row in table.itertuples()
        )
        rows = [("Groups differ?", test), ("Means", f"of {settings['value']}: {means}")]
        if whole:
            n_sessions = table["n_sessions"].sum()
            permuted = f"the {n_sessions} whole sessions, by their means: each lies in one group"
        elif len(set(data["neuron_session"].values)) == 1:
            permuted = "the neurons, all of one session"
        else:
            permuted = "the neurons within each session"
            centred = data["centred_mean"].to_series().dropna().items()
            text = "; ".join(f"{value:+.3g} in {group}" for group, value in centred)
            rows.append(("Within sessions", f"from each session's mean: {text}"))
        return [*rows, ("Permuted", permuted)]

    def _notes(self) -> list[str]:
        settings, notes, n_trials = self.settings, [], self.dataset["n_trials"].values
        if (least := float(self.dataset["least_p_value"])) > LEVEL / 5:
            notes.append(f"with so few {settings['permuted']}, no p can be below {least:.2g}")
        if settings["permuted"] == "sessions":
            notes.append("sessions count as independent, which those of one animal may not be")
        elif alone := settings["unmixed_sessions"]:
            notes.append(
                f"session {listing(alone, 4)} has only one group, and so adds nothing to the test"
            )
        if n_left_out := settings["n_left_out"]:
            notes.append(f"{n_left_out} neuron(s) without a group or a value are left out")
        if n_trials.max() > _UNEQUAL_TRIALS * n_trials.min():
            notes.append(
                f"the groups have {n_trials.min():.0f} to {n_trials.max():.0f} trials a neuron. H "
                "and scores depend on that number, even after correction, so this alone can make "
                "them differ. Screen equally many trials"
            )
        return notes


def compare_groups(
    table: pd.DataFrame, screened: dict[str, Any], by: Any, value: str, n_shuffles: int | str
) -> GroupComparison:
    """The test on the `table` of a screen with the settings `screened`."""
    settings = read_settings(n_shuffles=n_shuffles, seed=screened["seed"])
    rows, groups = _read_rows(table, by, value)
    codes, values = groups.codes, rows["value"].to_numpy()
    sessions = read_labels(rows["session"].factorize()[0], len(rows))
    by_session = rows.assign(group=codes).groupby(sessions.codes)
    mixed = np.flatnonzero(by_session["group"].transform("nunique") > 1)
    centred = values - by_session["value"].transform("mean").to_numpy()
    if len(mixed):  # What a session adds to all its neurons would only hide the groups.
        tested, own, blocks = centred[mixed], groups.take(mixed), sessions.take(mixed)
        means = _means(values, groups)
    else:
        tested, blocks = by_session["value"].mean().to_numpy(), None
        own = groups.take(np.unique(sessions.codes, return_index=True)[1])
        means = _means(tested, own)
    design = Design(settings, np.arange(len(tested)), {LABELS: own}, blocks)
    by_group = {
        "n_neurons": groups.sizes,
        "n_sessions": rows["session"].groupby(codes).nunique().to_numpy(),
        "mean": means,
        "centred_mean": _means(centred[mixed], groups.take(mixed)),
        "n_trials": _means(rows["n_trials"].to_numpy(float), groups),
    }
    by_neuron = {
        "value": values,
        "neuron_group": np.array(groups.names)[codes],
        "neuron_session": rows["session"].to_numpy(str),
    }
    described = {
        "by": by if isinstance(by, str) else None,
        "value": value,
        "group_shuffles": "auto" if settings.auto else settings.n_shuffles,
        "permuted": "neurons" if len(mixed) else "sessions",
        "unmixed_sessions": rows["session"].drop(mixed).unique().tolist(),
        "n_left_out": len(table) - len(rows),
    }
    dataset = xr.Dataset(
        {name: ("group", each) for name, each in by_group.items()}
        | {name: ("neuron", each) for name, each in by_neuron.items()}
        | _permutation_test(tested, design),
        {"group": list(groups.names), "neuron": rows["neuron"].to_numpy(str)},
        attributes(screened | described, GroupComparison._KIND),
    )
    return GroupComparison(dataset.isel(group=list(groups.order)))


def _read_rows(table: pd.DataFrame, by: Any, value: str) -> tuple[pd.DataFrame, Labels]:
    """The neurons that have both a group and a value."""
    numeric = list(table.select_dtypes(["number", "bool"]))
    if not isinstance(value, str) or value not in numeric:
        raise ValueError(
            f"value must name a column of numbers; got {glimpse(value)}. The table has "
            f"{listing(numeric, len(numeric))}."
        )
    sessions = table["session"].astype(str) if "session" in table else ""
    rows = table[["neuron", "n_trials"]].assign(session=sessions, value=table[value].astype(float))
    given = _groups(table, by)
    grouped = [each is not None and (np.ndim(each) > 0 or not is_blank(each)) for each in given]
    kept = np.flatnonzero(rows["value"].notna() & (table["error"] == "") & np.array(grouped))
    if not len(kept):
        raise ValueError(f"No neuron has both a group and a value of {value!r}.")
    if np.isinf(rows["value"].iloc[kept]).any():
        raise ValueError(f"{value!r} is infinite for some neurons, so it has no mean.")
    groups = read_labels([given[index] for index in kept], len(kept), "by")
    if not 1 < len(groups.classes) < len(kept):
        raise ValueError(
            f"by must make at least two groups, and not one for each neuron; the {len(kept)} with "
            f"a value of {value!r} are in {listing(groups.names, 6)}."
        )
    return rows.iloc[kept].reset_index(drop=True), groups


def _groups(table: pd.DataFrame, by: Any) -> list[Any]:
    """Each neuron's group, as it was given."""
    if isinstance(by, str):
        if by not in table:
            names = listing(table.columns[::-1], len(table.columns))
            raise ValueError(f"by: the table has no column {by!r}. It has {names}.")
        if by == "session":
            raise ValueError(
                "Sessions cannot be compared one against another, since each is then a group of "
                "one. Pass a mapping from each session to its group, such as its genotype."
            )
        return table[by].tolist()
    if isinstance(by, pd.Series) and not by.index.equals(table.index):
        by = by.to_dict()
    if not isinstance(by, Mapping):
        if np.ndim(by) and len(by) != len(table):
            raise ValueError(f"by has {len(by)} entries for {len(table)} neurons. Pass one each.")
        return label_values(by, len(table), "by", None)
    if "session" not in table:
        raise ValueError(
            "by maps sessions to groups, but this screen has no sessions. Name a column, or pass a "
            "group for each neuron."
        )
    known, sessions = {str(key): group for key, group in by.items()}, table["session"].astype(str)
    if lacking := [name for name in sessions.unique() if name not in known]:
        raise ValueError(
            f"by has no group for the session {listing(lacking)}. To leave one out, give it None."
        )
    return [known[name] for name in sessions]


def _means(values: Floats, groups: Labels) -> Floats:
    sums = np.bincount(groups.codes, values, len(groups.classes))
    return sums / np.where(groups.sizes, groups.sizes, np.nan)


def _permutation_test(values: Floats, design: Design) -> dict[str, Any]:
    """The one-way F ratio. Draws go by the share of variance, which ranks them alike."""
    draws, codes = Draws(design, "shuffle", "groups"), design.labels.codes
    present, sizes = np.unique(codes, return_counts=True)
    deviations = values - values.mean()
    varies = np.abs(deviations).max() > 1e-12 * np.abs(values).max()
    scores = deviations / deviations.std() if varies else np.zeros_like(values)

    def between(batch: int) -> Floats:
        rows = draws.rearranged(codes, batch)
        sums = np.array([(rows == code) @ scores for code in present])
        return (sums**2).T @ (1 / sizes)

    squares = draws.gather(between, lambda found: found)
    n_blocks, within = len(np.unique(design.cells()[1])), len(values) - squares[0]
    n_within = len(values) - len(present) - (n_blocks - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        f_ratio = squares[0] / (len(present) - 1) * n_within / within.clip(0)
    return {
        "f_ratio": f_ratio,
        "p_value": draws.p_value(squares),
        "least_p_value": _least_p_value(*design.cells()),
        "n_shuffles": draws.n_used(squares) - (draws.size - draws.n_counted),
    }


def _least_p_value(codes: Integers, strata: Integers) -> float:
    """Groups that are equally large in every stratum can trade names, and so always tie."""
    sizes = pd.crosstab(codes, strata)
    n_ties = math.prod(map(math.factorial, sizes.value_counts().tolist()))
    return n_ties / n_arrangements(codes, strata)
