"""Where a question is repeated: for each neuron, in each window, both or neither."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import xarray as xr

from ..._core.runtime.threads import steps
from ..._input.copies import copied_trials
from ..._input.label_values import require_row_names
from ..._input.messages import warn
from ..._input.trials import TrialTable
from ..._input.windows import Window
from .._engine.design import Design
from .._engine.problem import Problem, read_problem
from .._engine.settings import Settings
from .._output.description import (
    describe_design,
    describe_sessions,
    describe_settings,
    describe_time,
)
from .._output.notes import describe_copies
from .sessions import Experiment, in_session
from .windows import Windows

__all__ = ["Experiment", "Neurons", "Part", "Plan", "Source", "make_plan"]

#: What a question is asked of. A mapping holds sessions by their names.
Source = Problem | Experiment | Mapping[str, Experiment]

# The share of recordings without copies that may be said to hold some.
_FALSE_COPIES = 1e-4


class Neurons(NamedTuple):
    """Asks of each neuron on its own."""

    #: Whether a neuron may lack some trials, or fail, while the others go on.
    independent: bool = True


class Part(NamedTuple):
    """What one task works on. The window is cut by whoever does the work."""

    whole: Problem
    window: Window | None

    def problem(self) -> Problem:
        """The spikes of this part alone."""
        return self.whole if self.window is None else self.whole.with_window(*self.window)


@dataclass(frozen=True)
class Plan:
    """The parts of a question's work. Their positions count through neurons, then windows."""

    design: Design  # With sessions, that of the first. Each problem has its own.
    #: The only problem, or for each neuron its problem or the error that prevented one.
    problems: Sequence[Problem | Exception]
    neurons: tuple[str, ...] | None = None
    independent: bool = False
    windows: Windows | None = None
    #: The plans of the sessions whose neurons follow one another here, if there are sessions.
    sessions: Mapping[str, "Plan"] = field(default_factory=dict)

    @property
    def designs(self) -> list[Design]:
        """That of each session, or the only one."""
        return [each.design for each in self.sessions.values()] or [self.design]

    @property
    def settings(self) -> Settings:
        """The options that the user gave."""
        return self.design.settings

    @cached_property
    def readable(self) -> dict[int, Problem]:
        """The problems that are no errors, by position."""
        return {i: each for i, each in enumerate(self.problems) if isinstance(each, Problem)}

    @cached_property
    def edges(self) -> list[Window]:
        """Each window's start and stop; none without windows."""
        return [] if self.windows is None else self.windows.edges(self.readable.values())

    @cached_property
    def parts(self) -> dict[int, Part]:
        """Those that can be computed, by position."""
        windows: Sequence[Window | None] = self.edges or [None]
        return {
            index * len(windows) + offset: Part(problem, window)
            for index, problem in self.readable.items()
            for offset, window in enumerate(windows)
        }

    @property
    def sizes(self) -> dict[str, int]:
        """The dimensions that `PARTS` stands for, with their lengths."""
        sizes = {"neuron": len(self.neurons or ()), "stop": len(self.edges)}
        return {name: size for name, size in sizes.items() if size}

    @property
    def size(self) -> int:
        """The number of parts, with those that cannot be computed."""
        return math.prod(self.sizes.values())

    @cached_property
    def copied_trials(self) -> list[int]:
        """The trials that repeat another one, in any neuron."""
        level, found = _FALSE_COPIES / len(self.problems), set()
        for problem in self.readable.values():
            responses, design = problem.responses, problem.design
            is_apart = problem.measure.several_neurons is False and responses.n_neurons > 1
            parts = list(responses.by_neuron()) if is_apart else [responses]
            for part in parts:
                own = copied_trials(part, design.event_times, level / len(parts))
                found.update(design.positions[own].tolist())
        return sorted(found)

    def warn_of_copies(self) -> None:
        """The note in a summary is not enough, since a program may only read the p-value."""
        for name, plan in self.sessions.items():
            if plan.copied_trials:
                warn(f"In session {name!r}, {describe_copies(plan.copied_trials)}.")
        if not self.sessions and self.copied_trials:
            warn(describe_copies(self.copied_trials) + ".")

    def coordinates(self) -> dict[str, xr.Variable]:
        """The neurons' names and sessions, and the windows' edges."""
        found = {}
        if self.neurons:
            found["neuron"] = xr.Variable("neuron", list(self.neurons))
        if self.sessions:
            sessions, names = zip(*_members(self.sessions), strict=True)
            found["session"] = xr.Variable("neuron", list(sessions))
            if names != self.neurons:
                found["neuron_name"] = xr.Variable("neuron", list(names))
        for name, times in zip(("start", "stop"), zip(*self.edges, strict=True), strict=False):
            found[name] = xr.Variable("stop", list(times), {"units": "s"})
        return found

    def describe(self) -> dict[str, Any]:
        """The settings of a result: the options, and what was found out about the trials."""
        problems = list(self.readable.values())
        described = describe_settings(self.settings) | self._describe_trials()
        described |= describe_time(problems) | (self.windows.describe() if self.windows else {})
        if self.neurons is None:
            responses = problems[0].responses
            described |= {"neurons": responses.neurons, "n_spikes": len(responses.trains.times)}
        return described

    def _describe_trials(self) -> dict[str, Any]:
        if self.sessions:
            return describe_sessions(
                {x: own._describe_trials() for x, own in self.sessions.items()}
            )
        return describe_design(self.design) | {"copied_trials": self.copied_trials}

    def with_settings(self, settings: Settings) -> "Plan":
        """The same parts. Those that shared a design, and so its shuffles, still do."""
        if self.sessions:
            return _joined({x: own.with_settings(settings) for x, own in self.sessions.items()})
        design = self.design.with_settings(settings)

        def moved(problem: Problem) -> Problem:
            is_whole = problem.design.n_trials == design.n_trials
            return replace(
                problem, design=design if is_whole else design.take(problem.design.positions)
            )

        problems = [moved(each) if isinstance(each, Problem) else each for each in self.problems]
        return replace(self, design=design, problems=problems)


def make_plan(source: Source, over: Sequence[Neurons | Windows] = ()) -> Plan:
    """Read the spikes. To go over neurons, the source must be an `Experiment`, or several."""
    if isinstance(source, Mapping):
        plans = {}
        for name in steps(list(source)):
            with in_session(name):
                plans[name] = make_plan(source[name], over)
        return _joined(plans)
    neurons = next((each for each in over if isinstance(each, Neurons)), None)
    windows = next((each for each in over if isinstance(each, Windows)), None)
    if neurons is None:
        problem = source if isinstance(source, Problem) else read_problem(*source)
        return Plan(problem.design, [problem], windows=windows)
    assert isinstance(source, Experiment)
    table, design = source
    require_row_names(table.neurons)
    read = _read_where_recorded if neurons.independent else read_problem
    problems = [read(table.take_neurons([i]), design) for i in steps(range(len(table.neurons)))]
    errors = [each for each in problems if isinstance(each, Exception)]
    if len(errors) == len(problems):  # Then the fault is in the call, not in a neuron.
        raise errors[0]
    return Plan(design, problems, table.neurons, neurons.independent, windows)


def _members(sessions: Mapping[str, Plan]) -> list[tuple[str, str]]:
    """Each neuron's session, and its name there."""
    return [(session, name) for session, plan in sessions.items() for name in plan.neurons or ()]


def _joined(sessions: Mapping[str, Plan]) -> Plan:
    """The neurons of all sessions. If any two share a name, all are named after their session."""
    members = _members(sessions)
    names = tuple(name for _, name in members)
    if len(set(names)) < len(names):
        names = tuple(map("/".join, members))
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"Two neurons would both be called {twice[0]!r}. Rename a session.")
    problems = [problem for plan in sessions.values() for problem in plan.problems]
    first = next(iter(sessions.values()))
    return replace(first, problems=problems, neurons=names, sessions=sessions)


def _read_where_recorded(table: TrialTable, design: Design) -> Problem | Exception:
    """The problem of the trials that have the neuron, or why there can be none."""
    present = table.recorded()
    partial = len(present) < table.n_trials
    try:
        if partial:
            table, design = table.take(present), design.take(present)
            design.require_trials(2, "A neuron that some trials lack")
        return read_problem(table, design)
    except (TypeError, ValueError) as error:
        if partial:
            return type(error)(f"{error} Trials count among the {len(present)} with this neuron.")
        return error
