"""The options of an analysis that do not depend on its trials."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..._input.messages import check_choice, listing
from ..._input.parameters import Seed, count, read_seed
from ..._input.windows import Window, read_window
from ...decoding._rules import Rule, read_rule
from .measure import Measure, read_measure

# Each use of chance has its own stream, so that no result depends on what was called before.
# A stream's position decides its numbers: add new ones at the end.
_STREAMS = ("shuffles", "surrogates", "subsets", "ties", "timing", "halves", "folds", "sizes")

#: The options that only the clustering uses.
CLUSTERING_OPTIONS = ("rule", "exponent", "bias_correction")


@dataclass(frozen=True)
class Settings:
    """The checked options."""

    measure: Measure
    window: Window | None
    align: str | None
    rule: Rule
    n_shuffles: int
    bias_correction: str | None
    seed: int
    seed_given: bool  # If not, a checkpoint's seed takes its place.
    unused: tuple[str, ...] = ()  # The options that this question has no use for.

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
    n_shuffles: int = 1000,
    bias_correction: str | None = "shuffle",
    seed: Seed = None,
) -> Settings:
    """Check the options."""
    check_choice(align, "align", (None, "start"))
    check_choice(
        bias_correction, "bias_correction", ("shuffle", "treves_panzeri", "jackknife", None)
    )
    return Settings(
        read_measure(metric, parameters),
        None if window is None else read_window(window),
        align,
        read_rule(rule, exponent),
        count(n_shuffles, "n_shuffles", minimum=0),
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
    return Options(replace(read_settings(**rest), unused=tuple(unused)), **others)
