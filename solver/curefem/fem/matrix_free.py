"""The fast back end: two forms as operators without a matrix. The loops are in matrix_free.c.

With two weights a and b at the quadrature points, they are

    ∫ a u v + b grad u · grad v dx            for heat, with one unknown to a node
    ∫ a div u div v + 2 b ε(u) : ε(v) dx      for elasticity, with three

Vectors are flat, and all results are this rank's own part.
"""

import functools
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import basix
import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.fem.domain import Domain
from curefem.fem.native import library, vector_bytes

type Reals = NDArray[Any]  # in double precision, or in single for a preconditioner
_SOURCE = Path(__file__).with_suffix(".c")


class Mixture(NamedTuple):
    """By cell and function: it is so much of its `own` row of a basis, and so much of its `partner`'s."""

    own: Array
    other: Array
    partner: Indices


class MatrixFreeOperator:
    """The operator on this rank's cells, for `width` unknowns to a node and a quadrature `degree`."""

    def __init__(self, domain: Domain, width: int, degree: int, dtype: type = np.float64) -> None:
        self.domain, self.width, self._degree = domain, width, degree
        self.dtype: np.dtype[Any] = np.dtype(dtype)
        self.size, self.lanes = width * domain.nodes.size, vector_bytes() // self.dtype.itemsize
        element = domain.element
        points, weights = basix.make_quadrature(element.cell_type, degree)
        self.points: Array = np.asarray(points)
        self.order = np.lexsort(element.nodes.T[::-1])  # like the points of a hexahedron: z runs fastest
        self.kernels = library(
            domain.comm,
            _SOURCE,
            REAL="double" if dtype is np.float64 else "float",
            WIDTH=width,
            NODES=len(self.order),
            POINTS=len(weights),
        )
        self.volumes = domain.point_volumes if degree == domain.quadrature_degree else domain.volumes(degree)
        self.nodes = self.in_batches(domain.cell_nodes, 0)
        inverse = np.linalg.inv(domain.jacobians_at(self.points))
        self.geometry = self._table(), self._batched(inverse, 0, dtype), _shape(inverse)

    @functools.cached_property
    def region_nodes(self) -> NDArray[np.int32]:
        return self.in_batches(self.domain.cell_region_nodes, 0)

    @functools.cached_property
    def single(self) -> "MatrixFreeOperator":
        """The same in single precision, which fits twice the cells in a batch."""
        return MatrixFreeOperator(self.domain, self.width, self._degree, np.float32)

    def weighted(self, first: Array | float, second: Array | float) -> "MatrixFreeMap":
        """The linear map with these two weights, which are broadcast to (cells, points)."""
        shape, batches = self.volumes.shape, len(self.nodes)
        weights = np.zeros((batches, shape[1], 2, self.lanes), self.dtype)
        live = np.zeros(batches, np.int32)
        whole = (np.ascontiguousarray(np.broadcast_to(part, shape), float) for part in (first, second))
        self.kernels.pack(shape[0], *whole, self.volumes, weights, live)
        return MatrixFreeMap(self, weights, live)

    def in_batches(self, by_node: Reals, padding: int, dtype: DTypeLike = np.int32) -> Reals:
        """From (cells, nodes) to the kernels' layout."""
        return self._batched(by_node[:, self.order], padding, dtype)

    def batches_of(self, cells: Mask | None) -> NDArray[np.int32]:
        """Whether each batch has any of these cells. `None` is all."""
        if cells is None:
            return np.ones(len(self.nodes), np.int32)
        return np.logical_or.reduceat(cells, np.arange(0, len(cells), self.lanes)).astype(np.int32)

    def _batched(self, values: Reals, padding: int, dtype: DTypeLike) -> Reals:
        batches, rest = -(-len(values) // self.lanes), values.shape[1:]
        padded = np.full((batches * self.lanes, *rest), padding, dtype)
        padded[: len(values)] = values
        return np.ascontiguousarray(np.moveaxis(padded.reshape(batches, self.lanes, *rest), 1, -1))

    def _table(self) -> Reals:
        element, points = self.domain.element, self.points
        parts = [element.gradients(points), element.values(points)[:, :, None]]
        table = np.concatenate(parts, axis=2)[:, self.order].transpose(0, 2, 1)
        if len(self.order) != 27:
            return np.ascontiguousarray(table, self.dtype)
        line = points[:3, 2]
        assert np.allclose(points, np.stack(np.meshgrid(line, line, line, indexing="ij"), 3).reshape(27, 3))
        powers = np.vander(line, increasing=True)
        values = powers @ np.linalg.inv(np.vander([0, 0.5, 1], increasing=True))
        slopes = powers @ np.diag([1.0, 2.0], 1) @ np.linalg.inv(powers)  # from the values at the points
        return np.concatenate([table.ravel(), values.ravel(), slopes.ravel()]).astype(self.dtype)


def _shape(inverse: Array) -> int:
    """Of the cells, as the kernels number it: sheared, curved, or boxes along the axes."""
    if inverse.shape[1] > 1:
        return 1
    sizes = np.abs(inverse[:, 0])
    return 2 if (sizes * (1 - np.eye(3)) <= 1e-12 * sizes.max(axis=2, keepdims=True)).all() else 0


@dataclass(frozen=True, eq=False)
class MatrixFreeMap:
    """A `MatrixFreeOperator` with its weights set. `live` marks the batches in which any is not zero."""

    cells: MatrixFreeOperator
    weights: Reals
    live: NDArray[np.int32]  # by batch: whether it weighs anything
    factors: tuple[float, float] = (1.0, 1.0)

    def scaled(self, first: float, second: float) -> "MatrixFreeMap":
        """With its two weights multiplied by these. It costs nothing."""
        return replace(self, factors=(first * self.factors[0], second * self.factors[1]))

    def __matmul__(self, values: Reals) -> Reals:
        product = np.zeros(self.cells.size, self.cells.dtype)
        self.add(values, product)
        return product

    def add(self, values: Reals, product: Reals, sources: NDArray[np.int32] | None = None) -> None:
        """Add the product with `values`, which stand at the nodes or else at `sources` (see `in_batches`)."""
        cells = self.cells
        assert product.size == cells.size
        assert sources is not None or values.size == cells.size
        sources = cells.nodes if sources is None else sources
        cells.kernels.apply(*self._arguments, sources, cells.nodes, np.ascontiguousarray(values), product)

    def add_by_region(self, values: Reals, product: Reals) -> None:
        self.add(values, product, self.cells.region_nodes)

    def around(self, cells: Mask) -> "MatrixFreeMap":
        return replace(self, live=self.live * self.cells.batches_of(cells))

    def diagonal(self) -> Reals:
        found = np.zeros(self.cells.size, self.cells.dtype)
        self.cells.kernels.diagonal(*self._arguments, self.cells.nodes, found)
        return found

    def matrix(
        self, basis: Array, places: Indices, count: int, mixture: Mixture | None = None
    ) -> sparse.bsr_array:
        """Assembled for `count` functions, of which `places` (cells, nodes) lists each cell's, or −1.

        Each row of `basis` holds one of a cell's functions, as its values at the cell's nodes.
        """
        cells, width = self.cells, self.cells.width
        used = (places >= 0) & np.repeat(self.live > 0, cells.lanes)[: len(places), None]
        places = np.where(used, places, -1)
        rows = np.concatenate([[0], np.cumsum(used.sum(axis=1))])
        touching = sparse.csr_array((np.ones(rows[-1], bool), places[used], rows), (len(places), count))
        pattern = (touching.T.tocsr() @ touching).tocsc()  # it is symmetric, and converting sorts it
        starts, columns = pattern.indptr.astype(np.int64), pattern.indices.astype(np.int32)
        blocks = np.zeros((len(columns), width, width), cells.dtype)
        ordered = np.ascontiguousarray(basis[np.ix_(cells.order, cells.order)], cells.dtype)
        own, other, partner = mixture or (
            np.ones(places.shape),
            np.zeros(places.shape),
            np.zeros_like(places),
        )
        shares = (cells.in_batches(part, 0, cells.dtype) for part in (own, other))
        mixed = *shares, cells.in_batches(np.argsort(cells.order)[partner], 0)
        cells.kernels.assemble(
            *self._arguments, ordered, *mixed, cells.in_batches(places, -1), starts, columns, blocks
        )
        return sparse.bsr_array((blocks, columns, starts), (width * count, width * count))

    @property
    def _arguments(self) -> tuple[object, ...]:
        return len(self.live), self.live, *self.cells.geometry, self.weights, *self.factors
