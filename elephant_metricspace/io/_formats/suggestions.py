"""Calls that would read a file, with a mark on whatever the file does not settle."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Mark:
    """Stands for a value that the user must supply, in a call or in a command."""

    name: str
    meaning: str
    prefix: str = ""  # For a command, such as "neuron=".
    about: str = ""  # The things whose role is asked for, such as "the 50".

    def __str__(self) -> str:
        return f"{self.prefix}<{self.name}>"

    def __repr__(self) -> str:
        return f"<{self.meaning}>"


UNITS = Mark("UNIT", "the unit of time, such as 's' or 'ms'")


@dataclass(frozen=True)
class Suggestion:
    """One way to read a file."""

    meaning: str  # What the data would then be, such as "a row for each spike".
    options: Mapping[str, Any]  # Keyword arguments. A value, or a part of a tuple, may be a Mark.

    def call(self, function: str, path: Path) -> str:
        """The call in Python."""
        options = (f"{name}={value!r}" for name, value in self.options.items())
        return f"ems.io.{function}({', '.join([repr(str(path)), *options])})"
