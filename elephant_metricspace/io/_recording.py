"""Reads a recording of any format."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import neo

from .._input.messages import listing, option, warn
from ._files import FileError, PathLike, existing
from ._formats.catalog import Format, candidates, named
from ._formats.noise import IS_NOISE


def read_recording(
    path: PathLike, *, reader: str | Callable[..., Any] | None = None, **options: Any
) -> neo.Block:
    """Read the spike trains, events and epochs of a recording.

    Parameters
    ----------
    path : str or pathlib.Path
        A file or folder that Neo reads; an NWB file; a Phy, ALF or Klusters folder; NEST's output;
        or either file of the Spike Train Analysis Toolkit.
    reader : str or callable, optional
        By default the content of `path` decides. Otherwise ``"kilosort"``, ``"nwb"``, ``"alf"``,
        ``"klusters"``, ``"nest3"``, ``"gdf"`` or ``"statoolkit"``; a class of `neo.io` or its
        name, such as ``"Spike2IO"``; or any function from the path to an instance of such a class.
        A reader that would download a library or load a pickle is used only if it is named.
    **options
        Passed on to the reader, such as ``sampling_rate`` for a Phy folder without ``params.py``,
        or ``gap_tolerance_ms`` for a Neuralynx recording with a pause.

    Returns
    -------
    neo.Block
        Fully in memory, with the file closed. It has no analog signals, and where Neo can read
        the format lazily they are never loaded. Each train's annotation ``"is_noise"`` says
        whether the file marks it as noise or as unsorted spikes; a warning names such trains.

    See Also
    --------
    read_arrays, read_spike_table, read_spike_text : For files that do not explain themselves.

    Examples
    --------
    >>> block = read_recording("session.nex")  # doctest: +SKIP
    >>> [event.name for event in block.segments[0].events]  # doctest: +SKIP
    ['Reward', 'Tone']
    >>> block = read_recording("kilosort4", sampling_rate=30 * pq.kHz)  # doctest: +SKIP
    """
    found = existing(path)
    formats = candidates(found) if reader is None else [named(reader)]
    errors: list[Exception] = []
    for each in formats:
        try:
            block = each.read_with(found, options)
        except (FileError, ImportError) as error:
            errors.append(error)
            if not each.neo_reader:  # Our own readers are never picked for another's files.
                break
        else:
            if found.is_dir() and formats[0].neo_reader:
                _warn_of_others(found, each, formats)
            return _marked(block)
    if len(errors) == 1:
        raise errors[0]
    causes = (str(error).removeprefix(f"{found}: ") for error in errors)
    message = "\n- ".join(["none of the readers for it succeeded:", *causes])
    raise FileError(message, found, needs=getattr(errors[0], "needs", ""))


def _marked(block: neo.Block) -> neo.Block:
    """Let one choice of neurons serve every format, also those that have no notion of noise."""
    for segment in block.segments:
        for train in segment.spiketrains:
            train.annotations.setdefault(IS_NOISE, False)
    return block


def _warn_of_others(folder: Path, chosen: Format, formats: list[Format]) -> None:
    """A sorter's output often lies beside the files that it was made from."""
    if others := [each.name for each in formats if each is not chosen]:
        warn(
            f"{folder} was read as {chosen.title}, but also has files of another format. To choose "
            f"one, pass {option('reader')} with one of {listing([chosen.name, *others])}."
        )
