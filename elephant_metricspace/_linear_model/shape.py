"""The shape test: whether the rate rises and falls differently by class, beyond a factor."""

import numpy as np

from .._core.packed import Floats, Integers, Trains
from .contrast import Contrast
from .inner_products import InnerProducts, in_time_order
from .model import FittedModel, LinearModel


def shape_model(
    trains: Trains, classes: Integers, blocks: Integers | None, taus: Floats
) -> LinearModel:
    """The model of one neuron's trains, or of several neurons' as if they were one.

    With ``u`` the root of a trial's count, trains are divided by ``u``. Z and X are ``u`` times the
    indicators of the blocks and of the classes. Empty trials have no shape, and are left out.
    """
    trials = np.flatnonzero(trains.counts)
    classes, blocks = classes[trials], None if blocks is None else blocks[trials]
    if len(np.unique(classes)) < 2:
        return LinearModel(taus)
    roots = np.sqrt(trains.counts[trials])
    spikes = in_time_order(trains._replace(offsets=np.append(0, trains.offsets[trials + 1])))
    products = InnerProducts(spikes, 1 / roots, taus)
    return FittedModel(products, Contrast.of_classes(roots, classes, blocks), trials, classes)
