"""The thermal state, and the fields that it provides."""

import math
from dataclasses import dataclass, replace

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.fem.domain import Domain
from curefem.fem.tabulated import Tabulated
from curefem.laws.hardening import Hardening, has_set
from curefem.model.events import JUST_PLACED
from curefem.model.problem import Problem
from curefem.physics.field import Field, Place, record


@dataclass(frozen=True, eq=False)
class Water:
    outlet: Array  # by pipe, in K; NaN while it is off
    removed: Array  # by pipe: the heat so far, in J
    draw: Array  # by station: the heat per length and second, over the concrete's conductivity


@dataclass(frozen=True, eq=False)
class LastStep:
    """What flowed in the time `length` before a state, with no sudden event in it."""

    length: float
    warmed: Array  # at region nodes: the heat that came in, as a temperature
    flows: Array  # what it added to `Thermal.flows`


@dataclass(frozen=True, eq=False)
class Thermal:
    temperature: Array  # at nodes, in K
    age: Array  # equivalent age at region nodes, in s
    hydration: Array  # at region nodes
    trend: Array  # the recent rate of temperature, from which the next step starts its search
    cast: tuple[bool, ...]  # by pour
    water: Water
    lost: float  # J, through all faces so far
    warming: Array  # at region nodes: the heat stored beyond that of the reference ρc, as a temperature
    supplied: tuple[float, ...] = ()  # J so far, by each of the user's heat terms
    reached: float = math.inf  # the time, which says how far a rising pour has got
    last_step: LastStep | None = None
    bend: Array | None = None  # the rate at which `trend` last changed

    @property
    def flows(self) -> Array:
        """The heat so far through the faces, into each pipe, and from each of the user's terms."""
        return np.concatenate([[self.lost], self.water.removed, self.supplied])

    def with_flows(self, flows: Array) -> "Thermal":
        lost, removed, supplied = np.split(flows, [1, 1 + len(self.water.removed)])
        water = replace(self.water, removed=removed)
        return replace(self, lost=float(lost[0]), water=water, supplied=tuple(supplied.tolist()))


def thermal_fields(domain: Domain, problem: Problem, placed_at: Array) -> list[Field]:
    """All but the temperature, which the physics adds. The concrete reaches each region node at
    `placed_at`."""
    filled_at = placed_at[domain.cell_region_nodes].max(axis=1)

    def in_place(state: Thermal, pour_of: Indices, times: Array) -> Mask:
        return np.array(state.cast)[pour_of] & (times <= state.reached + JUST_PLACED)

    water = [Field(name, Place.GLOBAL, name) for name in ("outlet", "removed", "draw")]
    last = [
        Field("warmed", stored="warmed"),
        *(Field(name, Place.GLOBAL, name) for name in ("length", "flows")),
    ]
    region, existing = domain.region_node_pour, np.array([pour.existing for pour in problem.pours])
    hardenings = {id(pour.concrete.hardening): pour.concrete.hardening for pour in problem.pours}
    kinds = {key: index for index, key in enumerate(hardenings)}
    ratios = Tabulated(domain.comm, [law.ratio for law in hardenings.values()])
    return [
        Field("age", stored="age", output="equivalent_age_d", unit="d", least=0),
        Field(
            "hydration",
            stored="hydration",
            output="hydration",
            applies=lambda concrete: concrete.hydration is not None,
            only_poured=True,
            least=0,
        ),
        Field(
            "strength_ratio",
            derive=lambda values: values.hardened(lambda law, age: ratios(age, kinds[id(law)]), "age"),
        ),
        Field(
            "compressive_strength",
            output="fc_MPa",
            unit="MPa",
            derive=lambda values: values.hardened(lambda law, ratio: law.fcm * ratio, "strength_ratio"),
            applies=lambda concrete: not math.isnan(concrete.hardening.fcm),
            only_poured=True,
        ),
        Field(
            "tensile_strength",
            output="fct_MPa",
            unit="MPa",
            derive=lambda values: values.hardened(Hardening.tensile_strength_at, "age", "strength_ratio"),
            applies=lambda concrete: not math.isnan(concrete.hardening.fctm),
            only_poured=True,
        ),
        Field("trend", Place.NODES, "trend"),
        Field("bend", Place.NODES, "bend"),
        Field("warming", stored="warming"),
        Field("water", record(Water, water, domain.layout), "water"),
        Field("last_step", record(LastStep, last, domain.layout), "last_step"),
        *(Field(name, Place.GLOBAL, name) for name in ("cast", "lost", "supplied", "reached")),
        Field("in_place", read=lambda state, _: in_place(state, region, placed_at)),
        Field("poured", read=lambda _, values: values["in_place"] & ~existing[region]),
        Field(
            "is_set",
            read=lambda state, values: values["in_place"] & has_set(state.age, problem.setting_ages[region]),
        ),
        Field(
            "cell_cast", Place.CELLS, output="cast", read=lambda s, _: in_place(s, domain.pour_of, filled_at)
        ),
        Field("cell_pour", Place.CELLS, output="pour", read=lambda *_: domain.pour_of),
        Field(
            "cell_existing",
            Place.CELLS,
            output="existing" if existing.any() else None,
            read=lambda *_: existing[domain.pour_of],
        ),
    ]
