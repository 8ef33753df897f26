"""Exchanges of the values that neighbouring ranks both hold. A step of a solve makes dozens of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

from curefem.constants import Indices
from curefem.profiling import count

type ByRank = dict[int, Indices]

_TAG = 1717
_LONG = 16  # numbers to an item


@dataclass(frozen=True, eq=False)
class _Places:
    """Positions in a flat vector, which NumPy reaches several times faster than short rows; or long rows."""

    shared: ByRank
    sent: ByRank
    taken: ByRank
    crowded: Indices  # those that three or more ranks hold


class Halo:
    """`shared` lists the items held with each neighbour, in an order that both use. `owners` is by item."""

    def __init__(self, comm: MPI.Intracomm, shared: ByRank, owners: Indices) -> None:
        self._comm, self._shared, self._owners = comm, dict(sorted(shared.items())), owners
        self._by_width: dict[int, _Places] = {}

    def scatter_reverse(self, values: NDArray[Any], width: int) -> None:
        """Sum the copies in place, in the order of the ranks, so that all agree to the last digit."""
        if not self._shared:
            return
        flat, places, me = self._flat(values, width), self._places(width), self._comm.rank
        parts = self._swap(flat, places.shared, places.shared)
        own, flat[places.crowded] = flat[places.crowded], 0  # of two parts, either may come first
        for rank in sorted([me, *parts]):
            where, part = (places.crowded, own) if rank == me else (places.shared[rank], parts[rank])
            flat[where] = flat.take(where, axis=0) + part

    def scatter_forward(self, values: NDArray[Any], width: int) -> None:
        """Copy the owners' values to the other ranks, in place."""
        if self._shared:
            flat, places = self._flat(values, width), self._places(width)
            for rank, part in self._swap(flat, places.sent, places.taken).items():
                flat[places.taken[rank]] = part

    def _flat(self, values: NDArray[Any], width: int) -> NDArray[Any]:
        count = len(self._owners)
        return values.reshape((count, width) if width >= _LONG else count * width, copy=False)

    def _swap(self, flat: NDArray[Any], sent: ByRank, taken: ByRank) -> dict[int, NDArray[Any]]:
        coming = {rank: np.empty((len(where), *flat.shape[1:]), flat.dtype) for rank, where in taken.items()}
        requests = [self._comm.Irecv(part, rank, _TAG) for rank, part in coming.items()]
        going = {rank: flat.take(where, axis=0) for rank, where in sent.items()}
        requests += [self._comm.Isend(part, rank, _TAG) for rank, part in going.items()]
        MPI.Request.Waitall(requests)
        count("halo exchanges")
        count("halo bytes", sum(part.nbytes for part in going.values()))
        return coming

    def _places(self, width: int) -> _Places:
        def widened(items: Indices) -> Indices:
            return items if width >= _LONG else (width * items[:, None] + np.arange(width)).ravel()

        def by_rank(items: ByRank) -> ByRank:
            return {rank: widened(some) for rank, some in items.items() if some.size}

        if width not in self._by_width:
            shared, owners, me = self._shared, self._owners, self._comm.rank
            self._by_width[width] = _Places(
                by_rank(shared),
                by_rank({rank: items[owners[items] == me] for rank, items in shared.items()}),
                by_rank({rank: items[owners[items] == rank] for rank, items in shared.items()}),
                widened(np.flatnonzero(np.bincount(np.concatenate(list(shared.values()))) > 1)),
            )
        return self._by_width[width]
