"""One step of pore humidity, in two implicit stages (Alexander's L-stable method of second order)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from curefem.case.schema import Tables
from curefem.constants import DAY, Array, Indices, Mask
from curefem.errors import SolveError
from curefem.fem.domain import Domain
from curefem.fem.linear.backends import make_solver
from curefem.fem.linear.preconditioner import PreconditionerMatrix
from curefem.fem.linear.solver import System, Tolerances
from curefem.fem.operators import LinearMap
from curefem.fem.parallel import largest, reduced
from curefem.model.problem import Problem
from curefem.physics.base import Physics, Step
from curefem.physics.field import Field, FieldValues, Place
from curefem.physics.moisture.crazing import SectionStrain
from curefem.physics.moisture.forms import diffusion_operator
from curefem.physics.moisture.points import Points, in_pour, is_lumped, mass_matrix, on_faces

TOLERANCE = 1e-5  # the residual, as the change of potential that would remove it at each node
_IMBALANCE = 3e-4  # its sum, as a share of the water that the stage moves
_GAMMA = 1 - math.sqrt(0.5)  # the length of each stage, as a share of the step
_MOST_PASSES = 40


@dataclass(frozen=True, eq=False)
class Moisture:
    """Water is counted as humidity times volume, in m³."""

    humidity: Array  # at nodes
    deficit: Array  # the water that each node has lost
    hydrated: Array  # the degree of hydration, at region nodes
    wetted: tuple[bool, ...]  # by pour: whether it is cast
    evaporated: float  # through the faces so far
    bound: float  # by hydration so far


@dataclass(frozen=True, eq=False)
class _Body:
    """The pours that are cast."""

    cast: tuple[bool, ...]
    points: list[Points]
    diffusivity: Array  # by cell
    diffusion: LinearMap
    absent: Mask
    nodes: list[Indices]  # by pour: those that follow its law in Newton's method


class _Open(NamedTuple):
    """Faces that dry during a step."""

    points: Points
    transfer: float
    air: float


class Diffusion(Physics[Moisture]):
    """Bažant and Najjar's equation. Humidity is continuous between pours. None enters existing volumes."""

    name = "moisture"
    requires = ("hydration",)
    by_row = True

    def __init__(self, domain: Domain, problem: Problem) -> None:
        super().__init__(domain, problem)
        assert problem.moisture is not None
        self._model, settings = problem.moisture, problem.tables.solver
        self._cells = diffusion_operator(domain, settings.backend)
        self._solver = make_solver(self._cells, "moisture", settings.petsc)
        self.solvers = {"moisture": self._solver}
        self._in_pours = [in_pour(self._cells, pour.index) for pour in problem.poured]
        self._on_faces = [on_faces(domain, group.exposure.pour, group.faces) for group in self._model.faces]
        volumes = self._cells.volumes.sum(axis=1)
        shrinkage = volumes * self._model.shrinkage[domain.original]
        self._shrinkage = self._around_region_nodes(shrinkage) / self._around_region_nodes(volumes)
        self._body: _Body | None = None

    @classmethod
    def applies(cls, tables: Tables) -> bool:
        return tables.analysis.drying

    def fields(self) -> list[Field]:
        parent, poured = self._domain.parent_node, [pour.concrete for pour in self._problem.poured]
        section = SectionStrain(self._domain, self._problem)
        return [
            Field(
                "humidity",
                Place.NODES,
                "humidity",
                "humidity",
                read=lambda state, _: state.humidity[parent].clip(0, 1),
                applies=lambda concrete: concrete in poured,
                only_poured=True,
                least=0,
                most=1,
            ),
            Field("deficit", Place.NODES, "deficit"),
            Field("hydrated", stored="hydrated"),
            *(Field(name, Place.GLOBAL, name) for name in ("wetted", "evaporated", "bound")),
            Field(
                "drying_strain",
                read=lambda state, _: self._shrinkage * (state.humidity[parent] - 1),
                is_free_strain=True,
            ),
            Field("crazing_strain", read=lambda _, values: section.excess(values["drying_strain"])),
        ]

    def initial(self, step: Step, inputs: FieldValues) -> Moisture:
        saturated = np.ones(self._domain.nodes.size)
        return Moisture(saturated, 1 - saturated, inputs["hydration"], self._cast(step), 0.0, 0.0)

    def advance(self, old: Moisture, step: Step, inputs: FieldValues) -> Moisture:
        hydration, body = inputs["hydration"], self._enter(self._cast(step))
        if step.length == 0:
            return replace(old, hydrated=hydration, wetted=body.cast)
        binding, hydrating = self._model.self_desiccations, hydration - old.hydrated
        bound = self._summed(
            p.integral(binding[p.pour] * (p.from_region_nodes @ hydrating)) for p in body.points
        )
        faces = [
            _Open(points, transfer, group.humidity(step.start, step.end))
            for points, group in zip(self._on_faces, self._model.faces, strict=True)
            if (transfer := group.transfer(step.fired))
        ]
        first, deficit, early = self._stage(body, faces, old.deficit + _GAMMA * bound, old.humidity, step)
        start = old.deficit + (1 / _GAMMA - 1) * (deficit - old.deficit) + _GAMMA * bound
        second, deficit, late = self._stage(body, faces, start, first, step)
        left, taken = self._totals(step.length * ((1 - _GAMMA) * early + _GAMMA * late), bound)
        return Moisture(second, deficit, hydration, body.cast, old.evaporated + left, old.bound + taken)

    def figures(self, state: Moisture) -> dict[str, Any]:
        """The balance of water, with each amount as a fall of the mean humidity."""
        volumes = self._summed(points.integral(1.0) for points in self._enter(state.wetted).points)
        volume, lost = self._totals(volumes, state.deficit)
        error = (state.evaporated + state.bound - lost) / max(abs(lost), 1e-6 * volume)
        parts = {
            "lost_from_body": lost,
            "lost_through_faces": state.evaporated,
            "self_desiccation": state.bound,
        }
        balance = {name: round(water / volume, 7) + 0.0 for name, water in parts.items()}
        return {"water_balance": balance | {"error_percent": round(100 * error, 4) + 0.0}}

    def _stage(
        self, body: _Body, faces: list[_Open], start: Array, humidity: Array, step: Step
    ) -> tuple[Array, Array, Array]:
        """The humidity, the deficit and the outflow, by Newton's method from a guess of the `humidity`."""
        domain, span, laws = self._domain, _GAMMA * step.length, self._model.laws
        diffusion, everywhere = body.diffusion.scaled(1, span), [*body.points, *(f.points for f in faces)]
        for _ in range(_MOST_PASSES):
            potential, flow = np.zeros(domain.region_nodes.size), np.zeros(domain.nodes.size)
            for law, region_nodes in zip(laws, domain.pour_region_nodes, strict=False):
                potential[region_nodes] = law.potential(humidity[domain.parent_node[region_nodes]])
            diffusion.add_by_region(potential, flow)
            found = {p: laws[p.pour].humidity(p.from_region_nodes @ potential) for p in everywhere}
            deficit = self._summed(points.integral(1 - found[points]) for points in body.points)
            outflow = self._summed(f.points.integral(f.transfer * (found[f.points] - f.air)) for f in faces)
            residual = start - deficit + domain.nodes.scatter_reverse(flow) + span * outflow
            residual = domain.section.projected(residual, 1) if domain.section else residual
            system = self._system(body, faces, {p: 1 / laws[p.pour].share(h) for p, h in found.items()}, span)
            assert system.diagonal is not None
            error = largest(domain.comm, np.abs(residual) / system.diagonal)
            least = 1e-9 * system.diagonal * ~body.absent
            net, moved, norm = self._totals(residual, np.abs(deficit - start) + least, residual**2)
            if not math.isfinite(error):
                break
            if error < TOLERANCE and abs(net) <= _IMBALANCE * moved:
                return humidity, deficit, outflow
            change = self._solver.solve(system, residual, Tolerances(0.01 * math.sqrt(norm)))
            humidity = humidity.copy()
            for law, nodes in zip(laws, body.nodes, strict=True):
                humidity[nodes] = law.humidity(law.potential(humidity[nodes]) - change[nodes])
        raise SolveError(f"The step of drying to {step.end / DAY:.4g} d did not converge. Raise time.refine.")

    def _system(self, body: _Body, faces: list[_Open], storages: dict[Points, Array], span: float) -> System:
        """Newton's. `storages` are dh/dφ."""
        domain, storage = self._domain, np.zeros(self._cells.volumes.shape)
        points, densities = [f.points for f in faces], [span * f.transfer * storages[f.points] for f in faces]
        for own in body.points:
            if is_lumped(domain):
                points, densities = [*points, own], [*densities, storages[own]]
            else:
                storage[domain.pour_of == own.pour] = storages[own].reshape(-1, storage.shape[1])
        others = mass_matrix(domain, points, densities)
        cells = self._cells.weighted(storage, span * body.diffusivity)

        def apply(potential: Array) -> Array:
            product = others @ potential
            cells.add(potential, product)
            return product

        def matrix() -> PreconditionerMatrix:
            return PreconditionerMatrix(storage, span * body.diffusivity, others)

        diagonal = np.where(
            body.absent, 1.0, domain.nodes.scatter_reverse(cells.diagonal() + others.diagonal())
        )
        return System(apply, matrix, body.absent, exact_matrix=matrix, diagonal=diagonal)

    def _enter(self, cast: tuple[bool, ...]) -> _Body:
        if self._body is None or self._body.cast != cast:
            domain, pours = self._domain, np.flatnonzero(cast)
            by_pour = np.zeros(len(self._problem.pours))
            by_pour[pours] = np.array(self._model.diffusivities)[pours]
            diffusivity, owner = by_pour[domain.pour_of, None], np.full(domain.nodes.size, -1)
            for pour in pours:
                touched = np.bincount(
                    domain.parent_node[domain.pour_region_nodes[pour]], minlength=owner.size
                )
                owner[domain.nodes.scatter_reverse(touched.astype(float)) > 0] = pour
            self._body = _Body(
                cast,
                [self._in_pours[pour] for pour in pours],
                diffusivity,
                self._cells.weighted(0.0, diffusivity),
                owner < 0,
                [np.flatnonzero(owner == pour) for pour in range(len(cast))],
            )
            self._solver.reset()
        return self._body

    def _cast(self, step: Step) -> tuple[bool, ...]:
        return tuple(pour.casting in step.fired for pour in self._problem.poured)

    def _around_region_nodes(self, by_cell: Array) -> Array:
        nodes, numbering = self._domain.cell_region_nodes, self._domain.region_nodes
        parts = np.bincount(nodes.ravel(), np.repeat(by_cell, nodes.shape[1]), numbering.size)
        return numbering.scatter_reverse(parts.astype(float))

    def _summed(self, parts: Iterable[Array]) -> Array:
        """Of nodal vectors, and over the ranks."""
        return self._domain.nodes.scatter_reverse(sum(parts, np.zeros(self._domain.nodes.size)))

    def _totals(self, *nodal: Array) -> list[float]:
        owned = self._domain.nodes.owned
        return reduced(self._domain.comm, np.array([values[:owned].sum() for values in nodal])).tolist()
