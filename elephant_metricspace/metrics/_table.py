"""The metrics by name, with the grid on which an analysis tries each by default."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import quantities as pq

from .._core.packed import Floats
from ._boxcar import boxcar_distance, multineuron_boxcar_distance
from ._costly_edit import spike_motif_distance, spike_time_interval_distance
from ._edit import spike_count_distance, spike_interval_distance, victor_purpura_distance
from ._filtered import binned_dissimilarity, schreiber_dissimilarity, van_rossum_distance
from ._kreuz import kreuz_isi_distance, kreuz_spike_distance
from ._multineuron import multineuron_van_rossum_distance, multineuron_victor_purpura_distance


class Metric(NamedTuple):
    """A row of the table. Only the parameters in `grid` can be swept."""

    function: Callable[..., Floats]
    grid: Mapping[str, Any]
    several_neurons: bool = False


_OCTAVES = 2.0 ** np.arange(-2, 10)
_COSTS = {"cost_factor": np.r_[0, _OCTAVES] * pq.Hz}
_TIME_CONSTANTS = {"time_constant": np.r_[np.inf, 1 / _OCTAVES] * pq.s}
_RELABEL_COSTS = {"relabel_cost": np.array([0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 1.75, 2])}
_FIFTHS = np.arange(6) / 5

METRICS = {
    "victor_purpura": Metric(victor_purpura_distance, _COSTS),
    "van_rossum": Metric(van_rossum_distance, _TIME_CONSTANTS),
    "spike_count": Metric(spike_count_distance, {}),
    "spike_interval": Metric(spike_interval_distance, _COSTS),
    "spike_motif": Metric(spike_motif_distance, _COSTS),
    "spike_time_interval": Metric(
        spike_time_interval_distance,
        {
            "spike_cost": [0, 1, 4, 16, 64, 256] * pq.Hz,
            "interval_cost": [1, 4, 16, 64, 256] * pq.Hz,
        },
    ),
    "boxcar": Metric(boxcar_distance, _COSTS),
    # These two ignore the count, so an infinite time scale would leave them nothing to see.
    "schreiber": Metric(schreiber_dissimilarity, {"time_constant": 1 / _OCTAVES[2:] * pq.s}),
    "binned": Metric(binned_dissimilarity, {"bin_size": 1 / _OCTAVES[3:] * pq.s}),
    "kreuz_isi": Metric(kreuz_isi_distance, {}),
    "kreuz_spike": Metric(kreuz_spike_distance, {}),
    "multineuron_victor_purpura": Metric(
        multineuron_victor_purpura_distance, _COSTS | _RELABEL_COSTS, several_neurons=True
    ),
    "multineuron_van_rossum": Metric(
        multineuron_van_rossum_distance,
        _TIME_CONSTANTS | {"cos_angle": _FIFTHS[::-1]},
        several_neurons=True,
    ),
    "multineuron_boxcar": Metric(
        multineuron_boxcar_distance, _COSTS | {"alpha": _FIFTHS}, several_neurons=True
    ),
}
