"""What the page says, and that it never costs a run its results."""

import csv
import json
import shutil
import sys
import tomllib

import h5py
import numpy as np
import pytest

import curefem
from curefem.checks import FIGURES
from curefem.report import build, drawing, render_process, stored
from curefem.report.omissions import not_modelled
from curefem.report.scenes import scenes
from curefem.storage.folder import as_typed, write_table
from physics.mechanics.members import beam
from report.pages import Page
from support import block, cap, cli, python, save

TITLE = '<script>alert("x")</script> & <img src=x> $a_{$ {{ 7 * 7 }}'
REPORT = {"output.report": True}
SECTIONS = ("Peak temperature, at", "Largest difference, at", "Highest cracking risk, at")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    cover = {
        "on": "sides",
        "layers": [{"thickness": "18 mm", "conductivity": "0.13 W/(m K)", "until": "1 d"}],
    }
    changes = {"title": TITLE, "surfaces": [cover], "time.start": "2026-04-20T08:00:00", **REPORT}
    changes |= {"limits": {"temperature": "77 degF", "temperature_difference": "20 degC"}}
    return curefem.run(cap(changes), tmp_path_factory.mktemp("results"))


@pytest.fixture
def copy(results, tmp_path):
    return shutil.copytree(results.folder, tmp_path / "copy")


def rebuilt(folder, *flags):
    done = cli("report", folder, *flags)
    assert (done.status, done.err) == (0, "")
    return Page(folder / "report.html")


def titles(page, start):
    return [title for title in page.images if title.startswith(start)]


def test_run_writes_one_offline_page_that_opens_with_the_verdict(results):
    page, peak = Page(results.report), results.summary["peak_temperature_C"]
    assert json.loads((results.folder / "summary.json").read_text()) == results.summary
    assert sorted(path.name for path in results.folder.iterdir()) == sorted(results.summary["files"])
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert page.text.index("Verdict: fail") < page.text.index("Peak temperature")
    assert page.row("Peak temperature")[:4] == [
        f"{peak['value']:.1f} °C",
        "25.0 °C",
        "✕ fail",
        f"{peak['time_d']:.2f} d",
    ]
    assert ["1.00", "2026-04-21 08:00", "A layer on sides comes off [surfaces.0.layers.0]"] in [
        r[1:] for r in page.rows
    ]
    for title in ("Temperature difference", "Compressive strength", "Stress against tensile strength"):
        assert "Time (d)" in page.labels(title)
    assert all(titles(page, start) for start in SECTIONS)


def test_each_input_has_its_source(results):
    page = Page(results.report)
    assert page.row("density")[::2] == ["2400 kg/m^3", "Stated"]
    assert page.row("poisson") == ["0.2", "Poisson's ratio", "Default: EN 1992-1-1:2004"]
    assert page.row("shrinkage.notional_size")[2].startswith("Default: ")
    assert page.row("layers.0.until")[2] == "Stated"
    assert ["temperature", "77 degF (25 °C)"] in [row[:2] for row in page.rows]


def test_us_units_tell_a_temperature_from_a_difference(results, copy):
    page, summary = rebuilt(copy, "--units", "us"), results.summary
    peak, difference = (summary[key]["value"] for key in ("peak_temperature_C", "temperature_difference_K"))
    assert page.row("Peak temperature")[:2] == [f"{32 + 1.8 * peak:.1f} °F", "77.0 °F"]
    assert page.row("Temperature difference")[:2] == [f"{1.8 * difference:.1f} °F", "36.0 °F"]
    assert page.row("temperature_difference")[0] == "20 degC (36 °F)"
    assert page.row("temperature")[0] == "20 degC (68 °F)"
    assert page.row("fck")[0] == "30 MPa (4,351 psi)"
    assert page.row("conductivity")[0] == "2.4 W/(m K) (1.387 Btu/(h ft °F))"
    assert page.row("binder")[0] == "360 kg/m^3 (606.8 lb/yd³)"
    assert "Coldest below 725 psi" in page.text
    labels = page.labels("Compressive strength")
    assert "Strength (psi)" in labels and "2000" in labels


def test_markup_stays_text(results):
    page = Page(results.report)
    assert page.text.count(TITLE) == 3  # in the tab, the heading and the inputs
    assert "script" not in page.tags and "x" not in page.addresses


def test_markup_in_a_figure_stays_text(tmp_path):
    with drawing.styled():
        source = drawing.source(drawing.chart(TITLE + "\x01", "顶")[0])
    (tmp_path / "page.html").write_text(f'<img alt="chart" src="{source}">')
    assert {TITLE + "\ufffd", "顶"} <= set(Page(tmp_path / "page.html").labels("chart"))


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", " \t=A1", "'=A1"])
def test_formula_stays_text_in_a_table(name, tmp_path):
    write_table([{name: -1.5, "plain": name}], tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [[f"'{name}", "plain"], ["-1.5", f"'{name}"]]
    assert as_typed(f"'{name}") == name


def test_every_figure_of_the_verdict_is_shown_and_a_failure_differs_from_its_limit(copy):
    summary = json.loads((copy / "summary.json").read_text())
    for figure in FIGURES:
        summary.setdefault(figure.key, {"value": 1.001, "time_d": 1.0, "at": [0, 0, 0.3]})
    summary["limits"]["punching"] = {"limit": 1, "status": "fail"}
    summary["limits"]["frost"] = {"limit": 0, "status": "not shown", "reason": "it is too soon"}
    (copy / "summary.json").write_text(json.dumps(summary))
    page = rebuilt(copy)
    assert all(page.row(figure.name) for figure in FIGURES)
    assert page.row("Punching")[:3] == ["1.001", "1.000", "✕ fail"]
    assert "is not shown to hold: it is too soon." in page.text


def test_results_of_the_first_version_give_a_report_without_the_solver(copy):
    summary = json.loads((copy / "summary.json").read_text())
    for name in ("history.csv", "inputs.json", "report.html"):
        (copy / name).unlink()
        summary["files"].remove(name)
    (copy / "summary.json").write_text(json.dumps(summary))
    case = copy / "case.resolved.toml"
    case.write_text(case.read_text().replace('units = "SI"\n', ""))
    script = (
        "import sys; sys.modules.update(dolfinx=None, mpi4py=None, gmsh=None, basix=None)\n"
        "from curefem.cli.main import main; main()"
    )
    done = python("-c", script, "report", copy)
    assert (done.status, done.err) == (0, "")
    page = Page(copy / "report.html")
    assert "do not record which values are defaults" in page.text and "Stated" not in page.text
    assert {"Temperature difference", "Stress against tensile strength"} <= set(page.images)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.json", None, "is not a results folder"),
        ("summary.json", '{"format": 2}', "later format"),
        ("summary.json", '{"format": 1}', "is not as curefem wrote it"),
        ("probes.csv", "time_d,a\n0,1\n1", "rows are not whole"),
        ("history.csv", "time_d\n0\n", "different lengths"),
        ("case.resolved.toml", None, "cannot be read"),
    ],
)
def test_damaged_results_are_refused_and_the_page_is_kept(copy, name, content, message):
    before = (copy / "report.html").read_bytes()
    (copy / name).unlink() if content is None else (copy / name).write_text(content)
    done = cli("report", copy)
    assert done.status == 2 and message in done.err
    assert (copy / "report.html").read_bytes() == before


def test_page_says_why_it_has_no_sections(copy, tmp_path):
    (copy / "fields.h5").write_text("cut short")
    assert "fields.h5 is missing or cannot be read" in rebuilt(copy).text
    page = Page(curefem.run(block({"output.fields": False, **REPORT}), tmp_path / "heat").report)
    assert "output.fields = false" in page.text and "With mechanics off" in page.text
    assert "Cracking risk" not in page.images


@pytest.mark.parametrize("script", ["import os; os.kill(os.getpid(), 9)", "import time; time.sleep(600)"])
def test_render_process_that_crashes_or_hangs_leaves_the_flat_sections(copy, script, monkeypatch):
    monkeypatch.delenv("CUREFEM_OPENGL")
    monkeypatch.setattr(render_process, "COMMAND", (sys.executable, "-c", script))
    monkeypatch.setattr(render_process, "TIMEOUT", 0.1)
    page = rebuilt(copy)
    assert [len(titles(page, start)) for start in SECTIONS] == [1, 1, 1]
    assert "no views in 3D" in page.text


def test_sections_are_shown_in_3d_where_there_is_opengl(copy, monkeypatch):
    monkeypatch.delenv("CUREFEM_OPENGL")
    monkeypatch.setattr(render_process, "TIMEOUT", 600)
    page = rebuilt(copy)
    views = [image for title, image in page.images.items() if title.endswith("in 3D")]
    if not views and python("-c", "import pyvista; pyvista.Plotter(off_screen=True).show()").status:
        pytest.skip("there is no OpenGL here")
    assert len(set(views)) == 3 and all(view.startswith(b"\x89PNG") for view in views)


def test_failed_report_keeps_the_results_and_leaves_no_stale_page(copy, monkeypatch, caplog):
    monkeypatch.setattr(build, "write", lambda *_: 1 / 0)
    results = curefem.run(block(REPORT), copy)
    assert results.report is None and "the report failed" in caplog.text
    assert sorted(path.name for path in copy.iterdir()) == sorted(results.summary["files"])


def test_run_without_a_report_removes_only_a_page_that_curefem_wrote(tmp_path):
    case = block({"output.report": False, "output.fields": False})
    curefem.run(case, tmp_path)
    rebuilt(tmp_path)
    curefem.run(case, tmp_path)
    assert not (tmp_path / "report.html").exists()
    (tmp_path / "report.html").write_text("my own")
    curefem.run(case, tmp_path)
    assert (tmp_path / "report.html").read_text() == "my own"


def test_two_ranks_write_the_same_verdict(results, tmp_path):
    path = save(curefem.load(results.folder / "case.resolved.toml"), tmp_path)
    done = python("-m", "curefem", "run", path, ranks=2)
    assert done.status == 0 and done.out.count("Report: ") == 1
    one, two = Page(results.report), Page(tmp_path / "case-results" / "report.html")
    assert two.row("Peak temperature") == one.row("Peak temperature")
    assert set(two.images) == set(one.images)


def test_ground_has_no_strength_or_risk_and_is_not_called_missing(results, tmp_path):
    ground = [{"volumes": "ground", "material": "clay", "temperature": "12 degC"}]
    changes = {"geometry.ground": {"depth": "1 m"}, "existing": ground, "mesh": {"size": "10 m"}, **REPORT}
    page = Page(curefem.run(cap(changes), tmp_path).report)
    with h5py.File(tmp_path / "fields.h5") as file:
        frame, cells = file["frames/1"], file["mesh/cells"][:]
        existing = frame["existing"][:] == 1
        assert (file["mesh/points"][:][cells].mean(axis=1)[:, 2] < 0).tolist() == existing.tolist()
        assert np.isfinite(frame["temperature_C"][:]).all()
        for name in ("crack_risk", "fc_MPa", "fct_MPa", "hydration"):
            assert np.isnan(frame[name][:][cells]).all(axis=1).tolist() == existing.tolist()
    assert "Existing ground or concrete" in page.text
    assert "no ground or older" in Page(results.report).text and "no ground or older" not in page.text


@pytest.mark.parametrize(
    ("table", "changes", "omission"),
    [
        (["weather"], {"latitude": 45}, "There is no sun"),
        (["weather"], {"file": "site.epw"}, "There is no sun"),
        (["analysis"], {"gravity": True}, "has no weight"),
        ([], {"supports": [{"on": "base"}]}, "nothing restrains"),
        (["materials", "concrete"], {"conductivity": {"model": "any"}}, "conductivity does not change"),
        (["materials", "concrete", "creep"], {"model": "none"}, "Creep is linear"),
    ],
)
def test_omissions_follow_the_case(results, table, changes, omission):
    part = case = tomllib.loads((results.folder / "case.resolved.toml").read_text())
    assert omission in str(not_modelled(case, results.summary["limits"]))
    for name in table:
        part = part[name]
    part |= changes
    assert omission not in str(not_modelled(case, results.summary["limits"]))


def test_slab_has_its_props_on_a_plan_and_its_deflection(tmp_path):
    cli("new", "slab", tmp_path / "case.toml")
    changes = {"analysis.heat": False, "surfaces": None, "weather": None, "mesh.size": "3 m", **REPORT}
    changes |= {"time.refine": 0.1, "props.1.capacity": "10 kN", "output.units": "US"}
    results = curefem.run(curefem.load(tmp_path / "case.toml", changes), tmp_path / "results")
    page, kips = Page(results.report), [prop["peak_force_kN"] / 4.44822 for prop in results.props]
    assert {f"{force:.1f}" for force in kips} <= set(page.labels("Largest force in each shore"))
    assert "Over capacity: 9 of 21" in page.text
    assert page.row("props.1")[:7] == ["shore", "1", "9", "0.00", "21.00", f"{max(kips):.2f}", "2.25"]
    assert page.row("Deflection")[1] == "0.945 in"  # 6 m / 250
    assert "Deflection (in)" in page.labels("Sag of the floor") and titles(page, "Largest deflection")


def test_cracked_run_shows_its_widths_and_says_what_cracks_leave_out(tmp_path):
    results = curefem.run(beam([4, 1, 2], changes=REPORT), tmp_path)
    page, widest = Page(results.report), results.summary["crack_width_mm"]["value"]
    assert page.row("Crack width")[:2] == [f"{widest:.2f} mm", "0.30 mm"]
    assert "Width (mm)" in page.labels("Crack width")
    assert "Crack width (mm)" in page.labels(titles(page, "Widest crack, at")[0])
    scene = next(scene for scene in scenes(stored.read(tmp_path)) if scene.by_cell)
    assert scene.axis == 1, "a plane along the beam cuts across its cracks"
    assert scene.triangles[..., 3].max() == pytest.approx(widest, rel=1e-4)
    assert "Cracks are smeared" in page.text
    assert not any(words in page.text for words in ("never cracks", "neither yields", "No crack width"))
