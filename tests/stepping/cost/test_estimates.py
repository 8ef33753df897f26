import re
import tomllib

import pytest

import curefem
from curefem import installation
from curefem.case.source import contents
from curefem.mesh.build import build_mesh
from curefem.model.problem import make_problem
from curefem.stepping.cost.rates import RATES, cost_of
from curefem.stepping.cost.work import work_of
from support import CONCRETE, block, cap, cli, imported, plate, prism, save, steps, two_blocks, two_pours

AUTOMATIC = {"time": {"end": "7 d"}}
CYCLE = {"mean": "15 degC", "amplitude": "6 K", "warmest_at": "15:00"}
LOAD = [{"on": "top", "pressure": "1 MPa", "from": "2.3 d", "until": "5 d"}]


def work(case):
    tables, _, folder = contents(case)
    return work_of(make_problem(tables, folder, build_mesh(tables, folder)))


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("shape", ["quarter", "whole", "tetrahedra"])
def test_unknowns_are_those_that_are_solved(tmp_path, shape, order):
    changes = {"mesh.divisions": [4, 2, 3], "analysis.symmetry": shape == "quarter"}
    if shape == "tetrahedra":
        changes = {**imported(tmp_path, two_blocks()), "pours": two_pours(), "analysis.symmetry": False}
    case = cap({**changes, "time.end": "6 h"}).replace({"mesh.order": order})
    foretold, run = work(case), curefem.run(case).summary["run"]
    solved = (run["heat_unknowns"], run["displacement_unknowns"])
    if shape == "quarter":
        nodes = (2 * order + 1) * (order + 1) * (3 * order + 1)
        solved = (nodes, 3 * nodes)
    assert (foretold.heat_unknowns, foretold.displacement_unknowns) == solved


def test_stated_steps_are_counted_with_the_events_that_split_them():
    stated = [{"until": "1 d", "size": "5 h"}, {"until": "30 d", "size": "1 d"}]
    case = prism({"time.steps": stated, "loads": LOAD})
    assert work(case).steps.rows == curefem.run(case).summary["run"]["steps"]


@pytest.mark.parametrize(
    "case",
    [
        block(),
        block({"time.refine": 2}),
        plate([{}], {"weather.temperature": CYCLE}),
        prism({"loads": LOAD}),
        cap({**AUTOMATIC, "mesh.divisions": [2, 2, 4]}),
        cap({**AUTOMATIC, "mesh.divisions": [2, 2, 4], "time.theta": 0.5}),
    ],
    ids=["insulated", "refined", "daily cycle", "loaded", "cap", "second order"],
)
def test_automatic_steps_are_foretold_within_a_factor_of_one_and_a_half(case):
    foretold, run = work(case).steps, curefem.run(case).summary["run"]
    assert run["steps"] / 1.5 <= foretold.rows <= 1.5 * run["steps"]
    assert run["heat_steps"] / 1.5 <= foretold.heat <= 1.5 * run["heat_steps"]


@pytest.mark.parametrize("mechanics", [True, False])
@pytest.mark.parametrize("cells", [12, 40])
def test_time_grows_with_the_steps_and_memory_does_not(cells, mechanics):
    case = cap({"mesh.divisions": [cells] * 3, "analysis.mechanics": mechanics, "time.end": "300 d"})
    few, more, many = (cost_of(work(case.replace({"time.steps": steps(f"{h} h")}))) for h in (2, 1, 0.2))
    assert (many.seconds - few.seconds) / (more.seconds - few.seconds) == pytest.approx(9, rel=0.01)
    assert 5 < many.seconds / few.seconds <= 10
    assert many.memory == few.memory


def test_time_and_memory_grow_with_the_mesh_and_shrink_with_symmetry():
    case = cap({"time.end": "28 d", "analysis.symmetry": False})
    small, large = (cost_of(work(case.replace({"mesh.divisions": [n] * 3}))) for n in (24, 48))
    quarter = cost_of(work(case.replace({"mesh.divisions": [48] * 3, "analysis.symmetry": True})))
    assert 5 < large.seconds / small.seconds < 12
    assert 5 < large.memory / small.memory < 12
    assert 2 < large.seconds / quarter.seconds < 6
    assert 2 < large.memory / quarter.memory < 6


def test_every_kind_of_work_costs_something():
    rates = tomllib.loads(RATES.read_text(encoding="utf-8"))
    assert min(*rates["seconds"].values(), *rates["bytes"].values()) > 0


def test_check_gives_the_estimate_as_a_rough_one_and_names_the_machine(tmp_path):
    done = cli("check", save(cap({"analysis.symmetry": False, f"{CONCRETE}.setting_age": "12 h"}), tmp_path))
    assert "A run has 125 heat and 375 displacement unknowns, and about 8 steps." in done.out
    assert re.search(r"# Rough estimate, for one core of an? \w.*: \d+ s and 0\.\d GB\.", done.out)
    assert done.err == ""


def test_check_warns_of_too_little_memory_but_the_case_is_still_valid(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "memory_size", lambda: 100_000_000)
    done = cli("check", save(cap(), tmp_path))
    assert (done.status, "this machine has 0.1 GB" in done.err) == (0, True)


def test_a_container_has_only_the_memory_that_it_is_allowed(tmp_path):
    whole = installation.memory_size(tmp_path)
    (tmp_path / "memory.max").write_text("max\n")
    assert installation.memory_size(tmp_path) == whole > 1e8
    (tmp_path / "memory.max").write_text("12345678\n")
    assert installation.memory_size(tmp_path) == 12345678
