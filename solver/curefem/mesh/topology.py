"""A mesh with named volumes and surfaces, as plain arrays in metres."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field

import basix
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from curefem.constants import Array, Indices, Mask
from curefem.errors import InputError
from curefem.mesh.reference import Element

OUTSIDE = -1


@dataclass(frozen=True, eq=False)
class Faces:
    """Boundary facets, and those between two volumes, which are listed once from each side."""

    cell: Indices
    side: Indices
    beyond: Indices  # the cell on the other side, or OUTSIDE
    corners: Indices  # vertices, in order around the face
    centre: Array
    normal: Array  # of unit length, out of `cell`
    area: Array

    def neighbours(self, among: Indices) -> tuple[Indices, Indices, Indices]:
        """The pairs of faces `among` these that share an edge, and that edge's two vertices."""
        corners = self.corners[among]
        edges = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
        first, second = _equal_rows(edges)
        return among[first // corners.shape[1]], among[second // corners.shape[1]], edges[first]


@dataclass(frozen=True, eq=False)
class Mesh:
    """The whole mesh. `surfaces` gives each name's rows of `faces`."""

    element: Element  # of the geometry
    points: Array
    cells: Indices
    volume: Indices  # for each cell, an index into `volume_names`
    volume_names: tuple[str, ...]
    faces: Faces
    part: Indices  # for each cell, the connected piece of its volume that it lies in
    neighbours: Indices  # (cells, sides): the cell beyond each side, or OUTSIDE
    surfaces: dict[str, Indices] = field(default_factory=dict)
    volume_groups: dict[str, tuple[str, ...]] = field(default_factory=dict)  # names for several volumes
    sectors: int = 0  # if it is one layer of cells, turned about z so many times: see revolution.py

    @functools.cached_property
    def cell_volumes(self) -> Array:
        points, weights = basix.make_quadrature(self.element.cell_type, 3)
        return np.abs(self.jacobians(points)) @ weights

    @functools.cached_property
    def is_cut(self) -> Mask:
        """Whether each face lies between two cells that do not share its points, as on a sliding joint."""
        faces = self.faces
        inner = faces.beyond != OUTSIDE
        corners = np.take_along_axis(
            self.cells[faces.cell[inner]], self.element.side_corners[faces.side[inner]], 1
        )
        inner[inner] = ~(corners[:, :, None] == self.cells[faces.beyond[inner], None]).any(axis=2).all(axis=1)
        return inner

    def jacobians(self, points: Array) -> Array:
        """The determinant of each cell's map at these reference points."""
        gradients = self.element.gradients(points)
        a, b, c = np.einsum("cni,qnj->jicq", self.points[self.cells], gradients, optimize=True)
        return (a * np.cross(b, c, axis=0)).sum(axis=0)

    def face_classes(self, among: Indices) -> Iterator[tuple[frozenset[str], Indices]]:
        """Faces `among` these, grouped by the set of surfaces that they belong to."""
        member = np.zeros((len(self.faces.cell), len(self.surfaces) + 1), dtype=bool)
        for column, faces in enumerate(self.surfaces.values()):
            member[faces, column] = True
        packed = np.packbits(member[among], axis=1)
        _, first, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
        for i, pattern in enumerate(member[among[first]]):
            names = frozenset(name for name, inside in zip(self.surfaces, pattern, strict=False) if inside)
            yield names, among[which == i]

    def faces_of(self, names: tuple[str, ...]) -> Indices:
        return np.unique(np.concatenate([self.surfaces[name] for name in names]))


def make_mesh(
    element: Element, points: Array, cells: Indices, volume: Indices, names: tuple[str, ...]
) -> Mesh:
    """Drop unused points, and find the faces and the connected parts. Surfaces are for the caller to name."""
    used, renumbered = np.unique(cells, return_inverse=True)
    points, cells = np.ascontiguousarray(points[used]), renumbered.reshape(cells.shape)
    sides = len(element.side_corners)
    corners = cells[:, element.side_corners].reshape(len(cells) * sides, -1)
    first, second = _equal_rows(np.sort(corners, axis=1))
    if np.intersect1d(first, second).size or _equal_rows(np.sort(cells, axis=1))[0].size:
        raise InputError(
            "has cells that overlap.",
            "Put each volume in one physical group, and fragment volumes that cross.",
        )
    beyond = np.full(len(corners), OUTSIDE)
    beyond[first], beyond[second] = second // sides, first // sides
    inner = volume[first // sides] == volume[second // sides]
    part = components(len(cells), first[inner] // sides, second[inner] // sides)
    kept = np.setdiff1d(np.arange(len(corners)), np.concatenate([first[inner], second[inner]]))

    faces = Faces(
        kept // sides,
        kept % sides,
        beyond[kept],
        corners[kept],
        *side_planes(element, points, cells[kept // sides], kept % sides),
    )
    return Mesh(
        element, points, cells, volume, names, faces, part, beyond.astype(np.int32).reshape(-1, sides)
    )


def side_planes(
    element: Element, points: Array, cells: Indices, sides: Indices
) -> tuple[Array, Array, Array]:
    """The centre, the outward unit normal and the area of one side of each of these cells."""
    x = points[np.take_along_axis(cells, element.side_corners[sides], axis=1)]
    centre = x.mean(axis=1)
    vector = np.cross(x - centre[:, None], np.roll(x, -1, axis=1) - centre[:, None]).sum(axis=1) / 2
    area = np.linalg.norm(vector, axis=1)
    outward = centre - points[cells[:, : element.vertex_count]].mean(axis=1)
    return (
        centre,
        vector * (np.sign((vector * outward).sum(axis=1)) / np.maximum(area, 1e-300))[:, None],
        area,
    )


def components(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` items, equal for items that the links from `first` to `second` join."""
    graph = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(int)


def _equal_rows(rows: Indices) -> tuple[Indices, Indices]:
    """Pairs of positions that hold the same row. Three equal rows make two pairs."""
    order = np.lexsort(rows.T)
    same = (rows[order[1:]] == rows[order[:-1]]).all(axis=1)
    return order[:-1][same], order[1:][same]
