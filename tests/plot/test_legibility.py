import functools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import quantities as pq
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems
from elephant_metricspace.plot._names import shortened

from ..samples import as_neo, experiment
from .measures import faults, names_on, shortest_side

SETTINGS = {"parameters": {"cost_factor": [0, 4, 32] * pq.Hz}, "n_shuffles": 19, "seed": 0}


def long_names(count):
    words = [
        "drifting",
        "grating",
        "natural",
        "movie",
        "flashed",
        "spot",
        "white",
        "noise",
        "moving",
        "bar",
        "chirp",
    ]
    rng = np.random.default_rng(0)
    return ["_".join(rng.permutation(words))[:50] for _ in range(count)]


def trials_of(labels, n_neurons=2):
    """A class fires a little later than the one that comes before it in `labels`."""
    codes, rng = pd.factorize(pd.Series(labels))[0], np.random.default_rng(0)
    times = (codes + rng.uniform(0.4, 0.6, (n_neurons, len(codes)))) / (codes.max() + 1)
    return [[as_neo([t], name=f"n{i}") for i, t in enumerate(trial)] for trial in times.T]


CLASSES = {
    "unequal": np.repeat(["standard", "deviant high", "deviant low", "omitted"], [240, 10, 10, 10]),
    "long": np.repeat(long_names(8), 4),
    "long and unequal": np.repeat(long_names(8), [100] + [3] * 7),
    "newline": np.repeat(["left\nfast", "a\nb\nc\nd\ne\nf\ng\nh", "up\r\n\tthere", "down"], 4),
    "forty": np.repeat(long_names(40), 2),
}


@functools.cache
def analysed(case):
    labels, trials = CLASSES[case], trials_of(CLASSES[case], 4)
    analysis = ems.MetricSpaceAnalysis(trials, labels, neurons=0, **SETTINGS)
    return analysis, ems.screen_neurons(trials, labels, **SETTINGS)


FIGURES = {
    "analysis": lambda analysis, _: analysis.plot(),
    "result": lambda analysis, _: analysis.run().plot(),
    "screen": lambda _, screen: screen.plot(),
    "confusion": lambda analysis, _: ems.plot.confusion(analysis.run()),
    "dimension": lambda analysis, _: ems.plot.dimension_index(analysis.run()),
}


@pytest.mark.parametrize("kind", FIGURES)
@pytest.mark.parametrize("case", CLASSES)
def test_nothing_overprints_and_no_panel_is_crushed(case, kind):
    figure = FIGURES[kind](*analysed(case)).figure
    assert faults(figure) == []
    assert shortest_side(figure) > (2.2 if kind == "screen" else 2.6)
    if (n_classes := len(set(CLASSES[case]))) <= 8:
        for axes in figure.axes:
            if axes.get_xlabel() in ("Time (s)", "Assigned class"):
                assert len(set(names_on(axes.yaxis))) == n_classes


def test_the_measures_see_a_fault():
    axes = plt.figure(figsize=(2, 1)).add_subplot()
    axes.set_xticks([0.5, 0.52], ["slanted", "too close"], rotation=45, rotation_mode="anchor")
    assert "'slanted' overprints 'too close'" in faults(axes.figure)
    assert "'slanted' is cut off" in faults(axes.figure)


def test_small_classes_get_room_and_colour():
    raster, _, confusion, *_ = analysed("unequal")[0].plot().axes
    assert names_on(raster.yaxis)[::3] == ["deviant high (10)", "standard (240)"]
    edges = [-0.5, *(line.get_ydata()[0] for line in raster.lines), 269.5]
    assert np.diff(edges).min() > 270 / 12
    for top, bottom, ticks in zip(edges, edges[1:], raster.collections, strict=False):
        heights = np.array(ticks.get_segments())[:, :, 1].mean(axis=1)
        assert_allclose(heights, np.linspace(top, bottom, 2 * len(heights) + 1)[1::2])
    assert_allclose(confusion.images[0].get_array(), np.eye(4))
    assert [text.get_text() for text in confusion.texts][::5] == ["10", "10", "10", "240"]


@pytest.mark.parametrize(
    "names",
    [
        ["a b", "a\nb"],
        [
            f"{a}_drifting_grating_{b}_of_full_contrast_{c}"
            for a in "AB"
            for b in "CD"
            for c in "EF"
        ],
        [f"{a}{'x' * 30}{b}{'x' * 30}{a}" for a in "AB" for b in "CD"],
    ],
)
def test_names_stay_short_and_distinct(names):
    short = shortened(names)
    assert len(set(short)) == len(names)
    assert all(len(name) <= 28 and name.isprintable() for name in short)


@pytest.mark.parametrize("n_spikes", [0, 1])
def test_a_flat_curve_is_clear_of_the_frame(n_spikes):
    trains = as_neo([np.full(n_spikes, 0.3)] + [np.empty(0)] * 11)
    analysis = ems.MetricSpaceAnalysis(trains, [0, 1] * 6, **SETTINGS)
    result = analysis.run()
    others = [ems.plot.compare({"one": result}), ems.plot.dimension_index(result)]
    for axes in [analysis.plot().axes[1], *result.plot().axes[:2], *others]:
        (low, high), curve = axes.get_ylim(), axes.lines[0].get_ydata()
        assert low < 0 < 0.01 < high
        assert (np.abs((curve - low) / (high - low) - 0.5) < 0.48).all()


def test_results_with_no_swept_parameter_are_bars():
    options = [{"metric": "spike_count"}, {"parameters": {"cost_factor": 8 * pq.Hz}}]
    results = [
        ems.MetricSpaceAnalysis(experiment(), n_shuffles=0, **each).run() for each in options
    ]
    axes = ems.plot.compare(dict(zip(["count", "$q_$"], results, strict=True)))
    assert faults(axes.figure) == []
    assert names_on(axes.xaxis) == ["count", "$q_$"]
    assert [bar.get_height() for bar in axes.patches] == [each.peak for each in results]


def test_a_screen_of_300_neurons():
    data = analysed("newline")[1].dataset.isel(neuron=np.arange(300) % 4)
    data = data.assign_coords(neuron=[f"n{i}" for i in range(300)])
    strength = np.random.default_rng(0).permutation(300)
    data["separation"].values[:] = strength[:, None] * [0, 1, 0.5] / 300
    data["separation_score"].values[:] = strength
    data["separation_p_adjusted"].values[:] = np.where(strength >= 200, 0.01, 1)
    data["any_timing_p_adjusted"].values[:] = np.where(strength >= 270, 0.01, 1)
    axes = ems.plot.screening(data)
    assert faults(axes.figure) == []
    assert shortest_side(axes.figure) > 2.2
    assert names_on(axes.yaxis) == ["1", "50", "100", "150", "200", "250", "300"]
    dots, stars = axes.lines
    assert_array_equal(stars.get_ydata(), range(30))
    assert_array_equal(dots.get_ydata(), range(100))
    assert min(dots.get_xdata()) > axes.images[0].get_extent()[1]
    assert_allclose(axes.images[0].get_array()[:, 1], np.arange(300)[::-1] / 300)


def test_a_heat_map_marks_its_peak_region():
    grid = {"cost_factor": [64, 0, 8, 512] * pq.Hz, "relabel_cost": [2, 0, 1]}
    analysis = ems.MetricSpaceAnalysis(
        experiment(n_neurons=2), metric="multineuron_victor_purpura", parameters=grid, seed=0
    )
    figure, region = analysis.plot(), analysis.peak_region()
    assert faults(figure) == []
    axes = figure.axes[1]
    across, up = names_on(axes.xaxis), names_on(axes.yaxis)
    ring, dots = (
        {(float(across[int(x)]), float(up[int(y)])) for x, y in line.get_xydata()}
        for line in axes.lines
    )
    assert ring == {tuple(map(float, analysis.run().best_parameters.values()))}
    assert ring | dots == set(region.to_series().loc[lambda inside: inside].index)
    assert 1 < len(ring | dots) < region.size


@pytest.mark.parametrize(
    ("order", "declared"), [(["5", "10", "20", "100"], False), (["low", "medium", "high"], True)]
)
def test_classes_are_drawn_in_their_own_order(order, declared, tmp_path):
    labels = np.repeat(order, np.arange(len(order)) + 6).tolist()
    trials = trials_of(labels)
    labels = pd.Categorical(labels, order, ordered=True) if declared else labels
    analysis = ems.MetricSpaceAnalysis(trials, labels, neurons=0, **SETTINGS)
    analysis.run().save(tmp_path / "result.nc")
    ems.screen_neurons(trials, labels, **SETTINGS).save(tmp_path / "screen.nc")
    result, screen = (ems.load_result(tmp_path / f"{name}.nc") for name in ("result", "screen"))
    raster, _, confusion, embedding, _ = analysis.plot().axes

    for axes in [raster, ems.plot.raster(trials, labels, neurons=0), screen.plot().figure.axes[1]]:
        assert names_on(axes.yaxis) == order
        ticks = np.concatenate([each.get_segments() for each in axes.collections[: len(order)]])
        times, rows = ticks[:, 0].T
        assert (np.diff((times * len(order)).astype(int)[rows.argsort()]) >= 0).all()
    matrices = [confusion, result.plot().axes[2], ems.plot.confusion(result)]
    matrices += [] if declared else [ems.plot.confusion(result.confusion.sel(cost_factor=4))]
    for axes in matrices:
        assert names_on(axes.xaxis) == names_on(axes.yaxis) == order
        diagonal = [int(text.get_text()) for text in axes.texts[:: len(order) + 1]]
        assert diagonal == list(range(6, 6 + len(order)))
    for axes in [embedding, ems.plot.dimension_index(result)]:
        assert [text.get_text() for text in axes.get_legend().get_texts()][-len(order) :] == order
    assert [len(each.get_offsets()) for each in embedding.collections[::2]] == diagonal
