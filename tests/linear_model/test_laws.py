import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elephant_metricspace import _linear_model as lm

from .helpers import TAUS, WITH_COUNT, packed, poisson, random_rotations, random_signs, responses

seeds = st.integers(0, 2**32).map(np.random.default_rng)
CLASSES = np.arange(12) % 3
FINE_TAUS = 0.00025 * 2.0 ** np.arange(12)


def shape(trains, classes=CLASSES, blocks=None, taus=TAUS):
    return lm.shape_model(packed(trains), classes, blocks, taus)


def assert_nothing(model, n_trials=12, blocks=None):
    rng = np.random.default_rng(0)
    assert model.signal.tolist() == [0] * len(model.taus)
    for draws in (
        model.flipped(random_signs(rng, 9, n_trials)),
        model.rotated(*random_rotations(rng, 9, n_trials, blocks)),
    ):
        assert draws.tolist() == [[0] * 9] * len(model.taus)
    assert np.isnan(lm.time_scale(model, rng)).all()


@given(seeds, st.booleans())
def test_draws_have_a_mean_of_zero(rng, blocked):
    model = shape(poisson(rng, 8), CLASSES[:8], np.arange(8) // 4 if blocked else None)
    draws = model.flipped(np.array(list(itertools.product([-1, 1], repeat=8))))
    np.testing.assert_allclose(draws.mean(axis=1), 0, atol=1e-10)


@given(seeds)
def test_the_signal_has_a_mean_of_zero_whatever_the_counts(rng):
    counts, classes = rng.integers(1, 3, 5), np.array([0, 0, 0, 1, 1])
    each_way = [itertools.product([0.1, 0.15], repeat=count) for count in counts[:2]]
    # The signal is linear in each train, so the other trains may stand for their means.
    others = [np.array([0.1, 0.15]).repeat(count) for count in counts[2:]]
    signals = [
        shape([*map(np.sort, trains), *others], classes).signal
        for trains in itertools.product(*each_way)
    ]
    np.testing.assert_allclose(np.mean(signals, axis=0), 0, atol=1e-10)


@given(seeds, st.floats(-100, 100))
def test_the_order_of_trials_and_the_origin_of_time_do_not_matter(rng, shift):
    trials = [[train.round(2) for train in poisson(rng, 3)] for _ in CLASSES]
    order, signs = rng.permutation(12), random_signs(rng, 5, 12)
    first = responses(trials)
    second = responses([[train + shift for train in trials[trial]] for trial in order])
    for model in (lm.identity_model, lambda each, *rest: lm.shape_model(each.trains, *rest)):
        one, other = model(first, CLASSES, None, TAUS), model(second, CLASSES[order], None, TAUS)
        np.testing.assert_allclose(one.signal, other.signal, atol=1e-8)
        np.testing.assert_allclose(one.flipped(signs), other.flipped(signs[:, order]), atol=1e-8)


def test_a_draw_does_not_depend_on_its_batch():
    rng = np.random.default_rng(0)
    model, signs = shape(poisson(rng, 300), np.arange(300) % 4), random_signs(rng, 500, 300)
    batches = [model.flipped(batch) for batch in np.split(signs, [0, 1, 100])]
    np.testing.assert_allclose(np.hstack(batches), model.flipped(signs), rtol=0, atol=1e-12)


def test_draws_that_change_nothing_tie_with_the_signal():
    trains = poisson(np.random.default_rng(0), 12)
    model = shape(trains)
    assert np.array_equal(model.rotated(np.arange(12)[None], np.arange(12))[:, 0], model.signal)
    model = lm.FlatRate(packed(trains), (0, 1), 1e-9, TAUS).model()
    assert np.array_equal(model.flipped(-np.ones((1, 12)))[:, 0], model.signal)


@pytest.mark.parametrize("wild", [1e3, 1e5, 1e9])
def test_a_wild_value_of_a_covariate_only_costs_its_trial(wild):
    rng = np.random.default_rng(0)
    regression, signs = lm.Regression(packed(poisson(rng, 12)), TAUS), random_signs(rng, 5, 12)
    alone = np.column_stack([np.ones(12), np.arange(12) == 0])
    nearly = np.column_stack([np.ones(12), np.append(wild, rng.normal(size=11))])
    contrasts = [lm.Contrast.of_columns(z, CLASSES[:, None] * 1.0) for z in (alone, nearly)]
    spreads = [regression.model(each).flipped(signs).std() for each in contrasts]
    assert spreads[1] == pytest.approx(spreads[0], rel=0.5)


class TestNothingToSay:
    @pytest.mark.parametrize(
        "counts", [[0] * 12, [3, 0, 0] * 4, [1, 2, 3] + [0] * 9], ids=["none", "one class", "three"]
    )
    def test_too_few_trials_fire(self, counts):
        rng = np.random.default_rng(0)
        assert_nothing(shape([np.sort(rng.random(count)) for count in counts]))

    @pytest.mark.parametrize("n_spikes", [1, 500])
    def test_trains_of_one_shape(self, n_spikes):
        train = np.sort(np.random.default_rng(0).random(n_spikes))
        assert_nothing(shape([train.repeat(1 + trial % 4) for trial in range(12)]))

    def test_classes_that_are_the_blocks(self):
        assert_nothing(shape(poisson(np.random.default_rng(0), 12), blocks=CLASSES), blocks=CLASSES)

    def test_identity_with_one_active_neuron(self):
        trials = [[train, train[:0]] for train in poisson(np.random.default_rng(0), 12)]
        assert_nothing(lm.identity_model(responses(trials), CLASSES, None, WITH_COUNT))

    def test_identity_of_copies(self):
        trials = [[train] * 3 for train in poisson(np.random.default_rng(0), 12)]
        assert_nothing(lm.identity_model(responses(trials), CLASSES, None, WITH_COUNT))

    @pytest.mark.parametrize("train", [[], [0.1, 0.5]])
    def test_regression_on_identical_trains(self, train):
        regression = lm.Regression(packed([np.array(train)] * 12), WITH_COUNT)
        contrast = lm.Contrast.of_columns(np.ones((12, 1)), CLASSES[:, None] * 1.0)
        model = regression.model(contrast)
        assert_nothing(model)
        assert not regression.shares(model.signal).any()

    def test_a_baseline_that_is_the_response(self):
        trains = packed(poisson(np.random.default_rng(0), 12))
        assert_nothing(lm.baseline_model(trains, trains, WITH_COUNT))

    @pytest.mark.parametrize("n_spikes", [0, 5])
    def test_a_rate_of_one_trial(self, n_spikes):
        trains = packed([np.linspace(0.1, 0.2, n_spikes)] + [np.zeros(0)] * 11)
        flat = lm.FlatRate(trains, (0, 1), 1e-9, TAUS)
        assert_nothing(flat.model())
        np.testing.assert_allclose(flat.reliability(), 0 if n_spikes else np.nan, atol=1e-12)


@pytest.mark.parametrize("train", [[0.3], np.arange(10) / 10])
def test_identical_trials_have_a_reliability_of_one(train):
    flat = lm.FlatRate(packed([np.array(train)] * 5), (0, 1), 1e-9, TAUS)
    np.testing.assert_allclose(flat.reliability(), 1)


class TestTimeConstants:
    def test_they_double_up_to_the_window(self):
        trials = [poisson(np.random.default_rng(0), 1, 30)]
        assert lm.time_constants(responses(trials)).tolist() == [2**k / 4000 for k in range(12)]
        assert lm.time_constants(responses(trials, (0, 1.024)))[-1] == 1.024
        assert lm.time_constants(responses(trials), with_count=True)[-2:].tolist() == [
            0.512,
            np.inf,
        ]

    def test_without_an_extent_they_end_at_the_span(self):
        assert lm.time_constants(responses([[np.array([5, 5.1])]], (np.nan,) * 2))[-1] == 0.064

    @pytest.mark.parametrize("window", [(0, 1e-5), (0, 0), (np.nan, np.nan)])
    def test_there_is_always_one(self, window):
        assert lm.time_constants(responses([[np.zeros(0)]], window)).tolist() == [0.00025]

    @given(seeds, st.sampled_from([1 / 30000, 1e-3, 1 / 300, 0.01]), st.integers(25, 2000))
    def test_they_start_at_the_step_of_a_coarse_clock(self, rng, step, count):
        times = np.sort(0.1234567 + step * rng.integers(int(1 / step), size=count))
        first = lm.time_constants(responses([[times], [times[:3]]]))[0]
        assert first == pytest.approx(max(step, 0.00025), rel=1e-5)


class TestTimeScale:
    def jittered(self, jitter, taus=FINE_TAUS):
        rng, classes = np.random.default_rng(0), np.arange(80) % 4
        patterns = np.sort(rng.random((4, 5)))
        trains = [np.sort(rng.normal(patterns[each], jitter)) for each in classes]
        return lm.time_scale(shape(trains, classes, taus=taus), rng)

    @pytest.mark.parametrize("jitter", [0.001, 0.003])
    def test_it_follows_the_jitter(self, jitter):
        found = self.jittered(jitter)
        assert 1.0 * jitter < found.low < found.estimate < found.high < 2.2 * jitter

    def test_it_stops_at_the_ends_of_the_grid(self):
        assert self.jittered(0.0) == (0.00025,) * 3
        assert self.jittered(0.02, np.array([0.001, 0.002, np.inf])).estimate == 0.002

    def test_one_time_constant_gives_none(self):
        assert np.isnan(self.jittered(0.0, np.array([0.001, np.inf]))).all()
