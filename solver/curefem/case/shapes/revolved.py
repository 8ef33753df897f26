"""`[geometry]` with `kind = "revolved"`: a cone, a pedestal, a shaft or a round pier."""

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from curefem.case.core.values import REQUIRED, Plan, Refusal, Text, key
from curefem.case.shapes.foundations import HAIR, HEAT_REACH, OptionalGround, Sizes, ground_conditions
from curefem.case.shapes.outlines import Polygon, simple_outline
from curefem.case.shapes.profile import Blocks, blocks
from curefem.case.shapes.shape import Condition, Shape

if TYPE_CHECKING:
    from curefem.case.schema import Tables


def _profile(corners: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if any(r < 0 for r, _ in corners):
        raise Refusal("has a negative radius", "Give [r, z] for one side of the axis.")
    return simple_outline(corners)


class Revolved(Shape):
    mesher = "curefem.mesh.shapes.revolved:revolved_body"
    may_overhang = False

    profile: Annotated[tuple[Plan, ...], AfterValidator(_profile)] = key(
        REQUIRED, "the corners [r, z] of half its section, in order, like [[0, 0], [1, 0], [1, 8], [0, 8]]"
    )
    name: Text | None = key(None, 'what the report calls it, like "shaft"')
    lifts: Sizes | None = key(None, "the height of each lift, from the bottom")
    ground: OptionalGround = key(None, "the soil or rock beneath, and around any embedment")

    @model_validator(mode="after")
    def _can_be_meshed(self) -> Self:
        height = float(np.ptp(self.section.bounds[:, 1]))
        if self.lifts and abs(sum(self.lifts) - height) > HAIR:
            cause = f"add up to {sum(self.lifts):.6g} m, but the profile is {height:.6g} m high"
            raise Refusal(cause, "Make them agree.", "lifts")
        if self.ground and self.ground.embedment > height + HAIR:
            raise Refusal(
                "is embedded above the top of the concrete", f"Give at most {height:g} m.", "ground"
            )
        if self.ground and self.ground.margin is not None and self.ground.margin < 0.1:
            raise Refusal("has too narrow a margin around a round shape", "Give 0.1 m or more.", "ground")
        _ = self.blocks
        return self

    @property
    def section(self) -> Polygon:
        return Polygon.through(self.profile)

    @property
    def joints(self) -> list[float]:
        """The levels between its lifts."""
        return list(itertools.accumulate((self.lifts or ())[:-1], initial=self.section.bounds[0, 1]))[1:]

    @property
    def ground_level(self) -> float:
        return float(self.section.bounds[0, 1]) + (self.ground.embedment if self.ground else 0.0)

    @property
    def blocks(self) -> Blocks:
        """The ground's default sizes are whole metres, as for a cap."""
        (_, low), (radius, _) = self.section.bounds
        if not self.ground:
            return blocks(self.section, self.joints, None)
        reach = math.ceil(max(HEAT_REACH, 2 * radius) - HAIR)
        outside = radius + (self.ground.margin or reach), low - (self.ground.depth or reach)
        return blocks(self.section, [*self.joints, self.ground_level], outside)

    @property
    def volumes(self) -> list[str]:
        """Of new concrete, from the bottom."""
        return [f"lift{i}" for i in range(1, len(self.lifts) + 1)] if self.lifts else ["body"]

    @property
    def existing_volumes(self) -> tuple[str, ...]:
        return ("ground",) if self.ground else ()

    def lopsided(self, tables: "Tables", is_sunlit: bool = False) -> str | None:
        """Why a case of this shape may differ from side to side; None if it is the same all round."""
        analysis = tables.analysis
        reasons = {
            "analysis.symmetry is false": not analysis.symmetry,
            "cracks need not be the same all round": analysis.cracking,
            "the sun shines on one side at a time": is_sunlit
            or (tables.weather.promises_sun and analysis.heat),
            "it has pipes": tables.pipes,
            "it has props or reinforcement": tables.props or tables.reinforcement,
            "a load lies on a patch": any(load.patch for load in tables.loads),
            "a support is not alike along x and y": not all(s.is_alike_in_plan for s in tables.supports),
        }
        reasons |= {f"`{name}` may not be the same all round": True for name in tables.placed()}
        return next((reason for reason, holds in reasons.items() if holds), None)

    def placed(self) -> Iterator[str]:
        return iter(())

    def default_conditions(self, tables: "Tables") -> Iterator[Condition]:
        if self.ground:
            yield from ground_conditions(tables)

    def default_probes(self) -> dict[str, list[float]]:
        """The core is the point deepest in the solid. The others are above it and beside it."""
        corners = self.section.corners
        mirrored = np.where(corners[:, :1] < HAIR, corners - [2 * corners[:, 0].max(), 0], corners)
        low, high = self.section.bounds
        grid = np.stack(np.meshgrid(*np.linspace(low, high, 41).T), axis=-1).reshape(-1, 2)
        depths = np.where(self.section.depth(grid) > -1e-9, Polygon(mirrored).depth(grid), -1)
        deepest = grid[depths >= 0.999 * depths.max()]
        r, z = deepest[np.linalg.norm(deepest - [0, deepest[:, 1].mean()], axis=1).argmin()].round(6).tolist()
        return {
            "core": [r, 0, z],
            "top": [r, 0, self._exit((r, z), 1)],
            "side": [self._exit((r, z), 0), 0, z],
        }

    def mat_surface(self, name: str) -> tuple[str, bool]:
        return name, name in ("top", "sides")

    def _exit(self, point: tuple[float, float], axis: int) -> float:
        """Where a ray from `point` along an axis of the section leaves it."""
        section, across = self.section, 1 - axis
        crossing = np.abs(section.edges[:, across]) > HAIR
        starts, edges = section.corners[crossing], section.edges[crossing]
        shares = (point[across] - starts[:, across]) / edges[:, across]
        found = (starts[:, axis] + shares * edges[:, axis])[np.abs(shares - 0.5) <= 0.5 + 1e-9]
        return round(float(found[found > point[axis] + HAIR].min()), 6)
