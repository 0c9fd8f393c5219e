"""Elephant's trials, with a Block that is made when it is first asked for.

Importing Elephant takes seconds, so import this module only where trials are made.
"""

from collections.abc import Mapping
from typing import Any, Self

import neo
from elephant.trials import Trials, TrialsFromBlock

from .._input.array_table import ArrayTable
from .._input.neurons import NEURON_NAMES


class LazyTrials(TrialsFromBlock):
    """A `TrialsFromBlock` that holds either a table of plain arrays or a Block, never both.

    `read_trials` takes the table while there is one. Users edit a Block, so once that exists it
    alone says what the trials are.
    """

    def __init__(self, table: ArrayTable, annotations: Mapping[str, Any], **attributes: Any):
        Trials.__init__(self)
        self._table: ArrayTable | None = table
        self._block: neo.Block | None = None
        self._annotations, self._attributes = dict(annotations), attributes

    @property
    def block(self) -> neo.Block:
        """The trials as a Block, with one Segment each."""
        if (table := self._table) is not None:
            block = neo.Block(**self._attributes)
            block.annotations.update(self._annotations)
            if not table.present().all():  # Then no one Segment gives the neurons' order.
                block.annotations[NEURON_NAMES] = list(table.neurons)
            block.segments.extend(table.sources)
            self.block = block
        return self._block

    @block.setter
    def block(self, block: neo.Block) -> None:
        self._block, self._table = block, None

    @property
    def n_trials(self) -> int:
        """The number of trials."""
        return super().n_trials if self._table is None else self._table.n_trials

    @property
    def n_spiketrains_trial_by_trial(self) -> list[int]:
        """The number of spike trains in each trial."""
        if self._table is None:
            return super().n_spiketrains_trial_by_trial
        return self._table.present().sum(axis=1).tolist()

    def __copy__(self) -> Self:
        """A shallow copy shares its Block with the original, so the Block must exist."""
        twin = object.__new__(type(self))
        block = self.block
        twin.__dict__.update(self.__dict__, _block=block)
        return twin


def description(trials: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The annotations and attributes of the Block of some trials, without making that Block."""
    if isinstance(trials, LazyTrials) and trials._table is not None:
        return trials._annotations, trials._attributes
    if not isinstance(block := getattr(trials, "block", trials), neo.Block):
        return {}, {}
    return block.annotations, {"name": block.name, "file_origin": block.file_origin}
