"""How many steps a run will take.

The rules for automatic steps need the solution. Here they are applied to typical histories: hydration at a
steady temperature, cooling, weather, and the shock of an event.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from curefem.constants import DAY, YEAR, Array
from curefem.model.events import Trigger, rising_step
from curefem.model.problem import Problem
from curefem.model.waiting import foreseen, placed_ageing_rate
from curefem.stepping import rules
from curefem.stepping.rules import SHORTEST

_SAMPLES = 80  # of the time between two events
_SHOCK, _SHOCK_TIME = 1.0, DAY  # an event bends a face's temperature by this many K over the time since it
_COOLING_TIME = 3 * DAY
_CYCLE = 2 * math.pi / DAY
_FELT = 0.4  # of the air's daily swing, at a face
_FILE_SWING, _SUN_SWING = 20.0, 70.0  # K: the daily cosines that bend as much as hourly readings, and as sun
_RUNGS = 1.25  # more steps, as they are rounded down, and cut by their error


@dataclass(frozen=True)
class Steps:
    heat: int
    rows: int  # those that are recorded, and that mechanics takes
    sudden: int  # events, each of which adds a step of no length
    stages: int  # the moments of casting, and of changes to the props: each changes the structure


def count_steps(problem: Problem) -> Steps:
    tables, schedule = problem.tables, problem.schedule
    sudden = _times(problem, schedule.sudden)
    if tables.time.steps:
        ends = np.concatenate([_fixed_ends(problem), _times(problem, schedule.sudden | schedule.kinks)])
        heat = rows = int(np.count_nonzero(np.unique(ends.round(3))))
    else:
        heat, rows = _automatic(problem)
    changes = [pour.casting for pour in problem.pours]
    changes += {
        end for prop in problem.structure.props for end in (prop.window.begin, prop.window.until) if end
    }
    stages = len(_times(problem, changes))
    return Steps(heat * tables.analysis.heat, rows, int(np.count_nonzero(sudden)), stages)


def _times(problem: Problem, triggers: Iterable[Trigger]) -> Array:
    """When they come within the run, in order."""
    times = [foreseen(problem, trigger) for trigger in triggers]
    return np.unique([time for time in times if time <= problem.tables.time.end])


def _fixed_ends(problem: Problem) -> Array:
    end = float(problem.tables.time.end)
    start, ends = 0.0, [np.array([end])]
    for steps in problem.tables.time.steps:
        until = min(float(steps.until), end)
        ends.append(np.minimum(np.arange(start, until - 1e-3, steps.size) + steps.size, until))
        start = until
    return np.concatenate(ends)


def _automatic(problem: Problem) -> tuple[int, int]:
    """Steps of heat, and rows: the integrals over time of one over each length of step."""
    tables, schedule = problem.tables, problem.schedule
    landings = np.union1d(_times(problem, schedule.triggers), [0.0, tables.time.end])
    shares = np.append(0, np.geomspace(1e-5, 1, _SAMPLES))
    edges = landings[:-1, None] + np.diff(landings)[:, None] * shares
    times, spans = (edges[:, 1:] + edges[:, :-1]).ravel() / 2, np.diff(edges).ravel()

    rows = heat = np.minimum(_for_ageing(problem, times), _after_loads(problem, times))
    if tables.analysis.heat:
        curvature = _curvature(problem, times)
        hourly = times < _cycle_end(problem) if schedule.cycle_end else np.zeros(len(times), dtype=bool)
        is_cosine = not (tables.weather.file or problem.thermal.is_sunny)
        error = rules.hourly_chord_error(tables.analysis.mechanics, is_cosine)
        chord = np.sqrt(8 * np.where(hourly, error, rules.CHORD_ERROR) / curvature)
        rows = np.minimum(rows, chord)
        heat = np.minimum(heat, chord / (2 if tables.analysis.mechanics and tables.time.theta == 1 else 1))
        if tables.weather.file:
            heat = np.minimum(heat, np.where(hourly, rules.GUSTY, rules.LONGEST_BY_DAY))
        heat = np.minimum(heat / _RUNGS, [rising_step(problem.pours, time) for time in times.tolist()])
        rows = np.maximum(rows - heat / 4, heat) if tables.analysis.mechanics else heat
    refine, every = tables.time.refine or 1.0, tables.output.every or math.inf
    counts = (spans / np.clip(length / refine, SHORTEST, max(every, SHORTEST)) for length in (heat, rows))
    heat_steps, row_steps = (math.ceil(count.sum() + len(landings)) for count in counts)
    return heat_steps, row_steps


def _since(events: Array, times: Array) -> Array:
    """The time since the last event; infinite before the first."""
    return times - np.append(-np.inf, events)[np.searchsorted(events, times)]


def _after_loads(problem: Problem, times: Array) -> Array:
    schedule = problem.schedule
    loaded, kinked = (_since(_times(problem, kind), times) for kind in (schedule.loading, schedule.kinks))
    uncovered = _since(_times(problem, schedule.uncoverings), times)
    firsts = (loaded, 0.0), (kinked, rules.AFTER_A_KINK), (uncovered, rules.AFTER_UNCOVERING)
    return np.minimum.reduce([np.maximum(rules.after_load(since), first) for since, first in firsts])


def _for_ageing(problem: Problem, times: Array) -> Array:
    lengths = np.full(len(times), np.inf)
    for pour in problem.pours:
        rate = placed_ageing_rate(pour)
        setting = pour.concrete.setting_age if problem.tables.analysis.mechanics else None
        gain = rules.ageing_gain(pour.age + rate * (times - pour.at), setting)
        lengths = np.where(times > pour.at, np.minimum(lengths, gain / rate), lengths)
    return lengths


def _curvature(problem: Problem, times: Array) -> Array:
    """The largest |T″| in the body."""
    since = _since(np.union1d(_times(problem, problem.schedule.thermal), [0.0]), times)
    bends = [_SHOCK * np.exp(-since / _SHOCK_TIME) / (since + SHORTEST) ** 2, _of_weather(problem, times)]
    for pour in problem.poured:
        if law := pour.concrete.hydration:
            rise, age = (
                max(pour.concrete.full_rise, rules.HYDRATION_SCALE),
                np.maximum(times - pour.at, SHORTEST),
            )
            rate = placed_ageing_rate(pour)
            before, now, after = (law.degree(rate * age * factor) for factor in (0.8, 1, 1.2))
            heating = np.abs(before - 2 * now + after) / (0.2 * age) ** 2
            cooling = 2 * np.exp(-age / _COOLING_TIME) / _COOLING_TIME**2
            bends.append(rise * (heating + cooling) * (times > pour.at))
    return np.max(bends, axis=0, initial=1e-30)


def _cycle_end(problem: Problem) -> float:
    until = problem.schedule.cycle_end
    return math.inf if until is None else foreseen(problem, until)


def _of_weather(problem: Problem, times: Array) -> Array:
    entries = [entry for exposure in problem.thermal.exposures for entry in exposure.entries]
    swings = [
        _FILE_SWING if entry.air.record else entry.air.stated.amplitude for entry in entries if entry.air
    ]
    swings += [_SUN_SWING] * problem.thermal.is_sunny
    yearly = max((entry.air.stated.yearly_amplitude for entry in entries if entry.air), default=0.0)
    bend = _FELT * max(swings, default=0.0) * _CYCLE**2
    return np.where(times < _cycle_end(problem), bend, 0.0) + yearly * (2 * math.pi / YEAR) ** 2
