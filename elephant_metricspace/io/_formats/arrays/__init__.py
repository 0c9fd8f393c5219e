"""A lab's own file of named arrays, in whichever container and layout it keeps its spikes."""

from .contents import describe, list_variables
from .reader import read_arrays, read_matlab

__all__ = ["describe", "list_variables", "read_arrays", "read_matlab"]
