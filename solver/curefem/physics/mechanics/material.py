"""The concrete at a set of points over one step: setting, ageing, creep and shrinkage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
from mpi4py import MPI

from curefem.arrays import as_run
from curefem.constants import Array, Indices
from curefem.fem.tabulated import Tabulated
from curefem.laws import kelvin
from curefem.laws.hardening import Hardening, has_set
from curefem.model.problem import Problem
from curefem.model.structural.drying import Zone
from curefem.physics.base import Step
from curefem.physics.mechanics import kernels
from curefem.physics.mechanics.creep_clock import CreepClock, real_clock, warm_clock
from curefem.physics.mechanics.kelvin_strain import KelvinStrain, Loaded
from curefem.physics.mechanics.state import Points

_YOUNGEST = 60.0  # s; ageing laws have no value at an age of zero
_GROWN = 0.6  # of E28
_SOFTEST = 1e-4  # the least modulus, as a fraction of E28


def share_after_setting(before: Array, after: Array, setting_age: Array) -> Array:
    """The share of a step that each point spends set: 0 or 1, except in the step in which it sets."""
    was_set = has_set(before, setting_age)
    share, setting = was_set.astype(float), np.nonzero(~was_set & (after > setting_age))
    last = after[setting]
    share[setting] = np.minimum((last - setting_age[setting]) / np.maximum(last - before[setting], 1e-300), 1)
    return share


def _loaded_at(before: Array, after: Array, setting_age: float) -> Array:
    """The middle of the part of a step that each point spends set."""
    earliest = max(setting_age, _YOUNGEST)
    return (np.maximum(before, earliest) + np.maximum(after, earliest)) / 2


def _unit_moduli(poisson: Array) -> tuple[Array, Array]:
    return 1 / (3 - 6 * poisson), 1 / (2 + 2 * poisson)


@dataclass(frozen=True, eq=False)
class Response:
    """The linearised material over one step.

    Stress rises by Hooke's law with `share · modulus`, on strain less `free_strain`.
    """

    clock: CreepClock
    temperature: Array
    age: Array
    shrinkage: Array  # the total so far
    share: Array
    modulus: Array
    instantaneous: Array
    amplitude: Array
    free_strain: Array
    thermal_strain: Array
    poisson: Array
    unit_bulk: Array  # the two moduli of a Young's modulus of 1
    unit_shear: Array
    chains: Array  # (rows, units), or (rows, points, units) if they change with the age at loading

    @cached_property
    def set_points(self) -> Array:
        """The sum of each row's shares."""
        return self.share @ np.ones(self.share.shape[1])

    def moduli(self, modulus: Array) -> tuple[Array, Array]:
        """The bulk and shear moduli that go with these Young's moduli."""
        return modulus * self.unit_bulk, modulus * self.unit_shear

    def grown(self, mature: Array) -> Array:
        """The `modulus`, had young concrete already gained most of its `mature` stiffness."""
        return 1 / (1 / self.modulus - np.maximum(self.instantaneous - 1 / (_GROWN * mature), 0))


class AgeLaws:
    """Those of all the zones, as tables. All ranks make it together."""

    def __init__(self, comm: MPI.Intracomm, zones: Sequence[Zone]) -> None:
        kinds = {zone.laws: zone.pour.concrete.hardening for zone in zones}
        self.kind_of = np.array([list(kinds).index(zone.laws) for zone in zones])

        def with_modulus(law: Callable[[Array, Array], Array], hardening: Hardening, age: Array) -> Array:
            return law(age, np.maximum(hardening.modulus(age), _SOFTEST * hardening.E28))

        self.instantaneous, self.amplitude = (
            Tabulated(
                comm, [partial(with_modulus, getattr(laws.creep, part), own) for laws, own in kinds.items()]
            )
            for part in ("instantaneous", "amplitude")
        )
        self.autogenous = Tabulated(comm, [laws.autogenous for laws in kinds])


class Material:
    """Ageing viscoelasticity for rows of `width` points, each row in one of the problem's zones.

    Creep follows the exponential algorithm, which is exact for stress that varies evenly within a step.
    """

    def __init__(
        self, problem: Problem, laws: AgeLaws, zone_of: Indices, width: int, track_strains: bool
    ) -> None:
        self._zones, self._track_strains, self._pours = problem.structure.zones, track_strains, problem.pours
        self._laws, self._zone_of, self._kind_of = laws, zone_of, laws.kind_of[zone_of]
        pour_of = np.array([zone.pour.index for zone in self._zones])[zone_of]
        self._pour_rows = [as_run(np.flatnonzero(pour_of == pour.index)) for pour in self._pours]
        self._rows = [np.flatnonzero(zone_of == index) for index in range(len(self._zones))]
        concretes = [zone.pour.concrete for zone in self._zones]

        def by_point(values: list[float]) -> Array:
            return np.repeat(np.array(values)[zone_of, None], width, axis=1)

        self._poisson = by_point([concrete.poisson for concrete in concretes])
        self._unit_moduli = _unit_moduli(self._poisson)
        self._expansion = by_point([concrete.expansion for concrete in concretes])
        chains = np.array([zone.laws.chain for zone in self._zones])
        self._units = np.flatnonzero(chains.any(axis=0))
        self._chains = chains[:, self._units][zone_of]
        self._creep_energy = np.array([zone.laws.creep_energy for zone in self._zones])[zone_of, None]

    def initial(self, temperature: Array) -> Points:
        shape = temperature.shape
        kelvin_strain = KelvinStrain(np.zeros((len(self._units), *shape, 6), np.float32))
        strains = np.zeros((*shape, 14)) if self._track_strains else None
        return Points(
            temperature, np.zeros(shape), np.zeros(shape), np.zeros((*shape, 6)), kelvin_strain, strains
        )

    def respond(self, old: Points, temperature: Array, age: Array, imposed: Array, step: Step) -> Response:
        """For the step from `old` to these temperatures, equivalent ages and `imposed` free strains."""
        clock = real_clock(step.length, self._units)
        if step.length > 0 and self._creep_energy.any():
            clock = warm_clock(
                step.length, self._units, self._creep_energy, (old.temperature + temperature) / 2
            )
        (ages, share), cast = np.empty((2, *age.shape)), np.zeros(len(age), dtype=bool)
        for pour, rows in zip(self._pours, self._pour_rows, strict=True):
            before, after, setting_age = old.age[rows], age[rows], pour.concrete.setting_age
            # A pour takes no part in the event of its own casting, so that it is born free of stress.
            is_cast = pour.casting in step.fired and (step.end > pour.at or pour.setting in step.fired)
            if is_cast and before.min(initial=np.inf) >= max(setting_age, _YOUNGEST):
                ages[rows], share[rows] = (before + after) / 2, 1
            elif is_cast:
                ages[rows] = _loaded_at(before, after, setting_age)
                share[rows] = share_after_setting(before, after, np.full(after.shape, setting_age))
            else:  # all its points are alike
                ages[rows], share[rows] = _loaded_at(before[:1], after[:1], setting_age), 0
            cast[rows] = is_cast
        instantaneous, amplitude = (
            law(ages, self._kind_of) for law in (self._laws.instantaneous, self._laws.amplitude)
        )
        shrinkage = self._laws.autogenous(age, self._kind_of)
        shrinkage += (
            np.array([zone.beyond_autogenous(step.end, step.fired) for zone in self._zones])[
                self._zone_of, None
            ]
            - imposed
        )
        expansion = self._varied("expansion", self._expansion, old, temperature, age)
        poisson = self._varied("poisson", self._poisson, old, temperature, age)
        thermal = temperature - old.temperature
        thermal *= expansion
        swelling = old.shrinkage - shrinkage
        swelling += thermal
        free_strain = old.kelvin_strain.free_strain(clock, swelling, cast)
        chains = self._chains_at(old.age, age)
        modulus = amplitude * self._crept(clock, chains, age.shape)
        modulus += instantaneous
        np.reciprocal(modulus, out=modulus)
        return Response(
            clock,
            temperature,
            age,
            shrinkage,
            share,
            modulus,
            instantaneous,
            amplitude,
            free_strain,
            thermal,
            poisson,
            *(self._unit_moduli if poisson is self._poisson else _unit_moduli(poisson)),
            chains,
        )

    def update(self, old: Points, response: Response, strain: Array, opened: Array | None = None) -> Points:
        """The points after this increment of `strain`, of which cracks took the part `opened`.

        `old` must not be used again, as its Kelvin strains are updated in place.
        """
        uncracked = strain if opened is None else strain - opened
        # Where chains change with the age at loading, each point is a row of its own.
        live = response.set_points > 0 if response.chains.ndim == 2 else response.share.ravel() > 0
        kelvin_strain, tensors = old.kelvin_strain, [old.stress, uncracked, response.free_strain]
        scalars = [
            response.share,
            response.modulus,
            response.unit_bulk,
            response.unit_shear,
            response.amplitude,
        ]
        stress, drive = kernels.advance(live, tensors, scalars)
        kelvin_strain.loaded = Loaded(response.clock, response.chains, live, drive)
        strains = None if old.strains is None else old.strains + self._parts(old, response, strain, uncracked)
        return Points(response.temperature, response.age, response.shrinkage, stress, kelvin_strain, strains)

    def _crept(self, clock: CreepClock, chains: Array, shape: tuple[int, ...]) -> Array:
        crept = chains @ (1 - clock.real_lag)
        crept = crept if crept.ndim == 2 else crept[:, None]
        if clock.place.size:
            crept = np.broadcast_to(crept, shape).copy()
            for zone, rows in zip(self._zones, self._rows, strict=True):
                if zone.laws.creep_energy:
                    crept[rows] = clock.crept(zone.laws.chain[self._units], rows)
        return crept

    def _chains_at(self, before: Array, after: Array) -> Array:
        if all(zone.laws.chains is None for zone in self._zones):
            return self._chains
        chains = np.repeat(self._chains[:, None], after.shape[1], axis=1)
        for zone, rows in zip(self._zones, self._rows, strict=True):
            if zone.laws.chains is not None:
                ages = _loaded_at(before[rows], after[rows], zone.pour.concrete.setting_age)
                chains[rows] = kelvin.chain_at(zone.laws.chains[:, self._units], ages)
        return chains

    def _varied(
        self, name: Literal["expansion", "poisson"], fixed: Array, old: Points, temperature: Array, age: Array
    ) -> Array:
        """A property in the middle of the step: `fixed` itself, unless some pour has a law for it."""
        values = fixed
        for zone, rows in zip(self._zones, self._rows, strict=True):
            if name in zone.pour.concrete.laws:
                values = values.copy() if values is fixed else values
                mean = (old.temperature[rows] + temperature[rows]) / 2
                ages = _loaded_at(old.age[rows], age[rows], zone.pour.concrete.setting_age)
                values[rows] = zone.pour.concrete.value(name, mean, ages)
        return values

    def _parts(self, old: Points, response: Response, strain: Array, uncracked: Array) -> Array:
        """The step's total, creep, thermal and shrinkage strains."""
        share = response.share[:, :, None]
        thermal = share * response.thermal_strain[:, :, None]
        shrinkage = share * (old.shrinkage - response.shrinkage)[:, :, None]
        elastic = (response.instantaneous * response.modulus)[:, :, None] * (uncracked - response.free_strain)
        creep = share * (uncracked - elastic)
        creep[:, :, :3] -= thermal + shrinkage
        return np.concatenate([share * strain, creep, thermal, shrinkage], axis=2)
