"""Examines the files that do not say what their numbers mean."""

import re
from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._input.messages import listing, spelled
from ...io._files import FileError
from ...io._formats.arrays.contents import MOST_DESCRIBED, list_variables
from ...io._formats.spike_table import list_columns
from ...io._formats.suggestions import Mark, Suggestion
from ...io._formats.undescribed import MOST_COLUMNS
from ...io._text.habits import WIDEST_TABLE
from ...io._text.lines import read_lines
from .recipe import (
    EVENT_TABLE,
    LABEL_VALUES,
    SPIKE_UNIT,
    Options,
    Recipe,
    labels_among,
    tabulated,
)

Findings = tuple[list[str], list[Recipe]]

_MOST_RECIPES = 4


def _arrays(path: Path, arguments: Namespace) -> Findings:
    variables = list_variables(path, *filter(None, [arguments.variable]))
    rows = [(each.name, each.summary) for each in variables]
    lines = ["Variables", *tabulated(rows, most=MOST_DESCRIBED)]
    likely = [each for each in variables if each.suggestions]
    if arguments.variable is not None:
        likely = [each for each in likely if each.name == arguments.variable]
    recipes: list[Recipe] = []
    for position, variable in enumerate(likely):
        own = [recipe for each in variable.suggestions for recipe in _array_recipes(each)]
        is_minor = variable.n_numbers < likely[0].n_numbers / 10
        if recipes and (is_minor or len(recipes) + len(own) > _MOST_RECIPES):
            others = listing((each.name for each in likely[position:]), 4)
            lines.append(f"For the commands for {others}, add --variable NAME.")
            break
        recipes += own
    if not recipes:
        lines.append("None looks like spikes. The manual has the layouts.")
    return lines, recipes


def _flags(options: Mapping[str, Any]) -> dict[str, list[str | Mark]]:
    """A reader's keyword arguments as the shell's options."""
    flags = {}
    for name, value in options.items():
        if isinstance(value, Mapping):
            words = [
                replace(each, prefix=f"{role}=") if isinstance(each, Mark) else f"{role}={each}"
                for role, each in value.items()
            ]
        else:
            words = list(value) if isinstance(value, tuple) else [value]
        flags[spelled(name)] = [word if isinstance(word, Mark) else str(word) for word in words]
    return flags | ({"--spike-unit": [SPIKE_UNIT]} if "units" in options else {})


def _array_recipes(suggestion: Suggestion) -> Iterator[Recipe]:
    options = _flags(suggestion.options)
    labels: Options = {"--labels": named} if (named := options.pop("--labels", [])) else {}
    condition = f"If {suggestion.options['variable']!r} is {suggestion.meaning}"
    marks = [word for words in options.values() for word in words if getattr(word, "about", "")]
    if len(marks) == 1 and isinstance(mark := marks[0], Mark):  # Its role decides the rest.
        for role, command, rest in _roles(labels or LABEL_VALUES):
            filled = {n: [role if x is mark else x for x in words] for n, words in options.items()}
            yield Recipe(f"{condition}, and {mark.about} are {role}s", command, {**filled, **rest})
        return
    columns = suggestion.options.get("columns", ())
    if isinstance(columns, Mapping) and "trial" in columns:
        labels = {} if "stimulus" in columns else LABEL_VALUES
        yield Recipe(f"{condition}, in trials", "screen", {**options, **labels})
        return
    if marks:
        meaning = "stimulus, if an axis or a column is that; else use --label-values"
        labels = labels or {"--labels": [Mark("LABELS", meaning)]}
        yield Recipe(f"{condition}, in trials", "screen", {**options, **labels})
    if not marks or len(marks) == len(columns) == 2:
        yield Recipe(f"{condition}, not yet cut", "screen", {**options, **EVENT_TABLE})


def _roles(labels: Options) -> list[tuple[str, str, Options]]:
    """What the trains of a list may be, each with the command and the options that follow."""
    return [("trial", "analyze", labels), ("neuron", "screen", EVENT_TABLE)]


def _table(path: Path, arguments: Namespace) -> Findings:
    table = list_columns(
        path, decimal=arguments.decimal, encoding=arguments.encoding, sheet=arguments.sheet
    )
    lines = [f"Columns of its {table.n_rows} rows"]
    lines += tabulated(((str(x.key), x.summary) for x in table.columns), most=MOST_COLUMNS)
    recipes = _train_recipes("column", {"--trains": ["columns"]}) if table.has_trains else []
    if table.has_trains and len(table.columns) > WIDEST_TABLE:
        return lines, recipes
    spikes = _flags(table.as_spikes.options)
    command = "screen" if "--neuron-column" in spikes else "analyze"
    trials = spikes.get("--trial-columns", [])
    are_named = bool(trials) and not isinstance(trials[0], Mark)
    if trials:
        unnamed = {"--labels": [Mark("LABELS", "the one of those with the stimulus")]}
        options = {**spikes, **(labels_among(trials) if are_named else unnamed)}
        recipes.append(Recipe("If each row is a spike in a trial", command, options))
    if not are_named:
        spikes.pop("--trial-columns", None)
        condition = "If each row is a spike of a continuous recording"
        recipes.append(Recipe(condition, command, {**spikes, **EVENT_TABLE}))
    if table.as_events and (label := table.as_events.options["label_column"]):
        options = {**EVENT_TABLE, "--event-table": [str(path)], "--labels": [label]}
        options["--time-column"] = spikes["--spike-column"]
        recording = Mark("RECORDING", "the file or folder with the spikes")
        recipes.append(Recipe("If each row is an event", "screen", options, recording))
    if not table.as_events and arguments.sheet is None:
        lines.append("If each line is a spike train, add --reader spike_text.")
    return lines, recipes


def _spike_text(path: Path, arguments: Namespace) -> Findings:
    texts = (line.partition("#")[0] for line in read_lines(path, arguments.encoding))
    counts = [n for text in texts if (n := len(re.findall(r"\d[\d.]*(?:[eE][-+]?\d+)?", text)))]
    if not counts:
        raise FileError("holds no numbers, and so no times.", path)
    is_one_column = set(counts) == {1} and not (arguments.reader or arguments.trains)
    if is_one_column or arguments.trains == "columns":
        return _table(path, arguments)
    lines = [f"  {len(counts)} lines with numbers, of which the first has {counts[0]}"]
    lines.append("If each row is a spike or an event, add --reader table.")
    return lines, _train_recipes("line", {})


def _train_recipes(place: str, layout: Options) -> list[Recipe]:
    stop = Mark("END", "when each train ends, in seconds")
    options = {**layout, "--spike-unit": [SPIKE_UNIT], "--t-stop": [stop]}
    return [
        Recipe(f"If each {place} is a {role}", command, {**options, "--axes": [role], **rest})
        for role, command, rest in _roles(LABEL_VALUES)
    ]


EXAMINERS = {"matlab": _arrays, "arrays": _arrays, "table": _table, "spike_text": _spike_text}
