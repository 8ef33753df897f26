"""The preconditioner of the matrix-free solver: a Cholesky factor, or a cycle of multigrid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.fem.domain import Domain
from curefem.fem.linear.coarse import CoarseSpace
from curefem.fem.linear.correction import CorrectedFactor, SpringLinks
from curefem.fem.linear.factor import Factor
from curefem.fem.linear.matrices import Inverse
from curefem.fem.linear.multigrid import VCycle
from curefem.fem.matrix_free import MatrixFreeOperator
from curefem.fem.motions import six_motions
from curefem.mesh.preconditioning import choose
from curefem.profiling import timed

LARGEST_BORDER = 5000  # unknowns between ranks, and links: a dense block of more is left to PETSc's factors


@dataclass(frozen=True, eq=False)
class PreconditionerMatrix:
    """A matrix to be assembled: the two weights of the cell operator, and this rank's part of the rest."""

    first: Array | float
    second: Array | float
    others: sparse.csr_array
    root: sparse.csr_array | None = None  # R of a term RᵀR that is soft beside a cell, and is not smoothed
    grounds: sparse.csr_array | None = None  # a slight term that keeps it definite without the links

    @cached_property
    def all_others(self) -> sparse.csr_array:
        return self.others if self.root is None else self.others + self.root.T.tocsr() @ self.root


class Preconditioner:
    """An approximate inverse, on owned unknowns.

    Links act on the assembled level alone, as they are soft beside a cell.
    """

    def __init__(self, cells: MatrixFreeOperator, links: SpringLinks | None, contrast: float) -> None:
        domain, self._cells = cells.domain, cells
        self.method = choose(
            domain.body, np.flatnonzero(domain.symmetry.solved), domain.element.degree, cells.width, contrast
        )
        self._links = links if links and links.count else None
        self._coarse, self._numbering = None, domain.nodes
        if self.method.smoothed:
            self._coarse = CoarseSpace(domain, nodal=self.method.algebraic)
            self._numbering = self._coarse.numbering
            self._links = self._links and self._links.on(self._numbering, self._to_fine)
        shared = np.count_nonzero(self._numbering.shared[: self._numbering.owned])
        border = cells.width * domain.comm.allreduce(shared) + (links.count if links else 0)
        self._is_dissected = not self.method.algebraic and border <= LARGEST_BORDER
        self._inverse: Factor | CorrectedFactor | None = None
        self._cycle: VCycle | None = None

    def reset(self) -> None:
        if self._inverse:
            self._inverse.close()
        self._inverse = self._cycle = None

    def renew(self, approximation: PreconditionerMatrix, pinned: Mask, springs: Array) -> None:
        cells, coarse, domain = self._cells, self._coarse, self._cells.domain
        integral, held = cells.weighted(approximation.first, approximation.second), pinned
        with timed("assembly"):
            others, root = approximation.others, approximation.root
            others = others if approximation.grounds is None else others + approximation.grounds
            if coarse and (others.nnz or root is not None):
                functions = sparse.diags_array(1.0 - pinned) @ self._to_fine
                others, root = (
                    (others @ functions).T.tocsr() @ functions,
                    None if root is None else root @ functions,
                )
            elif coarse:
                others = sparse.csr_array((cells.width * self._numbering.size,) * 2)
            others = others if root is None else others + root.T.tocsr() @ root
            if coarse:
                matrix, held = coarse.matrix(integral), coarse.among(pinned, cells.width)
            else:
                matrix = integral.matrix(np.eye(len(cells.order)), domain.cell_nodes, self._numbering.size)
        with timed("inverse"):
            self._inverse = self._inverted(matrix, others, held, springs)
        self.follow(springs)
        if coarse:
            fine = cells.single.weighted(approximation.first, approximation.second)
            self._cycle = VCycle(fine, approximation.others, pinned, coarse, self._inverse.solve)

    def follow(self, springs: Array) -> None:
        """Update for a change of the links' stiffness, without a new factorisation."""
        if self._links and self._inverse:
            self._inverse.follow(springs)

    def solve(self, load: Array, light: bool = False) -> Array:
        assert self._inverse is not None
        return self._cycle(load, light) if self._cycle else self._inverse.solve(load)

    def apply(self, _: object, load: PETSc.Vec, result: PETSc.Vec) -> None:
        """The callback of PETSc's Python preconditioner."""
        result.array[:] = self.solve(load.array_r)

    def _inverted(
        self, matrix: sparse.bsr_array, others: sparse.csr_array, held: Mask, springs: Array
    ) -> Factor | CorrectedFactor:
        numbering, width, coarse = self._numbering, self._cells.width, self._coarse
        if self._is_dissected:
            links = self._links.rows if self._links else sparse.csr_array((0, len(held)))
            return Factor(numbering, matrix, others, held, links, coarse.is_linear if coarse else None)
        measures, rows = self._links.without(held, springs) if self._links else (None, None)
        owned = coarse.node[: numbering.owned] if coarse else np.arange(numbering.owned)
        modes = low_energy_modes(self._cells.domain, width, owned) if self.method.algebraic else None
        local = matrix.tocsr() + others if others.nnz else matrix.tocsr()
        return CorrectedFactor(
            numbering, Inverse(numbering, width, local, held, rows, modes), measures, springs
        )

    @cached_property
    def _to_fine(self) -> sparse.csr_array:
        assert self._coarse is not None
        return sparse.kron(self._coarse.to_fine, sparse.eye_array(self._cells.width), "csr")


def low_energy_modes(domain: Domain, width: int, nodes: Indices) -> Array:
    """A uniform temperature, or the six rigid motions, at these nodes: (modes, unknowns)."""
    if width == 1:
        return np.ones((1, len(nodes)))
    return six_motions(domain.node_points[nodes] - domain.body.points.mean(axis=0)).T
