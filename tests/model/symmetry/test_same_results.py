"""A half or a quarter gives what a run of the whole body gives, in every output.

Each step is solved far more exactly than usual, so that any difference left is one of method. Run as a
script, this solves the case given in that way, or resumes it.
"""

import csv
import json
import re
import signal
import sys
from pathlib import Path
from unittest import mock

import h5py
import numpy as np
import pytest

import curefem
from curefem.physics.heat import conduction
from curefem.physics.mechanics import equilibrium
from model.symmetry import bodies
from support import DAY, cap, cli, python, save, snapshots

UNCRACKED = {"analysis.cracking": True, "materials.concrete.fctm": "14 MPa"}
CASES = {
    "cap": (bodies.free_cap, {"x": 0, "y": 0}),
    "linear cells": (lambda: bodies.free_cap({"mesh.order": 1}), {"x": 0, "y": 0}),
    "sun": (lambda: bodies.free_cap(bodies.SUN_ON_TOP), {"x": 0, "y": 0}),
    "wall": (bodies.wall_on_footing, {"x": 0, "y": 0}),
    "lifts": (bodies.lifts_on_ground, {"y": 0}),
    "slab": (bodies.propped_slab, {"x": 0, "y": 0}),
    "storeys": (bodies.storeys, {"x": 0, "y": 0}),
    "wall that might crack": (lambda: bodies.wall_on_footing().replace(UNCRACKED), {"x": 0, "y": 0}),
    "slab that might crack": (lambda: bodies.propped_slab(UNCRACKED), {"x": 0, "y": 0}),
}
WHOLE = {"analysis.symmetry": False}
CLOSE = 5e-5  # of the largest value of its kind
TIGHT = ((equilibrium, 1e-7), (conduction, 1e-8))


@pytest.fixture(autouse=True)
def tight(monkeypatch):
    for module, tolerance in TIGHT:
        monkeypatch.setattr(module, "TOLERANCE", tolerance)


def assert_close(found, expected, scale, name):
    np.testing.assert_allclose(found, expected, rtol=0, atol=CLOSE * scale + 1e-9, err_msg=name)


def kind(column):
    """Columns of one kind share a scale, as some components are zero but for rounding."""
    return re.sub(r"^(s\w\w?|u\w|r\w|m\w\w?)_(?=MPa|mm|kN)|(?<=e)[xyz]{2}$", "", column.rpartition(".")[2])


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    columns = {}
    for name, cells in zip(names, zip(*rows, strict=True), strict=True):
        try:
            columns[name] = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            columns[name] = cells
    return columns


def assert_same_table(path, expected_path):
    found, expected = read_table(path), read_table(expected_path)
    assert list(found) == list(expected)
    numbers = {name: values for name, values in expected.items() if isinstance(values, np.ndarray)}
    for name, values in expected.items():
        if name in numbers:
            alike = [np.abs(other) for column, other in numbers.items() if kind(column) == kind(name)]
            assert_close(found[name], values, np.nan_to_num(alike).max(), f"{path.name}: {name}")
        else:
            assert found[name] == values


def assert_same_summary(found, expected, name=""):
    if isinstance(expected, dict):
        assert list(found) == list(expected), name
        for key in expected.keys() - {"run", "error_percent"}:
            assert_same_summary(found[key], expected[key], f"{name}.{key}")
    elif isinstance(expected, list):
        for one, other in zip(found, expected, strict=True):
            assert_same_summary(one, other, name)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=CLOSE, abs=1e-4), name
    else:
        assert found == expected, name


def assert_same_fields(path, expected_path):
    with h5py.File(path) as found, h5py.File(expected_path) as expected:
        np.testing.assert_array_equal(found["mesh/cells"], expected["mesh/cells"])
        np.testing.assert_allclose(found["mesh/points"], expected["mesh/points"], rtol=0, atol=1e-9)
        assert list(found["frames"]) == list(expected["frames"])
        for name in expected["frames/0"]:
            one, other = (
                [frame[name][()] for frame in file["frames"].values()] for file in (found, expected)
            )
            assert_close(one, other, np.nan_to_num(np.abs(other)).max(), name)


def assert_same_results(folder, whole, planes):
    found, expected = (json.loads((place / "summary.json").read_text()) for place in (folder, whole))
    assert (found["run"]["mirror_planes"], expected["run"]["mirror_planes"]) == (planes, {})
    assert expected["run"]["solved"] == {name: found["run"][name] for name in found["run"]["solved"]}
    assert found["run"]["solved"]["cells"] * 2 ** len(planes) == expected["run"]["cells"]
    assert abs(found.get("heat_balance", {}).get("error_percent", 0)) < 0.05
    for path in whole.glob("*.csv"):
        assert_same_table(folder / path.name, path)
    assert_same_fields(folder / "fields.h5", whole / "fields.h5")
    assert_same_summary(found, expected)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The folder of a case's run without symmetry, by its name."""
    root = tmp_path_factory.mktemp("whole")

    def folder(name):
        if not (root / name).exists():
            curefem.run(CASES[name][0]().replace(WHOLE), root / name)
        return root / name

    return folder


@pytest.mark.parametrize("name", CASES)
def test_part_gives_the_results_of_the_whole(name, whole, tmp_path):
    make, planes = CASES[name]
    curefem.run(make(), tmp_path)
    assert_same_results(tmp_path, whole(name), planes)


@pytest.mark.parametrize("name", ["wall", "lifts", "storeys"])
def test_part_on_two_ranks_gives_the_results_of_the_whole(name, whole, tmp_path):
    make, planes = CASES[name]
    done = python(__file__, save(make(), tmp_path), tmp_path / "out", ranks=2)
    assert done.status == 0, done.err
    assert_same_results(tmp_path / "out", whole(name), planes)


def test_part_that_stops_and_resumes_on_two_ranks_gives_the_results_of_the_whole(whole, tmp_path):
    def stop(snapshot):
        if snapshot.time >= 2.2 * DAY:
            signal.raise_signal(signal.SIGTERM)

    path = save(bodies.propped_slab(), tmp_path)
    with pytest.raises(SystemExit):
        curefem.run(curefem.load(path), tmp_path / "out", observers=[mock.Mock(record=stop)])
    done = python(__file__, path, tmp_path / "out", ranks=2)
    assert done.status == 0, done.err
    assert json.loads((tmp_path / "out/summary.json").read_text())["run"]["resumed_at_d"] == [2.5]
    assert_same_results(tmp_path / "out", whole("slab"), {"x": 0, "y": 0})


@pytest.mark.parametrize("split", [False, True])
def test_imported_tetrahedra_that_are_mirror_images_give_the_results_of_the_whole(tmp_path, split):
    case = bodies.tetrahedra(tmp_path, split=split)
    curefem.run(case, tmp_path / "part")
    curefem.run(case.replace(WHOLE), tmp_path / "whole")
    assert_same_results(tmp_path / "part", tmp_path / "whole", {"x": 100, "y": -20})


def cracking_cap():
    mats = [{"on": ["top", "sides"], **bodies.MAT}]
    return cap({"analysis.cracking": True, "materials.concrete.fctm": "0.8 MPa", "reinforcement": mats})


@pytest.fixture
def cracked(tmp_path, monkeypatch):
    """The folder of a cracked run without symmetry. Cracks need no tightened solver."""
    monkeypatch.undo()
    assert curefem.run(cracking_cap().replace(WHOLE), tmp_path / "whole").summary["first_crack"]["time_d"] > 0
    return tmp_path / "whole"


def test_first_crack_starts_the_run_again_on_the_whole(cracked, tmp_path):
    times = []
    results = curefem.run(cracking_cap(), tmp_path / "out", observers=[mock.Mock(record=times.append)])
    assert_same_results(tmp_path / "out", cracked, {})
    assert [seen.time / DAY for seen in times] == pytest.approx(results.probes["time_d"])


def test_a_wall_that_will_plainly_crack_starts_on_the_whole_and_resumes(tmp_path, caplog):
    wall = {"kind": "wall", "length": "6 m", "thickness": "0.8 m", "height": "1 m"}
    changes = {
        "geometry": wall,
        "mesh": {"size": "0.5 m"},
        "surfaces": None,
        "probes": None,
        "time.end": "0.2 d",
    }
    changes |= {"analysis.cracking": True, "supports": [{"on": "base", "fix": ["x", "y", "z"]}]}
    assert curefem.run(cap(changes), tmp_path).summary["run"]["mirror_planes"] == {}
    found = curefem.run(cap(changes | {"time.end": "8 d"}), tmp_path, resume=True).summary
    assert found["first_crack"]["time_d"] > 0.2
    assert found["run"]["resumed_at_d"] == [0.2]
    assert "starts again" not in caplog.text
    free = cap(changes | {"supports": [{"on": "base", "fix": "z"}]})
    assert curefem.run(free).summary["run"]["mirror_planes"] == {"x": 0, "y": 0}


def test_a_slab_that_its_load_will_plainly_crack_starts_on_the_whole(caplog):
    """w L² / 24 is 25 kN m/m, against 17 that crack it. Under its own weight it is 7.5."""
    case = curefem.load(Path(__file__).parents[3] / "studies/cracked-slab/case.toml")
    assert curefem.run(case).summary["first_crack"]["time_d"] == 29
    assert "starts again" not in caplog.text
    light = curefem.run(case.replace({"loads.0.pressure": "0.1 kPa"})).summary
    assert light["run"]["mirror_planes"] == {"x": 0, "y": 0}


@pytest.mark.parametrize("day", [0.25, 1.5], ids=["before it cracks", "after"])
def test_run_that_cracks_resumes_on_two_ranks(cracked, tmp_path, day):
    path = save(cracking_cap(), tmp_path)
    curefem.run(curefem.load(path, {"time.end": f"{day} d"}), tmp_path / "out")
    done = python("-m", "curefem", "run", path, "-o", tmp_path / "out", "--resume", ranks=2)
    assert (done.status, done.err.count("starts again")) == (0, day < 1), done.err
    found, expected = (json.loads((f / "summary.json").read_text()) for f in (tmp_path / "out", cracked))
    assert (found["run"]["mirror_planes"], found["run"]["steps"]) == ({}, expected["run"]["steps"])
    assert found["crack_width_mm"]["value"] == pytest.approx(expected["crack_width_mm"]["value"], rel=0.02)


def test_observers_see_each_node_of_the_whole_body_once():
    found, expected = (snapshots(bodies.free_cap(changes))[-1] for changes in ({}, WHOLE))
    one, other = (np.lexsort(seen.points.round(9).T) for seen in (found, expected))
    found, expected = (vars(seen) | seen.fields for seen in (found, expected))
    for name in expected.keys() - {"time", "fields"}:
        values = expected[name][other]
        assert_close(found[name][one], values, np.ptp(values), name)


def test_load_along_a_free_motion_is_refused_as_in_the_whole():
    load = {"on": "y_min", "pressure": "10 kPa", "from": "1 d"}
    case = bodies.free_cap({"supports": [{"on": "base", "fix": "z"}], "loads": [load]})
    for changes in ({}, WHOLE):
        with pytest.raises(curefem.InputError, match="do not stop the body from moving along y"):
            curefem.run(case.replace(changes))


def test_check_and_run_say_which_planes_are_used(tmp_path):
    path = save(bodies.free_cap({"mesh.divisions": [2, 1, 1], "analysis.mechanics": False}), tmp_path)
    checked = cli("check", path).out
    assert "It is symmetric about x = 0 m, so a run solves a half" in checked
    assert "No mirror plane across y is used: the mesh is not two mirror images." in checked
    assert "A half was solved, and mirrored about x = 0 m." in cli("run", path, "-o", tmp_path / "out").out


if __name__ == "__main__":
    for solver, tightened in TIGHT:
        solver.TOLERANCE = tightened
    curefem.run(curefem.load(sys.argv[1]), sys.argv[2], resume=True)
