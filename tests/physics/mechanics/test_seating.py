"""The search for the props that bear, with a made-up solve in place of a structure."""

import numpy as np
import pytest

from curefem.physics.mechanics.shoring import PropState, Seating


def search(error):
    """One prop carries 10 kN. The other just touches, but each solve puts it on the wrong side by `error`."""
    seating = Seating(PropState(np.zeros(2), np.array([1e4, 0.0]), np.ones(2)))
    for _ in range(40):
        if seating.settles(np.array([0.0, -error if seating.bearing[1] else error])):
            return seating.bearing
    return None


@pytest.mark.parametrize("error", [0.5, 6.0, 90.0])
def test_a_prop_whose_force_is_within_the_error_of_the_solves_settles(error):
    assert search(error)[0]


def test_a_larger_contradiction_is_never_accepted():
    assert search(110.0) is None


def test_a_prop_in_slight_tension_lifts_off_if_the_solves_agree():
    seating = Seating(PropState(np.zeros(2), np.array([1e4, 0.0]), np.ones(2)))
    assert not seating.settles(np.array([0.0, -2.0]))
    assert seating.settles(np.array([0.0, -3.0]))
    assert seating.bearing.tolist() == [True, False]
