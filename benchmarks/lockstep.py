"""Work that divides perfectly among ranks, which meet as often as a solve's. It prints its seconds.

Two ranks would be twice as fast as one on two steady cores of their own. See benchmarks/README.md.
"""

import time

import numpy as np
from mpi4py import MPI

MEETINGS, PIECES = 1500, 8


def main() -> None:
    comm, random = MPI.COMM_WORLD, np.random.default_rng(0)
    matrix, vector, total = random.random((100, 100)), random.random(20_000), np.zeros(1)
    comm.barrier()
    started = time.perf_counter()
    for _ in range(MEETINGS):
        for _ in range(PIECES // comm.size):
            total[0] = (matrix @ matrix @ matrix).trace() + np.exp(vector).sum() + sum(range(2000))
        comm.Allreduce(MPI.IN_PLACE, total)
    if comm.rank == 0:
        print(time.perf_counter() - started)


if __name__ == "__main__":
    main()
