"""What a release promises, observed in whichever version of the library is imported.

`record.py` runs these functions on a release, and the tests run them on the present code. So they
may use nothing that the oldest recorded release lacks, except where they catch that.
"""

import argparse
import dataclasses
import inspect
import warnings

import numpy as np
import quantities as pq

import elephant_metricspace as ems
from elephant_metricspace._cli.arguments import build_parser

from ..samples import as_neo, experiment, random_trains

COSTS = {"cost_factor": [0, 4, 32] * pq.Hz}
SCREEN = {"parameters": COSTS, "n_shuffles": 39, "seed": 3}

_POINTS = {
    "cost_factor": [0, 3, 40, np.inf] * pq.Hz,
    "spike_cost": [3, 40] * pq.Hz,
    "interval_cost": 20 * pq.Hz,
    "time_constant": [0.01, 0.3] * pq.s,
    "bin_size": [0.05, 0.2] * pq.s,
    "relabel_cost": [0, 0.7, 2],
    "cos_angle": [0, 0.5, 1],
    "alpha": [0, 0.5, 1],
}
_METRICS = [
    "victor_purpura_distance",
    "van_rossum_distance",
    "spike_count_distance",
    "spike_interval_distance",
    "spike_motif_distance",
    "spike_time_interval_distance",
    "boxcar_distance",
    "schreiber_dissimilarity",
    "binned_dissimilarity",
    "multineuron_victor_purpura_distance",
    "multineuron_van_rossum_distance",
    "multineuron_boxcar_distance",
]
_SIMULATORS = [
    "chaos_discrimination",
    "feedforward_pair",
    "frequency_discrimination",
    "phase_discrimination",
    "phase_pairs",
    "rate_discrimination",
    "rate_pairs",
    "synchrony_pairs",
    "walsh_discrimination",
]


def interface():
    """Each public name's parameters, as name, kind and default; None if it cannot be called."""
    found = {}
    for prefix, module in [("", ems)] + [
        (f"{name}.", getattr(ems, name)) for name in ems.__all__ if _is_module(name)
    ]:
        for name in module.__all__:
            try:
                item = getattr(module, name)
            except ImportError:  # An extra that is not installed.
                continue
            found[prefix + name] = _parameters(item)
            if inspect.isclass(item):
                for member in _members(item):
                    found[f"{prefix}{name}.{member}"] = _parameters(getattr(item, member, None))
    return found


def _is_module(name):
    try:
        return inspect.ismodule(getattr(ems, name))
    except ImportError:  # An extra that is not installed.
        return False


def _members(cls):
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    return [name for name in [*dir(cls), *fields] if not name.startswith("_")]


def _parameters(item):
    if not (inspect.isfunction(item) or inspect.isclass(item)):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _text(each.default)]
        for each in inspect.signature(item).parameters.values()
    ]


def _text(value):
    if isinstance(value, pq.Quantity):
        return f"{value.magnitude.round(9).tolist()} {value.dimensionality.string}"
    return repr(np.round(value, 9).tolist() if isinstance(value, np.ndarray) else value)


def flags():
    """Each command's flags and positional arguments, with what they take."""
    [commands] = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {flag}": {
            "nargs": action.nargs,
            "default": action.default,
            "choices": list(action.choices) if action.choices else None,
            "required": action.required,
        }
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def _analysis(trials=None, **options):
    options = {"parameters": COSTS, "n_shuffles": 39, "seed": 3} | options
    return ems.MetricSpaceAnalysis(noisy(8) if trials is None else trials, **options)


def noisy(n_per_class, n_neurons=1):
    """An experiment whose classes overlap, so that every shuffle and tie leaves a trace."""
    trials = experiment(n_per_class, n_neurons)
    for trial, other in zip(trials[::4], trials[1::4], strict=False):
        trial.annotations["stimulus"], other.annotations["stimulus"] = (
            other.annotations["stimulus"],
            trial.annotations["stimulus"],
        )
    return trials


def results():
    """The results that are saved as files."""
    pair = {"metric": "multineuron_victor_purpura", "parameters": COSTS | {"relabel_cost": [0, 1]}}
    found = {
        "analysis": _analysis().run(),
        "blocks": _analysis(blocks="run", exponent="median", window=[0.1, 0.9] * pq.s).run(),
        "pair": _analysis(noisy(4, 2), bias_correction="treves_panzeri", **pair).run(),
        "no-grid": _analysis(metric="spike_count", parameters=None, n_shuffles=0).run(),
        "screen": ems.screen_neurons(noisy(6, 3), **SCREEN),
    }
    return found | _later_results() if _has_questions() else found


def _has_questions():
    """Whether this is a release with more than the analysis and the screen."""
    return hasattr(ems, "decode_population")


def timed(n_per_class, n_neurons=1):
    """Trials that say when they happened."""
    trials = noisy(n_per_class, n_neurons)
    for index, trial in enumerate(trials):
        trial.annotate(event_time=3.0 * index * pq.s, speed=np.sin(index**2))
    return trials


def _later_results():
    uneven = [0] * 9 + [1] * 2 + [2] * 13  # The second block is too small, and is left out.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*left out of the test")
        within = ems.association_test(timed(8), "speed", blocks=uneven, **SCREEN)
    return {
        "centroid": _analysis(timed(8), rule="centroid").run(),
        "template": _analysis(rule="template", metric="van_rossum", parameters=None).run(),
        "own-names": _analysis(metric=scaled, parameters={"time_scale": [0.01, 0.1]}).run(),
        "surrogates": _analysis(blocks="run").surrogate_test("exchange", 9),
        "growing": _analysis(timed(8)).time_course(0.25 * pq.s),
        "sliding": _analysis(blocks="run").time_course(0.2 * pq.s, width=0.3 * pq.s),
        "separation": ems.separation_test(_analysis().distances(), [0, 1, 1] * 8, seed=3),
        "association": ems.association_test(timed(8), "speed", **SCREEN),
        "association-blocks": within,
        "population": ems.decode_population(timed(8, 3), n_folds=4, **SCREEN),
        "population-blocks": ems.decode_population(noisy(8, 3), n_folds=3, blocks="run", **SCREEN),
    }


def scaled(spiketrains, time_scale=0.05):
    """A user's metric, whose parameter has the name of a later release's variable."""
    return ems.van_rossum_distance(spiketrains, time_scale * pq.s)


def numbers():
    """Seeded numbers from every part of the library, by name."""
    found = {}
    for name in _SIMULATORS:
        trials = getattr(ems.simulate, name)(n_trials=2, seed=1)[:4]
        found[name] = np.concatenate([t.magnitude for each in trials for t in each.spiketrains])
    for name in _METRICS:
        function = getattr(ems, name)
        arguments = {k: _POINTS[k] for k in inspect.signature(function).parameters if k in _POINTS}
        found[name] = function(experiment(2, 1 + name.startswith("multi")), **arguments)

    analysis = _analysis()
    for kind in ("poisson", "exchange", "count"):
        found[f"{kind} surrogates"] = analysis.surrogate_test(kind, 5).information
    # The jackknife was the only method before `method` came.
    has_method = "method" in inspect.signature(analysis.standard_error).parameters
    found["jackknife"] = analysis.standard_error(**{"method": "jackknife"} if has_method else {})
    found["sample_size_curve"] = analysis.sample_size_curve([3, 5], n_repeats=3).to_dataarray()
    found["embedding"] = analysis.embed().coordinates
    found["eigenvalues"] = analysis.embed().eigenvalues
    new = as_neo(random_trains([6] * 10, seed=5))
    found["predict"] = analysis.predict(new, cost_factor=9 * pq.Hz) == "s1"
    pair = _analysis(noisy(6, 2), metric="multineuron_boxcar")
    found["redundancy"] = pair.redundancy()
    for exponent in (-np.inf, -8, 0, 2):
        result = _analysis(exponent=exponent).run()
        found[f"shuffles at exponent {exponent}"] = result.dataset["shuffled_information"]
    if _has_questions():
        found["halves"], found["peak_region"] = analysis.standard_error(), analysis.peak_region()
        for name, each in {"pairwise": analysis, "in blocks": _analysis(blocks="run")}.items():
            found[name] = each.pairwise()[["separation", "p_value", "p_adjusted"]]
        joined = ems.pseudo_population([noisy(5), noisy(7, 2)], seed=3)
        found["pseudo_population"] = [len(t) for each in joined for t in each.spiketrains]
    return {name: np.asarray(values, dtype=float) for name, values in found.items()}
