"""From distances to confusion matrices, and from those to information."""

from ._confusion import confusion_matrix
from ._discriminant import discriminant_index
from ._information import transmitted_information

__all__ = ["confusion_matrix", "discriminant_index", "transmitted_information"]
