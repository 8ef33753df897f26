"""The strain along embedded bars, as a linear map of the displacement. The loops are in bar_strain.c."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.native import library, vector_bytes
from curefem.mesh.sampling import Samples


class BarStrain:
    """At `samples` in this rank's cells. Forces are this rank's own part."""

    def __init__(self, domain: Domain, samples: Samples) -> None:
        count, lanes, self.size = len(domain.element.nodes), vector_bytes() // 8, 3 * domain.nodes.size
        self.loops = library(domain.comm, Path(__file__).with_suffix(".c"), NODES=count)
        self.order = np.lexsort([*samples.direction.T, domain.local_cell[samples.cell]])
        samples = samples[self.order]
        cells, kinds = domain.local_cell[samples.cell], np.column_stack([samples.cell, samples.direction])
        first = np.flatnonzero(np.diff(kinds, axis=0, prepend=np.nan).any(axis=1))
        self.starts = np.append(first, len(cells))
        self._nodes, self._directions = (
            domain.cell_nodes[cells[first]].astype(np.int32),
            samples.direction[first],
        )
        self._slopes = np.zeros((len(cells), -(-count // lanes) * lanes), np.float32)
        for start in range(0, len(cells), 10_000):  # in pieces, for the memory
            part = slice(start, start + 10_000)
            places = samples.reference[part]
            jacobians = domain.cell_geometry[cells[part]].mT @ domain.body.element.gradients(places)
            along = np.linalg.solve(jacobians, samples.direction[part, :, None])
            self._slopes[part, :count] = (domain.element.gradients(places) @ along)[:, :, 0]
        self.layout = self._nodes, self._directions, self._slopes

    def strain(self, displacement: Array) -> Array:
        assert displacement.size == self.size
        found, displacement = np.empty(len(self.order)), np.ascontiguousarray(displacement)
        self.loops.strain(len(self._nodes), self.starts, self.order, *self.layout, displacement, found)
        return found

    def force(self, amounts: Array) -> Array:
        """The nodal forces that balance these stresses times volumes."""
        assert amounts.size == len(self.order)
        force = np.zeros(self.size)
        self.loops.force(len(self._nodes), self.starts, self.order, *self.layout, amounts, force)
        return force

    def weighted(self, weights: Array) -> "BarStiffness":
        """With these moduli times volumes."""
        weights = weights[self.order]
        return BarStiffness(
            self, weights, np.maximum.reduceat(weights > 0, self.starts[:-1]).astype(np.int32)
        )

    def rows(self, scales: Array) -> sparse.csr_array:
        """The map as a matrix in the groups' order, with each row scaled, or left out if by zero."""
        kept = np.flatnonzero(scales)
        group = np.searchsorted(self.starts, kept, side="right") - 1
        row, axis = np.nonzero(self._directions[group])
        point, group = kept[row], group[row]
        values = (
            self._slopes[point, : self._nodes.shape[1]]
            * (scales[point] * self._directions[group, axis])[:, None]
        )
        columns = 3 * self._nodes[group] + axis[:, None].astype(np.int32)
        return scattered(values, row[:, None].astype(np.int32), columns, (len(kept), self.size))


@dataclass(frozen=True, eq=False)
class BarStiffness:
    bars: BarStrain
    weights: Array  # in the groups' order
    live: np.typing.NDArray[np.int32]  # by group: whether it weighs anything

    def add(self, displacement: Array, force: Array) -> None:
        assert displacement.size == force.size == self.bars.size
        arrays = self.live, self.weights, np.ascontiguousarray(displacement), force
        self.bars.loops.apply(len(self.live), self.bars.starts, *self.bars.layout, *arrays)

    def around(self, nodes: Mask) -> "BarStiffness":
        """Without the cells that have none of these `nodes`."""
        return replace(self, live=self.live * nodes.take(self.bars.layout[0]).any(axis=1))

    def root(self) -> sparse.csr_array:
        """R, such that the stiffness is RᵀR."""
        return self.bars.rows(np.sqrt(self.weights))
