"""Spikes in the variables of a lab's own file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import neo
import numpy as np
import quantities as pq

from ...._input.messages import either, glimpse, listing, option, spelled
from ...._input.responses import edge_tolerance
from ..._files import PathLike, existing_file
from ..._objects import one_time
from ..._text.numbers import time_unit
from ..padding import padding_rows
from ..spike_rows import Extent
from .columns import read_columns, read_labels, split_by_counts
from .containers import open_variables
from .layouts import from_columns, from_trains
from .trains import Arrays, to_seconds
from .values import find

_ROLES = ("trial", "neuron", "stimulus", "time")


def read_arrays(
    path: PathLike,
    variable: str,
    *,
    units: Any = None,
    axes: str | Sequence[str] | None = None,
    columns: Sequence[str | None] | Mapping[str, str] | None = None,
    counts: str | None = None,
    bin_size: Any = None,
    labels: Any = None,
    t_start: Any = None,
    t_stop: Any = None,
) -> neo.Block:
    """Read spikes from a variable of a MATLAB, HDF5, ``.npz`` or JSON file.

    Groups and JSON's objects count as structs, a list of records as a struct array, and lists of
    different lengths as a cell array. Nothing is ever unpickled.

    Parameters
    ----------
    path : str or pathlib.Path
        The file. `read_recording` refuses it with a list of its variables. JSON may hold up to
        1 GB, and be nested 32 deep.
    variable : str
        The variable with the spikes. It may reach into structs, as in ``"session.spikes"``. The
        field of a struct array counts as a cell array of that shape, and so do the variables that
        match a pattern such as ``"unit*"``.
    units : unit of time or str, optional
        What the times count, such as ``pq.ms`` or ``"s"``. Needed for all but a raster.
    axes : str or sequence of str, optional
        What each axis longer than one is, outermost first: ``"trial"``, ``"neuron"`` or
        ``"stimulus"``. Needed for a cell array, and for a matrix of times that is padded with NaN.
        Time runs along the last axis, unless another is named ``"time"``.
    columns : sequence or dict, optional
        For a row for each spike, what each column is: ``"time"``, ``"neuron"``, ``"trial"``,
        ``"stimulus"``, or None to skip it. If `variable` holds only the times, a dict names the
        variables with the rest, as in ``{"neuron": "sp.clu"}``.
    counts : str, optional
        If `variable` holds the times of one train after the other, the variable with the number
        of spikes in each. `axes` says what the trains are.
    bin_size : time, optional
        For a raster of counts, whether full, sparse or logical. Trials are in rows unless `axes`
        says otherwise, and each spike is put at the start of its bin.
    labels : str or sequence, optional
        A variable, or the values, with a label for each trial; or for each stimulus if that is an
        axis or a column. They become the annotation ``"stimulus"``. Several variables give their
        combinations, and each is also kept as an annotation under its name.
    t_start, t_stop : time, optional
        The extent of every train. By default it is from 0, or the first spike if that is earlier,
        to the last spike in the variable. A raster's first bin starts at `t_start`, by default 0,
        and its bins give `t_stop`.

    Returns
    -------
    neo.Block
        A Segment for each trial, ordered by stimulus and then by trial; or one continuous Segment.
        Times are in seconds. Trials, stimuli and neurons are numbered from 1, as in MATLAB.

    Examples
    --------
    >>> import pathlib, tempfile, numpy as np, quantities as pq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "session.npz")
    ...     np.savez(path, raster=[[0, 1, 0, 1], [0, 0, 1, 0]], angle=[90, 45])
    ...     block = read_arrays(path, "raster", bin_size=10 * pq.ms, labels="angle")
    >>> for trial in block.segments:
    ...     print(trial.annotations, trial.spiketrains[0])
    {'trial': 1, 'stimulus': 90} [0.01 0.03] s
    {'trial': 2, 'stimulus': 45} [0.02] s
    """
    if not isinstance(variable, str):
        raise TypeError(f"variable must be a name; got {glimpse(variable)}.")
    axes = _roles(axes, "axes", _ROLES)
    if not isinstance(columns, Mapping):
        columns = _roles(columns, "columns", (*_ROLES, None))
    elif not set(columns) <= set(_ROLES[:3]):
        raise ValueError(f"columns may name variables for {listing(_ROLES[:3])}; got {columns}.")
    layouts = {"columns": columns, "counts": counts, "bin_size": bin_size}
    if len(given := [option(name) for name, each in layouts.items() if each is not None]) > 1:
        raise ValueError(f"Pass only one of {' and '.join(given)}: each is for another layout.")
    if not isinstance(counts, str | None):
        raise TypeError(f"counts must be a variable's name; got {glimpse(counts)}.")
    if bin_size is not None and one_time(bin_size, "bin_size") <= 0:
        raise ValueError(f"{spelled('bin_size')} must be positive; got {glimpse(bin_size)}.")
    extent, found = Extent.of(t_start, t_stop), existing_file(path)

    with open_variables(found) as variables:
        arrays = Arrays(find(variables, variable, found), variable, found)
        if counts is not None:
            arrays = split_by_counts(arrays, counts, variables)
        labels = None if labels is None else read_labels(labels, variables, found)
        if bin_size is not None:
            return _read_raster(arrays, axes, bin_size, labels, extent)
        if units is None:
            raise arrays.error(
                f"({arrays.summary}) does not say its unit. Pass {option('units')} if it holds "
                f"times, such as {option('units', 'ms')}, or {option('bin_size')} if it is a "
                "raster."
            )
        unit = time_unit(units)
        if columns is None:
            names = arrays.name_axes(axes, raster=False)
            rows, durations = from_trains(arrays, arrays.times(names, unit), names, labels)
        else:
            table = read_columns(arrays, axes or [], columns, variables)
            stored = table.pop("time").astype(np.float64)
            rows = from_columns(arrays, axes or [], table, to_seconds(stored, unit), labels)
            rows = rows.take(~padding_rows(stored, rows.train_codes(), arrays.place))
            durations = np.zeros(rows.shape)
        arrays.warn_of_precision(rows.times)
    start, stop = extent.around(rows.times, found)
    return rows.to_block(start, stop + durations)


def read_matlab(
    path: PathLike,
    variable: str,
    *,
    units: Any = None,
    axes: str | Sequence[str] | None = None,
    columns: Sequence[str | None] | Mapping[str, str] | None = None,
    counts: str | None = None,
    bin_size: Any = None,
    labels: Any = None,
    t_start: Any = None,
    t_stop: Any = None,
) -> neo.Block:
    """Read spikes from a variable of a MATLAB file of any version, 7.3 included.

    Parameters
    ----------
    path, variable, units, axes, columns, counts, bin_size, labels, t_start, t_stop
        As for `read_arrays`.

    Returns
    -------
    neo.Block
        As from `read_arrays`, which also reads other containers.

    Examples
    --------
    >>> block = read_matlab("session.mat", "spikes", units="s", axes="neuron")  # doctest: +SKIP
    """
    return read_arrays(
        path,
        variable,
        units=units,
        axes=axes,
        columns=columns,
        counts=counts,
        bin_size=bin_size,
        labels=labels,
        t_start=t_start,
        t_stop=t_stop,
    )


def _roles(given: Any, argument: str, allowed: Sequence[str | None]) -> list[Any] | None:
    if given is None:
        return None
    roles = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    named = [role for role in roles if role is not None]
    if any(role not in allowed for role in roles) or len(set(named)) < len(named):
        raise ValueError(
            f"{argument} must be a sequence of {listing(allowed)}, with no name twice; got "
            f"{glimpse(given)}."
        )
    return roles


def _read_raster(
    arrays: Arrays,
    axes: Sequence[str] | None,
    bin_size: pq.Quantity,
    labels: list[Any] | None,
    extent: Extent,
) -> neo.Block:
    names = arrays.name_axes(axes, raster=True)
    rows, durations = from_trains(arrays, arrays.counts(names, bin_size), names, labels)
    start = extent.start or 0.0
    stop = start + np.nanmax(durations)
    if extent.stop is not None and abs(extent.stop - stop) > edge_tolerance(abs(stop)):
        raise arrays.error(
            f"has bins from {start:g} to {stop:g} s, but t_stop is {extent.stop:g} s. Check "
            f"{option('bin_size')}, {option('t_start')} and {option('axes')}. To analyse a part, "
            f"pass {option('window')}{either(' to the analysis', '')}."
        )
    return replace(rows, times=start + rows.times).to_block(start, start + durations)
