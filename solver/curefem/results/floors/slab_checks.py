"""A young slab's load against its design load, punching at its columns and props, and bending."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from mpi4py import MPI
from scipy import sparse

from curefem.case.actions.reinforcement import Links
from curefem.case.shapes.floor_layout import ColumnPlan, FloorLayout, within
from curefem.constants import YEAR, Array, Mask
from curefem.fem.assembly import scattered
from curefem.fem.parallel import reduced
from curefem.laws import punching
from curefem.laws.hardening import Hardening
from curefem.model.events import Fired, Pour
from curefem.model.problem import Problem
from curefem.model.structural.floors import Floor
from curefem.results.floors.bending import Bending
from curefem.results.floors.columns import ColumnPushes, checks_columns
from curefem.results.floors.perimeters import Perimeters
from curefem.results.frame import Frame
from curefem.results.history import NOTHING, Reading
from curefem.stepping.simulation import Simulation

GAMMA_PERMANENT, GAMMA_VARIABLE = 1.35, 1.5  # EN 1990, table A1.2(B)
_LEAST_SHARE = 0.25  # of a bay: a pour that covers less is still set against that much of its design load


@dataclass(frozen=True)
class Carried:
    """What one pour of a floor carries now."""

    hardening: Hardening
    age: float  # of its least mature point
    load_over_weight: float  # what the worst bay itself carries, over its own weight
    load_ratio: Reading  # the same, factored, over its factored design load
    uses: Callable[[float], dict[str, Reading]]  # by limit: that load over its resistance, at any age
    least_steel: Reading  # over the steel that there is
    unbarred: Reading  # the moment where no bars cross, over what plain concrete resists

    @property
    def strength_ratio(self) -> float:
        return min(float(self.hardening.ratio(np.array(self.age))), 1.0)

    def requirement(self, limits: Mapping[str, float]) -> tuple[float, str]:
        """The least mean strength at which these limits hold with their margins, and the one that governs."""
        from scipy.optimize import brentq

        def worst(log_age: float) -> tuple[float, str]:
            uses = self.uses(math.exp(log_age))
            return max(
                ((margin * uses[name].value, name) for name, margin in limits.items()), default=(0.0, "")
            )

        ends = math.log(max(self.hardening.setting_age, 60.0) * 1.001), math.log(10 * YEAR)
        if (last := worst(ends[1]))[0] > 1 + 1e-6:
            return math.inf, last[1]
        if worst(ends[0])[0] <= 1 + 1e-6:
            return 0.0, ""
        log_age = brentq(lambda x: worst(x)[0] - (1 + 1e-6), *ends, xtol=1e-4)
        return float(self.hardening.compressive_strength(np.array([math.exp(log_age)]))[0]), worst(log_age)[1]


def _bay_shares(layout: FloorLayout, points: Array) -> sparse.csr_array:
    """(bays, points). An overhang goes with its bay, and a point on an axis is shared."""
    bays = [
        [np.searchsorted(axes[1:-1], points[:, i] + shift) for shift in (-1e-6, 1e-6)]
        for i, axes in enumerate(layout.axes)
    ]
    across = len(layout.axes[1]) - 1
    rows = np.array([i * across + j for i, j in itertools.product(*bays)])
    return scattered(
        np.array(0.25), rows, np.arange(len(points)), ((len(layout.axes[0]) - 1) * across, len(points))
    )


def _worst(readings: list[Reading]) -> Reading:
    """The first of those that are equal but for rounding, so that the place is the same on any ranks."""
    top = max(readings, default=NOTHING).value
    return next(
        (Reading(top, reading.at) for reading in readings if reading.value >= top * (1 - 1e-4)), NOTHING
    )


def plate_pours(problem: Problem, floor: Floor) -> list[tuple[Pour, Mask]]:
    """The pours of a floor's plate, each with its cells. The first is the largest, and has any beams."""
    body, centres = problem.body, problem.body.points[problem.body.cells].mean(axis=1)
    deck = floor.cells & floor.plan.in_deck(centres)
    plate = deck & (centres[:, 2] > floor.plan.soffit)
    volumes = np.bincount(problem.pour_of[plate], body.cell_volumes[plate], len(problem.pours))
    order = np.argsort(-volumes.round(9), kind="stable")[: np.count_nonzero(volumes)]
    owner = np.where(volumes[problem.pour_of] > 0, problem.pour_of, order[0])
    return [(problem.pours[index], deck & (owner == index)) for index in order]


class SlabChecks:
    """For one pour of one storey, which is made of `cells`."""

    def __init__(
        self,
        simulation: Simulation,
        floor: Floor,
        pour: Pour,
        cells: Mask,
        perimeters: Perimeters,
        bending: Bending,
    ) -> None:
        domain, problem, layout = simulation.domain, simulation.problem, floor.plan
        self._domain, self._problem, self._floor, self.pour, self._bending = (
            domain,
            problem,
            floor,
            pour,
            bending,
        )
        body, props = problem.body, problem.structure.props
        unit_weights = [0.0 if p.existing else p.concrete.unit_weight for p in problem.pours]
        densities = problem.tables.gravity * np.array(unit_weights)[problem.pour_of]
        self._weights, self._pours = densities * body.cell_volumes, np.unique(problem.pour_of[cells])
        in_plate = body.points[body.cells, 2].mean(axis=1) > layout.soffit
        self._region_nodes = np.unique(domain.cell_region_nodes[(cells & in_plate)[domain.original]])
        self._region_nodes = self._region_nodes[
            domain.region_node_points[self._region_nodes, 2] > layout.soffit - 1e-6
        ]
        nodes = np.unique(domain.cell_nodes[floor.cells[domain.original]])
        first, *others = (
            _bay_shares(layout, part) for part in domain.symmetry.images(domain.node_points[nodes])
        )
        chosen = scattered(np.array(1.0), np.arange(len(nodes)), nodes, (len(nodes), domain.nodes.size))
        self._node_bays = sum(others, first) @ chosen
        whole = np.any([own for _, own in plate_pours(problem, floor)], axis=0)
        self._weight, self._floor_weight, self._area = (
            reduced(domain.comm, self._node_bays @ domain.lumped(density[domain.original, None]))
            for density in (densities * cells, densities * whole, (whole & in_plate) / layout.thickness)
        )
        self._loads = [
            (load, _bay_shares(layout, load.samples.point) @ (load.downward * cells[load.samples.cell]))
            for load in problem.structure.pressures
            if cells[load.samples.cell].any()
        ]
        places = np.reshape([prop.place for prop in props], (-1, 3))
        self._prop_bays = _bay_shares(layout, places)
        self._centres = list(itertools.product(*((np.array(a[1:]) + a[:-1]) / 2 for a in layout.axes)))
        self._lift = np.array([float(cells[p.head.cell].any()) - cells[p.foot.cell].any() for p in props])
        self._factors = functools.lru_cache(1)(lambda events: self._load_factors(dict(events)))

        self._pads: dict[tuple[float, ...], list[int]] = {}  # a prop over a prop passes its force through
        for i in np.flatnonzero((self._lift != 0) & ~layout.in_beams(places[:, :2])).tolist():
            self._pads.setdefault(tuple(places[i, :2].round(2).tolist()), []).append(i)
        self._punches = [
            perimeters.at_prop(at, min(props[i].side for i in own)) for at, own in self._pads.items()
        ]
        plans = body.points[body.cells[cells & in_plate], :2]
        columns = [
            column
            for column in (layout.columns if checks_columns(layout) else ())
            if not layout.in_walls(np.array([column.place]))[0]
            and ((plans.min(axis=1) <= column.place) & (column.place <= plans.max(axis=1))).all(axis=1).any()
        ]
        self._punches += [perimeters.at_column(column, self._links(column)) for column in columns]
        layouts = [each.plan for each in problem.structure.floors[floor.storey - 1 : floor.storey + 1]]
        self._columns = ColumnPushes(simulation, layouts, columns, self._weights)

    @property
    def can_punch(self) -> bool:
        return bool(self._punches)

    @property
    def fck(self) -> float | None:
        return self._problem.tables.materials[self.pour.material].fck

    def read(self, frame: Frame, moments: Array) -> Carried | None:
        """None until it can bear. `moments` are those on the floor's sections."""
        fired, hardening, fck = frame.state.fired, self.pour.concrete.hardening, self.fck
        if not self.pour.bearing.passed(fired):
            return None
        age = self._domain.comm.allreduce(frame["age"][self._region_nodes].min(initial=np.inf), MPI.MIN)
        # Wet weight reaches a shore through the forms; only the rest of its force passes through the slab.
        through = self._lift * (frame.prop_forces - (self._lift > 0) * frame.prop_wet_weights)
        lifted = np.sum([self._node_bays @ frame.loads.lifted[pour] for pour in self._pours], axis=0)
        carried = self._weight - reduced(self._domain.comm, lifted)
        carried += sum(total for load, total in self._loads if load.window.holds(fired))
        carried -= self._prop_bays @ (through * self._problem.structure.prop_portions)
        weight = np.maximum(self._weight, _LEAST_SHARE * self._floor_weight)
        factor, bay_factors = self._factors(tuple(fired.items()))
        load_ratio, forces = self._load_ratio(bay_factors * carried, weight), through.tolist()
        pushes = [*(sum(forces[i] for i in own) for own in self._pads.values()), *self._columns.read(frame)]
        demand = self._bending.demand(factor * moments, self.pour)

        def strengths(age: float) -> tuple[float, float, float]:
            """The share of the 28-day strength, fck and fctm."""
            ratio = float(hardening.ratio(np.array(age)))
            young = punching.young_characteristic_strength(fck or 0.0, hardening.fcm, ratio)
            return ratio, young, float(hardening.tensile_strength(np.array([age]))[0])

        def uses(age: float) -> dict[str, Reading]:
            ratio, young, tensile = strengths(age)
            punches = zip(self._punches if fck else (), pushes, strict=False)
            return {
                "load_over_strength": Reading(load_ratio.value / min(ratio, 1.0), load_ratio.at),
                "punching": _worst([Reading(p.use(factor * push, young), p.place) for p, push in punches]),
                "bending": demand.use(young, tensile) if fck else NOTHING,
            }

        relative, tensile = carried / np.where(weight > 0, weight, np.inf), strengths(age)[2]
        return Carried(
            hardening,
            age,
            float(relative.max()),
            load_ratio,
            uses,
            demand.least_steel(tensile),
            demand.unbarred(tensile),
        )

    def _load_ratio(self, factored: Array, weight: Array) -> Reading:
        if (design := self._problem.tables.design) is None:
            return NOTHING
        share = np.divide(weight, self._floor_weight, out=np.ones_like(weight), where=self._floor_weight > 0)
        added = (GAMMA_PERMANENT * design.permanent + GAMMA_VARIABLE * design.imposed) * self._area
        designed, level = GAMMA_PERMANENT * weight + share * added, self._floor.plan.middle
        ratios = np.abs(factored) / np.where(designed > 0, designed, np.inf)
        return _worst(
            [
                Reading(float(r), (float(x), float(y), level))
                for r, (x, y) in zip(ratios, self._centres, strict=True)
            ]
        )

    def _links(self, column: ColumnPlan) -> Links | None:
        """The last entry that names it."""
        entries = [
            e for e in self._problem.tables.links if self._floor.storey in (e.storeys or [self._floor.storey])
        ]
        return next(
            (e for e in reversed(entries) if not e.at or within(np.array(e.at), column.bounds).any()), None
        )

    def _load_factors(self, fired: Fired) -> tuple[float, Array | float]:
        """The mean partial factor of all that acts on this floor, or on one that stands on it by props.

        The second is by bay, if no floor stands on it: then a bay under just its design load is exactly full.
        """
        storeys = {self._floor.storey}
        for prop in sorted(self._problem.structure.props, key=lambda prop: prop.floor.storey):
            if prop.floor.storey - 1 in storeys and prop.window.holds(fired):
                storeys.add(prop.floor.storey)
        cells = np.any(
            [floor.cells for floor in self._problem.structure.floors if floor.storey in storeys], axis=0
        )
        acting = [
            (load.permanent, abs(load.downward[cells[load.samples.cell]].sum()))
            for load in self._problem.structure.pressures
            if load.window.holds(fired)
        ]
        variable = sum(total for permanent, total in acting if not permanent)
        total = self._weights[cells].sum() + sum(total for _, total in acting)
        more = GAMMA_VARIABLE - GAMMA_PERMANENT
        mean = GAMMA_PERMANENT + (more * variable / total if total else 0.0)
        if len(storeys) > 1:
            return mean, mean
        own = [(load.permanent, np.abs(by_bay)) for load, by_bay in self._loads if load.window.holds(fired)]
        totals = self._weight + sum(by_bay for _, by_bay in own)
        variables = sum(by_bay for permanent, by_bay in own if not permanent)
        return mean, GAMMA_PERMANENT + more * variables / np.where(totals > 0, totals, np.inf)
