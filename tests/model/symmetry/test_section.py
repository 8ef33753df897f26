"""A revolved case that is the same all round is solved in its section, and gives what 3D gives.

Run as a script, this solves the case given, or resumes it.
"""

import math
import sys

import h5py
import numpy as np
import pytest
from scipy.special import j0, j1, jn_zeros

import curefem
from curefem.case.schema import Pour
from curefem.case.source import contents
from curefem.case.thermal.boundaries import Weather
from curefem.model.description import symmetry_lines
from curefem.model.problem import make_problem, problem_of
from support import CONCRETE, DAY, OFF, at, cap, cli, python, read_probes, save, snapshots, steps

CONE = {"kind": "revolved", "profile": [[0, 0], [1, 0], [0.5, 0.8], [0, 0.8]]}
PROBES = {"core": [0, 0, 0.3], "crown": [0, 0, 0.8], "top": [0.2, 0.1, 0.8], "slope": [0.3, -0.6, 0.45]}
PROBES |= {"inside": [-0.4, 0.25, 0.55]}
WHOLE = {"analysis.symmetry": False}
POUR = {"material": "concrete", "temperature": "20 degC"}
HELD = {"on": "base", "name": "base"}
CASES = {
    "free": {"output.strains": True},
    "lifts in the ground, loaded": {
        "geometry.lifts": ["0.4 m", "0.4 m"],
        "geometry.ground": {"embedment": "0.2 m", "margin": "0.5 m", "depth": "0.5 m"},
        "existing": [{"volumes": "ground", "material": "clay", "temperature": "12 degC"}],
        "pours": [POUR | {"volumes": "lift1"}, POUR | {"volumes": "lift2", "at": "0.5 d"}],
        "loads": [{"on": "lift2_top", "pressure": "500 kPa", "from": "1.75 d"}],
    },
    "friction": {"supports": [HELD | {"fix": "z", "friction": 0.6}]},
    "sliding on rock": {
        "geometry.ground": {"margin": "0.5 m", "depth": "0.5 m"},
        "existing": [{"volumes": "ground", "material": "rock", "temperature": "12 degC"}],
        "joints": [{"volumes": "body", "slides_on": "ground", "friction": 0.7}],
    },
    "a hole part of the way up": {
        "geometry.profile": [[0.2, 0], [1, 0], [1, 0.8], [0, 0.8], [0, 0.25], [0.2, 0.25]]
    },
    "springs": {"supports": [HELD | {"stiffness": ["5 GN/m^3", "5 GN/m^3", "1 GN/m^3"]}]},
    "drying": {"analysis.drying": True, f"{CONCRETE}.shrinkage": {"humidity": "50 %"}},
}


def cone(changes=None):
    return cap({"geometry": CONE, "mesh": {"refine": 0.6}, "probes": PROBES} | (changes or {}))


def assert_alike(found, expected, share):
    """Each column within a `share` of the largest of its unit."""
    assert list(found) == list(expected)
    for name in expected:
        alike = [v for other, v in expected.items() if other.rpartition("_")[2] == name.rpartition("_")[2]]
        scale = np.nan_to_num(np.abs(alike)).max()
        np.testing.assert_allclose(
            found[name], expected[name], rtol=0, atol=share * scale + 1e-6, err_msg=name
        )


def test_cooling_cylinder_has_the_stress_of_timoshenkos_formula():
    """Timoshenko and Goodier, Theory of Elasticity, section 151, with Bessel's series for the temperature."""
    concrete = {
        "hydration": OFF,
        "creep": OFF,
        "shrinkage": OFF,
        "s": 0,
        "setting_age": "0 d",
        "E28": "30 GPa",
    }
    concrete |= {"poisson": 0.2, "expansion": "1e-5 1/K"}
    changes = {f"{CONCRETE}.{name}": value for name, value in concrete.items()} | {
        "geometry.profile": [[0, 0], [0.5, 0], [0.5, 4], [0, 4]],
        "surfaces": [{"on": ["top", "base"], "adiabatic": True}, {"on": "sides", "temperature": "10 degC"}],
        "probes": {"axis": [0, 0, 2], "inside": [0, -0.3, 2], "face": [-0.5, 0, 2]},
        "pours.0.temperature": "50 degC",
        "time": {"end": "0.5 d", "refine": 4},
        "mesh": {"refine": 3},
    }
    results, roots = curefem.run(cone(changes)), jn_zeros(0, 60)
    terms = 80 / (roots * j1(roots)) * np.exp(-1e-6 * 0.5 * DAY * (roots / 0.5) ** 2)

    def within(r):  # ∫ T r dr / r²
        return terms @ (j1(2 * r * roots) / (2 * r * roots))

    for probe, r, radial, hoop in (
        ("axis", 1e-9, "xx", "yy"),
        ("inside", 0.3, "yy", "xx"),
        ("face", 0.5, "xx", "yy"),
    ):
        here = terms @ j0(2 * r * roots)
        expected = [within(0.5) - within(r), within(0.5) + within(r) - here, 2 * within(0.5) - here]
        found = [at(results, f"{probe}.s{part}_MPa", 0.5) for part in (radial, hoop, "zz")]
        assert np.array(found) == pytest.approx(0.3 / 0.8 * np.array(expected), abs=0.06), probe
    assert "The section was solved" in results.verdict


@pytest.mark.parametrize("name", CASES)
def test_section_agrees_with_the_same_body_in_3d(name):
    section, whole = (curefem.run(cone(CASES[name] | changes)) for changes in ({}, WHOLE))
    assert (section.summary["run"]["axisymmetric"], whole.summary["run"]["axisymmetric"]) == (True, False)
    unknowns = (each.summary["run"]["solved"]["displacement_unknowns"] for each in (section, whole))
    assert 30 * next(unknowns) < next(unknowns)
    assert_alike(section.probes, whole.probes, 0.04)
    for figure, tolerance in (
        ("peak_temperature_C", 0.1),
        ("temperature_difference_K", 0.2),
        ("crack_risk", 0.03),
    ):
        assert section.summary[figure]["value"] == pytest.approx(
            whole.summary[figure]["value"], abs=tolerance
        )
    assert section.summary["heat_balance"] == pytest.approx(whole.summary["heat_balance"], rel=0.01, abs=0.02)


def test_support_bears_the_weight_of_the_whole_body():
    results = curefem.run(cone({"supports": [HELD | {"fix": ["x", "y", "z"]}]}))
    weight = 25e3 * math.pi * 0.8 / 3 * 1.75 / 1e3
    found = [at(results, f"base.r{axis}_kN", 2) for axis in "xyz"]
    assert found == pytest.approx([0, 0, weight], abs=2e-3 * weight)


def test_thin_curved_layers_in_3d_have_the_sections_stress():
    """Their arcs bulge by several times their thickness."""
    changes = {"geometry.profile": [[0, 0], [8, 0], [8, 0.5], [0, 0.5]], "mesh": None, "time.end": "1.5 d"}
    changes |= {"probes": {f"p{i}": [0, 7.8 + 0.05 * i, 0.4] for i in range(4)}}
    quarter = {
        "loads": [{"on": "top", "pressure": "0 kPa", "patch": {"x": [-1, 1], "y": [-1, 1]}, "from": "9 d"}]
    }
    section, solid = curefem.run(cone(changes)), curefem.run(cone(changes | quarter))
    assert len(solid.summary["run"]["mirror_planes"]) == 2
    for column in (name for name in section.probes if name.endswith("s1_MPa")):
        assert solid.probes[column] == pytest.approx(section.probes[column], abs=0.05), column


def test_fields_are_of_the_whole_body(tmp_path):
    case = cone({"surfaces": [{"on": ["top", "sides", "base"], "adiabatic": True}], "time.end": "1 d"})
    results = curefem.run(case, tmp_path)
    with h5py.File(tmp_path / "fields.h5") as file:
        points, cells = file["mesh/points"][()], file["mesh/cells"][()]
        moved = file[f"frames/{len(file['frames']) - 1}/displacement_mm"][()]
    run = results.summary["run"]
    assert (len(points), len(cells), len(np.unique(cells))) == (
        run["heat_unknowns"],
        run["cells"],
        len(points),
    )
    assert np.ptp(points, axis=0) == pytest.approx([2, 2, 0.8])
    assert np.linalg.norm(points[cells[:, :8]].mean(axis=1) - points[cells[:, -1]], axis=1).max() < 0.02
    swelling = at(results, "top.ux_mm", 1) / 0.2  # it is free, and warms evenly
    assert swelling > 0.1
    assert moved[:, :2] == pytest.approx(swelling * points[:, :2], abs=1e-3)


def test_observers_see_stress_turned_with_their_points():
    last = snapshots(cone({"time.end": "1 d"}))[-1]
    around = np.cross([0, 0, 1], last.points)
    outer = np.linalg.norm(around, axis=1) > 0.1
    around = around[outer] / np.linalg.norm(around[outer], axis=1, keepdims=True)
    traction = np.einsum("pij,pj->pi", last.stress[outer], around)
    assert np.abs(traction).max() > 1e5
    assert np.abs(np.cross(traction, around)).max() < 1.0  # the hoop direction is a principal one


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_resume_a_section(ranks, tmp_path):
    case = cone(CASES["lifts in the ground, loaded"])
    curefem.run(case.replace({"time.end": "1 d"}), tmp_path / "out")
    assert (done := python(__file__, save(case, tmp_path), tmp_path / "out", ranks=ranks)).status == 0, (
        done.err
    )
    assert_alike(read_probes(tmp_path / "out/probes.csv"), curefem.run(case).probes, 2e-3)


def test_assembled_back_end_solves_the_same_section():
    case = cone(CASES["springs"] | {"time.steps": steps("12 h")})
    assert_alike(curefem.run(case.replace({"solver.backend": "ufl"})).probes, curefem.run(case).probes, 2e-3)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"supports": [{"on": "base", "fix": ["x", "z"]}]}, "a support is not alike"),
        (
            {"supports": [{"on": "base", "stiffness": ["1 GN/m^3", "2 GN/m^3", "1 GN/m^3"]}]},
            "a support is not",
        ),
        (
            {
                "loads": [
                    {"on": "top", "pressure": "1 kPa", "patch": {"x": [0, 1], "y": [0, 1]}, "from": "1 d"}
                ]
            },
            "patch",
        ),
        ({"weather.latitude": 40, "time.start": "2026-06-01T08:00:00"}, "the sun"),
        ({"analysis.cracking": True}, "cracks"),
        (
            {"reinforcement": [{"on": "top", "diameter": "12 mm", "spacing": "0.2 m", "cover": "40 mm"}]},
            "reinforcement",
        ),
    ],
)
def test_case_that_differs_from_side_to_side_is_solved_in_3d(changes, reason):
    problem = problem_of(cone(changes))
    assert not problem.body.sectors
    assert problem.part.symmetry.copies <= 4
    assert reason in symmetry_lines(problem)[0]


def site_weather(folder, *columns):
    rows = [
        ",".join(map(str, [hour, 10 + hour % 24 / 3, 2 + hour % 3, *[0] * len(columns)]))
        for hour in range(50)
    ]
    (folder / "site.csv").write_text("\n".join([",".join(["time (h),air (C),wind (m/s)", *columns]), *rows]))
    return {"weather": {"file": str(folder / "site.csv")}, "surfaces": None, "time.end": "1 d"}


def test_weather_file_without_sun_is_solved_in_the_section(tmp_path):
    changes = site_weather(tmp_path) | {"analysis.mechanics": False}
    section, whole = (curefem.run(cone(changes | more)) for more in ({}, WHOLE))
    assert (section.summary["run"]["axisymmetric"], whole.summary["run"]["axisymmetric"]) == (True, False)
    assert_alike(section.probes, whole.probes, 0.005)


def test_sun_that_only_the_file_tells_of_turns_the_section_off(tmp_path):
    shaded = [{"on": ["sides", "base"], "adiabatic": True}, {"on": "top"}]
    problem = problem_of(cone(site_weather(tmp_path, "GHI (W/m2)") | {"surfaces": shaded}))
    assert not problem.body.sectors
    assert "the sun" in symmetry_lines(problem)[0]


def test_table_that_is_its_own_image_in_both_planes_need_not_be_the_same_all_round(monkeypatch):
    monkeypatch.setattr(Weather, "mirrored", lambda weather, plane: weather)
    problem = problem_of(cone())
    assert (problem.body.sectors, problem.part.symmetry.copies) == (0, 4)
    assert "`Weather` may not be the same all round" in symmetry_lines(problem)[0]


def test_key_with_a_place_of_its_own_turns_the_section_off(monkeypatch):
    monkeypatch.setattr(Pour, "mirror_invariant", Pour.mirror_invariant.replace("temperature", ""))
    assert problem_of(cone()).part.symmetry.copies == 1


def test_lopsided_case_does_not_take_the_mesh_of_a_section():
    tables, _, folder = contents(cone({"supports": [{"on": "base", "fix": ["x", "z"]}]}))
    problem = make_problem(tables, folder, problem_of(cone()).body)
    assert (problem.body.sectors, problem.part.symmetry.copies) == (0, 4)


def test_written_mesh_reads_back_as_the_same_body(tmp_path):
    assert cli("mesh", save(cone(), tmp_path), "-o", tmp_path / "cone.msh").status == 0
    changes = {"geometry": {"kind": "file", "path": str(tmp_path / "cone.msh")}, "mesh": None}
    faces = problem_of(cone(changes)).body.faces
    assert np.hypot(*faces.centre[np.abs(faces.normal[:, 2]) < 0.9, :2].T).min() > 0.4


if __name__ == "__main__":
    curefem.run(curefem.load(sys.argv[1]), sys.argv[2], resume=True)
