"""Whether the rate rises and falls differently for the classes, and on what time scale."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ... import _linear_model as linear
from ..._core.packed import Floats
from ..._core.runtime.threads import steps
from ..._results import LEVEL
from .._engine.output import Output
from .._engine.problem import Problem
from .._engine.statistic import Statistic

_TAU = "shape_tau"


class Shape(Statistic):
    """The shape test, the verdict on timing, and the time scale. It needs no distances."""

    OUTPUTS: ClassVar = {
        "shape_p_value": Output(in_screen=True, since=3),
        "any_timing_p_value": Output(
            in_screen=True, adjusted="any_timing_p_adjusted", n_tests=2, since=3
        ),
        **dict.fromkeys(
            ("time_scale", "time_scale_low", "time_scale_high"),
            Output(units="s", in_screen=True, since=3),
        ),
        "shape_time_constant": Output((_TAU,), "s", since=3),
        "shape_signal": Output((_TAU,), since=3),
        "shape_signal_high": Output((_TAU,), since=3),
        "n_shuffles": Output(in_screen=True, since=3),
    }

    def conclude(self, found: Mapping[str, Any]) -> Mapping[str, Any]:
        """The verdict is twice the smaller p of the timing and shape tests, or the only one."""
        problem, n_used = self.problem, found.get("n_shuffles", self.problem.design.draws.size)
        if not problem.measure.sees_timing:
            blanks = {
                x: np.empty(0) if self.OUTPUTS[x].dimensions else np.nan for x in self.OUTPUTS
            }
            return blanks | {"n_shuffles": n_used}
        draws, taus = problem.design.model_draws, linear.time_constants(problem.responses)
        values, scores, summed = _test(problem, taus)
        p = draws.p_value(scores)
        scale = linear.TimeScale()
        if not p > LEVEL:  # Without a test, the estimate is still given.
            scale = linear.time_scale(summed, problem.settings.rng("interval"))
        known = [each for each in (p, float(found["timing_p_value"])) if not np.isnan(each)]
        return {
            "shape_p_value": p,
            "any_timing_p_value": min(1.0, len(known) * min(known)) if known else np.nan,
            "time_scale": scale.estimate,
            "time_scale_low": scale.low,
            "time_scale_high": scale.high,
            "shape_time_constant": taus,
            "shape_signal": values[:, 0],
            "shape_signal_high": _upper(values[:, 1:]),
            "n_shuffles": max(n_used, draws.n_used(scores)),
        }


def _test(problem: Problem, taus: Floats) -> tuple[Floats, Floats, linear.LinearModel]:
    """The signal and the scores, by time constant and draw, and the model of the time scale.

    Several neurons get the same draws, and the squares of their positive scores are added.
    """
    responses, design, draws = problem.responses, problem.design, problem.design.model_draws
    if responses.n_neurons == 1:
        model = linear.shape_model(responses.trains, design.labels.codes, design.strata, taus)
        values = draws.of_model(model, whole=True)
        return values, draws.standardised(values), model
    total = linear.SummedModel(taus, design.n_trials)
    signal, squares = np.zeros((2, len(taus), 1 + draws.size))
    neurons = responses.trains.by_neuron(responses.n_neurons)
    for _, trains in zip(steps(responses.neurons), neurons, strict=True):
        model = linear.shape_model(trains, design.labels.codes, design.strata, taus)
        values = draws.of_model(model)
        signal += values
        squares += np.maximum(draws.standardised(values), 0) ** 2
        total.add(model)
    return signal, draws.standardised(squares), total


def _upper(draws: Floats) -> Floats:
    return np.percentile(draws, 95, axis=1) if draws.size else np.full(len(draws), np.nan)
