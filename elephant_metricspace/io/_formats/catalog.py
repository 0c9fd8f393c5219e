"""The table of formats, and the choice among them. A new format is one module and one row."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import neo

from ..._input.messages import glimpse, listing, spelled
from .._files import FileError
from . import alf, containers, klusters, nest, nwb, phy, undescribed
from .gdf import read_gdf
from .statoolkit import read_statoolkit
from .vendors import (
    alpha_omega,
    blackrock,
    neuralynx,
    neuroexplorer,
    open_ephys,
    plexon,
    spike2,
    tdt,
)
from .vendors.through_neo import NeoReader


@dataclass(frozen=True)
class Refusal:
    """Stands in for the reader of a format that `read_recording` does not read by itself."""

    advice: Callable[[Path], str]
    function: str | None = None  # The public function that reads it with the user's help.

    def __call__(self, path: Path) -> NoReturn:
        """Say what the file is, and how to go on."""
        raise FileError(self.advice(path), path)


@dataclass(frozen=True)
class Format:
    """A kind of file or folder: how it is recognised, and how it is read."""

    name: str  # For ``reader=``.
    title: str  # For messages.
    read: Callable[..., neo.Block]
    matches: Callable[[Path], bool] | None = None  # Looks at the content.
    suffixes: tuple[str, ...] = ()  # Count only where the content tells nothing.

    @property
    def neo_reader(self) -> NeoReader | None:
        """The reader, if it is one of Neo's."""
        return self.read if isinstance(self.read, NeoReader) else None

    @property
    def refusal(self) -> Refusal | None:
        """Why the format is not read, if it is not."""
        return self.read if isinstance(self.read, Refusal) else None

    @property
    def options(self) -> list[str]:
        """The keywords that the reader takes."""
        if self.neo_reader:
            return self.neo_reader.options
        return list(inspect.signature(self.read).parameters)[1:]

    def read_with(self, path: Path, options: Mapping[str, Any]) -> neo.Block:
        """Read a file of this format, with the user's options."""
        if self.refusal:
            self.refusal(path)
        if unknown := [name for name in options if name not in self.options]:
            raise TypeError(
                f"{path} is read as {self.title}, which has no option {listing(unknown)}. Its "
                f"options are: {listing(self.options)}."
            )
        return self.read(path, **options)


# Of several rows that match, the first is tried first.
FORMATS = (
    Format("kilosort", "a Kilosort or Phy folder", phy.read_phy, phy.is_phy),
    Format("nwb", "an NWB file", nwb.read_nwb, containers.is_nwb, (".nwb",)),
    Format("nix", "a NIX file", containers.NIX, containers.is_nix, (".nix",)),
    Format("neomatlab", "Neo's MATLAB file", containers.NEO_MATLAB, containers.is_neo_matlab),
    Format("blackrock", "a Blackrock recording", blackrock.READER, blackrock.matches),
    Format("neuralynx", "a Neuralynx recording", neuralynx.READER, neuralynx.matches),
    Format("openephys", "an Open Ephys recording", open_ephys.LEGACY, open_ephys.is_legacy),
    Format("openephysbinary", "Open Ephys binary data", open_ephys.BINARY, open_ephys.is_binary),
    Format("tdt", "a TDT block or tank", tdt.READER, tdt.matches),
    Format("alphaomega", "an AlphaOmega recording", alpha_omega.READER, alpha_omega.matches),
    Format("plexon", "a Plexon file", plexon.PLX, plexon.is_plx),
    Format("plexon2", "a Plexon PL2 file", plexon.PL2, plexon.is_pl2_with_library),
    Format("neuroexplorer", "a NeuroExplorer file", neuroexplorer.READER, neuroexplorer.matches),
    Format("spike2", "a Spike2 file", spike2.READER, spike2.matches, (".smr",)),
    Format("ced", "a Spike2 file", spike2.SONPY, spike2.suits_sonpy, (".smrx",)),
    Format("spikeglx", "a SpikeGLX folder", containers.SPIKEGLX, containers.is_spikeglx),
    Format("med", "a MED folder", containers.MED, containers.is_med),
    Format("alf", "an ALF folder", alf.read_alf, alf.matches),
    Format("klusters", "Klusters files", klusters.read_klusters, klusters.matches),
    Format("nest3", "the output of NEST 3", nest.read_nest, nest.matches),
    Format("gdf", "GDF text", read_gdf, suffixes=(".gdf",)),
    Format("statoolkit", "STAToolkit files", read_statoolkit, suffixes=(".stam", ".stad")),
    Format(
        "matlab",
        "a lab's MATLAB file",
        Refusal(undescribed.arrays_advice, "read_matlab"),
        containers.is_matlab,
        (".mat",),
    ),
    Format(
        "arrays",
        "a lab's HDF5, NumPy or JSON file",
        Refusal(undescribed.arrays_advice, "read_arrays"),
        undescribed.is_arrays,
        (".npz",),
    ),
    Format(
        "table",
        "a text or Excel table",
        Refusal(undescribed.table_advice, "read_spike_table"),
        undescribed.is_table,
    ),
    Format(
        "spike_text",
        "spike text",
        Refusal(undescribed.spike_text_advice, "read_spike_text"),
        undescribed.is_text,
    ),
    Format("zarr", "a Zarr store", Refusal(containers.zarr_advice), containers.is_zarr),
    Format("pl2", "a Plexon PL2 file", Refusal(plexon.pl2_advice), suffixes=(".pl2",)),
    Format("pickle", "a pickle", Refusal(containers.pickle_advice), suffixes=(".pkl", ".pickle")),
)
UNKNOWN = Format("unknown", "a file or folder of unknown format", Refusal(undescribed.no_advice))

# These run what is in the file, load or download a library, make data up, or would take any bytes
# for a recording.
_ONLY_ON_REQUEST = (
    neo.io.AsciiSignalIO,
    neo.io.AsciiSpikeTrainIO,
    neo.io.ExampleIO,
    neo.io.NestIO,
    neo.io.NeuroshareIO,
    neo.io.PickleIO,
    neo.io.Plexon2IO,
    neo.io.RawBinarySignalIO,
)


def identify(path: Path) -> Format:
    """The format that `read_recording` takes a file or folder for, or `UNKNOWN`."""
    return candidates(path)[0]


def candidates(path: Path) -> list[Format]:
    """The formats that a path may have, the likeliest first. There is at least one."""
    suffix = path.suffix.lower() if path.is_file() else None
    readable = [each for each in FORMATS if not each.refusal]
    refused = [each for each in FORMATS if each.refusal]
    for formats in (readable, refused):
        by_content = [each for each in formats if each.matches and each.matches(path)]
        if found := by_content or [each for each in formats if suffix in each.suffixes]:
            return found
    readers = neo.io.io_by_extension.get(suffix[1:], []) if suffix else []
    usable = (each for each in readers if each.mode == "file" and each not in _ONLY_ON_REQUEST)
    return [_through_neo(each) for each in usable] or [UNKNOWN]


def named(reader: Any) -> Format:
    """The format that the argument ``reader=`` asks for."""
    if isinstance(reader, str):
        reader = _look_up(reader)
    if not callable(reader):
        raise TypeError(
            f"reader must be the name of a reader or a class of neo.io; got {glimpse(reader)}."
        )
    if reader is neo.io.NestIO:  # It reads nothing without a list of neurons and a time range.
        reader = read_gdf
    return next((each for each in FORMATS if each.read is reader), None) or _through_neo(reader)


def _look_up(name: str) -> Any:
    ours = {each.name: each.read for each in FORMATS if not each.refusal}
    neos = {each: getattr(neo.io, each) for each in dir(neo.io) if "IO" in each}
    readers = ours | neos
    spellings = {each.lower(): each for each in readers}
    if spelling := spellings.get(name.lower()) or spellings.get(f"{name}io".lower()):
        return readers[spelling]
    close = [spellings[each] for each in difflib.get_close_matches(name.lower(), spellings)]
    own = [each.name for each in FORMATS if not (each.refusal or each.neo_reader)]
    raise ValueError(
        f"{spelled('reader')} must name a class of neo.io or one of {listing(own)}; got {name!r}. "
        f"Similar are: {listing(close)}."
    )


def _through_neo(opener: Callable[..., Any]) -> Format:
    """The row of one of Neo's classes, made up if the table has none."""
    for each in FORMATS:
        if each.neo_reader and each.neo_reader.opener is opener:
            return each
    reader = NeoReader(opener, mend=_mend_as_in_its_row)
    return Format(reader.name, f"a recording for {reader.name}", reader)


def _mend_as_in_its_row(source: Any, block: neo.Block) -> None:
    """A user's own function may open any of Neo's classes."""
    for reader in (each.neo_reader for each in FORMATS):
        if reader and reader.mend and type(source) is reader.opener:
            reader.mend(source, block)
