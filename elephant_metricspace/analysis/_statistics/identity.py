"""Whether it matters which neuron fired: the question of Aronov et al. (2003), asked directly."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ... import _linear_model as linear
from .._engine.output import Output
from .._engine.statistic import Statistic


class Identity(Statistic):
    """Its null: each neuron's share of the spikes at each time is the same for all classes."""

    OUTPUTS: ClassVar = {"identity_p_value": Output(since=3)}

    def conclude(self, found: Mapping[str, Any]) -> Mapping[str, Any]:
        """NaN for one neuron."""
        responses, design = self.problem.responses, self.problem.design
        if responses.n_neurons == 1 or not (draws := design.model_draws).size:
            return {"identity_p_value": np.nan}
        taus = linear.time_constants(responses, with_count=True)
        model = linear.identity_model(responses, design.labels.codes, design.strata, taus)
        scores = draws.standardised(draws.of_model(model, whole=True))
        return {"identity_p_value": draws.p_value(scores)}
