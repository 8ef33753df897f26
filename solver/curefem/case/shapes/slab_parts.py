"""The tables within a slab's `[geometry]`: its beams, columns, walls, edges and areas."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from curefem import units
from curefem.case.core.values import REQUIRED, Plan, Refusal, Table, key, quantity, word
from curefem.case.shapes.floor_layout import Bounds

Size = Annotated[float, quantity(units.LENGTH, most="100 m", smallest="10 mm")]
Overhang = Annotated[float, quantity(units.LENGTH, most="100 m", zero=True)]
Edge = Annotated[str, word("free", "supported", "fixed", "continuous")]
_SIDE = "on that side"


class Beam(Table):
    width: Size = key(REQUIRED, 'its width, like "0.25 m"')
    depth: Size = key(REQUIRED, 'its depth, the slab included, like "0.5 m"')


class Column(Table):
    width: Size = key(REQUIRED, 'its size along x, like "0.25 m"')
    depth: Size | None = key(None, "its size along y; the width if not given")

    @property
    def sizes(self) -> tuple[float, float]:
        return self.width, self.depth or self.width


class ColumnHead(Table):
    """A drop panel or a capital, as a block that is centred on each column."""

    width: Size = key(REQUIRED, 'its size along x, like "2.4 m"')
    length: Size | None = key(None, "its size along y; the width if not given")
    projection: Size = key(REQUIRED, 'how far it reaches below what is above it, like "0.1 m"')

    @property
    def sizes(self) -> tuple[float, float]:
        return self.width, self.length or self.width


class Area(Table):
    """A part of the plan. It reaches right across along an axis that it leaves out."""

    x: Plan | None = key(None, "its range of x, like [2, 3]")
    y: Plan | None = key(None, "its range of y")

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if not self.stated("x", "y") or any(low >= high for low, high in self.bounds):
            raise Refusal("is no area", "Give it a range of x or of y, from low to high, like x = [2, 3].")
        return self

    @property
    def bounds(self) -> Bounds:
        return [ends or (-math.inf, math.inf) for ends in (self.x, self.y)]


class CoreWall(Table):
    begin: Plan = key(REQUIRED, "one end of its axis, like [0, -1]", name="from")
    to: Plan = key(REQUIRED, "the other end of its axis, like [0, 1]")
    thickness: Size = key(REQUIRED, 'its thickness, like "0.2 m"')

    @model_validator(mode="after")
    def _along_an_axis(self) -> Self:
        if (self.begin[0] == self.to[0]) == (self.begin[1] == self.to[1]):
            raise Refusal("does not run along x or along y", "Make its ends differ in one coordinate.", "to")
        return self

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """It reaches half its thickness past each end, so that walls close at a corner."""
        half = self.thickness / 2
        return [(min(ends) - half, max(ends) + half) for ends in zip(self.begin, self.to, strict=True)]


class Overhangs(Table):
    x_min: Overhang = key("0 m", _SIDE)
    x_max: Overhang = key("0 m", _SIDE)
    y_min: Overhang = key("0 m", _SIDE)
    y_max: Overhang = key("0 m", _SIDE)


class Edges(Table):
    x_min: Edge = key("free", _SIDE)
    x_max: Edge = key("free", _SIDE)
    y_min: Edge = key("free", _SIDE)
    y_max: Edge = key("free", _SIDE)
