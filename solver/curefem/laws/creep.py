"""Creep laws of the form J(t, t′) = instantaneous(te′) + amplitude(te′) · development(t − t′).

te′ is the equivalent age at loading and t − t′ is real time, both in seconds. Compliance is in 1/Pa.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from curefem.constants import DAY, GAS_CONSTANT, MPA, YEAR, Array

PSI = 6894.757293168
TANGENT_RATIO = 1.05  # Ec / Ecm, the modulus to which EN 1992-1-1 §3.1.4 relates creep
LARGEST_BAZANT_PANULA_N = 0.2
WARM_CREEP_ENERGY = 5000 * GAS_CONSTANT  # J/mol, by the microprestress theory of Bažant and others


@runtime_checkable
class CreepLaw(Protocol):
    """What the solver asks of a creep law. `modulus` is the hardening law's E at each `age`."""

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        """Strain per Pa at the moment of loading, for each equivalent age (s)."""

    def amplitude(self, age: Array, modulus: Array) -> Array:
        """Creep strain per Pa and per unit of `development`, for loading at each equivalent age (s)."""

    def development(self, duration: Array) -> Array:
        """Growth of creep with the time under load (s): 0 at first, then rising ever more slowly."""


@runtime_checkable
class ShiftingCreep(Protocol):
    """A law whose growth with the time under load has another shape for each age at loading."""

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        """As for a `CreepLaw`."""

    def amplitude(self, age: Array, modulus: Array) -> Array:
        """Creep strain per Pa and per unit of `coefficient`."""

    def coefficient(self, age: float, duration: Array) -> Array:
        """Growth of creep with the time under load (s), for loading at this equivalent age (s)."""


type AnyCreep = CreepLaw | ShiftingCreep


class Compliance:
    """Any function J(t, t′), in 1/Pa, as a `ShiftingCreep`.

    Both are arrays of seconds: t′ is the equivalent age at loading, and t − t′ the real time under load.
    """

    _LASTING = 1e5 * DAY  # `amplitude` is the creep after this long

    def __init__(self, function: Callable[[Array, Array], Array]) -> None:
        self._function = function
        loaded, held = (grid.ravel() * DAY for grid in np.meshgrid([1.0, 7, 365], [0, 0.1, 10, 1e4]))
        # A checkpoint knows a law from Python by its public attributes.
        self.samples = [float(f"{value:.9g}") for value in self._at(loaded, held)]

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        return self._at(age, 0.0)

    def amplitude(self, age: Array, modulus: Array) -> Array:
        return self._at(age, self._LASTING) - self._at(age, 0.0)

    def coefficient(self, age: float, duration: Array) -> Array:
        values = self._at(np.full(len(duration) + 2, age), np.append(duration, [0.0, self._LASTING]))
        return (values[:-2] - values[-2]) / (values[-1] - values[-2] or 1.0)

    def _at(self, age: Array, duration: Array | float) -> Array:
        return np.broadcast_to(self._function(age + duration, age), age.shape)


class Elastic:
    """Ageing elasticity with no creep."""

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        return 1 / modulus

    def amplitude(self, age: Array, modulus: Array) -> Array:
        return np.zeros_like(age)

    def development(self, duration: Array) -> Array:
        return np.zeros_like(duration)


@dataclass(frozen=True)
class DoublePowerLaw:
    """J = 1/E(te′) + (φ1/E0)(te′^−m + α)(t − t′)^n, in days (Bažant and Osman; Lisbon thesis eq. 4.19).

    `asymptotic` puts 1/E0 in place of 1/E(te′). With `relative`, `E0` is a multiple of E(te′), not Pa.
    """

    E0: float
    phi1: float
    m: float
    n: float
    alpha: float
    asymptotic: bool = False
    relative: bool = False

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        return 1 / (self._e0(modulus) if self.asymptotic else modulus)

    def amplitude(self, age: Array, modulus: Array) -> Array:
        return self.phi1 / self._e0(modulus) * ((age / DAY) ** -self.m + self.alpha)

    def development(self, duration: Array) -> Array:
        return (duration / DAY) ** self.n

    def _e0(self, modulus: Array) -> Array:
        return self.E0 * (modulus if self.relative else np.ones_like(modulus))


@dataclass(frozen=True)
class Logarithmic:
    """J = 1/E(te′) + F(te′) ln(1 + (t − t′)/τ) (Silva 2019, eq. 50, where τ is a day).

    F is `phi1` te′^−m / E(te′), with te′ in days, or else follows a `table` of ages and values in 1/Pa.
    """

    tau: float
    phi1: float = 0.0
    m: float = 0.0
    table: tuple[Sequence[float], Sequence[float]] | None = None

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        return 1 / modulus

    def amplitude(self, age: Array, modulus: Array) -> Array:
        if self.table:
            return np.interp(np.log(age), np.log(self.table[0]), self.table[1])
        return self.phi1 * (age / DAY) ** -self.m / modulus

    def development(self, duration: Array) -> Array:
        return np.log1p(duration / self.tau)


@dataclass(frozen=True)
class EurocodeCreep:
    """EN 1992-1-1:2004 annex B.1. `humidity` is a fraction (0.4 to 1) and `notional_size` is 2V/A in m."""

    fcm: float
    E28: float
    humidity: float
    notional_size: float
    cement_class: str = "N"

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        return 1 / modulus

    def amplitude(self, age: Array, modulus: Array) -> Array:
        return self.notional_coefficient(age) / (TANGENT_RATIO * self.E28)

    def notional_coefficient(self, age: Array) -> Array:
        """φ0 (eqs. B.2 to B.5, with the age of eq. B.9)."""
        days = age / DAY
        power = {"S": -1, "N": 0, "R": 1}[self.cement_class]
        days = np.maximum(days * (9 / (2 + days**1.2) + 1) ** power if power else days, 0.5)
        drying = (1 - self.humidity) / (0.1 * (1000 * self.notional_size) ** (1 / 3))
        humidity_factor = (1 + drying * self._weakening**0.7) * self._weakening**0.2
        return humidity_factor * 16.8 / math.sqrt(self.fcm / MPA) / (0.1 + days**0.2)

    def development(self, duration: Array) -> Array:
        """βc (eqs. B.7 and B.8)."""
        scale = self._weakening**0.5
        delay = 1.5 * (1 + (1.2 * self.humidity) ** 18) * 1000 * self.notional_size + 250 * scale
        return (duration / (min(delay, 1500 * scale) * DAY + duration)) ** 0.3

    @property
    def _weakening(self) -> float:
        """The base of α1, α2 and α3 (eq. B.8c), which is 1 up to fcm = 35 MPa."""
        return min(35 * MPA / self.fcm, 1.0)


@dataclass(frozen=True)
class Continued:
    """A power law for the first year under load. After that, creep grows in step with annex B.1."""

    first: DoublePowerLaw
    later: EurocodeCreep

    def instantaneous(self, age: Array, modulus: Array) -> Array:
        return self.first.instantaneous(age, modulus)

    def amplitude(self, age: Array, modulus: Array) -> Array:
        return self.first.amplitude(age, modulus)

    def development(self, duration: Array) -> Array:
        growth = self.later.development(np.maximum(duration, YEAR)) / self.later.development(np.array(YEAR))
        return self.first.development(np.minimum(duration, YEAR)) * growth


def fit_double_power_law(target: EurocodeCreep, E0: float, alpha: float) -> DoublePowerLaw:
    """The double power law nearest to annex B.1, for loading at 1 to 90 d and durations of 0.1 to 365 d.

    Least squares on the logarithm of creep, which is linear in ln φ1 and n; m is found by a scan.
    """
    ages, durations = (g.ravel() for g in np.meshgrid(np.geomspace(1, 90, 12), np.geomspace(0.1, 365, 20)))
    creep = target.amplitude(ages * DAY, ages) * target.development(durations * DAY)
    trials = np.linspace(0.01, 1, 991)
    rest = np.log(E0 * creep[:, None] / (ages[:, None] ** -trials + alpha))
    lines, misfits, *_ = np.linalg.lstsq(np.column_stack([np.ones_like(ages), np.log(durations)]), rest)
    best = int(np.argmin(misfits))
    return DoublePowerLaw(E0, math.exp(lines[0, best]), float(trials[best]), float(lines[1, best]), alpha)


def bazant_panula(fcm: float) -> DoublePowerLaw:
    """Constants of the classic law from the strength alone (Bažant and Panula, as the Lisbon thesis quotes).

    The formula for n grows too fast above about 45 MPa, so n is capped at 0.2.
    """
    ksi = fcm / (1000 * PSI)
    return DoublePowerLaw(
        E0=1e6 * PSI / (0.09 + 0.465 / ksi**2),
        phi1=0.3 + 15 * ksi**-1.2,
        m=0.28 + 1 / ksi**2,
        n=min(0.115 + 0.00013 * ksi**3.4, LARGEST_BAZANT_PANULA_N),
        alpha=0.05,
        asymptotic=True,
    )
