"""Stimulus labels of any type, as sorted classes and one integer code per trial."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import quantities as pq

from .._core.packed import Integers
from .messages import glimpse, listing, warn


@dataclass(frozen=True)
class Labels:
    """Trial ``i`` belongs to ``classes[codes[i]]``."""

    classes: tuple[Hashable, ...]  # Sorted: numbers, text, or tuples of them.
    names: tuple[str, ...]  # The classes as text, with their units.
    codes: Integers

    @property
    def sizes(self) -> Integers:
        """The number of trials in each class."""
        return np.bincount(self.codes, minlength=len(self.classes))

    def take(self, indices: Integers) -> "Labels":
        """The labels of some of the trials."""
        return replace(self, codes=self.codes[indices])

    def require_trials(self, minimum: int, purpose: str) -> None:
        """Refuse fewer than two classes, or a class with fewer than `minimum` trials."""
        if len(self.classes) < 2:
            raise ValueError(
                f"{purpose} needs at least two classes, but the labels have only "
                f"{listing(self.names)}. Pass labels that tell the stimuli apart."
            )
        if (sizes := self.sizes).min() < minimum:
            small = [name for name, size in zip(self.names, sizes, strict=True) if size < minimum]
            raise ValueError(
                f"{purpose} needs at least {minimum} trials in every class, but there are fewer "
                f"for {listing(small)} (the smallest has {sizes.min()}). Leave out or merge those."
            )


def read_labels(
    labels: Any,
    n_trials: int,
    argument: str = "labels",
    annotations: Sequence[Mapping[str, Any]] | None = None,
) -> Labels:
    """Read one label per trial or, given the trials' `annotations`, the names of some."""
    if isinstance(labels, Labels):
        return labels
    values = _values(labels, n_trials, argument, annotations)
    if len(values) != n_trials:
        raise ValueError(
            f"{argument} has {len(values)} entries for {n_trials} trials. Pass one per trial."
        )
    units: dict[tuple[int, ...], pq.Quantity] = {}
    read = []
    for trial, value in enumerate(values):
        try:
            read.append(_plain(value, (), units))
        except ValueError as error:
            raise ValueError(f"{argument}: the label of trial {trial} {error}.") from None
    keys = [_sort_key(label) for label, _ in read]
    examples = dict(zip(keys[::-1], read[::-1], strict=True))
    positions = {key: position for position, key in enumerate(sorted(examples))}
    classes, names = ([examples[key][part] for key in positions] for part in (0, 1))
    _warn_of_spellings(classes, argument)
    codes = np.array([positions[key] for key in keys], dtype=np.int64)
    return Labels(tuple(classes), tuple(map(str, names)), codes)


def _warn_of_spellings(classes: list[Hashable], argument: str) -> None:
    spellings: dict[str, str] = {}
    for label in classes:
        if isinstance(label, str) and len(label.strip()) > 2:  # "A" and "a" are often meant.
            other = spellings.setdefault(label.strip().casefold(), label)
            if other != label:
                warn(f"{argument}: {other!r} and {label!r} count as two classes. Is one a slip?")


def _values(
    labels: Any, n_trials: int, argument: str, annotations: Sequence[Mapping[str, Any]] | None
) -> list[Any]:
    if annotations is not None:
        if isinstance(labels, str):
            return _annotated(labels, annotations, argument)
        if isinstance(labels, tuple) and labels and all(isinstance(x, str) for x in labels):
            known = any(name in found for name in labels for found in annotations)
            if known or len(labels) != n_trials:
                columns = [_annotated(name, annotations, argument) for name in labels]
                return list(zip(*columns, strict=True))
    if hasattr(labels, "itertuples"):  # A DataFrame iterates over its column names.
        return list(labels.itertuples(index=False, name=None))
    if isinstance(labels, str | bytes | Mapping | set) or not isinstance(labels, Iterable):
        raise TypeError(f"{argument} must be a sequence, one per trial; got {glimpse(labels)}.")
    return list(labels)


def _annotated(name: str, annotations: Sequence[Mapping[str, Any]], argument: str) -> list[Any]:
    for trial, found in enumerate(annotations):
        if name not in found:
            raise ValueError(
                f"{argument}: trial {trial} has no annotation {name!r}; it has "
                f"{listing(found, 30)}. Name one of those, or pass one label per trial."
            )
    return [found[name] for found in annotations]


def _plain(
    value: Any, place: tuple[int, ...], units: dict[tuple[int, ...], pq.Quantity]
) -> tuple[Hashable, str]:
    """A label as built-in values, and as text. `units` has the unit of each `place` in tuples."""
    if isinstance(value, tuple | list) or np.ndim(value) > 0:
        parts = [_plain(item, (*place, index), units) for index, item in enumerate(value)]
        return tuple(part for part, _ in parts), ", ".join(text for _, text in parts)
    if value is np.ma.masked:
        value = None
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
    if value is None or _is_missing(value):
        raise ValueError(f"is missing ({glimpse(value)}). Label that trial or leave it out")
    if not isinstance(value, str | int | float):
        value = str(value)  # Dates, enums and the like; text can be sorted and saved.
    return value, (f"{value:.12g}" if isinstance(value, float) else str(value)) + suffix


def _is_missing(value: Any) -> bool:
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


def _sort_key(label: Any) -> tuple[int, Any]:
    """Orders labels of any type, and makes floats that agree to twelve digits one class."""
    if isinstance(label, tuple):
        return 2, tuple(map(_sort_key, label))
    if isinstance(label, float) and not label.is_integer():
        return 0, float(f"{label:.12g}")
    return (0 if isinstance(label, Real) else 1), label
