"""Stimulus labels of any type, as sorted classes and one integer code per trial."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import quantities as pq

from .._core.packed import Integers
from .label_order import RANK_SUFFIX, declared_ranks, drawing_order
from .label_values import (
    MISSING_WORDS,
    as_number,
    class_key,
    decode,
    plain_label,
    sort_key,
    why_unsavable,
)
from .matlab import flat_labels
from .messages import either, glimpse, listing, option, spelled, warn

__all__ = ["Labels", "annotation_names", "decode", "label_values", "read_labels"]

Annotations = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Labels:
    """Trial ``i`` belongs to ``classes[codes[i]]``."""

    classes: tuple[Hashable, ...]  # Sorted: numbers, text, or tuples of them.
    names: tuple[str, ...]  # The classes as text, with their units.
    codes: Integers
    order: tuple[int, ...]  # The positions in `classes`, in the order to draw them.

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
    labels: Any, n_trials: int, argument: str = "labels", annotations: Annotations | None = None
) -> Labels:
    """Read one label per trial or, given the trials' `annotations`, the names of some."""
    if isinstance(labels, Labels):
        return labels
    units: dict[tuple[int, ...], pq.Quantity] = {}
    read = []
    for trial, value in enumerate(label_values(labels, n_trials, argument, annotations)):
        try:
            read.append(plain_label(value, (), units))
        except ValueError as error:
            raise ValueError(f"{spelled(argument)}: the label of trial {trial} {error}.") from None
    keys = [class_key(label) for label, _ in read]
    examples: dict[Hashable, int] = {}  # The first trial with each class's plainest spelling.
    for trial in sorted(range(n_trials), key=lambda trial: sort_key(read[trial][0])):
        examples.setdefault(keys[trial], trial)
    positions = {key: position for position, key in enumerate(examples)}
    classes = tuple(read[trial][0] for trial in examples.values())
    _warn_of_slips(classes, argument)
    ranks = [
        None if column is None else [column[trial] for trial in examples.values()]
        for column in _ranks(labels, n_trials, annotations)
    ]
    return Labels(
        classes,
        names=tuple(read[trial][1] for trial in examples.values()),
        codes=np.array([positions[key] for key in keys], dtype=np.int64),
        order=drawing_order(classes, ranks),
    )


def label_values(
    labels: Any, n_trials: int, argument: str, annotations: Annotations | None
) -> list[Any]:
    """The label of each trial, as it came."""
    if annotations is not None and (names := annotation_names(labels, n_trials, annotations)):
        columns = [_annotated(name, annotations, argument) for name in names]
        return columns[0] if isinstance(labels, str) else list(zip(*columns, strict=True))
    if hasattr(labels, "itertuples"):  # A DataFrame iterates over its column names.
        labels = labels.itertuples(index=False, name=None)
    if isinstance(labels, str | bytes | Mapping | set) or not isinstance(labels, Iterable):
        raise TypeError(f"{argument} must be a sequence, one per trial; got {glimpse(labels)}.")
    values = list(flat_labels(labels, n_trials))
    if len(values) != n_trials:
        raise ValueError(
            f"{argument} has {len(values)} entries for {n_trials} trials. Pass one per trial."
        )
    return values


def annotation_names(labels: Any, n_trials: int, annotations: Annotations) -> tuple[str, ...]:
    """The annotations that `labels` names; none if it holds the labels themselves."""
    if isinstance(labels, str):
        return (labels,)
    if not (isinstance(labels, tuple) and all(isinstance(name, str) for name in labels)):
        return ()
    known = any(name in found for name in labels for found in annotations)
    return labels if known or len(labels) != n_trials else ()


def _annotated(name: str, annotations: Annotations, argument: str) -> list[Any]:
    for trial, found in enumerate(annotations):
        if name not in found:
            advice = (
                f"Name one of those, or pass {either('one label per trial', '--label-values')}."
            )
            if name == "stimulus":
                test = either("reliability_test", "the reliability command")
                advice += f" For trials without labels, use {test}."
            raise ValueError(
                f"{spelled(argument)}: trial {trial} has no annotation {name!r}; it has "
                f"{listing(found, 30)}. {advice}"
            )
    return [found[name] for found in annotations]


def _ranks(labels: Any, n_trials: int, annotations: Annotations | None) -> list[list[int] | None]:
    """For each column of the labels, every trial's place in the order that the user gave it."""
    if annotations is None or not (names := annotation_names(labels, n_trials, annotations)):
        return [declared_ranks(labels)]
    columns = ([found.get(name + RANK_SUFFIX, -1) for found in annotations] for name in names)
    return [None if -1 in column else column for column in columns]


def _warn_of_slips(classes: Sequence[Hashable], argument: str) -> None:
    """Warn of classes that are probably one class in two spellings, or no class at all."""
    spellings: dict[object, str] = {}
    for label in classes:
        if not isinstance(label, str):
            continue
        meaning: object = as_number(label)
        if meaning is None:  # "A" and "a" are often meant.
            meaning = label.strip().casefold() if len(label.strip()) > 2 else label
        if (other := spellings.setdefault(meaning, label)) != label:
            warn(
                f"{spelled(argument)}: {other!r} and {label!r} count as two classes. Is one a slip?"
            )
    if reason := why_unsavable(_texts(classes)):
        warn(f"{spelled(argument)}: the label {reason}.")
    if words := sorted(MISSING_WORDS.intersection(_texts(classes))):
        warn(
            f"{spelled(argument)}: {listing(words)} counts as a label like any other, but programs "
            "write that for a missing value. If it is one, leave those trials out, as with "
            f"{option('where', 'stimulus is not missing')}{either(' in cut_trials', '')}."
        )


def _texts(labels: Iterable[Hashable]) -> Iterator[str]:
    for label in labels:
        if isinstance(label, tuple):
            yield from _texts(label)
        elif isinstance(label, str):
            yield label.strip()
