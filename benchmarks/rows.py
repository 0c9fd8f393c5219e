"""What is printed of a workload."""

from collections.abc import Mapping
from typing import NamedTuple

from .measuring import duration


class Row(NamedTuple):
    """One line of the table."""

    key: str
    title: str
    seconds: float
    memory: str
    rivals: Mapping[str, float]  # The seconds of each, by name.

    def __str__(self) -> str:
        against = "; ".join(
            f"{name} {duration(time)}: {_ratio(time / self.seconds)}"
            for name, time in self.rivals.items()
        )
        cells = [self.key, self.title, duration(self.seconds), self.memory, against or "none found"]
        return f"| {' | '.join(cells)} |"


def _ratio(value: float) -> str:
    if value < 2 / 3:
        return f"{1 / value:.1f} times the time"
    digits = 2 if value < 3 else 1
    return f"**{value:.{digits}f}x**" if value < 100 else f"**{float(f'{value:.3g}'):,.0f}x**"
