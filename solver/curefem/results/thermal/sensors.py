"""The sensors of the temperature difference: under the faces of a placement, or at stated probes."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curefem.checks.temperature_difference import SENSOR_AGE
from curefem.constants import Array, Indices, Mask
from curefem.fem.parallel import reduced
from curefem.laws.hardening import has_set
from curefem.mesh.features import onto_curves
from curefem.mesh.locate import Locator
from curefem.model.events import JUST_PLACED, Pour, placing_times
from curefem.model.thermal.placements import SensorFace, nearest_places, sensor_faces
from curefem.results.frame import Frame
from curefem.results.thermal.thermometer import Thermometer
from curefem.stepping.simulation import Simulation

_BESIDE_A_PIPE = 0.25  # m


class Sensors:
    """At points in `cells` of the body. All ranks make it and read it together."""

    def __init__(self, simulation: Simulation, cells: Indices, reference: Array) -> None:
        domain, problem, body = simulation.domain, simulation.problem, simulation.problem.body
        self.thermometer, self.pours = Thermometer(simulation, cells, reference), problem.pour_of[cells]
        self.points = np.einsum("pn,pni->pi", body.element.values(reference), body.points[body.cells[cells]])
        self._comm, self._setting = domain.comm, problem.setting_ages[self.pours]
        self._interpolation = domain.interpolation(*domain.symmetry.folded(cells, reference))
        self._cast_at = placing_times(problem.pours, self.pours, self.points[:, 2])

    def counted(self, frame: Frame) -> Mask:
        """Whether the concrete at each has set, or is old enough."""
        counted = frame.time - self._cast_at >= SENSOR_AGE - 1e-3
        if not counted.all():
            counted |= has_set(reduced(self._comm, self._interpolation @ frame["age"]), self._setting)
        return counted & self.in_place(frame)

    def in_place(self, frame: Frame) -> Mask:
        return np.array(frame.state.thermal.cast)[self.pours] & (self._cast_at <= frame.time + JUST_PLACED)


@dataclass(frozen=True, eq=False)
class Placed:
    """A sensor for each face, and then the point of the surface over each."""

    sensors: Sensors
    is_judged: Mask  # by face


class FaceSensors:
    """Those of some pours that count as one. They follow the hottest point."""

    def __init__(self, simulation: Simulation, pours: Sequence[Pour]) -> None:
        self._simulation, self._problem, self.pours = simulation, simulation.problem, pours
        domain, pipes = simulation.domain, simulation.heat.pipes
        self._clear = np.ones(domain.region_nodes.size, dtype=bool)
        if pipes:
            self._clear = pipes.correction.distances(domain.region_node_points) > _BESIDE_A_PIPE
        self.around = functools.lru_cache(maxsize=64)(self._place)
        self._faces = functools.lru_cache(maxsize=2)(self._find_faces)

    def open_nodes(self, cast: tuple[bool, ...]) -> Indices:
        """This rank's region nodes on the faces that are open to the air."""
        return self._faces(cast)[3]

    def are_plain(self, cast: tuple[bool, ...]) -> bool:
        """Whether each face has one exposure, and none is a side against the ground."""
        return not any(face.places or (face.on_soil and face.is_judged) for face in self._faces(cast)[0])

    def _find_faces(self, cast: tuple[bool, ...]) -> tuple[list[SensorFace], Indices, Locator, Indices]:
        domain, faces = self._simulation.domain, sensor_faces(self._problem, self.pours, cast)
        cells = np.concatenate([pour.cells for pour in self.pours if cast[pour.index]])
        opened = np.concatenate([np.zeros(0, dtype=int), *(face.faces for face in faces if not face.on_soil)])
        local, sides = domain.sides(opened)
        region_nodes = np.unique(domain.cell_region_nodes[local[:, None], domain.element.side_nodes[sides]])
        return faces, cells, Locator(self._problem.body, cells), region_nodes[self._clear[region_nodes]]

    def _place(self, hottest: tuple[float, ...], cast: tuple[bool, ...]) -> Placed:
        body, (faces, own, locator, _) = self._problem.body, self._faces(cast)
        nearest = nearest_places(body, faces, np.array(hottest))
        depths = np.array([self._problem.tables.limits.sensor_depth, 0.0])[:, None, None]
        points = (onto_curves(body, own, nearest[:, 0]) - depths * nearest[:, 1]).reshape(-1, 3)
        cells, reference = locator.find(points)
        # In a member thinner than the sensor's depth, or off a face that curves, the nearest node stands in.
        for lost in np.flatnonzero(cells < 0):
            distances = np.linalg.norm(body.points[body.cells[own]] - points[lost], axis=2)
            cell, node = np.unravel_index(distances.argmin(), distances.shape)
            cells[lost], reference[lost] = own[cell], body.element.nodes[node]
        is_judged = np.array([face.is_judged for face in faces], dtype=bool)
        return Placed(Sensors(self._simulation, cells, reference), is_judged)


def paired_sensors(simulation: Simulation) -> Sensors | None:
    """The probes of `limits.sensor_pairs`, pair after pair."""
    by_name = {probe.name: probe for probe in simulation.problem.probes}
    probes = [by_name[name] for pair in simulation.problem.tables.limits.sensor_pairs or () for name in pair]
    if not probes:
        return None
    return Sensors(simulation, np.array([p.cell for p in probes]), np.array([p.reference for p in probes]))
