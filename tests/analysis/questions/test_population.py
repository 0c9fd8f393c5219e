import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems
from elephant_metricspace._input.labels import read_labels
from elephant_metricspace.analysis._questions.population.evidence import gather, make_folds
from elephant_metricspace.analysis._questions.population.weights import weigh
from elephant_metricspace.decoding._folds import held_out_scores, stratified_folds

from ...decoding import naive
from ...plot.measures import faults, shortest_side
from ...samples import experiment, random_trains
from .helpers import saved_and_drawn, words

COSTS = {"cost_factor": [0, 4, 32] * pq.Hz}
CODES = np.arange(30) % 3


def decode(trials, labels=CODES, **options):
    options = {"parameters": COSTS, "n_shuffles": 99, "n_folds": 5, "seed": 0} | options
    return ems.decode_population(trials, labels, **options)


def population(means, seed=0):
    """Poisson trials from the mean counts by neuron and trial."""
    counts = np.random.default_rng(seed).poisson(means)
    neurons = [random_trains(row, [seed, index]) for index, row in enumerate(counts)]
    return [[train * pq.s for train in trial] for trial in zip(*neurons, strict=True)]


def one_of_six():
    return population([2 + 8 * CODES, *[[8] * 30] * 5])


def test_held_out_scores_are_the_centroid_rules():
    labels, rng = read_labels(np.arange(23) % 4 % 3, 23), np.random.default_rng(0)
    folds = stratified_folds(labels, np.arange(23) // 12, 4, rng)
    for code in range(3):
        assert np.ptp(np.bincount(folds[labels.codes == code])) <= 1
    distances = ems.victor_purpura_distance([t * pq.s for t in random_trains([4] * 23)], **COSTS)
    found = held_out_scores(distances, labels, folds)
    for point, trial, code in np.ndindex(found.shape):
        own = np.flatnonzero((labels.codes == code) & (folds != folds[trial]))
        within = naive.mean_within(distances[point][np.ix_(own, own)])
        expected = distances[point, trial, own].mean() - within / 2
        assert found[point, trial, code] == pytest.approx(expected)


def test_a_folds_weights_know_nothing_of_its_own_trials():
    trains = [trial[0] for trial in one_of_six()]
    problem = ems.MetricSpaceAnalysis(trains, CODES, seed=0)._problem
    folds = make_folds(problem.design, 5)
    changed = [t[:1] if fold == 2 else t for t, fold in zip(trains, folds.of_trials, strict=True)]
    other = ems.MetricSpaceAnalysis(changed, CODES, seed=0)._problem
    before, after = (weigh(gather(each, folds)[0].strength[None]) for each in (problem, other))
    assert np.isclose(before, after).all(axis=(0, 1)).tolist() == [False, False, True, False, False]


def test_the_p_follows_its_definition():
    trials, blocks = population([[4] * 30] * 3), np.arange(30) // 15
    analysis = ems.MetricSpaceAnalysis(
        trials, CODES, neurons=0, blocks=blocks, n_shuffles=99, seed=0
    )
    total, shuffles = np.zeros((3, 100)), analysis._problem.design.draws.labelings().codes
    for trains in zip(*trials, strict=True):
        for point, matrix in enumerate(ems.victor_purpura_distance(trains, **COSTS)):
            scores = naive.standard([naive.separation(matrix, codes) for codes in shuffles])
            total[point] += np.maximum(scores, 0) ** 2
    expected = naive.p_value(np.max([naive.standard(row) for row in total], axis=0))
    assert decode(trials, blocks=blocks).p_value == expected


def test_the_neuron_that_tells_gets_the_weight(tmp_path):
    result = decode(one_of_six(), [("=a", code) for code in CODES])
    assert result.weights.sum() == pytest.approx(1)
    assert result.weights.sel(neuron="0") > 0.7
    assert result.accuracy == pytest.approx(np.trace(result.confusion) / 30)
    assert result.accuracy > 0.75
    assert result.information == pytest.approx(ems.transmitted_information(result.confusion))
    assert result.size_curve["size"].values.tolist() == [1, 2, 4, 6]
    assert result.size_curve[0] < 0.6
    assert result.size_curve[-1] == result.accuracy
    assert "largest weights: '0'" in words(result)
    assert len(saved_and_drawn(result, tmp_path).axes[0].patches) == 6


def test_with_no_effect_the_accuracy_is_at_chance():
    results = [decode(population([[4] * 30] * 8, s), sizes=8, seed=s) for s in range(30)]
    assert np.mean([each.accuracy for each in results]) == pytest.approx(1 / 3, abs=0.05)
    assert np.mean([each.p_value for each in results]) == pytest.approx(0.5, abs=0.15)


def test_a_silent_neuron_does_no_harm():
    plain, more = decode(one_of_six()), decode([[*trial, [] * pq.s] for trial in one_of_six()])
    assert_allclose(more.confusion, plain.confusion)
    assert_allclose(more.weights, [*plain.weights.values, 0])
    assert more.p_value == plain.p_value
    silent = decode([[[] * pq.s] * 2] * 30)
    assert (silent.accuracy, silent.p_value) == (pytest.approx(1 / 3), 1)
    assert "weights: none" in words(silent)


def test_shuffles_respect_blocks():
    runs, labels = np.repeat([0, 1], 20), np.array([0] * 17 + [1] * 3 + [0] * 3 + [1] * 17)
    trials = population([5 + 10 * runs] * 4)
    assert decode(trials, labels).p_value == 0.01
    assert decode(trials, labels, blocks=runs).p_value > 0.05


def test_threads_do_not_change_the_result():
    assert decode(one_of_six(), n_jobs=1).dataset.identical(decode(one_of_six(), n_jobs=3).dataset)


def test_a_pseudo_population_says_what_it_lacks():
    trials = ems.pseudo_population([experiment(seed=0), experiment(seed=1)], seed=0)
    result = decode(trials, "stimulus", metric="van_rossum", parameters=None)
    assert result.accuracy == 1
    assert "no noise correlations" in words(result)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"n_folds": 11}, ValueError, "class '0' has only 10 trials.*n_folds=10"),
        ({"n_folds": 1}, ValueError, "at least 2"),
        ({"sizes": [2, 7]}, ValueError, "number of neurons, 6"),
        ({"metric": "multineuron_boxcar"}, ValueError, "one neuron at a time"),
        ({"exponent": 2}, TypeError, "no option 'exponent'"),
        ({"n_shuffles": 10**11}, MemoryError, "GB"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        decode(one_of_six(), **options)


def test_long_labels_leave_room():
    labels = [f"{code}: {'a long name for a class ' * 2}{code}" for code in np.arange(32) % 8]
    figure = decode(population([[4] * 32] * 30), labels, n_folds=2).plot()
    assert faults(figure) == []
    assert shortest_side(figure) > 2.2


def test_unequal_and_tiny_classes():
    text = words(decode([[[] * pq.s]] * 50, [0] * 45 + [1] * 5))
    assert "largest class 90.0%" in text
    assert "mean accuracy, 50.0%" in text
    with pytest.raises(ValueError, match="at least three"):
        decode([[[] * pq.s]] * 4, [0, 1] * 2)
