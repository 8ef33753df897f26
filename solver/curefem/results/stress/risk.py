"""The headline cracking risk, by a rule that settles as the mesh is refined.

Elastic stress has no limit at a re-entrant edge, or at the rim of a fixed support or of a joint, and no mesh
resolves it at a pipe. Within `RADIUS` of such a line, stress and strength are averaged over spheres of that
radius centred on the line. Everywhere else the risk is that of the point itself, but in the skin of
concrete that dries as a field.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from curefem.case.thermal.surface_rules import has_daily_cycle
from curefem.checks.inconclusive import LATER_WEATHER
from curefem.constants import Array
from curefem.fem import tensors
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.parallel import largest
from curefem.mesh.features import edge_middles, points_along, straightened
from curefem.model.events import Pour
from curefem.physics.mechanics import kernels
from curefem.results.frame import Frame
from curefem.results.history import NOTHING, History, Reading, highest
from curefem.results.stress.skin import SkinRule
from curefem.results.stress.spheres import Spheres
from curefem.results.stress.swing import DailySwing
from curefem.stepping.simulation import Simulation

RADIUS = 0.15  # m: several aggregate sizes, over which concrete sheds a peak of stress


class CrackRisk:
    def __init__(self, simulation: Simulation) -> None:
        self._domain, self._problem = simulation.domain, simulation.problem
        domain, body = self._domain, self._problem.body
        edges = body.points[self._problem.singular_edges]
        middles = edge_middles(body, self._problem.singular_edges)
        pipes = [c for pipe in self._problem.thermal.pipes for c in pipe.circuits]
        lines = np.concatenate(
            [
                straightened(edges, middles),
                *(np.stack([c.corners[:-1], c.corners[1:]], axis=1) for c in pipes),
            ]
        )
        self._regular = domain.symmetry.holds(domain.region_node_points)
        self._spheres: list[tuple[Pour, Spheres]] = []
        if len(lines):
            from scipy.spatial import KDTree

            self._regular &= (
                KDTree(points_along(lines, RADIUS / 4)[0]).query(
                    domain.region_node_points, distance_upper_bound=2 * RADIUS
                )[0]
                > RADIUS + 1e-9
            )
            centres = np.unique(np.concatenate([edges[:, 0], edges[:, 1], middles]), axis=0)
            centres = centres[domain.symmetry.holds(centres)]
            for pour in self._problem.poured:
                own = np.concatenate([self._on_pour(centres, pour.index), *self._on_pipes(pour.index)])
                if len(own):
                    self._spheres.append((pour, Spheres(domain, pour.index, own, RADIUS)))
        self._skin = SkinRule(simulation) if self._problem.skins else None
        self._centre = body.points.mean(axis=0)
        self.history, self._averaged = History(), False
        self.stress = self.strength = -np.inf  # at the last row, where the risk is highest
        self._with_cycle, self._compression = History(), History()
        self._swings = None
        if has_daily_cycle(self._problem.tables):
            count = sum(len(spheres.centres) for _, spheres in self._spheres)
            self._swings = (
                DailySwing(domain.region_nodes.size, simulation.domain.layout.region_nodes),
                DailySwing(count, None),
            )

    @property
    def histories(self) -> dict[str, History]:
        return {"risk": self.history, "risk_with_cycle": self._with_cycle, "compression": self._compression}

    @property
    def details(self) -> dict[str, Any]:
        return {"risk_averaged_over": RADIUS if self._averaged else None}

    def state_dict(self, group: CheckpointGroup) -> None:
        group.keep(self, history="history", averaged="_averaged", stress="stress", strength="strength")
        group.keep_added(self, with_cycle="_with_cycle", compression="_compression")
        for name, swing in zip(("swing_at_slots", "swing_in_spheres"), self._swings or (), strict=False):
            if not group.lacks(name):
                swing.state_dict(group.part(name))

    def record(self, frame: Frame, daily_means: bool) -> None:
        """With `daily_means`, the swing that the daily cycle had is added in a history of its own."""
        comm, state = self._domain.comm, frame.mechanical.concrete
        counted = frame["is_set"] & frame["poured"] & self._regular
        principal, beneath = frame["principal_stress"], None
        if self._skin:
            principal = self._skin.principal_stress(frame)
            beneath, counted = self._skin.beneath(frame, counted), counted & self._skin.judged
        stress, strength, points = principal, frame["tensile_strength"], self._domain.region_node_points
        risks = np.where(counted, tensors.cracking_risk(stress, strength), -np.inf)
        if beneath:
            risks = np.append(risks, tensors.cracking_risk(*beneath[:2]))
            stress, strength, points = map(
                np.concatenate, zip((stress, strength, points), beneath, strict=True)
            )
        pointwise, behind = self._worst(risks, stress, strength, points)
        by_pour = [
            spheres.means(
                state.stress[spheres.cells],
                pour.concrete.hardening.tensile_strength(state.age[spheres.cells]),
            )
            for pour, spheres in self._spheres
        ]
        mean = np.concatenate([np.zeros((0, 7)), *by_pour])
        means, averaged, other = (kernels.largest_principal(mean[:, :6]), mean[:, 6]), NOTHING, behind
        if self._spheres:
            centres = np.concatenate([spheres.centres for _, spheres in self._spheres])
            averaged, other = self._worst(tensors.cracking_risk(*means), *means, centres)
        self.history.add(frame.time, max(pointwise, averaged))
        self.stress, self.strength = other if pointwise < averaged else behind
        if self.history.at_peak:
            self._averaged = pointwise < averaged
        if self._swings and daily_means:
            factor = LATER_WEATHER if self._problem.tables.weather.file else 1.0
            at_region_nodes, in_spheres = (factor * swing.amplitude for swing in self._swings)
            risks = tensors.cracking_risk(principal + at_region_nodes, frame["tensile_strength"])[counted]
            risks = np.append(risks, tensors.cracking_risk(means[0] + in_spheres, means[1]))
            self._with_cycle.add(frame.time, Reading(largest(comm, risks)))
        elif self._swings:
            self._swings[0].add(frame.time, frame["stress"])
            self._swings[1].add(frame.time, mean[:, :6])
        if any(load.window.holds(frame.state.fired) for load in self._problem.structure.pressures):
            pressed = kernels.largest_principal(frame["stress"], -1)
            strengths = np.maximum(frame["compressive_strength"], 10 * tensors.WEAKEST)
            known = counted & np.isfinite(strengths)
            self._compression.add(frame.time, Reading(largest(comm, (pressed / strengths)[known])))

    def _worst(
        self, risks: Array, stress: Array, strength: Array, points: Array
    ) -> tuple[Reading, tuple[float, float]]:
        """The highest risk, with the stress and the strength that give it."""
        comm = self._domain.comm
        reading = highest(comm, risks, points, self._centre, 1e-4)
        there = np.flatnonzero(risks > reading.value - 2e-4)
        there = there[(points[there] == (reading.at or np.nan)).all(axis=1)]
        return reading, (largest(comm, stress[there]), largest(comm, strength[there]))

    def _on_pour(self, centres: Array, pour: int) -> Array:
        from scipy.spatial import KDTree

        body = self._problem.body
        on_pour = KDTree(body.points[np.unique(body.cells[self._problem.pours[pour].cells])])
        faces = body.faces.corners[self._problem.pour_of[body.faces.cell] == pour]
        middles = (body.points[faces] + body.points[np.roll(faces, 1, axis=1)]).reshape(-1, 3) / 2
        return centres[np.minimum(on_pour.query(centres)[0], KDTree(middles).query(centres)[0]) < 1e-9]

    def _on_pipes(self, pour: int) -> Iterator[Array]:
        """The middle station in each cell that a pipe crosses."""
        for pipe in self._problem.thermal.pipes:
            points = np.concatenate([circuit.stations.point for circuit in pipe.circuits])
            yield points[1::3][(pipe.hosts[1::3] == pour) & self._domain.symmetry.holds(points[1::3])]
