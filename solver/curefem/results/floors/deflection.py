"""How far each floor sags relative to its supports."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from curefem.arrays import as_run
from curefem.case.shapes.floor_layout import FloorLayout
from curefem.constants import Array, Mask
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.layout import Rows
from curefem.fem.parallel import largest, reduced
from curefem.mesh.locate import Locator
from curefem.model.structural.floors import Floor
from curefem.results.frame import Frame
from curefem.results.history import History, Reading, highest
from curefem.stepping.simulation import Simulation


class Deflections:
    """The total, and what comes after the finishes. Each point is judged against the span of its own bay."""

    def __init__(self, simulation: Simulation) -> None:
        self._comm, problem = simulation.domain.comm, simulation.problem
        limits = problem.tables.limits
        self._floors = [_FloorSag(simulation, floor) for floor in problem.structure.floors]
        self._finishes = (
            [None if pour.existing else pour.trigger(limits.finishes) for pour in problem.pours]
            if limits.finishes is not None
            else []
        )
        self._checks = {
            "deflection": _Sag(limits.deflection),
            "deflection_after_finishes": _Sag(limits.deflection_after_finishes),
        }
        self._points = np.concatenate([floor.points for floor in self._floors])
        self._spans = np.concatenate([floor.spans for floor in self._floors])
        self._pour_of = simulation.domain.region_node_pour[
            np.concatenate([floor.region_nodes for floor in self._floors])
        ]
        self._before = np.zeros(len(self._points))
        numbers, total = simulation.domain.layout.region_nodes.numbers, simulation.domain.region_nodes.total
        self._rows = Rows(
            self._comm,
            np.concatenate([i * total + numbers[f.region_nodes] for i, f in enumerate(self._floors)]),
        )
        self._centre = problem.body.points.mean(axis=0)
        self.by_floor: list[float] = []
        self._sizes, self.finishes_on = [len(floor.points) for floor in self._floors], False
        self._least_span = -largest(self._comm, -self._spans)

    @property
    def histories(self) -> dict[str, History]:
        return {
            name + ending: history
            for name, sag in self._checks.items()
            for ending, history in (("", sag.largest), ("_use", sag.use), ("_if_cracked", sag.if_cracked))
        }

    @property
    def details(self) -> dict[str, Any]:
        allowed = {name: sag.allowed or sag.allowance(self._least_span) for name, sag in self._checks.items()}
        return {f"{name}_allowed": value for name, value in allowed.items()} | {
            "finishes_on": self.finishes_on
        }

    def state_dict(self, group: CheckpointGroup) -> None:
        self._before = group.shared("before_finishes", self._before, self._rows)
        group.keep(self, by_floor="by_floor")
        group.keep_added(self, finishes_on="finishes_on")
        for name, check in self._checks.items():
            group.part(name).keep(check, largest="largest", use="use", allowed="allowed")
            group.part(name).keep_added(check, if_cracked="if_cracked")

    def record(self, frame: Frame, factors: Sequence[float]) -> None:
        """`factors` bound how many times as much each floor would sag with its cracks."""
        lift = frame.mechanical.displacement[:, 2].copy()
        sags = [floor.sag(lift) for floor in self._floors]
        self.by_floor = [largest(self._comm, sag) for sag in sags]
        sag = np.concatenate(sags)
        added = np.multiply(
            np.repeat(np.subtract(factors, 1), self._sizes), sag, np.zeros(len(sag)), where=sag > 0
        )
        self._add("deflection", frame.time, sag, added, np.ones(len(sag), dtype=bool))
        if self._finishes:
            finished = np.array([trigger in frame.state.fired for trigger in self._finishes])
            self.finishes_on = all(trigger in frame.state.fired for trigger in self._finishes if trigger)
            finished = finished[self._pour_of]
            self._before = np.where(finished, self._before, sag)
            # Any crack may have come after the finishes, so all that the cracks add counts.
            self._add("deflection_after_finishes", frame.time, sag - self._before, added, finished)

    def _add(self, name: str, time: float, sag: Array, by_cracks: Array, counted: Mask) -> None:
        rows = as_run(np.flatnonzero(counted))
        check, points, sag, by_cracks = self._checks[name], self._points[rows], sag[rows], by_cracks[rows]
        check.largest.add(time, highest(self._comm, sag, points, self._centre, 1e-7))
        if check.limit:
            allowed = np.broadcast_to(check.allowance(self._spans[rows]), len(points))
            use, if_cracked = sag / allowed, (sag + by_cracks) / allowed
            check.use.add(time, reading := highest(self._comm, use, points, self._centre, 1e-5))
            check.if_cracked.add(time, Reading(largest(self._comm, if_cracked)))
            if check.use.at_peak:
                near = np.flatnonzero(use >= reading.value - 1e-5)
                check.allowed = -largest(self._comm, -allowed[near[(points[near] == reading.at).all(axis=1)]])


class _Sag:
    def __init__(self, limit: float | str | None) -> None:
        self.limit, self.largest, self.use = limit, History(), History()
        self.if_cracked = History()  # the use, with the bound on what cracks add
        self.allowed = 0.0  # where the use peaks

    def allowance[T: (float, Array)](self, span: T) -> T | float:
        return (
            span / int(self.limit.removeprefix("span/"))
            if isinstance(self.limit, str)
            else float(self.limit or math.inf)
        )


class _FloorSag:
    """A slab's supports are its gridlines' crossings, each of which settles as its nearest columns do.

    Any other floor has no known span, and its supports are taken not to settle.
    """

    def __init__(self, simulation: Simulation, floor: Floor) -> None:
        domain, slab = simulation.domain, floor.layout
        self._comm, self._columns = domain.comm, None
        self.region_nodes = np.unique(domain.cell_region_nodes[floor.cells[domain.original]])
        self.points, self.spans = (
            domain.region_node_points[self.region_nodes],
            np.full(len(self.region_nodes), np.inf),
        )
        if slab is None:
            return
        plan = np.clip(self.points[:, :2], *np.transpose([(axes[0], axes[-1]) for axes in slab.axes]))
        sides = itertools.product((-1e-6, 1e-6), repeat=2)  # a point between bays takes the stricter span
        self.spans = np.min([_spans(slab, self.points[:, :2], plan, side) for side in sides], axis=0)
        if slab.columns:
            from scipy.interpolate import RegularGridInterpolator

            heads = np.array([(*column.place, slab.middle) for column in slab.columns])
            cells, reference = Locator(domain.body, np.arange(len(domain.body.cells))).find(heads)
            distances = np.linalg.norm(
                np.array(list(itertools.product(*slab.axes)))[:, None] - heads[:, :2], axis=2
            )
            nearest = distances <= distances.min(axis=1, keepdims=True) + 1e-6
            hats = (nearest / nearest.sum(axis=1, keepdims=True)).reshape(*map(len, slab.axes), -1)
            between = sparse.csr_array(
                RegularGridInterpolator(slab.axes, hats)(plan).reshape(len(plan), len(heads))
            )
            self._columns = domain.interpolation(*domain.symmetry.folded(cells, reference)), between

    def sag(self, lift: Array) -> Array:
        """From the upward displacement of the region nodes."""
        if self._columns is None:
            return -lift[self.region_nodes]
        return self._columns[1] @ reduced(self._comm, self._columns[0] @ lift) - lift[self.region_nodes]


def _spans(slab: FloorLayout, points: Array, roots: Array, side: tuple[float, ...]) -> Array:
    """The span that each point's sag is judged against. `roots` are the points, held within the outer axes.

    A bay counts with its shorter side, or on columns alone with its longer one (EN 1992-1-1 §7.4.2). An
    overhang counts with twice its length, plus a share of the bay's that grows toward the middle of its root.
    """
    sides, middles, reach = np.zeros((3, *points.shape))
    for axis, (axes, ends) in enumerate(zip(slab.axes, slab.outline, strict=True)):
        bay = np.clip(np.searchsorted(axes, roots[:, axis] + side[axis]) - 1, 0, len(axes) - 2)
        sides[:, axis] = np.diff(axes)[bay]
        along = (roots[:, axis] - np.array(axes)[bay]) / sides[:, axis]
        middles[:, axis] = 4 * along * (1 - along)
        beyond = points[:, axis] - roots[:, axis]
        reach[:, axis] = (beyond < -1e-9) * (axes[0] - ends[0]) + (beyond > 1e-9) * (ends[1] - axes[-1])
    spans = sides.max(axis=1) if slab.columns and not slab.beam else sides.min(axis=1)
    overhang = np.linalg.norm(reach * (reach > slab.least_overhang), axis=1)
    return np.where(overhang > 0, 2 * overhang + middles.max(axis=1) * spans, spans)
