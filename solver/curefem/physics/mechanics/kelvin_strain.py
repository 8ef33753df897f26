"""The creep that is still to come. It is most of a run's memory, so a step passes over it only once."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

from curefem.constants import Array, Mask
from curefem.fem.native import Library, library
from curefem.physics.mechanics.creep_clock import CreepClock


def prepare(comm: MPI.Intracomm) -> Library:
    """Compile the loop once for all ranks, which call this together."""
    return library(comm, Path(__file__).with_suffix(".c"))


@dataclass(frozen=True, eq=False)
class Loaded:
    """What a step did to the units. Rows are those of the points, or each point if it has its own chain."""

    clock: CreepClock
    chains: Array  # (rows, units)
    live: Mask  # the rows that had set. The others' units are not touched, and so take no memory.
    drive: NDArray[np.float32]  # the creep strain that the step's rise of stress causes, for a chain of 1


class KelvinStrain:
    """That of each unit, as (units, rows, points, 6). It changes in place, a step behind what is `loaded`."""

    def __init__(self, values: NDArray[np.float32]) -> None:
        self._values, self._loops = values, prepare(MPI.COMM_SELF)
        self.loaded: Loaded | None = None

    def values(self) -> NDArray[np.float32]:
        if self.loaded:
            self.free_strain(self.loaded.clock, np.zeros(self._values.shape[1:3]), self.loaded.live)
        return self._values

    def free_strain(self, clock: CreepClock, swelling: Array, live: Mask) -> Array:
        """What comes due in a step, plus a `swelling` in all directions. Only `live` rows creep."""
        last = self.loaded or Loaded(clock, np.zeros(0), live, np.zeros(0, np.float32))
        units, rows, strain = len(self._values), len(last.live), np.empty((*swelling.shape, 6))
        assert self._values.size == units * strain.size
        assert not self.loaded or (last.chains.size, last.drive.size) == (rows * units, strain.size)
        assert all(
            each.decay.shape[1] == 1 or each.place.size == swelling.size for each in (clock, last.clock)
        )
        layout = units, rows, max(swelling.size // max(rows, 1), 1), last.live.astype(np.int32)
        behind = map(np.ascontiguousarray, (last.clock.place, last.clock.decay, last.clock.lag, last.chains))
        before = bool(self.loaded), last.clock.decay.shape[1], *behind, last.drive
        now = clock.decay.shape[1], *map(np.ascontiguousarray, (clock.place, 1 - clock.decay, swelling))
        self._loops.creep(*layout, *before, *now, strain, self._values)
        self.loaded = None
        return strain
