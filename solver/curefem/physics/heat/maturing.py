"""Equivalent age and hydration at each pour's own nodes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curefem.arrays import as_run
from curefem.case.schema import Tables
from curefem.constants import Array
from curefem.fem.domain import Domain
from curefem.fem.tabulated import Tabulated
from curefem.model.events import placing_times
from curefem.model.problem import Problem
from curefem.physics.base import Physics, Step
from curefem.physics.field import Field, FieldValues, Place
from curefem.physics.heat.pipes import Pipes
from curefem.physics.heat.state import Thermal, Water, thermal_fields


class Maturing(Physics[Thermal]):
    """Advances equivalent age and hydration. Without heat, each pour stays at its placing temperature."""

    name = "thermal"
    pipes: Pipes | None = None

    def __init__(self, domain: Domain, problem: Problem) -> None:
        super().__init__(domain, problem)
        self._pours, self._pipe_count = problem.pours, len(problem.thermal.pipes)
        self._region_nodes = [as_run(own) for own in domain.pour_region_nodes]
        self._placed = np.array([pour.temperature for pour in self._pours])[domain.region_node_pour]
        self.placed_at = placing_times(self._pours, domain.region_node_pour, domain.region_node_points[:, 2])
        laws = [pour.concrete.hydration for pour in self._pours]
        self._degrees = Tabulated(domain.comm, [np.zeros_like if law is None else law.degree for law in laws])

    @classmethod
    def applies(cls, tables: Tables) -> bool:
        return not tables.analysis.heat

    def fields(self) -> list[Field]:
        """`mesh_temperature` is the solution. `temperature` adds its steep part near a pipe."""

        def whole(state: Thermal, values: FieldValues) -> Array:
            if self.pipes is None:
                return values["mesh_temperature"]
            unresolved = self.pipes.correction.unresolved_at_nodes @ state.water.draw
            return values["mesh_temperature"] + unresolved[self._domain.parent_node]

        return [
            Field("temperature", Place.NODES, "temperature", "temperature_C", "°C", read=whole),
            Field("mesh_temperature", read=lambda state, _: self.region_temperature(state)),
            *thermal_fields(self._domain, self._problem, self.placed_at),
        ]

    def initial(self, step: Step, inputs: FieldValues) -> Thermal:
        return self.advance(self._empty(), step, inputs)

    def _empty(self) -> Thermal:
        """Before anything is in place. Existing volumes have their age already."""
        nodes, absent = self._domain.nodes.size, (False,) * len(self._pours)
        age = np.array([pour.age + pour.placing_age for pour in self._pours])[self._domain.region_node_pour]
        water = Water(np.full(self._pipe_count, np.nan), np.zeros(self._pipe_count), np.zeros(0))
        temperature, zero = np.full(nodes, self._pours[0].temperature), np.zeros_like(age)
        return Thermal(
            temperature,
            age,
            zero,
            np.zeros(nodes),
            absent,
            water,
            0.0,
            zero,
            (0.0,) * len(self._problem.tables.heat_terms or ()),
            0.0,
        )

    def region_temperature(self, thermal: Thermal) -> Array:
        return self._placed

    def advance(self, old: Thermal, step: Step, inputs: FieldValues) -> Thermal:
        cast = tuple(pour.casting in step.fired for pour in self._pours)
        age, hydration = self.mature(old, self._placed, step.length, cast)
        return replace(old, age=age, hydration=hydration, cast=cast, reached=step.end)

    def mature(
        self, old: Thermal, temperature: Array, duration: float, cast: Sequence[bool]
    ) -> tuple[Array, Array]:
        """Equivalent age and hydration after `duration` at this mean temperature of each region node."""
        age, hydration = old.age.copy(), old.hydration.copy()
        for pour, region_nodes in zip(self._pours, self._region_nodes, strict=True):
            if cast[pour.index]:
                waiting = (
                    (self.placed_at[region_nodes] - old.reached).clip(0, duration) if pour.rising else 0.0
                )
                age[region_nodes] += (duration - waiting) * pour.concrete.ageing_rate(
                    temperature[region_nodes], age[region_nodes]
                )
                if pour.concrete.hydration is not None:
                    hydration[region_nodes] = self._degrees(age[region_nodes], pour.index)
        return age, hydration
