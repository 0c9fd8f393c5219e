"""Draws the times of the workloads."""

import re

import matplotlib.pyplot as plt

from elephant_metricspace.plot._style import colour, marker

from .rows import Row

OURS = "elephant-metricspace"


def _race(row: Row) -> dict[str, float]:
    """The seconds of ours and of each rival. What we time against ourselves is no race."""
    names = {name: re.sub(r" of A| \(in .*", "", name) for name in row.rivals if "ours" not in name}
    return {OURS: row.seconds} | {short: row.rivals[name] for name, short in names.items()}


def draw(rows: list[Row], path: str) -> None:
    """A line for each workload that has a rival."""
    races = {f"{row.key}  {row.title.replace('`', '')}": _race(row) for row in rows}
    times = {title: race for title, race in races.items() if len(race) > 1}
    figure, axes = plt.subplots(figsize=(9.5, 1.5 + 0.33 * len(times)), layout="constrained")
    names = list(dict.fromkeys(name for row in times.values() for name in row))
    for index, name in enumerate(names):
        points = [(row[name], y) for y, row in enumerate(times.values()) if name in row]
        axes.plot(*zip(*points, strict=True), marker(index), color=colour(index), label=name)
    for y, row in enumerate(times.values()):
        axes.hlines(y, min(row.values()), max(row.values()), color="lightgrey", zorder=0)
    axes.set_yticks(range(len(times)), times, fontsize="small")
    axes.set(xscale="log", xlabel="Time (s); further left is faster")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, fontsize="small", frameon=False)
    figure.savefig(path, dpi=110)
