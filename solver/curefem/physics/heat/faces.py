"""Quadrature points on faces, for loads that depend on which way a face looks."""

from dataclasses import dataclass
from functools import cached_property

import basix
import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.mesh.reference import HEXAHEDRON
from curefem.mesh.sampling import area_vectors


@dataclass(frozen=True, eq=False)
class FacePoints:
    """This rank's quadrature points on some faces, each with its own normal."""

    values: sparse.csr_array  # points by nodes: a field's value at each
    areas: sparse.csr_array  # nodes by points: the nodal flow of a flux at each
    normals: Array
    heights: Array  # (faces, points of each)

    @cached_property
    def nodes(self) -> Indices:
        return np.flatnonzero(np.diff(self.areas.indptr))

    @cached_property
    def own_areas(self) -> sparse.csr_array:
        """The rows of those `nodes`."""
        return self.areas[self.nodes]


def face_points(domain: Domain, faces: Indices) -> FacePoints:
    body, element = domain.body, domain.element
    faces = faces[domain.local_cell[body.faces.cell[faces]] >= 0]
    cells, sides = domain.sides(faces)
    shape = basix.CellType.quadrilateral if element.shape == HEXAHEDRON else basix.CellType.triangle
    plane, weights = basix.make_quadrature(shape, 2 * element.degree)
    # Normals as long as the area that a point stands for.
    vectors = area_vectors(body, faces, np.asarray(plane)) * np.asarray(weights)[:, None]
    functions = np.array(
        [
            element.values(corners[0] + plane @ (corners[[1, -1]] - corners[0]))[:, nodes]
            for corners, nodes in zip(element.nodes[element.side_corners], element.side_nodes, strict=True)
        ]
    )[sides]
    vectors *= np.sign(np.einsum("fqi,fi->f", vectors, body.faces.normal[faces]))[:, None, None]
    areas = np.linalg.norm(vectors, axis=2).ravel()
    nodes = domain.cell_nodes[cells[:, None], element.side_nodes[sides]]
    points = np.arange(len(areas)).reshape(len(faces), len(weights), 1)
    values = scattered(functions, points, nodes[:, None], (len(areas), domain.nodes.size))
    normals = vectors.reshape(-1, 3) / np.maximum(areas, 1e-300)[:, None]
    heights = (values @ domain.node_points[:, 2]).reshape(len(faces), len(weights))
    return FacePoints(values, sparse.csr_array(values.T * areas), normals, heights)
