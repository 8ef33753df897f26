"""Geometric features of a mesh: smooth patches of its surface, and edges where stress is singular."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.mesh.locate import Locator
from curefem.mesh.mirrors import SAME
from curefem.mesh.reference import Element
from curefem.mesh.topology import OUTSIDE, Mesh, components

_PIECES = 16  # of a curved edge, which then miss it by 1/256 of its bulge
_SMOOTH = math.cos(math.radians(40))  # neighbours that turn by less belong to one curved face


def smooth_patches(body: Mesh, among: Indices) -> Indices:
    """A label for each of the faces `among`, equal for faces that meet without a sharp edge."""
    first, second, _ = body.faces.neighbours(among)
    smooth = (body.faces.normal[first] * body.faces.normal[second]).sum(axis=1) > _SMOOTH
    return components(len(body.faces.cell), first[smooth], second[smooth])[among]


def onto_curves(body: Mesh, cells: Indices, points: Array) -> Array:
    """Points on the flat faces between the corners of these cells, moved onto the curved faces themselves."""
    if body.element.degree == 1:
        return points
    linear = Element(body.element.shape, 1)
    straight = replace(body, element=linear, cells=body.cells[:, : linear.vertex_count])
    cell, reference = Locator(straight, cells).find(points)
    moved = np.einsum("pn,pni->pi", body.element.values(reference), body.points[body.cells[cell]])
    return np.where(cell[:, None] < 0, points, moved)


def singular_edges(body: Mesh, pour: Indices, zone: Indices, fixed: Mask) -> Indices:
    """The vertices of each edge at which elastic stress has no limit as the mesh is refined.

    Those are re-entrant edges, the rim of a joint or of a member, and the rim of a fixed support, unless that
    support is a plane of symmetry. `pour` and `zone` are by cell, and `fixed` holds each face's fixed
    directions.
    """
    faces = body.faces
    first, second, edges = faces.neighbours(np.flatnonzero(faces.beyond == OUTSIDE))
    turn, concave = _angles(body, first, second)
    slides = ~(fixed & (np.abs(faces.normal) < 0.999)).any(axis=1)
    mirrored = slides[first] & slides[second] & (turn < 0.01) & ~concave
    singular = concave & (turn < _SMOOTH)
    singular |= zone[faces.cell[first]] != zone[faces.cell[second]]
    singular |= (fixed[first] != fixed[second]).any(axis=1) & ~mirrored
    return np.concatenate([edges[singular], *_buried_edges(body, pour)])


def convex_edges(body: Mesh, these: Mask, those: Mask) -> Indices:
    """The vertices of each sharp, convex edge of a volume where `these` faces meet `those`."""
    found = [np.zeros((0, 2), dtype=int)]
    for volume in np.unique(body.volume[body.faces.cell[these]]):
        first, second, edges = body.faces.neighbours(np.flatnonzero(body.volume[body.faces.cell] == volume))
        turn, concave = _angles(body, first, second)
        meet = (these[first] & those[second]) | (these[second] & those[first])
        found.append(edges[meet & ~concave & (turn < _SMOOTH)])
    return np.concatenate(found)


def edge_middles(body: Mesh, edges: Indices) -> Array:
    """The point halfway along each of these edges of the body's faces, on its curve if it has one."""
    if body.element.degree == 1:
        return body.points[edges].mean(axis=1)
    element, faces = body.element, body.faces
    corners = element.nodes[element.side_corners]
    halfway = (corners + np.roll(corners, -1, axis=1))[:, :, None] / 2
    nodes = (halfway == element.nodes).all(axis=3).argmax(axis=2)[faces.side]
    ends = np.stack([faces.corners, np.roll(faces.corners, -1, axis=1)], axis=2).reshape(-1, 2)
    known, wanted = (
        np.sort(pairs, axis=1).astype(np.int64) @ [len(body.points), 1] for pairs in (ends, edges)
    )
    order = np.argsort(known)
    middles = np.take_along_axis(body.cells[faces.cell], nodes, axis=1).ravel()
    return body.points[middles[order[np.searchsorted(known[order], wanted)]]]


def straightened(ends: Array, middles: Array) -> Array:
    """Straight pieces that follow the parabolas through these points."""
    bulges = middles - ends.mean(axis=1)
    curved, along = np.abs(bulges).max(axis=1, initial=0) > SAME, np.linspace(0, 1, _PIECES + 1)[:, None]
    first, last, bulge = ends[curved, :1], ends[curved, 1:], bulges[curved, None]
    points = first + along * (last - first + 4 * (1 - along) * bulge)
    return np.concatenate(
        [ends[~curved], np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 3)]
    )


def points_along(edges: Array, spacing: float) -> tuple[Array, Indices]:
    """Points on straight `edges`, no further apart than `spacing`; and the edge of each."""
    counts = np.ceil(np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1) / spacing - 1e-9).astype(int) + 1
    edge = np.repeat(np.arange(len(edges)), counts)
    along = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / np.maximum(counts[edge] - 1, 1)
    return edges[edge, 0] + along[:, None] * (edges[edge, 1] - edges[edge, 0]), edge


def _buried_edges(body: Mesh, pour: Indices) -> Iterator[Indices]:
    """On each pour's joints: where what lies beyond changes, as around a pile, or where they turn in."""
    faces = body.faces
    own, other = pour[faces.cell], pour[faces.beyond]
    joint = (faces.beyond != OUTSIDE) & (own != other)
    for index in np.unique(own[joint]):
        first, second, edges = faces.neighbours(np.flatnonzero(joint & (own == index)))
        turn, concave = _angles(body, first, second)
        yield edges[(other[first] != other[second]) | (concave & (turn < _SMOOTH))]


def _angles(body: Mesh, first: Indices, second: Indices) -> tuple[Array, Mask]:
    """For pairs of neighbouring faces: the cosine between their normals, and whether they face each other."""
    faces = body.faces
    facing = ((faces.centre[second] - faces.centre[first]) * faces.normal[first]).sum(axis=1) > 0
    return (faces.normal[first] * faces.normal[second]).sum(axis=1), facing
