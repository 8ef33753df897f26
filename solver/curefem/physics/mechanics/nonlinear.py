"""Equilibrium of a body whose cracks open and whose steel yields, from the linear step as a start."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from curefem.constants import DAY, Array
from curefem.errors import SolveError
from curefem.fem.linear.lbfgs import LBFGS
from curefem.fem.parallel import Numbering
from curefem.physics.mechanics import kernels
from curefem.physics.mechanics.cracking import CrackStep
from curefem.physics.mechanics.increment import TangentSystem
from curefem.physics.mechanics.state import Cracks
from curefem.physics.mechanics.stiffness import Stiffness, lame

TOLERANCE = 3e-3  # the stress out of balance, as a mean over the cracked concrete and a share of its strength
MOST_ITERATIONS = 800
COLLAPSE = 0.05  # m: a cell that opens by more has broken
SHORTEST = 1 / 16  # of a step
_SOFTEN_EVERY = 5
_NEAR = 100  # times the goal in energy: this near to balance, every iteration is followed by softening
_MOST_OVERSTRESS = 0.75  # of the strength: a step that raises stress by more is taken in parts
_MOST_PARTS = 8


@dataclass(frozen=True, eq=False)
class StepLoading:
    """The stresses that drive one step. A substep applies its share of the difference."""

    before: Array  # the stress at the start
    held: Array  # the stress at the end, if nothing moved
    moduli: tuple[Array, Array]
    yielding: Callable[[Array, float], Array | float]  # the force that yielding takes out of the steel
    time: float


class NonlinearStep:
    """Solves a step with cracks by L-BFGS, in substeps, so that cracks get their directions as they form.

    A substep that does not converge is halved.
    """

    def __init__(
        self,
        nodes: Numbering,
        stiffness: Stiffness,
        cracks: CrackStep,
        old: Cracks,
        change: StepLoading,
    ) -> None:
        self._nodes, self._stiffness, self._cracks, self._old, self._change = (
            nodes,
            stiffness,
            cracks,
            old,
            change,
        )
        self._unbreakable = stiffness.weighted(
            *lame(*(part * ~cracks.cells[:, None] for part in change.moduli))
        )
        self.reached = old

    def solve(
        self,
        operator: TangentSystem,
        residual: Array,
        linear: Array,
        others: Callable[[Array], Array | float],
    ) -> Array:
        """The displacement that balances the step's `residual`. Its cracks are then in `reached`.

        `others` gives what a displacement adds to the forces of all but the concrete.
        """
        change = self._change
        elastic = change.held + kernels.hooke(self._stiffness.strain(linear), *change.moduli)
        part = 1 / np.clip(
            np.ceil(self._cracks.overstress(change.before, elastic) / _MOST_OVERSTRESS), 1, _MOST_PARTS
        )
        self.reached, done, place, trend = self._old, 0.0, np.zeros_like(linear), linear
        while done < 1:
            share = done + part if done + part < 1 - 1e-9 else 1.0
            self._cracks.restart(self.reached)
            found = self._search(operator, others, residual, share, place + (share - done) * trend)
            if found is not None:
                trend = (found - place) / (share - done)
                self.reached, done, place = self._cracks.result(), share, found
            elif part > SHORTEST:
                part /= 2
            else:
                raise SolveError(
                    f"At {self._change.time / DAY:.4g} d the cracked structure cannot carry its load: no "
                    f"equilibrium was found beyond {done:.0%} of that step's change.\n"
                    "Add reinforcement or support, or apply the load later."
                )
        return operator.without_drift(place)

    def _search(
        self,
        operator: TangentSystem,
        others: Callable[[Array], Array | float],
        residual: Array,
        share: float,
        place: Array,
    ) -> Array | None:
        change, stiffness, cracks = self._change, self._stiffness, self._cracks
        held = change.held if share == 1 else change.before + share * (change.held - change.before)
        cells, base = cracks.cells, held + cracks.shut
        load = share * residual + stiffness.force(held * cells[:, None, None], cells)

        strain = rest = np.zeros(0)

        def gradient(displacement: Array | None = None) -> Array:
            """With no `displacement`, at the last one."""
            nonlocal strain, rest
            if displacement is not None:
                strain = stiffness.strain(displacement, cells)
                rest = others(displacement) - change.yielding(displacement, share) - load
                self._unbreakable.add(displacement, rest)
            force = stiffness.force(cracks.stress(strain, base), cells)
            force += rest
            return operator.projected(force)

        slope, search = gradient(place), LBFGS(self._nodes, 3, operator.inverse)
        least = 1e-8 * abs(search.dot(place, operator.projected(residual)))  # should every crack shut
        since, decrement, after_softening, goal = 0, np.inf, 0.0, TOLERANCE**2 * cracks.scale
        for iteration in range(MOST_ITERATIONS):
            # It starts with the old strengths, so that the strain gathers somewhere before any of them falls.
            if iteration and (
                decrement <= max(_NEAR * goal, 0.03 * after_softening) or since >= _SOFTEN_EVERY
            ):
                cracks.soften()
                if cracks.widest_opening > COLLAPSE:
                    return None
                slope, since, goal = gradient(), 0, TOLERANCE**2 * cracks.scale + least
            direction = search.direction(slope)
            decrement = -search.dot(slope, direction)
            if not np.isfinite(decrement):
                return None
            if iteration and since == 0 and decrement <= goal:
                return place
            after_softening = decrement if since == 0 else after_softening
            place, slope = search.line_search(place, slope, direction, -decrement, gradient)
            since += 1
        return None
