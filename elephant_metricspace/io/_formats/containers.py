"""Tells apart the formats that share a container: HDF5, MATLAB's file, or a tree of folders."""

from contextlib import suppress
from pathlib import Path

import neo

from ..._input.messages import option
from .._files import head
from .._objects import as_text
from .vendors.through_neo import NeoReader

NIX = NeoReader(neo.io.NixIO)
NEO_MATLAB = NeoReader(neo.io.NeoMatlabIO)
SPIKEGLX = NeoReader(neo.io.SpikeGLXIO)
MED = NeoReader(neo.io.MedIO)

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_nwb(path: Path) -> bool:
    """Whether this is an HDF5 file that calls itself NWB."""
    return bool(_hdf5_attribute(path, "nwb_version"))


def is_nix(path: Path) -> bool:
    """Whether this is an HDF5 file that calls itself NIX."""
    return _hdf5_attribute(path, "format") == "nix"


def is_mearec(path: Path) -> bool:
    """Whether this is an HDF5 file with MEArec's simulated spike trains."""
    if head(path, len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
        return False
    import h5py

    with suppress(OSError), h5py.File(path, "r") as file:
        return all(name in file for name in ("info/recordings", "spiketrains"))
    return False


def _hdf5_attribute(path: Path, name: str) -> str:
    if head(path, len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
        return ""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            return as_text(file.attrs.get(name, ""))
    except OSError:  # The reader that its suffix suggests will say what is wrong.
        return ""


def is_matlab(path: Path) -> bool:
    """Whether this is a MATLAB file of version 5 or later."""
    start = head(path, 128)
    return start.startswith(b"MATLAB ") and start.endswith((b"IM", b"MI"))


def is_neo_matlab(path: Path) -> bool:
    """Whether this MATLAB file holds a Neo Block. A lab's own struct may be named "block" too."""
    if not is_matlab(path):
        return False
    import scipy.io

    try:
        fields = scipy.io.loadmat(path, variable_names=["block"])["block"].dtype.names
    except Exception:  # It has no such variable, is of version 7.3, or is damaged in any way.
        return False
    return "segments" in (fields or ())


def is_spikeglx(path: Path) -> bool:
    """Whether this folder has SpikeGLX's pairs of files, at any depth."""
    return path.is_dir() and any(each.with_suffix(".bin").exists() for each in path.rglob("*.meta"))


def is_med(path: Path) -> bool:
    """Whether this folder is or has a session in the MED format."""
    return path.is_dir() and (path.suffix == ".medd" or any(path.rglob("*.r[di][ad][tx]")))


def is_zarr(path: Path) -> bool:
    """Whether this folder is the top of a Zarr store."""
    return any((path / name).is_file() for name in (".zgroup", ".zattrs", "zarr.json"))


def zarr_advice(path: Path) -> str:
    """How to go on with a Zarr store."""
    return (
        "is a Zarr store, which is not supported. If it is NWB, export it to HDF5 with the package "
        "hdmf-zarr, and read that file."
    )


def pickle_advice(path: Path) -> str:
    """How to go on with a pickle."""
    return f"a pickle can run any code. If you trust it, pass {option('reader', 'PickleIO')}."
