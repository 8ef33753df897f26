"""Small collective operations. Every rank must call each of them together."""

import itertools
from collections.abc import Callable

import numpy as np
from mpi4py import MPI

from curefem.constants import Array, Indices, Mask
from curefem.errors import CurefemError
from curefem.fem.halo import Halo
from curefem.profiling import count


def on_first_rank[T](comm: MPI.Intracomm, task: Callable[[], T]) -> T:
    """Run `task` on rank 0, and give every rank its result or its error."""
    outcome: T | CurefemError | None = None
    if comm.rank == 0:
        try:
            outcome = task()
        except CurefemError as error:
            outcome = error
    shared = comm.bcast(outcome) if comm.size > 1 else outcome
    if isinstance(shared, CurefemError):
        raise shared
    return shared  # type: ignore[return-value]


def reduced(comm: MPI.Intracomm, values: Array, operation: MPI.Op = MPI.SUM) -> Array:
    """`values` combined over the ranks, item by item."""
    result = np.array(values, dtype=float)
    if comm.size > 1:
        comm.Allreduce(MPI.IN_PLACE, result, operation)
        count("reductions")
    return result


def largest(comm: MPI.Intracomm, values: Array) -> float:
    """The largest of all ranks' values; a NaN counts as infinite, and no values as minus infinity."""
    local = float(values.max(initial=-np.inf))
    return float(reduced(comm, np.array(np.inf if np.isnan(local) else local), MPI.MAX))


class Numbering:
    """Items that several ranks may hold. A rank's arrays list those that it owns, and then its copies.

    `width` is the count of numbers for each item.
    """

    def __init__(self, comm: MPI.Intracomm, owned: int, copies: Indices) -> None:
        """`copies` holds their global numbers. Owned items are numbered on from rank to rank."""
        ends = np.cumsum(comm.allgather(owned))
        self.comm, self.owned, self.size, self.total = comm, owned, owned + len(copies), int(ends[-1])
        self.first = int(ends[comm.rank]) - owned
        self.global_index: Indices = np.concatenate([np.arange(self.first, self.first + owned), copies])
        self.owners: Indices = np.searchsorted(ends, self.global_index, side="right")
        sharing = self._sharing() if comm.size > 1 else {}
        self.shared: Mask = np.zeros(self.size, dtype=bool)  # whether another rank holds it too
        for items in sharing.values():
            self.shared[items] = True
        halo = Halo(comm, sharing, self.owners)
        self.scatter_reverse_in_place, self.scatter_forward_in_place = (
            halo.scatter_reverse,
            halo.scatter_forward,
        )

    @classmethod
    def from_keys(cls, comm: MPI.Intracomm, keys: Indices) -> tuple["Numbering", Indices]:
        """Number items known by whole numbers that agree across ranks. Also gives each key's local index."""
        distinct, position = np.unique(keys, return_inverse=True)
        if comm.size == 1:
            return cls(comm, len(distinct), np.zeros(0, dtype=int)), position.reshape(keys.shape)
        mine = lowest(comm, distinct, np.full(len(distinct), comm.rank)) == comm.rank
        order = np.argsort(~mine, kind="stable")
        local = np.argsort(order)
        first = comm.exscan(int(mine.sum())) or 0
        index = lowest(comm, distinct, np.where(mine, first + local, np.iinfo(np.int64).max))
        return cls(comm, int(mine.sum()), index[order[mine.sum() :]]), local[position].reshape(keys.shape)

    def scatter_reverse(self, values: Array, width: int = 1) -> Array:
        """Each item's total of the ranks' contributions. Unlike in dolfinx, the copies get it too."""
        if self.comm.size > 1:
            values = np.array(values, dtype=float, order="C")
            self.scatter_reverse_in_place(values, width)
        return values

    def scatter_forward(self, values: Array, width: int = 1) -> Array:
        """The owners' values, on their copies too."""
        if self.comm.size > 1:
            values = np.array(values, dtype=float, order="C")
            self.scatter_forward_in_place(values, width)
        return values

    def _sharing(self) -> dict[int, Indices]:
        """For each neighbour, the items that both hold, by their global numbers. Owners introduce them."""
        comm, index, owners = self.comm, self.global_index, self.owners
        held = comm.alltoall([index[self.owned :][owners[self.owned :] == rank] for rank in range(comm.size)])
        holders = {rank: np.sort(items) for rank, items in enumerate(held) if items.size}
        told: list[list[tuple[int, Indices]]] = [[] for _ in held]
        for rank, items in holders.items():
            told[rank] = [(r, np.intersect1d(items, other)) for r, other in holders.items() if r != rank]
            told[rank].append((comm.rank, items))
        common: dict[int, list[Indices]] = {rank: [items] for rank, items in holders.items()}
        for rank, items in itertools.chain(*comm.alltoall(told)):
            if items.size:
                common.setdefault(rank, []).append(items)
        order = np.argsort(index)
        return {
            rank: order[np.searchsorted(index[order], np.sort(np.concatenate(parts)))]
            for rank, parts in common.items()
        }


def lowest(comm: MPI.Intracomm, keys: Indices, values: Indices) -> Indices:
    """For each key, the lowest value that any rank gives it. Each key is settled on one rank."""
    homes = [np.flatnonzero(keys % comm.size == rank) for rank in range(comm.size)]
    asked = comm.alltoall([(keys[home], values[home]) for home in homes])
    distinct, position = np.unique(np.concatenate([part for part, _ in asked]), return_inverse=True)
    least = np.full(len(distinct), np.iinfo(np.int64).max)
    np.minimum.at(least, position, np.concatenate([part for _, part in asked]))
    answers = comm.alltoall([least[np.searchsorted(distinct, part)] for part, _ in asked])
    result = np.empty(len(keys), dtype=np.int64)
    result[np.concatenate(homes)] = np.concatenate(answers)
    return result
