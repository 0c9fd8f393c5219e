"""A table with a row for each spike."""

import os
import re
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import neo
import numpy as np

from ...._core.packed import Integers
from ...._input.messages import either, glimpse, option, spelled, warn
from ...._input.units import seconds
from ..._files import FileError
from ..._text.numbers import time_unit
from ..._text.table import read_table
from ..padding import padding_rows
from ..spike_rows import Extent, Factor, SpikeRows
from ..trial_numbers import (
    TRIAL_NAME,
    Trials,
    every_combination,
    positions_in,
    trials_with_spikes,
    warn_of_gaps,
)
from .sources import FileSource, FrameSource, Source

NEURON_NAME = re.compile(r"neuron|cluster|sender|^(unit|cell)s?[\s_.]*(id|n[or]|num\w*)?$", re.I)
STIMULUS_NAME = re.compile(r"stim|^cond|^block|^session|^odou?r|^label|^class", re.I)


def read_spike_table(
    source: Any,
    *,
    time_column: str | int,
    units: Any,
    neuron_column: str | int | None = None,
    trial_columns: str | int | Sequence[str | int] | Mapping[str, str | int] | None = None,
    trials: Any = None,
    t_start: Any = None,
    t_stop: Any = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> neo.Block:
    """Read a table that has a row for each spike.

    Parameters
    ----------
    source : str, pathlib.Path or pandas.DataFrame
        A CSV or other delimited file, or an Excel or OpenDocument workbook, of up to 1 GB.
    time_column : str or int
        A name in the header, in any case and spacing. For a file without a header, give all
        columns as numbers, counted from 0.
    units : unit of time or str
        What the times count, such as ``pq.ms``, ``"s"`` or ``pq.s / 30000``.
    neuron_column : str or int, optional
        The column that tells neurons apart. Without it all spikes are of one neuron.
    trial_columns : str, int, or a sequence or dict of them, optional
        The columns that together identify a trial, and become its annotations. A dict names the
        annotations, as in ``{"stimulus": 0, "trial": 1}``. Without it the recording is continuous.
    trials : pandas.DataFrame, str or pathlib.Path, optional
        Restores the trials that have no spike, and so no row. Either a table with `trial_columns`
        and a row for each trial, whose other columns become annotations too, or ``"fill"`` for
        every combination of the values of `trial_columns`.
    t_start, t_stop : time, optional
        The extent of every train. By default it is from 0, or the first spike if that is earlier,
        to the last spike in the table. A spike outside it is an error.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only if the file is ambiguous, and an error then says so.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Western European.
    sheet : str, optional
        The name of a sheet. It is needed only if several have these columns.

    Returns
    -------
    neo.Block
        A Segment for each trial, in the order of `trials` or else sorted by `trial_columns`; or
        one continuous Segment. Each has a SpikeTrain in seconds for every neuron, named after it.
        A row without a time adds its trial and neuron but no spike, with a warning.

    See Also
    --------
    read_spike_text : For text with a whole train on each line.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {"odour": ["air", "mint", "mint"], "trial": [1, 1, 2], "time": [250, 40, 75]}
    ... )
    >>> block = read_spike_table(
    ...     table, time_column="time", units="ms", trial_columns=["odour", "trial"], trials="fill"
    ... )
    >>> for trial in block.segments:
    ...     print(trial.annotations, trial.spiketrains[0])
    {'odour': 'air', 'trial': 1} [0.25] s
    {'odour': 'air', 'trial': 2} [] s
    {'odour': 'mint', 'trial': 1} [0.04] s
    {'odour': 'mint', 'trial': 2} [0.075] s
    """
    unit, extent = time_unit(units), Extent.of(t_start, t_stop)
    named = _trial_columns(trial_columns)
    if trials is not None and not named:
        raise ValueError(
            f"{either('trials', '--trial-table')} needs {spelled('trial_columns')}, which say to "
            "which trial a spike belongs."
        )
    wanted = [time_column, *named.values(), *([] if neuron_column is None else [neuron_column])]
    table = _open(source, wanted, "source", decimal=decimal, encoding=encoding, sheet=sheet)
    used = [table.position(_column(column)) for column in wanted]
    if len(set(used)) < len(used):
        raise ValueError(f"Each column can serve only one purpose; got {glimpse(wanted)}.")

    times = seconds((stored := table.times(used[0])) * unit, "units")
    timed = ~np.isnan(times)
    neurons = None if neuron_column is None else _complete(table, used[-1], timed)
    annotations: Trials = []
    trial_codes = None
    if named:
        factors = {
            name: _complete(table, at, True) for name, at in zip(named, used[1:], strict=False)
        }
        annotations, trial_codes = _trials(table, factors, named, trials, encoding)
    rows = SpikeRows(table.path, times, neurons, trial_codes, annotations)
    if neurons and not neurons.values:
        raise FileError(f"has no neuron in the column {neuron_column!r}.", table.path)
    _warn_of_mixtures(table, used, trains := rows.train_codes(), timed)
    if not timed.all():
        warn(
            f"{table.place(int(timed.argmin()))}: the time is missing ({np.sum(~timed)} such rows "
            "in all). Such a row adds its trial and its neuron, but no spike."
        )
    kept = timed & ~padding_rows(stored, trains, str(table.path or "source"))
    rows = rows if kept.all() else rows.take(kept)
    return rows.to_block(*extent.around(rows.times, table.path))


def _column(column: Any) -> str | int:
    if isinstance(column, str) and column.strip(" _"):
        return column
    if isinstance(column, Integral) and not isinstance(column, bool) and int(column) >= 0:
        return int(column)
    raise TypeError(f"A column must be a name, or a number from 0; got {glimpse(column)}.")


def _trial_columns(columns: Any) -> dict[str, str | int]:
    """Each column by the name of its annotation."""
    if columns is None:
        return {}
    if isinstance(columns, Mapping):
        return {str(name): _column(column) for name, column in columns.items()}
    listed = map(_column, columns if np.ndim(columns) else [columns])
    return {each if isinstance(each, str) else f"column {each}": each for each in listed}


def _open(source: Any, wanted: Sequence[Any], argument: str, **options: str | None) -> Source:
    table: Source
    wanted = list(map(_column, wanted))
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        table = FrameSource(source, argument)
    elif not isinstance(source, str | os.PathLike):
        raise TypeError(f"{argument} must be a path or a pandas DataFrame; got {glimpse(source)}.")
    elif len({isinstance(column, str) for column in wanted}) > 1:
        raise TypeError(f"Give a file's columns all by name or all by number; got {wanted}.")
    else:
        table = FileSource(read_table(source, wanted, **options), wanted[0])
    if not table.n_rows:
        raise FileError(f"{table.path or argument}: has a header but no rows below it.")
    return table


def _complete(table: Source, position: int, needed: Any) -> Factor:
    """A column that must have a value in the rows that are `needed`."""
    factor = table.factor(position)
    if len(gaps := np.flatnonzero((factor.codes < 0) & needed)):
        raise FileError(
            f"{table.place(gaps[0])}: the column {table.header[position] or position!r} has no "
            f"value here ({len(gaps)} such rows in all). Give every row one, also below merged "
            "cells, or delete those rows."
        )
    return factor


def _trials(
    table: Source,
    factors: dict[str, Factor],
    named: dict[str, str | int],
    trials: Any,
    encoding: str | None,
) -> tuple[Trials, Integers]:
    """The annotations of every trial, and the trial of each row."""
    found, codes = trials_with_spikes(factors)
    remedy = f"Pass a table with a row for each trial as {option('trials')}"
    if trials is None:
        if len(factors) > 1:
            remedy += f", or {option('trials', 'fill')} for every combination of the values"
        warn_of_gaps(found, table.path or "source", f"{remedy}.")
        return found, codes
    if isinstance(trials, str) and trials == "fill":
        listed = every_combination(factors, found)
        warn_of_gaps(listed, table.path or "source", f"{remedy}: 'fill' adds no new values.")
    else:
        listed = listed_trials(trials, named, encoding)
    return listed, positions_in(listed, found)[codes]


def listed_trials(trials: Any, named: dict[str, str | int], encoding: str | None) -> Trials:
    """The annotations in a table with a row for each trial, which must have the `named` columns."""
    # Where the spikes have no header, the trials' header has the names of the annotations.
    names = [column if isinstance(column, str) else name for name, column in named.items()]
    table = _open(trials, names, "trials", encoding=encoding)
    keys = dict(zip(named, map(table.position, names), strict=True))
    factors = {name: _complete(table, position, True) for name, position in keys.items()}
    for position, name in enumerate(table.header):
        if name and name not in factors and position not in keys.values():
            factors[name] = table.factor(position)
    columns = {name: ([*factor.values, np.nan], factor.codes) for name, factor in factors.items()}
    return [
        {name: values[codes[row]] for name, (values, codes) in columns.items()}
        for row in range(table.n_rows)
    ]


def _warn_of_mixtures(table: Source, used: list[int], trains: Integers, timed: np.ndarray) -> None:
    """A column that was not named may show that one train holds the spikes of several."""
    for position, name in enumerate(table.header):
        is_neuron = NEURON_NAME.search(name)
        if position in used or not (
            is_neuron or TRIAL_NAME.search(name) or STIMULUS_NAME.search(name)
        ):
            continue
        codes = table.factor(position, quiet=True).codes[timed]
        distinct, owners = np.unique(trains[timed], return_inverse=True)
        example = np.empty(len(distinct), dtype=np.int64)
        example[owners] = codes
        if (example[owners] != codes).any():
            warn(
                f"{table.path or 'source'}: spikes that differ in {name!r} were put into one "
                "train. To keep them apart, name it in "
                f"{option('neuron_column' if is_neuron else 'trial_columns')}."
            )
