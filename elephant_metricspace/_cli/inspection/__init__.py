"""The command ``inspect``: what a file holds, and a command that would analyse it."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import neo
import numpy as np

from ..._input.messages import listing
from ...io._files import FileError
from ...io._formats.catalog import UNKNOWN, Format
from ...io._formats.suggestions import Mark
from ..arguments import parse
from ..cutting import cut, cuts
from ..files import each_file, read_files
from ..reading import FILE_OPTIONS, choose_format, lacking, read_file
from ..trials import joined, variables_in_use
from ..wording import flag
from .contents import class_sizes, describe, totals
from .proposals import for_several_files, propose
from .recipe import SAMPLING_RATE, Options, Recipe
from .undescribed import EXAMINERS, Findings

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
    # This command lacks most options of the others, whose code it shares.
    arguments = Namespace(**vars(parse(["analyze", "FILE"])) | vars(arguments))
    found, paths = choose_format(arguments), [arguments.file, *arguments.more_files]
    is_plain_folder = found is UNKNOWN and Path(arguments.file).expanduser().is_dir()
    if arguments.files_are or arguments.more_files or is_plain_folder:
        lines, recipes = _examine_several(arguments)
    else:
        lines, recipes = _examine(arguments, found)
        lines.insert(0, f"{arguments.file}: {found.title}")
    print("\n".join(lines))
    values = {
        flag(name): getattr(arguments, name) for name in (*FILE_OPTIONS, "files_are", "every")
    }
    values["--labels"] = arguments.label_column
    given = {name: list(map(str, np.ravel(x))) for name, x in values.items() if x is not None}
    for recipe in recipes:
        if not recipe.contradicts(given):
            print(f"\n{recipe.text(paths, given)}")


def _examine(arguments: Namespace, found: Format) -> Findings:
    if lacking(arguments, found):
        return EXAMINERS[found.name](Path(arguments.file).expanduser(), arguments)
    try:
        block = read_file(arguments, found, variables_in_use(arguments))
    except FileError as error:
        if error.needs not in _REMEDIES:
            raise
        return [f"  {error}"], [Recipe("To see what it holds", "inspect", _REMEDIES[error.needs])]
    return _findings(arguments, found, block)


def _findings(arguments: Namespace, found: Format, block: neo.Block) -> Findings:
    if cuts(arguments):
        trials, block = cut(arguments, block, None, None).sources, neo.Block()
        block.segments.extend(trials)
    return describe(block) + class_sizes(block, arguments), propose(block, found, arguments)


def _examine_several(arguments: Namespace) -> Findings:
    files = each_file(arguments)
    first = next(iter(files.values()))
    found = choose_format(first)
    heading = [f"Files: {len(files)}, such as {listing(files, 3)}", f"The first is {found.title}"]
    if arguments.files_are is None or lacking(first, found):
        lines, recipes = _examine(first, found)
        return heading + lines, for_several_files(recipes)
    blocks = read_files(files, variables_in_use(arguments))
    if arguments.files_are == "session":
        lines, recipes = _findings(first, found, next(iter(blocks.values())))
        recipes = [replace(each, command="screen") for each in recipes]
        return [heading[0], totals(blocks.values()), heading[1], *lines], recipes
    remaining, block = joined(arguments, blocks)
    remaining.file = first.file
    lines, recipes = _findings(remaining, found, block)
    return [heading[0], *lines], recipes
