"""Checks each workload's output, then prints its time, memory and ratios as Markdown tables."""

import argparse

import numpy as np

from . import chart
from .measuring import best_time, duration, machine, megabytes, peak_bytes
from .scale import STUDIES
from .workloads import WORKLOADS, Workload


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


def measure(key: str, workload: Workload) -> dict[str, float]:
    """Print a row, and return the times. Turns alternate, since a machine's speed drifts."""
    ours, theirs = np.inf, np.full(len(workload.rivals), np.inf)
    for _ in range(3):
        ours = min(ours, best_time(workload.ours, 0.7))
        turn = [best_time(rival.compute, 0.7, 1) * rival.scale for rival in workload.rivals]
        theirs = np.minimum(theirs, turn)
    ratios = [
        f"{rival.name} {'~' * (rival.scale != 1)}{duration(time)}: {_ratio(time / ours)}"
        for rival, time in zip(workload.rivals, theirs, strict=True)
    ]
    memory = megabytes(peak_bytes(workload.ours))
    cells = [key, workload.title, duration(ours), memory, "; ".join(ratios) or "not installed"]
    print(f"| {' | '.join(cells)} |", flush=True)
    names = [rival.name.removesuffix(" of A") for rival in workload.rivals]
    return {chart.OURS: ours, **dict(zip(names, theirs, strict=True))}


def _ratio(value: float) -> str:
    if value < 0.5:
        return f"{1 / value:.1f} times the time"
    return f"**{value:.1f}x**" if value < 100 else f"**{float(f'{value:.3g}'):,.0f}x**"


def main() -> None:
    """Run what the command line names."""
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    names = f"{', '.join(WORKLOADS)}, or scale"
    parser.add_argument("only", nargs="*", help=f"any of {names} (default: all)")
    parser.add_argument("--chart", metavar="PNG", help="also draw the times")
    arguments = parser.parse_args()
    chosen = [key for key in WORKLOADS if {key, key[0]} & set(arguments.only or WORKLOADS)]
    if unknown := set(arguments.only) - {"scale", *chosen, *(key[0] for key in chosen)}:
        parser.error(f"there is no workload {unknown.pop()}; choose from {names}")

    print(machine())
    times = {}
    if chosen:
        print("\n| | Workload | Time | Peak memory | Against |\n|---|---|---|---|---|")
    for key in chosen:
        verify(workload := WORKLOADS[key]())
        times[f"{key}  {workload.title}"] = measure(key, workload)
    if arguments.chart and times:
        chart.draw({title: row for title, row in times.items() if title[0] != "I"}, arguments.chart)
    if not arguments.only or "scale" in arguments.only:
        print("\n| Case | Measured |\n|---|---|")
        for study in STUDIES:
            for title, outcome in study():
                print(f"| {title} | {outcome} |", flush=True)


main()
