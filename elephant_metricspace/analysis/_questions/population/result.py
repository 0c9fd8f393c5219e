"""What a population's decoder found."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from ...._input.messages import glimpse
from ....metrics._table import METRICS
from ..._engine.output import PARTS, Output
from ..._output.accessors import array, number
from ..._output.report import Report, Rows
from ..._output.wording import describe_test
from .accuracy import describe_chance, describe_interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class PopulationDecoding(Report):
    """The outcome of `decode_population`. Print it for a summary.

    Its picture has the weights, the confusion matrix and the size curve, and its table the weights.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers. ``size_curve_spread`` is the standard deviation among the sets of a size.
    """

    _TITLE = "Population decoding"
    _KIND = "population"
    _OUTPUTS: ClassVar = {
        "accuracy": Output(),
        **dict.fromkeys(("accuracy_low", "accuracy_high"), Output(since=3)),
        "confusion": Output(("true", "assigned")),
        "information": Output(units="bit"),
        "p_value": Output(),
        "shape_p_value": Output(since=3),
        "weights": Output((PARTS,)),
        "size_curve": Output(("size",)),
        "size_curve_spread": Output(("size",)),
    }

    accuracy = number("The fraction of held-out trials that were assigned to their own class.")
    confusion = array("Counts of held-out trials, by ``true`` and ``assigned`` class.")
    information = number(
        "The plug-in information of `confusion`, in bits. It is not corrected for chance."
    )
    p_value = number(
        "Whether the population's responses to the classes differ; NaN without shuffles."
    )
    shape_p_value = number(
        "Whether the rates rise and fall differently for the classes, beyond a factor for each "
        "neuron; NaN for the metric ``spike_count``."
    )
    weights = array(
        "Each neuron's share of the decoder's weight, over all folds. A weight is no test."
    )
    size_curve = array("The mean held-out accuracy of random sets of neurons, by their ``size``.")

    @property
    def accuracy_interval(self) -> tuple[float, float]:
        """A range that holds the mean accuracy of such experiments, at least nine times in ten.

        It takes the trials for independent.
        """
        return float(self.dataset["accuracy_low"]), float(self.dataset["accuracy_high"])

    def _table(self) -> pd.DataFrame:
        return self.weights.to_dataframe("weight").reset_index()

    def _draw(self) -> "Figure":
        from ....plot._population import population

        return population(self.dataset)

    def _answers(self) -> Rows:
        settings = self.settings
        heaviest = self.to_dataframe().nlargest(5, "weight").itertuples(index=False)
        shares = ", ".join(
            f"{glimpse(str(name))} {weight:.0%}" for name, weight in heaviest if weight
        )
        sizes = ", ".join(f"{each:.0%} with {each['size']:d}" for each in self.size_curve)
        accuracy = (
            f"{self.accuracy:.1%} of held-out trials{describe_interval(*self.accuracy_interval)}, "
            f"in {settings['n_folds']} folds; {describe_chance(settings)}"
        )
        if np.ptp(totals := np.bincount(settings["trial_classes"])):
            balanced = np.mean(self.confusion.values.diagonal() / totals)
            accuracy += f". With unequal classes go by their mean accuracy, {balanced:.1%}"
        return [
            ("Responses differ?", describe_test(self.p_value, settings, "population test")),
            *self._timing(),
            ("Accuracy", accuracy),
            ("Information", f"{self.information:.4f} bits, not corrected for chance"),
            ("Neurons", f"{self.weights.size}; the largest weights: {shares or 'none'}"),
            ("By their number", sizes),
        ]

    def _timing(self) -> Rows:
        settings = self.settings
        if (row := METRICS.get(settings["metric"])) and not row.sees_timing:
            return []
        answer = describe_test(self.shape_p_value, settings, "shape test", model=True)
        return [("Timing adds?", answer)]
