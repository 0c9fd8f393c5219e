import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elephant_metricspace import _linear_model as lm
from elephant_metricspace._linear_model import by_matrix, by_walks, inner_products
from elephant_metricspace._linear_model.model import FittedModel

from . import naive
from .helpers import TAUS, WITH_COUNT, packed, poisson, random_rotations, random_signs, responses


@pytest.fixture(params=["_walks", "_matrix", "_walks in parts", "_matrix in parts"])
def method(request):
    """Forces a method; in parts, it is short of memory and keeps nothing."""
    name, *in_parts = request.param.split()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(FittedModel, "_method", lambda self, rotating: getattr(self, name))
        if in_parts:
            patch.setattr(inner_products, "KEPT_BYTES", 0)
            patch.setattr(inner_products, "_COLUMNS_AT_ONCE", 7)
            patch.setattr(by_matrix, "KEPT_BYTES", 0)
            patch.setattr(by_matrix, "_ROWS_AT_ONCE", 7)
            patch.setattr(by_walks, "_WEIGHTS_AT_ONCE", 0)
            patch.setattr(by_walks, "_LEAST_DRAWS_AT_ONCE", 7)
            patch.setattr(by_walks, "_SQUARES_AT_ONCE", 3)
        yield


def assert_same(model, twin, rng, n_trials, blocks=None, *, rotates=True, tolerance=1e-9):
    signs = random_signs(rng, 19, n_trials)
    close = {"rtol": tolerance, "atol": tolerance}
    np.testing.assert_allclose(np.diag(twin.w), 0, atol=1e-10)
    np.testing.assert_allclose(model.signal, twin.signal, **close)
    np.testing.assert_allclose(model.flipped(signs), twin.flipped(signs), **close)
    if rotates:
        draws = random_rotations(rng, 9, n_trials, blocks)
        np.testing.assert_allclose(model.rotated(*draws), twin.rotated(*draws), **close)


@pytest.mark.usefixtures("method")
class TestEachMethod:
    @pytest.mark.parametrize("n_blocks", [None, 1, 3, 12])
    @pytest.mark.parametrize("n_classes", [2, 11])
    def test_shape(self, n_classes, n_blocks):
        rng = np.random.default_rng(n_classes)
        classes = 3 * rng.integers(n_classes, size=26)
        blocks = n_blocks and 2 * rng.integers(n_blocks, size=26)
        trains = poisson(rng, 26, rng.gamma(1, 4, 26))
        model = lm.shape_model(packed(trains), classes, blocks, TAUS)
        twin = naive.shape(trains, classes, blocks, TAUS)
        assert_same(model, twin, rng, 26, blocks)
        assert len(twin.trials) < 26
        means = naive.projection(naive.indicators(classes[twin.trials])) @ twin.row_sums
        np.testing.assert_allclose(model.influences, twin.row_sums - means, atol=1e-10)

    @pytest.mark.parametrize("n_blocks", [None, 3])
    @pytest.mark.parametrize("n_neurons", [2, 3, 12])
    def test_identity(self, n_neurons, n_blocks):
        rng = np.random.default_rng(n_neurons)
        classes, blocks = np.arange(15) % 3, n_blocks and rng.integers(n_blocks, size=15)
        trials = [poisson(rng, n_neurons, 6 / n_neurons) for _ in classes]
        taus = np.append(1e-4, WITH_COUNT)
        model = lm.identity_model(responses(trials), classes, blocks, taus)
        assert_same(model, naive.identity(trials, classes, blocks, taus), rng, 15, blocks)

    def test_factors_and_a_covariate(self):
        rng = np.random.default_rng(0)
        a, b, trains = rng.integers(3, size=24), rng.integers(2, size=24), poisson(rng, 24)
        first, second, cells = map(naive.indicators, (a, b, 2 * a + b))
        speed = rng.normal(50, 3, (24, 1))
        terms = [
            (np.hstack([second, speed]), first),
            (np.hstack([first, second]), speed),
            (np.ones((24, 1)), first),
            (np.hstack([first, second, speed]), cells),
        ]
        regression = lm.Regression(packed(trains), WITH_COUNT)
        models = [regression.model(lm.Contrast.of_columns(*term)) for term in terms]
        matrices = np.array([naive.inner_products(trains, tau) for tau in WITH_COUNT])
        centring = np.eye(24) - 1 / 24
        variance = np.trace(centring @ matrices @ centring, axis1=1, axis2=2)
        for model, term in zip(models, terms, strict=True):
            twin = naive.Model(matrices, *term)
            assert_same(model, twin, rng, 24)
            np.testing.assert_allclose(regression.shares(model.signal), twin.signal / variance)

    @pytest.mark.parametrize("phase", [0.0, 0.5, 1.0])
    def test_flat_rate_on_a_clock(self, phase):
        rng, ticks = np.random.default_rng(0), (np.arange(20) + phase) / 20
        trains = [ticks[rng.random(20) < rate] for rate in np.linspace(0, 0.6, 14)]
        flat = lm.FlatRate(packed(trains), (0.0, 1.0), 1e-9, TAUS)
        assert_same(flat.model(), naive.flat_rate(trains, ticks, TAUS), rng, 14, rotates=False)
        expected = [naive.reliability(trains, ticks, tau) for tau in TAUS]
        np.testing.assert_allclose(flat.reliability(), expected)

    def test_baseline(self):
        rng = np.random.default_rng(0)
        trains, baselines = poisson(rng, 14, 2), poisson(rng, 14, 1)
        model = lm.baseline_model(packed(trains), packed(baselines), WITH_COUNT)
        assert_same(model, naive.baseline(trains, baselines, WITH_COUNT), rng, 14, rotates=False)


def test_flat_rate_in_continuous_time():
    rng, points, taus = np.random.default_rng(0), 2 + (np.arange(1000) + 0.5) / 1000, TAUS[4:]
    trains = [2 + train for train in poisson(rng, 12, 2)]
    flat, twin = (
        lm.FlatRate(packed(trains), (2, 3), 1e-9, taus),
        naive.flat_rate(trains, points, taus),
    )
    assert_same(flat.model(), twin, rng, 12, rotates=False, tolerance=1e-4)
    expected = [naive.reliability(trains, points, tau) for tau in taus]
    np.testing.assert_allclose(flat.reliability(), expected, atol=1e-5)


@given(
    st.lists(st.tuples(*map(st.integers, [0] * 3, [2, 2, 5])), min_size=2, max_size=9),
    st.booleans(),
)
def test_tiny_designs_on_a_coarse_clock(trials, blocked):
    classes, blocks, counts = np.transpose(trials)
    counts[0] += 1
    rng, blocks = np.random.default_rng(0), blocks if blocked else None
    trains = [np.sort(rng.integers(6, size=count)) / 50 for count in counts]
    model = lm.shape_model(packed(trains), classes, blocks, TAUS)
    assert_same(model, naive.shape(trains, classes, blocks, TAUS), rng, len(trains), blocks)


@pytest.mark.usefixtures("on_several_threads")
@pytest.mark.parametrize("name", ["_walks", "_matrix"])
def test_threads(name, monkeypatch):
    monkeypatch.setattr(FittedModel, "_method", lambda self, rotating: getattr(self, name))
    rng, classes, taus = np.random.default_rng(0), np.arange(20) % 3, np.array([0.01, 0.03, 0.5])
    trials = [poisson(rng, 3) for _ in classes]
    model = lm.identity_model(responses(trials), classes, None, taus)
    assert_same(model, naive.identity(trials, classes, None, taus), rng, 20)


def test_the_walks_serve_where_matrices_would_not_fit(monkeypatch):
    rng = np.random.default_rng(0)
    arguments = packed(poisson(rng, 12, 30)), np.arange(12) % 3, None, TAUS
    signs, n_calls, matrices = random_signs(rng, 5, 12), [], inner_products.InnerProducts.matrices
    monkeypatch.setattr(
        inner_products.InnerProducts, "matrices", lambda *x: n_calls.append(1) or matrices(*x)
    )
    expected = lm.shape_model(*arguments).flipped(signs)
    assert n_calls
    n_calls.clear()
    monkeypatch.setattr("elephant_metricspace._linear_model.model.matrix_bytes", lambda _: 10**18)
    np.testing.assert_allclose(lm.shape_model(*arguments).flipped(signs), expected)
    assert not n_calls
