"""One step of the θ method, with hydration, surface losses and pipes iterated to agreement."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from curefem.case.schema import Tables
from curefem.constants import DAY, Array, Mask
from curefem.errors import SolveError
from curefem.fem.domain import Domain
from curefem.fem.linear.backends import make_solver
from curefem.fem.linear.preconditioner import PreconditionerMatrix
from curefem.fem.linear.solver import MatrixFreeSolver, System, Tolerances
from curefem.fem.matrix_free import MatrixFreeMap, MatrixFreeOperator
from curefem.fem.operators import LinearMap
from curefem.fem.parallel import largest, reduced
from curefem.fem.ties import Ties
from curefem.model.events import rising_step
from curefem.model.problem import Problem
from curefem.physics.base import Step
from curefem.physics.field import FieldValues
from curefem.physics.heat.casting import mixed_temperature
from curefem.physics.heat.extrapolation import Extrapolation, extrapolation
from curefem.physics.heat.filling import Levels
from curefem.physics.heat.forms import cell_operator, surface_assembler
from curefem.physics.heat.maturing import Maturing
from curefem.physics.heat.pipes import Pipes
from curefem.physics.heat.properties import Properties
from curefem.physics.heat.state import Thermal
from curefem.physics.heat.surfaces import Surfaces
from curefem.physics.heat.terms import HeatTerms

TOLERANCE = 3e-4  # K: the residual, as the temperature change that would remove it at each node
AUTOMATIC_TOLERANCE = 2e-3  # K: for automatic steps of heat alone or in changing weather, which err far more
SECOND_ORDER_TOLERANCE = 1e-5  # K: with θ under 1, steps are longer and do not damp what a solve leaves
_FINEST = 1e-7  # K: `time.refine` lowers them no further, to stay clear of round-off
_SMOOTH = 10  # times those, for a residual that is smooth, as the rise of temperature that it stands for
MOST_PASSES = 100
# In a short step, storage outweighs conduction, and the diagonal is a better preconditioner than a cycle of
# multigrid. That holds up to this ratio of their diagonals. Each pass then gains only what hydration and
# radiation would let it.
_STIFFEST, _ROUGH = 1000.0, 0.01


@dataclass(frozen=True, eq=False)
class _Stage:
    """The operators that stay fixed between two sudden events. Matrices are this rank's own part."""

    key: tuple[object, ...]
    weights: tuple[Array, Array]  # ρc, with the slope of any rising level's loss; and k
    cells: LinearMap
    storage: LinearMap  # with ρc alone
    conduction: LinearMap  # and with k alone
    ties: sparse.csr_array
    exchange: sparse.csr_array  # ties, and the linear part of surfaces and pipes
    diagonals: Array  # summed over the ranks: of capacity, and of conduction with `exchange`
    totals: Array  # this rank's part of the sums of those two, over the free nodes
    surface_slope: float  # the loss through this rank's faces, for each K of the free nodes
    pinned: Mask
    stiffness: float  # the most that a diagonal of conduction is over that of capacity


class Conduction(Maturing):
    """The heat equation, advanced by the θ method.

    Hydration enters as the step's increment of α, so an insulated body conserves energy exactly.
    """

    def __init__(self, domain: Domain, problem: Problem) -> None:
        super().__init__(domain, problem)
        settings = problem.tables.solver
        self._cells = cell_operator(domain, settings.backend)
        properties = [(pour.concrete.capacity, pour.concrete.conductivity) for pour in self._pours]
        self._weights = np.array(properties)[domain.pour_of].T[:, :, None]
        self._properties = Properties(self._cells, self._pours)
        self._ties, self._pour_of = Ties(domain, problem.joints) if problem.joints else None, problem.pour_of
        if problem.thermal.pipes:
            self.pipes = Pipes(
                self._cells, problem.thermal.pipes, self._tied(self._pour_of >= 0), settings.petsc
            )
        shares = self._weights[0] * self._cells.volumes @ domain.element.values(self._cells.points)
        # This rank's part of each region node's heat capacity.
        self._heat_capacity = np.bincount(
            domain.cell_region_nodes.ravel(), shares.ravel(), domain.region_nodes.size
        ).astype(float)
        self.capacity = float(reduced(domain.comm, self._heat_capacity.sum(keepdims=True))[0])  # of all ranks
        self._surfaces = Surfaces(domain, problem, surface_assembler(domain))
        self._levels = Levels(self._cells, problem, self._weights[0])
        self._rise = np.array([pour.concrete.full_rise for pour in self._pours])[domain.region_node_pour]
        self._swings = problem.schedule.cycle_end is not None
        self._tolerance = _tolerance(problem.tables, self._swings)
        self._placed_hydration = self.mature(self._empty(), self._placed, 0.0, (True,) * len(self._pours))[1]
        self._stage: _Stage | None = None
        self._spread = np.zeros(0), np.zeros(0)  # the last temperatures asked for: at nodes and region nodes
        self._single: tuple[_Stage, MatrixFreeMap, sparse.csr_array] | None = None
        self._terms = HeatTerms(domain, problem, self.capacity) if problem.tables.heat_terms else None
        symmetric = not (self._terms and self._terms.depend_on_temperature)
        self.solver = make_solver(self._cells, "heat", settings.petsc, symmetric=symmetric)
        self.solvers = {"heat": self.solver}
        is_smoothed = isinstance(self.solver, MatrixFreeSolver) and self.solver.method.smoothed
        self._may_be_rough = is_smoothed and problem.tables.time.theta == 1

    @classmethod
    def applies(cls, tables: Tables) -> bool:
        return tables.analysis.heat

    def longest_step(self, time: float) -> float:
        """The least bound of the user's terms that are on just after `time`, and of the pours that rise."""
        terms = (self._problem.tables.heat_terms or {}).values()
        on = [term for term in terms if (term.begin or 0.0) <= time + 1e-3 < (term.until or math.inf)]
        bounds = [term.longest_step or math.inf for term in on]
        return min([rising_step(self._pours, time), *bounds])

    def region_temperature(self, thermal: Thermal) -> Array:
        if self._spread[0] is not thermal.temperature:
            self._spread = thermal.temperature, thermal.temperature.take(self._domain.parent_node)
        return self._spread[1]

    def advance(self, old: Thermal, step: Step, inputs: FieldValues) -> Thermal:
        cast = tuple(pour.casting in step.fired for pour in self._pours)
        if step.length == 0:
            return self._place(old, step, cast)
        domain, stage = self._domain, self._enter(old, step, cast)
        start = extrapolation(old, step)
        span = step.theta * start.duration
        diagonal, own_total = stage.diagonals[0] + span * stage.diagonals[1], [1, span] @ stage.totals
        before, owned = old.temperature, slice(domain.nodes.owned)
        temperature = self._surfaces.hold(start.predicted(old, step), step)
        hydration = None
        for attempt in range(MOST_PASSES):
            new, imbalance, through_faces = self._trial(stage, old, start, temperature, step, cast)
            residual = np.where(stage.pinned, 0, imbalance)
            error = largest(domain.comm, np.abs(residual) / diagonal)
            if not np.isfinite(error):
                break
            own = residual[owned]
            lost = through_faces - imbalance[owned][stage.pinned[owned]].sum()  # held faces take the rest
            net, norm, total, lost, slope = reduced(
                domain.comm,
                np.array([own.sum(), own @ own, own_total, lost, stage.surface_slope]),
            )
            # In fine cells the diagonal is large, and hides a smooth residual. So its sum is watched too,
            # and the heat of hydration that the last pass did not know of.
            unknown = (
                0.0
                if hydration is None
                else largest(domain.comm, self._rise * np.abs(new.hydration - hydration))
            )
            smooth, hydration = max(abs(net) / (total or 1), unknown), new.hydration
            if max(error, smooth / _SMOOTH) < self._tolerance * (1 if attempt else 1e-3):
                # A uniform shift takes out what is left of the net imbalance, so that it cannot add up.
                temperature = temperature - np.where(stage.pinned, 0, net / (total or 1))
                lost -= span * slope * net / (total or 1)
                trend = (temperature - before) / step.length
                new = replace(new, temperature=temperature, trend=trend, lost=old.lost + float(lost))
                warmed = (temperature - before).take(domain.parent_node) + (new.warming - old.warming)
                warmed -= self._rise * (new.hydration - old.hydration)
                new = self._with_water(old, new, step, start.duration)
                return start.finished(old, new, step, warmed, self._swings)
            reduction = min(0.3 * self._tolerance / max(error, 1e-300), 0.1)
            exchange = stage.exchange - self._terms.derivative() if self._terms else stage.exchange
            system = _system(stage, span, exchange)
            if self._may_be_rough and span * stage.stiffness < _STIFFEST:
                system = replace(
                    system, diagonal=diagonal, apply_roughly=self._roughly(stage, span, exchange)
                )
                reduction = max(reduction, _ROUGH) if attempt else _ROUGH
            tolerances = Tolerances(np.sqrt(norm) * reduction)
            temperature = temperature - self.solver.solve(system, residual, tolerances)
        raise SolveError(f"The heat step to {step.end / DAY:.4g} d did not converge. Use shorter time.steps.")

    def contents(self, thermal: Thermal) -> tuple[float, float, float]:
        """In J: the heat released, the heat stored since placing, and existing volumes' part of that."""
        domain = self._domain
        heat_capacity = self._heat_capacity * np.array(thermal.cast)[domain.region_node_pour]
        hydrated = thermal.hydration - self._placed_hydration
        stored = heat_capacity * (self.region_temperature(thermal) - self._placed + thermal.warming)
        existing = np.array([pour.existing for pour in self._pours])[domain.region_node_pour]
        totals = np.array([heat_capacity @ (self._rise * hydrated), stored.sum(), stored[existing].sum()])
        return tuple(reduced(domain.comm, totals).tolist())

    def _trial(
        self,
        stage: _Stage,
        old: Thermal,
        start: Extrapolation,
        temperature: Array,
        step: Step,
        cast: tuple[bool, ...],
    ) -> tuple[Thermal, Array, float]:
        """For a step that ends at `temperature`: the state, the residual, and this rank's loss by faces."""
        domain, before = self._domain, old.temperature
        first, last = self.region_temperature(old), temperature.take(domain.parent_node)
        change, midway = last - first, (first + last) / 2
        age, hydration = self.mature(old, midway, step.length, cast)
        mean = temperature if step.theta == 1 else before + step.theta * (temperature - before)
        flow = self._surfaces.outflow(before, temperature, step)
        lost, warming = start.duration * float(flow.sum()), old.warming
        stage.conduction.add(mean, flow)
        if self._ties:
            flow += stage.ties @ mean
        if self.pipes:
            flow += self.pipes.outflow(mean)
        if self._properties.vary:
            capacity, conductivity = self._properties.excess((old.hydration + hydration) / 2, midway, cast)
            flow += self._properties.outflow(conductivity, mean, self._levels.present)
            warming, change = warming + capacity * change, (1 + capacity) * change
        new = replace(old, age=age, hydration=hydration, cast=cast, warming=warming, reached=step.end)
        if self._terms:
            supply = self._terms.supply(mean)
            flow -= supply.sum(axis=0)
            supplied = start.duration * reduced(domain.comm, supply.sum(axis=1)) + (old.supplied or 0.0)
            new = replace(new, supplied=tuple(supplied.tolist()))
        flow *= start.duration
        stage.storage.add_by_region(change - self._rise * (hydration - old.hydration) - start.warmed, flow)
        if self._levels.present is not None:
            excess = (
                first - self._placed + old.warming - self._rise * (old.hydration - self._placed_hydration)
            )
            lost += self._levels.add(excess, first, last, step, flow)
        return new, domain.summed(flow), lost

    def _place(self, old: Thermal, step: Step, cast: tuple[bool, ...]) -> Thermal:
        """A step of zero length, in which new pours may be cast."""
        nodes, temperature = self._domain.nodes, old.temperature
        if cast != old.cast:
            pieces = [
                (
                    self._capacity_of(p.index, step.end),
                    temperature if old.cast[p.index] else np.full(nodes.size, p.temperature),
                )
                for p in self._pours
                if cast[p.index]
            ]
            temperature = mixed_temperature(nodes, pieces, temperature)
        age, hydration = self.mature(old, temperature[self._domain.parent_node], 0.0, cast)
        new = replace(
            old,
            temperature=temperature,
            age=age,
            hydration=hydration,
            trend=np.zeros(nodes.size),
            cast=cast,
            last_step=None,
            bend=None,
        )
        self._enter_pipes(new, step)
        return self._with_water(new, new, step, 0.0)

    def _with_water(self, old: Thermal, new: Thermal, step: Step, flowing: float) -> Thermal:
        """`new`, with the state of the cooling water after a step whose flows last for `flowing`."""
        if self.pipes is None:
            return new
        mean = old.temperature + step.theta * (new.temperature - old.temperature)
        return replace(new, water=self.pipes.water(old.water, mean, new.temperature, step.length, flowing))

    def _enter_pipes(self, old: Thermal, step: Step) -> None:
        if self.pipes:
            excess = self._properties.excess(old.hydration, self.region_temperature(old), old.cast)[1]
            self.pipes.enter(step.fired, self._properties.conductivity * (1 + excess))

    def _enter(self, old: Thermal, step: Step, cast: tuple[bool, ...]) -> _Stage:
        self._surfaces.enter(step)
        self._levels.enter(step)
        self._enter_pipes(old, step)
        if self._terms:
            self._terms.enter(step, cast, old.temperature)
        filled = self._levels.present
        key = (
            cast,
            self._surfaces.key,
            self.pipes and self.pipes.key,
            filled is not None and (step.start, step.end),
        )
        if self._stage is not None and self._stage.key == key:
            return self._stage
        nodes, present = self._domain.nodes, np.array(cast)[self._domain.pour_of, None]
        present = present if filled is None else present * filled
        weights = present * self._weights[0] + self._levels.slope, present * self._weights[1]
        cells, ties = self._cells.weighted(*weights), self._tied(np.array(cast)[self._pour_of])
        exchange = ties + self._surfaces.slope
        exchange = exchange + self.pipes.slope if self.pipes else exchange
        storing, conducting = cells.scaled(1, 0), cells.scaled(0, 1)
        diagonals = [
            nodes.scatter_reverse(storing.diagonal()),
            nodes.scatter_reverse(conducting.diagonal() + exchange.diagonal()),
        ]
        pinned = (diagonals[0] == 0) | self._surfaces.pinned
        if self._stage is None or largest(nodes.comm, (pinned != self._stage.pinned).astype(float)) > 0:
            self.solver.reset()
        free = 1.0 - pinned
        self._stage = _Stage(
            key,
            weights,
            cells,
            storing if filled is None else self._cells.weighted(present * self._weights[0], 0.0),
            conducting,
            ties,
            exchange,
            np.where(pinned, 1, diagonals),
            np.array([free @ (storing @ free), free @ (conducting @ free + exchange @ free)]),
            float(free @ (self._surfaces.slope @ free)),
            pinned,
            largest(nodes.comm, diagonals[1][~pinned] / diagonals[0][~pinned]),
        )
        return self._stage

    def _roughly(self, stage: _Stage, span: float, exchange: sparse.csr_array) -> Callable[[Array], Array]:
        """The step's matrix in single precision, which is twice as fast."""
        if self._single is None or self._single[0] is not stage:
            assert isinstance(self._cells, MatrixFreeOperator)
            self._single = stage, self._cells.single.weighted(*stage.weights), _in_single(stage.exchange)
        cells = self._single[1].scaled(1, span)
        single = self._single[2] if exchange is stage.exchange else _in_single(exchange)

        def apply(temperature: Array) -> Array:
            product = single @ temperature
            product *= span
            cells.add(temperature, product)
            return product

        return apply

    def _capacity_of(self, pour: int, time: float) -> LinearMap:
        present = (self._domain.pour_of == pour)[:, None] * self._levels.share(time)
        return self._cells.weighted(self._weights[0] * present, 0.0)

    def _tied(self, present: Mask) -> sparse.csr_array:
        size = self._domain.nodes.size
        return self._ties.conduction(present) if self._ties else sparse.csr_array((size, size))


def _system(stage: _Stage, span: float, exchange: sparse.csr_array) -> System:
    """The matrix of a step whose length times θ is `span`."""
    cells, (capacity, conductivity) = stage.cells.scaled(1, span), stage.weights

    def apply(temperature: Array) -> Array:
        product = span * (exchange @ temperature)
        cells.add(temperature, product)
        return product

    return System(
        apply,
        lambda: PreconditionerMatrix(capacity, span * conductivity, span * exchange),
        stage.pinned,
    )


def _in_single(matrix: sparse.csr_array) -> sparse.csr_array:
    indices = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array((matrix.data.astype(np.float32), *indices), matrix.shape)


def _tolerance(tables: Tables, swings: bool) -> float:
    """The residual's tolerance in K. It falls with the steps' error, so as not to mask their convergence."""
    time = tables.time
    usual = TOLERANCE if time.steps or (tables.analysis.mechanics and not swings) else AUTOMATIC_TOLERANCE
    return max(
        (usual if time.theta == 1 else SECOND_ORDER_TOLERANCE) / max(time.refine or 1.0, 1.0) ** 3, _FINEST
    )
