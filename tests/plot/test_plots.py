import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
import quantities as pq
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems
from elephant_metricspace.metrics._table import METRICS

from ..samples import as_neo, experiment


def drawn(axes):
    axes.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return axes


def texts(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text()]


def analyse(trials=None, *labels, **options):
    return ems.MetricSpaceAnalysis(trials or experiment(), *labels, n_shuffles=9, seed=0, **options)


@pytest.mark.parametrize("name", ["van_rossum", "spike_count", "multineuron_victor_purpura"])
def test_the_overview_has_its_panels(name):
    analysis = analyse(experiment(n_neurons=1 + METRICS[name].several_neurons), metric=name)
    raster, information, confusion, embedding, *rest = map(drawn, analysis.plot().axes)
    result = analysis.run()
    assert len(rest) == METRICS[name].sees_timing
    for signal in rest:
        taus, heights = signal.lines[0].get_data()
        assert_allclose(heights * np.sqrt(taus / 1000), result.dataset["shape_signal"])
    n_ticks = sum(len(lines.get_segments()) for lines in raster.collections)
    assert n_ticks == result.settings["n_spikes"]
    assert len(information.images) == (result.information.ndim == 2)
    assert_allclose(
        confusion.images[0].get_array(),
        result.confusion.values[result.dataset["is_best"].values][0],
    )
    assert_allclose(
        embedding.collections[0].get_offsets(), analysis.embed(2).coordinates[::3], atol=1e-9
    )


def test_zero_and_infinity_have_places_on_the_axis():
    analysis = analyse(parameters={"cost_factor": [np.inf, 10, 0, 1, 100] * pq.Hz})
    result, given = analysis.run(), plt.subplots()[1]
    tests = [analysis.surrogate_test(kind, 3) for kind in ("count", "poisson")]
    axes = ems.plot.information(
        result, errors=analysis.standard_error(), surrogates=tests, axes=given
    )
    assert drawn(axes) is given
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "1", "10", "100", "∞"]
    pixels = axes.transData.transform(axes.lines[0].get_xydata())[:, 0]
    assert (np.diff(pixels) > 20).all()
    assert_array_equal(axes.lines[0].get_ydata(), result.information.sortby("cost_factor"))
    assert "(Hz)" in axes.get_xlabel()
    assert "(bits)" in axes.get_ylabel()
    assert "Poisson surrogates" in texts(axes.get_legend())


def test_several_metrics_share_an_axis():
    results = {name: analyse(metric=name).run() for name in ("boxcar", "van_rossum", "spike_count")}
    axes = drawn(ems.plot.compare(results, variable="corrected"))
    assert texts(axes.get_legend()) == list(results)
    assert axes.get_xlabel() == "1 / time scale (Hz)"


def test_labels_stay_text():
    labels = ["$x_$", "_hidden", "<b>"]
    analysis = analyse(None, labels * 6)
    for axes in [*analysis.plot().axes[:3:2], ems.plot.dimension_index(analysis.run())]:
        assert set(labels) <= set(texts(drawn(axes)))


def test_long_names_keep_what_sets_them_apart():
    names = [f"natural_scenes_image{n}_contrast100_gray.png" for n in (10, 11, 12)]
    axes = drawn(ems.plot.confusion(np.eye(3), names))
    assert [label.get_text() for label in axes.get_yticklabels()] == ["…10…", "…11…", "…12…"]


@pytest.mark.parametrize("n_dimensions", [2, 3])
def test_forty_classes_look_different(n_dimensions):
    analysis = analyse(experiment(2, n_classes=40))
    axes = ems.plot.embedding(analysis.embed(), [*range(40)] * 2, n_dimensions=n_dimensions)
    looks = {
        (each.get_facecolor()[0, :3].tobytes(), each.get_paths()[0].vertices.tobytes())
        for each in drawn(axes).collections
    }
    assert len(looks) == len(axes.get_legend().get_texts()) == 40


def test_eigenvalues_of_both_signs():
    square = ems.embed([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])
    bars = drawn(ems.plot.eigenvalues(square)).patches
    assert_allclose([bar.get_height() for bar in bars], [2 / 3, 2 / 3, -1 / 3])


def test_an_alignment_shows_every_kind_of_step():
    a, b = as_neo([[[0.1, 0.3], [0.5]], [[0.11, 0.51], [0.9]]])
    axes = drawn(ems.plot.alignment(ems.spike_alignment(a, b, 20 * pq.Hz, relabel_cost=0.5)))
    assert texts(axes.get_legend())[:4] == ["Moved", "Relabelled", "Deleted", "Inserted"]
    marks = {line.get_marker(): line.get_xdata() for line in axes.lines}
    assert (marks["x"], marks["+"]) == (0.3, 0.9)


def test_silence_can_be_drawn():
    silent = as_neo([np.empty(0)] * 4)
    analysis = analyse(silent, [0, 0, 1, 1])
    figure = analysis.plot()
    assert "0.00 bits above chance" in drawn(figure.axes[1]).get_title("left")
    assert "differ? Too few shuffles to tell (p = 1)" in figure.get_suptitle()
    assert not drawn(ems.plot.eigenvalues(analysis.embed())).patches
    assert drawn(ems.plot.alignment(ems.spike_alignment(*silent[:2], pq.Hz))).get_legend() is None


def test_wrong_objects_get_advice():
    with pytest.raises(TypeError, match=r"analysis.run\(\)"):
        ems.plot.information(analyse())
    with pytest.raises(ValueError, match="Choose a grid point"):
        ems.plot.confusion(analyse().run().confusion)
