"""Embedded reinforcement: bonded from the moment the concrete around it sets. It yields only in cracks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.fem.domain import Domain
from curefem.mesh.sampling import joined
from curefem.model.problem import Problem
from curefem.physics.mechanics.bar_strain import BarStiffness, BarStrain
from curefem.physics.mechanics.state import Cracks


@dataclass(frozen=True, eq=False)
class SteelStep:
    """The steel over one step. Its stress rises by `modulus` times its strain less `free_strain`."""

    modulus: Array
    free_strain: Array
    stiffness: BarStiffness

    def stress_after(self, stress: Array, strain: Array) -> Array:
        return stress + self.modulus * (strain - self.free_strain)


class Steel:
    """The points of steel in this rank's cells. The concrete that they displace is not deducted."""

    def __init__(self, domain: Domain, problem: Problem) -> None:
        parts = [bars.samples for bars in problem.part.bars]
        samples, entry = joined(parts), np.repeat(np.arange(len(parts)), [len(part.cell) for part in parts])
        here = domain.local_cell[samples.cell] >= 0
        samples, entry = samples[here], entry[here]
        self.samples, self._volumes, self._cells = (
            samples,
            samples.weight,
            domain.local_cell[samples.cell],
        )
        self._moduli = np.array([bars.modulus for bars in problem.structure.bars])[entry]
        self._expansion = np.array([bars.expansion for bars in problem.structure.bars])[entry]
        self.strengths = np.array([bars.strength for bars in problem.structure.bars])[entry]
        self._domain = domain
        self._strain = BarStrain(domain, samples)
        self._bonded: tuple[Array, Array, BarStiffness] | None = None  # it changes only while concrete sets

    def bond(self, share: Array, warming: Array) -> SteelStep:
        """`share` is the part of the step that each cell spends set; `warming` is by region node."""
        if self._bonded is None or not np.array_equal(self._bonded[0], share):
            modulus = self._moduli * share[self._cells]
            self._bonded = share, modulus, self._strain.weighted(modulus * self._volumes)
        _, modulus, stiffness = self._bonded
        return SteelStep(modulus, self._expansion * self._strain.interpolated(warming), stiffness)

    def stiffness_in(self, cells: Mask) -> BarStiffness:
        """Of the steel in these cells, fully bonded."""
        return self._strain.weighted(self._moduli * self._volumes * cells[self._cells])

    def strain(self, displacement: Array) -> Array:
        return self._strain.strain(displacement)

    def yielded(self, stress: Array) -> Array:
        return np.clip(stress, -self.strengths, self.strengths)

    def stress_in_cracks(self, stress: Array, cracks: Cracks | None) -> Array:
        """In a crack, steel also takes what the concrete around it carries between the cracks."""
        if cracks is None:
            return stress
        cosines = np.einsum("pki,pi->pk", cracks.frames[self._beside], self.samples.direction)
        return stress + (cracks.bridging[self._beside] * np.minimum(2 * cosines**2, 1)).max(axis=1)

    def force(self, stress: Array) -> Array:
        return self._strain.force(self._volumes * stress)

    def work(self, displacement: Array) -> Array:
        """That of a unit stress at each point."""
        return self._volumes * self._strain.strain(displacement)

    @cached_property
    def _beside(self) -> tuple[Indices, Indices]:
        """The nearest quadrature point."""
        points = self._domain.positions(self._domain.quadrature_points)[self._cells]
        return self._cells, np.linalg.norm(points - self.samples.point[:, None], axis=2).argmin(axis=1)
