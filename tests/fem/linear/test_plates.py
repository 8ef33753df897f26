"""The coarse level of a plate in layers. Run as a script, this checks it on the ranks that it is given."""

import numpy as np
import pytest
from mpi4py import MPI

from curefem.fem.domain import Domain
from curefem.fem.linear.coarse import CoarseSpace
from curefem.mesh.shapes.extrusion import GRID_ELEMENT, hexahedra
from curefem.mesh.topology import make_mesh
from curefem.physics.mechanics.stiffness import MatrixFreeStiffness
from support import python


def plate(comm, layers, joint=np.inf):
    levels = np.cumsum([0, *layers])
    points, cells = hexahedra([np.linspace(0, 5, 6), np.array([0, 0.8, 2, 3]), levels])
    pour = (points[cells, 2].mean(axis=1) > joint).astype(int)
    return Domain(comm, make_mesh(GRID_ELEMENT, points, cells, pour, ("lower", "upper")), pour, 2)


def check_galerkin(domain):
    """The level holds every linear motion, and its matrix is the stiffness between its functions."""
    coarse, random = CoarseSpace(domain, nodal=False), np.random.default_rng(domain.comm.rank)
    linear = (1 + domain.node_points[coarse.node] @ [1, 2, 3]) * coarse.is_linear
    np.testing.assert_allclose(coarse.to_fine @ linear, 1 + domain.node_points @ [1, 2, 3])
    stiffness = MatrixFreeStiffness(domain).weighted(*1 + random.random((2, *domain.point_volumes.shape)))
    motion = random.normal(size=(coarse.numbering.size, 3))
    expected = coarse.to_fine.T @ (stiffness @ (coarse.to_fine @ motion).ravel()).reshape(-1, 3)
    np.testing.assert_allclose(coarse.matrix(stiffness) @ motion.ravel(), expected.ravel(), atol=1e-9)
    return np.unique(domain.node_points[coarse.node, 2].round(6))


@pytest.mark.parametrize(
    ("layers", "joint", "levels"),
    [
        ([0.05, 0.1, 0.07], np.inf, [0, 0.22]),
        ([0.05, 0.1, 0.07, 0.1], 0.15, [0, 0.15, 0.32]),
        ([0.1] * 5, np.inf, [0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        ([0.05, 0.1, 0.9], np.inf, [0, 0.15, 1.05]),
    ],
)
def test_unknowns_lie_on_the_faces_of_a_few_layers(layers, joint, levels):
    assert check_galerkin(plate(MPI.COMM_SELF, layers, joint)) == pytest.approx(levels)


def test_ranks_that_cut_through_the_layers_agree():
    assert (done := python(__file__, ranks=4)).status == 0, done.err


if __name__ == "__main__":
    assert len(check_galerkin(plate(MPI.COMM_WORLD, [0.05, 0.1, 0.07]))) > 1
