"""A first guess at a step's displacement, from the span of the last few (a Galerkin projection)."""

from collections.abc import Callable

import numpy as np

from curefem.constants import Array
from curefem.fem.parallel import Numbering, reduced

DEPTH = 4


class GalerkinGuess:
    """The last few increments of displacement, as a basis for the next."""

    def __init__(self, nodes: Numbering) -> None:
        self._nodes, self._count = nodes, 0
        self._increments, self._forces = np.zeros((2, DEPTH, 3 * nodes.size))
        self._works = np.zeros((DEPTH, DEPTH))

    def clear(self) -> None:
        self._count = 0

    def add(self, increment: Array) -> None:
        self._increments[self._count % DEPTH] = increment
        self._count += 1

    def weigh(self, stiffness: Callable[[Array, Array], Array]) -> None:
        """Before a `guess`. `stiffness` adds a displacement's forces to an array, and gives that."""
        for i, increment in enumerate(self._increments[: self._count]):
            self._forces[i] = 0
            force = stiffness(increment, self._forces[i])
            self._works[i, : i + 1] = self._works[: i + 1, i] = self._increments[: i + 1] @ force

    def guess(self, load: Array) -> tuple[Array, Array, float]:
        """The best combination for a summed `load`, this rank's part of its forces, and twice its energy."""
        count, owned = min(self._count, DEPTH), 3 * self._nodes.owned
        if count == 0:
            return np.zeros_like(load), np.zeros_like(load), 0.0
        increments, forces = self._increments[:count], self._forces[:count]
        totals = np.column_stack([self._works[:count, :count], increments[:, :owned] @ load[:owned]])
        totals = reduced(self._nodes.comm, totals)
        scale = 1 / np.sqrt(np.maximum(totals.diagonal(), 1e-300))
        amounts = (
            scale * np.linalg.lstsq(scale[:, None] * totals[:, :-1] * scale, scale * totals[:, -1], 1e-11)[0]
        )
        return amounts @ increments, amounts @ forces, float(amounts @ totals[:, -1])
