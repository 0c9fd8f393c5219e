import pickle

import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import cross_val_score

import elephant_metricspace as ems
from elephant_metricspace.learn import PopulationClassifier

from ..analysis.questions.test_population import CODES, COSTS, one_of_six, population
from ..decoding import naive
from ..samples import experiment


def fitted(trials, labels=CODES, **options):
    return PopulationClassifier(**{"parameters": COSTS, "seed": 0} | options).fit(trials, labels)


def test_it_works_in_scikit_learn():
    classifier = PopulationClassifier(parameters=COSTS, seed=0)
    with pytest.raises(NotFittedError):
        classifier.predict(one_of_six())
    assert cross_val_score(clone(classifier), one_of_six(), CODES, cv=3).mean() > 0.6
    assert cross_val_score(classifier, one_of_six(), CODES > 1, cv=3, scoring="roc_auc").min() > 0.8
    back = pickle.loads(pickle.dumps(classifier.fit(one_of_six(), np.array(list("abc"))[CODES])))
    assert back.weights_[0] > 0.7
    assert back.predict(one_of_six()[:3]).tolist() == list("abc")


def test_with_one_neuron_and_one_cost_it_is_the_centroid_rule():
    trials, cost = population([3 + 2 * np.arange(40) % 3 * 4]), {"cost_factor": 4 * pq.Hz}
    labels, distances = (
        np.arange(30) % 4 % 3,
        ems.victor_purpura_distance([t for [t] in trials], **cost),
    )
    scores = np.transpose(
        [
            naive.mean_within(distances[np.ix_(own, own)]) / 2 - distances[30:, own].mean(axis=1)
            for own in (np.flatnonzero(labels == code) for code in range(3))
        ]
    )
    scores -= scores.mean(axis=1, keepdims=True)
    classifier = fitted(trials[:30], labels, parameters=cost)
    found = classifier.decision_function(trials[30:])
    assert_allclose(found / found.std(), scores / scores.std())
    assert_array_equal(classifier.predict(trials[30:]), scores.argmax(axis=1))


def test_a_trial_is_scored_whatever_comes_with_it():
    classifier, new = fitted(one_of_six()), population([[8] * 5] * 6, seed=3)
    alone = [classifier.decision_function([trial])[0] for trial in new]
    assert_allclose(alone, classifier.decision_function(new))
    silent = fitted([[[] * pq.s] * 6] * 30)
    assert [silent.predict([trial])[0] for trial in new] == silent.predict(new).tolist()
    assert not silent.weights_.any()


def test_a_custom_metric_gives_the_same():
    def own(spiketrains, cost_factor):
        return ems.victor_purpura_distance(spiketrains, cost_factor)

    trials = population([0.5 + CODES, [0.5] * 30])
    found, expected = (fitted(trials, metric=each) for each in (own, "victor_purpura"))
    assert_allclose(found.decision_function(trials[:4]), expected.decision_function(trials[:4]))


def test_neurons_go_by_name():
    trials = experiment(n_neurons=2)
    classifier = fitted(trials, [each.annotations["stimulus"] for each in trials])
    swapped = [list(each.spiketrains)[::-1] for each in trials]
    assert_allclose(classifier.decision_function(swapped), classifier.decision_function(trials))
    with pytest.raises(ValueError, match="X has 1 neuron .* expecting 2 neurons"):
        classifier.predict([each[:1] for each in swapped])
    for trial in swapped:
        trial[0].name = "other"
    with pytest.raises(ValueError, match="'other'.*same names"):
        classifier.predict(swapped)


def test_bad_labels_and_metrics():
    with pytest.raises(ValueError, match="trial 0 is missing"):
        fitted(one_of_six(), [np.nan, *"ab" * 14, "a"])
    with pytest.raises(ValueError, match="PopulationClassifier requires y"):
        fitted(one_of_six(), None)
    with pytest.raises(ValueError, match="one neuron at a time"):
        fitted(one_of_six(), metric="multineuron_boxcar")
