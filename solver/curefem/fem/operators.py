"""The protocol of the two back ends: `AssembledOperator` for any UFL form, and `MatrixFreeOperator`.

An operator is a bilinear form over the cells that is linear in two weights, which are given at the
quadrature points: ρc and k for heat, and Lamé's λ and μ for elasticity. Vectors are flat, with `width`
numbers to a node, and every result is this rank's own part. All ranks must make the same calls together.
"""

from typing import Protocol

from curefem.constants import Array, Mask
from curefem.fem.domain import Domain


class LinearMap(Protocol):
    """An operator with its weights set."""

    def __matmul__(self, values: Array) -> Array: ...

    def add(self, values: Array, product: Array) -> None:
        """Add the product with nodal `values` to `product`."""

    def add_by_region(self, values: Array, product: Array) -> None:
        """The same for a scalar field at the region nodes, which may jump at a joint."""

    def diagonal(self) -> Array: ...

    def scaled(self, first: float, second: float) -> "LinearMap":
        """With its two weights multiplied by these."""

    def around(self, cells: Mask) -> "LinearMap":
        """A map that may leave out all but these `cells`."""


class Operator(Protocol):
    domain: Domain
    width: int  # unknowns to a node
    points: Array  # of quadrature, on the reference cell
    volumes: Array  # (cells, points): the volume that each stands for

    def weighted(self, first: Array | float, second: Array | float) -> LinearMap:
        """The linear map with these two weights, which are broadcast to (cells, points)."""
