import sys
from datetime import UTC, datetime

import neo
import numpy as np
import pytest
import quantities as pq

from elephant_metricspace import cut_trials
from elephant_metricspace._input.trials import read_trials
from elephant_metricspace._trials.events import find_events
from elephant_metricspace.io import read_nwb, read_recording

from .helpers import block as block_of
from .helpers import names_of, noted, notes_of, segment, spike_counts, times_of, train, window

pynwb = pytest.importorskip("pynwb")


@pytest.fixture
def content():
    content = pynwb.NWBFile("a session", "one", datetime(2020, 1, 1, tzinfo=UTC))
    for name in ("odour", "cue_time", "correct", "position"):
        content.add_trial_column(name, name)
    content.add_trial_column("licks", "licks", index=True)
    for start, odour, tags in [(1.0, b"mint", ["a", "b"]), (5.0, "café".encode(), ["c"])]:
        content.add_trial(
            start,
            start + 2,
            tags=tags,
            odour=odour,
            cue_time=start + 0.5,
            correct=start > 2,
            position=[1, 2],
            licks=[start, start + 1],
        )
    return content


@pytest.fixture
def path(tmp_path):
    return tmp_path / "session.nwb"


def save(content, path):
    with pynwb.NWBHDF5IO(path, "w") as file:
        file.write(content)
    return path


def test_units_and_trials(content, path):
    content.add_unit_column("quality", "quality")
    content.add_unit(id=7, spike_times=[1.75, 5.5], quality="good", waveform_mean=np.ones(9))
    content.add_unit(id=3, spike_times=[], quality="mua", waveform_mean=np.ones(9))
    before = save(content, path).read_bytes()
    block = read_recording(path)
    assert path.read_bytes() == before

    (whole,) = block.segments
    assert names_of(block) == ["7", "3"]
    assert whole.spiketrains[0].annotations == {"id": 7, "quality": "good", "is_noise": False}
    assert (whole.t_start, whole.t_stop) == window(0, 7)
    (epoch,) = whole.epochs
    assert (epoch.name, epoch.durations.magnitude.tolist()) == ("trials", [2, 2])
    assert not {"position", "licks"} & set(epoch.array_annotations)

    trials = cut_trials(block, epoch, window(0, 1), labels="odour")
    assert (times_of(trials, 0), times_of(trials, 1)) == ([[0.75], [0.5]], [[], []])
    assert notes_of(trials) == ["mint", "café"]
    assert notes_of(trials, "tags") == ["a, b", "c"]
    assert notes_of(trials, "correct") == [False, True]
    assert notes_of(trials, "cue_time") == [1.5 * pq.s, 5.5 * pq.s]


def test_observed_intervals(content, path):
    content.add_unit(spike_times=[1.5], obs_intervals=[[0.0, 9.0]])
    content.add_unit(spike_times=[1.25], obs_intervals=[[0.0, 3.0], [8.0, 9.0]])
    block = read_nwb(save(content, path))
    with pytest.raises(ValueError, match="event 1 needs 5 to 6 s.*neuron '1'"):
        cut_trials(block, block.segments[0].epochs[0], window(0, 1))


def test_empty_intervals_mean_never_observed_and_nan_rows_are_skipped(content, path):
    content.add_unit(spike_times=[1.5], obs_intervals=[[np.nan, np.nan], [0.0, 9.0], [2.0, np.nan]])
    content.add_unit(spike_times=[], obs_intervals=np.empty((0, 2)))
    content.add_unit(spike_times=[1.5], obs_intervals=[[np.nan, np.nan]])
    with pytest.warns(UserWarning, match="neurons '2' have spikes but no obs_intervals"):
        block = read_nwb(save(content, path))
    first, *others = noted(block, "obs_intervals")
    assert (first.magnitude.tolist(), [each.shape for each in others]) == ([[0, 9]], [(0, 2)] * 2)
    trials = cut_trials(block, block.segments[0].epochs[0], window(0, 1), neurons="0")
    assert times_of(trials) == [[0.5], []]
    with pytest.raises(ValueError, match="neuron '2'"):
        cut_trials(block, block.segments[0].epochs[0], window(0, 1), neurons=["0", "2"])


def test_noise_is_marked(content, path):
    content.add_unit_column("quality", "quality")
    for quality in ("good", "Noise", "mua"):
        content.add_unit(spike_times=[1.5], quality=quality)
    with pytest.warns(UserWarning, match="1 of its 3 .*: '1'. .*neurons={'is_noise': False}"):
        block = read_nwb(save(content, path))
    assert noted(block, "is_noise") == [False, True, False]
    events = block.segments[0].epochs[0]
    trials = cut_trials(block, events, window(0, 1), neurons={"is_noise": False})
    assert names_of(trials) == ["0", "2"]


def test_single_columns_and_references(content, path):
    conditions = pynwb.core.DynamicTable(name="conditions", description="what was shown")
    conditions.add_column("shape", "shape")
    for shape in ("bar", "dot", "ring"):
        conditions.add_row(shape=shape)
    content.create_processing_module("task", "task").add(conditions)
    movies = [pynwb.TimeSeries(name=name, data=[0], unit="none", rate=1.0) for name in "ab"]
    for movie in movies:
        content.add_stimulus(movie)
    content.add_trial_column("condition", "condition", data=[2, 0], table=conditions)
    content.add_trial_column("contrast", "contrast", data=np.array([[0.5], [1.0]]))
    content.add_trial_column("side", "side", data=[["left"], ["right"]])
    content.add_trial_column("movie", "movie", data=movies[::-1])
    content.add_unit(spike_times=[1.5])
    columns = read_nwb(save(content, path)).segments[0].epochs[0].array_annotations
    expected = {
        "condition": [2, 0],
        "condition_shape": ["ring", "bar"],
        "contrast": [0.5, 1],
        "side": ["left", "right"],
        "movie": ["b", "a"],
    }
    assert {name: columns[name].tolist() for name in expected} == expected


@pytest.mark.skipif(not hasattr(pynwb, "event"), reason="needs a pynwb that has EventsTable")
def test_an_events_table(content, path):
    table = pynwb.event.EventsTable(name="tones", description="tones")
    table.add_column("pitch", "pitch")
    table.add_row(timestamp=1.0, duration=0.5, annotation="low", pitch=440)
    table.add_row(timestamp=20.0, duration=0.5, annotation="high", pitch=880)
    content.add_events_table(table)
    content.add_unit(spike_times=[1.5, 21.0])
    block = read_nwb(save(content, path))
    trials = cut_trials(block, find_events(block, "tones"), window(0, 0.75))
    assert (times_of(trials), notes_of(trials)) == ([[0.5], []], ["low", "high"])
    assert notes_of(trials, "pitch") == [440, 880]
    assert notes_of(trials, "duration") == [0.5 * pq.s] * 2


def save_with_neo(path, *segments):
    whole = block_of(*segments)
    whole.annotate(session_start_time=datetime(2020, 1, 1, tzinfo=UTC))
    neo.NWBIO(str(path), "w").write_block(whole, validate=False)
    return path


@pytest.mark.parametrize("reader", [None, "NWBIO"])
@pytest.mark.parametrize("names", [("a", "b"), (None, None)])
def test_trials_that_neo_wrote(path, reader, names):
    trials = [segment(train([i + 0.5], name=names[0]), train([], name=names[1])) for i in range(3)]
    block = read_recording(save_with_neo(path, *trials), reader=reader)
    assert (times_of(block, 0), times_of(block, 1)) == ([[0.5], [1.5], [2.5]], [[], [], []])
    assert read_trials(block).neurons == (names if names[0] else ("0", "1"))


@pytest.mark.filterwarnings("ignore:.*AnnotationSeries")
def test_events_and_epochs_that_neo_wrote_return_to_their_segments(path):
    trials = [
        segment(
            train([1]),
            events=[neo.Event([time] * pq.s, labels=[label], name="cue")],
            epochs=[neo.Epoch([time] * pq.s, [1.0] * pq.s, labels=[label], name="odour")],
        )
        for time, label in ((2.0, "mint"), (3.0, "rose"))
    ]
    second = read_nwb(save_with_neo(path, *trials)).segments[1]
    found = [(e.name, e.magnitude.tolist(), *e.labels) for e in (*second.events, *second.epochs)]
    assert found == [("cue", [3], "rose"), ("odour", [3], "rose")]


def test_segments_that_neo_wrote_under_one_name_get_a_warning(path):
    trials = [segment(train([1], name="a")) for _ in range(2)]
    for trial in trials:
        trial.name = "trial"
    with pytest.warns(UserWarning, match="in Segment 'trial', spike trains share names"):
        read_nwb(save_with_neo(path, *trials))


def test_invalid_times_get_a_warning(content, path):
    content.add_unit(spike_times=[1.5])
    content.add_invalid_time_interval(5.5, 5.6)
    block = read_nwb(save(content, path))
    with pytest.warns(UserWarning, match="trials at 5.0 s overlap the recording's invalid_times"):
        cut_trials(block, find_events(block, "trials"), window(0, 1))


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0.1, 0.9, 0.2], "neurons '0' jump backwards"),
        ([1.0, 2.0, 3.0, np.nan], "1 spike times are NaN"),
    ],
)
def test_faulty_exports_get_a_warning(content, path, times, message):
    content.add_unit(spike_times=times)
    with pytest.warns(UserWarning, match=message):
        assert spike_counts(read_nwb(save(content, path))) == [3]


def test_units_in_a_processing_module(content, path):
    units = pynwb.misc.Units(name="sorted")
    units.add_column("unit_name", "unit_name")
    units.add_unit(spike_times=[1.5], unit_name="first")
    content.create_processing_module("ecephys", "sorting").add(units)
    assert names_of(read_nwb(save(content, path))) == ["first"]


def test_no_units(content, path):
    with pytest.raises(ValueError, match="session.nwb: has no main units table"):
        read_nwb(save(content, path))


def test_a_truncated_file(content, path):
    content.add_unit(spike_times=[1.5])
    path.write_bytes(save(content, path).read_bytes()[:-2000])
    with pytest.raises(ValueError, match="session.nwb: cannot be read as NWB.*truncated file"):
        read_nwb(path)


def test_without_pynwb(path, monkeypatch):
    path.touch()
    monkeypatch.setitem(sys.modules, "pynwb", None)
    with pytest.raises(ImportError, match="pip install pynwb"):
        read_recording(path)


def test_a_published_file(data):
    block = read_recording(data / "nwb" / "sub-4_ses-4_ecephys+image.nwb")
    assert (len(names_of(block)), sum(spike_counts(block))) == (35, 214278)
    events = find_events(block, "encoding_table", "boundary1_time")
    trials = cut_trials(block, events, window(0, 1), labels="stimCategory")
    assert np.bincount(notes_of(trials)).tolist() == [30, 30, 30]
    assert sum(spike_counts(trials)) == 6983
    assert notes_of(trials, "Clip_name")[0] == "NB_24.mp4"


def test_a_labs_file(data):
    (path,) = (data / "labs").glob("*.nwb")
    block = read_recording(path)
    assert (len(names_of(block)), sum(spike_counts(block))) == (4, 34057)
    trials = next(each for each in block.segments[0].epochs if each.name == "trials")
    good = trials.array_annotations["is_good"] == 1
    assert (len(trials), good.sum(), len(trials.array_annotations["type"])) == (412, 342, 412)
    starts = trials.magnitude[good]
    spikes = [each.magnitude for each in block.segments[0].spiketrains]
    held = [np.sum((starts + 0.6 >= each[0]) & (starts + 3.2 <= each[-1])) for each in spikes]
    assert held == [55, 53, 228, 342]


@pytest.mark.filterwarnings("ignore:AnnotationSeries is deprecated")
def test_annotation_and_interval_series(content, path):
    content.add_unit(spike_times=[1.75, 5.5])
    cues = pynwb.misc.AnnotationSeries(name="cues", data=["go", "stay"], timestamps=[1.5, 5.0])
    codes, times = np.array([-1, 1, 2, -1, -2, 1], np.int8), np.array([0.5, 1, 2, 3, 4.5, 5])
    content.add_acquisition(cues)
    content.add_stimulus(pynwb.misc.IntervalSeries(name="trials", data=codes, timestamps=times))
    block = read_nwb(save(content, path))
    trials = cut_trials(block, find_events(block, "cues"), window(0, 1))
    assert (times_of(trials), notes_of(trials)) == ([[0.25], [0.5]], ["go", "stay"])
    table, series = block.segments[0].epochs
    assert (table.name, series.name) == ("trials", "root/trials")
    assert series.magnitude.tolist() == [1, 2, 5]
    assert series.array_annotations["code"].tolist() == [1, 2, 1]
    np.testing.assert_array_equal(series.durations.magnitude, [2, 2.5, np.nan])
