"""The control perimeters of a slab's columns and props, with the steel and the openings around them."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curefem.case.actions.reinforcement import Links
from curefem.case.shapes.floor_layout import SIDES, Bounds, ColumnPlan, FloorLayout, around, within
from curefem.constants import Array
from curefem.laws import punching
from curefem.results.floors.sections import FloorSteel

_UNSTATED_COVER = 0.035  # m from a face to the middle of its bars, where the case gives no mat
_ROUNDED = 0.56 * math.pi / 2  # a head's sides count this much, as eq. 6.34 draws a circle around it


@dataclass(frozen=True)
class Perimeter:
    """Around a loaded area, for tension on one face. Each area is a length times d, over β."""

    basic: float
    face: float
    depth: float
    steel: float
    length: float  # u1
    links: Links | None = None
    outer: float = 0.0  # at 1.5 d beyond the last links

    def resistance(self, fck: float) -> float:
        plain = punching.shear_resistance(fck, self.depth, self.steel)
        shear = self.basic * plain
        if links := self.links:
            within_links = punching.resistance_with_links(
                plain, self.depth, self.length, links.area, links.spacing, links.yield_strength
            )
            shear = max(shear, min(self.basic * within_links, self.outer * plain))
        return min(shear, self.face * punching.crushing_resistance(fck))


@dataclass(frozen=True)
class Punch:
    """A column or a prop, with its perimeters for tension on top and for tension underneath."""

    place: tuple[float, float, float]
    sides: tuple[list[Perimeter], list[Perimeter]]

    def use(self, upward: float, fck: float) -> float:
        if upward == 0:
            return 0.0
        return abs(upward) / max(min(each.resistance(fck) for each in self.sides[int(upward < 0)]), 1.0)


class Perimeters:
    """For one storey."""

    def __init__(self, layout: FloorLayout, steel: FloorSteel) -> None:
        self._layout, self._steel = layout, steel

    def at_prop(self, place: Sequence[float], side: float) -> Punch:
        top, soffit = (
            [self._around(around(place, (side, side)), is_top, 0.0, None)] for is_top in (True, False)
        )
        return Punch((place[0], place[1], self._layout.middle), (top, soffit))

    def at_column(self, column: ColumnPlan, links: Links | None) -> Punch:
        top, soffit = (list(self._of_column(column, is_top, links)) for is_top in (True, False))
        return Punch((*column.place, self._layout.middle), (top, soffit))

    def _of_column(self, column: ColumnPlan, is_top: bool, links: Links | None) -> Iterator[Perimeter]:
        """Outside each head, and within it where it is wide enough to punch through (§6.4.2)."""
        beam, thickness = self._layout.beam, self._layout.thickness
        is_band = beam and beam.width >= max(column.sizes) + 4 * beam.depth
        deeper = beam.depth - thickness if beam and is_band else 0.0
        rectangles = [*(head.bounds for head in column.heads), column.bounds]
        projections = [deeper, *(head.projection for head in column.heads)]
        for i, (bounds, projection) in enumerate(zip(rectangles, projections, strict=True)):
            is_column = i == len(column.heads)
            found = self._around(
                bounds,
                is_top,
                projection,
                links if is_column else None,
                1.0 if is_column else _ROUNDED,
                eccentric=True,
            )
            ledge = np.abs(np.subtract(rectangles[i - 1], bounds)).max(axis=1).min()
            is_steep = i > 0 and ledge <= 2 * (projection - projections[i - 1])
            found = found if is_column else replace(found, face=math.inf)
            yield replace(found, basic=math.inf) if is_steep else found

    def _around(
        self,
        bounds: Bounds,
        is_top: bool,
        projection: float,
        links: Links | None,
        scale: float = 1.0,
        *,
        eccentric: bool = False,
    ) -> Perimeter:
        layout, place, sizes = self._layout, np.mean(bounds, axis=1), np.diff(bounds).ravel()
        gaps = ((np.array(layout.outline) - bounds) * [-1, 1]).ravel().clip(0)
        clear = [
            gap if layout.edges[side] == "free" else math.inf for gap, side in zip(gaps, SIDES, strict=True)
        ]
        depth, area = self._mats(place, sizes, is_top, projection)
        shadow = self._shadow(place, sizes, depth)
        basic, face, beta = punching.control_perimeter(scale * sizes, depth, clear)
        beta = max(beta, punching.EDGE_ECCENTRICITY * (shadow > 0.25)) if eccentric else 1.0
        per_length = (1 - shadow) * depth / beta
        if links is None or links.spacing > 0.75 * depth + 1e-6:  # §9.4.3
            return Perimeter(basic * per_length, face * depth / beta, depth, area / depth, basic)
        last = depth / 2 + (links.perimeters - 1) * links.spacing
        outer = punching.control_perimeter(sizes, depth, clear, last + 1.5 * depth)[0]
        # Between legs that are over 2 d apart, the outer perimeter does not count (fig. 6.22).
        outer *= min(2 * depth * links.legs / punching.control_perimeter(sizes, depth, clear, last)[0], 1.0)
        return Perimeter(
            basic * per_length, face * depth / beta, depth, area / depth, basic, links, outer * per_length
        )

    def _mats(self, place: Array, sizes: Array, is_top: bool, projection: float) -> tuple[float, float]:
        """The effective depth of one face's mats, and their mean area per metre within 3 d of the load."""
        layout = self._layout
        mats = [mat for mat in self._steel.mats if mat.is_top == is_top and within(place, mat.bounds, 1e-6)]
        cover = max((mat.cover for mat in mats), default=_UNSTATED_COVER)
        depth = max(layout.thickness - cover, layout.thickness / 2) + projection * (
            is_top or bool(layout.beam)
        )
        zone = np.clip(
            around(place.tolist(), (sizes + 6 * depth).tolist()), *np.array(layout.outline).T[:, :, None]
        )
        areas = np.zeros(2)
        for mat, axis in itertools.product(mats, range(2)):
            covered = np.clip(zone, *np.array(mat.bounds).T[:, :, None])
            areas[axis] += mat.areas[axis] * np.diff(covered).prod() / np.diff(zone).prod()
        return depth, math.sqrt(areas.prod())

    def _shadow(self, place: Array, sizes: Array, depth: float) -> float:
        """The share of the perimeter, by angle, that openings within 6 d cut off (fig. 6.14)."""
        if not self._layout.openings:
            return 0.0
        rays = np.linspace(0, 2 * math.pi, 360, endpoint=False)
        directions = np.column_stack([np.cos(rays + 1e-6), np.sin(rays + 1e-6)])

        def meets(bounds: Array) -> Array:
            crossings = (bounds.T[:, None] - place) / directions
            return crossings.max(axis=0).min(axis=1) > np.maximum(crossings.min(axis=0).max(axis=1), 0)

        near = [
            hole
            for hole in map(np.array, self._layout.openings)
            if np.linalg.norm(np.maximum(np.abs(np.clip(place, *hole.T) - place) - sizes / 2, 0)) <= 6 * depth
        ]
        in_slab = within(place + (2 * depth + max(sizes) / 2) * directions, self._layout.outline)
        return float(
            np.any([np.zeros(360, dtype=bool), *map(meets, near)], axis=0)[in_slab].sum()
            / max(int(in_slab.sum()), 1)
        )
