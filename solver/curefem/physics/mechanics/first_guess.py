"""A first guess at a step's displacement, from the span of the last few (a Galerkin projection).

Their strains are kept too, as the work of one on another then needs no product with the stiffness.
"""

from pathlib import Path

import numpy as np
from scipy import sparse

from curefem.constants import Array
from curefem.fem.domain import Domain
from curefem.fem.native import library
from curefem.fem.parallel import reduced

DEPTH = 4


class GalerkinGuess:
    """The last few increments of displacement, as a basis for the next."""

    def __init__(self, domain: Domain, bars: int, props: int) -> None:
        self._nodes, self._volumes, self._count = domain.nodes, domain.point_volumes, 0
        self._loops = library(domain.comm, Path(__file__).with_suffix(".c"), DEPTH=DEPTH)
        self._increments, self._works = np.zeros((DEPTH, 3 * domain.nodes.size)), np.zeros((DEPTH, DEPTH))
        self._concrete = np.zeros((DEPTH, -(-self._volumes.size // 8), 6, 8), np.float32)
        self._bars, self._props = np.zeros((DEPTH, bars)), np.zeros((DEPTH, props))

    def clear(self) -> None:
        self._count = 0

    def add(self, increment: Array, concrete: Array, bars: Array, props: Array) -> None:
        """With the strain of the concrete and of the bars, and the shortening of the props."""
        assert concrete.size == 6 * self._volumes.size
        slot, self._count = self._count % DEPTH, self._count + 1
        self._increments[slot], self._bars[slot], self._props[slot] = increment, bars, props
        self._loops.keep(self._volumes.size, np.ascontiguousarray(concrete), self._concrete[slot])

    def weigh(self, bulk: Array, shear: Array, bars: Array, props: Array, springs: sparse.csr_array) -> None:
        """Before a `guess`, with the stiffness of each. Every rank has all the `props`."""
        assert bulk.size == shear.size == self._volumes.size
        self._loops.find_works(bulk.size, bulk, shear, self._volumes, self._concrete, self._works)
        self._works += (self._bars * bars) @ self._bars.T
        self._works += (self._props * (props / self._nodes.comm.size)) @ self._props.T
        if springs.nnz:
            self._works += [self._increments @ (springs @ increment) for increment in self._increments]

    def guess(self, load: Array) -> tuple[Array, float]:
        """The best combination for a summed `load`, and twice its energy."""
        count, owned = min(self._count, DEPTH), 3 * self._nodes.owned
        if count == 0:
            return np.zeros_like(load), 0.0
        increments = self._increments[:count]
        totals = np.column_stack([self._works[:count, :count], increments[:, :owned] @ load[:owned]])
        totals = reduced(self._nodes.comm, totals)
        scale = 1 / np.sqrt(np.maximum(totals.diagonal(), 1e-300))
        amounts = (
            scale * np.linalg.lstsq(scale[:, None] * totals[:, :-1] * scale, scale * totals[:, -1], 1e-11)[0]
        )
        return amounts @ increments, float(amounts @ totals[:, -1])
