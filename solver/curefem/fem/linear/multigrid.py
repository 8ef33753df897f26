"""One V-cycle: Chebyshev smoothing of the quadratic cells, with no matrix, around an assembled coarse level.

It is only a preconditioner, so it smooths in single precision, at twice the speed.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.fem.linear.coarse import CoarseSpace
from curefem.fem.matrix_free import MatrixFreeMap, Reals
from curefem.fem.native import library
from curefem.fem.parallel import reduced

DEGREES = {1: 2, 3: 3}  # of the smoother, by unknowns to a node
_LANCZOS_STEPS = 12
_MARGIN = 1.1  # on the largest eigenvalue, which Lanczos approaches from below


class VCycle:
    """A V-cycle for the matrix `cells` + `others`. It works on owned unknowns, as does `solve_coarse`."""

    def __init__(
        self,
        cells: MatrixFreeMap,
        others: sparse.csr_array,
        pinned: Mask,
        coarse: CoarseSpace,
        solve_coarse: Callable[[Reals], Array],
    ) -> None:
        self._cells, self._coarse, self._solve_coarse = cells, coarse, solve_coarse
        self._nodes, self._width = cells.cells.domain.nodes, cells.cells.width
        self._kernels = library(self._nodes.comm, Path(__file__).with_suffix(".c"), WIDTH=self._width)
        self._rows = np.flatnonzero(np.diff(others.indptr))
        self._others = others[self._rows].astype(np.float32)
        diagonal = self._nodes.scatter_reverse(cells.diagonal() + others.diagonal(), self._width)
        self._held = np.flatnonzero(coarse.among(pinned, self._width))
        self._inverse = np.divide(1, diagonal, out=np.zeros(len(pinned), np.float32), where=~pinned)
        # Nodes come pour by pour, so all that is not yet cast lies beyond this many unknowns.
        nodes = int(np.flatnonzero((diagonal != 0) | ~pinned).max(initial=-1)) // self._width + 1
        self._size, functions = self._width * nodes, coarse.to_fine[:nodes]
        self._up, self._down = _packed(functions), _packed(functions.T.tocsr())
        self._vectors = np.zeros((4, len(pinned)), np.float32)
        top = _MARGIN * self._largest_eigenvalue()
        # Chebyshev polynomials of the fourth kind (Lottes 2023), which need no lower bound.
        self._steps = [
            ((2 * i - 1) / (2 * i + 3), (8 * i + 4) / (2 * i + 3) / top) for i in range(DEGREES[self._width])
        ]
        self._steps[0] = 0.0, self._steps[0][1]

    def __call__(self, load: Array, light: bool = False) -> Array:
        """A `light` cycle smooths to one degree less."""
        steps = self._steps[:-1] if light else self._steps
        nodes, width, coarse = self._nodes, self._width, self._coarse.numbering
        product, residual, change, solution = self._vectors
        size, own = self._size, load[: self._size]
        scale = np.sqrt(reduced(nodes.comm, own @ own)) + 1e-300  # into the range of single precision
        np.multiply(own, 1 / scale, out=residual[: len(own)])
        change[:size] = solution[:size] = 0
        nodes.scatter_forward_in_place(residual, width)
        self._smooth(steps)

        self._multiply(change, product)
        self._kernels.settle(size, len(load), self._inverse, product, residual)
        below = np.empty(width * coarse.size, np.float32)
        self._kernels.transfer(*self._down, product, below)
        coarse.scatter_reverse_in_place(below, width)
        below[self._held] = 0
        below[: width * coarse.owned] = self._solve_coarse(below[: width * coarse.owned])
        coarse.scatter_forward_in_place(below, width)
        below[self._held] = 0
        self._kernels.transfer(*self._up, below, change)
        self._kernels.correct(size, self._inverse, product, change, solution)

        self._multiply(change, product)
        self._smooth(steps)
        return np.multiply(solution[: len(load)], scale, dtype=float)

    def _smooth(self, steps: list[tuple[float, float]]) -> None:
        product, _, change, _ = self._vectors
        for i, (old, fresh) in enumerate(steps):
            if i:
                self._multiply(change, product)
            self._kernels.smooth(self._size, old, fresh, self._inverse, *self._vectors)

    def _multiply(self, values: Reals, product: Reals) -> None:
        """The matrix times `values`, into a `product` that is zero."""
        self._cells.add(values, product)
        if self._rows.size:
            product[self._rows] += self._others @ values
        self._nodes.scatter_reverse_in_place(product, self._width)

    def _largest_eigenvalue(self) -> float:
        """Of the matrix over its diagonal, by Lanczos from noise that is the same on any number of ranks."""
        domain, owned = self._cells.cells.domain, self._width * self._nodes.owned
        root = np.sqrt(self._inverse)
        phases = (domain.node_points @ [12989.8, 78233.1, 37719.3])[:, None] + np.arange(self._width)
        vector = self._nodes.scatter_forward((np.sin(phases).ravel() * 437.585) % 1 - 0.5, self._width) * (
            root > 0
        )
        before, diagonal, beside = np.zeros_like(vector), [], []

        def dot(first: Array, second: Array) -> float:
            return float(reduced(domain.comm, first[:owned] @ second[:owned]))

        for _ in range(_LANCZOS_STEPS):
            if (length := np.sqrt(dot(vector, vector))) < 1e-5:
                break
            vector, product = vector / length, np.zeros_like(root)
            self._multiply((root * vector).astype(np.float32), product)
            following = root * product - length * before
            diagonal.append(dot(following, vector))
            beside.append(length)
            before, vector = vector, following - diagonal[-1] * vector
        return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[1:], -1))[-1]) if diagonal else 1.0


def _packed(matrix: sparse.csr_array) -> tuple[int, Reals, Reals, Reals]:
    parts = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data.astype(np.float32)
    return matrix.shape[0], *parts
