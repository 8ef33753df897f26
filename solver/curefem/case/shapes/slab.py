"""The `[geometry]` of a slab, and the plan that follows from it."""

import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, PlainValidator, TypeAdapter, model_validator

from curefem.case.core.values import (
    REQUIRED,
    Asymmetry,
    Plan,
    Plane,
    Rectangle,
    Refusal,
    key,
    sized,
    whole,
)
from curefem.case.shapes.floor_layout import (
    SIDES,
    BeamSize,
    Bounds,
    ColumnPlan,
    FloorLayout,
    Head,
    around,
)
from curefem.case.shapes.shape import Condition, Shape
from curefem.case.shapes.slab_parts import Area, Beam, Column, ColumnHead, CoreWall, Edges, Overhangs, Size

if TYPE_CHECKING:
    from curefem.case.core.builder import CaseBuilder
    from curefem.case.schema import Tables

PARTS = ("slab", "beams", "drops", "columns", "walls")
REST = "rest"  # the area of the plan that is in no other
Spans = Annotated[
    tuple[Size, ...], BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
]
ByStorey = Annotated[float | tuple[float, ...], PlainValidator(lambda value: _one_or_a_list(value))]
_ON_ALL_SIDES = BeforeValidator(
    lambda value: value if isinstance(value, Mapping) else dict.fromkeys(SIDES, value)
)
_ON_THE_GRID = 0.02  # m


def _one_or_a_list(value: Any) -> Any:
    kind: Any = tuple[Size, ...] if isinstance(value, list | tuple) else Size
    return TypeAdapter(kind).validate_python(value)


def _overlap(one: Bounds, other: Bounds) -> bool:
    return all(a < d - 1e-6 and c < b - 1e-6 for (a, b), (c, d) in zip(one, other, strict=True))


class Slab(Shape):
    """The origin is on the lowest slab's soffit, midway between the outer column axes."""

    mesher = "curefem.mesh.shapes.slabs:slab_body"
    usual_sizes: ClassVar = {
        "span": (0.5, 30),
        "thickness": (0.04, 3),
        "beam.width beam.depth column.width column.depth walls.thickness": (0.08, 5),
        "storey_height": (0.5, 20),
    }

    span: Annotated[tuple[Spans, ...], sized(2, '["6 m", "6 m"]')] = key(
        REQUIRED,
        'the distance between column axes along x and y, like ["6 m", "6 m"]; a list for unequal bays',
    )
    bays: Annotated[tuple[Annotated[int, whole(1, 100)], ...], sized(2, "[3, 2]")] | None = key(
        None, "the number of equal bays along x and y"
    )
    thickness: ByStorey = key(REQUIRED, 'the thickness of the slab, like "0.2 m"; or a list by storey')
    beam: Beam | None = key(None, "beams on every column axis; a flat slab if not given")
    column: Column | None = key(None, "a column where each two axes cross")
    omit_columns: tuple[Plan, ...] = key((), "the crossings of axes that have no column")
    extra_columns: tuple[Plan, ...] = key((), "the places of columns that are off the grid")
    drop_panel: ColumnHead | None = key(None, "a thickening of the slab around each column")
    capital: ColumnHead | None = key(None, "a widening of each column's head, under any drop panel")
    storey_height: ByStorey = key(
        REQUIRED, 'from column base to top of slab, like "3.2 m"; or a list by storey'
    )
    storeys: Annotated[int, whole(1, 100)] = key(1, "the number of storeys")
    overhang: Annotated[Overhangs, _ON_ALL_SIDES] | None = key(
        None, "how far the slab reaches past the outer axes"
    )
    edges: Annotated[Edges, _ON_ALL_SIDES] | None = key(None, "free, supported, fixed or continuous")
    openings: tuple[Rectangle, ...] = key((), "holes through every slab")
    walls: tuple[CoreWall, ...] = key((), "walls through every storey")
    areas: dict[str, Area] | None = key(None, "named parts of the plan, which can be poured by themselves")

    @model_validator(mode="after")
    def _one_for_each_storey(self) -> Self:
        for name in ("thickness", "storey_height"):
            if isinstance(listed := getattr(self, name), tuple) and len(listed) != self.storeys:
                raise Refusal(
                    "is not as long as there are storeys", f"Give one length, or {self.storeys}.", name
                )
        return self

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for axis, spans in enumerate(self.span):
            if self.bays and len(spans) not in (1, self.bays[axis]):
                raise Refusal(
                    "does not match the list of spans", "Leave bays out where the spans are listed.", "bays"
                )
            if not spans or min(spans) <= max(self.column_sizes[axis], self.beam.width if self.beam else 0):
                raise Refusal(
                    "leaves no room between columns or beams", "Check the sizes and their units.", "span"
                )
        if self.beam and self.beam.depth <= np.max(self.thickness):
            raise Refusal(
                "is no deeper than the slab",
                "Its depth includes the slab. Leave it out for a flat slab.",
                "beam",
            )
        if any(layout.underside <= layout.base + 1e-6 for layout in self.layouts):
            raise Refusal(
                "leaves no room under the floor", "It runs from column base to top of slab.", "storey_height"
            )
        if self.storeys > 1 and not (self.column or self.walls or self.edges):
            raise Refusal(
                "needs columns, walls or held edges",
                'Add column = { width = "0.3 m" }, say.',
                "storeys",
            )
        for side in SIDES:
            if self.edge(side) == "continuous" and self.overhang and getattr(self.overhang, side):
                raise Refusal(
                    f"is given on {side}, which is continuous",
                    "Give it for the other sides only.",
                    "overhang",
                )
        for name, boxes in (
            ("openings", [o.bounds for o in self.openings]),
            ("walls", [w.bounds for w in self.walls]),
        ):
            for box in boxes:
                if not _overlap(box, self.outline):
                    raise Refusal(
                        "has one that lies outside the slab", "The origin is the centre of the slab.", name
                    )
        for hole, place in itertools.product(self.openings, self.column_places):
            if not self.beam and all(
                low < c < high for c, (low, high) in zip(place, hole.bounds, strict=True)
            ):
                raise Refusal(
                    f"has one over the column at {place}", "Keep openings clear of columns.", "openings"
                )
        return self

    @model_validator(mode="after")
    def _columns_fit(self) -> Self:
        for name in self.stated("omit_columns", "extra_columns", "drop_panel", "capital"):
            if getattr(self, name) and not self.column:
                raise Refusal("needs columns", 'Add column = { width = "0.4 m" }, say.', name)
        crossings, places = np.array(list(itertools.product(*self.axes))), np.array(self.column_places)
        for place in self.omit_columns:
            if np.abs(crossings - place).max(axis=1).min() > _ON_THE_GRID:
                remedy = "The axes are at x = {} and y = {}.".format(
                    *([round(x, 3) for x in a] for a in self.axes)
                )
                raise Refusal(f"has {list(place)}, which is no crossing of axes", remedy, "omit_columns")
        if self.column and not len(places):
            raise Refusal("leaves no column", "Leave out `column` instead.", "omit_columns")
        for place in self.extra_columns:
            beyond = (np.array(around(place, self.column_sizes)) - self.outline) * [-1, 1]
            if beyond.max() > 1e-6:
                raise Refusal(
                    f"has {list(place)}, which is not under the slab",
                    "The origin is its centre.",
                    "extra_columns",
                )
        inner, inner_name = self.column_sizes, "column"
        for name, head in (("capital", self.capital), ("drop_panel", self.drop_panel)):
            if head and self.beam:
                raise Refusal("is only for a flat slab", "Leave it out, or leave out `beam`.", name)
            if head and min(np.subtract(head.sizes, inner)) <= 0:
                raise Refusal(f"is no wider than the {inner_name}", "Check its sizes.", name)
            inner, inner_name = (head.sizes, name) if head else (inner, inner_name)
        for one, other in itertools.combinations(places, 2):
            if (np.abs(one - other) <= inner).all():
                name = "extra_columns" if inner_name == "column" else inner_name
                raise Refusal(
                    f"makes those at {one.tolist()} and {other.tolist()} meet", "Keep them apart.", name
                )
        return self

    @model_validator(mode="after")
    def _areas_fit(self) -> Self:
        for name, area in (self.areas or {}).items():
            if name in (*PARTS, REST, "storey") or not re.fullmatch(r"[^\W\d](\w*[^\W\d])?", name):
                remedy = "Use letters, with no number at the end, and not the name of a part."
                raise Refusal(f'cannot name an area "{name}"', remedy, "areas")
            if not _overlap(area.bounds, self.outline):
                raise Refusal(
                    f'has "{name}" outside the slab', "The origin is the centre of the slab.", "areas"
                )
        for (first, one), (second, other) in itertools.combinations((self.areas or {}).items(), 2):
            if _overlap(one.bounds, other.bounds):
                raise Refusal(f'has "{first}" and "{second}", which overlap', "Let them only touch.", "areas")
        return self

    @property
    def column_places(self) -> list[tuple[float, float]]:
        crossings = itertools.product(*self.axes) if self.column else ()
        kept = [
            c
            for c in crossings
            if all(np.abs(np.subtract(c, p)).max() > _ON_THE_GRID for p in self.omit_columns)
        ]
        return [(x, y) for x, y in (*kept, *self.extra_columns)]

    @property
    def layouts(self) -> list[FloorLayout]:
        """By storey, from the bottom."""
        thicknesses, heights = (
            np.broadcast_to(v, self.storeys) for v in (self.thickness, self.storey_height)
        )
        tops = thicknesses[0] + np.cumsum(heights) - heights[0]
        outline, stated = self.outline, [head for head in (self.drop_panel, self.capital) if head]
        depths = list(itertools.accumulate(float(head.projection) for head in stated))

        def column(place: tuple[float, float]) -> ColumnPlan:
            clipped = (
                np.clip(around(place, h.sizes), *np.array(outline).T[:, :, None]).tolist() for h in stated
            )
            return ColumnPlan(place, self.column_sizes, tuple(map(Head, clipped, depths)))

        plan = (
            outline,
            self.axes,
            [column(place) for place in self.column_places],
            [wall.bounds for wall in self.walls],
            [hole.bounds for hole in self.openings],
            BeamSize(self.beam.width, self.beam.depth) if self.beam else None,
            {side: self.edge(side) for side in SIDES},
        )
        levels = zip(
            (tops - heights).tolist(), (tops - thicknesses).tolist(), thicknesses.tolist(), strict=True
        )
        return [FloorLayout(base, soffit, thickness, *plan) for base, soffit, thickness in levels]

    @property
    def axes(self) -> list[list[float]]:
        """The column axes: their x, and their y."""
        result = []
        for axis, stated in enumerate(self.span):
            spans = stated * self.bays[axis] if self.bays and len(stated) == 1 else stated
            result.append(
                [round(x - sum(spans) / 2, 9) + 0.0 for x in itertools.accumulate(spans, initial=0.0)]
            )
        return result

    @property
    def column_sizes(self) -> tuple[float, float]:
        return self.column.sizes if self.column else (0.0, 0.0)

    @property
    def outline(self) -> list[tuple[float, float]]:
        """The slab's extent along x and y. A continuous edge is cut on its axis."""

        def reach(side: str, axis: int) -> float:
            least = (self.beam.width if self.beam else self.column_sizes[axis]) / 2
            return 0.0 if self.edge(side) == "continuous" else max(least, getattr(self.overhang, side, 0.0))

        return [
            (a[0] - reach(SIDES[2 * i], i), a[-1] + reach(SIDES[2 * i + 1], i))
            for i, a in enumerate(self.axes)
        ]

    def edge(self, side: str) -> str:
        return getattr(self.edges, side, "free")

    def volume(self, part: str, storey: int) -> str:
        """The name of one storey's part, or of its area of the plan. Storeys count from 1."""
        return part if self.storeys == 1 else f"{part}{storey}"

    @property
    def is_slab(self) -> bool:
        return True

    @property
    def floors(self) -> list[set[str]]:
        parts = ["slab", *["beams"] * bool(self.beam), *["drops"] * bool(self.drop_panel or self.capital)]
        return [{self.volume(part, k) for part in parts} for k in range(1, self.storeys + 1)]

    def implied_conditions(self) -> Iterator[Condition]:
        for side in SIDES:
            fixes = {"supported": ["z"], "fixed": ["x", "y", "z"], "continuous": [side[0]]}
            if fix := fixes.get(self.edge(side)):
                yield "supports", {"on": [side], "fix": fix}
            if self.edge(side) == "continuous":
                yield "surfaces", {"on": [side], "adiabatic": True}

    def default_probes(self) -> dict[str, list[float]]:
        x, y = (sum(axes[(len(axes) - 1) // 2 :][:2]) / 2 for axes in self.axes)  # the most central bay
        if any(hole.x[0] <= x <= hole.x[1] and hole.y[0] <= y <= hole.y[1] for hole in self.openings):
            return {}
        return {
            self.volume(name, k): [x, y, round(z, 9) + 0.0]
            for k, layout in enumerate(self.layouts, 1)
            for name, z in (("midspan", layout.middle), ("soffit", layout.soffit), ("top", layout.top))
        }

    def fill_defaults(self, builder: "CaseBuilder", tables: "Tables", folder: Path) -> None:
        for axis in "xy" if tables.analysis.mechanics else ():
            if {self.edge(f"{axis}_min"), self.edge(f"{axis}_max")} <= {"continuous", "fixed"}:
                note = f"The edges stop all shortening along {axis}, so shrinkage is fully restrained."
                builder.notes.append(note)

    def mat_surface(self, name: str) -> tuple[str, bool]:
        """A mat on the soffit runs on through the beams."""
        return f"slab_{name}" if name.startswith("soffit") else name, False

    def mirrored(self, plane: Plane) -> Self:
        """The checks of a floor go by its axes and edges."""
        axis = plane.axis
        lines = [self.outline[axis][0], *self.axes[axis], self.outline[axis][1]]
        low, high = (self.edge(side) == "continuous" for side in SIDES[2 * axis : 2 * axis + 2])
        pairs = zip(lines, reversed(lines), strict=True)
        if low != high or any(abs(a + b - 2 * plane.at) > plane.tolerance for a, b in pairs):
            raise Asymmetry("the spans or the edges differ")
        return self
