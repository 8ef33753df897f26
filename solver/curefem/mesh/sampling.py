"""Integration points on faces and along lines, which need not follow the mesh."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, fields

import basix
import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.mesh.locate import Locator
from curefem.mesh.reference import HEXAHEDRON
from curefem.mesh.topology import Mesh

_EDGE_ON = 1e-6  # m
_SCAN = 0.02  # m: a line is searched for changes of cell at this spacing


@dataclass(frozen=True, eq=False)
class Samples:
    """Quadrature points in cells of a mesh. Each weight is an area or a length."""

    cell: Indices
    reference: Array
    point: Array
    weight: Array
    direction: Array  # the face's outward normal, or the line's tangent

    def __getitem__(self, chosen: Mask | Indices | slice) -> "Samples":
        return Samples(*(values[chosen] for values in vars(self).values()))


def joined(parts: Sequence[Samples]) -> Samples:
    nothing = Samples(
        np.zeros(0, dtype=int), np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0), np.zeros((0, 3))
    )
    return Samples(
        *(
            np.concatenate([getattr(part, field.name) for part in (nothing, *parts)])
            for field in fields(Samples)
        )
    )


def on_faces(body: Mesh, faces: Indices, bounds: Sequence[Sequence[float]] | None = None) -> Samples:
    """Points over `faces`, or over the part of them within `bounds` in plan. Normals are of flat faces."""
    if bounds is None:
        return over_faces(body, faces)
    low, high = np.transpose(bounds)[:, None].repeat(len(faces), axis=1)
    return in_rectangles(body, faces, low, high)[0]


def in_rectangles(body: Mesh, faces: Indices, low: Array, high: Array) -> tuple[Samples, Indices]:
    """Points over the part of each face within its own rectangle in plan; and which face each is on."""
    plan = body.points[body.faces.corners[faces], :2]
    least, most = plan.min(axis=1), plan.max(axis=1)
    slack = _EDGE_ON * (most - least < _EDGE_ON)  # an upright face on the rectangle's side is within it
    low, high = low - slack, high + slack
    inside = ((least >= low) & (most <= high)).all(axis=1)
    cut = np.flatnonzero(((most > low) & (least < high)).all(axis=1) & ~inside)
    whole, (parts, part_of) = over_faces(body, faces[inside]), _clipped(body, faces[cut], low[cut], high[cut])
    whole_of = np.repeat(np.flatnonzero(inside), len(whole.cell) // max(int(inside.sum()), 1))
    return joined([whole, parts]), np.concatenate([whole_of, cut[part_of]])


def in_grid(body: Mesh, faces: Indices, lines: Sequence[Array]) -> Samples:
    """Points over the parts of level faces within a grid in plan, each of which is within one rectangle."""
    plan = body.points[body.faces.corners[faces], :2]
    firsts, lasts = (
        np.column_stack([np.searchsorted(x, ends[:, a] + shift) for a, x in enumerate(lines)])
        for ends, shift in ((plan.min(axis=1), _EDGE_ON), (plan.max(axis=1), -_EDGE_ON))
    )
    firsts, lasts = np.maximum(firsts, 1), np.minimum(lasts, [len(x) - 1 for x in lines])
    pairs = [
        (face, i, j)
        for face, first, last in zip(faces.tolist(), firsts.tolist(), lasts.tolist(), strict=True)
        for i, j in itertools.product(*map(range, first, np.add(last, 1)))
    ]
    face, *ends = np.reshape(pairs, (-1, 3)).astype(int).T
    low, high = (np.column_stack([x[i - back] for x, i in zip(lines, ends, strict=True)]) for back in (1, 0))
    return in_rectangles(body, face, low, high)[0]


def along_line(locator: Locator, start: Array, end: Array) -> Samples:
    """Three Gauss points in each stretch of the line within one cell. Their cell is −1 outside the body."""
    return along_lines(locator, start[None], end[None])[0]


def along_lines(locator: Locator, starts: Array, ends: Array) -> list[Samples]:
    """`along_line` for each row, which is much faster than one at a time."""
    spans = ends - starts
    lengths = np.linalg.norm(spans, axis=1)

    def cells_at(lines: Indices, fractions: Array) -> Indices:
        return locator.find(starts[lines] + fractions[:, None] * spans[lines])[0]

    counts = (lengths / _SCAN).astype(int) + 2
    line = np.repeat(np.arange(len(starts)), counts)
    scan = np.concatenate([np.linspace(0, 1, count) for count in counts])
    cells = cells_at(line, scan)
    changes = np.flatnonzero((cells[1:] != cells[:-1]) & (line[1:] == line[:-1]))
    line, before, after = line[changes], scan[changes], scan[changes + 1]
    for _ in range(16):
        middle = (before + after) / 2
        same = cells_at(line, middle) == cells[changes]
        before, after = np.where(same, middle, before), np.where(same, after, middle)
    gauss, weights = basix.make_quadrature(basix.CellType.interval, 4)
    found = []
    for i, (start, span, length) in enumerate(zip(starts, spans, lengths, strict=True)):
        cuts = np.concatenate([[0], after[line == i], [1]])
        points = start + (cuts[:-1, None] + np.diff(cuts)[:, None] * gauss.T).reshape(-1, 1) * span
        stretches, tangent = np.outer(np.diff(cuts), weights), np.tile(span / length, (len(points), 1))
        found.append(Samples(*locator.find(points), points, length * stretches.ravel(), tangent))
    return found


def over_faces(body: Mesh, faces: Indices, degree: int = 4) -> Samples:
    """Points over whole faces, which integrate polynomials of this degree."""
    square = body.element.shape == HEXAHEDRON
    rule, weights = basix.make_quadrature(
        basix.CellType.quadrilateral if square else basix.CellType.triangle, degree
    )
    s, t = rule.T
    shapes = np.column_stack(
        [(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t] if square else [1 - s - t, s, t]
    )
    reference = shapes @ body.element.nodes[body.element.side_corners[body.faces.side[faces]]]
    areas = weights * np.linalg.norm(area_vectors(body, faces, np.asarray(rule)), axis=2)
    points = shapes @ body.points[body.faces.corners[faces]]
    rows = np.repeat(faces, len(weights))
    return Samples(
        body.faces.cell[rows],
        reference.reshape(-1, 3),
        points.reshape(-1, 3),
        areas.ravel(),
        body.faces.normal[rows],
    )


def area_vectors(body: Mesh, faces: Indices, plane: Array) -> Array:
    """Normals of either sign at these points of a reference face, as long as the Jacobian of its area."""
    found, sides = np.empty((len(faces), len(plane), 3)), body.faces.side[faces]
    for side, corners in enumerate(body.element.nodes[body.element.side_corners]):
        edges = corners[[1, -1]] - corners[0]
        slopes = body.element.gradients(corners[0] + plane @ edges) @ edges.T
        nodes = body.points[body.cells[body.faces.cell[faces[sides == side]]]]
        found[sides == side] = np.cross(*(slopes.T.mT[:, None] @ nodes))
    return found


def _clipped(body: Mesh, faces: Indices, low: Array, high: Array) -> tuple[Samples, Indices]:
    """Quadrature points on each face, clipped to its rectangle by Sutherland and Hodgman's method.

    An outline with fewer corners than others repeats its last.
    """
    reference = body.element.nodes[body.element.side_corners[body.faces.side[faces]]]
    outlines = np.concatenate([body.points[body.faces.corners[faces]], reference], axis=2)
    which = np.arange(len(faces))
    for axis, (bound, sign) in itertools.product(range(2), ((low, 1), (high, -1))):
        first = sign * (outlines[:, :, axis] - bound[which, axis, None])
        second, along = np.roll(first, -1, axis=1), np.roll(outlines, -1, axis=1) - outlines
        crosses = first * second < 0
        crossings = outlines + along * (first / np.where(crosses, first - second, 1))[:, :, None]
        shape = (len(which), 2 * outlines.shape[1])
        corners = np.stack([outlines, crossings], axis=2).reshape(*shape, 6)
        kept = np.stack([first >= 0, crosses], axis=2).reshape(shape)
        counts, order = kept.sum(axis=1), np.argsort(~kept, axis=1, kind="stable")
        left = np.flatnonzero(counts >= 3)
        region_nodes = np.minimum(np.arange(counts.max(initial=3)), counts[left, None] - 1)
        outlines, which = corners[left[:, None], order[left[:, None], region_nodes]], which[left]
    spokes = outlines[:, 1:, :3] - outlines[:, :1, :3]
    doubled = np.linalg.norm(np.cross(spokes[:, :-1], spokes[:, 1:]), axis=2)
    row, blade = np.nonzero(doubled > 0)
    fan = outlines[row[:, None], np.column_stack([0 * blade, blade + 1, blade + 2])]
    rule, weights = basix.make_quadrature(basix.CellType.triangle, 4)
    places = (np.column_stack([1 - rule.sum(axis=1), rule]) @ fan).reshape(-1, 6)
    owner, areas = np.repeat(which[row], len(weights)), np.outer(doubled[row, blade], weights).ravel()
    cells, normals = body.faces.cell[faces[owner]], body.faces.normal[faces[owner]]
    return Samples(cells, places[:, 3:], places[:, :3], areas, normals), owner
