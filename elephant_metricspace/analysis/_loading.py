"""Opens saved results."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from .._results import labels_of
from ._output.description import label_array
from ._output.report import KINDS, Report
from ._output.storage import FORMAT_VERSION, PathLike


def load_result(path: PathLike) -> Any:
    """Read a file that the ``save`` method of any result wrote.

    Parameters
    ----------
    path : path-like
        A file from this or any earlier version of the library. It is only read, and is closed
        on return. What an earlier version did not compute is NaN.

    Returns
    -------
    result
        An object of the class that was saved, such as `AnalysisResult` or `Screening`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import elephant_metricspace as ems
    >>> result = ems.MetricSpaceAnalysis(ems.simulate.rate_discrimination(seed=0), seed=0).run()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result.save(path := pathlib.Path(folder, "rates.nc"))
    ...     load_result(path).peak == result.peak
    True
    """
    with Path(path).expanduser().open("rb") as file:
        try:
            dataset = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False)
        except Exception as error:  # HDF5 reports damage in many ways.
            raise ValueError(
                f"{path} is not a whole netCDF-4 file; it may be truncated or of another kind "
                f"({error})."
            ) from error
    if dataset.attrs.get("library") != "elephant-metricspace":
        raise ValueError(
            f"{path} is a netCDF file, but not a result of elephant-metricspace. Open it with "
            "xarray.open_dataset."
        )
    try:
        version = int(dataset.attrs["format_version"])
        if version <= FORMAT_VERSION:
            return _restore(dataset.drop_encoding())
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is an incomplete or altered result: {error!r}.") from error
    raise ValueError(
        f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
        "It is from a newer release: upgrade elephant-metricspace."
    )


def _restore(dataset: xr.Dataset) -> Report:
    if "true" in dataset.coords:  # Labels that netCDF cannot hold were saved as text.
        classes = label_array(labels_of(json.loads(dataset.attrs["settings"])).classes)
        dataset = dataset.assign_coords(true=("true", classes), assigned=("assigned", classes))
    return KINDS[dataset.attrs["kind"]](dataset)
