"""What is known of each trial besides its spikes, and how the trials may be rearranged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import quantities as pq

from ..._core.clustering.labelings import Codes, Labelings
from ..._core.packed import Floats, Integers
from ..._input.labels import Labels, read_labels
from ..._input.messages import spelled
from ..._input.packing import EVENT_TIME
from ..._input.parameters import numbers
from ..._input.trials import TrialTable
from ..._input.units import seconds
from ..._input.values import Values
from ...decoding._p_values import max_statistic_p
from ...decoding._resampling import shuffled
from ...decoding._separation import separation_scores
from .settings import Settings

#: A result holds tables of classes by classes for every grid point: at this size, 72 MB each.
MAX_CLASSES = 3000
#: The name of the column that holds the classes, in a design that has any.
LABELS = "labels"

Column = Labels | Values


@dataclass(frozen=True)
class Design:
    """It knows nothing of spikes, so all windows and neurons of the same trials share one."""

    settings: Settings
    positions: Integers  # Of the trials, among those that the user gave.
    columns: Mapping[str, Column] = field(default_factory=dict)  # Labels, factors or values.
    blocks: Labels | None = None
    event_times: Floats | None = None  # When each trial happened, if all of them say so.
    pseudo_population: bool = False

    @property
    def n_trials(self) -> int:
        """The number of trials."""
        return len(self.positions)

    @property
    def labels(self) -> Labels:
        """Each trial's class."""
        labels = self.columns[LABELS]
        assert isinstance(labels, Labels)
        return labels

    @property
    def strata(self) -> Integers | None:
        """Each trial's block by number."""
        return None if self.blocks is None else self.blocks.codes

    @property
    def members(self) -> list[Integers]:
        """The trials of each class."""
        codes = self.labels.codes
        return [np.flatnonzero(codes == code) for code in range(len(self.labels.classes))]

    def orders(self, within: Integers | None = None, stream: str = "shuffles") -> Codes:
        """Rows of trials: as they are, and then rearranged within the blocks, or `within` those."""
        settings, strata = self.settings, self.strata if within is None else within
        return shuffled(np.arange(self.n_trials), strata, settings.n_shuffles, settings.rng(stream))

    def labelings(self, orders: Codes) -> Labelings:
        """The labels in each of those orders."""
        labels = self.labels
        return Labelings.from_codes(labels.codes.astype(np.int32)[orders], len(labels.classes))

    @cached_property
    def shuffles(self) -> Labelings:
        """The true labeling, followed by its shuffles."""
        return self.labelings(self.orders())

    @cached_property
    def order_p_value(self) -> float | None:
        """The separation test of the trials' order in time. If p is small, drift may mislead."""
        if self.event_times is None or not self.settings.n_shuffles or LABELS not in self.columns:
            return None
        turns = np.unique(self.event_times, return_inverse=True)[1].astype(np.float64)
        _, [scores] = separation_scores(np.abs(turns[None, :, None] - turns), self.shuffles)
        return max_statistic_p(scores)

    def take(self, trials: Integers) -> "Design":
        """The design of some of the trials."""
        return replace(
            self,
            positions=self.positions[trials],
            columns={name: column.take(trials) for name, column in self.columns.items()},
            blocks=None if self.blocks is None else self.blocks.take(trials),
            event_times=None if self.event_times is None else self.event_times[trials],
        )

    def require_trials(self, minimum: int, purpose: str) -> None:
        """Refuse a column of classes with fewer than two of them, or one that is too small."""
        for column in self.columns.values():
            if isinstance(column, Labels):
                column.require_trials(minimum, purpose)

    def contents(self) -> tuple[list[Any], list[np.ndarray]]:
        """What tells it from another design: each column's classes, and all numbers."""
        columns = list(self.columns.values())
        arrays = [each.codes if isinstance(each, Labels) else each.numbers for each in columns]
        classes = [each.classes for each in columns if isinstance(each, Labels)]
        return classes, arrays if self.strata is None else [*arrays, self.strata]


def read_design(table: TrialTable, labels: Any, blocks: Any, settings: Settings) -> Design:
    """Find each trial's class and block, and refuse those that cannot be tested."""
    refuse_a_single_trial(table)
    annotations = table.annotations()
    classes = read_classes(labels, table.n_trials, annotations)
    groups = None if blocks is None else read_blocks(blocks, classes, annotations)
    return design_of(annotations, {LABELS: classes}, groups, settings)


def design_of(
    annotations: Sequence[Mapping[str, Any]],
    columns: Mapping[str, Column],
    blocks: Any,
    settings: Settings,
) -> Design:
    """The design with any columns, or none, of the trials that have these annotations."""
    size = len(annotations)
    groups = None if blocks is None else read_labels(blocks, size, "blocks", annotations)
    pseudo = any(each.get("pseudo_population") is True for each in annotations)
    return Design(settings, np.arange(size), columns, groups, _event_times(annotations), pseudo)


def refuse_a_single_trial(table: TrialTable) -> None:
    """It is most likely a recording that is still to be cut."""
    if table.n_trials == 1:
        raise ValueError(
            "trials holds a single trial. If it is a continuous recording, cut it with "
            f"{spelled('cut_trials')}."
        )


def read_classes(
    labels: Any, n_trials: int, annotations: Sequence[Mapping[str, Any]] | None = None
) -> Labels:
    """Labels with enough trials in each class, and not too many classes."""
    classes = read_labels(labels, n_trials, "labels", annotations)
    classes.require_trials(2, "The analysis")
    if (n_classes := len(classes.classes)) > MAX_CLASSES:
        raise ValueError(
            f"The labels have {n_classes} classes, and the limit is {MAX_CLASSES}: each confusion "
            f"matrix would take {8 * n_classes**2 / 1e6:,.0f} MB. Merge classes, or for a "
            "continuous value use association_test."
        )
    return classes


def read_blocks(
    blocks: Any, classes: Labels, annotations: Sequence[Mapping[str, Any]] | None = None
) -> Labels:
    """Blocks within which there is something to shuffle."""
    groups = read_labels(blocks, len(classes.codes), "blocks", annotations)
    if len(set(zip(groups.codes, classes.codes, strict=True))) == len(groups.classes):
        raise ValueError(
            "Every block holds a single class, so shuffling within blocks would change nothing. "
            "Use blocks that each contain several stimuli."
        )
    return groups


def _event_times(annotations: Sequence[Mapping[str, Any]]) -> Floats | None:
    given = [each.get(EVENT_TIME) for each in annotations]
    read = seconds if isinstance(given[0], pq.Quantity) else numbers
    try:
        times = read(given, EVENT_TIME)
    except (TypeError, ValueError):  # Some trials lack it, or it means something else.
        return None
    return times if times.ndim == 1 and np.isfinite(times).all() else None
