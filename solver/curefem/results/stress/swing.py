"""How far the daily cycle moves the stress at each of a set of points."""

import math

import numpy as np

from curefem.constants import DAY, Array
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.layout import Rows
from curefem.physics.mechanics import kernels


class DailySwing:
    """`amplitude` bounds how far a principal stress strayed from its middle, in the last whole day.

    The points are this rank's `rows`, or with None the same on all ranks.
    """

    def __init__(self, count: int, rows: Rows | None) -> None:
        self._rows, self._day = rows, 0
        self._low, self._high = np.full((count, 6), np.inf), np.full((count, 6), -np.inf)
        self.amplitude = np.zeros(count)

    def state_dict(self, group: CheckpointGroup) -> None:
        def kept(name: str, values: Array) -> Array:
            return group.shared(name, values, self._rows) if self._rows else group.value(name, values)

        group.keep(self, day="_day")
        self._low, self._high = kept("low", self._low), kept("high", self._high)
        self.amplitude = kept("amplitude", self.amplitude)

    def add(self, time: float, stress: Array) -> None:
        np.minimum(self._low, stress, out=self._low)
        np.maximum(self._high, stress, out=self._high)
        if (day := math.floor(time / DAY + 1e-9)) > self._day:
            # No eigenvalue of a tensor is larger than that of one whose entries bound its own in size.
            self.amplitude = kernels.largest_principal((self._high - self._low) / 2)
            self._day, self._low, self._high = day, stress.copy(), stress.copy()
