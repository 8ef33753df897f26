"""The nearest point on any rank. Run as a script, this checks it against a search of all the points."""

import numpy as np
import pytest
from mpi4py import MPI

from curefem.fem.failure import together
from curefem.fem.nearest import Nearest
from support import python


def check(comm):
    """The ranks hold slices along x, and a fourth holds nothing. Places lie up to 0.1 from their points."""
    random = np.random.default_rng(3)
    points = random.random((900, 3)) * [3, 1, 1]
    mine = np.floor(points[:, 0] / 3 * min(comm.size, 3)) == comm.rank
    places = points[mine, None] + random.uniform(-0.1, 0.1, (mine.sum(), 5, 3))
    nearest = Nearest(comm, points[mine])
    index = nearest.find(places)
    numbers = nearest.extended(np.flatnonzero(mine))
    expected = np.linalg.norm(places[:, :, None] - points, axis=3).argmin(axis=2)
    np.testing.assert_array_equal(numbers[index], expected)
    assert sorted(numbers) == sorted({*np.flatnonzero(mine), *expected.ravel()})  # nothing else was sent
    assert comm.allreduce(len(numbers)) > len(points) or comm.size == 1
    later = nearest.find(places[::-1] + 0.2)
    numbers = nearest.extended(np.flatnonzero(mine))
    np.testing.assert_array_equal(numbers[index], expected)
    expected = np.linalg.norm(places[::-1, :, None] + 0.2 - points, axis=3).argmin(axis=2)
    np.testing.assert_array_equal(numbers[later], expected)


@pytest.mark.parametrize("ranks", [1, 4])
def test_each_place_gets_its_nearest_point_and_only_those_are_sent(ranks):
    done = python(__file__, ranks=ranks)
    assert done.status == 0, done.err


if __name__ == "__main__":
    with together(MPI.COMM_WORLD, "test"):
        check(MPI.COMM_WORLD)
