"""The factors and covariates of a design, and the linear model's contrast for each term."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..._core.packed import Floats, Integers
from ..._input.labels import Labels, read_labels
from ..._input.memory import require_memory
from ..._input.messages import glimpse, listing, spelled
from ..._input.values import Values, read_values
from ..._linear_model import Contrast
from .design import Column, Design

Annotations = Sequence[Mapping[str, Any]]


class Terms(NamedTuple):
    """The names of what is tested. A design's columns are the factors, and then the covariates."""

    factors: tuple[str, ...]
    covariates: tuple[str, ...]
    interactions: bool
    angles: tuple[str, ...] = ()  # The covariates that lie on a circle.

    @property
    def mains(self) -> tuple[str, ...]:
        """The factors and the covariates."""
        return self.factors + self.covariates

    @property
    def names(self) -> list[str]:
        """Those of all terms, such as "object" and "object:position"."""
        return [*self.mains, *(f"{self.factors[a]}:{self.factors[b]}" for a, b in self._pairs)]

    @property
    def _pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.factors) if self.interactions else 0), 2))

    def contrasts(self, design: Design) -> list[Contrast]:
        """Each main term is tested beyond the others, and each interaction beyond all else."""
        columns = list(design.columns.values())
        codes = [each.codes for each in columns if isinstance(each, Labels)]
        cells = [codes[a] * (codes[b].max() + 1) + codes[b] for a, b in self._pairs]
        size, strata = design.n_trials, _strata(design)
        width = sum(len(np.unique(each)) for each in [strata, *codes, *cells])
        require_memory(
            8 * size * width * (8 + 4 * len(self.names)),
            f"{size} trials in {width} levels, cells and blocks",
            "Use fewer factors or levels, or leave the interactions out.",
        )
        mains, crossed = list(map(_regressors, columns)), list(map(_indicators, cells))
        blocks = _indicators(strata)
        return _each_beyond(mains, [blocks]) + _each_beyond(crossed, [blocks, *mains])

    def check(self, design: Design, contrasts: Sequence[Contrast]) -> None:
        """Refuse a factor or covariate of which the rest of the design leaves nothing to test."""
        untestable = [i for i in range(len(self.mains)) if not contrasts[i].testable]
        if not untestable:
            return
        name, blocks = self.mains[untestable[0]], _indicators(_strata(design))
        regressors = dict(zip(self.mains, map(_regressors, design.columns.values()), strict=True))
        own = regressors.pop(name)
        if not Contrast.of_columns(blocks, own).testable:
            cause = "the number of trials" if design.blocks is None else "the blocks"
        else:
            alone = [
                other
                for other, columns in regressors.items()
                if not Contrast.of_columns(np.hstack([blocks, columns]), own).testable
            ]
            cause = listing(alone or regressors)
        raise ValueError(
            f"{name!r} cannot be tested: once the model allows for {cause}, nothing is left of it. "
            "Leave one of them out, or add trials in which they vary apart."
        )


def read_terms(
    factors: Any, covariates: Any, interactions: Any, annotations: Annotations
) -> tuple[Terms, dict[str, Column]]:
    """The terms, and the design's columns for them."""
    if not isinstance(interactions, bool | np.bool_):
        raise TypeError(f"interactions must be True or False; got {glimpse(interactions)}.")
    levels, numbers = _by_name(factors, "factors"), _by_name(covariates, "covariates")
    terms = Terms(tuple(x for x, _ in levels), tuple(x for x, _ in numbers), bool(interactions))
    if not terms.mains:
        raise ValueError("There is nothing to test. Name at least one factor or covariate.")
    if twice := [name for name in terms.names if terms.names.count(name) > 1]:
        raise ValueError(f"{twice[0]!r} is named twice among the terms. Give each its own name.")
    columns: dict[str, Column] = {}
    for name, given in levels:
        columns[f"factor {name}"] = _read_factor(name, given, annotations)
    for name, given in numbers:
        columns[f"covariate {name}"] = values = _read_covariate(name, given, annotations)
        if np.isfinite(values.period):
            terms = terms._replace(angles=(*terms.angles, name))
    return terms, columns


def _by_name(given: Any, argument: str) -> list[tuple[str, Any]]:
    """Each name with its values, or with itself if it names an annotation."""
    if given is None:
        return []
    if isinstance(given, Mapping) or hasattr(given, "itertuples"):  # A DataFrame has items too.
        return [(str(name), values) for name, values in given.items()]
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise TypeError(
            f"{spelled(argument)} must be the names of annotations, or a mapping from a name to a "
            f"value for each trial, such as {{'dose': doses}}; got {glimpse(given)}."
        )
    return [(str(name), str(name)) for name in names]


def _read_factor(name: str, given: Any, annotations: Annotations) -> Labels:
    argument = "factors" if isinstance(given, str) else f"The factor {name!r}"
    labels = read_labels(given, len(annotations), argument, annotations)
    if len(labels.classes) == 1:
        raise ValueError(
            f"The factor {name!r} has the single level {labels.names[0]!r}. Leave it out."
        )
    if (labels.sizes == 1).mean() > 0.5:
        raise ValueError(
            f"Most levels of the factor {name!r} have a single trial. If it is a measurement, "
            f"name it in {spelled('covariates')}."
        )
    labels.require_trials(2, f"The factor {name!r}")
    return labels


def _read_covariate(name: str, given: Any, annotations: Annotations) -> Values:
    argument = spelled("covariates") if isinstance(given, str) else f"The covariate {name!r}"
    values = read_values(given, annotations, argument)
    if values.numbers.ndim > 1:
        raise ValueError(f"The covariate {name!r} is a matrix. Pass one number for each trial.")
    if not np.ptp(values.numbers):
        raise ValueError(f"The covariate {name!r} is the same in every trial. Leave it out.")
    return values


def _strata(design: Design) -> Integers:
    return np.zeros(design.n_trials, np.int64) if design.strata is None else design.strata


def _indicators(codes: Integers) -> Floats:
    return (codes[:, None] == np.unique(codes)).astype(np.float64)


def _regressors(column: Column) -> Floats:
    """A factor's indicators, an angle's cosine and sine, or else the numbers themselves."""
    if isinstance(column, Labels):
        return _indicators(column.codes)
    if np.isfinite(column.period):
        angles = 2 * np.pi * column.numbers / column.period
        # Rounded, or the sine of 0 and 180 degrees would be scaled up into a column of noise.
        return np.column_stack([np.cos(angles), np.sin(angles)]).round(12)
    centred = column.numbers - np.median(column.numbers)
    return centred[:, None] / (np.abs(centred).max() or 1.0)


def _each_beyond(tested: list[Floats], allowed: list[Floats]) -> list[Contrast]:
    return [
        Contrast.of_columns(np.hstack([*allowed, *tested[:i], *tested[i + 1 :]]), own)
        for i, own in enumerate(tested)
    ]
