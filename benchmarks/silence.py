"""How often `cut_trials` warns of a neuron that was not recorded, rightly and wrongly.

Run it as ``python -m benchmarks.silence``. It counts the warnings for simulated neurons that were
recorded throughout, for the same neurons with a part cut off, and for the public recordings.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator

import neo
import numpy as np
import quantities as pq
from tqdm import tqdm

import elephant_metricspace as ems

N_CLASSES, TRIALS_PER_CLASS, PERIOD, WINDOW = 4, 50, 3.0, (0.0, 1.0)
ONSETS = PERIOD * (1 + np.arange(N_CLASSES * TRIALS_PER_CLASS))
END = ONSETS[-1] + PERIOD
LOST, GAP, DEAD_EDGE = "implausibly long before", "in mid-session", "nothing ever fires"

Generator = np.random.Generator
Model = Callable[[Generator, np.ndarray], np.ndarray]


def poisson(rng: Generator, rate: float) -> np.ndarray:
    """Spikes at a constant rate."""
    return rng.uniform(0, END, rng.poisson(rate * END))


def bursts(rng: Generator, rate: float) -> np.ndarray:
    """Bursts at the given rate, with 10 spikes on average within about 50 ms."""
    starts = poisson(rng, rate)
    spikes = starts.repeat(rng.geometric(0.1, len(starts)))
    return spikes + rng.exponential(0.02, len(spikes))


def switching(rng: Generator, dwell: float) -> np.ndarray:
    """Spikes at 5 Hz and complete silence in turn, each for a random time of this mean."""
    spikes, switches = poisson(rng, 5), np.sort(poisson(rng, 1 / dwell))
    return spikes[np.searchsorted(switches, spikes) % 2 == rng.integers(2)]


def evoked(rng: Generator, onsets: np.ndarray, mean: float, duration: float) -> np.ndarray:
    """Spikes only in the response to each onset, from a latency of 50 ms on."""
    spikes = onsets.repeat(rng.poisson(mean, len(onsets)))
    return spikes + 0.05 + rng.uniform(0, duration, len(spikes))


def preferred(rng: Generator, labels: np.ndarray) -> np.ndarray:
    """The onsets of one stimulus."""
    return ONSETS[labels == rng.integers(N_CLASSES)]


MODELS: dict[str, Model] = {
    "Poisson, 5 Hz": lambda rng, _: poisson(rng, 5),
    "Poisson, 0.5 Hz": lambda rng, _: poisson(rng, 0.5),
    "Sparse, 0.1 Hz": lambda rng, _: poisson(rng, 0.1),
    "Sparse, 0.02 Hz": lambda rng, _: poisson(rng, 0.02),
    "A burst every 2 s": lambda rng, _: bursts(rng, 0.5),
    "A burst every 30 s": lambda rng, _: bursts(rng, 1 / 30),
    "Only to stimuli": lambda rng, _: evoked(rng, ONSETS, 5, 0.3),
    "Only to one stimulus": lambda rng, labels: evoked(rng, preferred(rng, labels), 10, 0.3),
    "The same, for 1.5 s": lambda rng, labels: evoked(rng, preferred(rng, labels), 20, 1.5),
    "The same, on 0.01 Hz": lambda rng, labels: np.append(
        evoked(rng, preferred(rng, labels), 10, 0.3), poisson(rng, 0.01)
    ),
    "On and off for 10 s": lambda rng, _: switching(rng, 10),
    "On and off for 60 s": lambda rng, _: switching(rng, 60),
}
#: Whether the stimuli come in runs, and the share of the session for which the neuron is held.
DESIGNS = {
    "Mixed": (False, 1.0),
    "Runs": (True, 1.0),
    "Mixed, half": (False, 0.5),
    "Runs, half": (True, 0.5),
    "Mixed, 90%": (False, 0.9),
}


def warned(*arguments: object, **options: object) -> str:
    """All warnings that `cut_trials` gives, as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ems.cut_trials(*arguments, **options)
    return " ".join(str(each.message) for each in caught)


def simulate(model: Model, in_runs: bool, held: float, rng: Generator) -> str:
    """The warnings for one neuron, which is held from the session's start or up to its end."""
    labels = np.arange(N_CLASSES).repeat(TRIALS_PER_CLASS)
    labels = labels if in_runs else rng.permutation(labels)
    spikes, start = np.sort(model(rng, labels)), rng.integers(2) * (1 - held) * END
    recording = neo.Segment()
    spikes = spikes[(spikes >= start) & (spikes < start + held * END)]
    recording.spiketrains.append(neo.SpikeTrain(spikes, END, units=pq.s))
    return warned(recording, ONSETS * pq.s, WINDOW * pq.s, labels=labels)


def simulate_gap(model: Model, rng: Generator) -> str:
    """The warnings for one neuron that lacks ten trials in the middle, with mixed stimuli."""
    labels = rng.permutation(np.arange(N_CLASSES).repeat(TRIALS_PER_CLASS))
    train = neo.SpikeTrain(np.sort(model(rng, labels)).clip(0, END), END, units=pq.s)
    return warned(interrupted(train, ONSETS * pq.s), ONSETS * pq.s, WINDOW * pq.s, labels=labels)


def public_recordings() -> Iterator[tuple[str, neo.Segment, object, dict[str, object]]]:
    """The continuous recordings, each with its events and the options for cutting."""
    motor = ems.datasets.load("motor_cortex").segments[0]
    yield "motor_cortex", motor, motor.events[0], {}
    human = ems.datasets.load("temporal_lobe").segments[0]
    for table in human.epochs:
        labels = {"labels": "stimCategory"} if "stimCategory" in table.array_annotations else {}
        yield f"temporal_lobe, {table.name}", human, table, labels


def halved(train: neo.SpikeTrain, events: neo.Event) -> neo.Segment:
    """A recording of one neuron that is lost at the middle event."""
    recording = neo.Segment()
    recording.spiketrains.append(train[train < events.times[len(events) // 2]])
    return recording


def interrupted(train: neo.SpikeTrain, events: pq.Quantity) -> neo.Segment:
    """A recording of one neuron that is lost for ten events from the middle one on."""
    start, stop = events[len(events) // 2 :][[0, 10]]
    recording = neo.Segment()
    recording.spiketrains.append(train[(train < start) | (train >= stop)])
    return recording


def main() -> None:
    """Print the counts of warnings."""
    parser = argparse.ArgumentParser(description="Count the warnings of unrecorded time.")
    parser.add_argument("--neurons", type=int, default=200, help="default: %(default)s")
    size = parser.parse_args().neurons

    print(f"Warnings for {size} neurons each; Edges and False gaps count all designs")
    print(f"{'':<24}{''.join(f'{name:>13}' for name in [*DESIGNS, 'Edges', 'False gaps', 'Gap'])}")
    rng = np.random.default_rng(0)
    for name, model in MODELS.items():
        texts = [
            [simulate(model, *design, rng) for _ in range(size)]
            for design in tqdm(DESIGNS.values(), disable=None, leave=False)
        ]
        counts = [sum(LOST in text for text in column) for column in texts]
        for phrase in (DEAD_EDGE, GAP):
            counts.append(sum(phrase in text for column in texts for text in column))
        counts.append(sum(GAP in simulate_gap(model, rng) for _ in range(size)))
        print(f"{name:<24}{''.join(f'{count:>13}' for count in counts)}")

    headings = "Neurons", "Whole", "Edges", "Halved", "No gap", "Gap"
    print(f"\n{'':<42}{''.join(f'{name:>9}' for name in headings)}")
    for name, recording, events, options in public_recordings():
        trains, rest = recording.spiketrains, (events, WINDOW * pq.s)
        whole = [warned(recording, *rest, neurons=train.name, **options) for train in trains]
        halves = [warned(halved(train, events), *rest, **options) for train in trains]
        searches = [("", whole), (LOST, whole), (DEAD_EDGE, whole), (LOST, halves)]
        gaps = [warned(interrupted(train, events.times), *rest, **options) for train in trains]
        searches += [(GAP, whole), (GAP, gaps)]
        counts = [sum(phrase in text for text in texts) for phrase, texts in searches]
        print(f"{name:<42}{''.join(f'{count:>9}' for count in counts)}")


if __name__ == "__main__":
    main()
