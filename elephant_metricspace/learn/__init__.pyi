from ._classifier import SpikeTrainClassifier as SpikeTrainClassifier
from ._distances import SpikeTrainDistances as SpikeTrainDistances
from ._population import PopulationClassifier as PopulationClassifier
