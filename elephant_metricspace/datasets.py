"""Public recordings, downloaded once and checked against their SHA-256."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import neo
import pooch

from ._input.messages import check_choice
from .io import read_statoolkit

__all__ = ["load"]

_HOST = "https://raw.githubusercontent.com"
_LOCAL_COPY = "ELEPHANT_METRICSPACE_DATA"

# The repository, commit and path that each folder of a local copy comes from.
_ORIGINS = {
    "statoolkit": "iandol/spikes/e0f963b957d97d1cd5055a9fcd80d54b45da6079/spike/data",
}
_SHA256 = {
    "phase.stad": "37d538bb23403e1a89e02a5567985f7c49238d4d7090db12d21884ae640776f1",
    "phase.stam": "85d3e7fb1c6496e382123808d893eeebd6b44eea453fa5c0069ad557bad0103f",
    "phase_small.stad": "c071be43e4668081621f0873bf20c8fff6d18cb381d2794a419374be29e79514",
    "phase_small.stam": "85977341a6218d9fb1b259ff403bc77f4f7fc0e2286fec76614af541bb81a4fb",
    "synth.stad": "9460128531755477fd95037871b6c0d2ec61ec723f8c63038943295e7fb5a649",
    "synth.stam": "90063ed1cf3a4efafd9e3f3e6724c5cb822204ca59ae163d0b48393935cc9cb3",
    "taste.stad": "429eb6b709074ebf295fee879c71a81233ca6b9d265125c4732c7aa28cc9042e",
    "taste.stam": "1e535be5e16968ac6d76688a47e351a1c13996d9857adbc3d19067b4214dd2cf",
}


@dataclass(frozen=True)
class _Dataset:
    folder: str
    files: tuple[str, ...]
    read: Callable[[Path], neo.Block]  # Gets the first file; the others lie beside it.
    description: str
    credit: str
    license: str


def _toolkit_sample(name: str, description: str, paper: str = "") -> _Dataset:
    return _Dataset(
        "statoolkit",
        (f"{name}.stam", f"{name}.stad"),
        read_statoolkit,
        description,
        f"{paper}Spike Train Analysis Toolkit 1.5, Weill Cornell Medical College",
        "BSD-style, copyright 2005-2010 Weill Cornell Medical College",
    )


_DI_LORENZO = "Di Lorenzo & Victor 2003, doi:10.1152/jn.00177.2003; "
_ARONOV = "Aronov et al. 2003, doi:10.1152/jn.00826.2002; "
_DATASETS = {
    "taste": _toolkit_sample("taste", "One neuron, 4 tastants, 16 trials each", _DI_LORENZO),
    "phase": _toolkit_sample("phase", "Two V1 neurons, 4 spatial phases, 64 trials each", _ARONOV),
    "phase_small": _toolkit_sample(
        "phase_small", "Two V1 neurons, 4 spatial phases, 4 trials each", _ARONOV
    ),
    "synth": _toolkit_sample("synth", "One simulated neuron, 4 phases, 20 trials each"),
}


def load(name: str) -> neo.Block:
    """Load a public recording."""
    check_choice(name, "name", _DATASETS)
    dataset = _DATASETS[name]
    block = dataset.read(_local_copy(dataset) or _download(dataset))
    block.name, block.description = name, dataset.description
    block.annotate(credit=dataset.credit, license=dataset.license)
    return block


def _local_copy(dataset: _Dataset) -> Path | None:
    if not (root := os.environ.get(_LOCAL_COPY)):
        return None
    paths = [Path(root).expanduser() / dataset.folder / file for file in dataset.files]
    if not all(path.is_file() for path in paths):
        return None
    for path in paths:
        if pooch.file_hash(str(path)) != _SHA256[path.name]:
            raise ValueError(
                f"{path} differs from the published file: its SHA-256 does not match. Replace it "
                f"with {_address(dataset, path.name)}, or unset {_LOCAL_COPY}."
            )
    return paths[0]


def _download(dataset: _Dataset) -> Path:
    cache = Path(pooch.os_cache("elephant-metricspace")) / dataset.folder
    for file in dataset.files:
        address = _address(dataset, file)
        try:
            pooch.retrieve(address, f"sha256:{_SHA256[file]}", fname=file, path=cache)
        except (OSError, ValueError) as error:  # No connection, or not the published bytes.
            raise OSError(
                f"Could not download {address} ({error}). To work offline, put the file in a "
                f"folder named {dataset.folder!r} and set {_LOCAL_COPY} to that folder's parent."
            ) from error
    return cache / dataset.files[0]


def _address(dataset: _Dataset, file: str) -> str:
    return f"{_HOST}/{_ORIGINS[dataset.folder]}/{quote(file)}"
