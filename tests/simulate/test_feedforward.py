import numpy as np
import pytest

from elephant_metricspace import simulate
from elephant_metricspace._core.integrate_and_fire import firing_times

from .helpers import counts, times


def naive_firing_times(trains, conductances, n_steps):
    """Equations 34 to 37 of Houghton & Sen (2008), in milliseconds."""
    arrivals = [np.bincount((train / 0.25).astype(int), minlength=n_steps) for train in trains]
    voltage, gates, spikes = -54.0, np.zeros(len(trains)), []
    for step, n_arrivals in enumerate(np.transpose(arrivals)):
        gates = 1 - (1 - gates) * (1 - 0.3) ** n_arrivals
        voltage += 0.25 * (-54 - voltage + (conductances @ gates) * (0 - voltage)) / 20
        gates += 0.25 * -gates / 4
        if voltage >= -50:
            spikes.append(0.25 * step)
            voltage = -65.0
    return spikes


@pytest.mark.parametrize("n_spikes", [(20, 20, 50), (0, 3, 400), (5000, 0, 0)])
def test_kernel_matches_the_equations(n_spikes):
    generator = np.random.default_rng(0)
    trains = [generator.uniform(0, 1000, size) for size in n_spikes]
    conductances = np.array([1.0, 0.25, 1.25])
    arrivals, synapses = np.concatenate(trains) / 1000, np.repeat(np.arange(3), n_spikes)
    order = np.argsort(arrivals)
    found = firing_times(arrivals[order], synapses[order], conductances, 4000)
    assert len(found) > 10
    assert 1000 * found == pytest.approx(naive_firing_times(trains, conductances, 4000))


def test_a_neuron_without_input_is_silent():
    assert len(firing_times(np.empty(0), np.empty(0, np.int64), np.ones(3), 4000)) == 0


def mean_rate(trials):
    return np.mean([counts(trials, neuron=neuron) for neuron in (0, 1)]) / 2


@pytest.mark.parametrize("mixing", [0.0, 0.5])
def test_the_printed_parameters_give_about_20_hz(mixing):
    assert mean_rate(simulate.feedforward_pair(mixing, seed=0)) == pytest.approx(20, abs=1)


@pytest.mark.parametrize("background", [0, 0.5, 2, 1e6])
def test_other_backgrounds_are_tuned_to_20_hz(background):
    trials = simulate.feedforward_pair(background=background, n_trials=4, seed=0)
    assert mean_rate(trials) == pytest.approx(20, abs=0.05)


def test_mixing_moves_the_inputs_from_one_neuron_to_the_other():
    def neurons(mixing):
        trials = simulate.feedforward_pair(mixing, background=0, n_trials=1, seed=0)
        return [np.concatenate(times(trials, neuron=neuron)).tolist() for neuron in (0, 1)]

    separate, mixed, crossed = neurons(0), neurons(0.5), neurons(1)
    assert separate[0] != separate[1]
    assert mixed[0] == mixed[1]
    assert crossed == separate[::-1]


def test_each_neuron_has_its_own_background():
    trials = simulate.feedforward_pair(background=1e6, seed=0)
    assert abs(np.corrcoef(counts(trials, neuron=0), counts(trials, neuron=1))[0, 1]) < 0.4
