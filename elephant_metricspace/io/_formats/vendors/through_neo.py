"""Takes the spike trains, events and epochs from one of Neo's readers."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import neo
import numpy as np
import quantities as pq

from ...._input.messages import import_extra, warn
from ..._files import FileError, reading
from ..._objects import as_text, loaded, one_time
from ..noise import IS_NOISE, labelled_noise, warn_of_noise

# With these Neo would write beside the recording, or unpickle a cache that it finds there.
_WITHHELD_OPTIONS = ("mode", "use_cache", "cache_path")


class _QuietPlexonIO(neo.io.PlexonIO):
    """Neo prints eight progress bars, even into a log, and its class has no option against them."""

    progress_bar = property(lambda _: False, lambda _, value: None)


@dataclass(frozen=True)
class NeoReader:
    """One of Neo's readers, with what it needs to read a format correctly."""

    #: A class of `neo.io`, or another function from a path to an instance of one.
    opener: Callable[..., Any]
    #: From the path that a user passes to the one that Neo expects.
    locate: Callable[[Path], Path] | None = None
    #: Corrects a Block in place, given the open reader. The Block may still be lazy.
    mend: Callable[[Any, neo.Block], None] | None = None
    #: Raises a better error than Neo's, where it can tell the cause.
    explain: Callable[[Path, FileError], None] | None = None
    #: Corrects the open reader, where it would otherwise fail to make the Block.
    prepare: Callable[[Any], None] | None = None

    @property
    def name(self) -> str:
        """The name of Neo's class."""
        return getattr(self.opener, "__name__", "the given reader")

    @property
    def options(self) -> list[str]:
        """The keywords that may be passed on."""
        names = _keywords(self.opener)
        if "kargs" in names and isinstance(self.opener, type):  # These go to the raw reader.
            names += _keywords(self.opener.__mro__[1])
        return [name for name in names if name not in ("kargs", "kwargs", *_WITHHELD_OPTIONS)]

    def __call__(self, path: Path, **options: Any) -> neo.Block:
        """The first Block that has times in it, in memory and without its signals."""
        options = {name: _in_neos_unit(value, name) for name, value in options.items()}
        target = self.locate(path) if self.locate else path
        try:
            with reading(path, f"a recording by {self.name}"):
                source = self._open(target, options)
                try:
                    if self.prepare:
                        self.prepare(source)
                    block = self._first_block(source, path)
                    if self.mend:
                        self.mend(source, block)
                    _detach(block, path)
                finally:
                    if hasattr(source, "close"):
                        source.close()
        except FileError as error:
            if self.explain:
                self.explain(path, error)
            raise
        warn_of_noise(block, path)
        return block

    def _open(self, path: Path, options: dict[str, Any]) -> Any:
        if self.opener in (neo.io.NixIO, neo.io.NixIOFr):
            import_extra("nixio", "nix", "Reading NIX")
        if self.opener is neo.io.NixIO:
            options = options | {"mode": "ro"}  # Its default writes to the file.
        opener = _QuietPlexonIO if self.opener is neo.io.PlexonIO else self.opener
        return opener(str(path), **options)

    def _first_block(self, source: Any, path: Path) -> neo.Block:
        if isinstance(source, neo.io.basefromrawio.BaseFromRaw):
            blocks = [source.read_block(index, lazy=True) for index in range(source.block_count())]
        else:
            # NWBIO offers lazy spike trains, but fails to build them.
            blocks = source.read(lazy=source.support_lazy and not isinstance(source, neo.io.NWBIO))
        blocks = [block for block in blocks if block is not None and _has_times(block)]
        if not blocks:
            raise FileError(f"{self.name} finds neither spike trains nor events in it.", path)
        if len(blocks) > 1:
            warn(
                f"{path} holds {len(blocks)} Blocks, of which this is the first. Read the others "
                f"with Neo's {self.name}."
            )
        return blocks[0]


def mark_noise(block: neo.Block, codes: Collection[int]) -> None:
    """Mark the trains whose sort code, the number at the end of Neo's id, is among `codes`."""
    for segment in block.segments:
        for train in segment.spiketrains:
            code = re.search(r"(?:^|[#.])(\d+)$", str(train.annotations.get("id", "")))
            train.annotations[IS_NOISE] = code is not None and int(code[1]) in codes


def load_widely(proxy: Any, before: float, after: float) -> Any:
    """Load a proxy, asking for so many seconds beyond its Segment, whose extent it keeps."""
    limits = proxy.t_start - before * pq.s, proxy.t_stop + after * pq.s
    return proxy.load(time_slice=limits, strict_slicing=False)


def load_exactly(block: neo.Block) -> None:
    """Load a Block whose file states each count, so that a shortfall proves it truncated."""
    for segment in block.segments:
        for kind in ("spiketrains", "events", "epochs"):
            proxies = list(getattr(segment, kind))
            items = [proxy.load() for proxy in proxies]
            for proxy, item in zip(proxies, items, strict=True):
                if len(item) < proxy.shape[0]:
                    raise FileError(
                        f"is truncated: {str(item.name)!r} should have {proxy.shape[0]} times, but "
                        f"only {len(item)} are there.",
                        Path(block.file_origin),
                    )
            setattr(segment, kind, items)


def _keywords(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)[1:]


def _in_neos_unit(value: Any, name: str) -> Any:
    if name.endswith("_ms") and isinstance(value, pq.Quantity):
        return 1000 * one_time(value, name)
    return value


def _has_times(block: neo.Block) -> bool:
    return any(len(s.spiketrains) + len(s.events) + len(s.epochs) for s in block.segments)


def _detach(block: neo.Block, path: Path) -> None:
    """Bring the trains, events and epochs into memory, and drop whatever needs the file."""
    trains = {}
    for segment in block.segments:
        originals = list(segment.spiketrains)
        trains.update({id(train): _in_full(train, path) for train in originals})
        segment.spiketrains = [trains[id(train)] for train in originals]
        for train in segment.spiketrains:
            train.annotations[IS_NOISE] = labelled_noise(train.annotations)
        segment.events = [_unpadded(_in_full(event, path)) for event in segment.events]
        segment.epochs = [_unpadded(_in_full(epoch, path)) for epoch in segment.epochs]
        segment.analogsignals, segment.irregularlysampledsignals = [], []
        segment.imagesequences = []
    groups = []
    for group in (each for top in block.groups for each in top.walk()):
        if members := [trains[id(train)] for train in group.spiketrains if id(train) in trains]:
            groups.append(neo.Group(members, name=group.name, description=group.description))
            groups[-1].annotations.update(group.annotations)
    block.groups = groups
    block.name, block.file_origin = block.name or path.stem, str(path)


def _in_full(item: Any, path: Path) -> Any:
    """A proxy's length is only Neo's estimate: an intact file may load fewer times."""
    data = loaded(item)
    if len(data) < (expected := getattr(item, "shape", (0,))[0]):
        warn(
            f"{path}: Neo counts {expected} times in {str(item.name)!r}, but loads {len(data)}. "
            "The others lie outside the recorded time, or are missing from the file."
        )
    return data


def _unpadded(events: Any) -> Any:
    if len(events.labels):
        events.labels = np.array([as_text(label) for label in events.labels])
    return events
