"""The `Problem`: a case checked against its mesh, ready for the first step."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from curefem.case.core.builder import MeshInfo
from curefem.case.defaults import Resolved, resolve
from curefem.case.limits import RisingLimit
from curefem.case.schema import Tables
from curefem.case.shapes.file import ImportedFile
from curefem.case.shapes.revolved import Revolved
from curefem.case.source import Case, contents
from curefem.checks import default_limits
from curefem.constants import Array, Indices, Mask
from curefem.errors import InputError
from curefem.mesh.build import build_mesh, check_names, solid_mesh
from curefem.mesh.features import singular_edges
from curefem.mesh.topology import Mesh
from curefem.model.crack_estimate import plainly_cracks
from curefem.model.events import Fired, Pour, Schedule
from curefem.model.joints import Joints, cut_joints
from curefem.model.mirroring import Whole
from curefem.model.moisture.model import MoistureModel, make_moisture
from curefem.model.moisture.skin import Skin, find_skin
from curefem.model.part import Part, find_part
from curefem.model.pours import check_order, fill_volumes, make_pours, merge_pours
from curefem.model.probes import Probe, make_probes, make_prop_probes
from curefem.model.structural.floors import Floor, make_floors
from curefem.model.structural.model import StructuralModel, make_structure
from curefem.model.thermal.boundaries import Air, buried_surfaces
from curefem.model.thermal.climate import evaporates
from curefem.model.thermal.model import ThermalModel, make_thermal
from curefem.model.waiting import foreseen, settled


@dataclass(frozen=True, eq=False)
class Problem:
    """It is the same on every rank, so that every rank finds the same fault in it."""

    case: Resolved
    tables: Tables  # those of `case`, but that pours which are cast together are one
    body: Mesh
    pours: list[Pour]  # and then the existing volumes
    pour_of: Indices  # by cell
    joints: Joints | None
    thermal: ThermalModel
    structure: StructuralModel
    moisture: MoistureModel | None
    probes: list[Probe]
    prop_probes: dict[str, list[int]]  # the props at each named place: a shore, and any reshores
    schedule: Schedule
    cracked: bool = False  # whether it has cracked or plainly will, and so has no symmetry
    inherited: Sequence[tuple[list[str], Any]] = ()  # the defaults of an earlier release that it keeps

    @cached_property
    def part(self) -> Part:
        """What is solved. All else here is of the whole body."""
        return find_part(Whole(self.tables, self.body, self.thermal, self.structure, self.cracked))

    @cached_property
    def poured(self) -> list[Pour]:
        """The pours that the verdict is about: all but the existing volumes."""
        return [pour for pour in self.pours if not pour.existing]

    @cached_property
    def contrast(self) -> float:
        """The stiffest material's modulus over the softest's. A sliding joint is infinitely soft."""
        moduli = [pour.concrete.hardening.E28 for pour in self.pours]
        return math.inf if self.joints else max(moduli) / min(moduli)

    @cached_property
    def setting_ages(self) -> Array:
        """By pour."""
        return np.array([pour.concrete.setting_age for pour in self.pours])

    @cached_property
    def singular_edges(self) -> Indices:
        fixed = np.zeros((len(self.body.faces.cell), 3), dtype=bool)
        for support in self.structure.supports:
            fixed[np.ix_(support.faces, np.array(support.fixed, dtype=int))] = True
        zone_of = drying.zone_of if (drying := self.structure.drying) else self.pour_of
        return singular_edges(self.body, self.pour_of, zone_of, fixed)

    @cached_property
    def skins(self) -> list[Skin]:
        """Those of the pours that dry as a field, if their stress is solved."""
        groups = self.moisture.faces if self.moisture and self.tables.analysis.mechanics else []
        by_pour = [[group.faces for group in groups if group.exposure.pour == p.index] for p in self.poured]
        return [
            find_skin(self.body, pour, np.concatenate(faces))
            for pour, faces in zip(self.poured, by_pour, strict=True)
            if faces
        ]

    @cached_property
    def uncrackable(self) -> Mask:
        """By cell: a slab's columns, and its walls, in each volume that has no bars."""
        floors, volume = self.structure.floors, self.body.volume
        if not self.tables.geometry.is_slab:
            return np.zeros(len(volume), dtype=bool)
        centres = self.body.points[self.body.cells].mean(axis=1)
        upright = ~np.any([floor.cells & floor.plan.in_deck(centres) for floor in floors], axis=0)
        barred = [
            bars.samples.cell[np.abs(bars.samples.direction[:, 2]) > 0.9] for bars in self.structure.bars
        ]
        reinforced = volume[np.concatenate([np.zeros(0, dtype=int), *barred])]
        return upright & ~np.isin(volume, reinforced) & (self.pour_of < len(self.poured))

    def airs(self, fired: Fired) -> list[Air]:
        """Those to which new concrete is open."""
        entries = [e.entry(fired) for e in self.thermal.exposures if not self.pours[e.pour].existing]
        return [entry.air for entry in entries if entry and entry.air]


def problem_of(case: Case) -> Problem:
    """The case meshed and checked against its mesh, without loading the solver.

    A pour that waits for a strength is given the time at which that would come at the placing temperature.
    """
    tables, name, folder = contents(case)
    try:
        body = build_mesh(tables, folder)
        return make_problem(
            settled(tables, lambda own: make_problem(own, folder, body), foreseen), folder, body
        )
    except InputError as error:
        raise error.within(name) from None


def make_problem(stated: Tables, folder: Path, body: Mesh) -> Problem:
    _check_surface_names(stated, body)
    pour_of = fill_volumes(stated, body)
    body, joints = cut_joints(stated, body, pour_of)
    floors = make_floors(stated, body) if stated.analysis.mechanics else []
    case = resolve(stated, folder, _mesh_info(stated, folder, body, pour_of, floors))
    check_order(case.tables, body, pour_of)
    tables, pour_of = merge_pours(case.tables, body, pour_of)
    pours = make_pours(tables, body, pour_of, schedule := Schedule())
    thermal = make_thermal(tables, body, pours, pour_of, schedule)
    shape, is_sunlit = stated.geometry, thermal.climate.sun is not None
    if body.sectors and isinstance(shape, Revolved) and shape.lopsided(case.tables, is_sunlit):
        # It was meshed before its weather was read, or as another case.
        return make_problem(stated, folder, solid_mesh(stated, folder))
    notes = (*case.notes, *thermal.climate.warnings, *buried_surfaces(tables, body, thermal.exposures))
    structure = make_structure(tables, body, pours, pour_of, joints, floors, schedule)
    notes += tuple(structure.notes(tables))
    moisture = None
    if tables.analysis.drying:
        moisture = make_moisture(tables, body, pours, thermal, structure.drying, schedule)
    if isinstance(rising := tables.limits.temperature_difference, RisingLimit) and tables.analysis.heat:
        for pour, moment in itertools.product(pours[: len(tables.pours)], rising.moments):
            schedule.add(schedule.marks, pour.trigger(moment))
    probes = make_probes(tables, body, pours)
    at_props = make_prop_probes(tables, structure.props) if tables.analysis.mechanics else {}
    case = replace(case, notes=notes)
    parts = thermal, structure, moisture, probes, at_props, schedule
    cracked = plainly_cracks(tables, body, pours, pour_of, structure)
    return Problem(case, tables, body, pours, pour_of, joints, *parts, cracked)


def _check_surface_names(tables: Tables, body: Mesh) -> None:
    for kind in ("surfaces", "supports", "loads", "reinforcement"):
        for i, entry in enumerate(getattr(tables, kind)):
            check_names(f"{kind}.{i}.on", entry.on or (), body.surfaces, "surface")
            for name in entry.on or ():
                if not body.surfaces[name].size:
                    cause = f'{kind}.{i}.on names "{name}", which holds no outer face of the mesh.'
                    raise InputError(cause, "Check that physical group in the geometry file.")


def _mesh_info(tables: Tables, folder: Path, body: Mesh, pour_of: Indices, floors: list[Floor]) -> MeshInfo:
    analysis, shape = (
        tables.analysis.model_copy(update={"evaporation": evaporates(tables, folder)}),
        tables.geometry,
    )
    is_slab = floors[0].layout is not None if floors and isinstance(shape, ImportedFile) else None
    shape = shape if is_slab is None else shape.model_copy(update={"slab": is_slab})
    return MeshInfo(
        [body.volume_names[i] for i in np.unique(body.volume[pour_of == 0])],
        default_limits(tables.model_copy(update={"analysis": analysis, "geometry": shape})),
        bool(analysis.evaporation),
        is_slab,
    )
