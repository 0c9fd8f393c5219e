"""Checks each workload's output, then prints its time, memory and ratios as Markdown tables."""

import argparse
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from . import chart, compilation, growth, population, reliability, screen
from .measuring import best_time, machine, megabytes, peak_bytes
from .rows import Row
from .scale import STUDIES
from .workloads import WORKLOADS, Workload

_TURNS = 3
_SECONDS_PER_TURN = 0.4
_SECONDS_TO_TIME_ONCE = 2.0  # A run this long averages over the machine's drift by itself.


def verify(workload: Workload) -> None:
    """Compare the outputs, which also compiles everything that is timed."""
    result = workload.ours()
    if workload.check:
        workload.check(result)
    for rival in workload.rivals:
        expected = rival.compute()
        if rival.same_answer:
            size = expected.shape[-1]
            np.testing.assert_allclose(result[..., :size, :size], expected, 0, rival.tolerance)


def measure(key: str) -> list[Row]:
    """One of the `WORKLOADS`. Turns alternate, since a machine's speed drifts."""
    verify(workload := WORKLOADS[key]())
    rivals = workload.rivals
    timers = [partial(best_time, workload.ours)]
    timers += [rival.timer or partial(best_time, rival.compute) for rival in rivals]
    times = np.full(len(timers), np.inf)
    for turn in range(_TURNS):
        for index, timer in enumerate(timers):
            if turn == 0 or times[index] < _SECONDS_TO_TIME_ONCE:
                times[index] = min(times[index], timer(_SECONDS_PER_TURN))
    theirs = {
        f"{rival.name} (extrapolated)" if rival.scale != 1 else rival.name: time * rival.scale
        for rival, time in zip(rivals, times[1:], strict=True)
    }
    return [Row(key, workload.title, times[0], megabytes(peak_bytes(workload.ours)), theirs)]


#: What gives the rows of each workload, after comparing its outputs.
_MEASURES: dict[str, Callable[[], Iterable[Row]]] = {
    **{key: partial(measure, key) for key in WORKLOADS},
    "S": screen.default,
    "U": screen.auto,
    "V": screen.responsive,
    "T": growth.analyses,
    "R": growth.associations,
    "P": population.measure,
    "Q": reliability.measure,
    "W": compilation.measure,
}


def main() -> None:
    """Run what the command line names."""
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    everything = [*_MEASURES, "scale"]
    names = ", ".join(everything)
    parser.add_argument("only", nargs="*", help=f"any of {names} (default: all)")
    parser.add_argument("--skip", nargs="+", default=[], metavar="NAME", help="leave these out")
    parser.add_argument("--chart", metavar="PNG", help="also draw the times")
    arguments = parser.parse_args()

    def expand(given: list[str]) -> set[str]:
        """A letter stands for all its numbered workloads."""
        if unknown := set(given) - {*everything, *(key.rstrip("123") for key in everything)}:
            parser.error(f"there is no workload {unknown.pop()}; choose from {names}")
        return {key for key in everything if {key, key.rstrip("123")} & set(given)}

    chosen = expand(arguments.only or everything) - expand(arguments.skip)
    print(machine())
    rows = []
    if chosen - {"scale"}:
        print("\n| | Workload | Time | Peak memory | Against |\n|---|---|---|---|---|")
    for key in filter(chosen.__contains__, _MEASURES):
        for row in _MEASURES[key]():
            print(row, flush=True)
            rows.append(row)
    if arguments.chart:
        chart.draw(rows, arguments.chart)
    if "scale" in chosen:
        print("\n| Case | Measured |\n|---|---|")
        for study in STUDIES:
            for title, outcome in study():
                print(f"| {title} | {outcome} |", flush=True)


main()
