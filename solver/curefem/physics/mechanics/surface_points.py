"""Stress on free faces, where it matters most and where quadrature points never lie.

Each node of a free face is a material point of its own, which follows the solution and does not act on it.
It has the node's own temperature and age, the strain along the face, and no traction across it. None of
those needs the steep profile under the face to be extrapolated.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.parallel import Numbering
from curefem.fem.parities import even_part
from curefem.mesh.topology import OUTSIDE
from curefem.model.problem import Problem
from curefem.physics.base import Step
from curefem.physics.mechanics.material import AgeLaws, Material
from curefem.physics.mechanics.state import Points

_OFF_AXIS = np.array([1e-3, 0, 0])  # in a cell
_DISTINCT = 0.1  # normals count as two directions if they differ by more than about 35 degrees
_SYMMETRIC = tensors.full(np.diag([1, 1, 1, 0.5, 0.5, 0.5])).reshape(6, 9).T  # from a gradient to its strain


class SurfacePoints:
    """Material points at the nodes of free faces.

    Faces that are ever loaded or supported are left out, as are nodes on joints and beside singular edges.
    Given some faces to lie `on`, it takes those as free, and no others.
    """

    def __init__(self, domain: Domain, problem: Problem, laws: AgeLaws, on: Indices | None = None) -> None:
        self._domain = domain
        self.region_nodes, along = _free_nodes(domain, problem, on)
        assert problem.structure.drying is not None
        zone_of = np.zeros(domain.region_nodes.size, dtype=int)  # none is on two zones
        zone_of[domain.cell_region_nodes] = problem.structure.drying.zone_of[domain.original, None]
        self._material = Material(problem, laws, zone_of[self.region_nodes], 1, track_strains=False)
        self._numbering, self._numbers = Numbering.from_keys(
            domain.comm, domain.region_nodes.global_index[self.region_nodes]
        )
        self._on_a_face = np.trace(along, axis1=1, axis2=2) > 1.5  # as against an edge
        self._slopes = _slopes(domain, problem, self.region_nodes)
        # From any tensor to its part along the faces, as (points, 6, 6); and the directions across them.
        projected = along[:, None] @ tensors.full(np.eye(6)) @ along[:, None]
        self._flatten = even_part(domain, self.region_nodes) @ tensors.compact(projected)
        self._across = tensors.compact(np.eye(3) - along)

    def initial(self, temperature: Array, age: Array) -> Points:
        own = self.region_nodes[:, None]
        return replace(self._material.initial(temperature[own]), age=age[own])

    def advance(
        self, old: Points, temperature: Array, age: Array, imposed: Array, increment: Array, step: Step
    ) -> Points:
        """`increment` is the step's displacement. The other arrays are by region node."""
        strain = (self._slopes @ increment.reshape(-1, 3)).reshape(-1, 9) @ _SYMMETRIC
        own = self.region_nodes[:, None]
        response = self._material.respond(old, temperature[own], age[own], imposed[own], step)
        if self._domain.comm.size > 1:
            parts = np.empty_like(strain)
            parts[self._numbers] = strain
            self._numbering.scatter_reverse_in_place(parts, 6)
            strain = parts.take(self._numbers, axis=0)
        elastic = np.einsum("si,sij->sj", strain - response.free_strain[:, 0], self._flatten)
        poisson = response.poisson[:, 0]
        thinning = np.where(self._on_a_face, poisson / (1 - poisson), poisson)
        across = (thinning * (elastic[:, 0] + elastic[:, 1] + elastic[:, 2]))[:, None] * self._across
        return self._material.update(old, response, response.free_strain + (elastic - across)[:, None])


def _free_nodes(domain: Domain, problem: Problem, on: Indices | None) -> tuple[Indices, Array]:
    """The region nodes on free faces, and at each the projection onto the directions in all its faces."""
    faces, pour_of = problem.body.faces, problem.pour_of
    outer = faces.beyond == OUTSIDE
    free = outer.copy()
    free[problem.structure.bearing_faces] = False
    listed = free if on is None else outer & np.isin(np.arange(len(outer)), on)
    joint = ~outer & (pour_of[faces.cell] != pour_of[faces.beyond])
    singular = joint | (outer & np.isin(faces.corners, problem.singular_edges).any(axis=1))
    totals = np.zeros((domain.region_nodes.size, 11))
    for chosen, counts in ((free & ~listed, (0, 0)), (listed, (0, 1)), (singular, (1, 0))):
        here = np.flatnonzero(chosen & (domain.local_cell[faces.cell] >= 0))
        cells, sides = domain.sides(here)
        squares = (faces.normal[here, :, None] * faces.normal[here, None]).reshape(-1, 9)
        region_nodes = domain.cell_region_nodes[cells[:, None], domain.element.side_nodes[sides]]
        np.add.at(totals, region_nodes, np.column_stack([squares, np.tile(counts, (len(here), 1))])[:, None])
    totals = domain.region_nodes.scatter_reverse(totals, 11)
    region_nodes = np.flatnonzero((totals[:, 10] > 0) & (totals[:, 9] == 0))
    squares = tensors.compact(totals[region_nodes, :9].reshape(-1, 1, 3, 3)) @ even_part(domain, region_nodes)
    weights, directions = np.linalg.eigh(tensors.full(squares[:, 0]))
    tangents = directions * (weights < _DISTINCT * weights[:, -1:])[:, None]
    return region_nodes, tangents @ tangents.transpose(0, 2, 1)


def _slopes(domain: Domain, problem: Problem, region_nodes: Indices) -> sparse.csr_array:
    """This rank's part of the matrix from nodes to the gradient at `region_nodes`, averaged over faces."""
    cells, sides = domain.sides(np.flatnonzero(problem.body.faces.beyond == OUTSIDE))
    nodes = domain.element.side_nodes[sides]
    cells, nodes = np.repeat(cells, nodes.shape[1]), nodes.ravel()
    wanted = np.isin(domain.cell_region_nodes[cells, nodes], region_nodes)
    cells, nodes = cells[wanted], nodes[wanted]
    places, at = domain.element.nodes, nodes
    if domain.section:  # its cells have no width on the axis
        on_axis = domain.symmetry.on_planes(domain.node_points[domain.cell_nodes[cells, nodes]])[:, 0]
        places, at = np.concatenate([places, places + _OFF_AXIS]), nodes + len(places) * on_axis
    jacobians = domain.cell_geometry[cells].transpose(0, 2, 1) @ domain.body.element.gradients(places)[at]
    gradients = domain.element.gradients(places)[at] @ np.linalg.inv(jacobians)
    region_node = domain.cell_region_nodes[cells, nodes]
    counts = domain.region_nodes.scatter_reverse(
        np.bincount(region_node, minlength=domain.region_nodes.size).astype(float)
    )
    gradients[np.abs(gradients) < 1e-12 * np.abs(gradients).max(axis=(1, 2), keepdims=True)] = 0  # rounding
    rows, columns = (
        3 * np.searchsorted(region_nodes, region_node)[:, None, None] + np.arange(3),
        domain.cell_nodes[cells, :, None],
    )
    return scattered(
        gradients / counts[region_node, None, None], rows, columns, (3 * len(region_nodes), domain.nodes.size)
    )
