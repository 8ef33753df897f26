"""The strain along embedded bars, as a linear map of the displacement. The loops are in bar_strain.c."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from curefem.arrays import alike_rows
from curefem.constants import Array, Indices, Mask
from curefem.fem.domain import Domain
from curefem.fem.native import library, vector_bytes
from curefem.mesh.sampling import Samples

_AT_ONCE = 10_000  # points, for the memory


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
        self.cells, self._region_nodes = cells[first], domain.cell_region_nodes[cells[first]].astype(np.int32)
        along = _along(domain, cells, samples)
        scales, self._unit_strain = np.abs(along).max(axis=1), np.empty(len(cells))
        self._unit_strain[self.order] = scales
        # In a grid, the bars cross most cells alike.
        keys = np.column_stack([samples.reference, along / scales[:, None]])
        chosen, kind = alike_rows(keys, 10)
        self._kinds, keys = kind.astype(np.int32), keys[chosen]
        self._slopes, self._values = np.zeros((2, len(keys), -(-count // lanes) * lanes))
        for start in range(0, len(keys), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            places, ways = keys[part, :3], keys[part, 3:, None]
            self._slopes[part, :count] = (domain.element.gradients(places) @ ways)[:, :, 0]
            self._values[part, :count] = domain.element.values(places)
        self.layout = self._nodes, self._directions, self._kinds, self._slopes

    def interpolated(self, values: Array) -> Array:
        """From the region nodes."""
        found, layout = np.empty(len(self.order)), (self._region_nodes, self._kinds, self._values)
        self.loops.interpolate(len(self._nodes), self.starts, self.order, *layout, values, found)
        return found

    def strain(self, displacement: Array) -> Array:
        assert displacement.size == self.size
        found, displacement = np.empty(len(self.order)), np.ascontiguousarray(displacement)
        self.loops.strain(len(self._nodes), self.starts, self.order, *self.layout, displacement, found)
        return self._unit_strain * found

    def force(self, amounts: Array) -> Array:
        """The nodal forces that balance these stresses times volumes."""
        assert amounts.size == len(self.order)
        force = np.zeros(self.size)
        self.loops.force(
            len(self._nodes), self.starts, self.order, *self.layout, self._unit_strain * amounts, force
        )
        return force

    def weighted(self, weights: Array) -> "BarStiffness":
        """With these moduli times volumes."""
        ordered = (weights * self._unit_strain**2)[self.order]
        live = np.maximum.reduceat(ordered > 0, self.starts[:-1]).astype(np.int32)
        return BarStiffness(self, weights, ordered, live)

    def rows(self, scales: Array) -> sparse.csr_array:
        """The `slopes` as a matrix in the groups' order, with each row scaled, or left out if by zero."""
        kept = np.flatnonzero(scales)
        group = np.searchsorted(self.starts, kept, side="right") - 1
        row, axis = np.nonzero(self._directions[group])
        point, group = kept[row], group[row]
        values = (
            self._slopes[self._kinds[point], : self._nodes.shape[1]]
            * (scales[point] * self._directions[group, axis])[:, None]
        )
        columns = 3 * self._nodes[group] + axis[:, None].astype(np.int32)
        starts = np.searchsorted(row, np.arange(len(kept) + 1)) * values.shape[1]
        return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(kept), self.size))


def _along(domain: Domain, cells: Indices, samples: Samples) -> Array:
    """How fast each bar runs through its cell's reference coordinates."""
    found = np.zeros((len(cells), 3))
    for start in range(0, len(cells), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        jacobians = domain.cell_geometry[cells[part]].mT @ domain.body.element.gradients(
            samples.reference[part]
        )
        found[part] = np.linalg.solve(jacobians, samples.direction[part, :, None])[:, :, 0]
    return found


@dataclass(frozen=True, eq=False)
class BarStiffness:
    bars: BarStrain
    at_points: Array  # the moduli times volumes
    weights: Array  # the same for the `slopes`, in the groups' order
    live: np.typing.NDArray[np.int32]  # by group: whether it weighs anything

    def add(self, displacement: Array, force: Array) -> None:
        assert displacement.size == force.size == self.bars.size
        arrays = self.live, self.weights, np.ascontiguousarray(displacement), force
        if self.live.size:
            self.bars.loops.apply(len(self.live), self.bars.starts, *self.bars.layout, *arrays)

    def around(self, cells: Mask) -> "BarStiffness":
        """In these `cells` alone."""
        return replace(self, live=self.live * cells[self.bars.cells])

    def root(self) -> sparse.csr_array:
        """R, such that the stiffness is RᵀR."""
        return self.bars.rows(np.sqrt(self.weights))
