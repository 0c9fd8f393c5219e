"""What every analysis computes. A statistic is one module, and one entry here."""

from .._engine.statistic import Statistic
from .class_distances import ClassDistances
from .dimension import Dimension
from .identity import Identity
from .information import Information
from .separation import Separation
from .shape import Shape

STATISTICS: tuple[type[Statistic], ...] = (
    Information,
    Dimension,
    Separation,
    ClassDistances,
    Shape,
    Identity,
)

OUTPUTS = {name: output for kind in STATISTICS for name, output in kind.OUTPUTS.items()}
