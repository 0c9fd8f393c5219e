"""Finds the files of a data set on this computer, or downloads them, and checks their SHA-256."""

import hashlib
import os
import warnings
from collections.abc import Sequence
from functools import cache
from importlib import resources
from pathlib import Path
from urllib.parse import quote

from .._core.runtime.threads import job, steps

_HOST = "https://raw.githubusercontent.com"
_LOCAL_COPY = "ELEPHANT_METRICSPACE_DATA"

# The repository, commit and path that each folder of a local copy comes from.
_ORIGINS = {
    "statoolkit": "iandol/spikes/e0f963b957d97d1cd5055a9fcd80d54b45da6079/spike/data",
    "motor_cortex": (
        "ReScience-Archives/Rostami-Ito-Denker-Gruen-2017/"
        "e5b9dcdd96abe8ea4e89c2c7368ae749e5d999fb/data"
    ),
    "nwb": "pynapple-org/pynapple/d855ec089e5c540eff9ec18ea1d39e10a6a28d5e/docs/examples/nwb-files",
    "objects": (
        "emeyers/NeuroDecodeR/826e2119a69d7879c3f58c75854272324dead2a7/"
        "data-raw/raster/Zhang_Desimone_7object_raster_data_mat"
    ),
}


@cache
def checksums(folder: str) -> dict[str, str]:
    """The SHA-256 of each published file of a folder, by its name."""
    lines = resources.files(__package__).joinpath("checksums.txt").read_text("ascii").splitlines()
    return {
        path.removeprefix(f"{folder}/"): digest
        for digest, path in map(str.split, lines)
        if path.startswith(f"{folder}/")
    }


def fetch(folder: str, files: Sequence[str]) -> list[Path]:
    """The paths of checked files, which lie side by side."""
    return _local_copy(folder, files) or _download(folder, files)


def _local_copy(folder: str, files: Sequence[str]) -> list[Path] | None:
    if not (root := os.environ.get(_LOCAL_COPY)):
        return None
    paths = [Path(root).expanduser() / folder / file for file in files]
    if not all(path.is_file() for path in paths):
        return None
    for path in paths:
        if hashlib.sha256(path.read_bytes()).hexdigest() != checksums(folder)[path.name]:
            raise ValueError(
                f"{path} differs from the published file: its SHA-256 does not match. Replace it "
                f"with {_address(folder, path.name)}, or unset {_LOCAL_COPY}."
            )
    return paths


def _download(folder: str, files: Sequence[str]) -> list[Path]:
    with warnings.catch_warnings():  # In a notebook, pooch's progress bar asks for widgets.
        warnings.filterwarnings("ignore", "IProgress not found")
        import pooch

    target = Path(pooch.os_cache("elephant-metricspace")) / folder
    with job("Downloading"):
        for file in steps(files):
            address = _address(folder, file)
            try:
                pooch.retrieve(address, f"sha256:{checksums(folder)[file]}", file, target)
            except (OSError, ValueError) as error:  # No connection, or not the published bytes.
                raise OSError(
                    f"Could not download {address} ({error}). To work offline, put the file in a "
                    f"folder named {folder!r} and set {_LOCAL_COPY} to that folder's parent."
                ) from error
    return [target / file for file in files]


def _address(folder: str, file: str) -> str:
    return f"{_HOST}/{_ORIGINS[folder]}/{quote(file)}"
