"""Error control of the automatic steps. It never depends on the run's end or on the number of ranks."""

import math
from collections.abc import Callable

import numpy as np

from curefem.constants import Array
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.domain import Domain
from curefem.fem.parallel import largest
from curefem.model.events import Fired, rising_step
from curefem.model.problem import Problem
from curefem.physics.base import Step
from curefem.physics.heat.state import Thermal
from curefem.stepping import rules
from curefem.stepping.rules import SHORTEST

_SLACK = 1.25  # a step is refused if it is this much longer than it should have been


class Accuracy:
    """Watches the curvature of temperature and hydration in time, and the growth of equivalent age."""

    def __init__(self, domain: Domain, problem: Problem, longest_step: Callable[[float], float]) -> None:
        self._domain, self._mechanics = domain, problem.tables.analysis.mechanics
        self._pours = problem.pours
        self._setting = problem.setting_ages[domain.region_node_pour]
        self._refine = problem.tables.time.refine or 1.0
        self._rung, self._heat = 0.0, problem.tables.analysis.heat
        self._theta = problem.tables.time.theta if self._heat else 1.0
        self._weights = _weights(domain, problem)
        self._has_file = problem.tables.weather.file is not None
        is_sunny = problem.thermal.is_sunny
        self._longest_by_cycle = rules.LONGEST_BY_SUN if is_sunny else rules.LONGEST_BY_CYCLE
        sun = problem.thermal.climate.sun
        self._low_sun = (
            np.append(sun.when_low(rules.LOW_SUN) if sun and is_sunny else [], [math.inf] * 2)
            .reshape(-1, 2)
            .T
        )
        self._hourly_chord = rules.hourly_chord_error(
            self._mechanics, is_cosine=not (is_sunny or self._has_file)
        )
        self._trend: tuple[Array, float] | None = None  # the last step's rates, and its length
        self._bends: tuple[Array, float] | None = None  # T″ over the last two, and their length
        self._curvature = 0.0
        self._ageing = math.inf
        self._restart = (-math.inf, SHORTEST)
        self._cycle_end = problem.schedule.cycle_end
        self._hourly_until: float | None = None  # None with no daily cycle
        self._longest_by_season = (
            rules.LONGEST_BY_SEASON / self._refine if problem.tables.weather.is_given else math.inf
        )
        self._longest_row = (
            rules.LONGEST_BY_DAY if problem.moisture and problem.moisture.follows_a_file else math.inf
        )
        self._calm_since, self._longest_step = 0.0, longest_step

    def state_dict(self, group: CheckpointGroup) -> None:
        group.keep(
            self,
            rung="_rung",
            curvature="_curvature",
            ageing="_ageing",
            restart="_restart",
            calm_since="_calm_since",
        )
        group.keep_added(self, hourly_until="_hourly_until")
        self._trend = self._kept(group, self._trend, "last_step", "rate")
        if not group.lacks("last_two_steps"):
            self._bends = self._kept(group, self._bends, "last_two_steps", "curvature")

    def follow_weather(self, fired: Fired) -> None:
        """Before each step, since the end of hourly weather may wait for a strength."""
        self._hourly_until = self._cycle_end.expected(fired) if self._cycle_end else None

    def restart_heat(self, time: float) -> None:
        self._calm_since = time
        self._rung, self._trend, self._bends, self._curvature = 0.0, None, None, 0.0

    def step(self, start: float, end: float, fired: Fired) -> Step:
        """By BDF2, or by a stated θ. Backward Euler's share of those shrinks with `refine`, to keep the
        order."""
        if math.isfinite(rising_step(self._pours, start)):
            return Step(start, end, fired)
        if self._theta == 1:
            return Step(start, end, fired, extrapolated=True)
        quiet = self._curvature * (end - start) ** 2 / 2 < rules.QUIET_ERROR / self._refine**3
        return Step(
            start,
            end,
            fired,
            1.0 if quiet or start - self._calm_since < 0.999 * rules.DAMPED else self._theta,
        )

    def restart_mechanics(self, time: float, first: float) -> None:
        """Begin again with a step of length `first`, unless steps are that short already."""
        if first < self._since_restart(time):
            self._restart = (time, first)

    def heat_step(self, time: float) -> float:
        allowed = max(min(self._ageing, self._since_restart(time), self._longest_in_weather(time)), SHORTEST)
        allowed = min(allowed, max(self._longest_step(time) / self._refine, SHORTEST))
        if math.isfinite(allowed):
            self._rung = min(self._rung, self._rung_within(allowed))
        return SHORTEST * 2**self._rung if self._heat or math.isinf(allowed) else allowed

    def mechanical_step(self, time: float) -> float:
        """The longest step of mechanics from `time`."""
        longest = min(self._chord(self._curvature, time), self._longest_row) / self._refine
        return min(longest, self._ageing, self._since_restart(time))

    def judge(self, old: Thermal, new: Thermal, step: Step, since_row: float) -> bool:
        """Whether to keep a trial step that starts `since_row` after a row. The next one is adapted too."""
        scale = rules.HYDRATION_SCALE if self._heat else 0.0  # without heat, hydration needs no short steps
        change = np.concatenate([new.temperature - old.temperature, scale * (new.hydration - old.hydration)])
        rates = change * (self._weights / step.length)
        if math.isfinite(bound := rising_step(self._pours, step.start)):
            # Each cell that the level enters bends its nodes' temperatures, which says nothing of the error.
            self._rung, self._curvature = self._rung + 1, 2 * rules.FIRST_ORDER_ERROR / bound**2
        elif self._trend is not None:
            if step.length < 0.1 * min(self._trend[1], SHORTEST * 2**self._rung):
                return True  # a sliver before an event tells nothing of the trend
            span = step.length + self._trend[1]
            bends = (rates - self._trend[0]) * (2 / span)
            curvature = largest(self._domain.comm, np.abs(bends))
            fitting = self._fitting(bends, curvature, step) / self._refine
            # The next row comes no sooner than this step's end, so its straight line cuts this corner.
            corner = curvature * span / 2 * since_row * step.length / (since_row + step.length)
            if corner > rules.CORNER_SLACK * self._chord_error(step.start) / self._refine**2:
                fitting = min(fitting, step.length / 2)
            rung = self._rung_within(min(fitting, SHORTEST * 2 ** (self._rung + 1)))
            if step.length > max(_SLACK * fitting, SHORTEST * 1.001):
                self._rung = min(rung, self._rung - rules.RUNG)
                return False
            self._rung, self._curvature, self._bends = rung, curvature, (bends, span)
        self._trend = rates, step.length
        self._ageing = self._longest_for_ageing(new.age, (new.age - old.age) / step.length)
        return True

    def _kept(
        self, group: CheckpointGroup, pair: tuple[Array, float] | None, span: str, name: str
    ) -> tuple[Array, float] | None:
        """Values for temperature and then hydration, with the time over which they were taken."""
        if (length := group.value(span, pair and pair[1])) is None:
            return None
        parts = np.split(pair[0], [self._domain.nodes.size]) if pair else [None, None]
        warming = group.shared(f"temperature_{name}", parts[0], self._domain.layout.nodes)
        hydrating = group.shared(f"hydration_{name}", parts[1], self._domain.layout.region_nodes)
        return (np.concatenate([warming, hydrating]), length) if group.restoring else pair

    def _rung_within(self, length: float) -> float:
        doublings = math.log2(min(max(length / SHORTEST, 1.0), 2.0**30))
        return rules.RUNG * math.floor(doublings / rules.RUNG + 1e-9)

    def _fitting(self, bends: Array, curvature: float, step: Step) -> float:
        """The step that stays near a straight line, and whose error from the change of T″ is acceptable."""
        # Mechanics costs most, and two steps of heat fill one of its own more fully than one does.
        fitting = self._chord(curvature, step.start) / (2 if self._mechanics and step.extrapolated else 1)
        first_order = math.sqrt(2 * rules.FIRST_ORDER_ERROR / curvature) if curvature else math.inf
        if not step.extrapolated and step.theta > 0.5:
            fitting = min(fitting, first_order / math.sqrt(2 * step.theta - 1))
        if self._bends is not None:
            change = largest(self._domain.comm, np.abs(bends - self._bends[0]))
            if third := 3 * change / (step.length + self._bends[1]):
                fades = step.extrapolated and not self._mechanics and self._is_hourly(step.start)
                error = max(
                    rules.FADING_STEP_ERROR if fades else rules.STEP_ERROR, rules.NOISE * self._refine**3
                )
                fitting = min(fitting, math.cbrt((3 if step.extrapolated else 12) * error / third))
        if self._has_file and self._is_hourly(step.start):
            fitting = min(fitting, max(rules.GUSTY, first_order))
        return fitting

    def _is_hourly(self, time: float) -> bool:
        return self._hourly_until is not None and time < self._hourly_until - 1

    def _chord_error(self, time: float) -> float:
        return self._hourly_chord if self._is_hourly(time) else rules.CHORD_ERROR

    def _chord(self, curvature: float, time: float) -> float:
        """How long temperature stays near enough to a straight line."""
        return math.sqrt(8 * self._chord_error(time) / curvature) if curvature else math.inf

    def _longest_in_weather(self, time: float) -> float:
        if self._is_hourly(time):
            starts, ends = self._low_sun
            until_low = float(starts[np.searchsorted(ends, time)]) - time
            usual = rules.LONGEST_BY_FILE if self._has_file else self._longest_by_cycle
            return min(usual, max(until_low, rules.LONGEST_BY_LOW_SUN)) / self._refine
        return rules.LONGEST_BY_DAY / self._refine if self._has_file else self._longest_by_season

    def _since_restart(self, time: float) -> float:
        return max(float(rules.after_load(time - self._restart[0])), self._restart[1]) / self._refine

    def _longest_for_ageing(self, age: Array, rate: Array) -> float:
        gain = rules.ageing_gain(age, self._setting if self._mechanics else None)
        fastest = largest(self._domain.comm, rate / gain)
        return 1 / fastest / self._refine if fastest > 0 else math.inf


def _weights(domain: Domain, problem: Problem) -> Array | float:
    """On the temperature at each node, and then on the hydration at each region node."""
    if not problem.tables.existing:
        return 1.0
    poured = domain.region_node_pour < len(problem.poured)
    touched = domain.nodes.scatter_reverse(
        np.bincount(domain.parent_node, poured, domain.nodes.size).astype(float)
    )
    return np.where(np.concatenate([touched > 0, poured]), 1.0, rules.EXISTING_WEIGHT)
