"""How the cracking risk is judged in concrete that dries: not within its skin, which always crazes.

The skin is judged at its two sides. At the face, the drying strain is taken as the straight line that is
equivalent to it across the section, so that curling and restraint count in full. Beneath it, the real stress
counts. Where the skin ends at a free edge, its pull would peel the concrete, had it not crazed. So within
`REACH` of such an edge only the stress along that edge counts.
"""

import numpy as np

from curefem.constants import Array, Mask
from curefem.fem import tensors
from curefem.mesh.features import convex_edges, points_along
from curefem.mesh.sampling import joined
from curefem.mesh.topology import OUTSIDE
from curefem.model.problem import Problem
from curefem.physics.mechanics import kernels
from curefem.results.frame import Frame
from curefem.stepping.simulation import Simulation

REACH = 0.2  # m, and at most a quarter of the body's length


class SkinRule:
    def __init__(self, simulation: Simulation) -> None:
        domain, skins = simulation.domain, simulation.problem.skins
        assert simulation.mechanics is not None
        assert simulation.mechanics.section is not None
        cells = domain.local_cell[np.concatenate([skin.cells for skin in skins])]
        within = np.zeros(domain.region_nodes.size)
        within[domain.cell_region_nodes[cells[cells >= 0]]] = 1
        self.judged: Mask = domain.region_nodes.scatter_reverse(within) == 0
        self.judged[simulation.mechanics.section.region_nodes] = True
        beneath = joined([skin.beneath for skin in skins])
        beneath = beneath[domain.local_cell[beneath.cell] >= 0]
        self._points, self._interpolation = (
            beneath.point,
            domain.interpolation(beneath.cell, beneath.reference),
        )
        self._at_nodes = _FreeEdges(simulation.problem, domain.region_node_points)
        self._beneath = _FreeEdges(simulation.problem, beneath.point)

    def principal_stress(self, frame: Frame) -> Array:
        """At region nodes, for those that are `judged`."""
        return self._at_nodes.principal(frame["section_stress"])

    def beneath(self, frame: Frame, counted: Mask) -> tuple[Array, Array, Array]:
        """The principal stress, the strength and the place, of the points among nodes that are `counted`."""
        matrix = self._interpolation
        kept = abs(matrix) @ ~counted < 1e-9
        stress = self._beneath.principal(matrix @ frame["stress"])
        return stress[kept], (matrix @ frame["tensile_strength"])[kept], self._points[kept]


class _FreeEdges:
    """For `points` near edges at which a skin ends: the direction of those edges, or none at a corner."""

    def __init__(self, problem: Problem, points: Array) -> None:
        from scipy.spatial import KDTree

        body = problem.body
        dries, free = np.zeros(len(body.faces.cell), dtype=bool), (body.faces.beyond == OUTSIDE) | body.is_cut
        dries[np.concatenate([skin.faces for skin in problem.skins])] = True
        for support in problem.structure.supports:
            free[support.faces] &= not support.fixed
        edges = body.points[convex_edges(body, dries, free)]
        poured = body.points[body.cells[problem.pour_of < len(problem.poured)]]
        reach = min(REACH, float(np.ptp(poured, axis=(0, 1)).max()) / 4)
        stops, edge = points_along(edges, reach / 8)
        runs = edges[:, 1] - edges[:, 0]
        runs /= np.linalg.norm(runs, axis=1, keepdims=True)
        pairs = KDTree(points).sparse_distance_matrix(KDTree(stops), reach + 1e-9, output_type="ndarray")
        self._near, point = np.unique(pairs["i"], return_inverse=True)
        squares = np.zeros((len(self._near), 3, 3))
        np.add.at(squares, point, (runs[:, :, None] * runs[:, None])[edge[pairs["j"]]])
        weights, directions = np.linalg.eigh(squares)
        self._along = directions[:, :, 2] * (weights[:, 1:2] < 0.05 * weights[:, 2:])

    def principal(self, stress: Array) -> Array:
        found = kernels.largest_principal(stress)
        found[self._near] = tensors.along(stress[self._near], self._along)
        return found
