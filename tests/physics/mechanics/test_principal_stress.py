"""The compiled principal stress, against LAPACK's eigenvalues."""

import numpy as np
import pytest

from curefem.fem import tensors
from curefem.physics.mechanics import kernels

EQUAL_ROOTS = [[0, 0, 0], [2, 2, 2], [1, 0, 0], [1, 1, 0], [-1, 0, 0], [3, 3, 3 + 1e-9]]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_is_the_largest_eigenvalue(sign):
    random = np.random.default_rng(0).normal(size=(600, 6))
    stress = 1e6 * np.vstack([random, np.pad(EQUAL_ROOTS, ((0, 0), (0, 3)))])
    expected = np.linalg.eigvalsh(tensors.full(sign * stress))[:, -1]
    assert kernels.largest_principal(stress, sign) == pytest.approx(expected, abs=0.05)
