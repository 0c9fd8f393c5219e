import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems
from elephant_metricspace._input.labels import read_labels
from elephant_metricspace.analysis._questions.population import within
from elephant_metricspace.analysis._questions.population.evidence import gather
from elephant_metricspace.analysis._questions.population.folds import GAP, make_folds
from elephant_metricspace.analysis._questions.population.weights import weigh
from elephant_metricspace.decoding._folds import Centroids, folds_in_runs, stratified_folds
from elephant_metricspace.metrics._table import METRICS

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
    centroids = Centroids.of(labels, folds != np.arange(4)[:, None])
    for matrix in distances:
        means = centroids.mean_distances(matrix)
        found = means - centroids.radii(means)[..., None]
        for fold, code, trial in np.ndindex(found.shape):
            own = np.flatnonzero((labels.codes == code) & (folds != fold))
            expected = matrix[trial, own].mean() - naive.mean_within(matrix[np.ix_(own, own)]) / 2
            assert found[fold, code, trial] == pytest.approx(expected)


def evidence_of(trains, labels=CODES, folds=None, **options):
    problem = ems.MetricSpaceAnalysis(trains, labels, n_shuffles=19, seed=0, **options)._problem
    folds = folds or make_folds(problem.design, 5)
    return *gather(problem, folds, within.Shuffles(problem.design.draws.labelings())), folds


@pytest.mark.parametrize("null", ["shuffle", "shift"])
def test_a_folds_weights_know_nothing_of_its_own_trials(null):
    trains = [trial[0] for trial in one_of_six()]
    before, _, folds = evidence_of(trains, null=null)
    changed = [t[:1] if fold == 2 else t for t, fold in zip(trains, folds.of_trials, strict=True)]
    after, _, _ = evidence_of(changed, null=null)
    same = np.isclose(weigh(before.strength[None]), weigh(after.strength[None]))
    assert same.all(axis=(0, 1)).tolist() == [False, False, True, False, False]


def test_a_held_out_trials_label_changes_nothing_of_its_fold():
    trains, labels = [trial[0] for trial in one_of_six()], CODES.copy()
    labels[:6] = 0  # The first run, which is the first fold whatever the labels are.
    before, after = (evidence_of(trains, each, null="shift")[0] for each in (CODES, labels))
    assert_allclose(after.strength[:, 0], before.strength[:, 0])
    assert_allclose(after.scores[:, :6], before.scores[:, :6])
    assert not np.allclose(after.strength[:, 4], before.strength[:, 4])


@pytest.mark.parametrize(
    "metric",
    [name for name, row in METRICS.items() if not (row.several_neurons or row.costly)],
)
def test_merging_the_empty_trains_changes_nothing(metric, monkeypatch):
    labels = np.arange(30) % 4 % 3
    trains = [trial[0] for trial in population([0.4 + 0.5 * labels])]
    options = {"metric": metric, "window": [0, 1] * pq.s}
    merged, merged_overall, _ = evidence_of(trains, labels, **options)
    monkeypatch.setattr(within, "_ENOUGH_EMPTY", 2)
    plain, plain_overall, _ = evidence_of(trains, labels, **options)
    for found, expected in zip((*merged, merged_overall), (*plain, plain_overall), strict=True):
        assert_allclose(found, expected, atol=1e-9)


def test_folds_in_runs_follow_the_time_and_leave_a_gap():
    of_trials, trains = folds_in_runs(np.arange(9.0)[::-1], 3, gap=1)
    assert of_trials.tolist() == [2, 2, 2, 1, 1, 1, 0, 0, 0]
    assert [np.flatnonzero(row).tolist() for row in trains] == [
        [0, 1, 2, 3, 4],
        [0, 1, 7, 8],
        [4, 5, 6, 7, 8],
    ]


@pytest.mark.parametrize("null", ["shift", lambda rng: rng.permutation(np.arange(60) // 10 % 2)])
def test_a_state_that_lasts_one_run_is_not_decoded(null):
    runs = np.arange(60) // 10
    trials = population([np.where(runs == neuron, 20, 3) for neuron in range(6)])
    assert decode(trials, runs % 2, n_folds=6, sizes=6).accuracy > 0.9
    assert decode(trials, runs % 2, n_folds=6, sizes=6, null=null).accuracy < 0.6
    assert decode(population([3 + 9 * (runs % 2)]), runs % 2, null=null).accuracy > 0.85


def test_a_class_within_one_run_is_named():
    labels = ["early"] * (6 + GAP) + ["a", "b"] * 20
    with pytest.raises(ValueError, match="class 'early' lies wholly"):
        decode(population([[3] * len(labels)]), labels, null="shift")


def test_the_shape_test_sees_timing_and_not_rates():
    rates = population([4 + 8 * CODES] * 3)
    timed = [[t * (0.6 + 0.2 * c) for t in trial] for trial, c in zip(rates, CODES, strict=True)]
    assert decode(rates).shape_p_value > 0.05
    assert "Timing adds? yes: shape test, p = 0.01" in words(result := decode(timed))
    together = ems.MetricSpaceAnalysis(
        rates, CODES, metric="multineuron_boxcar", n_shuffles=99, seed=0
    )
    assert decode(rates).shape_p_value == together.run().shape_p_value != result.shape_p_value
    counted = decode(timed, metric="spike_count", parameters=None)
    assert np.isnan(counted.shape_p_value)
    assert "Timing" not in words(counted)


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
