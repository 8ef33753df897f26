"""Cuts through a slab's floor, across x or y. Each is a slice of its grid, and gives a mean over it."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem.assembly import scattered
from curefem.fem.parallel import reduced
from curefem.fem.recovery import point_basis
from curefem.mesh.locate import Locator
from curefem.model.structural.floors import Floor
from curefem.results.frame import Frame
from curefem.stepping.simulation import Simulation

_GAUSS = 0.5 + np.array(list(itertools.product((-0.5, 0.5), repeat=3))) / np.sqrt(3)


class Blocks:
    """The boxes of a floor's grid that are concrete. Moments are about the plate's middle."""

    def __init__(self, simulation: Simulation, floor: Floor) -> None:
        domain, body, layout = simulation.domain, simulation.problem.body, floor.plan
        assert simulation.mechanics is not None
        self.comm, self._lines = domain.comm, floor.lines
        low, high = (
            np.stack(np.meshgrid(*(x[ends] for x in floor.lines), indexing="ij"), axis=3).reshape(-1, 3)
            for ends in (slice(-1), slice(1, None))
        )
        solid = layout.in_deck((low + high) / 2)
        self._number = np.where(solid, np.cumsum(solid) - 1, -1)
        self.low, self.high = low[solid], high[solid]
        self.centres, self.volumes = (self.low + self.high) / 2, (self.high - self.low).prod(axis=1)
        # A box beyond a mirror plane has the normal stresses of its image in the solved part.
        self.image = self._at(domain.reflection.folded_points(self.centres)[0])
        box = np.repeat(np.unique(self.image), len(_GAUSS))
        points = self.low[box] + np.tile(_GAUSS, (len(box) // len(_GAUSS), 1)) * (self.high - self.low)[box]
        cell, reference = Locator(body, np.flatnonzero(floor.cells & domain.symmetry.solved)).find(points)
        here = (cell >= 0) & (domain.local_cell[cell] >= 0)
        count, box, cell, reference = len(domain.quadrature_points), box[here], cell[here], reference[here]
        basis = point_basis(domain, reference) if here.any() else np.zeros((0, count))
        volumes, local = self.volumes[box] / len(_GAUSS), domain.local_cell[cell, None]
        # This rank's part of the integrals over each box: from quadrature points, and from region nodes.
        self.sums, self.moments = (
            scattered(
                basis * weights[:, None],
                box[:, None],
                local * count + np.arange(count),
                (len(self.low), domain.point_volumes.size),
            )
            for weights in (volumes, volumes * (layout.middle - points[here, 2]))
        )
        by_box = scattered(volumes, box, np.arange(len(box)), (len(self.low), len(box)))
        self.nodal_sums = by_box @ domain.interpolation(cell, reference)
        bars = simulation.mechanics.steel.samples
        rows = np.flatnonzero(floor.cells[bars.cell] & ((holder := self._at(bars.point)) >= 0))
        levers = (bars.weight * (layout.middle - bars.point[:, 2]))[:, None] * bars.direction[:, :2] ** 2
        self.steel_moments = [
            scattered(x, holder[rows], rows, (len(self.low), len(levers))) for x in levers[rows].T
        ]

    def _at(self, points: Array) -> Indices:
        index = [
            np.searchsorted(x, points[:, axis]).clip(1, len(x) - 1) - 1 for axis, x in enumerate(self._lines)
        ]
        return self._number[np.ravel_multi_index(index, [len(x) - 1 for x in self._lines])]


@dataclass(frozen=True, eq=False)
class Cut:
    axis: int  # that of its normal
    boxes: Indices
    start: float  # along that axis, like the next
    end: float
    centre: Array


class Cuts:
    """All ranks read it together. Sagging is positive."""

    def __init__(self, blocks: Blocks, cuts: Sequence[Cut]) -> None:
        self._comm, axes = blocks.comm, np.array([cut.axis for cut in cuts], dtype=int)
        lengths = np.array([cut.end - cut.start for cut in cuts])
        self.areas = np.array([blocks.volumes[cut.boxes].sum() for cut in cuts]) / lengths
        self.centres = np.reshape([cut.centre for cut in cuts], (-1, 3))
        boxes = np.concatenate([np.zeros(0, dtype=int), *(cut.boxes for cut in cuts)])
        rows = np.repeat(np.arange(len(cuts)), [len(cut.boxes) for cut in cuts])
        sums = scattered(1 / lengths[rows], rows, blocks.image[boxes], (len(cuts), len(blocks.low)))

        def of_stress(by_box: sparse.csr_array) -> sparse.csr_array:
            """From all the components at the points, of which each cut takes its normal one."""
            found = (sums @ by_box).tocoo()
            shape = len(cuts), 6 * by_box.shape[1]
            return scattered(found.data, found.row, 6 * found.col.astype(int) + axes[found.row], shape)

        self._forces, self._moments = of_stress(blocks.sums), of_stress(blocks.moments)
        self._strengths = sums @ blocks.nodal_sums
        along_x, along_y = (
            sparse.diags_array((axes == axis).astype(float)) @ sums @ by_box
            for axis, by_box in enumerate(blocks.steel_moments)
        )
        self._steel = along_x + along_y

    def pulls(self, frame: Frame) -> tuple[Array, Array]:
        """The concrete's force, and its mean tensile strength."""
        parts = (
            self._forces @ frame.mechanical.concrete.stress.ravel(),
            self._strengths @ frame["tensile_strength"],
        )
        force, strength = reduced(self._comm, np.array(parts))
        return force, strength / self.areas

    def moments(self, frame: Frame) -> tuple[Array, Array]:
        """That of the concrete, and that with the steel's."""
        parts = self._moments @ frame.mechanical.concrete.stress.ravel(), self._steel @ frame.mechanical.steel
        concrete, steel = reduced(self._comm, np.array(parts))
        return concrete, concrete + steel


def across_bays(blocks: Blocks, floor: Floor) -> list[Cut]:
    """Through the plate and its beams. An overhang goes with its bay."""
    cuts: list[Cut] = []
    for axis in range(2):
        bounds, across = [-np.inf, *floor.plan.axes[1 - axis][1:-1], np.inf], blocks.centres[:, 1 - axis]
        for low, high in itertools.pairwise(bounds):
            cuts += _slices(blocks, np.flatnonzero((across > low - 1e-6) & (across < high + 1e-6)), axis)
    return cuts


def across_beams(blocks: Blocks, floor: Floor) -> list[Cut]:
    """Through each beam's web, up to the top of the slab, where it spans freely."""
    layout, cuts = floor.plan, []
    if layout.beam is None:
        return []
    for axis in range(2):
        for line in layout.axes[1 - axis]:
            web = np.abs(blocks.centres[:, 1 - axis] - line) < layout.beam.width / 2
            for cut in _slices(blocks, np.flatnonzero(web), axis):
                plan = cut.centre[None, :2]
                crossing = layout.axis_distances(plan)[0, axis] < layout.beam.width / 2
                if not (crossing or layout.in_columns(plan)[0] or layout.in_walls(plan)[0]):
                    cuts.append(cut)
    return cuts


def _slices(blocks: Blocks, boxes: Indices, axis: int) -> Iterator[Cut]:
    low, high = blocks.low[boxes], blocks.high[boxes]
    for start in np.unique(low[:, axis]):
        inside = low[:, axis] == start
        centre = (low[inside].min(axis=0) + high[inside].max(axis=0)) / 2
        yield Cut(axis, boxes[inside], float(start), float(high[inside, axis].max()), centre)
