"""Masked arrays, whose hidden values `numpy.asarray` would bring back without a word."""

from typing import Any

import numpy as np


def refuse_masked(value: Any, name: str) -> None:
    """Refuse an array with masked entries, also within lists. An unused mask does no harm."""
    if _has_masked(value):
        raise ValueError(
            f"{name} has masked entries, and every entry counts here. Leave out the trials that "
            "they belong to, or give them a value with .filled(). Of a plain list of values, "
            ".compressed() keeps the rest."
        )


def _has_masked(value: Any) -> bool:
    if isinstance(value, list | tuple):
        # Rows of plain numbers are the usual case, and too long for a call on each number.
        kinds = set(map(type, value))
        nested = any(issubclass(kind, list | tuple | np.ma.MaskedArray) for kind in kinds)
        return nested and any(map(_has_masked, value))
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))
