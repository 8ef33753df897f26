"""The unknowns of a body that is the same all round: those of its section.

The part that is solved is one layer of curved cells, so its nodes lie on rings about the axis. All nodes of a
ring have one temperature, and one movement outward and upward. The forms stay those of 3D.
"""

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.fem.parallel import Numbering
from curefem.mesh.reference import Element
from curefem.mesh.revolution import in_section, turns_about_z


def meridian_frames(points: Array) -> Array:
    """The matrices that take the components r, θ and z at these points to x, y and z."""
    return turns_about_z(np.arctan2(points[..., 1], points[..., 0]))


def in_meridian(points: Array) -> Array:
    """Turned into the section."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack([np.hypot(x, y), np.zeros_like(y), z], axis=-1)


class Section:
    """A rank that has one node of a ring has them all. `width` is 1 for a scalar, and 3 for displacement."""

    def __init__(self, nodes: Numbering, points: Array, cell_nodes: Indices, element: Element) -> None:
        leaders = in_section(cell_nodes, element, nodes.size)
        self.rings, ring = Numbering.from_keys(nodes.comm, nodes.global_index[leaders])
        size, norm = self.rings.size, (element.degree + 1) ** -0.5
        parts = meridian_frames(points)[:, :, 0] + [0, 0, 1]
        columns = np.column_stack([2 * ring, 2 * ring, 2 * ring + 1])
        # By width, the nodal values of each unknown of the section, as orthonormal columns.
        self.functions = {
            1: _one_in_each_row(np.full(nodes.size, norm), ring, size),
            3: _one_in_each_row(norm * parts.ravel(), columns.ravel(), 2 * size),
        }
        self.measures = {width: matrix.T.tocsr() for width, matrix in self.functions.items()}

    def projected(self, values: Array, width: int) -> Array:
        """The part of summed nodal `values` that is the same all round."""
        return self.functions[width] @ (self.measures[width] @ values)

    def among(self, pinned: Mask, width: int) -> Mask:
        """The section's pinned unknowns."""
        return abs(self.measures[width]) @ pinned > 0

    def constrained(self, matrix: sparse.csr_array, width: int) -> sparse.csr_array:
        """A matrix on the nodes, whose solution under a `projected` load is that of the section."""
        projection = self.functions[width] @ self.measures[width]
        rest = sparse.eye_array(matrix.shape[0]) - projection
        stiffness = (self.measures[width] @ matrix @ self.functions[width]).diagonal().max(initial=0)
        return sparse.csr_array(projection @ matrix @ projection + stiffness * rest)


def _one_in_each_row(values: Array, columns: Indices, count: int) -> sparse.csr_array:
    return sparse.csr_array((values, columns, np.arange(len(values) + 1)), (len(values), count))
