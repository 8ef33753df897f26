"""A scalar at the region nodes, interpolated to the quadrature points."""

from pathlib import Path

import numpy as np

from curefem.constants import Array
from curefem.fem.domain import Domain
from curefem.fem.native import library, vector_bytes


class ToPoints:
    """All ranks make it together."""

    def __init__(self, domain: Domain) -> None:
        (points, nodes), self._size = domain.shape_values.shape, domain.region_nodes.size
        self._loops = library(domain.comm, Path(__file__).with_suffix(".c"), NODES=nodes, POINTS=points)
        self._nodes, self._shape = domain.cell_region_nodes.astype(np.int32), (len(domain.original), points)
        self._table = np.pad(domain.shape_values, ((0, -points % (vector_bytes() // 8)), (0, 0))).T.copy()

    def __call__(self, values: Array, least: Array | None = None) -> Array:
        """As (cells, points). With `least`, none is under that, nor under the least of its cell's nodes."""
        found = np.empty(self._shape)
        assert values.size == self._size
        assert least is None or least.shape == self._shape
        bound = least is not None, found if least is None else np.ascontiguousarray(least)
        self._loops.interpolate(
            len(found), self._nodes, self._table, np.ascontiguousarray(values), *bound, found
        )
        return found
