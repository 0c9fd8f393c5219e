"""The commands that would analyse a recording that has been read."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import neo
import numpy as np

from ..._input.messages import listing
from ..._input.trials import TrialTable, read_trials
from ..._trials.coverage import Coverage
from ..._trials.events import own_labels
from ...io._formats.arrays import list_variables
from ...io._formats.catalog import Format
from ...io._formats.noise import IS_NOISE
from ...io._formats.suggestions import Mark
from ..reading import ARRAYS
from .contents import Columns, columns_of, event_columns, event_tables, partly_recorded
from .recipe import EVENT_TABLE, WINDOW, Options, Recipe, labels_among

_MOST_TABLES = 4


def propose(block: neo.Block, found: Format, arguments: Namespace) -> list[Recipe]:
    """A command for the trials that the file has, or one for each way to cut it."""
    if not any(len(segment.spiketrains) for segment in block.segments):
        return []
    table, events = read_trials(block), event_tables(block)
    command = "screen" if len(table.neurons) > 1 else "analyze"
    neurons = _sorted_neurons(table)
    labels = _possible_labels(columns_of(table.segment_annotations()))
    if table.n_trials > 1 and (labels or arguments.every or not events):
        options: Options = {} if "stimulus" in labels else labels_among(labels)
        if arguments.trial_table and not arguments.trial_columns:
            options = {"--labels": [Mark("LABELS", "the trial table's column with the stimulus")]}
        elif not labels and found.name in ARRAYS and not arguments.every:
            variables = list_variables(arguments.file)
            names = [each.name for each in variables if np.prod(each.shape) == table.n_trials]
            options = labels_among(names, "variable")
        return [Recipe("To analyse it", command, {**options, **_common_window(table), **neurons})]

    if table.n_trials == 1 and partly_recorded(table) and found.name != "gdf":
        neurons = {**neurons, "--trim-neurons": []}
    return [
        Recipe(condition, command, {**options, **neurons})
        for condition, options in _ways_to_cut(events, has_codes=found.name == "gdf")
    ]


def for_several_files(recipes: list[Recipe]) -> list[Recipe]:
    """The commands for a folder, from those for its first file."""
    kinds = "neuron, if they share their trials; session, if each has its own; or trial"
    files: Options = {"--files-are": [Mark("FILES", f"what each file is: {kinds}")]}
    several = []
    for recipe in recipes:
        # A raster is nearly always one of trials.
        if recipe.file or {"--bin-size", "--event-table"} <= recipe.options.keys():
            continue
        several.append(replace(recipe, command="screen", options={**recipe.options, **files}))
        if "--label-values" in recipe.options or "--event-table" in recipe.options:
            skipped = {*EVENT_TABLE, "--label-values"}
            options = {name: words for name, words in recipe.options.items() if name not in skipped}
            options["--files-are"] = ["stimulus"]
            condition = f"{recipe.condition}, and each file is a stimulus"
            if "--event-table" in recipe.options:
                options["--every"] = [Mark("PERIOD", "the seconds from one trial to the next")]
                condition += " whose trials lie end to end"
            several.append(Recipe(condition, recipe.command, options))
    return several


def _possible_labels(columns: Columns) -> list[str]:
    """The columns with several values, of which most recur."""
    counts = {name: Counter(map(str, values)) for name, values in columns.items()}
    return [name for name, each in counts.items() if 2 <= len(each) <= each.total() / 2]


def _sorted_neurons(table: TrialTable) -> Options:
    """Leave out noise and copies, unless nothing else is there."""
    rows = table.neuron_annotations()
    marks = [name for name in (IS_NOISE, "is_copy") if len({row.get(name) for row in rows}) > 1]
    return {"--neurons-where": [" and ".join(f"not {name}" for name in marks)]} if marks else {}


def _common_window(table: TrialTable) -> Options:
    """Trials of different extents need a window that all of them cover."""
    starts, stops = Coverage(table).extents().T
    if np.allclose(starts, starts[0]) and np.allclose(stops, stops[0]):
        return {}
    start, stop, options = np.nanmax(starts), np.nanmin(stops), {}
    if stop <= start:
        start, stop, options = 0.0, np.nanmin(stops - starts), {"--align": ["start"]}
    edges = [
        Mark("START", f"where the analysis starts, in seconds: {start:.7g} or later"),
        Mark("STOP", f"where it stops: {stop:.7g} or earlier"),
    ]
    return {**options, "--window": edges}


def _ways_to_cut(events: dict[str, neo.Event], *, has_codes: bool) -> Iterator[tuple[str, Options]]:
    labelled = {name: _possible_labels(event_columns(each)) for name, each in events.items()}
    labelled = {name: labels for name, labels in labelled.items() if labels}
    for name, labels in list(labelled.items())[:_MOST_TABLES]:
        options = {} if labels == ["stimulus"] else labels_among(labels)
        others = " (or, with --time-column, at one of its columns)" * _has_times(events[name])
        yield f"To cut trials at {name!r}{others}", {"--events": [name], **options, **WINDOW}
    plain = [name for name, each in events.items() if name not in labelled and len(each) > 1]
    if len(by_name := [name for name in plain if not own_labels(events[name])]) > 1:
        names = Mark("NAMES", f"two or more of {listing(by_name, 30)}, with spaces between")
        yield "If each stimulus has events of its own", {"--events": [names], **WINDOW}
    elif plain and not labelled:
        yield f"To cut trials at {plain[0]!r}", {"--events": plain, **WINDOW, **labels_among([])}
    if has_codes:
        codes = Mark("CODES", "the code of each stimulus, with spaces between")
        neurons = Mark("NEURONS", "the codes that are neurons, with spaces between")
        yield "If some codes are events", {"--events": [codes], "--neurons": [neurons], **WINDOW}
    if not labelled:
        yield "To cut trials at the events in a table of your own", EVENT_TABLE


def _has_times(events: neo.Event) -> bool:
    return any("time" in name.lower() for name in events.array_annotations)
