"""Which cells each rank holds, in which order, and the dolfinx mesh of them."""

import basix.ufl
import numpy as np
import ufl
from dolfinx import cpp, fem, mesh
from mpi4py import MPI
from scipy.spatial import KDTree

from curefem.arrays import distinct
from curefem.constants import Array, Indices
from curefem.mesh.topology import Mesh, components
from curefem.model.joints import Joints


def own_cells(
    comm: MPI.Intracomm, body: Mesh, pour_of: Indices, joints: Joints | None, solved: Indices
) -> Indices:
    """This rank's share of the `solved` cells. Tied cells stay together.

    They come pour by pour, so that what is not yet cast can be passed over, with neighbours close in memory.
    """
    count, centres = len(body.cells), body.points[body.cells].mean(axis=1).round(9)
    leader = np.arange(count)
    if joints is not None and comm.size > 1:
        group = components(count, joints.near.cell, joints.far_cell)
        leader = np.unique(group, return_index=True)[1][group]
    cells, first, ranks = solved, 0, comm.size
    while ranks > 1 and len(cells):
        lower = ranks // 2
        cuts = [_cut(cells, leader[cells], along[leader[cells]], lower / ranks) for along in centres.T]
        halves = min(cuts, key=lambda cut: _shared_points(body, *cut))
        cells, first, ranks = (
            (halves[0], first, lower)
            if comm.rank < first + lower
            else (halves[1], first + lower, ranks - lower)
        )
    cells = cells[KDTree(centres[cells], leafsize=1).indices]
    return cells[np.argsort(pour_of[cells], kind="stable")]


def _cut(cells: Indices, leaders: Indices, places: Array, share: float) -> tuple[Indices, Indices]:
    """About this `share` of the cells with the lowest places, and the rest. None leaves its leader."""
    order = np.lexsort([leaders, places])
    ends = np.append(0, np.flatnonzero(np.diff(leaders[order], append=-1)) + 1)
    end = ends[np.abs(ends - share * len(cells)).argmin()]
    return cells[order[:end]], cells[order[end:]]


def _shared_points(body: Mesh, first: Indices, second: Indices) -> int:
    seen = np.zeros((2, len(body.points)), dtype=bool)
    seen[0, body.cells[first]] = seen[1, body.cells[second]] = True
    return int(np.count_nonzero(seen[0] & seen[1]))


def mesh_of(comm: MPI.Intracomm, body: Mesh, cells: Indices) -> mesh.Mesh:
    """Of each rank's `cells`, in their order, which `dolfinx.mesh.create_mesh` would not keep."""
    element, nodes = body.element, body.cells[cells].astype(np.int64)
    corners, used = nodes[:, : element.vertex_count].ravel(), distinct(nodes)
    geometry = basix.ufl.element("Lagrange", element.shape, element.degree, shape=(3,))
    coordinates = fem.coordinate_element(geometry.basix_element)._cpp_object
    shareable = distinct(corners).tolist() if comm.size > 1 else []
    topology = cpp.mesh.create_topology(
        comm, [mesh.to_type(element.shape)], [corners.tolist()], [cells.tolist()], [[]], shareable, 0
    )
    for dimension in (1, 2):
        topology.create_entities(dimension, 0)
    placed = cpp.mesh.create_geometry(
        topology, [coordinates], used, nodes.ravel(), body.points[used].ravel(), 3
    )
    return mesh.Mesh(cpp.mesh.Mesh_float64(comm, topology, placed), ufl.Mesh(geometry))
