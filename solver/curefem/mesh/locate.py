"""Finding the cell that holds a point, and the nearest point of a surface."""

from functools import cached_property

import numpy as np

from curefem.constants import Array, Indices
from curefem.mesh.reference import HEXAHEDRON
from curefem.mesh.topology import Mesh

# How far outside a cell a point may lie and still count as on it: typed coordinates are rounded, and
# quadratic cells only approximate a curved face.
_REACH = {1: 1e-4, 2: 2e-3}
_STRAIGHT = 1e-13  # m: how far a node may lie from where a linear map puts it
_MOST_PAIRS = 100_000  # of a point and a box, to be compared at once


class BoundingBoxes:
    """Axis-aligned bounding boxes, with their least corners in `low` and their greatest in `high`."""

    def __init__(self, low: Array, high: Array) -> None:
        self._low, self._high = low.T.copy(), high.T.copy()

    def near(self, points: Array, reach: float = 0.0) -> tuple[Indices, Indices]:
        """Pairs of a point and a box within `reach` of it, by point. Points in plan ignore the height."""
        return self._near(points, reach, np.arange(self._low.shape[1]))

    def _near(self, points: Array, reach: float, among: Indices) -> tuple[Indices, Indices]:
        """Points come in runs that lie close together, so each half of them is near fewer boxes."""
        for low, high, along in zip(self._low, self._high, points.T, strict=False):
            least, most = along.min(initial=np.inf) - reach, along.max(initial=-np.inf) + reach
            among = among[(low[among] <= most) & (least <= high[among])]
        if (half := len(points) // 2) and len(points) * len(among) > _MOST_PAIRS:
            first, second = self._near(points[:half], reach, among), self._near(points[half:], reach, among)
            return np.concatenate([first[0], half + second[0]]), np.concatenate([first[1], second[1]])
        meets = np.ones((len(points), len(among)), dtype=bool)
        for low, high, along in zip(self._low, self._high, points.T[:, :, None], strict=False):
            meets &= (low[among] <= along + reach) & (along - reach <= high[among])
        point, box = np.divmod(np.flatnonzero(meets), max(len(among), 1))  # quicker than `nonzero` in 2D
        return point, among[box]


class Locator:
    """Finds which of the given `cells` holds a point, and its reference coordinates there."""

    def __init__(self, body: Mesh, cells: Indices) -> None:
        self._element, self._cells = body.element, cells
        self._nodes = body.points[body.cells[cells]]
        self._reach = _REACH[body.element.degree]
        low, high = self._nodes.min(axis=1), self._nodes.max(axis=1)
        margin = self._reach + 0.1 * (body.element.degree - 1) * (high - low)
        self._boxes = BoundingBoxes(low - margin, high + margin)

    def find(self, points: Array) -> tuple[Indices, Array]:
        """Each point's cell (−1 if it is outside them all) and its reference coordinates there."""
        cells, coordinates = np.full(len(points), -1), np.zeros((len(points), 3))
        owner, candidate = self._boxes.near(points)
        if not len(owner):
            return cells, coordinates
        reference, distance = self._pull_back(candidate, points[owner])
        nearest_first = np.argsort(distance.round(9), kind="stable")
        best = nearest_first[np.unique(owner[nearest_first], return_index=True)[1]]
        best = best[distance[best] <= self._reach]
        cells[owner[best]], coordinates[owner[best]] = self._cells[candidate[best]], reference[best]
        return cells, coordinates

    def within_each(self, points: Array) -> Array:
        """The reference coordinates of one point in each of the cells."""
        return self._pull_back(np.arange(len(points)), points)[0]

    @cached_property
    def _affine(self) -> tuple[Array, Array] | None:
        """If every cell's map is linear: its edges along the reference axes, and their inverse."""
        element, spokes = self._element, self._nodes - self._nodes[:, :1]
        edges = spokes[:, [1, 2, 4 if element.shape == HEXAHEDRON else 3]]
        if np.abs(spokes - element.nodes @ edges).max(initial=0) > _STRAIGHT:
            return None
        duals = np.cross(edges[:, [1, 2, 0]], edges[:, [2, 0, 1]])
        return edges, duals / np.einsum("ci,ci->c", duals[:, 0], edges[:, 0])[:, None, None]

    def _pull_back(self, cells: Indices, points: Array) -> tuple[Array, Array]:
        """Each point's reference coordinates in its cell, and how far it lies from the cell."""
        if self._affine is None:
            return self._iterate(self._nodes[cells], points)
        edges, inverse = self._affine
        offsets = points - self._nodes[cells, 0]
        reference = self._element.clamp(np.einsum("pai,pi->pa", inverse[cells], offsets))
        return reference, np.linalg.norm(offsets - np.einsum("pa,pai->pi", reference, edges[cells]), axis=1)

    def _iterate(self, nodes: Array, points: Array) -> tuple[Array, Array]:
        """Newton's method on each cell's map."""
        element = self._element
        reference = np.tile(element.centre, (len(points), 1))

        def miss(at: Array) -> Array:
            return points - np.einsum("pn,pni->pi", element.values(at), nodes)

        for _ in range(12):
            jacobian = np.einsum("pni,pnj->pij", nodes, element.gradients(element.clamp(reference)))
            moved = np.clip(
                reference + np.linalg.solve(jacobian, miss(reference)[:, :, None])[:, :, 0], -0.5, 1.5
            )
            reference, change = moved, np.abs(moved - reference).max()
            if change < 1e-10:
                break
        reference = element.clamp(reference)
        return reference, np.linalg.norm(miss(reference), axis=1)


def nearest_on_faces(corners: Array, normals: Array, points: Array) -> Array:
    """The point of each flat, convex face that is nearest to its entry of `points` (or to the one point)."""
    points = np.broadcast_to(points, normals.shape)
    edges, offsets = np.roll(corners, -1, axis=1) - corners, points[:, None] - corners
    along = np.clip((offsets * edges).sum(axis=2) / (edges**2).sum(axis=2), 0, 1)
    on_edges = corners + along[:, :, None] * edges
    nearest_edge = np.linalg.norm(on_edges - points[:, None], axis=2).argmin(axis=1)
    turns = (np.cross(edges, offsets) * normals[:, None]).sum(axis=2)
    inside = (turns >= 0).all(axis=1) | (turns <= 0).all(axis=1)
    projected = points - normals * (offsets[:, 0] * normals).sum(axis=1, keepdims=True)
    return np.where(inside[:, None], projected, on_edges[np.arange(len(corners)), nearest_edge])
