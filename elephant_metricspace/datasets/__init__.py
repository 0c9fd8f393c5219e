"""Public recordings, downloaded once and checked against their SHA-256."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import neo
import numpy as np
import quantities as pq

from .._input.messages import check_choice
from .._trials.events import find_events
from ..io import read_nwb, read_recording, read_statoolkit
from ._files import checksums, fetch
from ._objects import read_objects

__all__ = ["load", "load_sessions"]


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


def _read_motor_cortex(path: Path) -> neo.Block:
    """The file does not tell its two neurons from its event codes."""
    block = read_recording(path)
    segment = block.segments[0]
    delays = {"111": 600, "112": 900, "113": 1200, "114": 1500}
    starts = find_events(block, list(delays))
    codes = {train.name: train.times for train in segment.spiketrains}
    events = neo.Event(starts.times, labels=starts.labels, name="trial_start")
    events.array_annotate(delay=np.array([delays[code] for code in starts.labels]) * pq.ms)
    segment.events.append(events)
    # The trials were joined end to end with empty gaps between them, from code 20 to code 700.
    segment.epochs.append(neo.Epoch(codes["700"], codes["20"] - codes["700"], name="recorded"))
    segment.spiketrains = [train for train in segment.spiketrains if train.name in ("2", "3")]
    return block


_DI_LORENZO = "Di Lorenzo & Victor 2003, doi:10.1152/jn.00177.2003; "
_ARONOV = "Aronov et al. 2003, doi:10.1152/jn.00826.2002; "
_ZHANG = (
    "Zhang et al. 2011, Object decoding with attention in inferior temporal cortex, PNAS; "
    "recorded by Ying Zhang in Robert Desimone's lab, and distributed with NeuroDecodeR"
)
_DATASETS = {
    "taste": _toolkit_sample("taste", "One neuron, 4 tastants, 16 trials each", _DI_LORENZO),
    "phase": _toolkit_sample("phase", "Two V1 neurons, 4 spatial phases, 64 trials each", _ARONOV),
    "phase_small": _toolkit_sample(
        "phase_small", "Two V1 neurons, 4 spatial phases, 4 trials each", _ARONOV
    ),
    "synth": _toolkit_sample("synth", "One simulated neuron, 4 phases, 20 trials each"),
    "inforate_rep": _toolkit_sample(
        "inforate_rep",
        "One simulated train of 8 s, repeated 128 times with a jitter of 0.6 ms",
        "After Reinagel & Reid 2000; ",
    ),
    "motor_cortex": _Dataset(
        "motor_cortex",
        ("winny131_23.gdf",),
        _read_motor_cortex,
        "Two neurons of monkey motor cortex, 128 trials with 4 delays",
        "Riehle, Grün, Diesmann & Aertsen 1997, doi:10.1126/science.278.5345.1950",
        "CC0-1.0",
    ),
    "temporal_lobe": _Dataset(
        "nwb",
        ("sub-4_ses-4_ecephys+image.nwb",),
        read_nwb,
        "35 neurons of the human medial temporal lobe, 90 film clips of 3 kinds",
        "Zheng et al. 2022, DANDI:000207",
        "CC-BY-4.0",
    ),
}


def load(name: str) -> neo.Block:
    """Load a public recording, downloading it on first use.

    A folder named by the environment variable ``ELEPHANT_METRICSPACE_DATA`` is tried first, so
    that no network is needed.

    Parameters
    ----------
    name : str
        ``"taste"``, ``"phase"``, ``"phase_small"``, ``"synth"`` and ``"inforate_rep"`` have one
        Segment per trial, with the annotation ``"stimulus"``. The others are one Segment for
        `cut_trials`: ``"motor_cortex"`` with the Event ``"trial_start"``, and ``"temporal_lobe"``
        (which needs pynwb) with the Epoch ``"encoding_table"``.

    Returns
    -------
    neo.Block
        Its annotations ``"credit"`` and ``"license"`` say whom to cite, and on what terms.

    Notes
    -----
    The trials of ``"motor_cortex"`` end between 1.2 and 2.6 s after their start, the later the
    longer the delay, and the file is empty from there to the next. In a window that goes beyond
    1.2 s, that gap alone tells the delays apart. The Epoch ``"recorded"`` has each trial's extent.

    Examples
    --------
    >>> block = load("taste")  # doctest: +SKIP
    >>> len(block.segments), block.segments[0].annotations["stimulus"]  # doctest: +SKIP
    (64, 'NaCl')
    """
    if isinstance(name, str) and name == "objects":
        raise ValueError("'objects' has several sessions. Use load_sessions('objects').")
    check_choice(name, "name", _DATASETS)
    dataset = _DATASETS[name]
    block = dataset.read(fetch(dataset.folder, dataset.files)[0])
    block.name, block.description = name, dataset.description
    block.annotate(credit=dataset.credit, license=dataset.license)
    return block


def load_sessions(name: str) -> dict[str, neo.Block]:
    """Load a public recording of several sessions, downloading it on first use as `load` does.

    Parameters
    ----------
    name : str
        ``"objects"`` has 132 neurons of monkey inferior temporal cortex, from 21 sessions. Each
        trial runs from -0.5 to 0.5 s around a picture's onset, and has the annotations
        ``"object"`` (also as ``"stimulus"``) and ``"position"``. A neuron such as ``"1003_04B"``
        is named after its session and its annotations ``"channel"`` and ``"cluster"``.

    Returns
    -------
    dict
        From each session's name to a `neo.Block` with one Segment per trial. A Block's
        annotations ``"credit"`` and ``"license"`` say whom to cite, and on what terms.

    Examples
    --------
    >>> sessions = load_sessions("objects")  # doctest: +SKIP
    >>> len(sessions), len(sessions["1001"].segments)  # doctest: +SKIP
    (21, 420)
    """
    if isinstance(name, str) and name in _DATASETS:
        raise ValueError(f"{name!r} has one session. Use load({name!r}).")
    check_choice(name, "name", ["objects"])
    sessions = read_objects(fetch("objects", list(checksums("objects"))))
    for session, block in sessions.items():
        block.name = session
        block.description = "Monkey inferior temporal cortex, 7 objects at 3 positions"
        block.annotate(credit=_ZHANG, license="GPL-3.0")
    return sessions
