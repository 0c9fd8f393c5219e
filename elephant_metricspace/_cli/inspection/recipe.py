"""A command to copy into a shell, with a mark on whatever the user must supply."""

import shlex
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..._input.messages import listing
from ...io._formats.suggestions import Mark

Options = Mapping[str, Sequence[str | Mark]]

_REPEATABLE = "--reader-option"

SAMPLING_RATE = Mark("RATE", "the sampling rate in Hz, such as 30000")
_UNITS = "s, ms or us; or samples, with --sampling-rate"
SPIKE_UNIT = Mark("UNIT", f"the unit of the spike times: {_UNITS}")
WINDOW: Options = {
    "--window": [
        Mark("START", "where each trial starts, in seconds from its event, such as 0"),
        Mark("STOP", "where it stops, such as 0.5"),
    ]
}
EVENT_TABLE: Options = {
    "--event-table": [Mark("EVENTS", "a CSV or Excel file with a header and a row for each trial")],
    "--time-column": [Mark("TIMES", "its column with the time of each stimulus")],
    "--time-unit": [Mark("EVENT_UNIT", f"the unit of the events' times: {_UNITS}")],
    "--labels": [Mark("LABELS", "its column that says which stimulus it was")],
    **WINDOW,
}
LABEL_VALUES: Options = {
    "--label-values": [Mark("LABELS", "the stimulus of each trial, in order, with spaces between")]
}


def labels_among(names: Iterable[object], what: str = "column") -> Options:
    """The option that names the labels; which they are is never guessed."""
    if not (names := list(names)):
        return LABEL_VALUES
    return {"--labels": [Mark("LABELS", f"the {what} with the stimulus: {listing(names)}")]}


@dataclass(frozen=True)
class Recipe:
    """One way to go on with a file."""

    condition: str  # When it applies, such as "If each line is a trial".
    command: str
    options: Options
    file: Mark | None = None  # If the inspected file is not the one with the spikes.

    def contradicts(self, given: Options) -> bool:
        """Whether the user has said that the axes, the columns or the files are something else."""
        return any(
            isinstance(ours, str) and ours != theirs
            for name in ("--axes", "--columns", "--files-are", "--trains")
            for ours, theirs in zip(self.options.get(name, ()), given.get(name, ()), strict=False)
        )

    def text(self, files: Sequence[str], given: Options) -> str:
        """The command on one line, and what its marks stand for."""
        words: list[str | Mark] = ["elephant-metricspace", self.command]
        words += [self.file] if self.file else [f"./{x}" if x[:1] == "-" else x for x in files]
        options = {**self.options, **given}
        if "--labels" in given:
            options.pop("--label-values", None)
        if _REPEATABLE in self.options and _REPEATABLE in given:
            options[_REPEATABLE] = [*given[_REPEATABLE], *self.options[_REPEATABLE]]
        for name, values in options.items():
            dashed = len(values) == 1 and str(values[0]).startswith("-")  # It may look like a flag.
            words += [f"{name}={values[0]}"] if dashed else [name, *values]
        marks = {f"<{word.name}>": word.meaning for word in words if isinstance(word, Mark)}
        lines = [f"{self.condition}:", f"  {shlex.join(map(str, words))}"]
        if marks:
            lines += ["Replace each mark, and drop its quotes:", *tabulated(marks.items())]
        return "\n".join(lines)


def tabulated(rows: Iterable[tuple[str, str]], most: int | None = None) -> list[str]:
    """Headings, each with its text wrapped beside it; past `most`, only their number."""
    rows = [("  " + " ".join(heading.split()), text) for heading, text in rows]
    if most is not None and len(rows) > most + 1:
        return [*tabulated(rows[:most]), f"  and {len(rows) - most} more"]
    width = min(max((len(heading) for heading, _ in rows), default=0), 40) + 2
    return [
        textwrap.fill(
            text,
            99,
            initial_indent=f"{heading}  ".ljust(width),
            subsequent_indent=" " * width,
            break_on_hyphens=False,
            break_long_words=False,
        )
        for heading, text in rows
    ]
