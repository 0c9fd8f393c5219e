"""The manual names everything that a result saves, and every column of a screen."""

import re

import pytest
import quantities as pq

import elephant_metricspace as ems

from .examples import ROOT

TRIALS = ems.simulate.rate_discrimination(n_trials=4, seed=0)
OPTIONS = {"n_shuffles": 19, "seed": 0}


def analysis():
    return ems.MetricSpaceAnalysis(TRIALS, **OPTIONS)


RESULTS = {
    "An analysis": lambda: analysis().run(),
    "A screen": lambda: ems.screen_neurons(TRIALS, **OPTIONS),
    "Groups": lambda: ems.screen_neurons(dict.fromkeys("abc", TRIALS), **OPTIONS).compare(
        [0, 0, 1]
    ),
    "A surrogate test": lambda: analysis().surrogate_test("count", 3),
    "A separation test": lambda: ems.separation_test(analysis().distances(), [0, 1] * 10),
    "A time course": lambda: analysis().time_course(0.5 * pq.s),
    "A population": lambda: ems.decode_population(TRIALS, n_folds=2, **OPTIONS),
    "Two conditions": lambda: ems.compare_conditions(TRIALS, [0, 1] * 10, [0] * 10 + [1] * 10),
    "A population's time course": lambda: ems.population_time_course(
        TRIALS, 0.5 * pq.s, n_folds=2, **OPTIONS
    ),
    "Decoding across conditions": lambda: ems.decode_across(
        TRIALS, [0, 1] * 10, [0] * 10 + [1] * 10, n_folds=2, **OPTIONS
    ),
    "An association test": lambda: ems.association_test(TRIALS, "stimulus", **OPTIONS),
    "A factor test": lambda: ems.factor_test(TRIALS, "stimulus", **OPTIONS),
    "A reliability test": lambda: ems.reliability_test(TRIALS, **OPTIONS),
}


def names_under(page, *headings):
    """What the sections with these headings set as code."""
    _, *parts = re.split(r"\n#+ (.*)\n", (ROOT / "docs" / page).read_text("utf-8"))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    return {name for each in headings for name in re.findall(r"`([\w ]+)`", sections[each])}


@pytest.mark.parametrize("heading", RESULTS)
def test_all_that_is_saved_is_described(heading):
    result = RESULTS[heading]()
    variables = {
        re.sub(r"^(count_|interval_)", "", name).removesuffix("cost_factor")
        for name in result.dataset.variables
    }
    assert variables - names_under("file-formats.md", heading, "Spikes") <= {""}
    assert set(result.settings) <= names_under("file-formats.md", "Settings")
    attributes = result.dataset.attrs
    assert {*attributes, attributes["kind"]} <= names_under("file-formats.md", "Attributes")


def test_every_column_of_a_screen_is_described():
    screen = ems.screen_neurons({"a": TRIALS}, surrogates=["exchange"], n_surrogates=2, **OPTIONS)
    assert set(screen.table) <= names_under("screening.md", "The table")
    assert set(screen.population) <= names_under("screening.md", "Averages over the neurons")
