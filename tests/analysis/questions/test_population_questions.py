"""A population over time and across conditions."""

import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import elephant_metricspace as ems
from elephant_metricspace.analysis._questions.population.accuracy import interval
from elephant_metricspace.analysis._questions.population.across import _mean_transfer
from elephant_metricspace.decoding._p_values import holm

from ...decoding import naive
from ...plot.measures import faults
from .helpers import saved_and_drawn, words
from .test_population import CODES, COSTS, decode, population

OPTIONS = {"parameters": COSTS, "n_shuffles": 99, "n_folds": 5, "seed": 0}
LABELS, CONDITIONS = np.tile(CODES, 2), np.repeat(["day", "night"], 30)


def course(trials, **options):
    options = OPTIONS | {"window": [0, 3] * pq.s, "width": 1 * pq.s} | options
    return ems.population_time_course(trials, 1 * pq.s, CODES, **options)


def across(trials, conditions=CONDITIONS, labels=LABELS, **options):
    return ems.decode_across(trials, conditions, labels, **OPTIONS | options)


def late_code():
    """Nothing in the first second, noise in the next, and then a code in the second neuron."""
    noise, code = population([[3] * 30] * 3), population([[3] * 30, 1 + 8 * CODES, [3] * 30], 1)
    return [
        [np.append(a.magnitude + 1, b.magnitude + 2) * pq.s for a, b in zip(*pair, strict=True)]
        for pair in zip(noise, code, strict=True)
    ]


def test_the_interval_is_wilsons_for_fewer_trials():
    expected = binomtest(30, 40).proportion_ci(method="wilson")
    assert_allclose(list(interval(0.75, 60).values()), expected, atol=1e-4)
    result = decode(population([1 + 30 * CODES**2]))
    assert 0.8 < result.accuracy_interval[0] < result.accuracy == result.accuracy_interval[1] == 1
    assert "(interval 84% to 100%)" in words(result)


def test_each_window_is_the_populations_decoder(tmp_path):
    result = course(trials := late_code())
    for stop in (1, 2, 3):
        alone = decode(trials, window=[stop - 1, stop] * pq.s, sizes=3)
        assert result.accuracy.sel(stop=stop) == alone.accuracy
        assert_allclose(result.dataset["weights"].sel(stop=stop), alone.weights)
        assert result.p_values.sel(stop=stop) >= alone.p_value
    assert (result.latency, result.p_value) == (3 * pq.s, 0.01)
    assert (result.accuracy[0], result.p_values[0]) == (pytest.approx(1 / 3), 1)  # No spikes.
    assert_allclose(result.dataset["neuron_latency"], [np.nan, 3, np.nan])
    assert "1 of 3 are significant" in words(result)
    assert faults(saved_and_drawn(result, tmp_path)) == []


def test_the_p_values_over_time_follow_their_definition():
    trials = population([[4] * 30] * 2)
    analysis = ems.MetricSpaceAnalysis(trials, CODES, neurons=0, n_shuffles=99, seed=0)
    shuffles = analysis._problem.design.draws.labelings().codes
    scores = np.empty((2, 2, 3, 100))  # By neuron, window, cost and labeling.
    for neuron, window in np.ndindex(2, 2):
        trains = [t[neuron][t[neuron].magnitude // 0.5 == window] for t in trials]
        for point, matrix in enumerate(ems.victor_purpura_distance(trains, **COSTS)):
            separations = [naive.separation(matrix, codes) for codes in shuffles]
            scores[neuron, window, point] = naive.standard(separations)
    squares = (np.maximum(scores, 0) ** 2).sum(axis=0)
    together = np.apply_along_axis(naive.standard, -1, squares)

    def expected(own):
        return [np.mean(own.max(axis=(0, 1)) >= each[:, 0].max()) for each in own]

    half = 0.5 * pq.s
    result = ems.population_time_course(
        trials, half, CODES, width=half, window=[0, 1] * pq.s, **OPTIONS
    )
    assert_allclose(result.p_values, expected(together))
    assert_allclose(result.neuron_p_values, [expected(own) for own in scores])


@pytest.mark.parametrize(
    "options",
    [
        {"n_shuffles": "auto"},
        {"null": "shift", "n_shuffles": "auto"},
        {"null": lambda rng: rng.permutation(rng.permutation(CODES))},
        {"n_shuffles": 0},
        {"metric": "spike_count", "parameters": None, "width": None},
    ],
)
def test_a_time_course_takes_every_null(options):
    result = course(late_code(), **options)
    assert result.accuracy[-1] > 0.6
    is_testable = options.get("n_shuffles") != 0 and options.get("null") != "shift"  # Periodic.
    assert result.latency == (3 * pq.s if is_testable else None)
    assert "nan" not in words(result)
    assert result.plot().axes


def test_a_time_course_warns_of_one_neurons_copies():
    trials = population([[9] * 30] * 2)
    trials[3][0] = trials[0][0]
    with pytest.warns(UserWarning, match="copies"):
        course(trials)


def coded(day, night):
    """Three neurons, of which one has a code in each condition."""
    means = np.full((3, 60), 6)
    means[day, :30] = means[night, 30:] = 1 + 8 * CODES
    return population(means, seed=1)


def test_a_code_that_stays_transfers_and_one_that_moves_does_not(tmp_path):
    stays, moves = across(coded(0, 0)), across(coded(0, 2))
    assert (stays.accuracy > 0.7).all()
    assert (stays.p_values == 0.04).all()
    assert "Code transfers? yes" in words(stays)
    assert moves.p_value > 0.05
    assert_allclose(moves.p_values <= 0.05, np.eye(2))
    assert moves.dataset["weights"].argmax("neuron").values.tolist() == [0, 2]
    assert moves.to_dataframe().columns.tolist() == ["train", "test", "accuracy", "p_adjusted"]
    assert faults(saved_and_drawn(moves, tmp_path)) == []


def test_each_cell_is_the_decoder_on_those_trials():
    trials = population([4 + LABELS, 5 + 2 * (LABELS == 1), [5] * 60])
    result, halves = across(trials), (slice(30), slice(30, 60))
    analysis = ems.MetricSpaceAnalysis(
        trials, LABELS, neurons=0, blocks=CONDITIONS, n_shuffles=99, seed=0
    )
    shuffles, p_values = analysis._problem.design.draws.labelings().codes, np.empty((2, 2))
    for train, (own, other) in enumerate([halves, halves[::-1]]):
        alone = decode(trials[own], sizes=3)
        assert result.accuracy[train, train] == pytest.approx(alone.accuracy)
        classifier = ems.learn.PopulationClassifier(parameters=COSTS, seed=0)
        hits = classifier.fit(trials[own], CODES).predict(trials[other]) == shuffles[:, other]
        assert result.accuracy[train, 1 - train] == hits[0].mean()
        assert_allclose(result.dataset["weights"][train], classifier.weights_)
        p_values[train, [train, 1 - train]] = alone.p_value, naive.p_value(hits.mean(axis=1))
    assert_allclose(result.p_values.values.ravel(), holm(p_values.ravel()))


def test_nothing_of_a_test_trial_reaches_the_weights():
    before = across(trials := coded(0, 0))
    relabelled = across(trials, labels=np.append(CODES, (CODES + 1) % 3))
    for after in (relabelled, across(coded(0, 0)[:30] + coded(1, 1)[30:])):
        assert after.dataset["weights"][0].equals(before.dataset["weights"][0])
        assert after.accuracy[0, 0] == before.accuracy[0, 0]
        assert after.accuracy[0, 1] < 0.5 < before.accuracy[0, 1]


@pytest.mark.parametrize(("weights", "widening"), [([[1, 0], [1, 0]], 2**0.5), (np.eye(2), 1)])
def test_the_two_directions_count_once_if_they_use_the_same_neurons(weights, widening):
    accuracy = np.random.default_rng(0).normal(0.5, 0.05, (2, 2, 5000))
    plain, found = (
        (accuracy[0, 1] + accuracy[1, 0]) / 2,
        _mean_transfer(accuracy, 1.0 * np.array(weights)),
    )
    assert found[0] == plain[0]
    assert found[1:].std() / plain[1:].std() == pytest.approx(widening, rel=0.02)


@pytest.mark.parametrize(
    "options",
    [
        {"n_shuffles": "auto"},
        {"null": "shift"},
        {"null": lambda rng: rng.permutation(LABELS)},
        {"n_shuffles": 0},
        {"blocks": np.arange(60) // 20},
    ],
)
def test_a_transfer_takes_every_null(options):
    result = across(coded(0, 0), **options)
    assert (result.accuracy > 0.7).all()
    is_testable = options.get("n_shuffles") != 0 and options.get("null") != "shift"  # Periodic.
    assert (result.p_value <= 0.05) == is_testable
    assert "nan" not in words(result)
    assert result.plot().axes


def test_silence_and_many_conditions(tmp_path):
    conditions = [("a long name $", code) for code in np.arange(60) // 15]
    result = across([[[] * pq.s] * 2] * 60, conditions)
    assert_allclose(result.accuracy, 1 / 3)
    assert result.p_value == 1
    assert "16 cells, no adjusted p can reach 0.05" in words(result)
    assert faults(saved_and_drawn(result, tmp_path)) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": np.append(CODES, CODES % 2)}, "'night' has no trial of the class '2'"),
        ({"conditions": ["a"] * 51 + ["b"] * 9}, "'b' has too few trials.*n_folds=3"),
        ({"conditions": ["a"] * 60}, "only 'a'"),
        ({"conditions": ["a", "b"]}, "conditions has 2 entries"),
        ({"blocks": LABELS}, "single class"),
        ({"metric": "multineuron_boxcar"}, "one neuron at a time"),
    ],
)
def test_bad_conditions(options, message):
    with pytest.raises(ValueError, match=message):
        across(coded(0, 0), **options)
