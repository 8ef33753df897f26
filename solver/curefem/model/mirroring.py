"""Whether everything in a problem maps onto itself in a mirror plane of its mesh. In doubt, it does not."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from curefem.case.actions.loads import Load
from curefem.case.actions.reinforcement import Reinforcement
from curefem.case.core.values import Asymmetry, Plane, Rectangle
from curefem.case.schema import Tables
from curefem.constants import Array, Indices
from curefem.mesh.mirrors import SAME, Mirror, find_mirror, matching
from curefem.mesh.topology import Mesh
from curefem.model.structural.model import StructuralModel
from curefem.model.structural.steel import mat_faces
from curefem.model.thermal.model import ThermalModel


class Whole(NamedTuple):
    """What the symmetry of a problem depends on."""

    tables: Tables
    body: Mesh
    thermal: ThermalModel
    structure: StructuralModel
    cracked: bool


@dataclass(frozen=True, eq=False)
class Pairing:
    """A mirror plane of a whole problem, with the image of each support and of each prop."""

    mirror: Mirror
    supports: Indices
    props: Indices


def pair_up(whole: Whole, axis: int) -> Pairing:
    """Raises `Asymmetry` unless the problem has a mirror plane across this axis."""
    tables = whole.tables
    if not tables.analysis.symmetry:
        raise Asymmetry("analysis.symmetry is false")
    if whole.cracked:
        raise Asymmetry("it is expected to crack, and cracks need not be symmetric")
    mirror = find_mirror(whole.body, axis)
    if mirror is None:
        raise Asymmetry("the mesh is not two mirror images")
    # Volumes map onto themselves, and so do the pours, joints and floors that are made of them.
    image = tables.mirrored(Plane(axis, mirror.at, SAME))
    if changed := [name for name, value in tables if getattr(image, name) != value]:
        raise Asymmetry(f"{changed[0]} is not its own mirror image")
    if tables.analysis.heat:
        _check_sun(whole, mirror)
    if tables.analysis.heat or tables.analysis.drying:
        _check_surfaces(whole, mirror)
    _check_pipes(whole, mirror)
    _check_loads(whole, mirror)
    if whole.structure.bars:
        _check_steel(whole, mirror)
    kinds = [(s.fixed, s.across, s.along, s.contact) for s in whole.structure.supports]
    supports = _pair_faces(whole, mirror, "supports", kinds, [s.faces for s in whole.structure.supports])
    return Pairing(mirror, supports, _pair_props(whole, mirror))


def _check_sun(whole: Whole, mirror: Mirror) -> None:
    """Nothing casts shade, so a flat face and its image get the same sun if they look the same way."""
    body = whole.body
    for exposure in whole.thermal.exposures:
        lit = any(entry.radiant and entry.radiant.sun for entry in exposure.entries)
        if lit and np.abs(body.faces.normal[exposure.faces, mirror.axis]).max() > 1e-9:
            raise Asymmetry("the sun shines on one side at a time")
        if lit and not _are_flat(whole, exposure.faces):
            raise Asymmetry("the sun shines on curved faces")


def _are_flat(whole: Whole, rows: Indices) -> bool:
    body, faces = whole.body, whole.body.faces
    nodes = np.take_along_axis(body.cells[faces.cell[rows]], body.element.side_nodes[faces.side[rows]], 1)
    heights = np.einsum("fni,fi->fn", body.points[nodes] - faces.centre[rows, None], faces.normal[rows])
    return bool(np.abs(heights).max() <= SAME)


def _check_surfaces(whole: Whole, mirror: Mirror) -> None:
    histories = [
        (e.pour, e.window, [replace(entry, key="") for entry in e.entries]) for e in whole.thermal.exposures
    ]
    kinds = [histories.index(history) for history in histories]
    _pair_faces(whole, mirror, "surfaces", kinds, [exposure.faces for exposure in whole.thermal.exposures])


def _pair_faces(
    whole: Whole, mirror: Mirror, what: str, kinds: Sequence[Hashable], groups: Sequence[Indices]
) -> Indices:
    """Two groups may be each other's image only if they share no node, whose load they would split."""
    found = _pair(
        what,
        [(kind, _as_set(faces)) for kind, faces in zip(kinds, groups, strict=True)],
        [(kind, _as_set(mirror.faces[faces])) for kind, faces in zip(kinds, groups, strict=True)],
    )
    for index in np.flatnonzero(found != np.arange(len(found))).tolist():
        offsets = whole.body.points[whole.body.faces.corners[groups[index]], mirror.axis] - mirror.at
        if offsets.min() <= SAME and offsets.max() >= -SAME:
            raise Asymmetry(f"the {what} differ")
    return found


def _check_loads(whole: Whole, mirror: Mirror) -> None:
    loads = whole.structure.pressures
    tables: list[Load] = [whole.tables.loads[int(load.key.removeprefix("loads."))] for load in loads]
    kinds = [(load.pour, load.pressure, load.window) for load in loads]
    _pair_patches(whole, mirror, "loads", kinds, [load.faces for load in loads], [t.patch for t in tables])


def _check_steel(whole: Whole, mirror: Mirror) -> None:
    def kind(table: Reinforcement) -> Hashable:
        return tuple(value for name, value in table if name not in ("name", "path", "on", "patch"))

    tables = whole.tables
    mats = [table for table in tables.reinforcement if not table.path]
    faces = [mat_faces(tables, mat, whole.body) for mat in mats]
    _pair_patches(whole, mirror, "mats", [*map(kind, mats)], faces, [mat.patch for mat in mats])
    bars = [table for table in tables.reinforcement if table.path]
    kinds = [kind(table) for table in bars for _ in (table.path or ())[1:]]
    paths = [np.array(table.path) for table in bars]
    legs = np.concatenate([np.zeros((0, 2, 3)), *(np.stack([p[:-1], p[1:]], axis=1) for p in paths)])
    _pair("bars", kinds, kinds, _either_way(legs), _either_way(mirror.reflected(legs)))


def _either_way(legs: Array) -> Array:
    """Lengths that tell straight lines apart, whichever end comes first."""
    along = legs[:, 1] - legs[:, 0]
    square = along[:, :, None] * along[:, None] / np.linalg.norm(along, axis=1)[:, None, None]
    return np.column_stack([legs.mean(axis=1), square.reshape(-1, 9)])


def _pair_patches(
    whole: Whole,
    mirror: Mirror,
    what: str,
    kinds: Sequence[Hashable],
    groups: Sequence[Indices],
    patches: Sequence[Rectangle | None],
) -> None:
    """Things that add up, each on the part of some faces that lies within a rectangle in plan."""
    body, bounds = whole.body, np.zeros((len(groups), 2, 2))
    for i, (faces, patch) in enumerate(zip(groups, patches, strict=True)):
        plan = body.points[body.faces.corners[faces], :2].reshape(-1, 2)
        extent = plan.min(axis=0), plan.max(axis=0)
        bounds[i] = np.clip(np.transpose(patch.bounds), *extent) if patch else extent
    _pair(
        what,
        [(kind, _as_set(faces)) for kind, faces in zip(kinds, groups, strict=True)],
        [(kind, _as_set(mirror.faces[faces])) for kind, faces in zip(kinds, groups, strict=True)],
        bounds.reshape(-1, 4),
        np.sort(mirror.reflected(bounds), axis=1).reshape(-1, 4),
    )


def _pair_props(whole: Whole, mirror: Mirror) -> Indices:
    """A prop's capacity changes no force, so it may differ."""
    numbers: dict[Hashable, int] = {}
    kinds = [
        numbers.setdefault(
            (p.floor, p.pour, p.below, p.side, p.stiffness, p.preload, p.portion, p.window), len(numbers)
        )
        for p in whole.structure.props
    ]
    places = np.reshape([prop.place for prop in whole.structure.props], (-1, 3))
    return _pair("props", kinds, kinds, places, mirror.reflected(places))


def _check_pipes(whole: Whole, mirror: Mirror) -> None:
    """The water warms on its way, so it must run through a circuit and its image in the same order."""
    circuits = [(pipe, circuit.corners) for pipe in whole.thermal.pipes for circuit in pipe.circuits]
    kinds = [
        (pipe.radius, pipe.inlet, pipe.flow, pipe.transfer, tuple(pipe.windows.items()), len(corners))
        for pipe, corners in circuits
    ]
    longest = max((len(corners) for _, corners in circuits), default=0)
    paths = np.array([np.resize(corners, (longest, 3)) for _, corners in circuits]).reshape(
        len(kinds), longest, 3
    )
    shape = (len(kinds), 3 * longest)
    _pair("pipes", kinds, kinds, paths.reshape(shape), mirror.reflected(paths).reshape(shape))


def _pair(
    what: str,
    kinds: Sequence[Hashable],
    mirrored_kinds: Sequence[Hashable],
    places: Array | None = None,
    mirrored_places: Array | None = None,
) -> Indices:
    """The image of each item: one whose kind equals its mirrored kind, at its mirrored place."""
    numbers: dict[Hashable, int] = {}
    own, other = (
        np.column_stack(
            [[numbers.setdefault(kind, len(numbers)) for kind in listed], *([] if rows is None else [rows])]
        )
        for listed, rows in ((kinds, places), (mirrored_kinds, mirrored_places))
    )
    found = matching(own, other)
    if found is None:
        raise Asymmetry(f"the {what} differ")
    return found


def _as_set(faces: Indices) -> bytes:
    return np.sort(faces).astype(np.int64).tobytes()
