"""Time whole jobs against an earlier checkout, one after the other on one core.

Usage: scripts/env python benchmarks/jobs.py OLD CASE [CASE ...] [--until TIME] [--check] [--rounds N]

OLD is a checkout of the earlier version, which runs in its own environment. With --until, both stop there.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from timing import Timing, timed

HERE = Path(__file__).parent


def environment(checkout: Path) -> dict[str, str]:
    """The variables that its `scripts/env` sets, so that setting them is not timed."""
    command = [
        str(checkout / "scripts" / "env"),
        "python",
        "-c",
        "import json, os; print(json.dumps({**os.environ}))",
    ]
    return dict(json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))


def warm(arguments: Sequence[object], folder: Path, variables: dict[str, str]) -> Timing:
    program = ["python", "-m", "curefem"]
    timed([*program, "run", HERE / "b1.toml", "-o", "warm"], folder, variables=variables)
    return timed([*program, *arguments], folder, variables=variables)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--until")
    parser.add_argument("--check", action="store_true", help="time `check` in place of `run`")
    parser.add_argument("--rounds", type=int, default=1, help="give the median pair of so many")
    given = parser.parse_args()
    options = ["--set", f"time.end={given.until}"] if given.until else []
    versions = [environment(checkout) for checkout in (given.old.resolve(), HERE.parent)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for case in given.cases:
            command = ["check", case.resolve()] if given.check else ["run", case.resolve(), "-o", "results"]
            rounds = [[warm([*command, *options], folder, v) for v in versions] for _ in range(given.rounds)]
            old, new = sorted(rounds, key=lambda pair: pair[0].seconds / pair[1].seconds)[given.rounds // 2]
            print(
                f"{case.stem}: {old.seconds:.1f} s in {old.gigabytes:.2f} GB, now {new.seconds:.1f} s in "
                f"{new.gigabytes:.2f} GB: {old.seconds / new.seconds:.2f} times as fast",
                flush=True,
            )


if __name__ == "__main__":
    main()
