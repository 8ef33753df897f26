"""Reasons, shared by several checks, why a limit that was not exceeded is still not shown to hold."""

import math
from collections.abc import Callable

import numpy as np

from curefem.checks.check import Check, Reason, is_slab
from curefem.checks.evidence import Evidence
from curefem.constants import DAY
from curefem.units.display import UnitSystem

LONGER = "extend time.end"
RISING_TEMPERATURE = 0.1  # K a day
LARGEST_IMBALANCE = 0.005
STEP_ALLOWANCE = 1.05  # on what the long steps after the end add
SWING_SHARE = 0.7  # of a day's range; it is a half for a cosine, and more under the sun
LATER_WEATHER = 2.0  # a file's later days may swing by this many times the last that was followed
REDISTRIBUTION = 1.1  # what cracks may add to a force in a floor that is held in several ways
COLUMN_CRACKS = 1.25  # what cracks outside a floor's sections are taken to multiply its deflection by


def plain(when: str, holds: Callable[[Evidence], object], reason: str, *, is_to_come: bool = False) -> Reason:
    """A doubt with one wording. `{waiver}` in it stands for the key that waives the check."""
    return Reason(
        when, lambda check, seen: reason.format(waiver=check.waiver) if holds(seen) else None, is_to_come
    )


def is_heating(seen: Evidence) -> bool:
    return seen.outlook.dormant or seen.is_rising("peak", RISING_TEMPERATURE)


def _unwatched(check: Check, seen: Evidence) -> str | None:
    if check.series in seen.outlook.unwatched:
        return "an earlier version did not follow it up to its checkpoint: run again without --resume"
    return None


def _swing(seen: Evidence, name: str) -> float:
    """How far above its daily mean the cycle takes a series, from the last day that had one."""
    end = min(seen.outlook.cycle_end, seen.outlook.time)
    last_day = seen[name].between(end - DAY, end)
    if not seen.outlook.has_cycle or not len(last_day) or not np.isfinite(last_day).all():
        return 0.0
    return SWING_SHARE * float(np.ptp(last_day)) * (LATER_WEATHER if seen.tables.weather.file else 1.0)


def _cycle(check: Check, seen: Evidence) -> str | None:
    (name, most), end = check.judged(seen), seen.outlook.cycle_end
    if math.isinf(end):
        return None
    remedy = "set weather.cycle_until to time.end"
    if end < seen.outlook.last_heat_event + 2 * DAY:
        return f"the daily cycle ends before the concrete has met it for two days: {remedy}"
    later = seen[name].between(end + DAY / 2, math.inf)
    if later.max(initial=-math.inf) + _swing(seen, name) > most:
        return f"the daily cycle, which ends at {end / DAY:.4g} d, could take it past the limit: {remedy}"
    return None


def beyond_the_end(seen: Evidence, name: str) -> float:
    """The most that a series reaches after the run, by further solves."""
    now, later = seen[name].last, seen.ahead().peaks.get(name, -math.inf)
    later = later if math.isinf(now) or later <= now else now + STEP_ALLOWANCE * (later - now)
    return later if name.startswith("risk") else later + _swing(seen, name)  # the risk has each point's own


def _to_come(check: Check, seen: Evidence) -> str | None:
    name, most = check.judged(seen)
    if failure := seen.ahead().failure:
        return f"what follows the run could not be solved ({failure}): {LONGER}"
    if seen.ahead().cracks:
        return f"the cooling, creep and shrinkage still to come would crack the concrete: {LONGER}"
    if (reached := beyond_the_end(seen, name)) > most:
        times = f"{reached / most:.2f} times the limit"
        return f"the cooling, creep and shrinkage still to come could take it to {times}: {LONGER}"
    return None


def _one_sided(check: Check, seen: Evidence) -> str | None:
    if (thickness := seen.outlook.one_sided) is None:
        return None
    return (
        f"a member of {UnitSystem(seen.tables.output.units).quoted(1000 * thickness, 'mm', '.0f')} dries "
        "from one side, which uniform drying does not show: "
        'set analysis.drying = true, or give it shrinkage = { model = "none" } if it never dries'
    )


def _over_relaxing(check: Check, seen: Evidence) -> str | None:
    if (name := seen.outlook.over_relaxing) is None:
        return None
    return f"the constants of materials.{name}.creep relax a held strain past zero: use the default law"


def _unsolved_heat(check: Check, seen: Evidence) -> str | None:
    if (name := seen.outlook.unsolved_heat) is None:
        return None
    return f"materials.{name} heats a thick member, and that is not solved: set analysis.heat = true"


def redistributed(check: Check, seen: Evidence, until: float = math.inf) -> str | None:
    name, most = check.judged(seen)
    if seen["cracking_on_props"].peak > 1 and (REDISTRIBUTION * seen[name].between(0, until) > most).any():
        return "the floor cracks while it is on props, which moves its forces: set analysis.cracking = true"
    return None


def _running(check: Check, seen: Evidence) -> str | None:
    if seen.outlook.heat_terms_remain:
        return f"the run ends before its heat_terms do: {LONGER}, or give them an until"
    if seen.outlook.pipes_running:
        return f"the run ends with pipes running: {LONGER}, or give them an until"
    return None


def _only_slabs(check: Check, seen: Evidence) -> str | None:
    if is_slab(seen.tables):
        return None
    return f"the floor's layout is not that of a slab: check it by hand, and set {check.waiver}"


UNWATCHED = Reason("It was resumed from a version that did not follow this check", _unwatched)
IMBALANCE = plain(
    f"The heat balance is out by over {100 * LARGEST_IMBALANCE:g} %",
    lambda seen: abs(seen.outlook.heat_imbalance) > LARGEST_IMBALANCE,
    "the heat balance is out: raise mesh.refine and time.refine",
)
COVERS = plain(
    "A layer is on at the end",
    lambda seen: seen.outlook.covers_on,
    f"the run ends with covers on: {LONGER}, or give one that stays for good as a heat_transfer",
    is_to_come=True,
)
PIPES = Reason("A pipe is running at the end, or a heat term has not ended", _running, is_to_come=True)
SURFACES = plain(
    "A surface or a pipe is still to change",
    lambda seen: seen.outlook.surface_to_change,
    f"the run ends before a surface changes: {LONGER}",
    is_to_come=True,
)
HEATING = plain(
    "The peak temperature may be still to come",
    is_heating,
    f"the temperature may not have peaked: {LONGER}",
    is_to_come=True,
)
CHILLING = plain(
    "A face is still falling behind the core",
    lambda seen: any(seen.is_rising(name, RISING_TEMPERATURE) for name in ("difference", "corner")),
    f"the temperature difference is still rising at the end: {LONGER}",
    is_to_come=True,
)
CYCLE = Reason("The daily cycle has ended, and its swing could exceed the limit", _cycle, is_to_come=True)
UNSET = plain(
    "Some concrete has not set", lambda seen: seen.outlook.unset, f"the concrete has not all set: {LONGER}"
)
LOADING = plain(
    "A load or a prop is still to change",
    lambda seen: seen.outlook.loading_to_change,
    f"the run ends before a load changes: {LONGER}",
)
WEIGHTLESS = plain(
    "Gravity is off",
    lambda seen: not seen.tables.gravity,
    "its own weight is left out: set analysis.gravity = true",
)
STRIKING = plain(
    "A prop is still to be struck",
    lambda seen: seen.outlook.props_to_strike,
    f"the run ends with props still to strike: {LONGER}",
)
LOADS = plain(
    "A load is still to come",
    lambda seen: seen.outlook.loads_to_come,
    f"the run ends with loads still to come: {LONGER}",
)
REDUCED = plain(
    "The quasi-permanent combination has reduced a load",
    lambda seen: seen.outlook.reduced_loads,
    'the quasi-permanent combination leaves out some load: set analysis.combination = "characteristic"',
)
UNSOLVED_COLD = plain(
    "Heat is off, and the weather is over 5 K colder than a pour",
    lambda seen: seen.outlook.unsolved_cold,
    "the weather may be colder than the concrete, which slows its strength: set analysis.heat = true",
)
UNSOLVED_HEAT = Reason(
    "Heat is off, and concrete with a hydration law is 0.5 m thick or more", _unsolved_heat
)
ONE_SIDED = Reason("Drying is uniform, and a member under 0.4 m thick dries from one side only", _one_sided)
OVER_RELAXING = Reason("Stated creep constants relax a held strain past zero within the run", _over_relaxing)
REDISTRIBUTED = Reason("Cracking is off, a floor cracks on its props, and this is within 10 %", redistributed)
ONLY_SLABS = Reason("The floor is not recognised as a slab", _only_slabs)
NO_FCK = plain(
    "A slab's concrete has no fck",
    lambda seen: seen.details["slab_lacks_fck"],
    "its resistance is not known: give the material's fck",
)
TO_COME = Reason("The cooling, creep and shrinkage still to come would exceed the limit", _to_come)

HEAT_UNFINISHED = (COVERS, PIPES, SURFACES, HEATING, CHILLING)
FLOOR_UNFINISHED = (WEIGHTLESS, UNSET, STRIKING, LOADS)
STRESS_UNFINISHED = (UNSET, *HEAT_UNFINISHED, LOADING)
STRESS_UNMODELLED = (IMBALANCE, UNSOLVED_HEAT, ONE_SIDED, OVER_RELAXING)
