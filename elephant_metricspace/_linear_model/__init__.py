"""One linear model on van Rossum inner products, for several questions about timing.

``S[i, j]``, the sum over pairs of spikes of ``exp(-|t - t'| / tau)``, is linear in each train, so
ordinary regression works on it. Given columns Z to allow for, and columns X to test:

1. ``P`` projects off Z, and ``H`` onto what X adds to Z. ``G = P S P``.
2. ``W = H - P diag(d) P``, with the ``d`` that leaves it a zero diagonal. So a trial's own noise
   drops out, whatever its size.
3. The signal is ``K = sum(W * G)``, whose mean is 0 with no effect.
4. A draw is ``s' (W * G) s`` with ``s[i] = +-1 / sqrt(P[i, i])``: a wild bootstrap, which lets
   each trial keep its own variance. For trials that depend on each other, ``G`` is rotated
   against ``W`` instead.
"""

from .contrast import Contrast
from .identity import identity_model
from .model import LinearModel, SummedModel
from .regression import Regression
from .reliability import FlatRate, baseline_model
from .shape import shape_model
from .time_constants import FINEST, time_constants
from .time_scale import TimeScale, time_scale

__all__ = [
    "FINEST",
    "Contrast",
    "FlatRate",
    "LinearModel",
    "Regression",
    "SummedModel",
    "TimeScale",
    "baseline_model",
    "identity_model",
    "shape_model",
    "time_constants",
    "time_scale",
]
