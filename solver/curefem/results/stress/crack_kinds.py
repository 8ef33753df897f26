"""Tells cracks apart: along a joint, through the section, in the surface only, or inside."""

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.fem import tensors
from curefem.fem.domain import Domain
from curefem.fem.nearest import Nearest
from curefem.mesh.topology import OUTSIDE
from curefem.model.problem import Problem
from curefem.physics.mechanics.state import Cracks

# Lengths are multiples of a pour's volume over its area, which is about half the thickness of a plate.
_AT_A_JOINT = 0.3  # this near, any crack is the joint's
_ALONG_A_JOINT = 3.0  # and this near, one that lies within 60° of it
_DEPTHS = np.array([1.0, 1.8])  # a crack that is open at both of these goes through
_OPEN = 0.1  # of its crack strain at the face


def _bounding_faces(problem: Problem) -> tuple[Indices, Indices]:
    """Of new concrete: all the faces of each pour, and those that are joints. A clamped base is one."""
    faces, pour_of = problem.body.faces, problem.pour_of
    is_new = pour_of[faces.cell] < len(problem.poured)
    joints = (faces.beyond != OUTSIDE) & (pour_of[faces.cell] != pour_of[faces.beyond])
    for support in problem.structure.supports:
        joints[support.faces] |= (len(set(support.fixed)) == 3) & (faces.normal[support.faces, 2] < -0.9)
    return np.flatnonzero(is_new & (joints | (faces.beyond == OUTSIDE))), np.flatnonzero(is_new & joints)


class CrackKinds:
    """All ranks make it and use it together. Private arrays are for the cells on a face of their pour."""

    def __init__(self, domain: Domain, problem: Problem) -> None:
        body, pour_of, (bounding, joints) = problem.body, problem.pour_of, _bounding_faces(problem)
        self.has_joints = bool(len(joints))
        faces, count = body.faces, len(problem.poured)
        volumes = np.bincount(pour_of, body.cell_volumes)[:count]
        sizes = volumes / np.bincount(pour_of[faces.cell[bounding]], faces.area[bounding], count)
        by_area = bounding[np.argsort(-faces.area[bounding], kind="stable")]
        cells, first = np.unique(faces.cell[by_area], return_index=True)
        self._outer: Mask = np.isin(domain.original, cells)
        own = by_area[first[np.searchsorted(cells, domain.original[self._outer])]]
        everywhere, pours = domain.positions(domain.quadrature_points), domain.pour_of[self._outer]
        points, size = everywhere[self._outer], sizes[pours][:, None]
        behind = -_DEPTHS[:, None] * (size * faces.normal[own])[:, None, None]
        self._nearest = Nearest(domain.comm, everywhere.reshape(-1, 3))
        self._behind = self._nearest.find(points[:, :, None] + behind)
        self._distance, self._joint_normal = np.full(points.shape[:2], np.inf), np.zeros(points.shape)
        for pour in np.unique(pour_of[faces.cell[joints]]):
            rows, among = pours == pour, joints[pour_of[faces.cell[joints]] == pour]
            distance, self._joint_normal[rows] = _to_faces(problem, among, points[rows])
            self._distance[rows] = distance / size[rows]

    def of(self, cracks: Cracks) -> dict[str, Indices]:
        """By kind: the open cracks that are of it, as places in the flattened widths."""
        opened = np.flatnonzero(cracks.width > 0)
        is_outer = self._outer[opened // (3 * cracks.width.shape[1])]
        outer, inside = opened[is_outer], opened[~is_outer]
        cell, point = np.divmod(outer // 3, cracks.width.shape[1])
        place, normals = ((np.cumsum(self._outer) - 1)[cell], point), cracks.frames.reshape(-1, 3)[outer]
        distance, cosines = self._distance[place], np.einsum("pi,pi->p", normals, self._joint_normal[place])
        joint = (distance < _AT_A_JOINT) | ((distance < _ALONG_A_JOINT) & (np.abs(cosines) > 0.5))
        strains = self._nearest.extended(cracks.strain.reshape(-1, 6))
        own, *deeper = (tensors.along(strains[at], normals) for at in (outer // 3, *self._behind[place].T))
        through = np.min(deeper, axis=0) > _OPEN * np.maximum(own, 0)
        return {
            "joint": outer[joint],
            "through": outer[~joint & through],
            "surface": outer[~joint & ~through],
            "inside": inside,
        }


def _to_faces(problem: Problem, among: Indices, points: Array) -> tuple[Array, Array]:
    """The distance from each point to the nearest of these faces, and the normal of that."""
    from scipy.spatial import KDTree

    body, faces = problem.body, problem.body.faces
    corners = body.points[faces.corners[among]]
    marks = (2 * corners + faces.centre[among, None]) / 3
    nearest = KDTree(marks.reshape(-1, 3)).query(points)[1] // marks.shape[1]
    normals = faces.normal[among[nearest]]
    boxed = np.clip(points, corners.min(axis=1)[nearest], corners.max(axis=1)[nearest])
    across = np.abs(np.einsum("cpi,cpi->cp", points - faces.centre[among[nearest]], normals))
    return np.maximum(across, np.linalg.norm(points - boxed, axis=2)), normals
