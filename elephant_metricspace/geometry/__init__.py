"""The shape of the space that distances span."""

from ._embedding import Embedding, embed
from ._euclidean import euclidean_exponent, squared_simplex_volume

__all__ = ["Embedding", "embed", "euclidean_exponent", "squared_simplex_volume"]
