"""The bending resistance of a floor's sections, and their minimum steel, at the strength of one moment."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.laws import sections as laws
from curefem.model.events import Pour
from curefem.results.floors.sections import ReinforcedSections, worst_of
from curefem.results.history import Reading

PLAIN = 0.8 * 0.7 / 1.5  # the design strength of plain concrete, over its mean (EN 1992-1-1:2004, §12.3.1)


class Bending:
    """`strips` takes the means over which sections share their moment. `pours` are those of the sections."""

    def __init__(
        self, sections: ReinforcedSections, strips: sparse.csr_array, pours: Indices, fyk: float
    ) -> None:
        self.sections, self.strips, self._pours, self.fyk = sections, strips, pours, fyk
        self.steel = strips @ sections.steel
        self.section_moduli = strips @ (sections.web * sections.height[:, None] ** 2 / 6)

    def demand(self, factored: Array, pour: Pour) -> "Demand":
        """On one pour. The moments are by section and face, and positive where they pull on that face."""
        moments = np.maximum(self.strips @ factored, 0) * (self._pours == pour.index)[:, None]
        return Demand(self, moments, self.steel)


@dataclass(frozen=True, eq=False)
class Demand:
    bending: Bending
    moments: Array
    steel: Array

    def use(self, fck: float, fctm: float) -> Reading:
        """Of the sections that have bars. Young concrete may resist more without them."""
        found, strips = self.bending.sections, self.bending.strips
        reinforced = strips @ laws.bending_resistance(
            found.steel, found.depth, found.width, fck, self.bending.fyk
        )
        return self._worst(self.moments / np.maximum(reinforced, self._plain(fctm)), self.steel > 0)

    def unbarred(self, fctm: float) -> Reading:
        return self._worst(self.moments / self._plain(fctm), self.steel == 0)

    def least_steel(self, fctm: float) -> Reading:
        """Over the steel that there is, where plain concrete would not do."""
        found = self.bending.sections
        least = self.bending.strips @ laws.least_steel(found.depth, found.web, fctm, self.bending.fyk)
        return self._worst(
            least / np.maximum(self.steel, 1e-12), (self.steel > 0) & (self.moments > self._plain(fctm))
        )

    def _plain(self, fctm: float) -> Array:
        return np.maximum(PLAIN * fctm * self.bending.section_moduli, 1.0)

    def _worst(self, ratios: Array, counted: Mask) -> Reading:
        return worst_of(np.maximum(*np.where(counted, ratios, -np.inf).T), self.bending.sections.points)
