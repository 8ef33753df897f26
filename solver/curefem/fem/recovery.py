"""Stress recovery: from quadrature points to the region nodes, and so to the faces.

This is superconvergent patch recovery (Zienkiewicz and Zhu). Around each vertex inside a pour, one
polynomial is fitted to the cells' most accurate points; a region node blends the nearest ones. Where a
member is too thin to have an inner vertex, or its layers are thin and curved, each cell extrapolates by
itself. Nothing crosses a joint. A vertex on a mirror plane is an inner one, and its fit is that of the whole
body. A section is fitted in its own plane, with the components r, θ and z.
"""

import itertools
from pathlib import Path

import basix
import numpy as np

from curefem.arrays import alike_rows
from curefem.constants import Array, Indices, Mask
from curefem.fem import tensors
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.native import library
from curefem.fem.parallel import Numbering
from curefem.fem.parities import Parities
from curefem.fem.section import in_meridian, meridian_frames
from curefem.mesh.reference import HEXAHEDRON, Element
from curefem.mesh.topology import OUTSIDE, Mesh

_INWARD = 1e-3  # nodes are weighed as if this far inside their cell, so that a node on a face finds a patch
_OWN_CELL = 1e-15  # the weight of a cell's own extrapolation, which thus counts only where no patch does
_WORST_CONDITION = 1e7  # of a patch's normal equations
_MOST_BULGE = 0.5  # of a curved cell, over its thickness
_TOGETHER = 8  # components, in the loops


def point_basis(domain: Domain, reference: Array) -> Array:
    """The matrix that takes one cell's quadrature values to these reference points, by a polynomial."""
    element = domain.element if domain.element.shape == HEXAHEDRON else Element(domain.element.shape, 1)
    return element.values(reference) @ np.linalg.inv(element.values(domain.quadrature_points))


class Recovery:
    """Patch recovery. A patch stores only the Cholesky factor of its fit; the loops are in recovery.c."""

    def __init__(self, domain: Domain, pour_of: Indices) -> None:
        self._domain = domain
        element, linear = domain.element, Element(domain.element.shape, 1)
        quadratic = element.degree == 2
        samples = basix.make_quadrature(element.cell_type, 2)[0] if quadratic else element.centre[None]
        self._to_samples = np.ascontiguousarray(point_basis(domain, samples))
        powers = _powers(_patch_degree(domain.body) if quadratic else 1)
        flat = [False, domain.section is not None, False]
        powers = [each for each in powers if not np.dot(each, flat)]
        placed = in_meridian if domain.section else np.asarray
        self._width, count = len(powers), len(samples)
        self._loops = library(
            domain.comm,
            Path(__file__).with_suffix(".c"),
            TERMS=self._width,
            POINTS=len(domain.quadrature_points),
            SAMPLES=count,
            **_terms(powers),
        )

        vertices = domain.body.cells[domain.original, : linear.vertex_count]
        inner = ~np.isin(vertices, _vertices_on_joints_and_faces(domain, pour_of))
        cell, corner = np.nonzero(inner)
        self._patches, patch = Numbering.from_keys(domain.comm, vertices[inner])
        order = np.argsort(patch, kind="stable")
        cell, corner, patch = cell[order], corner[order], patch[order]
        points, frames = placed(domain.positions(samples)), np.zeros((self._patches.size, 6))
        frames[patch, :3] = placed(domain.cell_geometry[cell, corner])
        squares = ((points[cell] - frames[patch, None, :3]) ** 2).mean(axis=1)
        totals = np.zeros((self._patches.size, 5))
        np.add.at(totals, patch, np.column_stack([squares, np.ones(len(cell)), _are_bent(domain)[cell]]))
        totals = self._patches.scatter_reverse(totals, 5)
        frames[:, 3:] = np.sqrt(totals[:, 3:4] / (totals[:, :3] + flat))
        self._frames, self._patch_pours = frames, np.zeros(len(frames), dtype=int)
        self._patch_pours[patch] = domain.pour_of[cell]
        self._pairs = len(cell), cell, patch, points, frames

        self._factors = np.zeros((len(frames), self._width * (self._width + 1) // 2))
        self._moments = np.zeros((len(frames), self._width * _TOGETHER))  # and zero for all that is not cast
        self._loops.add_normal(*self._pairs, self._factors)
        self._patches.scatter_reverse_in_place(self._factors, self._factors.shape[1])
        symmetry = domain.symmetry
        planes = symmetry.on_planes(frames[:, :3]) | flat
        self._of_patches = Parities(planes, np.array(powers))
        self._waits = (planes.any(axis=1) | self._patches.shared).astype(np.int32)
        self._points = placed(domain.region_node_points)
        self._of_region_nodes = Parities(symmetry.on_planes(self._points) | flat, np.zeros((1, 3), dtype=int))
        self._turnings = _turnings(domain) if domain.section else None
        self._of_patches.clear_products(self._factors, *np.tril_indices(self._width))
        # A grid repeats itself, and patches with the same equations share one factor.
        first, self._kinds = alike_rows(
            self._factors @ np.sin(np.arange(3.0 * self._factors.shape[1]) ** 2).reshape(-1, 3), 10
        )
        self._factors, conditions = self._factors[first], np.zeros(len(first))
        self._loops.factorise(len(first), self._factors, conditions)

        nearness = linear.values(element.nodes + _INWARD * (element.centre - element.nodes)).T
        weights = (
            nearness[corner]
            * ((conditions < _WORST_CONDITION)[self._kinds] & (totals[:, 4] == 0))[patch, None]
        )
        region_nodes, own = domain.cell_region_nodes[cell], np.full(domain.cell_region_nodes.shape, _OWN_CELL)
        least = (
            2e-3 * symmetry.copies / symmetry.multiples(domain.region_node_points)
        )  # images add to the total
        for _ in range(2):  # the first pass drops weights that are negligible beside others
            total = np.bincount(region_nodes.ravel(), weights.ravel(), domain.region_nodes.size).astype(float)
            total = domain.region_nodes.scatter_reverse(
                total + np.bincount(domain.cell_region_nodes.ravel(), own.ravel(), domain.region_nodes.size)
            )
            weights, own = weights / total[region_nodes], own / total[domain.cell_region_nodes]
            weights[weights < least[region_nodes]], own[own < least[domain.cell_region_nodes]] = 0, 0
        blend = scattered(weights, patch[:, None], region_nodes, (len(frames), domain.region_nodes.size))
        self._blend = blend.indptr.astype(np.int64), blend.indices.astype(np.int32), blend.data

        extrapolation = (
            linear.values(element.nodes) @ np.linalg.inv(linear.values(samples))
            if quadratic
            else np.ones((len(element.nodes), 1))
        )
        cell, node = np.nonzero(own)
        self._alone = np.unique(domain.cell_region_nodes[cell, node])
        self._own = scattered(
            own[cell, node, None] * extrapolation[node],
            domain.cell_region_nodes[cell, node, None],
            cell[:, None] * count + np.arange(count),
            (domain.region_nodes.size, len(vertices) * count),
        )[self._alone]
        self._samples = np.zeros((len(vertices) * count, _TOGETHER))

    def __call__(self, values: Array, pours: Mask) -> Array:
        """From (cells, points, components) to (region nodes, components). Only these `pours` have any."""
        values = _turned(values, self._turnings[0]) if self._turnings else values
        flat, width = np.ascontiguousarray(values).ravel(), values.shape[-1]
        room = np.zeros(self._domain.region_nodes.size * width + 2 * _TOGETHER)
        found = room[: -2 * _TOGETHER].reshape(-1, width)
        for first in range(0, width, _TOGETHER):
            self._add_fits(
                flat[first:], pours, range(first, min(first + _TOGETHER, width)), width, room[first:]
            )
            found[self._alone, first : first + _TOGETHER] += (self._own @ self._samples)[:, : width - first]
        self._of_region_nodes.clear_moments(found[:, None], np.arange(width))
        self._domain.region_nodes.scatter_reverse_in_place(found, width)
        return _turned(found, self._turnings[1]) if self._turnings else found

    def _add_fits(self, values: Array, pours: Mask, components: range, width: int, result: Array) -> None:
        """Both flat arrays begin at the first of these components."""
        loops, moments, live = self._loops, self._moments, pours[self._patch_pours].astype(np.int32)
        cells = pours[self._domain.pour_of].astype(np.int32)
        loops.take_samples(len(cells), cells, self._to_samples, width, len(components), values, self._samples)
        solving = self._factors, self._kinds, *self._blend, self._points, width, result
        loops.fit(*self._pairs, live, self._samples, self._waits, moments, *solving)
        self._patches.scatter_reverse_in_place(moments, moments.shape[1])
        self._of_patches.clear_moments(
            moments.reshape(-1, self._width, _TOGETHER), components.start + np.arange(_TOGETHER)
        )
        loops.finish(len(moments), self._frames, live * self._waits, moments, *solving)


def _turnings(domain: Domain) -> tuple[Array, Array]:
    """Of tensors into r, θ and z at any cell's points, and back at the region nodes."""
    symmetry, points = domain.symmetry, domain.region_node_points
    back = tensors.turning(meridian_frames(points))
    back[symmetry.on_planes(points)[:, 0]] = tensors.turning(symmetry.turns).mean(axis=0)  # on the axis
    return tensors.turning(meridian_frames(domain.positions(domain.quadrature_points)[:1]).mT), back


def _turned(values: Array, turning: Array) -> Array:
    """Of the components, up to two tensors come first, and then scalars."""
    found = values.copy()
    for first in range(0, min(values.shape[-1], 12), 6):
        found[..., first : first + 6] = (values[..., None, first : first + 6] @ turning)[..., 0, :]
    return found


def _are_bent(domain: Domain) -> Mask:
    """Whether each cell curves too much for its thickness, so that no polynomial in x, y and z follows it."""
    element, geometry = domain.body.element, domain.cell_geometry
    if element.degree == 1 or domain.section:
        return np.zeros(len(geometry), dtype=bool)
    bulges = geometry - Element(element.shape, 1).values(element.nodes) @ geometry[:, : element.vertex_count]
    inverse = np.linalg.inv(domain.jacobians_at(element.centre[None])[:, 0])
    return np.abs(bulges @ inverse.mT).max(axis=(1, 2)) > _MOST_BULGE


def _powers(degree: int) -> list[tuple[int, ...]]:
    return [p for p in itertools.product(range(4), repeat=3) if sum(p) <= degree]


def _terms(powers: list[tuple[int, ...]]) -> dict[str, str]:
    """For each term of the polynomial, an earlier one and the coordinate that multiplies it."""
    axes = np.argmax(powers, axis=1)
    lower = np.maximum(powers - np.eye(3, dtype=int)[axes], 0)
    parents = [powers.index(tuple(p)) for p in lower]
    return {"PARENTS": ",".join(map(str, parents)), "AXES": ",".join(map(str, axes))}


def _patch_degree(body: Mesh) -> int:
    """For quadratic cells. No coordinate's power exceeds 3, so degree 4 suits only cells along the axes."""
    if body.element.shape != HEXAHEDRON:
        return 2
    boxes = np.ptp(body.points[body.cells], axis=1).prod(axis=1)
    return 4 if np.allclose(boxes, body.cell_volumes, rtol=1e-6, atol=0) else 3


def _vertices_on_joints_and_faces(domain: Domain, pour_of: Indices) -> Indices:
    body, faces = domain.body, domain.body.faces
    rim = (faces.beyond == OUTSIDE) | (pour_of[faces.cell] != pour_of[faces.beyond]) | body.is_cut
    return np.unique(
        np.take_along_axis(body.cells[faces.cell[rim]], body.element.side_corners[faces.side[rim]], axis=1)
    )
