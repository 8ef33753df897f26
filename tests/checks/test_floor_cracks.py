"""The bounds on a slab's cracks, against a strip that is worked by hand."""

import math
import re

import numpy as np
import pytest

import curefem
from model.structural.floors import flat, plate, shores
from support import CONCRETE, imported, prism

FCTM, MODULUS = 0.3 * 25 ** (2 / 3), 31e3  # MPa
AREA, DEPTH = math.pi * 6**2 / 0.15, 200 - 25 - 6  # mm² per metre, and mm
MAT = {"diameter": "12 mm", "spacing": "150 mm", "cover": "25 mm", "along": "x"}


def strip(edges, length, pressure, mats, changes=None):
    """One metre wide, with no Poisson's effect, and so a beam."""
    data = {"geometry.span": [length, "1 m"], f"{CONCRETE}.poisson": 0, "reinforcement": mats}
    data |= {"loads": [{"on": "top", "pressure": pressure, "from": "5 d"}]}
    return curefem.run(plate(edges, data | (changes or {}))).summary


def simply_supported(pressure, mats, changes=None):
    return strip({"x_min": "supported", "x_max": "supported"}, "4 m", pressure, mats, changes)


def test_steel_in_a_crack_is_the_moment_over_its_lever():
    steel = simply_supported("8 kPa", [MAT | {"on": "soffit"}])["limits"]["steel_stress"]
    assert steel["status"] == "pass"
    assert steel["governing"]["value"] == pytest.approx(13 * 4**2 / 8 * 1e6 / (0.9 * DEPTH * AREA), rel=0.02)


def test_bars_that_would_yield_are_not_shown():
    steel = simply_supported("28 kPa", [MAT | {"on": "soffit"}])["limits"]["steel_stress"]
    assert "could yield" in steel["reason"]


def by_the_eurocode(load):
    """The deflection in mm, as the integral of curvature by §7.4.3. The `load` is in kPa, with the weight."""
    x = np.linspace(0, 4000, 2001)
    moment, cracking = load * x * (4000 - x) / 2, FCTM * 1000 * 200**2 / 6
    steel = 200e3 / MODULUS * AREA
    axis = (math.sqrt(steel**2 + 2000 * steel * DEPTH) - steel) / 1000
    gross, cracked = 1000 * 200**3 / 12, 1000 * axis**3 / 3 + steel * (DEPTH - axis) ** 2
    share = np.where(moment > cracking, 1 - 0.5 * (cracking / np.maximum(moment, 1)) ** 2, 0)
    curvature = moment / MODULUS * (share / cracked + (1 - share) / gross)
    return np.trapezoid(curvature * np.minimum(x, 4000 - x) / 2, x)


def test_bound_on_deflection_is_near_the_eurocode_integral_of_curvature():
    expected = by_the_eurocode(13)
    summary = simply_supported("8 kPa", [MAT | {"on": "soffit"}], {"limits.deflection": "5 mm"})
    bound = 5 * float(re.search(r"([\d.]+) times", summary["limits"]["deflection"]["reason"])[1])
    assert summary["deflection_mm"]["value"] < 0.3 * expected
    assert expected < bound < 1.3 * expected


@pytest.mark.parametrize(("share", "passes"), [(0.95, False), (3.0, True)])
def test_just_past_cracking_no_deflection_passes_that_the_eurocode_would_fail(share, passes):
    """11.1 kPa is 1.3 times the cracking load."""
    changes = {"analysis.cracking": True, "limits.deflection": f"{share * by_the_eurocode(11.1)} mm"}
    limit = simply_supported("6.1 kPa", [MAT | {"on": "soffit"}], changes)["limits"]["deflection"]
    assert (limit["status"] == "pass") == passes


def on_plain_and_barred_columns(changes):
    mats = [{"on": ["top", "soffit"], "diameter": "16 mm", "spacing": "100 mm", "cover": "25 mm"}]
    changes = changes | {"loads": [{"on": "top", "pressure": "12 kPa", "from": "5 d"}]}
    corners = [(x + d, y + d) for x in (-2, 2) for y in (-2, 2) for d in (-0.1, 0.1)]
    bars = [{"path": [[x, y, -2.8], [x, y, 0.15]], "diameter": "20 mm"} for x, y in corners]
    return [curefem.run(flat(changes | {"reinforcement": steel})) for steel in (mats, mats + bars)]


def test_columns_crack_only_if_they_have_bars():
    runs = on_plain_and_barred_columns({"analysis.cracking": True, "probes": {"head": [2.13, 2.13, -0.1]}})
    plain, barred = (run.probes["head.crack_width_mm"][-1] for run in runs)
    assert plain == 0 < barred


def test_cracks_in_plain_columns_add_to_those_of_the_slab():
    runs = on_plain_and_barred_columns({"limits.deflection": "3 mm"})
    plain, barred = (
        float(re.search(r"([\d.]+) times", run.summary["limits"]["deflection"]["reason"])[1])
        * 3
        / run.summary["deflection_mm"]["value"]
        for run in runs
    )
    assert barred > 1.5  # so the slab's own cracks count for more than the columns'
    assert plain / barred == pytest.approx(1.25, rel=0.05)


def cantilever(length, mats, changes=None):
    return strip({"x_min": "fixed"}, length, "2 kPa", mats, {"limits.deflection": "6 mm", **(changes or {})})


def test_cracks_in_hogging_withhold_a_deflection_that_is_within_its_limit():
    """By hand it deflects 1.9 mm uncracked, and about 5 mm with its root cracked."""
    summary = cantilever("2.6 m", [MAT | {"on": "top"}], {"limits.deflection": "4 mm"})
    assert summary["deflection_mm"]["value"] < 3
    assert "analysis.cracking" in summary["limits"]["deflection"]["reason"]
    assert summary["limits"]["steel_stress"]["status"] == "pass"


@pytest.mark.parametrize("cracking", [False, True])
def test_cantilever_needs_its_bars_on_top(cracking):
    """At 1.5 m its stress is 7 · 1.5²/2 kN m/m over 0.2²/6 m², or 0.46 of its strength."""
    changes = {"analysis.cracking": cracking}
    assert cantilever("1.5 m", [MAT | {"on": "top"}], changes)["verdict"] == "pass"
    for mats in ([], [MAT | {"on": "soffit"}]):
        assert "no bars cross" in cantilever("1.5 m", mats, changes)["limits"]["steel_stress"]["reason"]


def test_beam_without_bars_is_not_shown_and_with_them_has_the_stress_of_statics():
    changes = {
        "geometry.beam": {"width": "0.25 m", "depth": "0.45 m"},
        "geometry.column": {"width": "0.25 m"},
    }
    changes |= {"loads": [{"on": "top", "pressure": "20 kPa", "from": "5 d"}], "mesh.size": "0.5 m"}
    mats = [{"on": ["top", "soffit"], "diameter": "16 mm", "spacing": "100 mm", "cover": "25 mm"}]
    bare = curefem.run(flat(changes | {"reinforcement": mats})).summary["limits"]["steel_stress"]
    assert "no bars cross" in bare["reason"]
    ring = [[x, y, -0.2] for x, y in ((-2, -2), (2, -2), (2, 2), (-2, 2), (-2, -2))]
    bars = {"path": ring, "diameter": "16 mm", "count": 3}
    steel = curefem.run(flat(changes | {"reinforcement": [*mats, bars]})).summary["limits"]["steel_stress"]
    # The two beams share the free moment of the bay with the slab and the columns.
    free = (25 * 4.25 + 2 * 25 * 0.25**2) * 4**2 / 8 / 2
    assert steel["status"] == "pass"
    assert 0.5 < steel["governing"]["value"] / (free * 1e6 / (300 * 3 * math.pi * 8**2)) < 1


def test_slab_between_fixed_edges_has_the_through_crack_risk_of_its_shrinkage():
    class Shrinking:
        def autogenous(self, age):
            return 1e-4 * np.clip(age / 86400 - 1, 0, 1)

        def drying(self, duration):
            return 0.0

    edges = {"x_min": "fixed", "x_max": "fixed"}
    summary = strip(
        edges, "8 m", "0 kPa", [], {f"{CONCRETE}.shrinkage": Shrinking(), "time.steps.0.size": "1 d"}
    )
    assert summary["through_crack_risk"]["value"] == pytest.approx(MODULUS * 1e-4 / FCTM, rel=0.02)
    assert summary["limits"]["through_crack_risk"]["status"] == "fail"


def test_floor_that_is_no_slab_names_the_checks_that_it_lacks_and_passes_once_they_are_waived(tmp_path):
    script = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2, 1, 0.2}; Physical Volume("deck") = {1};'
    script += 'Physical Surface("ends") = {1, 2};'
    props = [{"at": [[1, 0.5]], "stiffness": "20 MN/m", "capacity": "40 kN", "remove": "5 d"}]
    changes = imported(tmp_path, script) | {"analysis.gravity": True, "probes": None, "props": props}
    changes |= {"supports": [{"on": "ends", "fix": "z"}], "mesh.size": "0.5 m", "geometry.slab": False}
    limits = curefem.run(prism(changes)).summary["limits"]
    lacking = {name for name, limit in limits.items() if limit["status"] == "not shown"}
    assert lacking == {"deflection", "load_over_strength", "punching", "bending", "minimum_steel"}
    assert all(f"limits.{name}" in limits[name]["reason"] for name in lacking)
    settled = {"limits": dict.fromkeys(lacking, False) | {"deflection": "8 mm"}}
    assert curefem.run(prism(changes | settled)).passed


def test_strength_is_not_shown_in_cold_weather_with_heat_off():
    changes = {f"{CONCRETE}.s": 0.25, "props": [shores(remove="7 d")], "design": {"imposed": "9 kPa"}}

    def entry(air):
        return curefem.run(flat(changes | {"weather.temperature": air})).summary["limits"][
            "load_over_strength"
        ]

    assert entry("18 degC")["status"] == "pass"
    assert "analysis.heat" in entry("2 degC")["reason"]
