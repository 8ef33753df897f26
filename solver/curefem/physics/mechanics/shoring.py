"""Props as vertical springs that take compression only."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.linear.correction import SpringLinks
from curefem.mesh.sampling import Samples, joined
from curefem.model.events import RESHORING
from curefem.model.structural.props import Prop
from curefem.physics.base import Step

_TOUCH = 1e-4  # a force under this share of the largest neither lifts a prop off nor seats it
_ROUGHEST_TOUCH = 1e-2  # and that share grows no further than this


@dataclass(frozen=True, eq=False)
class PropState:
    """The props at the start of a step."""

    held: Array  # the wet weight on each, which does not pass through the concrete
    squeeze: Array  # the force that each would have if it could pull; negative across a gap
    stiffness: Array  # zero for one that is out, is just going in, or is under fresh concrete


class Seating:
    """The search for the props that are `bearing`.

    All that are wrong change at once, until that comes round to an earlier set. They then change one at a
    time, which cannot cycle if the solves are exact. If it does, a force is within their error of zero.
    """

    def __init__(self, state: PropState) -> None:
        self._state, self.bearing = state, state.squeeze >= 0
        self._touch, self._singly = _TOUCH, False
        self._seen: set[bytes] = set()

    def settles(self, shortening: Array) -> bool:
        """Whether a trial with those `bearing` bears them out. If not, it changes them."""
        if self.bearing.tobytes() in self._seen:
            self._touch = min(4 * self._touch, _ROUGHEST_TOUCH) if self._singly else self._touch
            self._singly, self._seen = True, set()
        self._seen.add(self.bearing.tobytes())
        squeeze = self._state.squeeze + self._state.stiffness * shortening
        flips = (
            np.where(self.bearing, -squeeze, squeeze) > self._touch * np.abs(squeeze).max(initial=0) + 1e-3
        )
        self.bearing = self.bearing ^ (flips & (np.cumsum(flips) == 1) if self._singly else flips)
        return not flips.any()


class Shoring:
    """The props of a run.

    A prop's force is its wet weight, plus its preload, plus its stiffness times its later shortening.
    """

    def __init__(self, domain: Domain, props: Sequence[Prop]) -> None:
        self._heads = _mean_lift(domain, [prop.head for prop in props])
        self.links = SpringLinks(
            domain.nodes, 3, _mean_lift(domain, [prop.foot for prop in props]) - self._heads
        )
        self._portions = np.array([prop.portion for prop in props])
        self.preloads = self._portions * [prop.preload for prop in props]
        self._stiffness = self._portions * [prop.stiffness for prop in props]
        # Props that share their pours and their events do everything together, so one speaks for them all.
        kinds = [(prop.pour, prop.below, prop.window, prop.is_shore) for prop in props]
        numbers: dict[object, int] = {}
        self._kind = np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds], dtype=int)
        self._leaders = [props[i] for i in np.unique(self._kind, return_index=True)[1]]
        self._checked = -1

    def prop_state(self, elastic: Array, held: Array, step: Step) -> PropState:
        """The props at the start of `step`. `elastic` is the part of each force that is not wet weight."""
        if self._checked != len(step.fired):
            for prop in self._leaders:
                prop.check_order(step.fired)
            self._checked = len(step.fired)
        standing = np.array([prop.window.holds(step.fired) for prop in self._leaders], dtype=bool)
        reshoring = step.length == 0 and [trigger.phase for trigger in step.fired][-1:] == [RESHORING]
        engaged = standing * [_is_engaged(prop, step, reshoring) for prop in self._leaders]
        return PropState(held, standing[self._kind] * (held + elastic), engaged[self._kind] * self._stiffness)

    def force(self, prop_state: PropState, bearing: Mask) -> Array:
        """This rank's part of what the props put on the concrete before it moves."""
        if not self._leaders:
            return np.zeros(self._heads.shape[1])
        force = self._heads.T @ -prop_state.held
        self.links.add_force(-(bearing * prop_state.squeeze), force)
        return force


def _is_engaged(prop: Prop, step: Step, reshoring: bool) -> bool:
    """A reshore goes in as an event of its own, in which it has its preload and no stiffness."""
    going_in = reshoring and not prop.is_shore and prop.window.times(step.fired)[0] == step.end
    return prop.pour.bearing.passed(step.fired) and not going_in


def _mean_lift(domain: Domain, pads: Sequence[Samples]) -> sparse.csr_array:
    """This rank's part of the matrix from displacements to each pad's mean upward movement."""
    samples = joined(pads)  # a mirror does not change an upward movement
    owner = np.repeat(np.arange(len(pads)), [len(pad.cell) for pad in pads])
    weights = samples.weight / np.bincount(owner, samples.weight, len(pads))[owner]
    means = scattered(weights, owner, np.arange(len(owner)), (len(pads), len(owner)))
    places = domain.symmetry.folded(samples.cell, samples.reference)
    nodal = (means @ domain.node_interpolation(*places)).tocoo()
    return scattered(nodal.data, nodal.row, 3 * nodal.col + 2, (len(pads), 3 * domain.nodes.size))
