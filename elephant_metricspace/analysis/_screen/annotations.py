"""Carries the neurons' annotations into a screen's Dataset, and from there into its table."""

import json
import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import quantities as pq

from ..._input.label_values import decode, why_unsavable
from ..._input.trials import TrialTable
from .._output.description import strict_json


def encoded(table: TrialTable) -> list[str]:
    """A JSON object for each neuron, since netCDF takes neither any name nor mixed types."""
    return [strict_json(_cells(each)) for each in table.lasting_annotations()]


def columns(texts: Iterable[str], taken: Collection[str]) -> pd.DataFrame:
    """A column for each annotation. One whose name is `taken` gets a prefix."""
    rows = list(map(json.loads, texts))
    names, found = dict.fromkeys(name for row in rows for name in row), {}
    for name in names:
        own = name
        while own in taken or own in found or (own != name and own in names):
            own = f"annotation_{own}"
        found[own] = [row.get(name) for row in rows]
    return pd.DataFrame(found)


def _cells(annotations: Mapping[str, Any]) -> dict[str, Any]:
    """Those that fit the cell of a table. A unit goes into the name, as in "depth (um)"."""
    cells = {}
    for key, given in annotations.items():
        name, value = str(key), given
        if isinstance(value, pq.Quantity):
            name, value = f"{name} ({value.dimensionality.string})", value.magnitude
        if isinstance(value, np.ndarray | np.generic) and not value.ndim:
            value = value.item()
        if isinstance(value, bytes):
            value = decode(value)
        missing = isinstance(value, float) and math.isnan(value)
        if isinstance(value, str | int | float) and not (missing or why_unsavable([name, value])):
            cells[name] = value
    return cells
