"""Springs that come and go without a new factorisation: a low-rank term, and Woodbury's identity."""

import numpy as np
from scipy import sparse

from curefem.arrays import distinct
from curefem.constants import Array, Mask
from curefem.fem.linear.matrices import Inverse
from curefem.fem.parallel import Numbering, reduced

MOST_CORRECTIONS = 64  # each costs a substitution; more springs than this are left to the iterations


class SpringLinks:
    """Springs on linear measures of the unknowns, which may span ranks. `rows` is this rank's part."""

    def __init__(self, numbering: Numbering, width: int, rows: sparse.csr_array) -> None:
        self._numbering, self._width, self.rows = numbering, width, rows
        self.count: int = rows.shape[0]
        self._ends = distinct(rows.indices)
        self._at_ends = rows[:, self._ends].T.tocsr()

    def measure(self, values: Array) -> Array:
        """Each spring's shortening, for one vector of unknowns or for columns of them."""
        local = self.rows @ values
        return reduced(self._numbering.comm, local) if self.count else local

    def add_force(self, amounts: Array, force: Array) -> None:
        """Add this rank's part of the nodal forces that balance these spring forces."""
        force[self._ends] += self._at_ends @ amounts

    def on(self, numbering: Numbering, functions: sparse.csr_array) -> "SpringLinks":
        """The same springs on other unknowns, of which `functions` gives ours."""
        return SpringLinks(numbering, self._width, sparse.csr_array(self.rows @ functions))

    def without(self, pinned: Mask, stiffness: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Less the `pinned` unknowns: the measures on this rank's unknowns, and its rows of the matrix."""
        numbering, width = self._numbering, self._width
        rows = (self.rows @ sparse.diags_array(1.0 - pinned)).tocoo()
        columns = numbering.global_index[rows.col // width] * width + rows.col % width
        part = sparse.csr_array((rows.data, (rows.row, columns)), (self.count, numbering.total * width))
        whole = sum(numbering.comm.allgather(part), sparse.csr_array(part.shape))
        first = numbering.first * width
        owned = whole[:, first : first + numbering.owned * width]
        return owned, sparse.csr_array(owned.T @ sparse.diags_array(stiffness) @ whole)


class CorrectedFactor:
    """The inverse of a factorised matrix in which some springs have changed. It works on owned unknowns.

    Each spring that changes costs one substitution, once.
    """

    def __init__(
        self, numbering: Numbering, inverse: Inverse, measures: sparse.csr_array | None, stiffness: Array
    ) -> None:
        self._comm, self._substitute, self._factored = numbering.comm, inverse, stiffness
        self._measures, self._stiffness, self.close = measures, stiffness, inverse.close
        self._responses: dict[int, Array] = {}
        self._terms: tuple[sparse.csr_array, Array, Array] | None = None

    def follow(self, stiffness: Array) -> None:
        rows, changed = self._measures, np.flatnonzero(stiffness != self._factored)
        too_many = len({*self._responses, *changed.tolist()}) > MOST_CORRECTIONS
        if rows is None or too_many or np.array_equal(stiffness, self._stiffness):
            return
        self._stiffness, self._terms = stiffness, None
        for spring in changed.tolist():
            if spring not in self._responses:
                self._responses[spring] = self._substitute(rows[[spring]].toarray().ravel())
        if changed.size:
            responses = np.array([self._responses[spring] for spring in changed.tolist()])
            flexibility = reduced(self._comm, rows[changed] @ responses.T) + np.diag(
                1 / (stiffness - self._factored)[changed]
            )
            self._terms = rows[changed], np.linalg.inv((flexibility + flexibility.T) / 2), responses

    def solve(self, load: Array) -> Array:
        solution = self._substitute(load)
        if self._terms:
            rows, inverse, responses = self._terms
            solution -= inverse @ reduced(self._comm, rows @ solution) @ responses
        return solution
