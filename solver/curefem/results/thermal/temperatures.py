"""The thermal figures of the verdict, row by row."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from mpi4py import MPI

from curefem.case.limits import RisingLimit
from curefem.checks.frost import FROST_SAFE
from curefem.constants import YEAR, Array, Mask
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.parallel import largest
from curefem.model.events import Pour
from curefem.model.thermal.placements import placements
from curefem.results.frame import Frame
from curefem.results.history import NOTHING, History, Reading, highest
from curefem.results.thermal.cooling import Cooling
from curefem.results.thermal.fresh_joints import FreshJoints
from curefem.results.thermal.hottest import Hottest
from curefem.results.thermal.sensors import FaceSensors, paired_sensors
from curefem.stepping.simulation import Simulation

# By their stored names, which the checks use too. The two of frost hold minus the temperature.
_RELEASED = (
    "peak",
    "difference",
    "surface",
    "corner",
    "frost",
    "excess",
    "allowed",
    "air",
    "above_air",
    "uncontrolled",
)
_ADDED = ("base", "automatic", "known_frost")
_UNLIMITED = 1e3  # K: stands for a limit on the difference that is waived


class Temperatures:
    """`excess` is the difference less its limit, where that is most; `allowed` is that limit."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        domain, problem = simulation.domain, simulation.problem
        self._joints = FreshJoints(simulation)
        self._hottest = [Hottest(simulation, pour, self._joints) for pour in problem.poured]
        self._placements = [FaceSensors(simulation, pours) for pours in placements(problem)]
        self._pairs = paired_sensors(simulation)
        self._centre = domain.body.points.mean(axis=0)
        laws = [None if pour.existing else pour.concrete.hydration for pour in problem.pours]
        finals = [law.degree(np.array([YEAR]))[0] if law else 0.0 for law in laws]
        self._half_hydrated = np.array(finals)[domain.region_node_pour] / 2
        self._has_strength = not any(math.isnan(pour.concrete.hardening.fcm) for pour in problem.poured)
        self._histories = {name: History() for name in (*_RELEASED, *_ADDED)}
        limits = problem.tables.limits
        self.cooling = Cooling(simulation, limits.cooling_over or math.nan) if limits.cooling_rate else None
        self._progress = np.zeros(len(problem.pours))  # each pour's age or strength at the last row
        self._governing_limit = self._least_limit = self._limit_at(
            0.0
        )  # where `excess` peaks; at the last row
        self.dormant = True  # whether some concrete has most of its heat still to give
        self._waiting = True  # whether a sensor does not count yet

    @property
    def histories(self) -> dict[str, History]:
        return self._histories | ({"cooling": self.cooling.history} if self.cooling else {})

    @property
    def details(self) -> dict[str, Any]:
        return {
            "difference_limit": self._governing_limit,
            "least_difference_limit": self._least_limit,
            "sensors_waiting": self._waiting,
        }

    def has_plain_sensors(self, cast: tuple[bool, ...]) -> bool:
        """Whether they are just one for each open face of each pour."""
        begun = [sensors for sensors in self._placements if cast[sensors.pours[0].index]]
        return all(len(sensors.pours) == 1 and sensors.are_plain(cast) for sensors in begun)

    def state_dict(self, group: CheckpointGroup) -> None:
        for name, history in self._histories.items():
            if name in _RELEASED or not group.lacks(name):
                history.state_dict(group.part(name))
            elif name == "known_frost" and self._has_strength:
                history.state_dict(group.part("frost"))
        group.keep(self, cooling="cooling", progress="_progress", dormant="dormant")
        group.keep(self, governing_limit="_governing_limit")
        group.keep_added(self, least_limit="_least_limit", sensors_waiting="_waiting")

    def record(self, frame: Frame) -> None:
        domain, problem, time = self._simulation.domain, self._simulation.problem, frame.time
        peaks = {
            spot: spot.read(frame) for spot in self._hottest if frame.state.thermal.cast[spot.pour.index]
        }
        limits = np.full(len(problem.pours), math.inf)
        for spot in peaks:
            limits[spot.pour.index] = self._limit(frame, spot.pour)
        self._histories["peak"].add(time, max(peaks.values(), default=NOTHING))
        if peaks:
            self._record_differences(frame, peaks, limits)
        if self.cooling:
            self.cooling.record(frame, peaks)
        self._record_frost(frame)
        self.dormant = largest(domain.comm, self._half_hydrated - frame["hydration"]) > 0
        if peaks and (airs := problem.airs(frame.state.fired)):
            mean = min(air.daily_mean(time) for air in airs)
            self._histories["air"].add(time, Reading(min(air.at(time, frame.state.fired) for air in airs)))
            self._histories["above_air"].add(time, Reading(max(peaks.values()).value - mean))
            beyond = max(peak.value - mean - limits[spot.pour.index] for spot, peak in peaks.items())
            self._histories["uncontrolled"].add(time, Reading(float(beyond)))

    def _record_differences(self, frame: Frame, peaks: Mapping[Hottest, Reading], limits: Array) -> None:
        """`limits` are by pour."""
        found: dict[str, list[Reading]] = {
            name: [NOTHING] for name in ("automatic", "surface", "corner", "base")
        }
        judged: list[tuple[Reading, float]] = []
        self._waiting, self._least_limit = False, float(limits.min())
        for placement in self._placements:
            own = {spot: peak for spot, peak in peaks.items() if spot.pour in placement.pours}
            if not own:
                continue
            spot, peak = max(own.items(), key=lambda item: round(item[1].value, 4))
            placed = placement.around(peak.at, frame.state.thermal.cast)
            sensors, count = placed.sensors, len(placed.is_judged)
            below, counted = (
                peak.value - sensors.thermometer.read(frame.state.thermal),
                sensors.counted(frame),
            )
            faces, bases = (counted[:count] & chosen for chosen in (placed.is_judged, ~placed.is_judged))
            found["automatic"].append(_most(below[:count], sensors.points, faces))
            found["base"].append(_most(below[:count], sensors.points, bases))
            found["surface"].append(_most(below[count:], sensors.points[count:], faces))
            found["corner"].append(self._to_corner(frame, placement, peak, spot.centre))
            if not self._pairs:
                self._waiting |= bool((placed.is_judged & ~faces).any())
                judged += _by_limit(below[:count], sensors.points, faces, limits[sensors.pours[:count]])
        if self._pairs:
            read, counted = (
                self._pairs.thermometer.read(frame.state.thermal).reshape(-1, 2),
                self._pairs.counted(frame),
            )
            colder = 2 * np.arange(len(read)) + (read[:, 1] < read[:, 0] + 1e-6)
            self._waiting, both = not counted.all(), counted.reshape(-1, 2).all(axis=1)
            allowed = limits[self._pairs.pours].reshape(-1, 2).min(axis=1)
            judged = _by_limit(np.ptp(read, axis=1), self._pairs.points[colder], both, allowed)
        found["difference"] = [NOTHING, *(reading for reading, _ in judged)]
        for name, readings in found.items():
            self._histories[name].add(
                frame.time, max(readings) if self._pairs or name != "automatic" else NOTHING
            )
        worst, limit = max(
            judged, key=lambda pair: pair[0].value - pair[1], default=(NOTHING, self._least_limit)
        )
        self._histories["excess"].add(frame.time, Reading(worst.value - limit, worst.at))
        self._histories["allowed"].add(frame.time, Reading(limit) if limit < _UNLIMITED else NOTHING)
        if self._histories["excess"].at_peak:
            self._governing_limit = limit

    def _to_corner(self, frame: Frame, placement: FaceSensors, peak: Reading, centre: Array) -> Reading:
        domain, region_nodes = self._simulation.domain, placement.open_nodes(frame.state.thermal.cast)
        region_nodes = region_nodes[~self._joints.region_nodes(frame.time)[region_nodes]]
        points = domain.region_node_points.take(region_nodes, axis=0)
        coldest = highest(domain.comm, -frame["temperature"][region_nodes], points, centre, 1e-4)
        return Reading(peak.value + coldest.value, coldest.at)

    def _record_frost(self, frame: Frame) -> None:
        """Concrete of unknown strength may be weak, and is known to be until it sets."""
        domain, strength = self._simulation.domain, frame["compressive_strength"]
        counted = frame["poured"] & ~self._joints.region_nodes(frame.time)

        def coldest(weak: Mask) -> Reading:
            chill = np.where(counted & (weak | ~frame["is_set"]), -frame["temperature"], -math.inf)
            return highest(domain.comm, chill, domain.region_node_points, self._centre, 1e-4)

        reading = coldest(~(strength >= FROST_SAFE))
        self._histories["frost"].add(frame.time, reading)
        known = reading if self._has_strength else coldest(strength < FROST_SAFE)
        self._histories["known_frost"].add(frame.time, known)

    def _limit(self, frame: Frame, pour: Pour) -> float:
        """A row that ends on a step of the limit is judged by the value before the step."""
        domain, limit = self._simulation.domain, self._simulation.problem.tables.limits.temperature_difference
        if not isinstance(limit, RisingLimit):
            return self._limit_at(0.0)
        progress = max(frame.time - pour.end, 0.0)
        if limit.strength:
            strengths = frame["compressive_strength"][domain.pour_region_nodes[pour.index]]
            progress = domain.comm.allreduce(float(strengths.min(initial=math.inf)), MPI.MIN)
        before, self._progress[pour.index] = self._progress[pour.index], progress
        return limit.at(before * (1 + 1e-6) if limit.between == "steps" else progress)

    def _limit_at(self, progress: float) -> float:
        limit = self._simulation.problem.tables.limits.temperature_difference
        return limit.at(progress) if isinstance(limit, RisingLimit) else float(limit or _UNLIMITED)


def _most(values: Array, points: Array, chosen: Mask) -> Reading:
    """The first of those that are equal but for rounding, so that the place is the same on any ranks."""
    if not chosen.any():
        return NOTHING
    top = values[chosen].max()
    return Reading(float(top), tuple(points[np.argmax(chosen & (values >= top - 1e-4))].tolist()))


def _by_limit(values: Array, points: Array, chosen: Mask, limits: Array) -> list[tuple[Reading, float]]:
    """The largest of the values that are set against each limit."""
    return [
        (_most(values, points, chosen & (limits == limit)), limit) for limit in set(limits[chosen].tolist())
    ]
