"""Tables of laws give what the laws themselves give."""

import numpy as np
import pytest
from mpi4py import MPI
from scipy.interpolate import interp1d

from curefem.fem.tabulated import Tabulated

AGES = np.concatenate([[0, 1, 1e12], np.geomspace(10, 1e10, 20_001), np.linspace(43_000, 43_400, 996)])
LAWS = [
    lambda t: np.exp(-((5e4 / np.maximum(t, 1e-9)) ** 0.9)),
    lambda t: np.minimum(np.sqrt(t), 207.9),  # a kink
    lambda t: (t >= 43_200.0) * np.log1p(t),  # a jump
    lambda t: np.where(t > 1e6, np.nan, t),
    lambda t: 3.0,
]


@pytest.mark.parametrize("index", range(len(LAWS)))
def test_table_follows_its_law(index):
    found = Tabulated(MPI.COMM_SELF, LAWS)(AGES, index)
    np.testing.assert_allclose(found, LAWS[index](AGES), rtol=1e-9, atol=0)


def test_each_row_has_its_own_law():
    ages, laws = AGES.reshape(-1, 3), np.arange(len(AGES) // 3) % 3
    expected = np.choose(laws[:, None], [law(ages) for law in LAWS[:3]])
    np.testing.assert_allclose(Tabulated(MPI.COMM_SELF, LAWS)(ages, laws), expected, rtol=1e-9, atol=0)


def test_smooth_law_is_not_called_again():
    calls = []
    table = Tabulated(MPI.COMM_SELF, [lambda t: calls.append(t) or np.sqrt(t)])
    calls.clear()
    table(np.append(0, np.geomspace(60, 3e9, 1000)), 0)
    assert not calls


def test_law_that_refuses_other_ages_still_serves_its_own():
    table = Tabulated(MPI.COMM_SELF, [interp1d([0, 1e6], [0, 1])])
    assert table(np.array([0, 2.5e5]), 0) == pytest.approx([0, 0.25])
    with pytest.raises(ValueError, match="above the interpolation range"):
        table(np.array([2e6]), 0)
