"""Turns the options of the analysis into the library's arguments."""

from argparse import Namespace
from typing import Any

from .._input.messages import check_choice
from ..metrics._table import METRICS

_TRUTHS = {"true": True, "false": False}


def analysis_options(arguments: Namespace) -> dict[str, Any]:
    """The options that do not depend on the recording."""
    if arguments.jobs == 0:
        raise ValueError("--jobs must not be 0. Pass 1 for one thread, or leave it out for all.")
    options = {"n_shuffles": arguments.shuffles, "seed": arguments.seed, "n_jobs": arguments.jobs}
    if "null" in arguments:
        options["null"] = arguments.null
    if "metric" in arguments:
        check_choice(arguments.metric, "--metric", METRICS)
        options["metric"] = arguments.metric
        options["parameters"] = _parameters(arguments.grid, arguments.metric)
    if "rule" not in arguments:
        return options
    return options | {
        "rule": arguments.rule,
        "exponent": _number_or_text(arguments.exponent),
        "bias_correction": arguments.bias_correction,
    }


def _parameters(words: list[str], metric: str) -> dict[str, Any]:
    defaults = METRICS[metric].grid
    name, lists = next(iter(defaults), None), dict[str, list[float | str]]()
    for word in " ".join(words).replace(",", " ").replace("=", "= ").split():
        if word.endswith("="):
            lists[name := word[:-1]] = []
        elif name is None:
            raise ValueError(f"--grid: the metric {metric} has no parameter to sweep.")
        else:
            lists.setdefault(name, []).append(_TRUTHS.get(word.lower(), _number_or_text(word)))

    parameters: dict[str, Any] = {}
    for name, values in lists.items():
        texts = [value for value in values if isinstance(value, str | bool)]
        if name in defaults and texts:
            raise ValueError(f"--grid: {name} takes plain numbers, in Hz or s; got {texts[0]!r}.")
        if name in defaults:
            parameters[name] = values * getattr(defaults[name], "units", 1)
        else:
            parameters[name] = values[0] if len(values) == 1 else values
    return parameters


def _number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
