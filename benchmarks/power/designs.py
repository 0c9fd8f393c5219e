"""The factor test beside an analysis of variance on counts, and reliability beside ZETA."""

from importlib.util import find_spec

import numpy as np
import quantities as pq
from scipy.stats import f as f_distribution

import elephant_metricspace as ems

from . import design_codes
from .codes import Rng
from .studies import _SETTINGS, Measured, Study, _significant


def _anova(counts: np.ndarray, allowed: list, tested: list, full: list) -> float:
    """The F test of what some factors add to others, against the noise within the `full` cells."""

    def residual(factors: list) -> tuple[float, int]:
        columns = np.hstack([each[:, None] == np.unique(each) for each in factors]) * 1.0
        weights, _, rank, _ = np.linalg.lstsq(columns, counts)
        return np.sum((counts - columns @ weights) ** 2), len(counts) - rank

    (before, more), (after, fewer) = residual(allowed), residual(allowed + tested)
    noise, freedom = residual(full)
    ratio = (before - after) / (more - fewer) / (noise / freedom)
    return f_distribution.sf(ratio, more - fewer, freedom)


def _factors(trials: list, cells: np.ndarray, rng: Rng) -> Measured:
    a, b = divmod(cells, 3)
    ours = ems.factor_test(trials, {"a": a, "b": b}, seed=rng, **_SETTINGS).p_value.to_dict()
    counts = np.array([len(train) for [train] in trials], float)
    terms = {"a": ([b], [a]), "b": ([a], [b]), "a:b": ([a, b], [cells])}
    theirs = {f"ANOVA {name}": _anova(counts, *each, [cells]) for name, each in terms.items()}
    return _significant(ours | theirs)


def _covariate(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    classes, values = labels.T
    options = {"Without the covariate": None, "With it": {"value": values}}
    tests = {
        name: ems.factor_test(trials, {"a": classes}, covariates=each, seed=rng, **_SETTINGS)
        for name, each in options.items()
    }
    return _significant({name: test.p_value["a"] for name, test in tests.items()})


def _zeta(trials: list, rng: Rng) -> float:
    """The one-sample test of Montijn et al., on the trials laid back to back."""
    from zetapy import zetatest

    np.random.seed(rng.integers(2**32))  # noqa: NPY002  (It draws from the global generator.)
    # It jitters the onsets, so the recording has to go on beyond the first and the last trial.
    trains = [train.magnitude for [train] in [*trials[-5:], *trials, *trials[:5]]]
    onsets = np.arange(len(trains), dtype=float)
    return zetatest(np.concatenate(list(map(np.add, trains, onsets))), onsets[5:-5], 1.0)[0]


def _reliability(trials: list, _: np.ndarray, rng: Rng) -> Measured:
    p_values = {"Ours": ems.reliability_test(trials, seed=rng, **_SETTINGS).p_value}
    return _significant(p_values | ({"ZETA": _zeta(trials, rng)} if find_spec("zetapy") else {}))


def _baseline(trials: list, _: np.ndarray, rng: Rng) -> Measured:
    joined = [np.append(before.magnitude - 1, after.magnitude) * pq.s for before, after in trials]
    result = ems.reliability_test(joined, baseline=-1 * pq.s, seed=rng, **_SETTINGS)
    return _significant({"Ours": result.p_value})


STUDIES = {
    "factors": Study("Two factors in unequal cells", design_codes.FACTOR_CODES, _factors, 500),
    "covariate": Study(
        "A factor that only goes with a covariate",
        {"Two classes of 30": design_codes.with_covariate},
        _covariate,
        500,
    ),
    "reliability": Study(
        "Reliability", design_codes.FLAT_RATES | design_codes.RESPONSES, _reliability, 300
    ),
    "baseline": Study("Against a baseline", design_codes.BASELINES, _baseline, 500),
}
