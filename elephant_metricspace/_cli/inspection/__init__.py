"""The command ``inspect``: what a file holds, and a command that would analyse it."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from ...io._files import FileError
from ...io._formats.catalog import Format
from ...io._formats.suggestions import Mark
from ..reading import FILE_OPTIONS, choose_format, lacking, read_file
from ..wording import flag
from .contents import describe
from .proposals import propose
from .recipe import SAMPLING_RATE, Options, Recipe
from .undescribed import EXAMINERS

_GAP = Mark("MS", "the longest pause that counts as recorded, such as 1", "gap_tolerance_ms=")
_STEP = Mark("STEP", "the simulation's step, such as 0.1ms", "resolution=")
# By the option that a reader needs.
_REMEDIES: dict[str, Options] = {
    "sampling_rate": {"--sampling-rate": [SAMPLING_RATE]},
    "gap_tolerance_ms": {"--reader-option": [_GAP]},
    "resolution": {"--reader-option": [_STEP]},
}


def inspect(arguments: Namespace) -> None:
    """Print what FILE holds, and each way to go on."""
    found = choose_format(arguments)
    lines, recipes = _examine(arguments, found)
    print("\n".join([f"{arguments.file}: {found.title}", *lines]))
    values = {flag(name): getattr(arguments, name) for name in FILE_OPTIONS}
    given = {name: list(map(str, np.ravel(x))) for name, x in values.items() if x is not None}
    for recipe in recipes:
        if not recipe.contradicts(given):
            print(f"\n{recipe.text(arguments.file, given)}")


def _examine(arguments: Namespace, found: Format) -> tuple[list[str], list[Recipe]]:
    if lacking(arguments, found):
        return EXAMINERS[found.name](Path(arguments.file).expanduser(), arguments)
    try:
        block = read_file(arguments, found)
    except FileError as error:
        if error.needs not in _REMEDIES:
            raise
        return [f"  {error}"], [Recipe("To see what it holds", "inspect", _REMEDIES[error.needs])]
    return describe(block), propose(block, found, arguments)
