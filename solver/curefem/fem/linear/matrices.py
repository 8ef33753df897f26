"""The two inverses of an assembled matrix, from PETSc: a Cholesky factor, and algebraic multigrid."""

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.errors import SolveError
from curefem.fem.linear.distribution import DistributedMatrix
from curefem.fem.parallel import Numbering


class Inverse:
    """The inverse of the sum of the ranks' `local` matrices, less the `pinned` unknowns, on owned unknowns.

    `rows` are added whole, by their owner. With `modes`, the motions that cost no energy as (modes, owned
    unknowns), it is one cycle of algebraic multigrid; without, it is exact.
    """

    def __init__(
        self,
        numbering: Numbering,
        width: int,
        local: sparse.csr_array,
        pinned: Mask,
        rows: sparse.csr_array | None = None,
        modes: Array | None = None,
    ) -> None:
        self._distributed = DistributedMatrix(numbering, width, with_pins(local, pinned), rows)
        matrix = self._distributed.matrix
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        self._given, self._found = matrix.createVecs()
        self._pc = PETSc.PC().create(matrix.comm)
        self._pc.setOperators(matrix)
        if modes is None:
            self._pc.setType("cholesky")
            # CHOLMOD solves twice as fast, but only on one rank.
            self._pc.setFactorSolverType("cholmod" if matrix.comm.size == 1 else "mumps")
        else:
            set_near_null_space(matrix, modes)
            self._pc.setType("gamg")
        matrix.destroy()
        try:
            self._pc.setUp()
        except PETSc.Error as error:
            self.close()
            cause = f"A matrix could not be factorised (PETSc error {error.ierr})."
            raise SolveError(f"{cause} If memory ran out, use a coarser mesh.") from None

    def __call__(self, load: Array) -> Array:
        self._given.array[:] = load
        self._pc.apply(self._given, self._found)
        return self._found.array_r.copy()

    def close(self) -> None:
        for item in (self._pc, self._given, self._found):
            item.destroy()


def set_near_null_space(matrix: PETSc.Mat, modes: Array) -> None:
    """Give algebraic multigrid the motions that cost no energy, as (modes, owned unknowns)."""
    vectors = [matrix.createVecRight() for _ in modes]
    for i, (vector, mode) in enumerate(zip(vectors, modes, strict=True)):
        vector.array[:] = mode
        for earlier in vectors[:i]:
            vector.axpy(-vector.dot(earlier), earlier)
        vector.normalize()
    space = PETSc.NullSpace().create(vectors=vectors, comm=matrix.comm)
    matrix.setNearNullSpace(space)
    for item in (space, *vectors):
        item.destroy()


def with_pins(matrix: sparse.csr_array, pinned: Mask) -> sparse.csr_array:
    """The matrix with the identity's rows and columns for pinned unknowns. It overwrites `matrix`."""
    if not pinned.any():
        return matrix
    matrix.data[pinned[matrix.indices] | np.repeat(pinned, np.diff(matrix.indptr))] = 0
    return matrix + sparse.diags_array(pinned.astype(float))
