"""The whole method, from trials to a result, for one recording or for each of its neurons."""

from ._analysis import MetricSpaceAnalysis
from ._loading import load_result
from ._questions.association import AssociationTest, association_test
from ._questions.conditions import ConditionComparison, compare_conditions
from ._questions.factors import FactorTest, factor_test
from ._questions.population.across import decode_across
from ._questions.population.across_result import CrossDecoding
from ._questions.population.decoding import decode_population
from ._questions.population.over_time import population_time_course
from ._questions.population.over_time_result import PopulationTimeCourse
from ._questions.population.result import PopulationDecoding
from ._questions.reliability import ReliabilityTest, reliability_test
from ._questions.separation import SeparationTest, separation_test
from ._questions.surrogates import SurrogateTest
from ._questions.time_course import TimeCourse
from ._result.result import AnalysisResult
from ._screen.groups import GroupComparison
from ._screen.question import screen_neurons
from ._screen.result import Screening

__all__ = [
    "AnalysisResult",
    "AssociationTest",
    "ConditionComparison",
    "CrossDecoding",
    "FactorTest",
    "GroupComparison",
    "MetricSpaceAnalysis",
    "PopulationDecoding",
    "PopulationTimeCourse",
    "ReliabilityTest",
    "Screening",
    "SeparationTest",
    "SurrogateTest",
    "TimeCourse",
    "association_test",
    "compare_conditions",
    "decode_across",
    "decode_population",
    "factor_test",
    "load_result",
    "population_time_course",
    "reliability_test",
    "screen_neurons",
    "separation_test",
]
