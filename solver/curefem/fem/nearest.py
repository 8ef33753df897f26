"""Values at the points nearest to some places, whichever rank holds them."""

import itertools

import numpy as np
from mpi4py import MPI

from curefem.constants import Array, Indices


class Nearest:
    """Each rank has its own `points`. All ranks make it and use it together.

    `count` is that of the rows which `extended` gives.
    """

    def __init__(self, comm: MPI.Intracomm, points: Array) -> None:
        from scipy.spatial import KDTree

        self._comm, self._tree, self.count = comm, KDTree(points), len(points)
        self._boxes = comm.allgather(
            (points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf))
        )
        self._owed: list[list[Indices]] = []  # by call of `find`, and by rank

    def find(self, places: Array) -> Indices:
        """For each of this rank's `places`, the row of its nearest point in what `extended` gives."""
        comm, tree, flat = self._comm, self._tree, places.reshape(-1, 3)
        distance, index = tree.query(flat)
        # Another rank can do better only if the box around its points is nearer.
        unsure_by_rank = [
            np.zeros(0, np.intp) if rank == comm.rank else np.flatnonzero(_gap(flat, *box) < distance)
            for rank, box in enumerate(self._boxes)
        ]
        offers = comm.alltoall(
            [tree.query(asked) for asked in comm.alltoall([flat[d] for d in unsure_by_rank])]
        )
        holder = np.full(len(flat), -1)
        for rank, (unsure, (offered, point)) in enumerate(zip(unsure_by_rank, offers, strict=True)):
            nearer = offered < distance[unsure]
            won = unsure[nearer]
            distance[won], index[won], holder[won] = offered[nearer], point[nearer], rank
        wanted = []
        for rank, unsure in enumerate(unsure_by_rank):
            won = unsure[holder[unsure] == rank]
            distinct, position = np.unique(index[won], return_inverse=True)
            index[won], self.count = self.count + position, self.count + len(distinct)
            wanted.append(distinct)
        self._owed.append(comm.alltoall(wanted))
        return index.reshape(places.shape[:-1])

    def extended(self, values: Array) -> Array:
        """The `values` at this rank's points, and then those that it needs from the others."""
        if self._comm.size == 1:
            return values
        sent = [[values[owed[rank]] for owed in self._owed] for rank in range(self._comm.size)]
        return np.concatenate([values, *itertools.chain(*zip(*self._comm.alltoall(sent), strict=True))])


def _gap(places: Array, low: Array, high: Array) -> Array:
    """The distance from each place to a box."""
    return np.linalg.norm(np.maximum(np.maximum(low - places, places - high), 0), axis=1)
