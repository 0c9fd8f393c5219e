"""Finds the files that a command names, and reads each of them."""

import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import neo
import quantities as pq

from .._core.runtime.threads import job, steps
from .._input.messages import listing, warn
from ..io._files import existing, natural_order
from ..io._objects import new_segment
from .reading import DESCRIBED_BY, choose_format, read_file


def each_file(arguments: Namespace) -> dict[str, Namespace]:
    """By a name for each file, the options with that one as FILE."""
    paths = [existing(each) for each in (arguments.file, *arguments.more_files)]
    if len(paths) == 1 and paths[0].is_dir():
        paths = _in_folder(paths[0], arguments)
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("A file is given twice, and its spikes would count twice. Give it once.")
    names = [
        path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem for path in paths
    ]
    if len(set(names)) < len(names) or not all(names):
        names = list(map(str, paths))
    return {
        name: Namespace(**vars(arguments) | {"file": str(path), "more_files": []})
        for name, path in zip(names, paths, strict=True)
    }


def _in_folder(folder: Path, arguments: Namespace) -> list[Path]:
    """The entries of the commonest kind, apart from tables of trials and earlier results."""
    given = (
        getattr(arguments, name, None) for name in ("event_table", "trial_table", "checkpoint")
    )
    others = {Path(each).expanduser().resolve() for each in given if each}
    entries = [
        path
        for path in sorted(folder.iterdir(), key=lambda path: natural_order(path.name))
        if not path.name.startswith((".", "~$")) and path.resolve() not in others
        if not (path.suffix in (".png", ".nc", ".csv") and path.with_suffix(".nc").exists())
        if not (path.suffix == ".stad" and path.with_suffix(".stam").exists())
    ]
    if not entries:
        raise ValueError(f"{folder} has no files in it.")
    kinds = ["/" if path.is_dir() else path.suffix.lower() for path in entries]
    [(usual, _)] = Counter(kinds).most_common(1)
    if unlike := [path.name for path, kind in zip(entries, kinds, strict=True) if kind != usual]:
        warn(
            f"{folder}: {listing(unlike)} was left out, being of another kind than the rest. To "
            "choose the files yourself, name them in place of the folder."
        )
    return [path for path, kind in zip(entries, kinds, strict=True) if kind == usual]


def read_files(files: dict[str, Namespace], labels: Sequence[str]) -> dict[str, neo.Block]:
    """The spikes of each file."""
    first = next(iter(files.values()))
    empty = [name for name, each in files.items() if _is_silent_trial(each)]
    filled = [name for name in files if name not in empty] or list(files)
    with job("Reading files"):
        blocks = {name: read_spikes(files[name], labels) for name in steps(filled)}
    if empty:
        warn(f"The empty files {listing(empty)} were read as trials without spikes.")
        blocks = {name: blocks.get(name) or _silent(blocks[filled[0]]) for name in files}
    if first.files_are != "session" and stops_at_last_spike(first):
        # As within one file, every train lasts until the last spike of all.
        trains = [x for block in blocks.values() for s in block.segments for x in s.spiketrains]
        start = min(float(train.t_start) for train in trains)
        stop = max(float(train.t_stop) for train in trains)
        for train in trains:
            train.t_start, train.t_stop = pq.Quantity(start, pq.s), pq.Quantity(stop, pq.s)
    return blocks


def _is_silent_trial(arguments: Namespace) -> bool:
    path = Path(arguments.file)
    if arguments.files_are != "trial" or not path.is_file() or path.stat().st_size:
        return False
    return choose_format(arguments).name in ("table", "spike_text")


def _silent(like: neo.Block) -> neo.Block:
    """A trial with the neurons and the extent of another, and no spikes."""
    block = neo.Block()
    block.segments.append(new_segment(train[:0] for train in like.segments[0].spiketrains))
    return block


def read_spikes(arguments: Namespace, labels: Sequence[str]) -> neo.Block:
    """The recording in FILE, which must have spike trains."""
    block = read_file(arguments, choose_format(arguments), labels)
    if not any(len(segment.spiketrains) for segment in block.segments):
        raise ValueError(f"{arguments.file} holds no spike trains. Sort its spikes first.")
    return block


def stops_at_last_spike(arguments: Namespace) -> bool:
    """Whether neither the file nor an option says when the recording ended."""
    is_stated = arguments.t_stop is not None or arguments.bin_size is not None
    return not is_stated and choose_format(arguments).name in DESCRIBED_BY


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Say which of several files an error or a warning is about."""
    show = warnings.showwarning
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *rest, **named: show(
                f"{file}: {text}", *rest, **named
            )
            yield
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from error
