"""The UFL back end solves its forms, and agrees with the kernels. As a script, this solves on all ranks."""

import sys
from pathlib import Path

import numpy as np
import pytest
import ufl

import curefem
from curefem.fem import native
from curefem.physics.heat import forms as heat_forms
from curefem.physics.mechanics import forms as mechanical_forms
from storage import runs
from support import CONCRETE, OFF, cap, plate, prism, python, read_probes, steps

UFL = {"solver.backend": "ufl"}
LIFTS = [
    {"volumes": f"lift{i + 1}", "material": "concrete", "temperature": "25 degC", "at": day}
    for i, day in enumerate(["0 d", "1 d"])
]
CASES = {
    "site": lambda: runs.site().replace({"time.end": "1.5 d"}),
    "slab": runs.slab,
    "cracked": lambda: runs.cracked().replace({"analysis.symmetry": False}),
    "one cell": lambda: cap({"mesh.divisions": [1, 1, 1]}),  # so that one rank has none
    "a rank waits for its lift": lambda: cap(
        {"geometry.height": None, "geometry.lifts": ["2 m", "2 m"], "mesh": {"size": "9 m"}, "pours": LIFTS}
    ),
}


def assert_same(found, expected):
    """To the fast solver's tolerance, of the largest value that has the same unit."""
    assert found.keys() == expected.keys()
    units = {name: name.replace(".e", "_e").rpartition("_")[2][:3] for name in expected}
    units = {name: "strain" if unit[:2] in ("ex", "ey", "ez") else unit for name, unit in units.items()}
    for name, values in expected.items():
        scale = max(np.abs(np.nan_to_num(expected[n])).max() for n in units if units[n] == units[name])
        tolerance = 1e-3 if units[name] == "C" else 1e-3 * scale
        np.testing.assert_allclose(found[name], values, rtol=0, atol=tolerance, err_msg=name)


@pytest.fixture(scope="module")
def on_two_ranks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("backends")
    done = python(__file__, folder, ranks=2)
    assert done.status == 0, done.err
    return folder


@pytest.mark.parametrize("name", CASES)
def test_back_ends_agree_on_one_rank_and_on_two(name, on_two_ranks):
    fast, assembled = (curefem.run(CASES[name]().replace(changes)) for changes in ({}, UFL))
    assert all(s["method"].startswith("assembled") for s in assembled.summary["run"]["solvers"].values())
    assert_same(assembled.probes, fast.probes)
    assert_same(read_probes(on_two_ranks / name / "probes.csv"), fast.probes)


def test_a_processor_with_narrow_vectors_gives_the_same(monkeypatch):
    case = CASES["slab"]()
    expected = curefem.run(case).probes
    monkeypatch.setattr(native, "_loaded", {})
    monkeypatch.setattr(native, "_processor", lambda: ("any", ""))
    assert_same(curefem.run(case).probes, expected)


def test_each_back_end_resumes_the_other(tmp_path):
    case = runs.slab()
    runs.stop(case, tmp_path, 1.5)
    runs.stop(case.replace(UFL | {"solver.petsc.heat.pc_type": "jacobi"}), tmp_path, 3, resume=True)
    assert_same(curefem.run(case, tmp_path, resume=True).probes, curefem.run(case).probes)


def check_steady_wall():
    """Between 30 °C and air at 10 °C, the wall's L/k = 1/6 and the face's 1/h = 1/12 share the drop."""
    top = {"heat_transfer": "12 W/(m^2 K)"}
    changes = {f"{CONCRETE}.hydration": OFF, f"{CONCRETE}.binder": None, "mesh.divisions": [1, 1, 2]}
    changes |= {"time": {"end": "300 d", "steps": steps("100 d")}, "surfaces.0.on": "sides"}
    changes |= {"surfaces.2": {"on": "base", "temperature": "30 degC"}}
    found = curefem.run(plate([top], changes | UFL)).probes["top.temperature_C"][-1]
    assert found == pytest.approx(10 + 20 / 3, abs=1e-3)


def check_loaded_prism():
    """Under 3 MPa, with E = 30 GPa, a metre shortens by 0.1 mm."""
    load = {"on": "top", "pressure": "3 MPa", "from": "28 d"}
    case = prism({"loads": [load], "time": {"end": "28 d", "steps": steps("28 d")}} | UFL)
    assert curefem.run(case).probes["top.uz_mm"][-1] == pytest.approx(-0.1, rel=1e-3)


def half_the_conduction(T, v, rho_c, k, dx):
    return (rho_c * T * v + k / 2 * ufl.dot(ufl.grad(T), ufl.grad(v))) * dx


def no_lambda(u, v, lmbda, mu, dx):
    return 2 * mu * ufl.inner(ufl.sym(ufl.grad(u)), ufl.sym(ufl.grad(v))) * dx


@pytest.mark.parametrize(
    ("check", "module", "name", "wrong"),
    [
        (check_steady_wall, heat_forms, "cell_form", half_the_conduction),
        (check_loaded_prism, mechanical_forms, "stiffness_form", no_lambda),
    ],
)
def test_case_matches_its_closed_form_only_with_the_right_form(check, module, name, wrong, monkeypatch):
    check()
    monkeypatch.setattr(module, name, wrong)
    with pytest.raises(AssertionError):
        check()


if __name__ == "__main__":
    for label, make in CASES.items():
        curefem.run(make().replace(UFL), Path(sys.argv[1]) / label)
    term = {"form": lambda heat: -50 * (heat.T - 283.15) * heat.v * heat.dx}
    options = {"heat_terms.sink": term, "solver.petsc.heat": {"pc_type": "bjacobi", "sub_pc_type": "lu"}}
    balance = curefem.run(CASES["a rank waits for its lift"]().replace(UFL | options)).summary["heat_balance"]
    assert balance["supplied_MJ"] < -1
    assert abs(balance["error_percent"]) < 0.01
