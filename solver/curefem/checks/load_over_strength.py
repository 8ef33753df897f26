"""The share of its design load that a young floor carries, over the share of its strength that it has."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from curefem.checks import inconclusive, omissions
from curefem.checks.check import Check, Figure, Reason, is_floor
from curefem.checks.evidence import Evidence
from curefem.constants import DAY

if TYPE_CHECKING:
    from curefem.case.schema import Tables

WITHIN_ROUNDING = 1 + 1e-6


def _cycle_on_props(check: Check, seen: Evidence) -> str | None:
    """Temperature moves load only through props."""
    forces = seen["prop_force"].between(seen.outlook.cycle_end - DAY, math.inf)
    return inconclusive.CYCLE.reason(check, seen) if forces.max(initial=0) > 0 else None


def _moved_by_cracks(check: Check, seen: Evidence) -> str | None:
    """So do cracks. Once the last prop is out, each floor carries its own load."""
    on_props = seen["cracking_on_props"]
    return (
        inconclusive.redistributed(check, seen, on_props.times[-1])
        if on_props and seen["storey2_fc"]
        else None
    )


class LoadOverStrength(Check):
    figure = Figure("load_over_strength", "load_over_strength", "Load over strength ratio", "", 2)
    needs, scope = "mechanics", "A floor on props, or a `slab` with `[design]`"
    series, chapter = "load", "props"
    omissions = omissions.FLOOR
    inconclusive_reasons = (
        inconclusive.ONLY_SLABS,
        inconclusive.plain(
            "There is no `[design]`",
            lambda seen: seen.tables.design is None,
            "state what the slab was designed for, in [design]",
        ),
        *inconclusive.FLOOR_UNFINISHED,
        inconclusive.REDUCED,
        inconclusive.UNSOLVED_COLD,
        Reason(f"{inconclusive.REDISTRIBUTED.when} while props join several storeys", _moved_by_cracks),
        replace(inconclusive.CYCLE, reason=_cycle_on_props),
    )

    def applies(self, tables: "Tables") -> bool:
        return is_floor(tables) and bool(tables.props or tables.design)

    def judged(self, evidence: Evidence) -> tuple[str, float]:
        return self.series, WITHIN_ROUNDING

    def limit(self, evidence: Evidence) -> float:
        return 1
