"""A block of Tucker-Davis Technologies, or a tank: a folder of blocks."""

from pathlib import Path
from typing import Any

import neo
import numpy as np

from ...._input.messages import listing, warn
from ..._files import FileError, files_in
from .through_neo import NeoReader, mark_noise

_PARTS = (".tbk", ".tdx", ".tev", ".tsq")
_UNSORTED, _OUTLIERS = 0, 31


def matches(path: Path) -> bool:
    """Whether this is a block, one of its files, or a tank."""
    if path.is_file():
        return path.suffix.lower() in _PARTS
    return any(path.glob("*.tsq")) or any(path.glob("*/*.tsq"))


def _locate(path: Path) -> Path:
    """Neo takes any folder for a tank, and reads one block only when given one of its files."""
    if any(path.glob("*/*.tsq")) or not (indexes := files_in(path, ".tsq")):
        return path
    if len(indexes) > 1:
        names = listing(each.name for each in indexes)
        raise FileError(f"holds several TDT blocks. Pass one of {names}.", path)
    return indexes[0]


def _mend(source: Any, block: neo.Block) -> None:
    for segment in block.segments:
        segment.events = [proxy.load() for proxy in segment.events]
        for events in segment.events:
            events.labels = np.array([_strobe(label) for label in events.labels], dtype=str)
    mark_noise(block, [_UNSORTED, _OUTLIERS])
    _warn_of_offline_sorts(Path(source.dirname))


def _warn_of_offline_sorts(path: Path) -> None:
    """`path` is a tank, or else the stem of one block's files."""
    folder, depth = (path, "*/") if path.is_dir() else (path.parent, "")
    if sorts := sorted({each.parent.name for each in folder.glob(f"{depth}sort/*/*.SortResult")}):
        warn(
            f"{folder} was also sorted offline, as {listing(sorts)}. That is left out: these "
            "trains have the sort codes given during the recording. To use it, export its spike "
            "times with TDT's own software."
        )


def _strobe(label: str) -> str:
    """A strobe is a double, whose eight bytes Neo prints as an integer."""
    if not label.removeprefix("-").isdecimal() or abs(int(label)) < 2**52:
        return label  # As a double this would be zero, or smaller than any real value.
    return np.format_float_positional(np.int64(label).view(np.float64), trim="-")


READER = NeoReader(neo.io.TdtIO, _locate, _mend)
