"""The search for the earliest striking, the fewest backprops and the shortest cycle.

A run gives the strength that each floor needs under the forces that it meets, and when it has that. Those
ages make the next run, until they settle. The cycle and the backprops are tried on a coarse model that ends
with construction. The answer is settled, and confirmed, on the case as it is stated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curefem.case.limits import CRACK_WIDTHS
from curefem.case.source import Case, contents
from curefem.checks import CHECKS
from curefem.checks.check import MET
from curefem.checks.inconclusive import REDISTRIBUTION
from curefem.constants import DAY, HOUR
from curefem.explore.resolution import without_files
from curefem.explore.striking.programme import Building, Programme
from curefem.explore.workers import Job, Run, Workers

LATEST = 28 * DAY  # of striking, and the longest cycle
_OF_CONSTRUCTION = ("load_over_strength", "punching", "bending", "prop_use")
_LATER_LIMITS = ("deflection", "deflection_after_finishes", "through_crack_risk", "steel_stress")
_SPARE = 1.002  # on a strength, for the change of the forces from one run to the next
_MOST_ROUNDS = 5


@dataclass(frozen=True, order=True)
class Need:
    strength: float  # mean, in MPa; infinite if none would do
    governs: str


@dataclass(frozen=True, eq=False)
class Found:
    programme: Programme
    run: Run
    needs: list[Need]
    shortest_cycle: float | None  # on the coarse model; infinite if none works


def unmet(run: Run) -> set[str]:
    return {name for name, limit in run.summary["limits"].items() if limit["status"] not in MET}


class Search:
    def __init__(self, building: Building, workers: Workers, log: Callable[[str], None]) -> None:
        self._building, self._workers, self._log = building, workers, log
        self._runs: dict[tuple[Programme, bool], Run] = {}

    @property
    def count(self) -> int:
        return len(self._runs)

    def find(self) -> Found:
        building, shortest = self._building, None
        programme = Programme(tuple(map(_whole_hours, building.stated_ages)), building.most_levels)
        programme, _ = self._earliest(programme, coarse=True)
        if len(building.floors) > 1:
            shortest = self._shortest_cycle(programme)
            if building.stated_cycle < shortest < math.inf:
                programme = replace(programme, cycle=shortest)
            fewer = (
                replace(programme, levels=levels)
                for levels in range(building.most_levels * (shortest < math.inf))
            )
            programme = next((each for each in fewer if self._holds(each)), programme)
        programme, needs = self._earliest(programme, coarse=False)
        for levels in range(programme.levels + 1, building.most_levels + 1):
            if not (missed := unmet(self._run(programme)) & set(_OF_CONSTRUCTION)):
                break
            more = self._earliest(replace(programme, levels=levels), coarse=False)
            if unmet(self._run(more[0])) & set(_OF_CONSTRUCTION) < missed:
                programme, needs = more
        if unmet(self._run(programme)) and (later := self._put_off(programme)):
            programme, governs = later
            strengths = self._strengths(programme, self._run(programme))
            needs = [Need(strength, governs) for strength in strengths]
        return Found(programme, self._run(programme), needs, shortest)

    def _earliest(self, programme: Programme, coarse: bool) -> tuple[Programme, list[Need]]:
        """After the first round, needs only rise, so that it ends on a run that has the strength.

        A floor may need less later, once a load has gone. The site strikes by strength, and in warm weather
        would do so with that load still on.
        """
        needs: list[Need] = []
        for turn in range(_MOST_ROUNDS):
            run, ages = self._run(programme, coarse), []
            found = self._needs(programme, run)
            needs = list(map(max, found, needs)) if turn > 1 else found
            floors = zip(needs, self._building.strikings(programme), programme.ages, strict=True)
            for k, (need, struck, age) in enumerate(floors, 1):
                days, strengths = _strength_history(run, k)
                last = max(LATEST, age)
                reached = np.interp(
                    _SPARE * need.strength, strengths, DAY * days + age - struck, right=2 * age
                )
                ages.append(_whole_hours(min(max(reached, DAY * days[0] + age - struck + HOUR), last)))
            if all(
                0 <= old - new <= (3 * HOUR if turn < 2 else math.inf)
                for old, new in zip(programme.ages, ages, strict=True)
            ):
                break
            programme = replace(programme, ages=tuple(ages if turn < 2 else map(max, ages, programme.ages)))
        return programme, needs

    def _shortest_cycle(self, programme: Programme) -> float:
        """In whole days."""
        building = self._building
        low = math.ceil(
            (max(programme.ages[: -building.sets], default=0) + building.turnaround) / building.sets / DAY
        )
        low, high, step = max(low, 2) - 1, None, 1
        while high is None or high - low > 1:
            days = min(low + step, round(LATEST / DAY)) if high is None else (low + high) // 2
            if days <= low:
                return math.inf
            # More backprops need not be safer: they gather load, which the lowest floor gets when its own go.
            levels = range(building.most_levels, min(building.most_levels, 1) - 1, -1)
            if any(self._holds(replace(programme, cycle=days * DAY, levels=count)) for count in levels):
                high = days
            else:
                low, step = days, 3 * step
        return high * DAY

    def _put_off(self, programme: Programme) -> tuple[Programme, str] | None:
        """The least delay that meets whatever a late striking meets, and the limit that asks for it."""

        def after(age: float) -> Programme:
            return replace(programme, ages=tuple(max(own, age) for own in programme.ages))

        low, high = min(programme.ages), _whole_hours(max(LATEST, *self._building.stated_ages))
        hopeless = unmet(self._run(after(high)))
        if not (missed := unmet(self._run(programme)) - hopeless):
            return None
        while high - low > max(HOUR * 6, 0.03 * high):
            middle = _whole_hours(math.sqrt(low * high))
            if found := unmet(self._run(after(middle))) - hopeless:
                low, missed = middle, found
            else:
                high = middle
        return after(high), min(missed)

    def _holds(self, programme: Programme) -> bool:
        """Whether the coarse model stands up to construction, with the margin for any cracks."""
        summary = self._run(programme, coarse=True).summary
        moment = summary.get("moment_kNm_per_m")
        margin = REDISTRIBUTION if moment and abs(moment["value"]) > moment["cracking"] else 1.0
        judged = [name for name in _OF_CONSTRUCTION if summary["limits"].get(name, {}).get("limit")]
        uses = {name: summary.get(CHECKS[name].figure.key, {}).get("value", 0) for name in judged}
        return all(use * (1 if name == "bending" else margin) <= 1 + 1e-6 for name, use in uses.items())

    def _needs(self, programme: Programme, run: Run) -> list[Need]:
        needs = []
        for k, struck in enumerate(self._building.strikings(programme), 1):
            rows = [row for row in run.stages if row["storey"] == k and abs(DAY * row["time_d"] - struck) < 1]
            found = [
                Need(math.inf if r["required_fc_MPa"] is None else r["required_fc_MPa"], r["governs"])
                for r in rows
            ]
            needs.append(max(found))
        return needs

    def _strengths(self, programme: Programme, run: Run) -> list[float]:
        struck = self._building.strikings(programme)
        return [float(np.interp(time / DAY, *_strength_history(run, k))) for k, time in enumerate(struck, 1)]

    def _run(self, programme: Programme, coarse: bool = False) -> Run:
        if (programme, coarse) not in self._runs:
            case = without_files(self._building.case(programme))
            last = max(self._building.castings(programme)[-1] + LATEST, *self._building.strikings(programme))
            case = _coarse(case, last) if coarse else case
            ages = ", ".join(f"{age / DAY:.2f}" for age in programme.ages)
            levels = f", with {programme.levels} of backprops" * (len(programme.ages) > 1)
            cycle = f" and a cycle of {programme.cycle / DAY:g} d" if programme.cycle else ""
            self._log(f"{'Trying' if coarse else 'Running in full'}: striking at {ages} d{levels}{cycle}")
            (run,) = self._workers.run([Job(case)])
            if run.error:
                raise run.error
            self._runs[programme, coarse] = run
        return self._runs[programme, coarse]


def _whole_hours(seconds: float) -> float:
    return math.ceil(seconds / HOUR - 1e-6) * HOUR


def _strength_history(run: Run, storey: int) -> tuple[np.ndarray, np.ndarray]:
    strengths = run.history[f"storey{storey}_fc_MPa"]
    known = np.isfinite(strengths)
    return run.history["time_d"][known], np.maximum.accumulate(strengths[known])


def _coarse(case: Case, last: float) -> Case:
    """With half the cells each way, daily means and no cracks, until just after the `last` time to strike."""
    tables, data = contents(case)[0], case.to_dict()
    end = max(last, *(pour.at + (pour.duration or 0.0) for pour in tables.pours)) + 2 * DAY
    changes: dict[str, Any] = {f"limits.{name}": False for name in _LATER_LIMITS}
    changes |= {"analysis.cracking": False, "analysis.drying": False}
    changes |= {f"limits.{name}": None for name in tables.limits.stated(*CRACK_WIDTHS)}
    if end < tables.time.end:
        spells = zip(data.get("weather", {}).get("spells", ()), tables.weather.spells, strict=True)
        changes |= {
            "time.end": f"{end / DAY:.10g} d",
            "weather.spells": [s for s, own in spells if own.begin < end],
        }
    if not (tables.mesh.size or tables.geometry.is_finished_mesh):
        changes["mesh.refine"] = min(tables.mesh.refine or 1.0, 0.5)
    if not tables.time.steps:
        changes["time.refine"] = min(tables.time.refine or 1.0, 0.5)
    return case.replace(changes | ({"weather.cycle_until": "0 d"} if tables.analysis.heat else {}))
