"""Checks of keys against one another, which need no mesh."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from curefem.case.actions.contact_rules import check_contacts
from curefem.case.core.messages import Complaint, refuse
from curefem.case.core.triggers import Reached, Timed
from curefem.case.core.values import suggestion
from curefem.case.limits import CRACK_WIDTHS
from curefem.case.materials.moisture_rules import check_moisture
from curefem.case.materials.rules import check_materials, final_strength_of
from curefem.case.schema import Tables
from curefem.case.shapes.file import ImportedFile
from curefem.case.shapes.slab import Slab
from curefem.case.site_rules import check_site
from curefem.case.solver import check_solver
from curefem.case.thermal.pipe_rules import check_pipes
from curefem.case.thermal.pipes import pipe_name
from curefem.case.thermal.surface_rules import check_surfaces
from curefem.constants import MPA

MOST_STEPS = 1_000_000


def check_together(tables: Tables, data: Mapping[str, Any]) -> None:
    """Raise an `InputError` for the first pair of keys that do not fit."""
    for check in (
        _pours,
        check_materials,
        check_moisture,
        check_site,
        check_contacts,
        check_pipes,
        _steps,
        check_surfaces,
        _strengths,
        _mesh,
        tables.geometry.check,
        _names,
        _cracks,
        _floors,
        check_solver,
    ):
        for path, cause, remedy in check(tables):
            raise refuse(data, [int(p) if p.isdecimal() else p for p in path.split(".")], cause, remedy)


def timed_entries(tables: Tables) -> Iterator[tuple[str, Timed]]:
    """Every entry with a `from` and an `until` that the run uses, with its dotted path."""
    for i, surface in enumerate(tables.surfaces):
        yield f"surfaces.{i}", surface
        yield from ((f"surfaces.{i}.layers.{j}", layer) for j, layer in enumerate(surface.layers))
    yield from ((f"pipes.{i}", pipe) for i, pipe in enumerate(tables.pipes))
    if tables.analysis.mechanics:
        yield from ((f"loads.{i}", load) for i, load in enumerate(tables.loads))


def _pours(tables: Tables) -> Iterator[Complaint]:
    if not tables.pours:
        yield "pours", "is empty", "Add a [[pours]] table with a material and a temperature."
    for name in ("layers", "reflect") if tables.geometry.kind != "file" else ():
        if getattr(tables.mesh, name) is not None:
            yield f"mesh.{name}", "is only for an imported shape", "Leave it out: a generated one needs none."
    for i, pour in enumerate(tables.pours):
        if pour.material not in tables.materials:
            yield (
                f"pours.{i}.material",
                "is not one of the [materials]",
                suggestion(pour.material, tables.materials),
            )
        if pour.at >= tables.time.end:
            yield f"pours.{i}.at", "is not before time.end", "Cast it earlier, or run for longer."
        elif pour.at + (pour.duration or 0.0) >= tables.time.end:
            yield f"pours.{i}.duration", "lasts until time.end", "Shorten it, or run for longer."
        if pour.volumes is None and len(tables.pours) > 1:
            yield f"pours.{i}.volumes", "is missing", "With several pours, name the volumes that each fills."


def _steps(tables: Tables) -> Iterator[Complaint]:
    start, count = 0.0, 0.0
    for i, steps in enumerate(tables.time.steps):
        if steps.until <= start:
            yield (
                f"time.steps.{i}.until",
                "is not later than the one before",
                "List the steps in order of time.",
            )
        count += max(min(steps.until, tables.time.end) - start, 0) / steps.size
        if count > MOST_STEPS:
            yield f"time.steps.{i}.size", f"makes over {MOST_STEPS:,} steps", "Make it longer."
        start = steps.until
    if tables.time.steps and start < tables.time.end * (1 - 1e-12):
        path = f"time.steps.{len(tables.time.steps) - 1}.until"
        yield path, "is before time.end", "Extend the steps to the end, or leave them out for automatic ones."
    if tables.output.every and tables.time.end / tables.output.every > MOST_STEPS:
        yield "output.every", f"makes over {MOST_STEPS:,} frames", "Make it longer."


def _strengths(tables: Tables) -> Iterator[Complaint]:
    moments = [
        (f"{path}.{end}", moment)
        for path, entry in timed_entries(tables)
        for end, moment in (("from", entry.begin), ("until", entry.until))
    ]
    for name, material in tables.materials.items():
        moments.append(
            (f"materials.{name}.shrinkage.drying_from", getattr(material.shrinkage, "drying_from", None))
        )
    moments += [
        (f"props.{i}.{end}", getattr(props, end))
        for i, props in enumerate(tables.props)
        for end in ("install", "remove")
    ]
    moments += [(f"joints.{i}.from", joint.begin) for i, joint in enumerate(tables.joints)]
    if getattr(tables.limits.temperature_difference, "strength", None) and tables.analysis.heat:
        for pour in tables.pours:
            if final_strength_of(tables.materials[pour.material]) is None:
                remedy = 'limits.temperature_difference needs it, like "25 MPa".'
                yield f"materials.{pour.material}.fck", "is missing", remedy
    for path, moment in [*moments, ("limits.finishes", tables.limits.finishes)]:
        if getattr(moment, "core_above_air", None) and not tables.analysis.heat:
            yield f"{path}.core_above_air", "needs the temperatures to be solved", "Set analysis.heat = true."
        if not isinstance(moment, Reached) or moment.strength is None:
            continue
        ceilings = []
        for pour in tables.pours:
            material = tables.materials[pour.material]
            if (ceiling := final_strength_of(material)) is None:
                yield f"materials.{pour.material}.fck", "is missing", f'{path} needs it, like "25 MPa".'
            else:
                ceilings.append(ceiling)
        if moment.strength >= max(ceilings):
            yield (
                f"{path}.strength",
                "is never reached",
                f"The concrete tends to {max(ceilings) / MPA:.1f} MPa: ask for less.",
            )


def _names(tables: Tables) -> Iterator[Complaint]:
    seen = set()
    labels = [(f"probes.{name}", name) for name in tables.probes or {}]
    labels += [(f"supports.{i}.name", s.name) for i, s in enumerate(tables.supports) if s.name is not None]
    labels += [(f"pipes.{i}.name", pipe_name(tables.pipes, i)) for i in range(len(tables.pipes))]
    for path, name in labels:
        if not re.fullmatch(r"\w[\w -]*", name):
            yield path, "has a name that cannot head a column", "Use letters, digits, spaces, _ and -."
        if name in seen:
            yield path, "repeats the name of another probe, support or pipe", "Give each a name of its own."
        seen.add(name)


def _cracks(tables: Tables) -> Iterator[Complaint]:
    for name in CRACK_WIDTHS:
        if getattr(tables.limits, name) and not tables.analysis.cracking:
            yield f"limits.{name}", "needs concrete that can crack", "Add cracking = true to [analysis]."
    for name in dict.fromkeys(pour.material for pour in tables.pours) if tables.analysis.cracking else ():
        material = tables.materials[name]
        if material.fracture_energy is None and final_strength_of(material) is None:
            yield f"materials.{name}.fracture_energy", "is missing", 'Add it, like "140 N/m", or give fck.'


def _mesh(tables: Tables) -> Iterator[Complaint]:
    mesh, shape = tables.mesh, tables.geometry
    if mesh.order == 1 and tables.analysis.mechanics and (tables.props or shape.floors):
        yield "mesh.order", "is far too stiff for a floor, as linear cells lock in bending", "Use 2."
    if mesh.divisions and not shape.takes_divisions:
        yield "mesh.divisions", "is only for a pile_cap or a wall", "Use mesh.size or mesh.refine."
    for name in mesh.stated("size", "refine") if shape.is_finished_mesh else ():
        yield f"mesh.{name}", "cannot change a finished mesh", "Leave it out, or give a .step or .geo file."


def _floors(tables: Tables) -> Iterator[Complaint]:
    """Whether an imported floor is a slab is known only from its mesh."""
    shape, limits = tables.geometry, tables.limits
    slab = shape.is_slab or (isinstance(shape, ImportedFile) and bool(tables.props))
    storeys = len(shape.floors)
    for i, props in enumerate(tables.props):
        if storeys and props.under:
            yield f"props.{i}.under", "is not for a slab", "Use storeys, or leave it out for every storey."
        if 0 < storeys < max(props.storeys or [1]):
            yield (
                f"props.{i}.storeys",
                f"goes above the top storey, which is {storeys}",
                "Storeys count from 1.",
            )
        for name in props.stated(*["spacing", "max_spacing"] * (not slab), *["storeys"] * (not storeys)):
            yield (
                f"props.{i}.{name}",
                "is only for a slab",
                "Place the props with `at`, and name their floor with `under`.",
            )
    if isinstance(shape, Slab) and shape.storeys > 1 and len(tables.pours) == 1:
        yield "pours.0.cycle", "is missing", 'Say how far apart the storeys are cast, like "7 d".'
    if isinstance(shape, ImportedFile) and shape.slab and not tables.props:
        yield "geometry.slab", "needs a floor on props", "Add [[props]], or leave it out."
    for name in ("design", "links"):
        if getattr(tables, name) and not slab:
            yield name, "is only for a slab", "Leave it out."
    if limits.deflection_after_finishes and limits.finishes is None:
        yield "limits.finishes", "is missing", 'Say when the finishes go on, like { age = "60 d" }.'
    if limits.through_crack_risk and (not slab or tables.analysis.cracking):
        yield "limits.through_crack_risk", "is only for a slab that does not crack", "Leave it out."
    for name in () if slab else limits.stated("deflection", "deflection_after_finishes", "finishes"):
        if not (storeys or tables.props) and getattr(limits, name) is not False:
            yield f"limits.{name}", "is only for a slab, or for a floor on props", "Leave it out."
        if isinstance(getattr(limits, name), str):
            yield f"limits.{name}", "needs a span, which only a slab has", 'Give a length, like "20 mm".'
