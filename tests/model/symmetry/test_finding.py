"""Which mirror planes are found, and which are refused."""

from pathlib import Path

import numpy as np
import pytest

import curefem
from curefem.case.materials.material import Material
from curefem.case.schema import Pour, Tables
from curefem.case.source import contents
from curefem.case.thermal.boundaries import Weather
from curefem.mesh.build import build_mesh
from curefem.mesh.mirrors import find_mirror
from curefem.mesh.shapes.extrusion import GRID_ELEMENT, hexahedra
from curefem.mesh.topology import make_mesh
from curefem.model.description import mirror_planes
from curefem.model.problem import make_problem
from model.structural.floors import flat, shores
from model.symmetry.bodies import MAT, NEW, SUN, SUN_ON_TOP, WATER, free_cap, propped_slab, tetrahedra
from support import cap, prism

ROOT = Path(__file__).parents[3]
BASE = {"on": "base", "fix": "z"}
PRESSURE = {"on": "top", "pressure": "5 kPa", "from": "1 d"}
BAR = {"diameter": "16 mm"}
FORMS = {"resistance": "0.2 m^2 K/W"}


def posed(case):
    tables, _, folder = contents(case)
    return make_problem(tables, folder, build_mesh(tables, folder))


def each_end(first, second):
    return [{"on": "x_min", **first}, {"on": "x_max", **second}]


def pipes(first, second):
    """Along y, at x = ±0.3 m, so that they are never symmetric across y."""
    return [
        {**WATER, "path": [[x, -0.4, 0.3], [x, 0.4, 0.3]], **e} for x, e in ((-0.3, first), (0.3, second))
    ]


def bars(first, second):
    return [{**BAR, "path": [[x, -0.3, 0.1], [x, 0.3, 0.1]], **e} for x, e in ((-0.3, first), (0.3, second))]


def two_props(first, second):
    spring = {"stiffness": "9 MN/m", "install": "1 d"}
    return [shores(), *({**spring, "at": [[x, 0]], **e} for x, e in ((-0.5, first), (0.5, second)))]


# Changes to the free cap, with the planes that are left, and a word of the reason for x.
CAPS = {
    "key": ({"analysis.symmetry": False}, "", "analysis.symmetry"),
    "odd divisions": ({"mesh.divisions": [3, 4, 3]}, "y", "mesh"),
    "sun on the sides": (SUN, "", "sun"),
    "sun on the top alone": (SUN_ON_TOP, "xy", None),
    "one cover": ({"surfaces": [{"on": "x_min", "layers": [FORMS]}]}, "y", "surfaces"),
    "equal covers": ({"surfaces": each_end({"layers": [FORMS]}, {"layers": [FORMS]})}, "xy", None),
    "covers struck apart": (
        {"surfaces": each_end(*({"layers": [FORMS | {"until": day}]} for day in ("1 d", "30 d")))},
        "y",
        "surfaces",
    ),
    "other air": ({"surfaces": each_end({"ambient": "15 degC"}, {"ambient": "16 degC"})}, "y", "surfaces"),
    "other wind": ({"surfaces": each_end({"wind": "1 m/s"}, {"wind": "2 m/s"})}, "y", "surfaces"),
    "one support": ({"supports": [BASE, {"on": "x_min", "fix": "x"}]}, "y", "supports"),
    "equal supports": ({"supports": [BASE, *each_end({"fix": "x"}, {"fix": "x"})]}, "xy", None),
    "other fixings": ({"supports": [BASE, *each_end({"fix": "x"}, {"fix": ["x", "z"]})]}, "y", "supports"),
    "other springs": (
        {"supports": [BASE, *each_end({"stiffness": "1 GN/m"}, {"stiffness": "2 GN/m"})]},
        "y",
        "supports",
    ),
    "patch aside": ({"loads": [PRESSURE | {"patch": {"x": [-0.2, 0.21], "y": [-9, 5]}}]}, "y", "loads"),
    "patch in the middle": ({"loads": [PRESSURE | {"patch": {"x": [-0.2, 0.2], "y": [-9, 5]}}]}, "xy", None),
    "other pressures": (
        {"loads": each_end({"pressure": "1 kPa", "from": "1 d"}, PRESSURE | {"on": "x_max"})},
        "y",
        "loads",
    ),
    "loads at other times": (
        {"loads": each_end(*({"pressure": "1 kPa", "from": day} for day in ("1 d", "9 d")))},
        "y",
        "loads",
    ),
    "one mat": ({"reinforcement": [{"on": "x_min", **MAT}]}, "y", "mats"),
    "other mats": ({"reinforcement": each_end(MAT, MAT | {"cover": "40 mm"})}, "y", "mats"),
    "mat aside": (
        {"reinforcement": [{"on": "top", "patch": {"x": [0, 1], "y": [-1, 1]}, **MAT}]},
        "y",
        "mats",
    ),
    "equal bars": ({"reinforcement": bars({}, {"path": [[0.3, 0.3, 0.1], [0.3, -0.3, 0.1]]})}, "xy", None),
    "other bars": ({"reinforcement": bars({}, {"count": 2})}, "y", "bars"),
    "slanting bar": ({"reinforcement": [{**BAR, "path": [[-0.3, 0, 0.1], [0.3, 0, 0.5]]}]}, "y", "bars"),
    "equal pipes": ({"pipes": pipes({}, {})}, "x", None),
    "other flow": ({"pipes": pipes({}, {"flow": "4 L/min"})}, "", "pipes"),
    "other stop": ({"pipes": pipes({}, {"until": "9 d"})}, "", "pipes"),
    "counterflow": ({"pipes": pipes({}, {"path": [[0.3, 0.4, 0.3], [0.3, -0.4, 0.3]]})}, "", "pipes"),
    "serpentine": ({"pipes": [{"spacing": "0.3 m", "cover": "0.1 m", **WATER}]}, "", "pipes"),
    "bays": (
        {
            "geometry": {"kind": "wall", "bays": ["1 m", "1 m"], "thickness": "0.8 m", "height": "0.6 m"},
            "pours": [{"volumes": "bay1", **NEW}, {"volumes": "bay2", "at": "1 d", **NEW}],
        },
        "y",
        "mesh",
    ),
}
SLABS = {
    "equal props": ({"props": two_props({}, {"capacity": "9 kN"})}, "xy", None),
    "prop aside": ({"props": two_props({}, {"at": [[0.51, 0]]})}, "y", "props"),
    "stiffer prop": ({"props": two_props({}, {"stiffness": "10 MN/m"})}, "y", "props"),
    "prop struck first": ({"props": two_props({}, {"remove": "30 d"})}, "y", "props"),
    "preload": ({"props": two_props({}, {"preload": "1 kN"})}, "y", "props"),
    "wider head": ({"props": two_props({}, {"head": "0.2 m"})}, "y", "props"),
    "overhang": ({"geometry.overhang": {"x_max": "1 m"}}, "y", "mesh"),
    "opening": ({"geometry.openings": [{"x": [0.2, 0.8], "y": [-1, 1]}], "props": None}, "y", "mesh"),
}


@pytest.mark.parametrize("name", [*CAPS, *SLABS])
def test_plane_is_used_only_if_everything_maps_onto_itself(name):
    changes, planes, reason = (CAPS | SLABS)[name]
    problem = posed((free_cap if name in CAPS else propped_slab)(changes).replace({"probes": None}))
    assert "".join(mirror_planes(problem)) == planes
    assert reason in problem.part.refusals["x"] if reason else "x" not in problem.part.refusals


@pytest.mark.parametrize("table", [Pour, Material, Weather, Tables])
def test_key_that_says_nothing_of_its_mirror_image_turns_symmetry_off(table, monkeypatch):
    assert mirror_planes(posed(free_cap()))
    name = {Pour: "temperature", Material: "conductivity", Weather: "temperature", Tables: "format"}[table]
    others = [key for key in table.mirror_invariant.split() if key != name]
    monkeypatch.setattr(table, "mirror_invariant", " ".join(others))
    assert "nothing is known of the symmetry" in posed(free_cap()).part.refusals["x"]


def test_table_that_differs_from_its_image_turns_that_plane_off(monkeypatch):
    def mirrored(weather, plane):
        return weather.model_copy(update={"north": 90.0}) if plane.axis == 0 else weather

    monkeypatch.setattr(Weather, "mirrored", mirrored)
    assert mirror_planes(posed(free_cap())).keys() == {"y"}


def test_imported_mesh_must_itself_be_a_mirror_image(tmp_path):
    assert mirror_planes(posed(tetrahedra(tmp_path))) == {"x": 100, "y": -20}
    assert mirror_planes(posed(tetrahedra(tmp_path, shift=1e-4))) == {"y": -20}
    assert mirror_planes(posed(tetrahedra(tmp_path, mirrored=False))) == {}


def test_slit_along_the_middle_is_no_mirror_plane():
    """Its two faces are free to part, which a plane would not let them."""
    points, cells = hexahedra([np.arange(3.0), np.arange(2.0), np.arange(2.0)])
    for second, found in ((cells[1], True), (cells[1] + len(points), False)):
        pair = np.array([cells[0], second])
        body = make_mesh(GRID_ELEMENT, np.vstack([points, points]), pair, np.zeros(2, dtype=int), ("block",))
        assert (find_mirror(body, 0) is not None) == found


@pytest.mark.parametrize("refine", [0.4, 1, 1.5])
@pytest.mark.parametrize("length", ["1 m", "2.3 m", "3.7 m", "5 m"])
def test_automatic_meshes_have_planes_in_the_middle(length, refine):
    wall = {"kind": "wall", "length": length, "thickness": "0.3 m", "height": "1 m"}
    cases = cap({"geometry.length": length}), cap({"geometry": wall}), flat({"geometry.span.0": length})
    for case in cases:
        assert mirror_planes(posed(case.replace({"mesh": {"refine": refine}}))) == {"x": 0, "y": 0}


@pytest.mark.parametrize(
    "path", ["studies/pile-cap/case.toml", "studies/shored-slab/case.toml", "benchmarks/building.toml"]
)
def test_study_is_solved_as_a_quarter(path):
    assert mirror_planes(posed(curefem.load(ROOT / path))) == {"x": 0, "y": 0}


@pytest.mark.parametrize(
    ("ends", "cracking_load"),
    [(["x_min", "x_max"], 8 * 16 / 4**2 / 0.2), (["x_min"], 2 * 16 / 4**2 / 0.2)],
)
def test_a_beam_that_will_plainly_crack_starts_on_the_whole(ends, cracking_load):
    """With 3 MPa, its section of 0.2 × 0.4 m cracks at 16 kN m. Loads are in kPa."""
    beam = {
        "geometry.length": "4 m",
        "geometry.height": "0.4 m",
        "mesh.divisions": [10, 2, 2],
        "probes": None,
    }
    beam |= {"analysis.cracking": True, "supports": [{"on": ends, "fix": ["x", "y", "z"]}]}
    for share, is_whole in ((0.9, False), (2.2, True)):
        loads = [{"on": "top", "pressure": f"{share * cracking_load} kPa", "from": "5 d"}]
        assert bool(mirror_planes(posed(prism(beam | {"loads": loads})))) != is_whole
