import numpy as np
import pytest
import quantities as pq
from numpy.testing import assert_allclose

import elephant_metricspace as ems

from .. import naive
from ..samples import as_neo, random_trials

COSTS = [0, 0.5, 4, 12, 30, 200, np.inf]
RELABEL_COSTS = [0, 0.1, 0.5, 1, 1.3, 1.6, 1.9, 1.99, 2, np.inf]
LINE = np.abs(np.subtract.outer(*[[0, 0.3, 1.1, 3]] * 2))  # Costs between points on a line.


@pytest.mark.parametrize("grid", [None, 32])
@pytest.mark.parametrize(("n_neurons", "most"), [(1, 9), (2, 7), (2, 90), (3, 6), (40, 5)])
def test_relabelling_matches_dense_assignment(n_neurons, most, grid):
    trials = random_trials(5, n_neurons, most, seed=most, grid=grid)
    trials[3] = [np.empty(0)] * n_neurons
    expected = [[naive.matrix(naive.labelled, trials, q, k) for k in RELABEL_COSTS] for q in COSTS]
    found = ems.multineuron_victor_purpura_distance(as_neo(trials), COSTS * pq.Hz, RELABEL_COSTS)
    assert_allclose(found, expected, atol=1e-9)


def test_free_shifts_in_several_blocks_of_rows(monkeypatch):
    monkeypatch.setattr("elephant_metricspace._core.multineuron.distances._BLOCK_COUNTS", 30)
    trials = random_trials(5, 3, 6)
    found = ems.multineuron_victor_purpura_distance(as_neo(trials), 0 * pq.Hz, [0.3, 1.5])
    assert_allclose(found, [naive.matrix(naive.labelled, trials, 0, k) for k in (0.3, 1.5)])


@pytest.mark.parametrize("recursion", [True, False])
def test_both_methods_for_two_neurons(recursion, monkeypatch):
    monkeypatch.setattr(
        "elephant_metricspace._core.multineuron.distances._recursion_is_cheaper",
        lambda *_: recursion,
    )
    rows, columns = random_trials(6, 2, 12), random_trials(4, 2, 25, seed=1)
    found = ems.multineuron_victor_purpura_distance(
        as_neo(rows), 9 * pq.Hz, 0.7, other=as_neo(columns)
    )
    assert_allclose(found, naive.matrix(naive.labelled, rows, 9, 0.7, columns=columns), atol=1e-9)


def test_a_matrix_of_relabelling_costs():
    trials = random_trials(5, 4, 20, grid=128)
    expected = [naive.matrix(naive.labelled, trials, q, LINE) for q in COSTS]
    found = ems.multineuron_victor_purpura_distance(as_neo(trials), COSTS * pq.Hz, LINE)
    assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("several", "single", "scales", "limits", "power"),
    [
        (ems.multineuron_victor_purpura_distance, ems.victor_purpura_distance, pq.Hz, [0, 2], 1),
        (ems.multineuron_boxcar_distance, ems.boxcar_distance, pq.Hz, [0, 1], 1),
        (ems.multineuron_van_rossum_distance, ems.van_rossum_distance, pq.s, [1, 0], 2),
    ],
)
def test_the_limits_are_the_pooled_train_and_the_labelled_line(
    several, single, scales, limits, power
):
    trials, values = random_trials(6, 3, 8, grid=64), [0, 0.05, 10, np.inf] * scales
    found = several(as_neo(trials), values, limits)
    pooled = single(as_neo([np.concatenate(trial) for trial in trials]), values)
    summed = sum(
        single(as_neo(list(trains)), values) ** power for trains in zip(*trials, strict=True)
    )
    assert_allclose(found[:, 0], pooled, atol=1e-9)
    assert_allclose(found[:, 1] ** power, summed, atol=1e-9)


@pytest.mark.parametrize("time_scales", [None, [1, 0.5, 3]])
@pytest.mark.parametrize("cosines", [0.4, -0.5, [[1, 0.8, -0.3], [0.8, 1, 0], [-0.3, 0, 1]]])
def test_van_rossum_matches_numerical_integration(cosines, time_scales):
    trials = random_trials(4, 3, 5, grid=64)
    trials.append([train + 1e-7 for train in trials[0]])
    taus = 0.05 * np.array(time_scales or [1, 1, 1])
    matrix = np.where(np.eye(3), 1, cosines)
    expected = naive.matrix(naive.population_van_rossum, trials, taus, matrix)
    for other in (None, as_neo(trials)):
        found = ems.multineuron_van_rossum_distance(
            as_neo(trials), 50 * pq.ms, cosines, time_scales=time_scales, other=other
        )
        assert_allclose(found, expected, rtol=1e-8, atol=1e-9)


def test_time_scales_with_sweeps_and_limits():
    trials, taus = as_neo(random_trials(5, 2, 6, grid=16)), [0, 0.1, np.inf] * pq.s
    found = ems.multineuron_van_rossum_distance(trials, taus, [-1, 0.3], time_scales=[2, 2])
    assert_allclose(
        found, ems.multineuron_van_rossum_distance(trials, 2 * taus, [-1, 0.3]), atol=1e-7
    )


@pytest.mark.parametrize("alpha", [0.3, [[1, 0], [-0.25, 0.75], [0.5, 0.5]]])
def test_boxcar_matches_the_integral(alpha):
    trials = random_trials(5, 3, 7, grid=64)
    vectors = alpha if np.ndim(alpha) else [[1, 0, 0], [0.7, 0.3, 0], [0.7, 0, 0.3]]
    found = ems.multineuron_boxcar_distance(as_neo(trials), 16 * pq.Hz, alpha)
    assert_allclose(found, naive.matrix(naive.boxcar, trials, 16, vectors), atol=1e-9)


@pytest.mark.parametrize(
    ("function", "value", "message"),
    [
        ("victor_purpura", [[0, 1, 1], [1, 0, 1], [1, 0.5, 0]], r"not symmetric: \[1, 2\]"),
        (
            "victor_purpura",
            [[0, 0.1, 1], [0.1, 0, 0.1], [1, 0.1, 0]],
            "triangle.*by way of neuron 1",
        ),
        ("victor_purpura", np.ones((3, 3)), "diagonal"),
        ("victor_purpura", np.zeros((2, 2)), "each of the 3 neurons"),
        ("van_rossum", -0.6, "at least -1/.* -0.5"),
        ("van_rossum", 1.2, "between -1 and 1"),
        ("van_rossum", [[1, 1, -1], [1, 1, 1], [-1, 1, 1]], "positive semidefinite"),
        ("boxcar", 1.5, "between 0 and 1"),
        ("boxcar", [[1, 0], [1, 1], [0, 1]], "row 1 has 2"),
    ],
)
def test_impossible_couplings_are_refused(function, value, message):
    scale = 1 * (pq.s if function == "van_rossum" else pq.Hz)
    with pytest.raises(ValueError, match=message):
        getattr(ems, f"multineuron_{function}_distance")(
            as_neo(random_trials(2, 3, 2)), scale, value
        )


class TestAlignment:
    @pytest.mark.parametrize("q", COSTS)
    @pytest.mark.parametrize(("n_neurons", "k"), [(1, None), (4, 0.6), (4, LINE)])
    def test_is_a_cheapest_path(self, q, n_neurons, k):
        a, b = random_trials(2, n_neurons, 20, seed=2, grid=64)
        path = ems.spike_alignment(as_neo(a), as_neo(b), q * pq.Hz, relabel_cost=k)
        assert path.distance == pytest.approx(naive.labelled(a, b, q, 0 if k is None else k))
        assert sorted([*path.links[:, 0], *path.deletions]) == list(range(len(path.a)))
        assert sorted([*path.links[:, 1], *path.insertions]) == list(range(len(path.b)))
        if n_neurons == 1:
            assert (np.diff(path.links, axis=0) > 0).all()

    def test_empty_trains(self):
        path = ems.spike_alignment([] * pq.s, [1, 2] * pq.s, 1 * pq.Hz)
        assert (path.distance, path.links.shape, list(path.insertions)) == (2, (0, 2), [0, 1])

    def test_needs_one_point(self):
        a, b = as_neo(random_trials(2, 2, 3))
        with pytest.raises(ValueError, match="relabel_cost is needed"):
            ems.spike_alignment(a, b, 1 * pq.Hz)
        with pytest.raises(ValueError, match="not a sweep"):
            ems.spike_alignment(a, b, [1, 2] * pq.Hz, relabel_cost=1)
