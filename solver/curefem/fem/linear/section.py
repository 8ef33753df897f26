"""The preconditioner of a body that is solved in its section: a Cholesky factor of that section."""

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.fem.linear.factor import Factor
from curefem.fem.linear.preconditioner import PreconditionerMatrix
from curefem.fem.matrix_free import MatrixFreeOperator
from curefem.fem.section import Section
from curefem.mesh.preconditioning import choose
from curefem.profiling import timed


class SectionFactor:
    """Like `Preconditioner`, on owned unknowns. A section has no props, and so no links."""

    def __init__(self, cells: MatrixFreeOperator, section: Section) -> None:
        domain, self._cells, self._section = cells.domain, cells, section
        self.method = choose(
            domain.body, np.flatnonzero(domain.symmetry.solved), domain.element.degree, cells.width
        )
        self._functions = section.functions[cells.width][: cells.width * domain.nodes.owned]
        self._measures, self._width = self._functions.T.tocsr(), min(cells.width, 2)
        self._factor: Factor | None = None

    def reset(self) -> None:
        self._factor = None

    def renew(self, approximation: PreconditionerMatrix, pinned: Mask, springs: Array) -> None:
        cells, section, domain = self._cells, self._section, self._cells.domain
        with timed("assembly"):
            integral = cells.weighted(approximation.first, approximation.second)
            nodal = integral.matrix(np.eye(len(cells.order)), domain.cell_nodes, domain.nodes.size)
            matrix, others = (
                section.measures[cells.width] @ (part @ section.functions[cells.width])
                for part in (nodal.tocsr(), approximation.all_others)
            )
        with timed("inverse"):
            held, blocks = section.among(pinned, cells.width), matrix.tobsr((self._width, self._width))
            self._factor = Factor(section.rings, blocks, others, held, sparse.csr_array((0, len(held))))

    def follow(self, springs: Array) -> None:
        """There are none."""

    def solve(self, load: Array, light: bool = False) -> Array:
        assert self._factor is not None
        rings, values = self._section.rings, self._measures @ load
        rings.scatter_reverse_in_place(values, self._width)
        values[: self._width * rings.owned] = self._factor.solve(values)
        rings.scatter_forward_in_place(values, self._width)
        return self._functions @ values

    def apply(self, _: object, load: PETSc.Vec, result: PETSc.Vec) -> None:
        """The callback of PETSc's Python preconditioner."""
        result.array[:] = self.solve(load.array_r)
