"""The error of the automatic mesh and steps on the pile-cap study, against a much finer run.

Usage: scripts/env python benchmarks/accuracy.py [JOB ...]

The finer run is a quarter of the cap, with cells half the size, Crank-Nicolson and short steps. The same
quarter is also meshed from a Gmsh script, to measure the automatic tetrahedra. The cap under a daily
cycle, and two storeys of one bay, are set against cells half the size and steps a quarter as long.

So is each JOB of benchmarks/real that is named, at its own probes. One from a Gmsh script is set against
the same body as a generated shape.
"""

import sys
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

import curefem

CASE = Path(__file__).parents[1] / "studies" / "pile-cap" / "case.toml"
INSIDE = [(0, 0, 0.8), (0, 0, 1.2), (1.2, 0, 0.8), (1.3, 0.4, 1.45), (1.7, 1.6, 0.5)]
ON_FACES = [(0, 0, 1.6), (0, 0, 0), (2, 0, 0.8), (1, 1.2, 1.6), (2, 1.5, 1.2)]
ON_EDGES = [(2, 0, 1.6), (2, 0, 0), (2, 2, 0.8), (2, 2, 1.6)]
POINTS = [*INSIDE, *ON_FACES, *ON_EDGES]
QUARTER: dict[str, Any] = {
    "analysis.gravity": False,
    "geometry.length": "2 m",
    "geometry.width": "2 m",
    "materials.concrete.shrinkage.notional_size": "888.889 mm",
    "surfaces.2": {"on": ["x_min", "y_min"], "adiabatic": True},
    "supports": [{"on": "x_min", "fix": "x"}, {"on": "y_min", "fix": "y"}],
    "probes": {f"p{i}": [x - 1, y - 1, z] for i, (x, y, z) in enumerate(POINTS)},
}
STEPS = [("0.5 h", "3 min"), ("1 d", "15 min"), ("4 d", "1 h"), ("28 d", "6 h")]
FINE = {"mesh.refine": 2, "time.theta": 0.5, "time.steps": [{"until": t, "size": size} for t, size in STEPS]}
CYCLE: dict[str, Any] = {
    "time": {"start": datetime(2027, 5, 1, 8), "end": "6 d"},
    "weather.temperature": {"mean": "15 degC", "amplitude": "8 K"},
    "surfaces.0.layers": [{"name": "plywood", "until": "3 d"}],
}
BETWEEN_PROPS = ((0.6, 0.6), (1.9, 0.6), (1.9, 1.9))
IN_A_FLOOR = [(x, y, z) for x, y in BETWEEN_PROPS for z in (0, 0.11, 0.225, 3, 3.225)]
STOREYS: dict[str, Any] = {
    "time.end": "15 d",
    "geometry": {"kind": "slab", "span": ["5 m", "5 m"], "thickness": "225 mm", "storeys": 2}
    | {"column": {"width": "400 mm"}, "storey_height": "3 m"},
    "pours.0.cycle": "7 d",
    "loads": [{"on": "top", "pressure": "1.5 kPa", "moves_up": True}],
    "props.1.remove": None,
    "links": None,
    "probes": {f"p{i}": point for i, point in enumerate(IN_A_FLOOR)},
}
FINER = {"mesh.refine": 2, "time.refine": 4}
JOBS: dict[str, dict[str, Any]] = {  # the part of each that is compared
    "footing-in-july": {"time.end": "10 d"},
    "footing-and-column": {"time.end": "30 d"},
    "turbine-base": {},
    "tank-wall": {},  # until its first crack
    "five-storeys": {},
}
LESS_FINE = {"five-storeys": {"mesh.refine": 1.5}}  # which takes half an hour as it is
SCRIPT = """SetFactory("OpenCASCADE");
Box(1) = {-1, -1, 0, 2, 2, 1.6};
Physical Volume("cap") = {1};
Physical Surface("x_min") = {1};
Physical Surface("y_min") = {3};
Physical Surface("sides") = {2, 4};
Physical Surface("base") = {5};
Physical Surface("top") = {6};
"""


def report(name: str, results: curefem.Results, fine: curefem.Results) -> None:
    """The largest errors at all points and times. A sudden event has two values, and is left out."""
    times = fine.probes["time_d"]
    is_event = np.abs(times[:, None] - times[1:][np.diff(times) == 0]).min(axis=1, initial=1) < 1e-6

    def worst(columns: list[str], relative: float = 0.0, absolute: float = 1.0) -> float:
        errors = []
        for column in (name for name in fine.probes if name.partition(".")[2] in columns):
            found, right = (
                np.interp(times, results.probes["time_d"], results.probes[column]),
                fine.probes[column],
            )
            error = np.abs(found - right) / np.maximum(absolute, relative * np.abs(right))
            errors.append(np.nanmax(error[~is_event]))
        return float(max(errors))

    stresses = [f"s{component}_MPa" for component in ("xx", "yy", "zz", "xy", "yz", "xz")]
    line = f"{name}: temperature {worst(['temperature_C']):.2f} K,"
    line += (
        f" equivalent age {worst(['equivalent_age_d'], 1, 0.01):.1%}, hydration {worst(['hydration']):.4f}"
    )
    if "crack_risk" in fine.summary:
        risks = (f"{run.summary['crack_risk']['value']:.3f}" for run in (results, fine))
        line += f", stress {worst(stresses, 0.05, 0.1):.2f} of its allowance,"
        line += f" cracking risk {' against '.join(risks)}"
    print(line, flush=True)


def compare_job(name: str) -> None:
    folder = Path(__file__).with_name("real")
    case = twin = curefem.load(folder / f"{name}.toml").replace(JOBS[name])
    if (generated := folder / f"{name}-generated.toml").exists():
        twin = curefem.load(generated).replace(JOBS[name])
    results = curefem.run(case)
    if crack := results.summary.get("first_crack"):
        twin = twin.replace(
            {"time.end": f"{0.98 * crack['time_d']} d", "analysis.cracking": False, "limits": None}
        )
        results = curefem.run(case.replace({"time.end": f"{0.98 * crack['time_d']} d"}))
    report(name, results, curefem.run(twin.replace(FINER | LESS_FINE.get(name, {}))))


def main() -> None:
    case = curefem.load(CASE)
    quarter = case.replace(QUARTER)
    fine = curefem.run(quarter.replace(FINE), progress=True)
    whole = case.replace({"probes": {f"p{i}": point for i, point in enumerate(POINTS)}})
    report("Hexahedra", curefem.run(whole, progress=True), fine)
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "quarter.geo"
        script.write_text(SCRIPT, encoding="utf-8")
        imported = quarter.replace({"geometry": {"kind": "file", "path": str(script)}})
        report("Tetrahedra", curefem.run(imported, progress=True), fine)
    building = curefem.load(CASE.parents[1] / "five-storeys" / "case.toml")
    for name, other in (("A daily cycle", whole.replace(CYCLE)), ("Two storeys", building.replace(STOREYS))):
        report(name, curefem.run(other), curefem.run(other.replace(FINER)))


if __name__ == "__main__":
    for job in sys.argv[1:]:
        compare_job(job)
    if not sys.argv[1:]:
        main()
