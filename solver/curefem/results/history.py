"""The time history and the peak of one figure."""

import math
from dataclasses import dataclass, field

import numpy as np
from mpi4py import MPI

from curefem.checks.evidence import Series
from curefem.constants import Array
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.parallel import largest


@dataclass(frozen=True)
class Reading:
    value: float
    at: tuple[float, ...] = ()

    def __lt__(self, other: "Reading") -> bool:
        return self.value < other.value


NOTHING = Reading(-math.inf)


@dataclass
class History:
    """Its value at each row where it has one, and its peak."""

    times: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    peak: Reading = NOTHING
    peak_time: float = 0.0
    at_peak: bool = False  # whether the last row set the peak

    def add(self, time: float, reading: Reading) -> None:
        self.at_peak = reading.value > self.peak.value + 1e-9
        if self.at_peak:
            self.peak, self.peak_time = reading, time
        if reading.value > -math.inf:
            self.times.append(time)
            self.values.append(reading.value)

    def state_dict(self, group: CheckpointGroup) -> None:
        self.times = group.value("times", np.array(self.times)).tolist()
        self.values = group.value("values", np.array(self.values)).tolist()
        self.peak = Reading(group.value("peak", self.peak.value), group.value("peak_at", self.peak.at))
        group.keep(self, peak_time="peak_time", at_peak="at_peak")

    @property
    def series(self) -> Series:
        """As it stands now, for the checks."""
        return Series(
            np.array(self.times), np.array(self.values), self.peak.value, self.peak_time, self.peak.at
        )

    def now(self, time: float) -> float | None:
        """Its value in the row just added at `time`, if it has one."""
        return self.values[-1] if self.times and self.times[-1] == time else None


def highest(comm: MPI.Intracomm, values: Array, points: Array, centre: Array, tie: float) -> Reading:
    """The largest of all ranks' values. Of places within `tie` of it, the one nearest `centre` is named.

    That keeps the place the same on any number of ranks where symmetry, or a plateau, offers several.
    """
    value = largest(comm, values)
    if value == -math.inf:
        return NOTHING
    return Reading(value, central(comm, points[np.flatnonzero(values >= value - tie)], centre))


def central(comm: MPI.Intracomm, near: Array, centre: Array) -> tuple[float, ...]:
    """Of all ranks' points, the nearest to `centre`. Of equals, it is the one with the most z, y and x."""
    best = _most_central(near, centre)
    if comm.size > 1:
        offers = np.empty((comm.size, 3))
        comm.Allgather(np.ascontiguousarray(best[0], float) if len(best) else np.full(3, np.nan), offers)
        best = _most_central(offers[~np.isnan(offers[:, 0])], centre)
    return tuple(best[0].tolist())


def _most_central(points: Array, centre: Array) -> Array:
    """As one row, or none."""
    if len(points) < 2:
        return points
    offsets = points - centre
    distance = np.sqrt(np.einsum("pi,pi->p", offsets, offsets)).round(7)
    nearest = points[distance == distance.min()]
    return nearest[np.lexsort(-nearest.round(7).T)[:1]]
