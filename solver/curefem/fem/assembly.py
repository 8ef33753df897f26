"""UFL forms, compiled once and then assembled over any cells or faces."""

import numpy as np
import ufl
from dolfinx import fem
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem.compiling import compiled
from curefem.fem.domain import PART, Domain


class Assembler:
    """A compiled form on `domain.dx` or `ds`. It gives this rank's own part, in its local numbering."""

    def __init__(self, domain: Domain, form: ufl.Form) -> None:
        self._domain, self._ufl = domain, form
        self._compiled = compiled(domain.comm, form)

    def matrix(self, where: Indices) -> sparse.csr_array:
        """`where` holds cells of this rank for a form on `dx`, and faces of the body for one on `ds`."""
        matrix = sparse.csr_array(fem.assemble_matrix(self._over(where)).to_scipy(ghosted=True))
        return matrix[:, : matrix.shape[0]]  # the columns beyond are room for other ranks' contributions

    def vector(self, where: Indices) -> Array:
        return fem.assemble_vector(self._over(where)).array.copy()

    def _over(self, where: Indices) -> fem.Form:
        if self._ufl.integrals()[0].integral_type() == "cell":
            subdomains = {fem.IntegralType.cell: [(PART, where.astype(np.int32))]}
        else:
            pairs = np.column_stack(self._domain.sides(where)).astype(np.int32).ravel()
            subdomains = {fem.IntegralType.exterior_facet: [(PART, pairs)]}
        spaces = [argument.ufl_function_space() for argument in self._ufl.arguments()]
        coefficients = {coefficient: coefficient for coefficient in self._ufl.coefficients()}
        constants = {constant: constant for constant in self._ufl.constants()}
        return fem.create_form(self._compiled, spaces, self._domain.mesh, subdomains, coefficients, constants)


def scattered(values: Array, rows: Indices, columns: Indices, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix with `values` added at `rows` and `columns`. The three are broadcast together."""
    values, rows, columns = np.broadcast_arrays(values, rows, columns)
    kept, index = values != 0, np.int32 if max(shape) < 2**31 else np.int64
    return sparse.csr_array((values[kept], (rows[kept].astype(index), columns[kept].astype(index))), shape)
