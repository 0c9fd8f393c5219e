"""What the results of all time courses share."""

import pandas as pd
import quantities as pq

from ..._results import LEVEL
from .._output.accessors import array
from .._output.report import Report
from .._output.wording import Row


class WindowedReport(Report):
    """A result with a p-value for each window."""

    p_values = array("Each window's p, adjusted for trying all windows and grid points.")

    @property
    def latency(self) -> pq.Quantity | None:
        """The end of the first window with an adjusted p of at most 0.05, or None.

        It is in the trials' own time. The difference may begin earlier: a stronger effect, or more
        trials, would show it sooner.
        """
        stops = self.p_values["stop"].values[self.p_values.values <= LEVEL]
        return stops[0] * pq.s if len(stops) else None

    def _table(self) -> pd.DataFrame:
        table = super()._table()
        return table[["start", *table.columns.drop("start")]]

    def _windows(self) -> Row:
        settings, stops = self.settings, self.dataset["stop"]
        width = settings["width"]
        kind = "growing" if width is None else f"sliding, {width:g} s wide,"
        return "Windows", (
            f"{len(stops)}, {kind} in steps of {settings['step']:g} s; they end at "
            f"{stops[0]:.10g} to {stops[-1]:.10g} s. The p-values allow for trying them all"
        )

    def _describe_latency(self) -> str:
        if self.latency is None:
            return "none: no window is significant"
        n_significant = int((self.p_values <= LEVEL).sum())
        return (
            f"{float(self.latency):.10g} s or earlier: that is the end of the first of "
            f"{n_significant} significant {'windows' if n_significant > 1 else 'window'}. A "
            "weaker effect gives a later one, and so do fewer trials"
        )
