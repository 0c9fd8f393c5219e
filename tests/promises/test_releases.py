"""Programs written against a release keep working, and the files that it saved keep opening."""

import functools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import elephant_metricspace as ems

from . import observe

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
FILES = [path for release in RELEASES for path in sorted(release.glob("*.nc"))]
CUSTOM = [path for release in RELEASES for path in release.glob("custom.jsonl")]

pytestmark = pytest.mark.filterwarnings("ignore:.*matched by position", "ignore:With 39 shuffles")
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
each_file = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}-{p.stem}")
present_results = functools.cache(observe.results)


def assert_holds(present, released):
    """Every released variable and coordinate is there, with its dimensions and values."""
    for name, variable in released.variables.items():
        assert present[name].dims == variable.dims, name
        if variable.dtype.kind == "f":
            assert_allclose(present[name], variable, rtol=0, atol=1e-9, err_msg=name)
        else:
            assert_array_equal(present[name], variable, err_msg=name)


@each_release
def test_names_and_arguments_stay(release):
    present = observe.interface()
    for name, released in json.loads((release / "interface.json").read_text()).items():
        assert name in present
        if released is None:
            continue
        by_position = [each for each in released if each[1].startswith("POSITIONAL")]
        assert [each[:2] for each in present[name][: len(by_position)]] == [
            each[:2] for each in by_position
        ], name
        defaults = {
            argument: kind if kind.startswith("VAR") else default
            for argument, kind, default in present[name]
        }
        for argument, _, default in released:
            assert argument in defaults, (name, argument)
            assert default in (None, defaults.pop(argument)), (name, argument)
        assert None not in defaults.values(), f"{name} has a new argument without a default"


@each_release
def test_flags_stay(release):
    present = observe.flags()
    released = json.loads((release / "flags.json").read_text())
    for flag, old in released.items():
        new = present.pop(flag)
        assert (new["nargs"], new["default"]) == (old["nargs"], old["default"]), flag
        assert new["choices"] is None or set(old["choices"]) <= set(new["choices"]), flag
    commands = {flag.split()[0] for flag in released}
    assert not [f for f, new in present.items() if new["required"] and f.split()[0] in commands]


@each_release
def test_a_seed_gives_the_same_numbers(release):
    present = observe.numbers()
    with np.load(release / "numbers.npz") as released:
        for name, values in released.items():
            assert_allclose(present[name], values, rtol=0, atol=1e-9, err_msg=name, strict=True)


@each_file
def test_a_seed_gives_the_same_result(path):
    assert_holds(present_results()[path.stem].dataset, xr.load_dataset(path, engine="h5netcdf"))


@each_file
def test_a_saved_result_opens_whole_and_prints(path, tmp_path):
    released, loaded = xr.load_dataset(path, engine="h5netcdf"), ems.load_result(path)
    assert_holds(loaded.dataset, released)
    assert json.loads(released.attrs["settings"]).items() <= loaded.settings.items()
    assert loaded.settings.get("metric", "Separation test") in str(loaded)
    assert loaded.plot().figure.axes
    assert len(loaded.to_dataframe())
    for name in set(loaded.dataset.data_vars) - set(released.data_vars):
        assert loaded.dataset[name].isnull().all(), name
    assert type(loaded)(released).dataset.equals(loaded.dataset)
    loaded.save(tmp_path / "again.nc")
    xr.testing.assert_identical(ems.load_result(tmp_path / "again.nc").dataset, loaded.dataset)


@each_release
def test_a_checkpoint_resumes_and_keeps_its_records(release, tmp_path):
    path = Path(shutil.copy(release / "checkpoint.jsonl", tmp_path))
    header, first, *_ = path.read_text().splitlines()
    marked = json.loads(first)
    marked["record"][""]["corrected_peak"] = 7.0  # No analysis gives this, so it shows reuse.
    path.write_text(f"{header}\n{json.dumps(marked)}\n")
    resumed = ems.screen_neurons(observe.noisy(6, 3), checkpoint=path, **observe.SCREEN).dataset
    expected = present_results()["screen"].dataset.copy(deep=True)
    expected["corrected_peak"][marked["neuron"]] = 7.0
    assert_holds(resumed, expected)


@pytest.mark.parametrize("path", CUSTOM, ids=lambda p: p.parent.name)
def test_a_checkpoint_of_a_custom_metric_resumes_unless_that_changed(path, tmp_path):
    options = observe.SCREEN | {"metric": observe.scaled, "parameters": None}
    resume = functools.partial(
        ems.screen_neurons, observe.noisy(6, 3), checkpoint=shutil.copy(path, tmp_path)
    )
    with pytest.raises(ValueError, match="from another metric"):
        resume(**options | {"metric": functools.partial(observe.scaled, time_scale=1.0)})
    assert_holds(
        resume(**options).dataset, ems.screen_neurons(observe.noisy(6, 3), **options).dataset
    )
