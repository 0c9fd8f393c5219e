"""Reads the rasters of Zhang et al. (2011), a file for each neuron, as a Block for each session."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import neo
import numpy as np

from .._core.runtime.threads import job, steps
from ..io._objects import new_segment, new_train

_BINS_PER_SECOND = 1000


def read_objects(paths: Sequence[Path]) -> dict[str, neo.Block]:
    """The sessions by their number."""
    from scipy.io import loadmat

    columns, labels = defaultdict(list), {}
    with job("Reading"):
        for path in steps(paths):
            content = loadmat(path, squeeze_me=True, struct_as_record=False)
            site = content["raster_site_info"]
            columns[str(site.session_ID)].append(_trains(content["raster_data"], site))
            labels[str(site.session_ID)] = content["raster_labels"]  # Its neurons all share these.
    return {session: _block(columns[session], labels[session]) for session in columns}


def _trains(raster: np.ndarray, site: Any) -> list[neo.SpikeTrain]:
    """One neuron in each trial. As in `read_matlab`, a spike is at the start of its bin."""
    onset = site.alignment_event_time - 1  # MATLAB counts from 1.
    start, stop = -onset / _BINS_PER_SECOND, (raster.shape[1] - onset) / _BINS_PER_SECOND
    name = f"{site.session_ID}_{site.recording_channel:02}{site.unit}"
    trials, bins = np.divmod(np.flatnonzero(raster > 0), raster.shape[1])
    pooled = new_train((bins - onset) / _BINS_PER_SECOND, start, stop, name)
    trains = []
    for first, last in pairwise(np.searchsorted(trials, np.arange(len(raster) + 1)).tolist()):
        # A bare slice is several times faster than a new train, but shares what is set here.
        train: Any = np.ndarray.__getitem__(pooled, slice(first, last))
        train.t_start, train.t_stop = pooled.t_start.copy(), pooled.t_stop.copy()
        train.annotations = {"channel": site.recording_channel, "cluster": site.unit}
        trains.append(train)
    return trains


def _block(columns: list[list[neo.SpikeTrain]], labels: Any) -> neo.Block:
    trials = zip(labels.stimulus_ID, labels.stimulus_position, *columns, strict=True)
    block = neo.Block()
    block.segments.extend(
        [
            new_segment(trains, {"stimulus": shown, "object": shown, "position": position})
            for shown, position, *trains in trials
        ]
    )
    return block
