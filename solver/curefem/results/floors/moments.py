"""Bending moments per metre of a slab, beside the moment that would crack it at that age."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.case.shapes.floor_layout import within
from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.assembly import scattered
from curefem.fem.parallel import reduced
from curefem.mesh.locate import Locator
from curefem.model.structural.floors import Floor
from curefem.results.frame import Frame
from curefem.stepping.simulation import Simulation

_ABOUT_MID_DEPTH = [0, 1, 3]  # the stresses that give mx, my and mxy
_AROUND = 1e-6 * np.array([[-1, -1, 0], [-1, 1, 0], [1, -1, 0], [1, 1, 0]])


@dataclass(frozen=True, eq=False)
class Resultants:
    """By line. Moments and forces are per metre, as xx, yy and xy. Moments are about the plate's middle."""

    moments: Array
    concrete_moments: Array  # without the steel's share, like the next
    forces: Array
    strengths: Array  # in tension, of the soffit and of the top
    cracking: Array  # the moment

    @property
    def circle(self) -> tuple[Array, Array]:
        """The centre and the radius of Mohr's, for the moments."""
        xx, yy, xy = self.moments.T
        return (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)

    @property
    def principal(self) -> Array:
        """The moment that is the larger in magnitude."""
        mean, radius = self.circle
        return np.where(mean >= 0, mean + radius, mean - radius)


class Sections:
    """Vertical lines through a slab and its drop panels. Sagging is positive. The steel's share counts."""

    def __init__(self, simulation: Simulation, floor: Floor, plan: Array) -> None:
        domain, body, layout = simulation.domain, simulation.problem.body, floor.plan
        projections = layout.projections(plan)
        self.points = np.column_stack([plan, np.full(len(plan), layout.middle)])
        self.heights = layout.thickness + projections
        levels = floor.lines[2][floor.lines[2] > layout.soffit - projections.max(initial=0) - 1e-6]
        heights = (
            levels[:-1, None] + np.diff(levels)[:, None] * [1e-6, 0.5, 1 - 1e-6]
        ).ravel()  # Simpson's rule
        folded, image = domain.reflection.folded_points(self.points)
        _, first, self._line = np.unique(folded.round(9), axis=0, return_index=True, return_inverse=True)
        lines, soffits = folded[first], layout.top - self.heights[first, None]  # one of each set of images
        self._signs = (
            tensors.turning(domain.symmetry.turns).diagonal(0, 1, 2).T[_ABOUT_MID_DEPTH].take(image, axis=1)
        )
        weights = np.outer(np.diff(levels), [1 / 6, 4 / 6, 1 / 6]).ravel() * (heights > soffits)
        samples = np.column_stack(
            [np.repeat(lines[:, :2], len(heights), axis=0), np.tile(heights, len(lines))]
        )
        cells, reference = Locator(body, np.flatnonzero(floor.cells & domain.symmetry.solved)).find(samples)
        at_samples, self._comm = domain.interpolation(cells, reference), domain.comm
        sample = np.arange(len(samples)).reshape(weights.shape)
        sums = [
            scattered(part, np.arange(len(lines))[:, None], sample, (len(lines), sample.size)) @ at_samples
            for part in (weights * (layout.middle - heights), weights)
        ]
        chosen = sparse.eye_array(6, format="csr")[_ABOUT_MID_DEPTH]
        self._of_stress = sparse.vstack(
            [sparse.kron(part, chosen[[i]], "csr") for part in sums for i in range(3)], "csr"
        )
        lowest = sample[:, 0] + (heights > soffits).argmax(axis=1)
        self._faces = at_samples[lowest], at_samples[sample[:, -1]]
        self.pours = simulation.problem.pour_of[cells.reshape(len(lines), len(heights))[:, -1]][self._line]
        self._steel = _steel_moments(simulation, floor, lines)

    def read(self, frame: Frame) -> tuple[Array, Array]:
        """mx, my and mxy on each line, in N m/m; and the cracking moment of its weaker face."""
        found = self.resultants(frame)
        return found.moments, found.cracking

    def resultants(self, frame: Frame) -> Resultants:
        parts = [
            self._of_stress @ frame["stress"].ravel(),
            *(face @ frame["tensile_strength"] for face in self._faces),
            (self._steel[0] @ (self._steel[1] @ frame.mechanical.steel)).reshape(-1, 2).T.ravel(),
        ]
        totals = reduced(self._comm, np.concatenate(parts)).reshape(10, -1).take(self._line, axis=1)
        concrete, forces, strengths = self._signs * totals[:3], self._signs * totals[3:6], totals[6:8].clip(0)
        moments = concrete.copy()
        moments[:2] += totals[8:]
        cracking = self.heights**2 / 6 * np.minimum(*strengths)
        return Resultants(moments.T, concrete.T, forces.T, strengths.T, cracking)


def survey_plan(floor: Floor) -> Array:
    """The grid's nodes in plan, where the slab spans freely.

    Within half a thickness of a beam, a column, a wall or a step it is no plate, and its stress is singular.
    """
    layout = floor.plan
    nodes = (np.union1d(x, (x[1:] + x[:-1]) / 2) for x in floor.lines[:2])
    plan, margin = np.stack(np.meshgrid(*nodes), axis=-1).reshape(-1, 2), 0.45 * layout.thickness
    held = layout.in_beams(plan, margin) | layout.in_columns(plan, margin) | layout.in_walls(plan, margin)
    held |= layout.projections(plan, margin) != layout.projections(plan, -margin)
    return plan[within(plan, layout.outline, 1e-5) & ~held & ~layout.in_openings(plan)]


def _steel_moments(simulation: Simulation, floor: Floor, points: Array) -> tuple[sparse.csr_array, ...]:
    """Two factors, from this rank's steel stresses to mx and my: a mean over the stack at each point."""
    assert simulation.mechanics is not None
    steel, layout, lines = simulation.mechanics.steel.samples, floor.plan, floor.lines[:2]

    def stacks_around(places: Array) -> tuple[Indices, Array]:
        """The solved stacks on the four sides of each place, and their areas."""
        plan = simulation.domain.reflection.folded_points(places[:, None] + _AROUND)[0]
        i, j = (np.clip(np.searchsorted(x, plan[..., a]) - 1, 0, len(x) - 2) for a, x in enumerate(lines))
        return i * len(lines[1]) + j, np.diff(lines[0])[i] * np.diff(lines[1])[j]

    soffits = layout.soffit - layout.projections(steel.point)
    rows = np.flatnonzero(floor.cells[steel.cell] & (steel.point[:, 2] > soffits))
    stacks, areas = stacks_around(steel.point[rows])
    arms = layout.middle - steel.point[rows, 2]
    levers = (steel.weight[rows] * arms)[:, None] / (4 * areas)
    count = len(lines[0]) * len(lines[1])
    by_stack = scattered(
        levers[:, :, None] * steel.direction[rows, None, :2] ** 2,
        2 * stacks[:, :, None] + np.arange(2),
        rows[:, None, None],
        (2 * count, len(steel.cell)),
    )
    around = stacks_around(points)[0]
    means = scattered(np.array(0.25), np.arange(len(points))[:, None], around, (len(points), count))
    return sparse.kron(means, sparse.eye_array(2), "csr"), by_stack
