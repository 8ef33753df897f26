"""One rank's share of the mesh, with its three sets of points.

Nodes carry the unknowns, in one numbering for the whole run. Region nodes are nodes taken once for each
region (a pour or an existing volume) that touches them. They carry what may jump at a joint, such as
equivalent age, and each has its `parent_node`. Quadrature points carry stress.
"""

import functools

import basix
import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem.layout import Layout, Rows, as_met
from curefem.fem.parallel import Numbering
from curefem.fem.partition import mesh_of, own_cells
from curefem.fem.section import Section
from curefem.mesh.reference import HEXAHEDRON, Element
from curefem.mesh.revolution import Revolution
from curefem.mesh.symmetry import Reflection, Symmetry
from curefem.mesh.topology import Mesh
from curefem.model.joints import Joints

PART = 1  # the one subdomain of every form; `Assembler` says which cells or faces it means


class Domain:
    """This rank's cells and their numberings. There are no ghost cells: only nodes are shared.

    With a `symmetry`, the body's cells outside its part are on no rank, and the cut is not among its faces.
    """

    def __init__(
        self,
        comm: MPI.Intracomm,
        body: Mesh,
        pour_of: Indices,
        order: int,
        joints: Joints | None = None,
        symmetry: Symmetry | None = None,
    ) -> None:
        self.comm, self.body, self.element = comm, body, Element(body.element.shape, order)
        self.symmetry = symmetry or Reflection(body)
        self.original: Indices = own_cells(comm, body, pour_of, joints, np.flatnonzero(self.symmetry.solved))
        self.mesh = mesh_of(comm, body, self.original)
        self.mesh.topology.create_connectivity(2, 3)
        self.mesh.topology.create_connectivity(3, 2)
        self.space = fem.functionspace(self.mesh, ("Lagrange", order))

        self.local_cell: Indices = np.full(len(body.cells), -1)
        self.local_cell[self.original] = np.arange(len(self.original))
        self.pour_of: Indices = pour_of[self.original]
        self.cell_geometry: Array = body.points[body.cells[self.original]]

        shares = self.space.dofmap.index_map
        self.nodes = Numbering(comm, shares.size_local, np.array(shares.ghosts))
        self.cell_nodes: Indices = np.array(self.space.dofmap.list, dtype=np.intp).reshape(
            -1, len(self.element.nodes)
        )
        self.node_points = np.zeros((self.nodes.size, 3))
        self.node_points[self.cell_nodes] = self.positions(self.element.nodes)

        self.section = None
        if isinstance(symmetry, Revolution):
            self.section = Section(self.nodes, self.node_points, self.cell_nodes, self.element)

        keys = self.pour_of[:, None] * self.nodes.total + self.nodes.global_index[self.cell_nodes]
        self.region_nodes, self.cell_region_nodes = Numbering.from_keys(comm, keys)
        self.parent_node, self.region_node_pour = np.zeros((2, self.region_nodes.size), dtype=np.intp)
        self.parent_node[self.cell_region_nodes], self.region_node_pour[self.cell_region_nodes] = (
            self.cell_nodes,
            self.pour_of[:, None],
        )
        self.region_node_points = self.node_points[self.parent_node]
        self.pour_region_nodes = [
            np.flatnonzero(self.region_node_pour == pour) for pour in range(pour_of.max() + 1)
        ]

        numberings = (self.cell_nodes, self.nodes), (self.cell_region_nodes, self.region_nodes)
        stored = [as_met(comm, self.original, by_cell, items.global_index) for by_cell, items in numberings]
        self.layout = Layout(*(Rows(comm, numbers) for numbers in (self.original, *stored)))

        self.quadrature_degree = 2 * order if self.element.shape == HEXAHEDRON else 2
        self.quadrature_points, self.quadrature_weights = basix.make_quadrature(
            self.element.cell_type, self.quadrature_degree
        )
        self.shape_values = self.element.values(self.quadrature_points)
        self.dx = ufl.Measure("dx", self.mesh, PART, {"quadrature_degree": 2 * order})
        self.ds = ufl.Measure("ds", self.mesh, PART, {"quadrature_degree": 2 * order})

    @property
    def reflection(self) -> Reflection:
        """The `symmetry` of a body that is never revolved, such as a floor."""
        assert isinstance(self.symmetry, Reflection)
        return self.symmetry

    def positions(self, reference: Array) -> Array:
        """Where these reference points lie in each cell: (cells, points, 3)."""
        return self.body.element.values(reference) @ self.cell_geometry

    def jacobians_at(self, reference: Array) -> Array:
        """∂x/∂ξ at these reference points: (cells, points, 3, 3), or (cells, 1, 3, 3) if it never varies."""
        return self._slopes_of_geometry(self.element.centre[None] if self._is_affine else reference)

    @functools.cached_property
    def jacobians(self) -> Array:
        """∂x/∂ξ at the quadrature points: (cells, points, 3, 3)."""
        return np.broadcast_to(self.jacobians_at(self.quadrature_points), (*self.point_volumes.shape, 3, 3))

    def volumes(self, degree: int) -> Array:
        """The volume that each point of a rule of quadrature stands for: (cells, points)."""
        points, weights = basix.make_quadrature(self.element.cell_type, degree)
        return np.abs(np.linalg.det(self.jacobians_at(points))) * weights

    @functools.cached_property
    def point_volumes(self) -> Array:
        return self.volumes(self.quadrature_degree)

    def _slopes_of_geometry(self, reference: Array) -> Array:
        return self.cell_geometry.transpose(0, 2, 1)[:, None] @ self.body.element.gradients(reference)

    @functools.cached_property
    def _is_affine(self) -> bool:
        """Whether each of this rank's cells is its reference cell, stretched and sheared."""
        offsets = self.cell_geometry - self.cell_geometry[:, :1]
        straight = self.body.element.nodes @ self._slopes_of_geometry(self.element.centre[None])[:, 0].mT
        size = np.abs(offsets).max(axis=(1, 2), keepdims=True)
        return bool((np.abs(offsets - straight) <= 1e-12 * size).all())

    def lumped(self, density: Array) -> Array:
        """This rank's part of the integral of each node's function times a `density` at the points."""
        parts = (density * self.point_volumes) @ self.shape_values
        return np.bincount(self.cell_nodes.ravel(), parts.ravel(), self.nodes.size).astype(float)

    def summed(self, load: Array, width: int = 1) -> Array:
        """The total of the ranks' parts of a nodal `load`, less any that a `section`'s cuts take."""
        total = self.nodes.scatter_reverse(load, width)
        return self.section.projected(total, width) if self.section else total

    def sides(self, faces: Indices) -> tuple[Indices, Indices]:
        """The local cell and its side, for those of the body's `faces` that are on this rank."""
        cells = self.local_cell[self.body.faces.cell[faces]]
        return cells[cells >= 0], self.body.faces.side[faces][cells >= 0]

    def nodes_on(self, faces: Indices) -> Indices:
        """The nodes of this rank's `faces`. Another rank may hold one of them without holding such a face."""
        cells, sides = self.sides(faces)
        return np.unique(self.cell_nodes[cells[:, None], self.element.side_nodes[sides]])

    def interpolation(self, cells: Indices, reference: Array) -> sparse.csr_array:
        """The matrix from region nodes to points in these cells of the body. Rows are zero on other ranks."""
        return self._evaluation(cells, reference, self.cell_region_nodes, self.region_nodes.size)

    def node_interpolation(self, cells: Indices, reference: Array) -> sparse.csr_array:
        """The same from nodes."""
        return self._evaluation(cells, reference, self.cell_nodes, self.nodes.size)

    def _evaluation(self, cells: Indices, reference: Array, items: Indices, count: int) -> sparse.csr_array:
        local = np.where(cells >= 0, self.local_cell[cells], -1)
        rows = np.flatnonzero(local >= 0)
        values = self.element.values(reference[rows]) if rows.size else np.zeros((0, items.shape[1]))
        kept = np.abs(values) > 1e-13  # the rest is rounding, at a point in line with nodes
        starts = np.zeros(len(cells) + 1, dtype=np.int32)
        starts[rows + 1] = kept.sum(axis=1)
        columns = items[local[rows]][kept].astype(np.int32)
        return sparse.csr_array((values[kept], columns, starts.cumsum(dtype=np.int32)), (len(cells), count))
