"""Footings with columns, and revolved shapes. Run as a script, this solves a cone on the ranks it is
given."""

import math
import sys

import numpy as np
import pytest
from scipy.special import j0, j1, jn_zeros

import curefem
from curefem.case.source import contents
from curefem.mesh.build import build_mesh
from support import CONCRETE, DAY, OFF, at, block, cli, imported, python, read_probes

AIR = {"weather.temperature": "10 degC", "mesh": None, "time.end": "2 d"}
BARE = [{"on": ["top", "sides", "base"], "heat_transfer": "12 W/(m^2 K)"}]
CONE = {"kind": "revolved", "profile": [[0, 0], [1, 0], [0.5, 0.8], [0, 0.8]]}
POINTS = {"core": [0, 0, 0.4], "top": [0.2, 0.1, 0.8], "slope": [0.3, -0.6, 0.45], "rim": [-0.6, 0.6, 0.05]}
FOOTING = {"kind": "footing", "length": "3 m", "width": "2 m", "height": "0.8 m"}


def volumes(geometry, changes):
    tables, _, folder = contents(
        block(AIR | {"geometry": geometry, "surfaces": [], "probes": None} | changes)
    )
    body = build_mesh(tables, folder)
    return {name: body.cell_volumes[body.volume == i].sum() for i, name in enumerate(body.volume_names)}


def cone(changes=None):
    return block(AIR | {"geometry": CONE, "surfaces": BARE, "probes": POINTS} | (changes or {}))


def test_long_cylinder_cools_as_bessels_series_says():
    geometry = {"kind": "revolved", "profile": [[0, 0], [0.5, 0], [0.5, 1], [0, 1]]}
    surfaces = [{"on": ["top", "base"], "adiabatic": True}, {"on": "sides", "temperature": "10 degC"}]
    probes = {"axis": [0, 0, 0.5], "near": [0.24, -0.32, 0.5]}
    changes = {"geometry": geometry, "surfaces": surfaces, "probes": probes, f"{CONCRETE}.hydration": OFF}
    results = curefem.run(block(AIR | changes | {"pours.0.temperature": "50 degC"}))
    days, roots = np.linspace(0.05, 2, 40), jn_zeros(0, 60)
    for name, radius in (("axis", 0), ("near", 0.4)):
        terms = 2 * j0(roots * radius / 0.5) / (roots * j1(roots))
        expected = 10 + 40 * np.exp(-1e-6 * DAY * np.outer(days, (roots / 0.5) ** 2)) @ terms
        assert at(results, f"{name}.temperature_C", days) == pytest.approx(expected, abs=0.5)
    assert results.summary["run"]["axisymmetric"]


def test_revolved_cone_agrees_with_layered_tetrahedra_and_with_two_ranks(tmp_path):
    script = 'SetFactory("OpenCASCADE"); Cone(1) = {0, 0, 0, 0, 0, 0.8, 1, 0.5};'
    script += 'Physical Volume("body") = {1}; Physical Surface("all") = {1, 2, 3};'
    changes = imported(tmp_path, script) | {"mesh": None, "surfaces": [BARE[0] | {"on": "all"}]}
    revolved, tetrahedra, days = curefem.run(cone()), curefem.run(cone(changes)), np.linspace(0.05, 2, 40)
    assert (done := python(__file__, tmp_path / "out", ranks=2)).status == 0, done.err
    parallel = read_probes(tmp_path / "out/probes.csv")
    for column in (f"{name}.temperature_C" for name in POINTS):
        expected = at(revolved, column, days)
        assert at(tetrahedra, column, days) == pytest.approx(expected, abs=0.5), column
        assert np.interp(days, parallel["time_d"], parallel[column]) == pytest.approx(expected, abs=0.03)


def test_lifts_of_a_hollow_cone_have_its_volume():
    geometry = {"kind": "revolved", "profile": [[0.2, 0], [1, 0], [0.5, 1], [0.2, 1]], "lifts": ["0.5 m"] * 2}
    frustums = [math.pi / 6 * (a**2 + a * b + b**2) - math.pi * 0.02 for a, b in ((1, 0.75), (0.75, 0.5))]
    assert list(volumes(geometry, {}).values()) == pytest.approx(frustums, rel=2e-3)


def test_round_column_and_stem_have_their_volumes():
    columns = [{"at": [-0.7, 0], "diameter": "0.6 m", "height": "2 m"}]
    columns += [{"at": [0.8, 0], "length": "0.3 m", "width": "2 m", "height": "1 m"}]
    expected = {"footing": 4.8, "column1": math.pi * 0.18, "column2": 0.6}
    assert volumes(FOOTING | {"columns": columns}, {}) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (CONE | {"profile": [[-1, 0], [1, 0], [0, 1]]}, "negative radius"),
        (CONE | {"lifts": ["0.5 m"]}, "profile is 0.8 m high"),
        (FOOTING | {"columns": {"at": [1.4, 0], "width": "0.5 m", "height": "1 m"}}, "beyond the edge"),
        (FOOTING | {"columns": [{"width": "0.5 m", "height": "1 m"}] * 2}, "touches another column"),
    ],
)
def test_impossible_shape_is_refused(geometry, message):
    with pytest.raises(curefem.InputError, match=message):
        block({"geometry": geometry, "mesh": None})


@pytest.mark.parametrize("kind", ["footing", "shaft", "turbine-base"])
def test_new_case_is_valid(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (cli("new", kind).status, cli("check", f"{kind}.toml").status) == (0, 0)


if __name__ == "__main__":
    curefem.run(cone(), sys.argv[1])
