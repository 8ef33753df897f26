"""The mesher of `revolved`: Gmsh meshes a cylinder of unit cells, which is then mapped onto the section's
grid.

Its plan is a square core within rings. A case that is the same all round has rings alone, in equal sectors.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from curefem.case.schema import Tables
from curefem.case.shapes.foundations import HAIR
from curefem.case.shapes.profile import Blocks
from curefem.case.shapes.revolved import Revolved
from curefem.case.thermal.exposure import fixed_axes
from curefem.constants import Array, Indices, Mask
from curefem.mesh.piping import largest_cells
from curefem.mesh.reference import HEXAHEDRON, Element
from curefem.mesh.revolution import in_section, turns_about_z
from curefem.mesh.shapes import quads
from curefem.mesh.shapes.extrusion import extruded_plan
from curefem.mesh.shapes.foundations import name_foundations
from curefem.mesh.shapes.grading import JOINT_SIZE, OLD_GROWTH
from curefem.mesh.sizing import (
    CLAMPED_SIZE,
    CONTACT,
    exposed_size,
    graded_lines,
    mesh_lines,
    skin_depth,
    with_middles,
)
from curefem.mesh.topology import Faces, Mesh, make_mesh, side_planes

_ELEMENT = Element(HEXAHEDRON, 2)
SECTORS = 16  # their quadratic arcs follow a circle within 0.005 % of its radius
_VOID = -1
_BORE = 1e-9  # m: the radius at which sectors end, so that their cells keep all their vertices
_CORE = 0.45  # half the side of the square grid on the axis, over the first ring's radius


def revolved_body(shape: Revolved, tables: Tables, folder: Path) -> Mesh:
    blocks = shape.blocks
    section, (columns, rows) = _section(blocks, shape, tables)
    in_sectors, levels = not shape.lopsided(tables), np.arange(len(rows) + 1.0)
    # A hollow shape starts at the first ring. In a solid one, all within that ring is the first column.
    is_hollow = in_sectors or bool(section[0, :, 0].max() > HAIR)
    radii = np.arange(1, len(columns) + 1 + is_hollow, dtype=float)
    if in_sectors:
        units, cells = _in_sectors(radii, levels)
    else:
        steps = np.linspace(-_CORE, _CORE, 4 * _per_eighth(shape, tables) + 1)
        core, rings = quads.round_core(np.stack(np.meshgrid(steps, steps), axis=-1), radii)
        plan = np.concatenate([core, rings])
        plan = plan[np.hypot(*plan[:, 1, 1].T) >= is_hollow]
        units, cells = extruded_plan(*quads.numbered(plan), levels, _ELEMENT)
    radius = np.hypot(units[:, 0], units[:, 1])
    places = np.column_stack([(radius - is_hollow).clip(0, len(columns)), units[:, 2]])
    r, z = RegularGridInterpolator([np.arange(size) for size in section.shape[:2]], section)(places).T
    r = np.maximum(r, _BORE) if in_sectors else r
    points = np.column_stack([units[:, :2] * (r / np.maximum(radius, 1e-9))[:, None], z])

    column, row = places[cells[:, -1]].astype(int).T  # of each cell's centre
    names, level = (*shape.volumes, *shape.existing_volumes), z[cells[:, -1]]
    buried = np.where(bool(shape.ground) & (level < shape.ground_level), len(names) - 1, _VOID)
    volume = np.where(blocks.inside[columns[column], rows[row]], np.searchsorted(shape.joints, level), buried)
    cells = cells[volume != _VOID]
    body = make_mesh(_ELEMENT, points, cells, volume[volume != _VOID], names)
    body = _closed_on_axis(body) if in_sectors else body
    upward = side_planes(_ELEMENT, units, cells[body.faces.cell], body.faces.side)[1][:, 2]
    _name_concrete(body, shape, upward)
    outermost = places[cells[body.faces.cell[:, None], _ELEMENT.side_corners[body.faces.side]], 0].min(axis=1)
    name_foundations(body, shape.existing_volumes, outermost > len(columns) - 0.5)
    return body


def _in_sectors(radii: Array, levels: Array) -> tuple[Array, Indices]:
    """The points and cells of a `Revolution`: one layer, with axes outward, around and up, and its copies."""
    strip = np.stack(np.meshgrid(with_middles(radii), [0, 0.5, 1]), axis=-1)
    points, cells = extruded_plan(*quads.numbered(quads.from_lattice(strip)), levels, _ELEMENT)
    cells = np.take_along_axis(cells, np.lexsort(points[cells].T, axis=0).T, axis=1)
    cells = cells[:, np.argsort(np.lexsort(_ELEMENT.nodes.T))]
    leaders, ring = np.unique(in_section(cells, _ELEMENT, len(points)), return_inverse=True)
    turns = turns_about_z(np.arange(2 * SECTORS) * math.pi / SECTORS)
    plane = (2 * np.arange(SECTORS)[:, None, None] + (2 * _ELEMENT.nodes[:, 1] - 2).astype(int)) % len(turns)
    turned = (points[leaders] * [1, 0, 1]) @ turns.mT
    return turned.reshape(-1, 3), (plane * len(leaders) + ring[cells]).reshape(-1, cells.shape[1])


def _closed_on_axis(body: Mesh) -> Mesh:
    """The bore is no surface, and beyond it lies the opposite sector."""
    faces, neighbours = body.faces, body.neighbours.copy()
    bore = np.linalg.norm(body.points[faces.corners, :2], axis=2).max(axis=1) < 2 * _BORE
    neighbours[faces.cell[bore], faces.side[bore]] = (faces.cell[bore] + len(body.cells) // 2) % len(
        body.cells
    )
    kept = Faces(**{name: values[~bore] for name, values in vars(faces).items()})
    return replace(body, faces=kept, neighbours=neighbours, sectors=SECTORS)


def _per_eighth(shape: Revolved, tables: Tables) -> int:
    """Cells in an eighth of the circle."""
    weather, around = tables.weather, math.pi / 4 * shape.section.bounds[1, 0]
    if tables.mesh.size:
        return max(math.ceil(around / tables.mesh.size), 2)
    if not (weather.is_given or tables.pipes or tables.reinforcement or tables.analysis.cracking):
        return 2
    return max(round(max(3, around / largest_cells(tables)[:2].min()) * (tables.mesh.refine or 1.0)), 2)


def _section(blocks: Blocks, shape: Revolved, tables: Tables) -> tuple[Array, list[Indices]]:
    """The grid of the section's cells, as (r, z) at each vertex; and the block of each column and each
    row."""
    corners, inside = blocks.corners, blocks.inside
    across, columns = _shares(corners[..., 0], inside, 0, shape, tables)
    up, rows = _shares(corners[..., 1].T, inside.T, 1, shape, tables)
    i, j = np.meshgrid(np.append(columns, columns[-1]), np.append(rows, rows[-1]), indexing="ij")
    a, b = np.indices(i.shape)
    middle = (up[b, i] + up[b, i + 1]) / 2
    u = across[a, j] + middle * (across[a, j + 1] - across[a, j])
    u, v = u[..., None], (up[b, i] + u * (up[b, i + 1] - up[b, i]))[..., None]
    lower, upper = ((1 - u) * corners[i, k] + u * corners[i + 1, k] for k in (j, j + 1))
    return (1 - v) * lower + v * upper, [columns, rows]


def _shares(stops: Array, inside: Mask, axis: int, shape: Revolved, tables: Tables) -> tuple[Array, Indices]:
    """How far each line of cells lies into its block, along every edge of the blocks; and each cell's block.

    `stops` and `inside` have this axis first. Each edge is graded by its own length, with the count of the
    longest.
    """
    first, refine, shares, block_of = _first_layer(shape, tables, axis), tables.mesh.refine or 1.0, [], []
    for block, lengths in enumerate(np.diff(stops, axis=0)):
        beside = [inside[k].any() if 0 <= k < len(inside) else False for k in (block - 1, block, block + 1)]
        on_axis = axis == 0 and stops[block].max() < HAIR
        if beside[1]:
            wanted = [math.inf if on_axis else first, first]
            largest = min(
                lengths.max() / (5 if tables.analysis.mechanics else 3), largest_cells(tables)[2 * axis]
            )
            largest = max(largest, min(first, lengths.max() / 2))
            lines = [mesh_lines(tables, (0, length), wanted, largest) for length in lengths]
        else:
            wanted = [(tables.mesh.size or first) if near else math.inf for near in beside[::2]]
            lines = [graded_lines((0, length), wanted, length, refine, OLD_GROWTH) for length in lengths]
        places = np.linspace(0, 1, max(map(len, lines)))[:-1]
        shares += [np.transpose([np.interp(places, np.linspace(0, 1, len(x)), x / x[-1]) for x in lines])]
        block_of += [block] * len(places)
    return np.concatenate([*shares, np.ones((1, stops.shape[1]))]), np.array(block_of)


def _first_layer(shape: Revolved, tables: Tables, axis: int) -> float:
    sides = ("top", "base") if axis else ("sides",)
    names = [[side, f"{volume}_{side}"] for side in sides for volume in shape.volumes]
    sizes, is_jointed = [exposed_size(tables, each) for each in names], shape.ground or shape.joints
    if tables.analysis.heat and is_jointed:
        sizes.append(CONTACT * skin_depth(tables))
    if tables.analysis.mechanics:
        is_clamped = any(len(fixed_axes(tables, [side])) > 1 for side in ("top", "base", "sides"))
        is_plain = not is_jointed and (shape.section.turns >= 0).all()
        sizes.append(CLAMPED_SIZE if is_clamped else math.inf if is_plain else JOINT_SIZE)
    return min(sizes)


def _name_concrete(body: Mesh, shape: Revolved, upward: Array) -> None:
    """`upward` is 1 for a face that lies along a row of the section and looks up."""
    volume, beyond = body.volume[body.faces.cell], body.volume[body.faces.beyond]
    is_new = volume < len(shape.volumes)
    on_a_lift = (body.faces.beyond >= 0) & (beyond < len(shape.volumes))
    sides = {"top": upward > 0.5, "sides": np.abs(upward) < 0.5, "base": (upward < -0.5) & ~on_a_lift}
    for side, facing in sides.items():
        body.surfaces[side] = np.flatnonzero(facing & is_new)
        for index, name in enumerate(shape.volumes if shape.lifts and side != "base" else ()):
            body.surfaces[f"{name}_{side}"] = np.flatnonzero(facing & (volume == index))
    if shape.lifts:
        body.volume_groups["body"] = tuple(shape.volumes)
