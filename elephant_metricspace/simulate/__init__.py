"""The simulations of the papers, whose right answers are known.

Every simulator returns a list of `neo.Segment`, one per trial and grouped by stimulus, with the
stimulus in ``annotations["stimulus"]``. The defaults are the papers' values.
"""

from ._chaos import chaos_discrimination
from ._constructions import binary_trains, square, two_groups
from ._degradation import jitter, relabel
from ._discrimination import frequency_discrimination, phase_discrimination, rate_discrimination
from ._feedforward import feedforward_pair
from ._pairs import phase_pairs, rate_pairs, synchrony_pairs
from ._walsh import walsh_discrimination

__all__ = [
    "binary_trains",
    "chaos_discrimination",
    "feedforward_pair",
    "frequency_discrimination",
    "jitter",
    "phase_discrimination",
    "phase_pairs",
    "rate_discrimination",
    "rate_pairs",
    "relabel",
    "square",
    "synchrony_pairs",
    "two_groups",
    "walsh_discrimination",
]
