"""Punching with links, bending resistance and minimum steel."""

import math

import numpy as np
import pytest
from shapely import Polygon
from structuralcodes.geometry import SurfaceGeometry, add_reinforcement
from structuralcodes.materials.concrete import ConcreteEC2_2004
from structuralcodes.materials.reinforcement import ReinforcementEC2_2004
from structuralcodes.sections import BeamSection

import curefem
from curefem.laws.sections import bending_resistance
from model.structural.floors import flat, plate, shores
from support import CONCRETE

MATS = [
    {"on": face, "diameter": "12 mm", "spacing": "150 mm", "cover": "25 mm"} for face in ("top", "soffit")
]


def by_structuralcodes(fck, area, depth):
    """In N m, for a metre's width, with the parabola and rectangle of §3.1.7."""
    steel = ReinforcementEC2_2004(fyk=500, Es=200e3, ftk=500, epsuk=0.5)
    shape = SurfaceGeometry(
        Polygon([(-500, 0), (500, 0), (500, 200), (-500, 200)]), ConcreteEC2_2004(fck, alpha_cc=1)
    )
    section = BeamSection(add_reinforcement(shape, (0, 200 - depth), math.sqrt(4 * area / math.pi), steel))
    return abs(section.section_calculator.calculate_bending_strength().m_y) / 1e3


@pytest.mark.parametrize(("fck", "area"), [(30, 754), (12, 1340), (5, 1340), (60, 2000)])
def test_bending_resistance_is_that_of_structuralcodes(fck, area):
    found = bending_resistance(np.array(area / 1e6), np.array(0.169), 1.0, fck * 1e6, 500e6)
    assert found == pytest.approx(by_structuralcodes(fck, area, 169), rel=0.02)


def one_way(changes=None):
    job = {"geometry.span": ["5 m", "1 m"], f"{CONCRETE}.poisson": 0, "reinforcement": MATS}
    return plate({"x_min": "supported", "x_max": "supported"}, job).replace(changes or {})


def test_a_one_way_slab_is_judged_at_the_strength_of_the_day():
    changes = {f"{CONCRETE}.s": 0.25, "props": [shores(remove="2 d")]}
    summary = curefem.run(one_way(changes)).summary
    fck = 33 * math.exp(0.25 * (1 - math.sqrt(14))) - 8
    assert summary["bending"]["time_d"] == 2
    assert summary["bending"]["value"] == pytest.approx(
        1.35 * 5e3 * 25 / 8 / by_structuralcodes(fck, 754, 169), rel=0.02
    )


def test_too_little_steel_fails_on_both_counts_and_none_is_not_shown():
    thin = [MATS[1] | {"diameter": "6 mm", "spacing": "200 mm"}]
    summary = curefem.run(one_way({"reinforcement": thin})).summary
    assert summary["minimum_steel"]["value"] == pytest.approx(0.26 * 2.565 / 500 * 172e3 / 141.4, rel=0.01)
    assert [summary["limits"][name]["status"] for name in ("bending", "minimum_steel")] == ["fail", "fail"]
    assert (
        "needs bars" in curefem.run(one_way({"reinforcement": None})).summary["limits"]["bending"]["reason"]
    )


def inner_bay(links):
    job = {"geometry.edges": "continuous", "reinforcement": MATS, "links": links}
    return curefem.run(flat(job | {"loads": [{"on": "top", "pressure": "8 kPa", "from": "5 d"}]})).summary


# By the Blueprints library's eqs. 6.47 and 6.52, for d = 163 mm, 754 mm²/m and u1 = 3248.3 mm.
PLAIN, LINKED = 0.54273, 0.66013
LINKS = {"diameter": "6 mm", "legs": 8, "spacing": "120 mm", "perimeters": 6}


@pytest.mark.parametrize(
    ("links", "stress", "perimeter"),
    [
        (None, PLAIN, 3248.3),
        (LINKS | {"legs": 18, "diameter": "4 mm"}, LINKED, 3248.3),
        (LINKS | {"legs": 18, "diameter": "10 mm"}, 1.5 * PLAIN, 3248.3),
        (LINKS | {"legs": 18, "perimeters": 2}, PLAIN, 1200 + 2 * math.pi * (2 * 163 + 120)),
        (LINKS | {"legs": 18, "spacing": "130 mm"}, PLAIN, 3248.3),
    ],
    ids=["none", "eq. 6.52", "at most 1.5 times", "beyond the last", "too far apart"],
)
def test_punching_with_links(links, stress, perimeter):
    force = 1.15 * 1.35 * 13e3 * 16
    found = inner_bay(links and [links])["punching"]["value"]
    assert found == pytest.approx(force / (stress * perimeter * 163), rel=0.005)


def test_links_at_some_columns_do_not_help_the_others():
    links = LINKS | {"legs": 18, "at": [[2, 2]]}
    assert inner_bay([links])["punching"]["value"] == pytest.approx(inner_bay(None)["punching"]["value"])


def test_links_at_no_column_are_refused():
    with pytest.raises(curefem.InputError, match="in no column"):
        inner_bay([LINKS | {"at": [[1, 2]]}])


@pytest.mark.parametrize(("site_load", "status"), [("12 kPa", "pass"), ("19 kPa", "not shown")])
def test_cracks_on_props_cast_doubt_on_the_load_ratio_only_while_props_stand(site_load, status):
    """In service each floor carries exactly its design load. On site the first has 0.69 or 0.97 of that."""
    loads = [
        {"on": "top1", "pressure": site_load, "from": "4 d", "until": "5 d"},
        {"on": "top", "pressure": "19.7 kPa", "from": "20 d"},
    ]
    changes = {"geometry.storeys": 2, "pours.0.cycle": "7 d", "time.end": "21 d", "loads": loads}
    changes |= {"props": [shores(remove={"age": "3 d"})]}
    changes |= {"design": {"permanent": "19.7 kPa", "imposed": "0 kPa"}}
    changes["props"].append(
        {"at": [[1.5, 1.5]], "stiffness": "1 kN/m", "storeys": 1, "install": "3 d", "remove": "6 d"}
    )
    summary = curefem.run(flat(changes)).summary
    assert summary["load_over_strength"]["value"] == pytest.approx(1, abs=1e-4)
    assert summary["limits"]["load_over_strength"]["status"] == status
