"""Whether a pour will plainly crack, by a hand estimate. It decides how a run starts, and never a result."""

import math

import numpy as np

from curefem.case.schema import Tables
from curefem.constants import DAY, Indices
from curefem.mesh.topology import OUTSIDE, Mesh
from curefem.model.events import Pour
from curefem.model.structural.floors import Floor
from curefem.model.structural.model import StructuralModel

_HALF_KEPT = 0.4  # m: a pour whose volume over its area is this reaches about half of its adiabatic rise
_RESTRAINT = 0.5  # along a joint with hardened concrete, with the relief by creep
_LONG = 8.0  # times that size: a shorter joint restrains little
_IN_A_BAY, _OVER_A_COLUMN = 1 / 24, 1 / 10  # of w L²: the least that a floor's largest moment can be


def plainly_cracks(
    tables: Tables, body: Mesh, pours: list[Pour], pour_of: Indices, structure: StructuralModel
) -> bool:
    if not (tables.analysis.cracking and tables.analysis.mechanics):
        return False
    floors = [floor for floor in structure.floors if floor.layout]
    if floors:
        is_bent = any(_is_overloaded(tables, floor, pours, structure) for floor in floors)
    else:
        is_bent = any(_is_overloaded_beam(tables, body, pours, pour_of, structure, axis) for axis in range(2))
    return is_bent or (tables.analysis.heat and _is_restrained(body, pours, pour_of, structure))


def _is_overloaded(tables: Tables, floor: Floor, pours: list[Pour], structure: StructuralModel) -> bool:
    """Whether its weight and its lasting loads bend it beyond cracking, once its props are out."""
    if any(prop.floor is floor and prop.window.until is None for prop in structure.props):
        return False
    layout = floor.plan
    pour = max(pours, key=lambda each: np.count_nonzero(floor.cells[each.cells]))
    load = tables.gravity * pour.concrete.unit_weight * layout.thickness + sum(
        each.pressure
        for each in structure.pressures
        if each.pour == pour.index and not each.on_patch and each.window.until is None
    )
    span = min(np.diff(axes).max() for axes in layout.axes)
    is_flat = layout.columns and not (layout.beam or layout.walls or layout.heads)
    moment = load * span**2 * (_OVER_A_COLUMN if is_flat else _IN_A_BAY)
    return bool(moment > pour.concrete.hardening.fctm * layout.thickness**2 / 6)


def _is_overloaded_beam(
    tables: Tables, body: Mesh, pours: list[Pour], pour_of: Indices, structure: StructuralModel, axis: int
) -> bool:
    """Whether its weight and its lasting loads bend it beyond cracking, in its longest span along `axis`.

    However its ends are held, some section takes half of the moment that it would have with free ends.
    """
    held = [support.faces for support in structure.supports if support.holds_weight(body)]
    if not held or any(prop.window.until is None for prop in structure.props):
        return False
    along, corners = body.points[:, axis], body.points[body.cells]
    reach = along[body.faces.corners[np.concatenate(held)]]
    starts = np.append(along.min(), np.sort(reach.max(axis=1)))
    ends = np.append(np.sort(reach.min(axis=1)), along.max())
    start, end = starts[gap := int((ends - starts).argmax())], ends[gap]
    centres, heights = corners.mean(axis=1), np.ptp(corners[:, :, 2], axis=1)
    inside = (centres[:, axis] > start) & (centres[:, axis] < end)
    if not inside.any() or end - start < 2 * (depth := np.ptp(corners[inside, :, 2])):
        return False
    volumes, levels = body.cell_volumes[inside], centres[inside, 2]
    weights = (
        tables.gravity * np.array([pour.concrete.unit_weight for pour in pours])[pour_of[inside]] * volumes
    )
    lasting = [load for load in structure.pressures if load.window.until is None]
    places = np.concatenate([centres[inside, axis], *(load.samples.point[:, axis] for load in lasting)])
    forces = (
        np.concatenate([weights, *(load.downward for load in lasting)]) * (places > start) * (places < end)
    )
    left, right = places - start, end - places
    arms = right if gap == 0 else left if gap == len(ends) - 1 else np.minimum(left, right) / 2
    squares = (levels - np.average(levels, weights=volumes)) ** 2 + heights[inside] ** 2 / 12
    modulus = volumes @ squares / (end - start) / (depth / 2)
    strength = max(pours[index].concrete.hardening.fctm for index in np.unique(pour_of[inside]))
    return bool(abs(forces @ arms) / 2 > strength * modulus)


def _is_restrained(body: Mesh, pours: list[Pour], pour_of: Indices, structure: StructuralModel) -> bool:
    """Whether a long joint or a clamped face restrains more of a pour's cooling than it bears."""
    faces = body.faces
    clamped = np.zeros(len(faces.cell), dtype=bool)
    for support in structure.supports:
        clamped[support.faces] |= len(set(support.fixed)) == 3
    own, beyond = pour_of[faces.cell], np.where(faces.beyond == OUTSIDE, -1, pour_of[faces.beyond])
    for pour in (pour for pour in pours if pour.concrete.hydration and not pour.existing):
        hard = [
            p.index for p in pours if (p.existing or p.at < pour.at - DAY) and p.concrete.hardening.fcm > 0
        ]
        around = (own == pour.index) & (beyond != pour.index)
        held = body.points[faces.corners[around & (clamped | np.isin(beyond, hard))]].reshape(-1, 3)
        size, concrete = body.cell_volumes[pour.cells].sum() / faces.area[around].sum(), pour.concrete
        strain = _RESTRAINT * concrete.expansion * concrete.full_rise * size / (size + _HALF_KEPT)
        length = np.ptp(held, axis=0).max() if len(held) else -math.inf
        if length > _LONG * size and strain * concrete.hardening.E28 > concrete.hardening.fctm:
            return True
    return False
