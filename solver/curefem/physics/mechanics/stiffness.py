"""The concrete's stiffness in each back end, and its two halves: strain from motion, force from stress."""

from typing import Protocol

import numpy as np
import ufl
from dolfinx import fem

from curefem.constants import Array, Mask
from curefem.fem import tensors
from curefem.fem.assembled import AssembledOperator, fill
from curefem.fem.assembly import Assembler
from curefem.fem.compiling import compiled_expression
from curefem.fem.domain import Domain
from curefem.fem.matrix_free import MatrixFreeOperator
from curefem.fem.operators import Operator
from curefem.physics.mechanics import forms


def lame(bulk: Array, shear: Array) -> tuple[Array, Array]:
    """Lamé's λ and μ, which are the two weights of the stiffness operator."""
    return bulk - 2 / 3 * shear, shear


class Stiffness(Operator, Protocol):
    """The elastic operator. Tensors are (cells, points, 6). It may pass over all but the `cells` given."""

    def strain(self, displacement: Array, cells: Mask | None = None) -> Array: ...

    def force(self, stress: Array, cells: Mask | None = None) -> Array:
        """This rank's part of the nodal forces that balance `stress`."""


class MatrixFreeStiffness(MatrixFreeOperator):
    """`Stiffness` by the kernels."""

    def __init__(self, domain: Domain) -> None:
        super().__init__(domain, 3, domain.quadrature_degree)
        self._volumes = self._batched(self.volumes, 0, np.float64)

    def strain(self, displacement: Array, cells: Mask | None = None) -> Array:
        assert displacement.size == self.size
        strain = np.empty((*self.volumes.shape, 6))
        self.kernels.strain(
            len(strain),
            self.batches_of(cells),
            *self.geometry,
            self.nodes,
            np.ascontiguousarray(displacement),
            strain,
        )
        return strain

    def force(self, stress: Array, cells: Mask | None = None) -> Array:
        assert stress.size == 6 * self.volumes.size
        force, stress = np.zeros(self.size), np.ascontiguousarray(stress)
        self.kernels.force(
            len(self.volumes),
            self.batches_of(cells),
            *self.geometry,
            self.nodes,
            self._volumes,
            stress,
            force,
        )
        return force


class AssembledStiffness(AssembledOperator):
    """`Stiffness` from the UFL forms."""

    def __init__(self, domain: Domain) -> None:
        space = forms.displacement_space(domain)
        super().__init__(domain, space, domain.quadrature_degree, forms.stiffness_form)
        self._cells = np.arange(len(domain.original))
        self._displacement, self._stress = fem.Function(space), self.at_points((3, 3))
        self._strain = compiled_expression(domain.comm, forms.epsilon(self._displacement), self.points)
        self._force = Assembler(domain, forms.internal_work(self._stress, ufl.TestFunction(space), self.dx))

    def strain(self, displacement: Array, cells: Mask | None = None) -> Array:
        self._displacement.x.array[:] = displacement
        return tensors.compact(self._strain.eval(self.domain.mesh, self._cells))

    def force(self, stress: Array, cells: Mask | None = None) -> Array:
        fill(self._stress, tensors.full(stress))
        return self._force.vector(self._cells)


def stiffness_operator(domain: Domain, backend: str) -> Stiffness:
    return AssembledStiffness(domain) if backend == "ufl" else MatrixFreeStiffness(domain)
