"""Shorthand written out in full: a cycle of pours, a slab's edge conditions, and what a site implies."""

from collections.abc import Mapping
from typing import Any

from curefem.case.core.messages import refuse
from curefem.case.core.overrides import plain_copy
from curefem.case.limits import CRACK_WIDTHS
from curefem.case.schema import Tables
from curefem.case.shapes.slab import PARTS, REST, Slab
from curefem.case.site_rules import implied_by_site
from curefem.case.waiting import After, with_waits
from curefem.constants import DAY, HOUR


def expanded(tables: Tables, data: Mapping[str, Any]) -> dict[str, Any]:
    """The same case without shorthand. Expanding it again changes nothing."""
    full, slab = plain_copy(data), tables.geometry
    for name, entry in tables.geometry.implied_conditions():
        if entry not in full.get(name, []):
            full[name] = [*full.get(name, []), entry]
    implied_by_site(tables, full)
    if defaults := tables.geometry.default_analysis:
        full["analysis"] = {**defaults, **full.get("analysis", {})}
    if tables.analysis.cracking and not tables.analysis.mechanics:  # a first look at heat alone
        del full["analysis"]["cracking"]
        for name in CRACK_WIDTHS:
            full.get("limits", {}).pop(name, None)
    later = []
    for i, pour in enumerate(tables.pours):
        if pour.cycle is None:
            continue
        if not isinstance(slab, Slab):
            raise refuse(
                data,
                ["pours", i, "cycle"],
                "is only for the storeys of a slab",
                "Give each pour its own `at`.",
            )
        if not set(pour.volumes or ()) <= set(
            repeated := [*PARTS, *([*slab.areas, REST] if slab.areas else ())]
        ):
            raise refuse(
                data,
                ["pours", i, "volumes"],
                "cannot be repeated in each storey",
                f"With a cycle, choose from: {', '.join(repeated)}.",
            )
        first = with_waits(full["pours"][i])
        rule, is_wait = first.pop("cycle"), isinstance(pour.cycle, After)
        cycle = (pour.cycle.earliest or HOUR) if isinstance(pour.cycle, After) else pour.cycle
        for storey in range(1, slab.storeys + 1):
            volumes = (
                [slab.volume(part, storey) for part in pour.volumes] if pour.volumes else [f"storey{storey}"]
            )
            at = pour.at + (storey - 1) * cycle
            if at >= tables.time.end:
                cause = f"casts storey {storey} at {at / DAY:g} d, which is not before time.end"
                raise refuse(data, ["pours", i, "cycle"], cause, "Run for longer, or use fewer storeys.")
            entry = {**first, "volumes": volumes, "at": f"{at / DAY:.12g} d"}
            if storey == 1:
                full["pours"][i] = entry
                continue
            entry.pop("waits", None)
            later.append(
                entry
                | ({"waits": [rule | {"after": f"{rule['after']}, storey {storey - 1}"}]} if is_wait else {})
            )
    full["pours"] += later
    return full
