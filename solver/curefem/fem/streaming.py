"""Arrays that the ranks share pass to and from a file through the first rank, a small piece at a time."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

from curefem.errors import CurefemError
from curefem.fem.layout import Rows
from curefem.fem.parallel import on_first_rank

PIECE = 2**21  # bytes: few enough to stay in a processor's cache on their way
_TAG = 1718

type Where = tuple[*tuple[int, ...], slice]  # an index on each axis before the rows, and a range of rows


def cuts(shape: tuple[int, ...], itemsize: int, axis: int = 0) -> Iterator[Where]:
    """The pieces of an array whose rows run along `axis`, in C order."""
    length = max(PIECE // max(itemsize * math.prod(shape[axis + 1 :]), 1), 1)
    for before in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], length):
            yield (*before, slice(start, min(start + length, shape[axis])))


@dataclass(frozen=True, eq=False)
class Share:
    """This rank's `rows` of an array, along `axis`. Copies of a row agree."""

    rows: Rows
    values: NDArray[Any]
    axis: int = 0

    def piece(self, where: Where) -> NDArray[Any]:
        """That part of the whole array on the first rank, and nothing of use elsewhere. Collective."""
        comm, start, stop = self.rows.comm, where[-1].start, where[-1].stop
        items, places = self.rows.within(start, stop)
        mine = self.values[where[:-1]].take(items, axis=0)
        if comm.size == 1 and len(items) == stop - start:
            return mine
        by_rank = comm.gather(places)
        if by_rank is None:
            if mine.size:
                comm.Send([np.ascontiguousarray(mine), MPI.BYTE], 0, _TAG)
            return mine
        whole = np.empty((stop - start, *mine.shape[1:]), mine.dtype)
        for rank, rows in enumerate(by_rank):
            part = np.empty((len(rows), *mine.shape[1:]), mine.dtype) if rank else mine
            if rank and part.size:
                comm.Recv([part, MPI.BYTE], rank, _TAG)
            whole[rows] = part
        return whole


class Stream:
    """A whole array, as the first rank sees it within `streamed`."""

    def __init__(self, share: Share, fetch: Callable[[Where], NDArray[Any]]) -> None:
        shape, self._axis, self._fetch = share.values.shape, share.axis, fetch
        self.shape = (*shape[: share.axis], share.rows.count, *shape[share.axis + 1 :])
        self.dtype = share.values.dtype

    def __iter__(self) -> Iterator[tuple[Where, NDArray[Any]]]:
        for where in cuts(self.shape, self.dtype.itemsize, self._axis):
            yield where, self._fetch(where)


def streamed[T](shares: Mapping[str, Share], task: Callable[[Mapping[str, Stream]], T]) -> T:
    """Run `task` on the first rank, while the others send it the pieces that it asks for. Collective.

    The task may stop anywhere: as with `on_first_rank`, every rank gets its result or its error.
    """
    comm = next(iter(shares.values())).rows.comm
    if comm.rank > 0:
        while request := comm.bcast(None):
            shares[request[0]].piece(request[1])

    def fetch(name: str, where: Where) -> NDArray[Any]:
        comm.bcast((name, where))
        return shares[name].piece(where)

    def lead() -> T:
        streams = {name: Stream(share, functools.partial(fetch, name)) for name, share in shares.items()}
        try:
            result = task(streams)
        except CurefemError:  # any other error ends the job
            comm.bcast(None)
            raise
        comm.bcast(None)
        return result

    return on_first_rank(comm, lead)


def dealt(rows: Rows, whole: Any, axis: int = 0) -> NDArray[Any]:
    """This rank's `rows` of the first rank's `whole`, which need only have a shape, a type and slices."""
    shape, dtype = on_first_rank(rows.comm, lambda: (whole.shape, whole.dtype))
    values = np.empty((*shape[:axis], len(rows.numbers), *shape[axis + 1 :]), dtype)
    for where in cuts(shape, dtype.itemsize, axis):
        piece = on_first_rank(rows.comm, lambda: whole[where])  # noqa: B023 (it is called at once)
        items, places = rows.within(where[-1].start, where[-1].stop)
        values[where[:-1]][items] = piece[places]
    return values
