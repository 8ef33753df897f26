"""A pour's hottest point, between the nodes too."""

import math

import numpy as np

from curefem.constants import Array, Indices
from curefem.fem.parallel import largest
from curefem.mesh.reference import HEXAHEDRON
from curefem.model.events import Pour
from curefem.results.frame import Frame
from curefem.results.history import NOTHING, Reading, central
from curefem.results.thermal.fresh_joints import FreshJoints
from curefem.stepping.simulation import Simulation

_PLATEAU = 0.05  # K: places this near the peak are equally hot
_AT_ONCE = 256  # cells


class Hottest:
    """Every cell that could hold the peak is searched, so the answer is the same on any number of ranks."""

    def __init__(self, simulation: Simulation, pour: Pour, joints: FreshJoints) -> None:
        self._heat, self._joints, self.pour = simulation.heat, joints, pour
        domain = self._domain = simulation.domain
        body = domain.body
        lattice = domain.element.lattice(6 if domain.element.shape == HEXAHEDRON else 4)
        self._cells = np.flatnonzero(domain.pour_of == pour.index)
        self._node_regions = np.ascontiguousarray(domain.cell_region_nodes[self._cells].T)
        self._lattice, self._lattice_places = domain.element.values(lattice).T, body.element.values(lattice)
        # Between its nodes, a cell exceeds the hottest of them by at most this share of their range.
        self._overshoot = float(np.maximum(-self._lattice, 0).sum(axis=0).max())
        centres = body.points[body.cells[pour.cells]].mean(axis=1)
        self.centre = np.average(centres, axis=0, weights=body.cell_volumes[pour.cells])
        # Bounds on the distance from that centre to any point of each of this rank's cells.
        geometry = domain.cell_geometry[self._cells]
        middles = geometry.mean(axis=1)
        radii = np.linalg.norm(geometry - middles[:, None], axis=2).max(axis=1)
        radii *= np.abs(self._lattice_places).sum(axis=1).max() + 1e-4
        distances = np.linalg.norm(middles - self.centre, axis=1)
        self._nearest, self._furthest = distances - radii, distances + radii
        self._has_pipes = simulation.heat.pipes is not None
        if self._has_pipes:
            self._unresolved, self._stations = self._near_pipes()
            self._unresolved_range = self._unresolved.min(axis=1), self._unresolved.max(axis=1)

    def read(self, frame: Frame) -> Reading:
        comm, draw = self._domain.comm, frame.state.thermal.water.draw
        clear = self._joints.clear(frame.time, self._node_regions.T)
        if clear is None and self.pour.is_rising(frame.state.fired):  # its first cells are not yet full
            return Reading(self.pour.temperature, tuple(self.centre.tolist()))
        clear = np.ones(len(self._cells), dtype=bool) if clear is None else clear
        nodal = self._heat.region_temperature(frame.state.thermal)[self._node_regions]
        hottest = nodal.max(axis=0)
        most = hottest + self._overshoot * (hottest - nodal.min(axis=0))
        if self._has_pipes:
            least, greatest = self._unresolved_range
            most += np.maximum(greatest, 0) * max(draw.max(), 0) + np.minimum(least, 0) * min(draw.min(), 0)
            hottest = frame["temperature"][self._node_regions].max(axis=0)
        warm = np.flatnonzero(clear & (most >= hottest[clear].max(initial=0) - _PLATEAU))

        def on_lattice(cells: Indices) -> Array:
            values = nodal.T[cells] @ self._lattice
            return (
                values + self._unresolved[cells] * draw[self._stations[cells]] if self._has_pipes else values
            )

        pieces = np.split(warm, range(_AT_ONCE, len(warm), _AT_ONCE))
        by_cell = np.concatenate([on_lattice(cells).max(axis=1) for cells in pieces])
        value = largest(comm, by_cell)
        if value == -math.inf:
            return NOTHING
        rows = np.flatnonzero(by_cell >= value - _PLATEAU)
        rows = rows[self._nearest[warm[rows]] <= self._furthest[warm[rows]].min(initial=math.inf)]
        points = self._lattice_points(warm[rows])[on_lattice(warm[rows]) >= value - _PLATEAU]
        return Reading(value, central(comm, points, self.centre))

    def _lattice_points(self, cells: Indices) -> Array:
        return self._lattice_places @ self._domain.cell_geometry[self._cells[cells]]

    def _near_pipes(self) -> tuple[Array, Indices]:
        """At each point of each cell: what a unit `Water.draw` adds to the meshed field, and whose draw."""
        assert self._heat.pipes is not None
        wells, shape = self._heat.pipes.correction, (len(self._cells), self._lattice.shape[1])
        unresolved, stations = np.zeros(shape), np.zeros(shape, dtype=np.int32)
        for start in range(0, len(self._cells), _AT_ONCE):
            rows = np.arange(start, min(start + _AT_ONCE, len(self._cells)))
            unresolved[rows], stations[rows] = wells.unresolved_in(
                self._cells[rows], self._lattice_points(rows), self._lattice
            )
        return unresolved, stations
