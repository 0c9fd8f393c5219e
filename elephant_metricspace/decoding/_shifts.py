"""Rotations of trials in time. Unlike shuffles, they keep neighbouring trials together."""

import math

import numpy as np

from .._core.clustering.labelings import Codes
from .._core.packed import Floats, Integers


class Shifts:
    """Each block rotates within itself.

    Blocks that follow one another rotate independently. Blocks that are interleaved in time share
    the same drift, so they rotate together, each by the same fraction of its length.
    """

    def __init__(self, times: Floats, strata: Integers | None) -> None:
        codes = np.zeros(len(times), np.int64) if strata is None else strata
        #: The trials block by block, each block in the order of time.
        self.order = np.lexsort([times, codes])
        blocks = np.split(self.order, np.flatnonzero(np.diff(codes[self.order])) + 1)
        self._stretches: list[list[Integers]] = []
        end = -np.inf
        for block in sorted(blocks, key=lambda block: times[block[0]]):
            if times[block[0]] >= end:
                self._stretches.append([])
            self._stretches[-1].append(block)
            end = max(end, times[block[-1]])
        self._periods = [max(map(len, stretch)) for stretch in self._stretches]

    @property
    def size(self) -> int:
        """How many there are, besides leaving all as it is."""
        return math.prod(self._periods) - 1

    def choose(self, size: int, rng: np.random.Generator) -> Integers:
        """The steps of so many different shifts, by shift and stretch of time."""
        if self.size >= 2**62:  # Too many to number, and so too many to draw one twice.
            return rng.integers(self._periods, size=(size, len(self._periods)))
        places = np.cumprod([1, *self._periods[:-1]])
        return (1 + rng.choice(self.size, size, replace=False))[:, None] // places % self._periods

    def rows(self, steps: Integers) -> Codes:
        """For each of those shifts, the trial whose place each trial takes."""
        rows = np.empty((len(steps), len(self.order)), np.int32)
        for stretch, period, step in zip(self._stretches, self._periods, steps.T, strict=True):
            for block in stretch:
                own = np.rint(step * len(block) / period).astype(np.int64)
                rows[:, block] = block[(np.arange(len(block)) + own[:, None]) % len(block)]
        return rows
