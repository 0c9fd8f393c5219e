"""What every kind of result shares: a Dataset, a summary, a table, a picture and a file."""

import html
import json
import textwrap
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd
import xarray as xr

from ..._results import variable
from .._engine.output import Output
from .migration import migrated
from .notes import notes_on_design
from .storage import PathLike, write_netcdf
from .wording import Row, describe_spikes, describe_trials

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = list[Row]

#: Each class of result, by its name in a saved file.
KINDS: dict[str, type["Report"]] = {}


class Report(ABC):
    """A result that prints as a title and a few labelled lines.

    Attributes
    ----------
    dataset : xarray.Dataset
        All its numbers, with the grid as coordinates and the settings as attributes.
    """

    _TITLE: ClassVar[str]
    _KIND: ClassVar[str]
    _OUTPUTS: ClassVar[dict[str, Output]]
    #: The variables in its table; by default all outputs.
    _COLUMNS: ClassVar[tuple[str, ...]] = ()
    #: Whether the note on drift can advise shifts.
    _TAKES_SHIFTS: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        if "_KIND" in vars(cls):
            KINDS[cls._KIND] = cls

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = migrated(dataset, self._OUTPUTS)
        if missing := [name for name in self._OUTPUTS if name not in self.dataset]:
            raise ValueError(f"The dataset lacks the variable {missing[0]!r}.")

    @property
    def settings(self) -> dict[str, Any]:
        """The options and the seed that reproduce the result; the window is in seconds."""
        return json.loads(self.dataset.attrs["settings"])

    def save(self, path: PathLike) -> None:
        """Write a netCDF-4 file for `load_result`. A failure leaves an earlier file whole.

        Parameters
        ----------
        path : path-like
            The file, usually ending in ``.nc``. Its folder must exist.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import elephant_metricspace as ems
        >>> result = ems.MetricSpaceAnalysis(ems.simulate.rate_discrimination(seed=0)).run()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save(path := pathlib.Path(folder, "rates.nc"))
        ...     ems.load_result(path).settings == result.settings
        True
        """
        write_netcdf(self.dataset, path)

    def to_dataframe(self) -> pd.DataFrame:
        """The main numbers as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each neuron, window or grid point that the result has, with times in s, rates
            in Hz and information in bits.

        Examples
        --------
        >>> import elephant_metricspace as ems
        >>> result = ems.MetricSpaceAnalysis(ems.simulate.rate_discrimination(seed=0)).run()
        >>> result.to_dataframe().columns[:3].tolist()
        ['cost_factor', 'information', 'chance']
        """
        table = self._table()
        if "neuron_name" in table and "sessions" in self.settings:  # The column tells them apart.
            table["neuron"] = table.pop("neuron_name")
        return table

    def plot(self) -> "Figure":
        """Draw the result. The description of its class says what the picture shows.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import elephant_metricspace as ems
        >>> figure = ems.MetricSpaceAnalysis(ems.simulate.rate_discrimination(seed=0)).run().plot()
        """
        return self._draw()

    @abstractmethod
    def _answers(self) -> Rows:
        """The lines that lead the summary."""

    @abstractmethod
    def _draw(self) -> "Figure":
        """Its picture. Import the plots here, since Matplotlib is slow to load."""

    def _notes(self) -> list[str]:
        """What a reader should know of this result, besides the notes on its design."""
        return []

    def _table(self) -> pd.DataFrame:
        columns = self.dataset[
            [variable(self.dataset, x).name for x in self._COLUMNS or self._OUTPUTS]
        ]
        if not columns.dims:
            return columns.expand_dims("point").to_dataframe().reset_index(drop=True)
        widest = max(columns.values(), key=lambda each: each.ndim)
        return columns.to_dataframe(
            list(dict.fromkeys([*widest.dims, *columns.dims]))
        ).reset_index()

    def _rows(self) -> Rows:
        settings, attributes = self.settings, self.dataset.attrs
        rows = [*self._answers(), ("Trials", describe_trials(settings))]
        if "n_spikes" in settings:
            rows.append(("Spikes", describe_spikes(settings)))
        rows.append(("Seed", str(settings["seed"])))
        if earlier := attributes.get("earlier_versions"):
            text = f"computed by {attributes['library_version']}, from a checkpoint of {earlier}"
            rows.append(("Versions", text))
        notes = [*notes_on_design(settings, self._TAKES_SHIFTS), *self._notes()]
        return rows + [("Note", text) for text in notes]

    def _title(self) -> str:
        metric = self.settings.get("metric")
        return f"{self._TITLE}: {metric}" if metric else self._TITLE

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(heading) for heading, _ in rows) + 4
        lines = [
            textwrap.fill(
                text, 99, initial_indent=f"  {heading}".ljust(width), subsequent_indent=" " * width
            )
            for heading, text in rows
        ]
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        cell = 'style="text-align: left; vertical-align: top"'
        body = "".join(
            f"<tr><th {cell}>{html.escape(heading)}</th><td {cell}>{html.escape(text)}</td></tr>"
            for heading, text in self._rows()
        )
        title = html.escape(self._title())
        # The two classes stop MathJax from reading a label's dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{title}</b><table>{body}</table></div>'
        )
