"""The back end that takes any UFL form, and has dolfinx assemble it. See `operators.py` for the protocol."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import basix
import basix.ufl
import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI
from scipy import sparse
from ufl.core.expr import Expr

from curefem.constants import Array, Indices, Mask
from curefem.fem.assembly import Assembler
from curefem.fem.domain import Domain

type BilinearForm = Callable[[Expr, Expr, Expr, Expr, ufl.Measure], ufl.Form]  # trial, test, two weights, dx


class AssembledOperator:
    """Any bilinear `form` on `space`, integrated by the quadrature rule of this `degree`."""

    def __init__(self, domain: Domain, space: fem.FunctionSpace, degree: int, form: BilinearForm) -> None:
        self.domain, self.width, self._degree = domain, space.dofmap.index_map_bs, degree
        self.points: Array = np.asarray(basix.make_quadrature(domain.element.cell_type, degree)[0])
        self.volumes, self.dx = domain.volumes(degree), domain.dx(degree=degree)
        test = ufl.TestFunction(space)
        self._weights = first, second = self.at_points(), self.at_points()
        self._form: Callable[[Expr], ufl.Form] = lambda u: form(u, test, first, second, self.dx)
        self._bilinear = Assembler(domain, self._form(ufl.TrialFunction(space)))
        self._last: tuple[Array, sparse.csr_array] | None = None

    def at_points(self, shape: tuple[int, ...] = ()) -> fem.Function:
        """A new coefficient that has a value of this `shape` at each quadrature point."""
        element = basix.ufl.quadrature_element(self.domain.element.shape, shape, degree=self._degree)
        return fem.Function(fem.functionspace(self.domain.mesh, element))

    def weighted(self, first: Array | float, second: Array | float) -> "AssembledMap":
        return AssembledMap(self, np.array([np.broadcast_to(w, self.volumes.shape) for w in (first, second)]))

    def matrix(self, weights: Array) -> sparse.csr_array:
        """For `weights` as (2, cells, points). It must not be changed, as the last one is used again."""
        same = self._last is not None and np.array_equal(self._last[0], weights)
        if not self.domain.comm.allreduce(same, MPI.LAND) or self._last is None:
            self._last = weights, self._bilinear.matrix(self._set(weights))
        return self._last[1]

    def action_by_region(self, weights: Array, values: Array) -> Array:
        """The form's vector, with a field at the region nodes in place of the trial function."""
        field, action = self._action
        fill(field, values[self.domain.cell_region_nodes])
        return action.vector(self._set(weights))

    @functools.cached_property
    def _action(self) -> tuple[fem.Function, Assembler]:
        field = fem.Function(fem.functionspace(self.domain.mesh, ("DG", self.domain.element.degree)))
        return field, Assembler(self.domain, self._form(field))

    def _set(self, weights: Array) -> Indices:
        """Give the coefficients these values. Returns the cells in which any is not zero."""
        for coefficient, values in zip(self._weights, weights, strict=True):
            fill(coefficient, values)
        return np.flatnonzero(weights.any(axis=(0, 2)))


@dataclass(frozen=True, eq=False)
class AssembledMap:
    """An `AssembledOperator` with its weights set. The matrix is assembled when it is first needed."""

    operator: AssembledOperator
    weights: Array

    @functools.cached_property
    def matrix(self) -> sparse.csr_array:
        return self.operator.matrix(self.weights)

    def __matmul__(self, values: Array) -> Array:
        return self.matrix @ values

    def add(self, values: Array, product: Array) -> None:
        product += self.matrix @ values

    def add_by_region(self, values: Array, product: Array) -> None:
        product += self.operator.action_by_region(self.weights, values)

    def diagonal(self) -> Array:
        return self.matrix.diagonal()

    def scaled(self, first: float, second: float) -> "AssembledMap":
        return self.operator.weighted(first * self.weights[0], second * self.weights[1])

    def around(self, cells: Mask) -> "AssembledMap":
        return self


def fill(function: fem.Function, values: Array) -> None:
    """Set a function that shares nothing between cells, from `values` as (cells, points, *its shape)."""
    dofmap = function.function_space.dofmap
    function.x.array.reshape(-1, dofmap.bs)[dofmap.list.ravel()] = values.reshape(-1, dofmap.bs)
