"""The simulations of the papers, whose right answers are known.

Every simulator returns a list of `neo.Segment`, one per trial and grouped by stimulus, with the
stimulus in ``annotations["stimulus"]``. The defaults are the papers' values.
"""

from ._discrimination import frequency_discrimination, phase_discrimination, rate_discrimination

__all__ = [
    "frequency_discrimination",
    "phase_discrimination",
    "rate_discrimination",
]
