"""Placements, which are the pours that count as one for the temperature difference, and their faces."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from curefem.checks.temperature_difference import PLACEMENT
from curefem.constants import Array, Indices
from curefem.mesh.features import smooth_patches
from curefem.mesh.locate import nearest_on_faces
from curefem.mesh.topology import OUTSIDE, Mesh
from curefem.model.events import Pour
from curefem.model.pours import touching
from curefem.model.problem import Problem
from curefem.model.thermal.boundaries import open_faces

CLEARANCE = 1.0  # m: how far a sensor keeps from the rim of its exposure, on a face that has several
_SPACING = 0.1  # m, between the places that such a sensor may take
_DOWNWARD = -math.sqrt(0.5)


def placements(problem: Problem) -> list[list[Pour]]:
    """Pours that touch, and are cast less than a day after the first of them."""
    touch = set(zip(*(side.tolist() for side in touching(problem.body, problem.pour_of)), strict=True))
    groups: list[list[Pour]] = []
    for pour in sorted(problem.poured, key=lambda pour: pour.at):
        joined = [
            group
            for group in groups
            if pour.at - group[0].at < PLACEMENT - 1e-3 and any((pour.index, p.index) in touch for p in group)
        ]
        groups = [group for group in groups if group not in joined]
        groups.append(sorted([*(p for group in joined for p in group), pour], key=lambda pour: pour.at))
    return groups


@dataclass(frozen=True, eq=False)
class SensorFace:
    """One exposure of one smooth face, which has one sensor."""

    faces: Indices
    radii: Array  # from the centre of each to its furthest corner
    on_soil: bool
    is_judged: bool  # a base on the ground is not
    places: tuple[Array, Indices] | None  # where the face has other exposures: clear points, and their faces

    def near(self, body: Mesh, point: Array) -> Indices:
        """Those of its faces that could be the nearest to `point`, unless it has `places`."""
        if self.places:
            return self.faces[:0]
        distances = np.linalg.norm(body.faces.centre[self.faces] - point, axis=1)
        return self.faces[distances - self.radii <= distances.min() + self.radii[distances.argmin()] + 1e-6]


def nearest_places(body: Mesh, sensors: Sequence[SensorFace], point: Array) -> Array:
    """For each: the place over it that is nearest to `point`, and the normal there."""
    near, faces = [sensor.near(body, point) for sensor in sensors], body.faces
    rows, ends = np.concatenate([np.zeros(0, dtype=int), *near]), np.cumsum([len(own) for own in near])
    on_faces = nearest_on_faces(body.points[faces.corners[rows]], faces.normal[rows], point)
    found = np.zeros((len(sensors), 2, 3))
    for i, (sensor, own, end) in enumerate(zip(sensors, near, ends, strict=True)):
        places, among = sensor.places or (on_faces[end - len(own) : end], own)
        best = np.linalg.norm(places - point, axis=1).round(9).argmin()
        found[i] = places[best], faces.normal[among[best]]
    return found


def sensor_faces(problem: Problem, pours: Sequence[Pour], cast: Sequence[bool]) -> list[SensorFace]:
    """Of those `pours` that are cast: the faces that are open, or against soil or rock."""
    body, faces, pour_of = problem.body, problem.body.faces, problem.pour_of
    own = np.isin(pour_of[faces.cell], [pour.index for pour in pours if cast[pour.index]])
    soil = np.array([pour.existing and math.isnan(pour.concrete.hardening.fcm) for pour in problem.pours])
    on_soil = (faces.beyond != OUTSIDE) & soil[pour_of[faces.beyond]]
    kinds: dict[Hashable, int] = {"soil": 0, "base": 1}
    kind = np.where(on_soil, faces.normal[:, 2] < _DOWNWARD, -1)
    for _, cover, rows, entries in open_faces(problem.tables, body, pour_of):
        if cover == OUTSIDE or not cast[cover]:
            said = tuple((name, value) for entry in entries for name, value in entry if name != "on")
            kind[rows] = kinds.setdefault(said, len(kinds))
    rows = np.flatnonzero(own & (kind >= 0))
    patch, found = smooth_patches(body, rows), []
    for label in np.unique(patch):
        face = rows[patch == label]
        for exposure in (exposures := np.unique(kind[face])):
            part = face[kind[face] == exposure]
            places = _clear_places(body, part) if len(exposures) > 1 else None
            arms = body.points[faces.corners[part]] - faces.centre[part, None]
            radii = np.linalg.norm(arms, axis=2).max(axis=1)
            found.append(SensorFace(part, radii, bool(exposure < 2), bool(exposure != 1), places))
    return found


def _clear_places(body: Mesh, rows: Indices) -> tuple[Array, Indices]:
    """Points that are `CLEARANCE` from the rim of these faces, or else as far from it as any."""
    from scipy.spatial import KDTree

    corners = body.faces.corners[rows]
    edges = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    edges, counts = np.unique(edges, axis=0, return_counts=True)
    ends = body.points[edges]
    count = min(2 * math.ceil(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).max() / (2 * _SPACING)), 20)
    u, v = (share.ravel() for share in np.meshgrid(*[np.linspace(0, 1, count + 1)] * 2))
    weights = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    points = (weights @ body.points[corners[:, [0, 1, 2, -1]]]).reshape(-1, 3)  # a triangle repeats a corner
    along = np.linspace(0, 1, 4 * count + 1)
    rim = (np.column_stack([1 - along, along]) @ ends[counts == 1]).reshape(-1, 3)
    clearance = KDTree(rim).query(points)[0]
    clear = clearance >= min(CLEARANCE, 0.9 * clearance.max()) - 1e-6
    return points[clear], np.repeat(rows, len(weights))[clear]
