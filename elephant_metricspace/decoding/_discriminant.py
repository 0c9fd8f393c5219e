"""How far the distances between conditions stand from those within one."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._input.parameters import check_range, numbers


def discriminant_index(between: ArrayLike, within: ArrayLike) -> float:
    """The discriminant index of Paiva et al. (2010).

    It is ``(mean(between) - mean(within)) / sqrt(var(between) + var(within))``. If neither
    varies it is infinite, or 0 where they are equal.

    Parameters
    ----------
    between, within : array_like
        Distances between trials of different conditions, and of the same one. Every entry
        counts, so leave out the diagonal of a square matrix.

    Returns
    -------
    float
        Positive if the distances between conditions are the larger.

    References
    ----------
    Paiva ARC, Park I, Príncipe JC (2010). A comparison of binless spike train measures. Neural
    Computing and Applications 19:405-419.

    Examples
    --------
    >>> discriminant_index([2, 8], [0, 8])
    0.2
    """
    groups = []
    for name, given in (("between", between), ("within", within)):
        values = check_range(numbers(given, name), name)
        if not values.size or values.max() == math.inf:
            raise ValueError(f"{name} must hold at least one distance, and only finite ones.")
        groups.append(values)
    # Scaling by a power of two is exact, and keeps the squares from overflowing or vanishing.
    _, exponent = math.frexp(max(values.max() for values in groups))
    means, variance = [], 0.0
    for values in (np.ldexp(group, -exponent) for group in groups):
        first = values.flat[0]  # Relative to this, equal values have exactly no variance.
        means.append(float(first + (values - first).mean()))
        variance += float((values - first).var())
    difference = means[0] - means[1]
    if variance == 0:
        return math.copysign(math.inf, difference) if difference else 0.0
    return difference / math.sqrt(variance)
