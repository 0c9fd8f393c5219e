"""The interval of a held-out accuracy, and how summaries speak of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...._core.packed import Floats

_Z = 1.96
# Each trial is tested once but trains the other folds' decoders too, so two trials that are alike
# are right or wrong together. That makes the variance up to twice that of independent trials.
_INFLATION = 1.5


def interval(accuracy: Any, n_trials: int) -> dict[str, Floats]:
    """Wilson's (1927) interval, for fewer trials than there are."""
    pull = _Z**2 * _INFLATION / n_trials
    centre = (accuracy + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * np.maximum(accuracy * (1 - accuracy), 0) + pull**2 / 4) / (1 + pull)
    return {
        "accuracy_low": np.clip(centre - reach, 0, accuracy),
        "accuracy_high": np.clip(centre + reach, accuracy, 1),
    }


def describe_interval(low: Any, high: Any) -> str:
    """To follow an accuracy. A result of an earlier release has none."""
    return "" if np.isnan(low) else f" (interval {low:.0%} to {high:.0%})"


def describe_chance(settings: Mapping[str, Any]) -> str:
    """What a decoder reaches without the spikes."""
    sizes = np.bincount(settings["trial_classes"])
    text = f"guessing gives {1 / len(sizes):.1%}"
    if np.ptp(sizes):
        text += f", and always naming the largest class {sizes.max() / sizes.sum():.1%}"
    return text
