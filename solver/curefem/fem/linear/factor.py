"""A Cholesky factor for a preconditioner: found in double precision, and kept so or in 16 bits an entry.

Substitution reads the whole factor twice and does little else, so fewer bytes take less time. A thin
slab is too ill-conditioned to be factorised in single precision, which is all that the libraries offer.

Each rank eliminates the unknowns that it alone holds. The rest, the border, are a dense block that all ranks
have. Springs come last, as unknown forces: they add little fill, and any of them may change at any time.
"""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from mpi4py import MPI
from scipy import sparse
from scipy.linalg import blas, lapack

from curefem.constants import Array, Indices, Mask
from curefem.errors import SolveError
from curefem.fem.linear.dissection import supernodes
from curefem.fem.matrix_free import Reals
from curefem.fem.native import library, vector_bytes
from curefem.fem.parallel import Numbering, reduced


class Factor:
    """The inverse of the ranks' `cells` plus `others`, less the `pinned` unknowns, on owned unknowns.

    That sum must be definite. `links` is this rank's part of the measures on which springs may act. A coarse
    level gives the nodes whose functions are `linear`, and so add up to 1. Its factor is kept in 16 bits.
    """

    def __init__(
        self,
        numbering: Numbering,
        cells: sparse.bsr_array,
        others: sparse.csr_array,
        pinned: Mask,
        links: sparse.csr_array,
        linear: Mask | None = None,
    ) -> None:
        rough = linear is not None
        self._comm, width = numbering.comm, cells.blocksize[0]
        real, kept = ("float", "short") if rough else ("double", "double")
        self._real: np.dtype[Any] = np.dtype(np.float32 if rough else np.float64)
        self._loops = library(self._comm, Path(__file__).with_suffix(".c"), REAL=real, KEPT=kept)
        self._links = np.flatnonzero(reduced(self._comm, abs(links) @ ~pinned))
        others = sparse.hstack([others, links[self._links].T.tocsr()], format="csr")
        place = self._analyse(numbering, cells, others, pinned)
        self._free = np.flatnonzero(~pinned[: width * numbering.owned])
        self._place, self._owned = place[self._free], width * numbering.owned
        self._entries: Reals = np.empty(self._offsets[-1], kept)
        self._pivots = np.empty(self._columns[-1], self._real)  # their inverses
        self._axes = np.full(self._columns[-1] + len(self._links), -1, np.int32)  # by row, for shifts
        if linear is not None:
            unknowns = np.flatnonzero(np.repeat(linear, width) & ~pinned)
            self._axes[place[unknowns]] = unknowns % width
            border = slice(*self._columns[-2:])
            self._axes[border] = reduced(self._comm, self._axes[border], MPI.MAX)
        self._flexibility = self._factorise(place, [cells, others])
        self._stiffness, self._acting = np.zeros(links.shape[0]), np.zeros(0, dtype=int)
        self._coupling = np.zeros((0, 0))

    def follow(self, stiffness: Array) -> None:
        """From now on, the springs have this stiffness."""
        if not np.array_equal(stiffness, self._stiffness):
            self._stiffness, self._acting = stiffness, np.flatnonzero(stiffness[self._links])
            flexibility = self._flexibility[np.ix_(self._acting, self._acting)]
            flexibility += np.diag(1 / stiffness[self._links[self._acting]])
            self._coupling = lapack.dpotrf(flexibility, lower=True)[0] if self._acting.size else flexibility

    def solve(self, load: Reals) -> Reals:
        count, (border, end) = len(self._parents), self._columns[-2:]
        x = np.zeros(end + len(self._links), self._real)
        x[self._place] = load[self._free]
        layout = self._columns, self._row_starts, self._rows, self._offsets
        arrays = *layout, self._entries, self._pivots, x, self._scratch
        self._loops.forward(0, count, *arrays)
        x[border:] = reduced(self._comm, x[border:])
        self._loops.forward(count, count + 1, *arrays)
        lengthening, x[end:] = x[end + self._acting], 0
        if self._acting.size:
            x[end + self._acting] = -lapack.dpotrs(self._coupling, lengthening, lower=True)[0]
        self._loops.backward(0, count + 1, *arrays)
        solution = np.zeros(self._owned, self._real)
        solution[self._free] = x[self._place]
        return solution

    def close(self) -> None:
        """It holds nothing but arrays."""

    def _analyse(
        self, numbering: Numbering, cells: sparse.bsr_array, others: sparse.csr_array, pinned: Mask
    ) -> Indices:
        """Gives the row in the factor of each unknown and each spring, or −1."""
        width, size, springs = cells.blocksize[0], numbering.size, len(self._links)
        free = ~pinned.reshape(size, width)
        widths, shared = free.sum(axis=1), numbering.shared
        inner, outer = (np.flatnonzero(chosen & (widths > 0)) for chosen in (~shared, shared))
        mine = outer[outer < numbering.owned]
        offers = self._comm.allgather(np.array([numbering.global_index[mine], widths[mine]]))
        border, border_widths = np.concatenate(offers, axis=1)
        all_widths = np.concatenate([widths[inner], border_widths, np.ones(springs, dtype=int)])
        vertex = np.full(size + springs, -1)
        vertex[inner] = np.arange(len(inner))
        vertex[outer] = len(inner) + np.searchsorted(border, numbering.global_index[outer])
        vertex[size:] = len(inner) + len(border) + np.arange(springs)

        found = supernodes(
            self._loops, _graph(cells, others, vertex, len(all_widths)), all_widths, len(inner)
        )
        order = np.concatenate([found.order, np.arange(len(inner), len(all_widths))])
        first_rows = np.zeros(len(order) + 1, dtype=int)
        first_rows[order] = np.cumsum(all_widths[order]) - all_widths[order]
        end = int(all_widths.sum()) - springs
        self._parents, self._columns = found.parents, np.append(found.columns, end)
        self._rows = np.append(found.rows, end + np.arange(springs, dtype=np.int32))
        self._row_starts = np.append(found.row_starts, len(self._rows))
        own, below = np.diff(self._columns), np.diff(self._row_starts)
        lanes = vector_bytes() // self._real.itemsize
        lengths = np.repeat(self._columns[1:] + below - 1, own) - np.arange(end)
        self._offsets = np.append(0, np.cumsum(-(-lengths // lanes) * lanes))[self._columns]
        self._scratch = np.empty((own + below).max() + 2 * lanes, self._real)
        place = np.where(free, first_rows[vertex[:size], None] + np.cumsum(free, axis=1) - 1, -1)
        return np.append(place, first_rows[vertex[size:]])

    def _factorise(self, place: Indices, matrices: list[sparse.bsr_array | sparse.csr_array]) -> Array:
        """Gives the lower triangle of the flexibility between the springs."""
        loops, end, failed = self._loops, self._columns[-1], 0
        source, slot = np.full((2, end + len(self._links)), -1)
        source[place[place >= 0]] = np.flatnonzero(place >= 0)
        parts = [
            (getattr(m, "blocksize", [1])[0], m.indptr.astype(np.int64), m.indices.astype(np.int32), m.data)
            for m in matrices
        ]
        waiting: dict[int, list[tuple[Indices, Array]]] = defaultdict(list)
        columns, row_starts = self._columns.tolist(), self._row_starts.tolist()
        for s, parent in enumerate([*self._parents.tolist(), -1]):
            first, rows = columns[s], self._rows[row_starts[s] : row_starts[s + 1]]
            own, below = columns[s + 1] - first, len(rows)
            slot[first : first + own], slot[rows] = np.arange(own), np.arange(own, own + below)
            front = top, bottom, rest = np.zeros((own, own)), np.zeros((own, below)), np.zeros((below, below))
            for part in parts:
                loops.add_matrix(first, own, below, source, place, slot, *part, top, bottom)
            for theirs, left in waiting.pop(s, ()):
                loops.add_rest(own, below, len(theirs), slot[theirs], left, *front)
            if parent < 0:
                for block in front:
                    self._comm.Allreduce(MPI.IN_PLACE, block)
            failed |= self._eliminate(s, rows, *front)
            waiting[parent].append((rows, rest))
        if self._comm.allreduce(failed):
            raise SolveError("A matrix could not be factorised, as it is not definite.")
        return -rest.T

    def _eliminate(self, s: int, rows: Indices, top: Array, bottom: Array, rest: Array) -> bool:
        """Supernode `s`, in place. Gives whether it failed."""
        failed = bool(top.size and lapack.dpotrf(top.T, lower=True, clean=False, overwrite_a=True)[1])
        if bottom.size:
            blas.dtrsm(1.0, top.T, bottom.T, side=1, lower=True, trans_a=1, overwrite_b=True)
        # The flexibility must be that of the rows as they are kept, or stiff springs could outweigh it.
        kept = self._pivots[self._columns[s] :], self._entries[self._offsets[s] :]
        axes = np.concatenate([self._axes[self._columns[s] : self._columns[s + 1]], self._axes[rows]])
        self._loops.keep(*bottom.shape, np.searchsorted(rows, self._columns[-1]), axes, top, bottom, *kept)
        if bottom.size:
            blas.dsyrk(-1.0, bottom.T, 1.0, rest.T, lower=True, overwrite_c=True)
        return failed


def _graph(
    cells: sparse.bsr_array, others: sparse.csr_array, vertex: Indices, count: int
) -> sparse.csr_array:
    """Which vertices are coupled. `vertex` is that of each node and each spring, or −1."""
    width, size = cells.blocksize[0], len(cells.indptr) - 1

    def pattern(matrix: sparse.bsr_array | sparse.csr_array, shape: tuple[int, int]) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(matrix.indices), bool), matrix.indices, matrix.indptr), shape)

    def choice(vertices: Indices) -> sparse.csr_array:
        rows = np.flatnonzero(vertices >= 0)
        return sparse.csr_array((np.ones(len(rows), bool), (rows, vertices[rows])), (len(vertices), count))

    nodes, unknowns = choice(vertex[:size]), choice(np.append(np.repeat(vertex[:size], width), vertex[size:]))
    added = unknowns[: width * size].T.tocsr() @ pattern(others, others.shape) @ unknowns
    return nodes.T.tocsr() @ pattern(cells, (size, size)) @ nodes + added + added.T
