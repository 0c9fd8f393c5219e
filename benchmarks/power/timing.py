"""The shape and identity tests, and the time scale."""

import numpy as np

import elephant_metricspace as ems

from . import timing_codes
from .codes import Rng
from .studies import _SETTINGS, Measured, Study, _significant


def _timing(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    result = ems.MetricSpaceAnalysis(trials, labels, seed=rng, **_SETTINGS).run()
    return _significant(
        {
            "Timing test": result.timing_p_value,
            "Shape test": result.shape_p_value,
            "Verdict": result.any_timing_p_value,
        }
    )


def _time_scale(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    analysis = ems.MetricSpaceAnalysis(trials, labels, seed=rng, **_SETTINGS | {"n_shuffles": 0})
    result = analysis.run()
    return {
        "scale": 1000 * float(result.time_scale),
        "interval": 1000 * result.time_scale_interval.magnitude,
        "q": float(result.best_parameters["cost_factor"]),
    }


def _medians(found: list[Measured]) -> dict[str, str]:
    scale, q = (np.nanmedian([each[name] for each in found]) for name in ("scale", "q"))
    held = np.mean([low <= scale <= high for low, high in (each["interval"] for each in found)])
    return {
        "Time scale (ms)": f"{scale:.3g}",
        "Interval holds it": f"{held:.2f}",
        "1/q at the peak (ms)": f"{1000 / q:.3g}" if q else "∞",
    }


def _identity(trials: list, labels: np.ndarray, rng: Rng) -> Measured:
    options = _SETTINGS | {"metric": "multineuron_van_rossum", "parameters": {"cos_angle": 0}}
    result = ems.MetricSpaceAnalysis(trials, labels, seed=rng, **options).run()
    return _significant({"Identity test": result.identity_p_value})


STUDIES = {
    "rates": Study("Pure rate codes", timing_codes.RATE_CODES, _timing, 300),
    "shapes": Study("Timing", timing_codes.SHAPE_CODES | timing_codes.OTHER_TIMING, _timing, 200),
    "scales": Study("Time scales", timing_codes.PATTERNS, _time_scale, 100, _medians),
    "identity": Study(
        "Two neurons", timing_codes.SAME_SHARES | timing_codes.IDENTITY_CODES, _identity, 200
    ),
}
