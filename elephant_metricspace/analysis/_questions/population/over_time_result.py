"""What a population's decoder found in each window."""

import math
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...._results import LEVEL
from ..._engine.output import PARTS, Output
from ..._output.accessors import array, number
from ..._output.report import Rows
from ..._output.wording import at_largest, describe_test
from ..windowed import WindowedReport
from .accuracy import describe_chance, describe_interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PopulationTimeCourse(WindowedReport):
    """The outcome of `population_time_course`. Print it for a summary.

    Its picture has the accuracy with its interval, above a map of the neurons' p-values by time.
    Its table has a row for each window.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers. The coordinates ``start`` and ``stop`` are each window's edges in seconds.
        ``accuracy_low`` and ``accuracy_high`` are each window's interval, ``weights`` each neuron's
        share in each window, and ``neuron_latency`` the end of its first significant one.
    """

    _TITLE = "Population time course"
    _KIND = "population time course"
    _OUTPUTS: ClassVar = {
        **dict.fromkeys(
            ("accuracy", "accuracy_low", "accuracy_high", "p_values"), Output((PARTS,), since=3)
        ),
        "p_value": Output(since=3),
        **dict.fromkeys(("neuron_p_values", "weights"), Output(("neuron", PARTS), since=3)),
        "neuron_latency": Output(("neuron",), "s", since=3),
    }
    _COLUMNS = ("accuracy", "accuracy_low", "accuracy_high", "p_values")

    accuracy = array("The fraction of held-out trials assigned rightly, by the window's ``stop``.")
    p_value = number("Whether the population's responses differ in any window.")
    neuron_p_values = array(
        "By ``neuron`` and ``stop``. Each allows for that neuron's windows and grid points, but "
        "not for the number of neurons."
    )

    def _draw(self) -> "Figure":
        from ....plot._population_course import population_course

        return population_course(self.dataset)

    def _answers(self) -> Rows:
        settings = self.settings
        best = self.dataset.sel(stop=at_largest(self.accuracy)["stop"])
        accuracy = (
            f"at most {best['accuracy']:.1%} of held-out trials"
            f"{describe_interval(best['accuracy_low'], best['accuracy_high'])}, from "
            f"{best['start']:.10g} to {best['stop']:.10g} s, in {settings['n_folds']} folds; "
            f"{describe_chance(settings)}. The best of several windows is a little flattered"
        )
        tests = [("Latency", self._describe_latency()), ("Neurons", self._joining())]
        return [
            ("Responses differ?", describe_test(self.p_value, settings, "population test")),
            *(tests if not math.isnan(self.p_value) else []),
            ("Accuracy", accuracy),
            self._windows(),
        ]

    def _joining(self) -> str:
        latencies = self.dataset["neuron_latency"].values
        found = np.sort(latencies[~np.isnan(latencies)])
        text = (
            f"{len(found)} of {len(latencies)} are significant in some window, where chance gives "
            f"{LEVEL * len(latencies):.2g}"
        )
        if len(found) > 1:
            text += f"; half of those by {found[(len(found) - 1) // 2]:.10g} s"
        return text
