"""The force with which each column pushes on a floor."""

from collections.abc import Sequence

import numpy as np

from curefem.case.shapes.floor_layout import SIDES, ColumnPlan, FloorLayout, within
from curefem.constants import Array
from curefem.fem.assembly import scattered
from curefem.fem.parallel import reduced
from curefem.physics.mechanics.state import Mechanical
from curefem.results.frame import Frame
from curefem.stepping.simulation import Simulation


def checks_columns(layout: FloorLayout) -> bool:
    """Whether columns can punch. A beam twice as deep as the slab brings them the load by shear instead."""
    return bool(layout.columns) and layout.beam_depth < 2 * layout.thickness


class ColumnPushes:
    """The force in each column just below the floor, less that just above it.

    `layouts` are those of the floor and of any next one. `weights` are by cell.
    """

    def __init__(
        self,
        simulation: Simulation,
        layouts: Sequence[FloorLayout],
        columns: Sequence[ColumnPlan],
        weights: Array,
    ) -> None:
        self._domain, self._problem, layout = simulation.domain, simulation.problem, layouts[0]
        self._shafts = [_Shafts(simulation, each, columns, weights) for each in layouts if columns]
        places = np.reshape([column.place for column in columns], (-1, 2))
        halved = [
            np.isclose(places[:, i // 2], layout.outline[i // 2][i % 2])
            for i, side in enumerate(SIDES)
            if layout.edges[side] == "continuous"
        ]
        self._wholes = np.ones(len(places)) * 2.0 ** np.sum(halved, axis=0)

    def read(self, frame: Frame) -> list[float]:
        if not self._shafts:
            return []
        domain, fired, pours = self._domain, frame.state.fired, self._problem.pours
        bears, cast = np.transpose([(pour.bearing.passed(fired), pour.casting in fired) for pour in pours])
        pushes = np.zeros(len(self._wholes))
        for sign, shafts in zip((1, -1), self._shafts, strict=False):
            middle = reduced(domain.comm, shafts.thrusts(frame.mechanical)) / shafts.height
            pushes += np.where(
                bears[shafts.pours], sign * middle - shafts.weights / 2, -shafts.weights * cast[shafts.pours]
            )
        return (pushes * self._wholes).tolist()


class _Shafts:
    """One storey's columns at these places: each one's cells on this rank, its weight and its pour."""

    def __init__(
        self, simulation: Simulation, layout: FloorLayout, columns: Sequence[ColumnPlan], weights: Array
    ) -> None:
        domain, body = simulation.domain, simulation.problem.body
        centres = body.points[body.cells].mean(axis=1)
        cells = np.flatnonzero((centres[:, 2] > layout.base) & (centres[:, 2] < layout.underside))
        members = np.zeros((len(columns), len(cells)), dtype=bool)
        for row, column in zip(members, columns, strict=True):
            for own in (own for own in layout.columns if within(np.array(own.place), column.bounds)):
                row |= within(centres[cells], own.bounds, 0.15 * max(own.sizes))  # a round one is wider
        # A cell beyond a mirror plane carries what its image in the solved part does.
        local = domain.local_cell[domain.symmetry.cell_images(cells)].max(axis=0)
        rows, member = np.nonzero(members & (local >= 0))
        self._cells, place = np.unique(local[member], return_inverse=True)
        self._members = scattered(np.array(1.0), rows, place, (len(members), len(self._cells)))
        self._volumes = domain.point_volumes[self._cells]
        assert simulation.mechanics is not None
        bars = simulation.mechanics.steel.samples
        inside = np.flatnonzero(np.isin(domain.local_cell[bars.cell], self._cells))
        holders = np.searchsorted(self._cells, domain.local_cell[bars.cell[inside]])
        upright = bars.weight[inside] * bars.direction[inside, 2] ** 2
        self._bars = scattered(upright, holders, inside, (len(self._cells), len(bars.cell)))
        self.weights, self.pours = (
            members @ weights[cells],
            simulation.problem.pour_of[cells[members.argmax(axis=1)]],
        )
        self.height = layout.underside - layout.base

    def thrusts(self, state: Mechanical) -> Array:
        """This rank's part of each column's compression, times its height."""
        pulls = (state.concrete.stress[self._cells, :, 2] * self._volumes).sum(
            axis=1
        ) + self._bars @ state.steel
        return -(self._members @ pulls)
