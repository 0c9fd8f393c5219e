"""Brings the Dataset of an earlier release's result to the present format."""

import json
from collections.abc import Mapping

import numpy as np
import xarray as xr

from ..._results import own_name, parameters_of
from .._engine.output import Output
from .description import strict_json
from .storage import FORMAT_VERSION


def migrated(dataset: xr.Dataset, outputs: Mapping[str, Output]) -> xr.Dataset:
    """The same result, with blanks for what its release did not compute."""
    version = int(dataset.attrs.get("format_version", FORMAT_VERSION))
    if version >= FORMAT_VERSION:
        return dataset
    # The information has always been there, and shows the order of the grid's axes.
    dimensions = dataset["information"].dims if "information" in dataset else ()
    axes = [name for name in dimensions if name in parameters_of(dataset)]
    parts, blanks = [name for name in dimensions if name not in axes], {}
    for name, output in outputs.items():
        if output.since > version:
            own = output.dimensions_on(axes, parts)
            values = np.full([dataset.sizes.get(each, 0) for each in own], output.blank)
            for each in filter(None, (name, output.adjusted if parts else None)):
                blanks[own_name(each, parameters_of(dataset))] = xr.Variable(
                    own, values, output.attributes
                )
    settings = json.loads(dataset.attrs["settings"])
    if version == 1:
        settings = {"rule": "average", "extent": settings["window"]} | settings
    return dataset.assign(blanks).assign_attrs(
        format_version=FORMAT_VERSION, settings=strict_json(settings)
    )
