"""The options of an analysis that do not depend on its trials."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..._input.messages import check_choice, either, glimpse, listing, spelled
from ..._input.parameters import Seed, count, read_seed
from ..._input.windows import Window, read_window
from ...decoding._rules import Rule, read_rule
from .measure import Measure, read_measure
from .redrawing import Redrawing

# Each use of chance has its own stream, so that no result depends on what was called before.
# A stream's position decides its numbers: add new ones at the end.
_STREAMS = (
    *("shuffles", "surrogates", "subsets", "ties", "timing", "halves", "folds", "sizes"),
    *("model", "interval", "neighbours", "redrawn", "multipliers", "thinning", "groups"),
)

#: With ``n_shuffles="auto"``: the most draws of a test, how many of them only standardise its
#: scores, and how many of the others must reach the true score to end it early.
AUTO_SHUFFLES, N_CALIBRATING, ENOUGH_REACHED = 1100, 100, 20

#: The options that only the clustering uses.
CLUSTERING_OPTIONS = ("rule", "exponent", "bias_correction")


@dataclass(frozen=True)
class Settings:
    """The checked options."""

    measure: Measure
    window: Window | None
    align: str | None
    rule: Rule
    n_shuffles: int  # The most, if `auto`.
    auto: bool
    null: str  # "shuffle", "shift", or "function" for `redrawing`.
    redrawing: Redrawing | None
    bias_correction: str | None
    seed: int
    seed_given: bool  # If not, a checkpoint's seed takes its place.
    unused: tuple[str, ...] = ()
    baseline: Window | None = None  # A second window, for a question that compares with one.

    def without(self, *unused: str) -> "Settings":
        """The settings of a question that has no use for some options."""
        return replace(self, unused=unused)

    def rng(self, stream: str, *keys: int) -> np.random.Generator:
        """A fresh generator for one purpose, and another for any `keys`."""
        return np.random.default_rng([_STREAMS.index(stream), self.seed, *keys])


def read_settings(
    *,
    metric: Any = "victor_purpura",
    parameters: Any = None,
    window: Any = None,
    align: str | None = None,
    rule: str = "average",
    exponent: Any = -2,
    n_shuffles: int | str = 1000,
    null: Any = "shuffle",
    bias_correction: str | None = "shuffle",
    seed: Seed = None,
) -> Settings:
    """Check the options."""
    check_choice(align, "align", (None, "start"))
    check_choice(
        bias_correction, "bias_correction", ("shuffle", "treves_panzeri", "jackknife", None)
    )
    if not callable(null):
        check_choice(null, either("null, unless it is a function,", "null"), ("shuffle", "shift"))
    if (auto := isinstance(n_shuffles, str)) and n_shuffles != "auto":
        raise ValueError(
            f"{spelled('n_shuffles')} must be a whole number or 'auto'; got {glimpse(n_shuffles)}."
        )
    return Settings(
        read_measure(metric, parameters),
        None if window is None else read_window(window),
        align,
        read_rule(rule, exponent),
        AUTO_SHUFFLES if auto else count(n_shuffles, "n_shuffles", minimum=0),
        auto,
        "function" if callable(null) else null,
        Redrawing(null) if callable(null) else None,
        bias_correction,
        read_seed(seed),
        seed_given=seed is not None,
    )


class Options(NamedTuple):
    """The ``**settings`` of a function that takes those of `MetricSpaceAnalysis`."""

    settings: Settings
    neurons: Any = None
    blocks: Any = None
    n_jobs: int | None = None
    progress: bool | None = None


def read_options(function: str, given: Mapping[str, Any], unused: Collection[str] = ()) -> Options:
    """Check them. Those that are `unused` by the function are refused like unknown ones."""
    names = [*inspect.signature(read_settings).parameters, *Options._field_defaults]
    known = [name for name in names if name not in unused]
    if unknown := set(given) - set(known):
        raise TypeError(
            f"{function} has no option {min(unknown)!r}. It has {listing(known, len(known))}."
        )
    rest = dict(given)
    others = {name: rest.pop(name) for name in Options._field_defaults if name in rest}
    return Options(read_settings(**rest).without(*unused), **others)
