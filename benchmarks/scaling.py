"""How curefem's time and memory grow with unknowns, steps and ranks, on B1's first 24 steps.

Times are of whole processes, warm, with one core for each rank. See benchmarks/README.md.
"""

import argparse
import json
import math
import statistics
import sys
import tempfile
from itertools import count
from pathlib import Path

import timing

HERE = Path(__file__).resolve().parent
B1, CAP = HERE / "b1.toml", HERE.parent / "studies" / "pile-cap" / "case.toml"
STEPS = 24
WHOLE_RUN = 225_000  # unknowns, for two ranks against one
PARTS = ("size", "steps", "ranks", "start")
SAME_MEMORY = 1.05


def divisions(unknowns: int) -> list[int]:
    """The mesh in B1's proportions whose displacement unknowns come nearest."""

    def size(mesh: list[int]) -> int:
        return 3 * math.prod(2 * n + 1 for n in mesh)

    smaller = [1, 1, 1]
    for n in count(2):
        larger = [n, n, round(0.8 * n)]
        if size(larger) >= unknowns:
            break
        smaller = larger
    return min(smaller, larger, key=lambda mesh: abs(size(mesh) - unknowns))


def changes(unknowns: int, steps: int) -> dict[str, object]:
    return {
        "mesh.divisions": divisions(unknowns),
        "time.end": f"{steps} h",
        "time.steps": f'[{{ until = "{steps} h", size = "1 h" }}]',
    }


def measure(folder: Path, unknowns: int, steps: int = STEPS, ranks: int = 1) -> timing.Timing:
    taken = timing.run(folder, B1, changes(unknowns, steps), ranks)
    run = json.loads((folder / "results" / "summary.json").read_text(encoding="utf-8"))["run"]
    counts = {"heat": run["heat_steps"], "mechanics": run["steps"]}
    iterations = ", ".join(
        f"{name} {s['iterations'] / counts[name]:.1f}" for name, s in run["solvers"].items()
    )
    print(
        f"{run['displacement_unknowns']:>10,}{run['steps']:7}{run['ranks']:7}"
        f"{taken.seconds:9.1f} s{taken.gigabytes:7.2f} GB  {iterations}",
        flush=True,
    )
    return taken


def finding(title: str, value: float, target: float, at_least: bool = False) -> str:
    return f"{title}: {value:.2f} {timing.against(value, target, at_least=at_least)}"


def scale(folder: Path, options: argparse.Namespace) -> list[str]:
    small, large = options.unknowns
    timing.run(folder, B1, changes(small, STEPS // 2))  # past setting, so that it compiles all that it needs
    print("  unknowns  steps  ranks       time  per rank  iterations a step", flush=True)
    found = []
    if {"size", "steps"} & set(options.parts):
        base = measure(folder, small)
    if "size" in options.parts:
        taken = measure(folder, large)
        found.append(finding("Larger mesh, time over the smaller's", taken.seconds / base.seconds, 15))
        found.append(finding("Larger mesh, GB", taken.gigabytes, 12))
    if "steps" in options.parts:
        taken = measure(folder, small, steps=10 * STEPS)
        found.append(finding("Ten times the steps, ratio of time", taken.seconds / base.seconds, 11))
        found.append(
            finding("Ten times the steps, ratio of memory", taken.gigabytes / base.gigabytes, SAME_MEMORY)
        )
    if "ranks" in options.parts:
        found += two_ranks(folder, options.rounds)
    return found


def two_ranks(folder: Path, rounds: int) -> list[str]:
    """Runs take turns with work that divides perfectly, which shows what this machine's cores allow."""

    def perfect(ranks: int) -> float:
        launcher = Path(sys.executable).with_name("mpiexec")
        command = [launcher, "-n", ranks, sys.executable, HERE / "lockstep.py"]
        return float(timing.timed(command, folder, ranks, {"MPIR_CVAR_CH4_PROGRESS_THROTTLE": "0"}).output)

    whole = {"mesh.divisions": divisions(WHOLE_RUN)}
    timing.run(folder, B1, changes(WHOLE_RUN, STEPS // 2), ranks=2)
    ours, best = [], []
    for _ in range(rounds):
        one, two = (timing.run(folder, B1, whole, ranks).seconds for ranks in (1, 2))
        print(f"All of B1: {one:.1f} s on one rank, {two:.1f} s on two", flush=True)
        ours.append(one / two)
        best.append(perfect(1) / perfect(2))
    return [
        finding("Two ranks, median speed-up", statistics.median(ours), 1.6, at_least=True),
        f"  from {min(ours):.2f} to {max(ours):.2f}; of work that divides perfectly, "
        f"{statistics.median(best):.2f}, from {min(best):.2f} to {max(best):.2f}",
    ]


def start(folder: Path) -> list[str]:
    commands: dict[str, list[object]] = {
        "--help": ["--help"],
        "check of B1": ["check", B1],
        "check of the pile cap": ["check", CAP],
    }
    found = []
    for title, arguments in commands.items():
        warm = [timing.curefem(folder, *arguments).seconds for _ in range(4)][1:]
        found.append(finding(f"{title}, median seconds", statistics.median(warm), 1))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    parser.add_argument(
        "--unknowns",
        type=int,
        nargs=2,
        default=[200_000, 2_000_000],
        metavar=("SMALL", "LARGE"),
        help="about how many displacement unknowns (default: 200000 2000000, to which the targets apply)",
    )
    parser.add_argument("--rounds", type=int, default=7, help="of one rank and two in turn (default: 7)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if set(options.parts) - {"start"}:
            print(*scale(Path(folder), options), sep="\n", flush=True)
        if "start" in options.parts:
            print(*start(Path(folder)), sep="\n")


if __name__ == "__main__":
    main()
