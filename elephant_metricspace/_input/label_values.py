"""What a single label means, whatever its type and spelling."""

import re
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np
import quantities as pq

from .messages import either, glimpse, option

#: What R, Excel, pandas, MATLAB and databases write for a missing value. Case matters, since "Na"
#: is a tastant. "None" is not among them, since it often names the control.
MISSING_WORDS = frozenset(
    {"NA", "N/A", "n/a", "<NA>", "NaN", "NAN", "nan", "NaT", "null", "Null", "NULL"}
    | {"#N/A", "#NA", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}
    | {"<missing>", "<undefined>"}
)

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_SIGNED_NUMBER = re.compile(rf"[+-]?(?:{NUMBER}|[iI]nf)")
# netCDF ends its text at a NUL, and UTF-8 has no code for half of a surrogate pair.
_UNSAVABLE = re.compile("[\0\ud800-\udfff]")
_WHOLE_NUMBER = re.compile(r"([+-]?[0-9]{1,100})(?:\.0*)?")


def plain_label(
    value: Any, place: tuple[int, ...], units: dict[tuple[int, ...], pq.Quantity]
) -> tuple[Hashable, str]:
    """A label as built-in values, and as text. `units` has the unit of each `place` in tuples."""
    if isinstance(value, np.ma.MaskedArray) and not value.ndim:
        value = value.tolist()  # What is masked becomes None, in the fields of a record too.
    if isinstance(value, tuple | list) or np.ndim(value) > 0:
        parts = [plain_label(item, (*place, index), units) for index, item in enumerate(value)]
        return tuple(part for part, _ in parts), ", ".join(text for _, text in parts)
    suffix = ""
    if isinstance(value, pq.Quantity):
        unit = units.setdefault(place, value.units)
        if value.dimensionality != unit.dimensionality:
            if value.simplified.dimensionality != unit.simplified.dimensionality:
                raise ValueError(f"is {value}, but others are in {unit.dimensionality}")
            value = value.rescale(unit)
        # Twelve digits make 9 ms and 0.009 s one class.
        value, suffix = float(f"{float(value):.12g}"), f" {unit.dimensionality}"
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = None if np.isnat(value) else str(value)
    elif isinstance(value, np.generic | np.ndarray) or hasattr(value, "dims"):
        value = value.item()
    if isinstance(value, bytes):
        value = decode(value)
    if value is None or is_blank(value):
        raise ValueError(
            f"is missing ({glimpse(value)}). Label that trial or leave it out, as with "
            f"{option('where', 'stimulus is not missing')}{either(' in cut_trials', '')}"
        )
    if not isinstance(value, str | int | float):
        value = str(value)  # Dates, enums and the like; text can be sorted and saved.
    return value, (f"{value:.12g}" if isinstance(value, float) else str(value)) + suffix


def is_blank(value: Any) -> bool:
    """Whether a single value is NaN or empty, and so cannot be a label."""
    try:
        return bool(value != value or value in ("", "nan"))  # NumPy turns NaN among text to that.
    except TypeError:  # pandas.NA is neither true nor false.
        return True


def decode(text: bytes) -> str:
    """Bytes from a file as text: UTF-8 if they are valid as such, else Latin-1."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def why_unsavable(names: Iterable[object]) -> str | None:
    """What is wrong with the first label or name that no file can hold, if there is one."""
    for name in names:
        if isinstance(name, str) and (found := _UNSAVABLE.search(name)):
            return (
                f"{glimpse(str(name))} has the character {found[0]!r}, which a file of results "
                "cannot hold. Rename it; it may have been read with the wrong encoding"
            )
    return None


def require_row_names(neurons: Iterable[str]) -> None:
    """Refuse names that cannot head the rows of a table: pandas takes NUL, but no surrogate."""
    broken = [name for name in neurons if name.encode(errors="ignore").decode() != name]
    if reason := why_unsavable(broken):
        raise ValueError(f"The neuron {reason}.")


def sort_key(label: Any) -> tuple[int, Any]:
    """Orders labels of any type, and makes floats that agree to twelve digits one class."""
    if isinstance(label, tuple):
        return 2, tuple(map(sort_key, label))
    if isinstance(label, float) and not label.is_integer():
        return 0, float(f"{label:.12g}")
    return (0 if isinstance(label, Real) else 1), label


def class_key(label: Hashable) -> Hashable:
    """What the labels of one class have in common.

    "1" and "1.0" are one class. "1.1" and "1.10" are not, since they may number parts of a series.
    """
    if isinstance(label, tuple):
        return tuple(map(class_key, label))
    if isinstance(label, str) and (whole := _WHOLE_NUMBER.fullmatch(label)):
        return whole[1]
    return sort_key(label)[1]


def as_number(value: Any) -> float | None:
    """A number, or the number that a text spells, or else None. Whole numbers stay exact."""
    if not isinstance(value, str):
        return value if isinstance(value, int | float) else None
    if whole := _WHOLE_NUMBER.fullmatch(value.strip()):
        return int(whole[1])
    return float(value) if _SIGNED_NUMBER.fullmatch(value.strip()) else None
