"""Growth of strength and stiffness with equivalent age. Ages are in seconds and stresses in Pa."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curefem.constants import DAY, MPA, Array, Mask
from curefem.laws.hydration import HydrationLaw, age_at_degree, degree_at

SETTING_SHARE = 0.18  # of the 28-day heat, which concrete has given when it sets
# The least r of concrete that has set. Weight comes on at that very moment: from r = 0, its strain and its
# share of the strength would be decided by how near a step lands to setting.
JUST_SET = 0.02
_EARLIEST_SETTING, _LATEST_SETTING = 60.0, 1e5 * DAY


def mean_strength(fck: float) -> float:
    """fcm = fck + 8 MPa (EN 1992-1-1:2004, table 3.1)."""
    return fck + 8 * MPA


def secant_modulus(fcm: float) -> float:
    """Ecm for quartzite aggregate (EN 1992-1-1:2004, table 3.1; fck from 12 to 90 MPa)."""
    return 22e9 * (fcm / (10 * MPA)) ** 0.3


def mean_tensile_strength(fck: float) -> float:
    """fctm (EN 1992-1-1:2004, table 3.1; fck from 12 to 90 MPa)."""
    if fck <= 50 * MPA:
        return 0.3 * MPA * (fck / MPA) ** (2 / 3)
    return 2.12 * MPA * math.log(1 + mean_strength(fck) / (10 * MPA))


def has_set(age: Array, setting_age: Array | float) -> Mask:
    """Whether each equivalent age has reached the setting age, to within rounding."""
    return age >= setting_age * (1 - 1e-9)


def strength_ratio(age: Array | float, s: float) -> Array:
    """βcc: compressive strength as a fraction of the 28-day value (EN 1992-1-1:2004, eq. 3.2).

    `s` is 0.20 for rapid to 0.38 for slow cement; 0 gives a concrete that does not age.
    """
    return np.exp(s * (1 - np.sqrt(28 * DAY / np.maximum(age, 1e-6))))


def age_at_ratio(ratio: float, s: float) -> float:
    """The equivalent age at which βcc reaches `ratio`; infinite if it never does."""
    if s == 0:
        return 0.0 if ratio <= 1 else math.inf
    root = 1 - math.log(ratio) / s
    return 28 * DAY / root / root if root > 0 else math.inf


def setting_age_of(law: HydrationLaw) -> float:
    """The equivalent age at which a law has given `SETTING_SHARE` of its 28-day heat, and at least a minute.

    A law that gives no heat in 28 days sets at that share of the heat that it gives later.
    """
    latest = 28 * DAY if degree_at(law, 28 * DAY) > 0 else _LATEST_SETTING
    return max(age_at_degree(law, SETTING_SHARE * float(degree_at(law, latest)), latest), _EARLIEST_SETTING)


@dataclass(frozen=True)
class HydrationGrowth:
    """r = (α − αset) / (α(28 d) − αset), where αset is the degree of hydration at `setting_age`.

    r is at least `JUST_SET`. If no hydration is left between setting and 28 days, it is 1.
    """

    law: HydrationLaw
    setting_age: float

    @cached_property
    def _degrees(self) -> tuple[float, float]:
        """αset, and the gain from it to α(28 d), which is 0 if rounding could swamp it."""
        at_setting, mature = degree_at(self.law, np.array([self.setting_age, 28 * DAY])).tolist()
        return at_setting, mature - at_setting if mature - at_setting > 1e-9 * mature else 0.0

    def ratio(self, age: Array | float) -> Array:
        """r of concrete that has set, which is 1 from 28 days."""
        at_setting, gain = self._degrees
        if gain == 0:
            return np.ones(np.shape(age))
        return np.clip((degree_at(self.law, np.clip(age, 0, 28 * DAY)) - at_setting) / gain, JUST_SET, 1)

    def age_at_ratio(self, ratio: float) -> float:
        """The first equivalent age at which r reaches `ratio`, or 1 if that is less."""
        at_setting, gain = self._degrees
        if gain == 0 or ratio <= JUST_SET:
            return self.setting_age
        return age_at_degree(self.law, at_setting + min(ratio, 1.0) * gain, 28 * DAY)


@dataclass(frozen=True)
class Hardening:
    """One concrete's 28-day values and their growth. A value that the run does not need may be NaN.

    The defaults are those of EN 1992-1-1:2004 (eqs. 3.1, 3.2 and 3.4), and Model Code 1990 for the modulus.
    """

    fcm: float
    fctm: float
    E28: float
    s: float
    hyperbola: tuple[float, float] | None = None  # a and b of ACI 209's t/(a + b t), which replaces βcc
    modulus_power: float = 0.5  # of the ratio of compressive strengths
    tensile_powers: tuple[float, float] = (1, 2 / 3)  # before and after 28 days
    ceiling: float = math.inf  # of that ratio
    hydration: HydrationGrowth | None = None  # what that ratio follows up to 28 days, but never above βcc
    setting_age: float = 0.0  # before which there is no strength

    @property
    def ages(self) -> bool:
        """Whether it starts with no strength, as against having its 28-day values throughout."""
        return self.hyperbola is not None or self.hydration is not None or self.s > 0

    @property
    def final_ratio(self) -> float:
        """What `ratio` tends to."""
        return min(1 / self.hyperbola[1] if self.hyperbola else math.exp(self.s), self.ceiling)

    def ratio(self, age: Array | float) -> Array:
        """Compressive strength as a fraction of `fcm`; 0 before setting."""
        return self.curve(age) * has_set(np.maximum(age, 0), self.setting_age)

    def curve(self, age: Array | float) -> Array:
        """`ratio` as its formula gives it, whether or not the concrete has set."""
        if self.hyperbola:
            (a, b), age = self.hyperbola, np.maximum(age, 0)
            return age / (a + b * age)
        ratio = strength_ratio(age, self.s)
        if self.hydration and np.any(is_early := np.less(age, 28 * DAY)):
            hydrated = np.minimum(ratio, self.hydration.ratio(age))
            ratio = hydrated if np.all(is_early) else np.where(is_early, hydrated, ratio)
        return ratio if self.ceiling == math.inf else np.minimum(ratio, self.ceiling)

    def age_at_strength(self, strength: float) -> float:
        """The equivalent age at which the mean strength is reached, once set; infinite if it never is."""
        ratio = strength / self.fcm
        if self.hyperbola:
            a, b = self.hyperbola
            age = a * ratio / (1 - b * ratio) if b * ratio < 1 else math.inf
        else:
            age = age_at_ratio(ratio, self.s) if ratio <= self.ceiling else math.inf
        return max(age, self.hydration.age_at_ratio(ratio) if self.hydration else 0.0, self.setting_age)

    def compressive_strength(self, age: Array) -> Array:
        """Mean strength."""
        return self.fcm * self.ratio(age)

    def tensile_strength(self, age: Array) -> Array:
        """Mean strength."""
        return self.tensile_strength_at(age, self.ratio(age))

    def tensile_strength_at(self, age: Array, ratio: Array) -> Array:
        """The same, given the `ratio` at that age."""
        (early, late), is_early = self.tensile_powers, age < 28 * DAY
        return self.fctm * (
            ratio**early if np.all(is_early) else np.where(is_early, ratio**early, ratio**late)
        )

    def modulus(self, age: Array) -> Array:
        """By `curve`, so that it can divide: the solve leaves out concrete that has not set."""
        return self.E28 * self.curve(age) ** self.modulus_power
