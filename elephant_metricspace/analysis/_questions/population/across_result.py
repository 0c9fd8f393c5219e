"""What a decoder did in the conditions in which it was not trained."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ...._input.messages import glimpse, spelled
from ...._results import LEVEL, n_draws, shuffles_needed
from ..._engine.output import PARTS, Output
from ..._output.accessors import array, number
from ..._output.report import Report, Rows
from ..._output.wording import describe_test
from .accuracy import describe_chance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LISTED = 6


class CrossDecoding(Report):
    """The outcome of `decode_across`. Print it for a summary.

    Its picture is the matrix of accuracies, and its table has a row for each cell of that.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers. ``weights`` has each neuron's share in the decoder of each condition.
    """

    _TITLE = "Decoding across conditions"
    _KIND = "cross decoding"
    _OUTPUTS: ClassVar = {
        **dict.fromkeys(("accuracy", "p_values"), Output(("train", "test"), since=3)),
        "p_value": Output(since=3),
        "weights": Output(("train", PARTS), since=3),
    }
    _COLUMNS = ("accuracy", "p_values")

    accuracy = array(
        "The fraction of trials assigned rightly, by ``train`` and ``test`` condition. Where the "
        "two are the same, it is that of held-out trials."
    )
    p_values = array("The p of each of those cells, adjusted for them all by Holm's method.")
    p_value = number("Whether the mean accuracy in the other conditions is above chance.")

    def _table(self) -> pd.DataFrame:
        return super()._table().rename(columns={"p_values": "p_adjusted"})

    def _draw(self) -> "Figure":
        from ....plot._transfer import transfer

        return transfer(self.dataset)

    def _answers(self) -> Rows:
        settings, accuracy = self.settings, self.accuracy.values
        between = ~np.eye(len(accuracy), dtype=bool)
        names, order = list(map(glimpse, settings["condition_names"])), settings["condition_order"]
        rows = [
            ("Code transfers?", describe_test(self.p_value, settings, "test of the mean transfer")),
            (
                "Accuracy",
                f"{accuracy[between].mean():.1%} in other conditions, and "
                f"{accuracy.diagonal().mean():.1%} within one, in {settings['n_folds']} folds; "
                f"{describe_chance(settings)}",
            ),
        ]
        if not np.isnan(self.p_value):
            n_found = (self.p_values.values[between] <= LEVEL).sum()
            text = f"{n_found} of {between.sum()} are significant, allowing for all cells"
            rows.append(("Transfers", text))
        for train in order if len(order) <= _MOST_LISTED else ():
            tests = ", ".join(f"{names[test]} {accuracy[train, test]:.0%}" for test in order)
            rows.append(("Trained on", f"{names[train]}: {tests}"))
        return rows

    def _notes(self) -> list[str]:
        n_cells = self.accuracy.size
        if not 0 < n_draws(self.settings) < (needed := shuffles_needed(n_cells)):
            return []
        return [
            f"with {n_cells} cells, no adjusted p can reach {LEVEL} from fewer than {needed} "
            f"draws. Raise {spelled('n_shuffles')} if the design allows, or merge conditions"
        ]
