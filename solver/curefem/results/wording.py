"""A summary as the text that a run prints."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from curefem.checks import CHECKS, FIGURES
from curefem.checks.check import WAIVED
from curefem.units.display import SI, UnitSystem

_DIFFERENCES = (  # those that are reported, and not judged
    ("automatic", "to the automatic sensors"),
    ("surface", "to the surface"),
    ("corner", "to the coldest corner"),
    ("base", "to the base on the ground"),
)


def verdict_text(summary: Mapping[str, Any], units: UnitSystem = SI) -> str:
    def place(point: Sequence[float]) -> str:
        return _place([units.value(x, "m") for x in point])

    where = f"where (x, y, z in {units.symbol('m')})"
    lines = [summary["title"], ""] if summary.get("title") else []
    lines.append(f"{'':26}{'value':>8}  {'when':>8}  {where:22}{'limit':>8}")
    inconclusive_reasons = []
    for key, limit_key, name, symbol, decimals in FIGURES:
        name = CHECKS[limit_key].title(units) if limit_key else name
        limit = summary["limits"].get(limit_key, {})
        figure = limit.get("governing") or summary.get(key)
        if not figure and not limit:
            continue
        line = f"{name:26}{'none':>8}{'':34}"
        if figure:
            value = units.quoted(figure["value"], symbol, f".{decimals}f").rstrip()
            when = f"  {figure['time_d']:6.2f} d  {place(figure['at'])}" if figure["at"] else ""
            line = f"{name:26}{value:>8}{when:34}"
        if limit:
            bound = "none" if limit["limit"] is None else units.quoted(limit["limit"], symbol, ".3g").rstrip()
            line += bound.rjust(8) + "  " + limit["status"].replace("fail", "FAIL")
        lines.append(line.rstrip())
        inconclusive_reasons += (
            [f"{name} is not shown to hold: {limit['reason']}."] if "reason" in limit else []
        )
    sentences = [
        *breaches(summary, units),
        *inconclusive_reasons,
        *remarks(summary, units, place),
        *reservations(summary, units),
    ]
    return "\n".join([*lines, "", *sentences, f"Verdict: {summary['verdict']}"])


def breaches(summary: Mapping[str, Any], units: UnitSystem = SI) -> list[str]:
    """A sentence for each limit that a site's readings break."""
    lines = []
    for name, limit in summary["limits"].items():
        if (measured := limit.get("measured")) and measured["exceeds"]:
            figure = CHECKS[name].figure
            value = units.quoted(measured["value"], figure.unit, f".{figure.decimals}f")
            lines.append(
                f"{CHECKS[name].title(units)} fails by the site's readings: {value} "
                f"at {measured['time_d']:.2f} d, from {' and '.join(measured['probes'])}."
            )
    return lines


def reservations(summary: Mapping[str, Any], units: UnitSystem = SI) -> list[str]:
    """What the verdict does not cover, by the user's own choice."""

    def listed(names: list[str]) -> str:
        return ", ".join(
            title[0].lower() + title[1:] for title in (CHECKS[name].title(units) for name in names)
        )

    lines = []
    if waived := [name for name, limit in summary["limits"].items() if limit["status"] == WAIVED]:
        lines.append(f"Waived: {listed(waived)}.")
    if skipped := summary.get("not_analysed"):
        lines.append(f"Waived by analysis.{CHECKS[skipped[0]].needs} = false: {listed(skipped)}.")
    if keys := summary.get("draft"):
        lines.append(
            f"DRAFT: coarser than the automatic mesh and steps ({', '.join(keys)}). Confirm it on those."
        )
    return lines


def _sawing(window: Mapping[str, Any], events: Sequence[Mapping[str, Any]]) -> str:
    opens, closes = window["opens_d"], window["closes_d"]
    if opens is None:
        return "The slab is not strong enough to saw within the run."
    if closes is not None and closes <= opens:
        return (
            f"There is no window for sawing: the top cools from {24 * closes:.1f} h, and ravels until "
            f"{24 * opens:.1f} h. Keep it warm, or use an early-entry saw."
        )
    until = "" if closes is None else f" to {24 * closes:.1f} h, by when its top has cooled"
    cuts = [e["time_d"] for e in events if e["what"].startswith("joints.") and e["time_d"] is not None]
    missed = cuts and not opens - 1e-3 <= cuts[0] <= (closes or cuts[0])
    outside = f" The cuts at {24 * cuts[0]:.1f} h miss that window." if missed else ""
    return f"The slab can be sawn from {24 * opens:.1f} h{until}.{outside}"


def _place(point: Sequence[float]) -> str:
    return ", ".join(f"{round(x, 2) + 0:.2f}" for x in point)


def remarks(
    summary: Mapping[str, Any], units: UnitSystem = SI, place: Callable[[Sequence[float]], str] = _place
) -> list[str]:
    """The sentences that follow the table of figures."""
    lines = []
    if difference := summary.get("temperature_difference_K"):
        others = [
            f"{units.quoted(difference[key]['value'], 'K', '.1f')} {words}"
            for key, words in _DIFFERENCES
            if key in difference
        ]
        if others:
            lines.append(
                f"The difference is {', and '.join(filter(None, [', '.join(others[:-1]), others[-1]]))}."
            )
    if radius := summary.get("crack_risk", {}).get("averaged_over_m"):
        lines.append(
            "The risk peaks at a sharp edge, joint, support or pipe, "
            f"so it is a mean within {units.quoted(1000 * radius, 'mm', 'g')}."
        )
    if first := summary.get("first_crack"):
        lines.append(f"The first crack forms by {first['time_d']:.2f} d, at {place(first['at'])}.")
    elif "first_crack" in summary:
        lines.append(
            "No crack opens, though the stress on a face passes the strength: expect hairline cracks there."
            if summary.get("crack_risk", {}).get("value", 0) > 1
            else "Nothing cracks."
        )
    kinds = {
        "through": "through the section",
        "surface": "in the surface only",
        "inside": "inside the concrete",
    }
    for kind, where in kinds.items():
        if widest := summary.get("crack_width_mm", {}).get(kind):
            width = units.quoted(widest["value"], "mm", ".2f")
            lines.append(f"Cracks {where} reach {width}, at {place(widest['at'])}.")
    if "thermal_control_ends_d" in summary:
        end = summary["thermal_control_ends_d"]
        if end is None:
            lines.append("Thermal control does not end within the run.")
        elif end > 0:
            lines.append(
                f"Thermal control ends at {end:.1f} d, when the core stays within the limit of the mean air."
            )
    for name, pipe in summary.get("pipes", {}).items():
        outlet = pipe["outlet_C"] and units.quoted(pipe["outlet_C"]["value"], "°C", ".1f")
        warmest = f", and its water leaves at up to {outlet}" if outlet else ""
        length, removed = (
            units.quoted(pipe["length_m"], "m", ".0f"),
            units.quoted(pipe["heat_removed_MJ"], "MJ", ",.0f"),
        )
        lines.append(f"{name} ({length}) removes {removed}{warmest}.")
    if balance := summary.get("heat_balance"):
        error = max(abs(balance["error_percent"]), 0.01)
        heats = {
            key[:-3]: f"{units.value(heat, 'MJ'):,.1f}"
            for key, heat in balance.items()
            if key.endswith("_MJ")
        }
        supplied = f"{heats['supplied']} supplied, " if "supplied" in heats else ""
        lines.append(
            f"Heat: {heats['released']} {units.symbol('MJ')} released, {supplied}{heats['stored']} "
            "stored and "
            f"{heats['lost']} lost, which balance within {error:.2f} %."
        )
    if sawing := summary.get("sawing"):
        lines.append(_sawing(sawing, summary["events"]))
    if water := summary.get("water_balance"):
        lines.append(
            f"Water: the mean humidity has fallen to {1 - water['lost_from_body']:.1%}, "
            f"and what left balances within {max(abs(water['error_percent']), 0.01):.2f} %."
        )
    if moment := summary.get("moment_kNm_per_m"):
        cracks = abs(moment["value"]) > moment["cracking"]
        acting, cracking = (units.quoted(moment[key], "kN m/m", ".1f") for key in ("value", "cracking"))
        lines.append(
            f"Bending is {'furthest beyond' if cracks else 'nearest to'} cracking "
            f"at {moment['time_d']:.2f} d, at {place(moment['at'])}: {acting} against {cracking}."
        )
        lines += (
            ["The model does not crack, so the real slab will deflect more than this."]
            if cracks and "first_crack" not in summary
            else []
        )
    if missed := [event["what"] for event in summary["events"] if event["time_d"] is None]:
        lines.append(f"Not reached within the run: {', '.join(dict.fromkeys(missed))}.")
    if planes := summary.get("run", {}).get("mirror_planes"):
        about = " and ".join(f"{axis} = {units.quoted(at, 'm', '.10g')}" for axis, at in planes.items())
        share = "A half" if len(planes) == 1 else "A quarter"
        lines.append(f"{share} was solved, and mirrored about {about}.")
    if summary.get("run", {}).get("axisymmetric"):
        lines.append("The section was solved, and turned about the axis.")
    return [*lines, *summary["notes"]]
