"""The metrics by name. A row says all that the rest of the library knows of its metric."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import quantities as pq

from .._core.packed import Floats
from ._boxcar import boxcar_distance, multineuron_boxcar_distance
from ._costly_edit import (
    spike_motif_distance,
    spike_time_interval_distance,
    spike_time_interval_motif_distance,
)
from ._edit import spike_count_distance, spike_interval_distance, victor_purpura_distance
from ._filtered import binned_dissimilarity, schreiber_dissimilarity, van_rossum_distance
from ._kreuz import kreuz_isi_distance, kreuz_spike_distance
from ._multineuron import multineuron_van_rossum_distance, multineuron_victor_purpura_distance
from ._variants import normalized_victor_purpura_distance, shifted_victor_purpura_distance


class Parameter(NamedTuple):
    """A numerical argument of a metric."""

    name: str
    symbol: str  # In summaries.
    title: str  # On the axis of a plot.
    default: Any  # What an analysis tries. Its unit makes it a rate, a time or a plain number.
    #: Whether it is a scale on which spike times are compared, as opposed to a limit on a shift.
    sets_precision: bool = True


class Metric(NamedTuple):
    """A row of the table."""

    function: Callable[..., Floats]
    #: The arguments that can be swept, in the function's order.
    parameters: tuple[Parameter, ...] = ()
    several_neurons: bool = False
    #: Whether it obeys the triangle inequality, with its default options.
    true_metric: bool = True
    #: Whether it compares spike counts where its time scale is infinite.
    sees_counts: bool = True
    sees_timing: bool = True
    #: Whether it needs each train's ``t_start`` and ``t_stop``, with its default options.
    needs_extent: bool = False
    #: Whether one pair of short trains takes about as long as a call does, or longer.
    costly: bool = False
    #: The metrics that a screen runs beside it, with the same grid and kernel, by their prefix.
    compared_with: tuple[tuple[str, str], ...] = ()

    @property
    def grid(self) -> dict[str, Any]:
        """The default values by argument."""
        return {each.name: each.default for each in self.parameters}


_OCTAVES = 2.0 ** np.arange(-2, 10)
_FIFTHS = np.arange(6) / 5

COST = Parameter("cost_factor", "q", "Cost $q$", np.r_[0, _OCTAVES] * pq.Hz)
TIME_CONSTANT = Parameter(
    "time_constant", "tau", r"Time constant $\tau$", np.r_[np.inf, 1 / _OCTAVES] * pq.s
)
_SPIKE_COST = Parameter(
    "spike_cost", "q_spike", r"Cost $q_\mathrm{spike}$", [0, 1, 4, 16, 64, 256] * pq.Hz
)
_INTERVAL_COST = Parameter(
    "interval_cost", "q_interval", r"Cost $q_\mathrm{interval}$", [1, 4, 16, 64, 256] * pq.Hz
)
_MOTIF_COST = Parameter("motif_cost", "q_motif", r"Cost $q_\mathrm{motif}$", [8, 64] * pq.Hz)
_MAX_SHIFT = Parameter(
    "max_shift", "max_shift", "Largest shift", [0, 0.01, 0.025, 0.05] * pq.s, sets_precision=False
)
_BIN_SIZE = Parameter("bin_size", "bin_size", "Bin size", 1 / _OCTAVES[3:] * pq.s)
_RELABEL_COST = Parameter(
    "relabel_cost",
    "k",
    "Relabelling cost $k$",
    np.array([0, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.25, 1.5, 1.75, 2]),
)
_COSINE = Parameter(
    "cos_angle", "cos_angle", r"Cosine between neurons, $\cos\theta$", _FIFTHS[::-1]
)
_ALPHA = Parameter("alpha", "alpha", r"Separation of neurons, $\alpha$", _FIFTHS)

METRICS = {
    "victor_purpura": Metric(
        victor_purpura_distance, (COST,), compared_with=(("interval_", "spike_interval"),)
    ),
    "van_rossum": Metric(van_rossum_distance, (TIME_CONSTANT,)),
    "spike_count": Metric(spike_count_distance, sees_timing=False),
    "spike_interval": Metric(spike_interval_distance, (COST,), needs_extent=True),
    "spike_motif": Metric(spike_motif_distance, (COST,), costly=True),
    "spike_time_interval": Metric(
        spike_time_interval_distance, (_SPIKE_COST, _INTERVAL_COST), costly=True
    ),
    "spike_time_interval_motif": Metric(
        spike_time_interval_motif_distance,
        (
            _SPIKE_COST._replace(default=[0, 8, 64] * pq.Hz),
            _INTERVAL_COST._replace(default=[8, 64] * pq.Hz),
            _MOTIF_COST,
        ),
        costly=True,
    ),
    "shifted_victor_purpura": Metric(
        shifted_victor_purpura_distance, (COST, _MAX_SHIFT), true_metric=False, costly=True
    ),
    "normalized_victor_purpura": Metric(
        normalized_victor_purpura_distance, (COST,), true_metric=False
    ),
    "boxcar": Metric(boxcar_distance, (COST,)),
    "schreiber": Metric(
        schreiber_dissimilarity,
        (TIME_CONSTANT._replace(default=1 / _OCTAVES[2:] * pq.s),),
        true_metric=False,
        sees_counts=False,
    ),
    "binned": Metric(
        binned_dissimilarity, (_BIN_SIZE,), true_metric=False, sees_counts=False, needs_extent=True
    ),
    "kreuz_isi": Metric(kreuz_isi_distance, true_metric=False, needs_extent=True, costly=True),
    "kreuz_spike": Metric(kreuz_spike_distance, true_metric=False, needs_extent=True, costly=True),
    "multineuron_victor_purpura": Metric(
        multineuron_victor_purpura_distance,
        (COST, _RELABEL_COST),
        several_neurons=True,
        costly=True,
    ),
    "multineuron_van_rossum": Metric(
        multineuron_van_rossum_distance, (TIME_CONSTANT, _COSINE), several_neurons=True
    ),
    "multineuron_boxcar": Metric(multineuron_boxcar_distance, (COST, _ALPHA), several_neurons=True),
}

#: What every screen runs beside its own metric, like an entry of `Metric.compared_with`.
COUNT = ("count_", "spike_count")

_PARAMETERS = {each.name: each for row in METRICS.values() for each in row.parameters}


def parameter_named(name: str) -> Parameter:
    """What a name means in every metric. Any other, from a user's function, stands for itself."""
    return _PARAMETERS.get(name, Parameter(name, name, name, None))
