"""A correction after each solve that makes the reactions add up to the load.

The tolerance is a share of the forces that free strain sets up, and those can dwarf a body's weight.
"""

from collections.abc import Callable

import numpy as np

from curefem.constants import Array, Mask
from curefem.fem.operators import Operator
from curefem.fem.parallel import reduced

_FREE = 1e-12  # of the concrete's stiffness: less than this is rounding, in a direction that nothing resists


class ReactionCorrection:
    """A Galerkin step on three shifts of all that is not `pinned`. They strain only cells at a support."""

    def __init__(self, cells: Operator, pinned: Mask) -> None:
        self._nodes, self._sizes = cells.domain.nodes, np.cbrt(cells.volumes[:, 0])
        self._shifts = np.tile(np.eye(3), self._nodes.size) * ~pinned
        self.supported = pinned.reshape(-1, 3).any(axis=1)

    def corrected(
        self, displacement: Array, load: Array, rim: Callable[[Array], Array], shear: Array
    ) -> Array:
        """`displacement`, with a residual under the summed `load` that adds up to nothing.

        `rim` is the stiffness, which may leave out all that lies away from the `supported` nodes.
        """
        forces, owned = np.array([rim(shift) for shift in self._shifts]), 3 * self._nodes.owned
        left = self._shifts[:, :owned] @ load[:owned] - forces @ displacement
        scale = np.full(3, shear[:, 0] @ self._sizes)
        totals = reduced(self._nodes.comm, np.vstack([self._shifts @ forces.T, left, scale]))
        stiffness, directions = np.linalg.eigh(totals[:3])
        resisted = stiffness > _FREE * max(totals[4, 0], stiffness[-1])
        amounts = directions[:, resisted] @ (totals[3] @ directions[:, resisted] / stiffness[resisted])
        return displacement + amounts @ self._shifts
