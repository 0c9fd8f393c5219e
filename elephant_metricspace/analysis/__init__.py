"""The whole method, from trials to a result, for one recording or for each of its neurons."""

from ._analysis import MetricSpaceAnalysis
from ._loading import load_result
from ._result import AnalysisResult
from ._screen import screen_neurons
from ._screening import Screening
from ._surrogate_test import SurrogateTest

__all__ = [
    "AnalysisResult",
    "MetricSpaceAnalysis",
    "Screening",
    "SurrogateTest",
    "load_result",
    "screen_neurons",
]
