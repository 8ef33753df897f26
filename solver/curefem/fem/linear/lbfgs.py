"""Limited-memory BFGS, to minimise a convex energy of which only the gradient is known."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas

from curefem.constants import Array
from curefem.fem.matrix_free import Reals
from curefem.fem.parallel import Numbering, reduced

MEMORY = 6
_FLATTER = 0.6  # a step is good once the slope along it has fallen to this share


class LBFGS:
    """Search directions and a line search, on vectors that are summed over the ranks.

    `inverse` is the initial inverse Hessian. The pairs are stored in single precision, and are kept when the
    energy changes.
    """

    def __init__(self, numbering: Numbering, width: int, inverse: Callable[[Array], Array]) -> None:
        self._comm, self._owned, self._inverse = numbering.comm, numbering.owned * width, inverse
        self._steps, self._changes = np.empty((2, MEMORY, numbering.size * width), np.float32)
        self._rows: list[int] = []  # of the pairs, from the oldest on
        self._works = np.zeros((MEMORY, MEMORY))  # by row: a step times its own change, or a later one

    def dot(self, first: Array, second: Array) -> float:
        return float(reduced(self._comm, np.array([first[: self._owned] @ second[: self._owned]]))[0])

    def direction(self, gradient: Array) -> Array:
        """The two loops of the recursion, each as one triangular solve (Byrd, Nocedal and Schnabel, 1994)."""
        if not (rows := self._rows):
            return -self._inverse(gradient)
        steps, changes, place = self._steps[: len(rows)], self._changes[: len(rows)], np.argsort(rows)
        works = self._works.take(rows, 0).take(rows, 1)  # of which the upper triangle counts
        amounts = blas.dtrsv(works, self._dots(steps, gradient)[rows])
        found = self._inverse(gradient - amounts[place].astype(np.float32) @ changes)
        left = works.diagonal() * amounts - self._dots(changes, found)[rows]
        amounts = -blas.dtrsv(works, left, trans=1)
        return np.subtract(amounts[place].astype(np.float32) @ steps, found, out=found)

    def line_search(
        self, place: Array, gradient: Array, direction: Array, first: float, at: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """A point of lower energy along `direction`, and its gradient. The last call of `at` is for it.

        `first` is the slope at the start.
        """
        low, high, length = (0.0, first), None, 1.0
        for _ in range(8):
            step = direction if length == 1 else length * direction
            found = at(reached := place + step)
            slope = self.dot(found, direction)
            if not abs(slope) > -_FLATTER * first:
                break
            low, high = ((length, slope), high) if slope < 0 else (low, (length, slope))
            if high is None:
                length *= min(first / (first - slope), 6.0) if slope > first else 6.0
            else:
                length = low[0] + (high[0] - low[0]) * float(np.clip(low[1] / (low[1] - high[1]), 0.15, 0.85))
        if slope - first > -1e-3 * first:
            row = len(self._rows) if len(self._rows) < MEMORY else self._rows.pop(0)
            self._rows.append(row)
            self._steps[row], count = step, len(self._rows)
            np.subtract(found, gradient, out=self._changes[row])
            self._works[:count, row] = self._dots(self._steps[:count], self._changes[row])
        return reached, found

    def _dots(self, rows: Reals, vector: Reals) -> Array:
        return reduced(
            self._comm, rows[:, : self._owned] @ vector[: self._owned].astype(np.float32, copy=False)
        )
