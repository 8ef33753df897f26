"""The cells of each rank."""

from types import SimpleNamespace

import numpy as np
import pytest

from curefem.fem.partition import own_cells
from curefem.mesh.shapes.extrusion import GRID_ELEMENT, hexahedra
from curefem.mesh.topology import make_mesh

# The longest side has the fewest cells, so the shortest cut is across another.
POINTS, CELLS = hexahedra([np.linspace(0, 9, 5), np.linspace(0, 1, 13), np.linspace(0, 1, 5)])
BODY = make_mesh(GRID_ELEMENT, POINTS, CELLS, np.zeros(len(CELLS), dtype=int), ("block",))
CENTRES = BODY.points[BODY.cells].mean(axis=1)
LIFT = (CENTRES[:, 2] > 0.5).astype(int)


def shares(size, joints=None):
    ranks = (SimpleNamespace(rank=rank, size=size) for rank in range(size))
    return [own_cells(comm, BODY, LIFT, joints, np.arange(len(CELLS))) for comm in ranks]


@pytest.mark.parametrize("size", [1, 2, 3, 5, 250])
def test_ranks_get_equal_shares_pour_by_pour(size):
    found = shares(size)
    assert sorted(np.concatenate(found)) == list(range(len(CELLS)))
    assert np.ptp([len(cells) for cells in found]) <= 1
    assert all((np.diff(LIFT[cells]) >= 0).all() for cells in found)


def test_the_cut_is_the_shortest_and_parts_no_tied_cells():
    first, second = shares(2)
    assert CENTRES[first, 1].max() < 0.5 < CENTRES[second, 1].min()
    tied = SimpleNamespace(near=SimpleNamespace(cell=first[:20]), far_cell=second[:20])
    for cells in shares(2, tied):
        assert (np.isin(first[:20], cells) == np.isin(second[:20], cells)).all()
