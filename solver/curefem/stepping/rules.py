"""The bounds on automatic steps, shared by the controller and the estimate of cost."""

import numpy as np

from curefem.constants import DAY, HOUR, Array

SHORTEST = DAY / 1024  # automatic steps are rungs of a ladder from this, so that a factor serves many of them
CHORD_ERROR = 0.07  # K: how far temperature may stray from a straight line between two rows
CYCLE_CHORD_ERROR = 0.14  # K: the same under a daily cosine with no sun, which holds no surprise
UNSTRESSED_CHORD_ERROR = 0.16  # K: the same without mechanics, while the weather changes by the hour
EXISTING_WEIGHT = 1 / 3  # on the errors in ground and old concrete, which are not judged
HYDRATION_SCALE = 20.0  # K: a unit of hydration is watched like this change of temperature
AGE_GROWTH = 0.2  # of equivalent age in one step
LATE_GROWTH = 0.4  # or of what is beyond 28 days
SETTING_GROWTH = 0.08  # the same while some of a pour is setting
EVENT_GROWTH = 0.4  # of the time since a sudden load, whose creep is fastest at first
EVENT_SPAN = 5 * HOUR  # early on, its geometric mean with that time if more, up to twice that time
AFTER_A_KINK = 6 * HOUR  # the first step of mechanics after a load or a law changes its slope
AFTER_UNCOVERING = HOUR / 12  # the first step after a face starts or stops drying

STEP_ERROR = 0.02  # K: that of one step, which is Δt³ |T‴| over 3 for BDF2, and over 12 for Crank-Nicolson
FADING_STEP_ERROR = 0.25  # K: the same for BDF2 under hourly weather, whose errors fade instead of adding up
FIRST_ORDER_ERROR = 0.006  # K: (θ − ½) Δt² |T″|, for a θ between ½ and 1
NOISE = 3e-4  # K: however `refine` lowers those errors, they stay above the tolerance of the heat solve
CORNER_SLACK = (
    1.4  # on the error of a chord: a step that turns sharply is refused if its row would stray more
)
RUNG = 0.25  # of a doubling
DAMPED = 4 * SHORTEST  # backward Euler lasts this long after a sudden change, which would set faces ringing
QUIET_ERROR = 0.002  # K: it also takes any step in which it errs by less, and so clears what rings faintly

# No step is longer than these, lest it pass over a change: before `cycle_until`, and after it.
LONGEST_BY_FILE, LONGEST_BY_SUN, LONGEST_BY_CYCLE, LONGEST_BY_DAY = DAY / 32, DAY / 24, DAY / 12, DAY
LONGEST_BY_SEASON = 16 * DAY  # under the daily means of a clear sky
# While the sun is low, the light on a wall comes or goes faster than the last steps can foretell.
LONGEST_BY_LOW_SUN, LOW_SUN = DAY / 96, HOUR
GUSTY = DAY / 64  # under a file, only calm allows more: a gust could hide within a longer step


def hourly_chord_error(mechanics: bool, is_cosine: bool) -> float:
    """While the weather changes by the hour."""
    return (CYCLE_CHORD_ERROR if is_cosine else CHORD_ERROR) if mechanics else UNSTRESSED_CHORD_ERROR


def ageing_gain(age: Array, setting_age: Array | float | None) -> Array:
    """How much equivalent age a step may add. Without mechanics, no `setting_age` matters."""
    gain = np.maximum(AGE_GROWTH * np.maximum(age, 0.2 * DAY), LATE_GROWTH * (age - 28 * DAY))
    if setting_age is None:
        return gain
    if not (young := age < 1.2 * setting_age).any():
        return gain
    until_set = np.maximum(0.9 * setting_age - age, SETTING_GROWTH * setting_age)
    return np.where(young, np.minimum(gain, until_set), gain)


def after_load(since: Array | float) -> Array:
    """The longest step at this time `since` a sudden load. At first, creep is still a small part."""
    return np.clip(np.sqrt(EVENT_SPAN * since), EVENT_GROWTH * since, 2 * since)
