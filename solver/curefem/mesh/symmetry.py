"""The part of a body that is solved, and the mapping between that part and the whole.

Cells keep their numbers in the whole body, and the cut is not among its faces: so no heat crosses it, and
nothing takes it for a surface.
"""

import abc
import functools
import itertools
from collections.abc import Sequence

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.mesh.mirrors import SAME, Mirror
from curefem.mesh.reference import Element
from curefem.mesh.topology import Mesh


class Symmetry(abc.ABC):
    """The whole body is `copies` images of the part, of which the first is the part itself."""

    mirrors: tuple[Mirror, ...] = ()

    def __init__(self, turns: Array) -> None:
        """`turns` are the matrices that take a vector in the part to the vector in each image."""
        self.turns, self.copies = turns, len(turns)

    @functools.cached_property
    @abc.abstractmethod
    def solved(self) -> Mask:
        """Whether each cell is in the part."""

    @abc.abstractmethod
    def on_planes(self, points: Array) -> Mask:
        """For each point and axis, whether the point lies on a mirror plane across that axis."""

    @abc.abstractmethod
    def holds(self, points: Array) -> Mask:
        """Whether each point is the one of the part that stands for all those like it."""

    @abc.abstractmethod
    def multiples(self, points: Array) -> Array:
        """How many points of the whole body each point of the part counts for."""

    @abc.abstractmethod
    def images(self, points: Array) -> Array:
        """The images of each point, as (copies, points, 3)."""

    @abc.abstractmethod
    def repeats(self, points: Array) -> Mask:
        """(copies, points): whether that image of a node of the part is only another's over again."""

    @abc.abstractmethod
    def originals(self, points: Array, by_cell: Indices, element: Element) -> tuple[Indices, Indices]:
        """Both as (copies, points): the image and the node that each repeats, or else its own."""

    @abc.abstractmethod
    def cell_images(self, cells: Indices) -> Indices:
        """The images of each cell, as (copies, cells)."""

    @abc.abstractmethod
    def node_images(self, cells: Indices, element: Element) -> Indices:
        """(copies, cells, nodes): the node of each image of these cells that each of their nodes goes to."""

    @abc.abstractmethod
    def folded(self, cells: Indices, reference: Array) -> tuple[Indices, Array]:
        """For points in any cells: the cells and reference coordinates of their images in the part."""

    @abc.abstractmethod
    def image_of(self, cells: Indices) -> Indices:
        """The image of the part that each of these cells lies in."""


class Reflection(Symmetry):
    """The part is on the positive side of every mirror plane. With none, it is the whole body."""

    def __init__(self, body: Mesh, mirrors: Sequence[Mirror] = ()) -> None:
        self._body, self.mirrors = body, tuple(mirrors)
        # For each image: the mirrors that make it, and the axes that they reverse.
        self._reflections = [
            tuple(itertools.compress(self.mirrors, chosen))
            for chosen in itertools.product((False, True), repeat=len(mirrors))
        ]
        self._reversed = np.array([np.isin(range(3), [m.axis for m in each]) for each in self._reflections])
        super().__init__(np.eye(3) * np.where(self._reversed, -1, 1)[:, None])
        self._origin = np.zeros(3)
        self._origin[[mirror.axis for mirror in mirrors]] = [mirror.at for mirror in mirrors]
        self._across: Mask = self._reversed[-1]

    @functools.cached_property
    def solved(self) -> Mask:
        return ~self._beyond.any(axis=1)

    def on_planes(self, points: Array) -> Mask:
        return self._across & (np.abs(points - self._origin) <= SAME)

    def holds(self, points: Array) -> Mask:
        return (~self._across | (points >= self._origin - SAME)).all(axis=-1)

    def multiples(self, points: Array) -> Array:
        return self.copies / 2.0 ** self.on_planes(points).sum(axis=-1)

    def images(self, points: Array) -> Array:
        return np.where(self._reversed[:, None], 2 * self._origin - points, points)

    def repeats(self, points: Array) -> Mask:
        return (self._reversed[:, None] & self.on_planes(points)).any(axis=2)

    def originals(self, points: Array, by_cell: Indices, element: Element) -> tuple[Indices, Indices]:
        image = self._reversing(self._reversed[:, None] & ~self.on_planes(points))
        return image, np.broadcast_to(np.arange(len(points)), image.shape)

    def cell_images(self, cells: Indices) -> Indices:
        return self.composed(cells, {mirror: mirror.cells for mirror in self.mirrors})

    def composed(self, items: Indices, partners: dict[Mirror, Indices]) -> Indices:
        """The images of `items`, as (copies, items), given the permutation that each mirror makes of them."""
        return np.array(
            [
                functools.reduce(lambda found, m: partners[m][found], reflections, items)
                for reflections in self._reflections
            ]
        )

    def node_images(self, cells: Indices, element: Element) -> Indices:
        linear = Element(element.shape, 1)
        shapes, found = linear.values(element.nodes), []
        for reflections in self._reflections:
            image = cells
            vertices: Indices = np.tile(np.arange(linear.vertex_count), (len(cells), 1))
            for mirror in reflections:
                vertices = np.take_along_axis(mirror.vertices[image], vertices, axis=1)
                image = mirror.cells[image]
            keys = vertices @ 8 ** np.arange(linear.vertex_count)
            _, first, which = np.unique(keys, return_index=True, return_inverse=True)
            orders = [np.argsort(element.order_in(shapes @ linear.nodes[way])) for way in vertices[first]]
            found.append(np.array(orders, dtype=int).reshape(-1, len(shapes))[which])
        return np.array(found)

    def folded(self, cells: Indices, reference: Array) -> tuple[Indices, Array]:
        cells, reference = np.array(cells), np.array(reference, dtype=float)
        linear = Element(self._body.element.shape, 1)
        for mirror in self.mirrors:
            rows = np.flatnonzero((cells >= 0) & self._beyond[cells, mirror.axis])
            if rows.size:
                corners = linear.nodes[mirror.vertices[cells[rows]]]
                reference[rows] = np.einsum("pv,pvi->pi", linear.values(reference[rows]), corners)
                cells[rows] = mirror.cells[cells[rows]]
        return cells, reference

    def image_of(self, cells: Indices) -> Indices:
        return self._reversing(self._beyond[cells])

    def folded_points(self, points: Array) -> tuple[Array, Indices]:
        """Where points lie in the part, and the image of the part that each lies in."""
        beyond = self._across & (points < self._origin)
        return np.where(beyond, 2 * self._origin - points, points), self._reversing(beyond)

    def _reversing(self, axes: Mask) -> Indices:
        """The image that reverses each set of axes."""
        digits = np.zeros(3, dtype=int)
        digits[[mirror.axis for mirror in self.mirrors]] = 2 ** np.arange(len(self.mirrors))[::-1]
        return axes.astype(int) @ digits

    @functools.cached_property
    def _beyond(self) -> Mask:
        """For each cell and axis, whether the cell is on the far side of the plane across that axis."""
        body, beyond = self._body, np.zeros((len(self._body.cells), 3), dtype=bool)
        for mirror in self.mirrors:
            beyond[:, mirror.axis] = body.points[:, mirror.axis][body.cells].mean(axis=1) < mirror.at
        return beyond
