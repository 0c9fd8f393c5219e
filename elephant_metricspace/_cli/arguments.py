"""The commands' options."""

import argparse
from collections.abc import Callable, Sequence

from .._version import __version__

TIME_UNITS = ("s", "ms", "us", "samples")

_GRID_HELP = (
    "values of the metric's parameters, with rates in Hz and times in s, such as '0,4,32' for the "
    "first, or 'cost_factor=0,4,32 relabel_cost=0,1,2', or 'ends=fix'"
)
_OUTPUT_HELP = (
    "write NAME.png, NAME.nc and NAME.csv, replacing only an earlier result "
    "(default: a new name in the current folder)"
)

# Scripts may abbreviate these, so a newer flag must not make such an abbreviation ambiguous.
_FIRST_FLAGS = (
    *("--align", "--bias-correction", "--blocks", "--decimal", "--drop-incomplete", "--encoding"),
    *("--event-table", "--events", "--exponent", "--grid", "--jobs", "--label-column", "--labels"),
    *("--metric", "--neurons", "--output", "--reader", "--seed", "--shuffles", "--time-column"),
    *("--time-unit", "--window"),
)
_SENIOR_FLAGS = {"analyze": _FIRST_FLAGS, "screen": (*_FIRST_FLAGS, "--checkpoint")}
_COLUMNS = {"--c": "--columns", "--co": "--columns"}
_KEPT_ABBREVIATIONS = {
    "analyze": _COLUMNS,
    "screen": {"--co": "--columns"},
    "population": _COLUMNS | {"--f": "--folds", "--wi": "--window"},
    "inspect": _COLUMNS | {"--e": "--encoding"},
}


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The options of one command line."""
    command = words[0] if words else ""
    end = words.index("--") if "--" in words else len(words)
    spelled = [_spelled_out(word, command) for word in words[:end]]
    return build_parser().parse_args([*spelled, *words[end:]])


def _spelled_out(word: str, command: str) -> str:
    start, equals, value = word.partition("=")
    if start in _KEPT_ABBREVIATIONS.get(command, ()):
        return _KEPT_ABBREVIATIONS[command][start] + equals + value
    flags = _SENIOR_FLAGS.get(command, ())
    found = {each.replace("--labels", "--label-column") for each in flags if each.startswith(start)}
    return found.pop() + equals + value if len(found) == 1 else word


def build_parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    parser = argparse.ArgumentParser(
        prog="elephant-metricspace",
        description="Does the timing of spikes tell the stimuli apart, and at what precision?",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add_command(name: str, purpose: str) -> argparse.ArgumentParser:
        usage = f"%(prog)s{' FILE' * (name != 'demo')} [options]"
        description = f"{purpose.capitalize()}."
        return commands.add_parser(name, help=purpose, description=description, usage=usage)

    demo = add_command("demo", "analyse simulated trials, and draw the result")
    demo.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    demo.add_argument("--output", metavar="NAME", help=_OUTPUT_HELP)

    inspect = add_command("inspect", "say what a file holds, and how to analyse it")
    _add_file_options(inspect)
    inspect.set_defaults(needs_labels=True)
    inspect.add_argument(
        "--labels", dest="label_column", nargs="+", metavar="COLUMN", help="count their classes"
    )

    analyze = add_command("analyze", "analyse one neuron of a recording, or several together")
    screen = add_command("screen", "analyse every neuron of a recording on its own")
    population = add_command("population", "decode the stimulus from all neurons together")
    factors = add_command("factors", "test which factors and covariates change each neuron")
    reliability = add_command("reliability", "test whether each neuron follows the event at all")
    _add_model_options(factors, reliability)
    for command in (analyze, screen, population, factors, reliability):
        has_classes = command not in (factors, reliability)
        _add_trial_options(command, labels=has_classes, blocks=command is not reliability)
        _add_cutting_options(command)
        _add_file_options(command)
        group = command.add_argument_group("analysis")
        if has_classes:
            _add_metric_options(group.add_argument, clusters=command is not population)
        _add_chance_options(group.add_argument, null=command is not reliability)
        command.add_argument("--output", metavar="NAME", help=_OUTPUT_HELP)
    for command in (screen, factors, reliability):
        command.add_argument("--checkpoint", metavar="PATH", help="a file from which to resume")

    _add_window_options(analyze)
    _add_window_options(population)
    add = population.add_argument_group("decoding").add_argument
    add("--folds", type=int, default=10, metavar="N", help="of cross-validation (default: 10)")
    add("--sizes", type=int, nargs="+", metavar="N", help="the numbers of neurons to try")
    add("--across", nargs="+", metavar="COLUMN", help="train in each condition, and test in each")
    return parser


def _add_model_options(
    factors: argparse.ArgumentParser, reliability: argparse.ArgumentParser
) -> None:
    add = factors.add_argument_group("terms").add_argument
    add("--factors", nargs="+", default=[], metavar="COLUMN", help="those with levels")
    add("--covariates", nargs="+", default=[], metavar="COLUMN", help="those with numbers")
    add("--no-interactions", action="store_true", help="do not test the pairs of factors")
    reliability.add_argument(
        "--baseline", type=float, metavar="SECONDS", help="the start of an equally long window"
    )


def _add_window_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("time course").add_argument
    add("--step", type=float, metavar="SECONDS", help="analyse windows that grow by this much")
    add("--width", type=float, metavar="SECONDS", help="let windows of this length slide instead")


def _add_file_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a file or folder with spikes")
    command.add_argument("more_files", nargs="*", default=[], help=argparse.SUPPRESS)
    add = command.add_argument_group("reading FILE (inspect says what it needs)").add_argument
    add(
        "--files-are",
        choices=["neuron", "stimulus", "trial", "session"],
        help="what each file is, if FILE is a folder of them or several are given",
    )
    add("--every", type=float, metavar="SECONDS", help="cut trials that lie end to end")
    add("--reader", metavar="NAME", help="a format, such as spike_text, or a Neo reader")
    add(
        "--reader-option",
        nargs="+",
        action="extend",
        metavar="NAME=VALUE",
        help="for the reader, such as gap_tolerance_ms=1 or include_noise=true",
    )
    add("--sampling-rate", type=float, metavar="HZ", help="of times that are in samples")
    add("--t-start", type=float, metavar="SECONDS", help="when the recording or each trial starts")
    add("--t-stop", type=float, metavar="SECONDS", help="when it stops")
    add("--spike-unit", choices=TIME_UNITS, help="of the times in arrays, a table or text")
    add("--variable", metavar="NAME", help="with the spikes, in MATLAB, HDF5, .npz or JSON")
    add(
        "--axes",
        nargs="+",
        choices=["trial", "neuron", "stimulus", "time"],
        metavar="AXIS",
        help="trial, neuron or stimulus: what the variable's axes or the trains of text are",
    )
    add(
        "--columns",
        nargs="+",
        metavar="ROLE",
        help="time, neuron, trial, stimulus or skip: what the variable's columns are",
    )
    add("--counts", metavar="NAME", help="the variable with the number of times in each train")
    add("--trains", choices=["lines", "columns"], help="where text has its trains")
    add("--bin-size", type=float, metavar="SECONDS", help="if the variable is a raster")
    add("--spike-column", metavar="COLUMN", help="a table's column with the spike times")
    add("--neuron-column", metavar="COLUMN", help="its column with the neurons")
    add("--trial-columns", nargs="+", metavar="COLUMN", help="its columns that identify a trial")
    add(
        "--trial-table",
        metavar="PATH",
        help="a table with a row for each trial; or 'fill' for all combinations of --trial-columns",
    )
    add("--sheet", metavar="NAME", help="of a workbook, if ambiguous")
    add("--decimal", choices=[".", ","], metavar="MARK", help="of text files, if ambiguous")
    add("--encoding", metavar="NAME", help="of text files, if ambiguous")


def _add_trial_options(command: argparse.ArgumentParser, *, labels: bool, blocks: bool) -> None:
    command.set_defaults(needs_labels=labels, label_column=None, label_values=None, blocks=None)
    group = command.add_argument_group("trials")
    add = group.add_argument
    add(
        "--window",
        nargs=2,
        type=float,
        metavar=("START", "STOP"),
        help="in seconds: around each event, or else in the trials' own time",
    )
    if labels:
        source = group.add_mutually_exclusive_group().add_argument
        source(
            "--label-column",
            "--labels",
            nargs="+",
            metavar="COLUMN",
            help="the column or variable with the stimulus; several for their combinations",
        )
        source("--label-values", nargs="+", metavar="LABEL", help="one for each trial or event")
    add("--where", metavar="CONDITION", help="the trials to keep, such as 'is_good == 1'")
    neurons = group.add_mutually_exclusive_group().add_argument
    neurons("--neurons", nargs="+", metavar="NEURON", help="names, or else positions from 0")
    neurons("--neurons-where", metavar="CONDITION", help="such as \"group == 'good'\"")
    if blocks:
        add("--blocks", nargs="+", metavar="COLUMN", help="shuffle only within these annotations")
    add("--align", choices=["start"], help="count time from each trial's start")


def _add_cutting_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("cutting a continuous recording")
    source = group.add_mutually_exclusive_group().add_argument
    source("--events", nargs="+", metavar="NAME", help="events, tables or event codes of the file")
    source("--event-table", metavar="PATH", help="a table of events with a header, or arrays")
    add = group.add_argument
    add("--time-column", metavar="COLUMN", help="the column with the events' times")
    add("--time-unit", choices=TIME_UNITS, help="of the event table's times (default: s)")
    add("--event-sheet", metavar="NAME", help="the event table's sheet, if FILE is a table too")
    add("--drop-incomplete", action="store_true", help="leave out trials not recorded in full")
    add(
        "--trim-neurons",
        action="store_true",
        help="keep each neuron to the trials between its first and last spike",
    )


def _add_metric_options(add: Callable[..., object], *, clusters: bool) -> None:
    add("--metric", default="victor_purpura", help="by name (default: %(default)s)")
    add("--grid", nargs="+", action="extend", default=[], metavar="VALUES", help=_GRID_HELP)
    if clusters:
        add(
            "--rule",
            choices=["average", "centroid", "template"],
            default="average",
            help="how a trial is assigned to a class (default: %(default)s)",
        )
        add(
            "--exponent",
            default="-2",
            help="of the average, or 'median'; write --exponent=-inf (default: %(default)s)",
        )
        add(
            "--bias-correction",
            choices=["shuffle", "treves_panzeri", "jackknife"],
            default="shuffle",
            help="default: %(default)s",
        )


def _add_chance_options(add: Callable[..., object], *, null: bool) -> None:
    add(
        "--shuffles",
        type=lambda word: int(word) if word.strip().lstrip("+-").isdigit() else word,
        default=1000,
        metavar="N",
        help="or 'auto', for as many as it takes (default: %(default)s)",
    )
    if null:
        add(
            "--null",
            choices=["shuffle", "shift"],
            default="shuffle",
            help="'shift' rotates the labels in time, against drift (default: %(default)s)",
        )
    add("--seed", type=int, help="default: a new one, which is printed")
    add("--jobs", type=int, metavar="N", help="the number of threads (default: one per core)")
