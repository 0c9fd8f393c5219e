"""Random trains for tests: plain seconds between 0 and 1, and their Neo form."""

import neo
import numpy as np
import quantities as pq
from hypothesis import strategies as st


def random_trains(lengths, seed=0, grid=None):
    """With `grid`, times are multiples of one over it, so that some coincide."""
    rng = np.random.default_rng(seed)
    times = [rng.integers(grid, size=n) / grid if grid else rng.random(n) for n in lengths]
    return [np.sort(train) for train in times]


def random_trials(n_trials, n_neurons, most, seed=0, grid=None):
    lengths = np.random.default_rng(seed).integers(most + 1, size=n_trials * n_neurons)
    trains = random_trains(lengths, seed, grid)
    return [trains[i * n_neurons : (i + 1) * n_neurons] for i in range(n_trials)]


def as_neo(times, t_stop=1.0, t_start=0.0, **attributes):
    """An array becomes a SpikeTrain, and a list a list of whatever its items become."""
    if isinstance(times, list) and times and not np.isscalar(times[0]):
        return [as_neo(item, t_stop, t_start, **attributes) for item in times]
    return neo.SpikeTrain(
        np.array(times, dtype=float), t_stop * pq.s, "s", t_start=t_start * pq.s, **attributes
    )


def segment(trains, **annotations):
    result = neo.Segment(**annotations)
    result.spiketrains.extend(trains)
    return result


trains = st.lists(st.integers(0, 255), max_size=6).map(lambda ticks: np.sort(ticks) / 256.0)


def experiment(n_per_class=6, n_neurons=1, n_classes=3, seed=0):
    """Labelled Segments in which each class has one reliable spike time among random ones."""
    rng, segments = np.random.default_rng(seed), []
    for trial in range(n_per_class * n_classes):
        code = trial % n_classes
        row = []
        for neuron in range(n_neurons):
            signal = (code + 0.5) / n_classes + rng.uniform(-0.005, 0.005, 3)
            times = np.sort([*signal, *rng.random(rng.poisson(3))])
            row.append(as_neo(times, name=f"n{neuron}"))
        segments.append(segment(row, stimulus=f"s{code}", run=trial // (2 * n_classes)))
    return segments
