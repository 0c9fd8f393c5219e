"""What a screen of neurons found."""

from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
import pandas as pd
import xarray as xr

from ..._results import LEVEL, own_name, parameters_of, variable
from ...metrics._table import COUNT, METRICS
from .._engine.grid import precision_rates, with_units
from .._output.accessors import array
from .._output.report import Report, Rows
from .._output.storage import PathLike, write_csv
from .._statistics import OUTPUTS
from . import annotations
from .groups import GroupComparison, compare_groups
from .summary import answers, notes, surrogate_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KEPT = {name: output for name, output in OUTPUTS.items() if output.in_screen}


class Screening(Report):
    """The outcome of `screen_neurons`. Print it for a summary.

    Attributes
    ----------
    dataset : xarray.Dataset
        Each neuron's full curves, named as in `AnalysisResult`. Those of the spike count and the
        interval metric have the prefixes ``count_`` and ``interval_``.
    """

    _TITLE = "Screen of neurons"
    _KIND = "screening"
    _OUTPUTS: ClassVar = {name: output.repeated() for name, output in _KEPT.items()}

    information = array("Each neuron's information over the grid, in bits.")

    @property
    def table(self) -> pd.DataFrame:
        """A row for each neuron.

        Go by ``separation_p_adjusted`` for whether a neuron's responses differ, and by
        ``any_timing_p_adjusted`` for whether its timing adds to its count, on the ``time_scale`` in
        s. Both p-values allow for the number of neurons
        (Benjamini & Hochberg 1995). ``peak``, ``corrected_peak``, ``best_`` with each
        parameter (in Hz or s), ``p_value`` and ``p_adjusted`` are those of H. ``error`` is empty
        unless the neuron failed. Any surrogate tests, the ``session`` and the neurons' annotations
        come last. The manual's page on screening has every column.
        """
        return self.to_dataframe()

    def _table(self) -> pd.DataFrame:
        data, settings = self.dataset, self.settings
        names = ["neuron", "n_trials", "n_spikes", "count_information", "peak", "corrected_peak"]
        names += [f"best_{name}" for name in data["information"].dims[1:]]
        names += ["p_value", "p_adjusted", "peak_accuracy", "below_guessing", "count_p_value"]
        names += ["interval_peak", "interval_corrected_peak", "interval_p_value", "error"]
        # The columns above keep their places, for programs that read the CSV file by position.
        for since in (2, 3):
            for name, output in _KEPT.items():
                if output.since == since and not output.dimensions:
                    names += [name, output.adjusted] if output.adjusted else [name]
            names += ["extent_start", "extent_stop"]
        names += [x for kind in settings.get("surrogates", ()) for x in surrogate_columns(kind)]
        if "sessions" in settings:
            names += ["session", "neuron_name"]
        present = [name for name in dict.fromkeys(names) if name in data]
        table = pd.DataFrame({name: variable(data, name).values.tolist() for name in present})
        if own_name("annotations", parameters_of(data)) not in data:
            return table
        return table.join(annotations.columns(variable(data, "annotations").values, names))

    @property
    def population(self) -> pd.DataFrame:
        """A row for each metric, after Victor & Purpura (1996), over the neurons that did not fail.

        ``fraction_significant`` have a whole-grid p of H of at most 0.05, which 5% do by chance.
        ``mean_corrected`` is the mean of H - H0 at each neuron's peak, and ``mean_corrected_peak``
        that of the peak minus the mean shuffled peak. ``best_rate`` is the geometric mean of the
        best q, or 1 / tau, in Hz, over the ``n_timed`` neurons for which it is positive and
        finite; its standard error is the factor ``best_rate_error``.
        """
        main = self.settings["metric"]
        others = METRICS[main].compared_with if main in METRICS else ()
        metrics = dict([COUNT, ("", main), *others])
        done = self.dataset.isel(neuron=self.dataset["error"].values == "")
        rows = {
            name: _population(done, key) for key, name in metrics.items() if f"{key}peak" in done
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("metric")

    def compare(
        self, by: Any, *, value: str = "corrected_peak", n_shuffles: int | str = "auto"
    ) -> GroupComparison:
        """Test whether groups of neurons differ, such as those of two areas or genotypes.

        The statistic is the one-way F ratio, so the p-value is two-sided. Groups are permuted among
        the neurons of each session, after taking off the session's mean. If each session lies in
        one group, as an animal's genotype does, whole sessions are permuted, by their means.

        Parameters
        ----------
        by : str, mapping or sequence
            A column of `table`, such as an annotation of the neurons; a mapping from each session
            to its group; or a group for each row. Neurons without a group are left out.
        value : str
            The column to compare. Neurons for which it is NaN are left out.
        n_shuffles : int or "auto"
            The number of permutations, which go by the screen's seed. "auto" takes all if there
            are at most 1100.

        Returns
        -------
        GroupComparison
            With the ``p_value``, and a table of the groups.

        Examples
        --------
        >>> import elephant_metricspace as ems
        >>> sessions = {
        ...     mouse: ems.simulate.phase_discrimination(n_trials=5, modulation=depth, seed=mouse)
        ...     for mouse, depth in enumerate([0.1] * 4 + [0.9] * 4)
        ... }
        >>> screen = ems.screen_neurons(sessions, n_shuffles=99, seed=0)
        >>> genotypes = dict(enumerate(["mutant"] * 4 + ["wild"] * 4))
        >>> round(screen.compare(genotypes).p_value, 3)
        0.029
        """
        return compare_groups(self._table(), self.settings, by, value, n_shuffles)

    def plot(self, *, axes: "Axes | None" = None) -> "Axes":  # type: ignore[override]
        """Draw all neurons' curves, beside the rasters of the strongest.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw the curves. The rasters are then left out.

        Returns
        -------
        matplotlib.axes.Axes
            Those of the curves; see `elephant_metricspace.plot.screening`.

        Examples
        --------
        >>> import elephant_metricspace as ems
        >>> axes = ems.screen_neurons(ems.simulate.feedforward_pair(n_trials=4, seed=0)).plot()
        """
        from ...plot import screening

        return screening(self, axes=axes)

    def to_csv(self, path: PathLike) -> None:
        """Write `table`. Text that a spreadsheet would take for a formula gets an apostrophe.

        Parameters
        ----------
        path : path-like
            The file. A failure leaves an earlier one whole.

        Examples
        --------
        >>> screen.to_csv("neurons.csv")  # doctest: +SKIP
        """
        write_csv(self.table, path)

    def _draw(self) -> "Figure":
        return cast("Figure", self.plot().figure)

    def _answers(self) -> Rows:
        return answers(self._table(), self.population, self.settings)

    def _notes(self) -> list[str]:
        return notes(self._table(), self.settings)


def _population(data: xr.Dataset, prefix: str) -> dict[str, float]:
    excess = (data[f"{prefix}information"] - data[f"{prefix}chance"]).where(
        data[f"{prefix}is_best"]
    )
    parameters = excess.dims[1:]
    first = str(parameters[0]) if parameters else None
    rates = precision_rates(first, with_units(data[f"{prefix}best_{first}"])) if first else None
    logarithms = pd.Series(
        [] if rates is None else np.log(rates[(rates > 0) & (rates < np.inf)]), dtype=float
    )
    p_values = data[f"{prefix}p_value"].to_series().dropna()
    return {
        "n_neurons": data.sizes["neuron"],
        "fraction_significant": (p_values <= LEVEL).mean(),
        "mean_corrected": excess.sum(parameters, min_count=1).to_series().mean(),
        "mean_corrected_peak": data[f"{prefix}corrected_peak"].to_series().mean(),
        "n_timed": len(logarithms),
        "best_rate": np.exp(logarithms.mean()),
        "best_rate_error": np.exp(logarithms.sem()),
    }
