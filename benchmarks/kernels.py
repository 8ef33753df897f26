"""How near the two main loops come to one core's memory bandwidth. Arrays are far larger than any cache."""

import time
from collections.abc import Callable

import numpy as np
from mpi4py import MPI
from scipy.linalg import blas

from curefem.fem.domain import Domain
from curefem.mesh.shapes.extrusion import GRID_ELEMENT, hexahedra
from curefem.mesh.topology import make_mesh
from curefem.physics.mechanics import kernels
from curefem.physics.mechanics.creep_clock import real_clock
from curefem.physics.mechanics.kelvin_strain import KelvinStrain, Loaded
from curefem.physics.mechanics.stiffness import MatrixFreeStiffness

SIDE, UNITS = 44, 10
# For each cell: six passes of 135 operations, to and fro, for three components; and Hooke's law at 27 points.
FLOPS = 2 * 3 * 6 * 135 + 27 * (45 + 16 + 45)


def best(task: Callable[[], object]) -> float:
    times = []
    for _ in range(6):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    x, y = np.ones((2, 50_000_000))
    bandwidth = 3 * x.nbytes / best(lambda: blas.daxpy(x, y))
    square = np.ones((2000, 2000))
    peak = 2 * 2000**3 / best(lambda: square @ square)
    print(f"BLAS: y += a x moves {bandwidth / 1e9:.1f} GB/s; a matrix product does {peak / 1e9:.0f} GFLOP/s")

    points, cells = hexahedra([np.linspace(0, 2, SIDE + 1)] * 3)
    one = np.zeros(len(cells), dtype=int)
    stiffness = MatrixFreeStiffness(
        Domain(MPI.COMM_SELF, make_mesh(GRID_ELEMENT, points, cells, one, ("cube",)), one, 2)
    )

    def show(title: str, task: Callable[[], object], moved: int, flops: float = 0.0) -> None:
        seconds = best(task)
        line = f"{title}: {1e6 * seconds / len(cells):.2f} µs a cell"
        line += f", {moved / seconds / bandwidth:.0%} of the bandwidth"
        print(line + (f", {flops * len(cells) / seconds / peak:.0%} of the arithmetic" if flops else ""))

    integral, motion, force = stiffness.weighted(1.0, 1.0), *np.ones((2, stiffness.size))
    moved = integral.weights.nbytes + stiffness.geometry[1].nbytes + stiffness.nodes.nbytes + 3 * force.nbytes
    show("Stiffness", lambda: integral.add(motion, force), moved, FLOPS)

    # As a cycle of multigrid meets it: a real modulus, and the motion that a force of one newton gives.
    single, force = stiffness.single.weighted(1e10, 1e10), force.astype(np.float32)
    motion = np.random.default_rng(0).normal(0, 1e-10, force.size).astype(np.float32)
    moved = (
        single.weights.nbytes + single.cells.geometry[1].nbytes + stiffness.nodes.nbytes + 3 * force.nbytes
    )
    show("The same in single precision", lambda: single.add(motion, force), moved)

    shape = stiffness.volumes.shape
    units, tensors = np.ones((UNITS, *shape, 6), np.float32), list(np.ones((3, *shape, 6)))
    clock, chains, live = real_clock(3600.0, np.arange(UNITS)), np.ones((len(cells), UNITS)), one == 0
    scalars, creep = list(np.ones((5, *shape))), KelvinStrain(units)

    def advance() -> None:
        creep.loaded = Loaded(clock, chains, live, kernels.advance(live, tensors, scalars)[1])
        creep.free_strain(clock, scalars[0], live)

    moved = 2 * units.nbytes + 2 * units[0].nbytes + 5 * tensors[0].nbytes + 6 * scalars[0].nbytes
    show("Stress and creep", advance, moved)


if __name__ == "__main__":
    main()
