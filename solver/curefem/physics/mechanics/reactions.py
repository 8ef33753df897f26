"""The reactions of supports, and a correction after each solve that makes them add up to the load."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.fem.operators import Operator
from curefem.fem.parallel import reduced
from curefem.physics.mechanics.steel import Steel
from curefem.physics.mechanics.stiffness import Stiffness

_FREE = 1e-12  # of the concrete's stiffness: less than this is rounding, in a direction that nothing resists


class FixedReactions:
    """By the work of a shift of what each support has `fixed`. Supports share a common node equally."""

    def __init__(self, stiffness: Stiffness, steel: Steel, fixed: Sequence[Mask]) -> None:
        holders, axes = np.maximum(np.sum(fixed, axis=0), 1), np.arange(len(fixed[0])) % 3
        rows = []
        for shift in (own * (axes == axis) / holders for own in fixed for axis in range(3)):
            strain = stiffness.strain(shift) * stiffness.volumes[:, :, None] * [1, 1, 1, 2, 2, 2]
            rows.append(
                [sparse.csr_array(part.reshape(1, -1)) for part in (strain, steel.work(shift), shift)]
            )
        self._concrete, self._steel, self._shifts = (
            sparse.vstack(part, "csr") for part in zip(*rows, strict=True)
        )

    def __call__(self, concrete: Array, steel: Array, others: Array) -> Array:
        """This rank's part, as (supports, 3), from the two stresses and all `others` on the nodes."""
        work = self._concrete @ concrete.ravel() + self._steel @ steel - self._shifts @ others
        return work.reshape(-1, 3)


class ReactionCorrection:
    """A Galerkin step on three shifts of all that is not `pinned`. They strain only cells at a support.

    A solve's tolerance is a share of the forces that free strain sets up, which can dwarf a body's weight.
    """

    def __init__(self, cells: Operator, pinned: Mask, present: Mask, links: sparse.csr_array) -> None:
        """`present` are the cells that take part, and `links` the measures of the props."""
        domain, free = cells.domain, ~pinned.reshape(-1, 3)
        self._nodes, self._sizes = domain.nodes, np.cbrt(cells.volumes[:, 0])
        if domain.section:  # it can only shift along its axis
            free[:, :2] = False
        self._shifts, self._force = np.tile(np.eye(3), self._nodes.size) * free.ravel(), np.zeros(len(pinned))
        self.supported_cells = present & pinned.reshape(-1, 3).any(axis=1)[domain.cell_nodes].any(axis=1)
        self._pushed = np.zeros(len(pinned), dtype=bool)
        self._pushed.reshape(-1, 3)[domain.cell_nodes[self.supported_cells]] = self._pushed[links.indices] = (
            True
        )

    def corrected(
        self,
        displacement: Array,
        load: Array,
        rim: Callable[[Array, Array], Array],
        springs: sparse.csr_array,
        shear: Array,
    ) -> Array:
        """`displacement`, with a residual under the summed `load` that adds up to nothing.

        `rim` adds the stiffness's forces to an array. It may leave out all but the `supported_cells`, the
        props and the `springs`.
        """
        totals, owned = np.full((5, 3), shear[:, 0] @ self._sizes), 3 * self._nodes.owned
        totals[3] = self._shifts[:, :owned] @ load[:owned]
        rows = np.flatnonzero(self._pushed | (np.diff(springs.indptr) > 0) if springs.nnz else self._pushed)
        shifts, moved = self._shifts[:, rows], displacement[rows]
        for i, shift in enumerate(self._shifts):
            self._force[rows] = 0
            force = rim(shift, self._force)[rows]
            totals[i], totals[3, i] = shifts @ force, totals[3, i] - force @ moved
        totals = reduced(self._nodes.comm, totals)
        stiffness, directions = np.linalg.eigh(totals[:3], "L")
        resisted = stiffness > _FREE * max(totals[4, 0], stiffness[-1])
        amounts = directions[:, resisted] @ (totals[3] @ directions[:, resisted] / stiffness[resisted])
        return displacement + amounts @ self._shifts
