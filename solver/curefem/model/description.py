"""A mesh and a problem in words, for `mesh` and `check`."""

import numpy as np

from curefem.case.shapes.revolved import Revolved
from curefem.case.thermal.boundaries import EMISSIVITY
from curefem.constants import Array, Indices
from curefem.laws.creep import Continued
from curefem.laws.shrinkage import NoShrinkage
from curefem.mesh.reference import HEXAHEDRON
from curefem.mesh.revolution import Revolution
from curefem.mesh.soundness import pieces
from curefem.mesh.topology import OUTSIDE, Mesh
from curefem.model.problem import Problem
from curefem.model.thermal.boundaries import BARE
from curefem.units.display import UnitSystem


def mesh_listing(body: Mesh) -> str:
    corners = body.points[body.cells[:, body.element.side_corners]]
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=2), axis=3)
    kind = "hexahedra" if body.element.shape == HEXAHEDRON else "tetrahedra"
    width = max(20, *(len(name) + 1 for name in [*body.volume_names, *body.surfaces, *body.volume_groups]))
    lines = [
        f"{len(body.cells):,} {kind}, with edges of {1000 * edges.min():.0f} to {1000 * edges.max():.0f} mm",
        f"Extent in metres: {_extent(body.points)}",
    ]
    if (count := pieces(body).max() + 1) > 1:
        lines.append(f"It is {count} separate pieces, between which no heat or force passes.")
    lines.append("Volumes")
    for index, name in enumerate(body.volume_names):
        cells = body.volume == index
        size = f"{body.cell_volumes[cells].sum():10.4g} m³{cells.sum():10,} cells"
        lines.append(f"  {name:{width}}{size}   {_extent(body.points[body.cells[cells]])}")
    if body.volume_groups:
        lines.append("Groups of volumes")
        for name, members in body.volume_groups.items():
            cells = np.isin(body.volume, [body.volume_names.index(member) for member in members])
            lines.append(f"  {name:{width}}{body.cell_volumes[cells].sum():10.4g} m³   {', '.join(members)}")
    lines.append("Surfaces")
    for name, faces in body.surfaces.items():
        lines.append(f"  {name:{width}}{_surface(body, faces)}")
    return "\n".join(lines)


def _surface(body: Mesh, rows: Indices) -> str:
    if not rows.size:
        return f"{0:10} m²   on no outer face or joint"
    faces = body.faces
    # A joint may be in a surface from both sides, and then counts once.
    rows = rows[np.unique(np.sort(faces.corners[rows], axis=1), axis=0, return_index=True)[1]]
    nodes = np.take_along_axis(
        body.cells[faces.cell[rows]], body.element.side_nodes[faces.side[rows]], axis=1
    )
    joint = faces.area[rows][faces.beyond[rows] != OUTSIDE].sum()
    line = f"{faces.area[rows].sum():10.4g} m²{len(rows):10,} faces   {_extent(body.points[nodes])}"
    return line + (f"; {joint:.4g} m² is a joint" if joint else "")


def _extent(points: Array) -> str:
    flat = points.reshape(-1, 3).round(3) + 0
    ends = zip("xyz", flat.min(axis=0), flat.max(axis=0), strict=True)
    return ", ".join(
        f"{axis} {low:.10g}" + (f" to {high:.10g}" if high > low else "") for axis, low, high in ends
    )


def symmetry_lines(problem: Problem) -> list[str]:
    """Which symmetry is used, and why any other is not."""
    part, reasons = problem.part, problem.part.refusals
    units, lines = UnitSystem(problem.tables.output.units), []
    if isinstance(part.symmetry, Revolution):
        return [
            f"It is the same all round, so a run solves its section, of {part.symmetry.solved.sum():,} cells."
        ]
    shape, is_sunlit = problem.tables.geometry, problem.thermal.climate.sun is not None
    if isinstance(shape, Revolved) and (why := shape.lopsided(problem.tables, is_sunlit)):
        lines.append(f"It is solved in 3D, and not in its section: {why}.")
    places = {
        axis: f"{units.value(at, 'm'):.6g} {units.symbol('m')}" for axis, at in mirror_planes(problem).items()
    }
    planes = [f"{axis} = {place}" for axis, place in places.items()]
    if planes:
        share = f"{'a half' if len(planes) == 1 else 'a quarter'}, of {part.symmetry.solved.sum():,} cells"
        lines.append(f"It is symmetric about {' and '.join(planes)}, so a run solves {share}.")
        if problem.tables.analysis.cracking and problem.tables.analysis.mechanics:
            lines.append("If it cracks, the run starts again on the whole body.")
    for reason in dict.fromkeys(reasons.values()):
        axes = " or ".join(axis for axis in reasons if reasons[axis] == reason)
        lines.append(f"No mirror plane across {axes} is used: {reason}.")
    return lines


def mirror_planes(problem: Problem) -> dict[str, float]:
    """The coordinate of each plane that is used, by the name of its axis."""
    return {"xyz"[mirror.axis]: round(mirror.at, 6) + 0.0 for mirror in problem.part.symmetry.mirrors}


def member_lines(problem: Problem) -> list[str]:
    """Each kind of member that creeps or shrinks, and the constants of creep that were fitted."""
    laws = [zone.laws for zone in problem.structure.zones if not zone.pour.existing]
    if not problem.structure.drying or not any(
        law.chain.any() or not isinstance(law.shrinkage, NoShrinkage) for law in laws
    ):
        return []

    def length(metres: float) -> str:
        return UnitSystem(problem.tables.output.units).quoted(1000 * metres, "mm", ".0f")

    lines = [
        f"Member in {', '.join(member.volumes)}: {length(member.thickness)} thick, "
        + (f"with a 2V/A of {length(member.notional_size)}." if member.notional_size < 100 else "not drying.")
        for member in problem.structure.drying.members
    ]
    for zone in problem.structure.zones:
        if isinstance(law := zone.laws.creep, Continued):
            fit = law.first
            constants = f"phi1 = {fit.phi1:.4g}, m = {fit.m:.4g}, n = {fit.n:.4g}"
            size = length(law.later.notional_size)
            lines.append(f"materials.{zone.pour.material}.creep is fitted at {size}: {constants}.")
    return list(dict.fromkeys(lines))


def unstated_surfaces(problem: Problem) -> list[str]:
    """A line about the faces that no entry covers for the whole run, if there are any."""
    bare = [exposure.faces for exposure in problem.thermal.exposures if exposure.entries[0].key == BARE]
    if not bare or not problem.tables.analysis.heat:
        return []
    faces, body = np.concatenate(bare), problem.body
    names = [
        name for name, members in body.surfaces.items() if members.size and np.isin(members, faces).all()
    ]
    units = UnitSystem(problem.tables.output.units)
    area = f"{units.value(body.faces.area[faces].sum(), 'm²'):.4g} {units.symbol('m²')}"
    which = area + (f" ({', '.join(names)})" if names else "")
    return [f"default: {which} is bare when no entry holds, with the wind and emissivity {EMISSIVITY}."]
