"""What each command that analyses does."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import quantities as pq

from .._input.parameters import read_seed
from ..analysis import (
    MetricSpaceAnalysis,
    decode_across,
    decode_population,
    factor_test,
    population_time_course,
    reliability_test,
    screen_neurons,
)
from ..analysis._output.report import Report
from .cutting import annotation_names, cuts
from .outputs import Paths, choose_paths, write
from .reading import seconds
from .settings import analysis_options
from .trials import load_trials
from .wording import flag


def demo(arguments: Namespace) -> None:
    """Analyse a simulated neuron whose counts are alike and whose timing differs."""
    from .. import simulate

    paths = choose_paths(arguments.output, "metricspace-demo", [])
    trials = simulate.phase_discrimination(order=4, seed=arguments.seed)
    phases = [trial.annotations["stimulus"] * pq.deg for trial in trials]
    analysis = MetricSpaceAnalysis(trials, phases, seed=arguments.seed)
    print("A simulated neuron fires at 20 Hz, modulated at 4 Hz; the stimulus sets the phase.")
    print(result := analysis.run())
    tables = (result, result.to_dataframe()) if arguments.output else None
    write(paths, analysis.plot, tables)


def analyze(arguments: Namespace) -> None:
    """Analyse one neuron, or several together; with a step, window by window."""
    paths = _paths(arguments, "analysis" if arguments.step is None else "time-course")
    options = analysis_options(arguments)
    trials, reading = load_trials(arguments)
    analysis = MetricSpaceAnalysis(trials, **reading, **options)
    if arguments.step is None:
        print(result := analysis.run())
        write(paths, analysis.plot, (result, result.to_dataframe()))
    else:
        print(course := analysis.time_course(arguments.step * pq.s, width=seconds(arguments.width)))
        write(paths, course.plot, (course, course.to_dataframe()))


def screen(arguments: Namespace) -> None:
    """Analyse each neuron on its own."""
    paths = _paths(arguments, "screen")
    options = analysis_options(arguments)
    trials, reading = load_trials(arguments)
    result = screen_neurons(trials, checkpoint=arguments.checkpoint, **reading, **options)
    _print_neurons(result)
    write(paths, lambda: result.plot().figure, (result, result.table))


def population(arguments: Namespace) -> None:
    """Decode the stimulus from all neurons together: at once, over time or across conditions."""
    given = [
        flag(name) for name in ("step", "across", "sizes") if vars(arguments)[name] is not None
    ]
    if len(given) > 1:
        raise ValueError(f"{given[0]} and {given[1]} ask different questions. Pass one at a time.")
    decode: Callable[..., Report]
    if arguments.step is not None:
        kind, step = "population-time-course", arguments.step * pq.s
        decode = partial(population_time_course, step=step, width=seconds(arguments.width))
    elif arguments.across:
        kind, decode = "across", decode_across
    else:
        kind, decode = "population", partial(decode_population, sizes=arguments.sizes)
    paths = _paths(arguments, kind)
    arguments.seed = read_seed(arguments.seed)  # It also pairs the trials of sessions.
    options = analysis_options(arguments)
    trials, reading = load_trials(arguments)
    print(result := decode(trials, n_folds=arguments.folds, **reading, **options))
    write(paths, result.plot, (result, result.to_dataframe()))


def factors(arguments: Namespace) -> None:
    """Test each term of the design in each neuron."""
    paths, options = _paths(arguments, "factors"), analysis_options(arguments)
    if not (names := [*arguments.factors, *arguments.covariates]):
        raise ValueError("Name what to test, with --factors or --covariates.")
    if not cuts(arguments):  # Events bring all their columns, but some files only those named.
        arguments.label_column = names
    trials, reading = load_trials(arguments)
    reading.pop("labels", None)
    known = trials.annotations()[0]
    result = factor_test(
        trials,
        annotation_names(arguments.factors, known),
        covariates=annotation_names(arguments.covariates, known),
        interactions=not arguments.no_interactions,
        checkpoint=arguments.checkpoint,
        **reading,
        **options,
    )
    _print_neurons(result)
    write(paths, result.plot, (result, result.to_dataframe()))


def reliability(arguments: Namespace) -> None:
    """Test whether each neuron follows the event."""
    paths, options = _paths(arguments, "reliability"), analysis_options(arguments)
    window, baseline = arguments.window, arguments.baseline
    if window and baseline is not None and window[0] < window[1]:  # Cut trials that hold both.
        edges = [*window, baseline, baseline + window[1] - window[0]]
        arguments.window = [min(edges), max(edges)]
    trials, reading = load_trials(arguments)
    result = reliability_test(
        trials,
        baseline=seconds(baseline),
        window=seconds(window),
        align=reading["align"],
        neurons=reading.get("neurons"),
        checkpoint=arguments.checkpoint,
        **options,
    )
    _print_neurons(result)
    write(paths, result.plot, (result, result.to_dataframe()))


COMMANDS = {
    each.__name__: each for each in (demo, analyze, screen, population, factors, reliability)
}


def _print_neurons(result: Report) -> None:
    """The summary of a result with a row for each neuron, unless all of them failed."""
    errors = result.dataset["error"].to_series()
    if (errors != "").all():
        neuron, error = next(iter(errors.items()))
        raise ValueError(f"Every neuron failed, so nothing was written. For {neuron!r}: {error}")
    print(result)


def _paths(arguments: Namespace, kind: str) -> Paths:
    names = ("file", "event_table", "trial_table", "checkpoint")
    inputs = [getattr(arguments, name, None) for name in names] + arguments.more_files
    return choose_paths(arguments.output, f"{Path(arguments.file).absolute().stem}-{kind}", inputs)
