"""Reads the Dataset of a result, for the summaries and the plots alike."""

from typing import Any

import numpy as np
import xarray as xr


def dataset_of(result: Any, *needed: str) -> xr.Dataset:
    """The Dataset of a result, or the Dataset itself."""
    dataset = result if isinstance(result, xr.Dataset) else getattr(result, "dataset", None)
    if not isinstance(dataset, xr.Dataset) or not all(name in dataset for name in needed):
        raise TypeError(
            f"This plot needs a result, or its dataset, with {', '.join(needed)}; got "
            f"{type(result).__name__}. For an analysis, pass analysis.run()."
        )
    return dataset


def at_best(dataset: xr.Dataset, free: int = 0) -> xr.Dataset:
    """Keep the first `free` axes of the grid, and hold the others at the peak."""
    is_best = dataset["is_best"]
    index = np.unravel_index(
        dataset["information"].where(is_best, -1).values.argmax(), is_best.shape
    )
    return dataset.isel(dict(list(zip(is_best.dims, index, strict=True))[free:]))
