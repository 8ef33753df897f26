"""The second-order backward difference formula (BDF2), as a backward Euler step from an extrapolated state.

With H the heat that has flowed in, F its rate, and ω this step's length over the last one's,

    H(t + Δt) − H(t) = ω²/(1 + 2ω) · (H(t) − H(t − Δt/ω)) + (1 + ω)/(1 + 2ω) · Δt · F(t + Δt)

Hydration is no part of H, and so an insulated body still conserves energy at any step length.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from curefem.constants import Array
from curefem.physics.base import Step
from curefem.physics.heat.state import LastStep, Thermal

_SLIVER = 1 / 8  # of the last step: a step that is shorter is added to it, as its own rates are mostly noise


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """A step starts from `share` of the `last` one further on, and its flows last for `duration`."""

    last: LastStep | None
    share: float
    duration: float

    @cached_property
    def warmed(self) -> Array | float:
        return self.share * self.last.warmed if self.last else 0.0

    def predicted(self, old: Thermal, step: Step) -> Array:
        """The temperature at the step's end: on a parabola if `old` has a `bend`, and else on a line."""
        if self.last is None or old.bend is None:
            return old.temperature + step.length * old.trend
        return old.temperature + step.length * (old.trend + (step.length + self.last.length) / 2 * old.bend)

    def finished(self, old: Thermal, new: Thermal, step: Step, warmed: Array, swings: bool) -> Thermal:
        """`new`, with the flows of the extrapolated part, and with what the next step needs.

        It gets a `bend` only if the weather `swings`. Otherwise a parabola gains little, and carries on more
        of what the last solves left.
        """
        if self.last:
            new = new.with_flows(new.flows + self.share * self.last.flows)
        own, last = LastStep(step.length, warmed, new.flows - old.flows), self.last
        bend = None
        if last and step.length < _SLIVER * last.length:
            own = LastStep(last.length + own.length, last.warmed + own.warmed, last.flows + own.flows)
        elif last and swings:
            bend = (new.trend - old.trend) * (2 / (step.length + last.length))
        return replace(new, last_step=own if step.extrapolated else None, bend=bend)


def extrapolation(old: Thermal, step: Step) -> Extrapolation:
    if not step.extrapolated or old.last_step is None:
        return Extrapolation(None, 0.0, step.length)
    ratio = step.length / old.last_step.length
    return Extrapolation(
        old.last_step, ratio**2 / (1 + 2 * ratio), step.length * (1 + ratio) / (1 + 2 * ratio)
    )
