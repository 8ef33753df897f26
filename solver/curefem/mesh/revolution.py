"""The symmetry of a body that is the same all round the z axis.

Its mesh is `sectors` turned copies of one layer of cells, which are listed first. That layer is the part.
It lies clockwise of the section y = 0, x ≥ 0, on which its cells' second reference coordinate is 1.
"""

import functools
import math

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.mesh.mirrors import SAME
from curefem.mesh.reference import Element
from curefem.mesh.symmetry import Symmetry
from curefem.mesh.topology import Mesh


def turns_about_z(angles: Array) -> Array:
    cosine, sine, zero = np.cos(angles), np.sin(angles), np.zeros_like(angles)
    rows = [cosine, -sine, zero, sine, cosine, zero, zero, zero, zero + 1]
    return np.stack(rows, axis=-1).reshape(*angles.shape, 3, 3)


def in_section(by_cell: Indices, element: Element, count: int) -> Indices:
    """For each of the `count` nodes of the part's cells, the node of its ring that is in the section."""
    leaders, turned = np.arange(count), element.nodes * [1, 0, 1] + [0, 1, 0]
    leaders[by_cell] = by_cell[:, (turned[:, None] == element.nodes).all(axis=2).argmax(axis=1)]
    return leaders


class Revolution(Symmetry):
    """Image k is the part, turned anticlockwise by k sectors."""

    def __init__(self, body: Mesh) -> None:
        self._angle, self._count = 2 * math.pi / body.sectors, len(body.cells) // body.sectors
        super().__init__(turns_about_z(self._angle * np.arange(body.sectors, dtype=float)).round(16))

    @functools.cached_property
    def solved(self) -> Mask:
        return np.arange(self.copies * self._count) < self._count

    def on_planes(self, points: Array) -> Mask:
        return (np.hypot(points[..., :1], points[..., 1:2]) <= SAME) & [True, True, False]

    def holds(self, points: Array) -> Mask:
        return (np.abs(points[..., 1]) <= SAME) & (points[..., 0] >= -SAME)

    def multiples(self, points: Array) -> Array:
        return self.copies / np.where(np.isclose(self._across(points), 0.5), 1.0, 2.0)

    def images(self, points: Array) -> Array:
        return points @ self.turns.mT

    def repeats(self, points: Array) -> Mask:
        return np.tile(self._across(points) > 0.75, (self.copies, 1))

    def originals(self, points: Array, by_cell: Indices, element: Element) -> tuple[Indices, Indices]:
        far, (image, point) = self.repeats(points), np.indices((self.copies, len(points)))
        return (image - far) % self.copies, np.where(far, in_section(by_cell, element, len(points)), point)

    def cell_images(self, cells: Indices) -> Indices:
        return (cells + self._count * np.arange(self.copies)[:, None]) % (self.copies * self._count)

    def node_images(self, cells: Indices, element: Element) -> Indices:
        return np.tile(np.arange(len(element.nodes)), (self.copies, len(cells), 1))

    def folded(self, cells: Indices, reference: Array) -> tuple[Indices, Array]:
        return np.where(cells >= 0, cells % self._count, cells), reference

    def image_of(self, cells: Indices) -> Indices:
        return cells // self._count

    def _across(self, points: Array) -> Array:
        """How far clockwise of the section they are, in sectors."""
        return -np.arctan2(points[..., 1], points[..., 0]) / self._angle
