"""Means of values at the quadrature points over spheres, which may reach beyond the part that is solved."""

import itertools

import numpy as np
from scipy import sparse

from curefem.arrays import alike_rows
from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.domain import Domain
from curefem.fem.parallel import reduced
from curefem.fem.recovery import point_basis
from curefem.mesh.reference import HEXAHEDRON

_SAMPLES_IN_RADIUS = 6
_MOST_AT_ONCE = 500_000  # samples


class Spheres:
    """Those around `centres` in the solved part, within one pour. All ranks make it and use it together.

    A sample counts by 1 − (distance / radius)², so that the mean does not jump with the mesh.
    """

    def __init__(self, domain: Domain, pour: int, centres: Array, radius: float) -> None:
        self._domain, self._radius, symmetry = domain, radius, domain.symmetry
        # What a sphere holds beyond a cut, one of its images holds on this side.
        images, own = symmetry.images(centres).reshape(-1, 3), np.flatnonzero(domain.pour_of == pour)
        cell, image = self._pairs(own, images)
        values = self._weights(domain.cell_geometry[cell] - images[image, None])
        values *= domain.point_volumes[cell].sum(axis=1, keepdims=True)
        totals = reduced(domain.comm, np.bincount(image % len(centres), values.sum(axis=1), len(centres)))
        kept = totals > 0
        self.centres = centres[kept]
        felt = kept[image % len(centres)] & values.any(axis=1)
        turn, centre = np.divmod(image[felt], len(centres))
        self.cells, column = np.unique(cell[felt], return_inverse=True)  # this rank's, that they reach
        count, values = len(domain.quadrature_points), values[felt] / totals[centre, None]
        rows = np.repeat(turn * len(self.centres) + (np.cumsum(kept) - 1)[centre], count)
        self._matrix = sparse.csr_array(
            (values.ravel(), (rows, (count * column[:, None] + np.arange(count)).ravel())),
            shape=(symmetry.copies * len(self.centres), count * len(self.cells)),
        )
        self._back = np.tile(np.eye(7), (symmetry.copies, 1, 1))
        self._back[:, :6, :6] = tensors.turning(symmetry.turns.mT)

    def means(self, tensor: Array, scalar: Array) -> Array:
        """(centres, 7), of a tensor and a scalar at the points of `cells`."""
        parts = self._matrix @ np.column_stack([tensor.reshape(-1, 6), scalar.ravel()])
        by_image = parts.reshape(len(self._back), len(self.centres), 7)
        return reduced(self._domain.comm, (by_image @ self._back).sum(axis=0))

    def _pairs(self, cells: Indices, centres: Array) -> tuple[Indices, Indices]:
        """Each of the `cells` with each of the `centres` whose sphere meets the cell's box."""
        from scipy.spatial import KDTree

        geometry = self._domain.cell_geometry[cells]
        low, high = geometry.min(axis=1), geometry.max(axis=1)
        reach = np.linalg.norm(high - low, axis=1) / 2 + self._radius
        near = KDTree(centres).query_ball_point((low + high) / 2, reach)
        cell = np.repeat(np.arange(len(cells)), [len(found) for found in near])
        centre = np.fromiter(itertools.chain.from_iterable(near), int, len(cell))
        gaps = np.clip(centres[centre], low[cell], high[cell]) - centres[centre]
        meets = np.linalg.norm(gaps, axis=1) < self._radius - 1e-9
        return cells[cell[meets]], centre[meets]

    def _weights(self, geometry: Array) -> Array:
        """For cells placed around a sphere at the origin: the weight of each point, over the cell's volume.

        A grid repeats itself, so each placing is worked out once.
        """
        domain, hexahedron = self._domain, self._domain.element.shape == HEXAHEDRON
        first, which = alike_rows(geometry.reshape(len(geometry), 3 * geometry.shape[1]), 9)
        geometry, weights = geometry[first], np.zeros((len(first), len(domain.quadrature_points)))
        lengths = np.linalg.norm(
            geometry[:, [1, 2, 4] if hexahedron else [1, 2, 3]] - geometry[:, :1], axis=2
        )
        wanted = np.ceil(lengths * _SAMPLES_IN_RADIUS / self._radius - 1e-6)
        grids, grid_of = np.unique(np.clip(wanted, 2 if hexahedron else 5, 400), axis=0, return_inverse=True)
        for index, counts in enumerate(grids.astype(int)):
            reference = np.stack(np.meshgrid(*((np.arange(n) + 0.5) / n for n in counts)), -1).reshape(-1, 3)
            reference = reference if hexahedron else reference[reference.sum(axis=1) < 1]
            rows, step = np.flatnonzero(grid_of == index), max(_MOST_AT_ONCE // len(reference), 1)
            shapes = domain.body.element.values(reference).T
            for part in np.split(rows, range(step, len(rows), step)):
                squares = sum(np.square(geometry[part, :, axis] @ shapes) for axis in range(3))
                kernel = np.maximum(1 - squares / self._radius**2, 0)
                if (felt := kernel.any(axis=0)).any():
                    weights[part] = kernel[:, felt] @ point_basis(domain, reference[felt]) / len(reference)
        return weights[which]
