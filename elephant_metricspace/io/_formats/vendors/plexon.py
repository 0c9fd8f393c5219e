"""Plexon's two formats. Only the maker's own library reads the newer one."""

import platform
from pathlib import Path
from typing import Any

import neo

from ...._input.messages import option
from ..._files import head
from .pauses import mark_plexon_pauses
from .through_neo import NeoReader, mark_noise

_UNSORTED = 0


def is_plx(path: Path) -> bool:
    """Whether this is a file in the older format."""
    return head(path, 4) == b"PLEX"


def is_pl2_with_library(path: Path) -> bool:
    """Whether this is a ``.pl2`` file that Neo can read without downloading anything."""
    return path.suffix.lower() == ".pl2" and path.is_file() and _library().is_file()


def _library() -> Path:
    """Where Neo looks for Plexon's library, and saves it if it is not there."""
    wide = platform.architecture()[0] == "64bit" and platform.system() in ("Windows", "Darwin")
    name = "PL2FileReader64.dll" if wide else "PL2FileReader.dll"
    return Path.home() / ".plexon_dlls_for_neo" / name


def pl2_advice(path: Path) -> str:
    """How to go on with a ``.pl2`` file where the library is not installed."""
    return (
        "to read .pl2, Neo downloads Plexon's library from the internet and runs it. To allow "
        f"that, pass {option('reader', 'Plexon2IO')}. Or put your own copy of the library at "
        f"{_library()}."
    )


def _mend(source: Any, block: neo.Block) -> None:
    mark_noise(block, [_UNSORTED])
    mark_plexon_pauses(block)


PLX = NeoReader(neo.io.PlexonIO, mend=_mend)
PL2 = NeoReader(neo.io.Plexon2IO, mend=_mend)
