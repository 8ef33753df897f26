"""Time whole jobs against an earlier checkout, one after the other on one core.

Usage: scripts/env python benchmarks/jobs.py OLD CASE [CASE ...] [--until TIME] [--check]

OLD is a checkout of the earlier version, which runs in its own environment. With --until, both stop there.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from timing import timed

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--until")
    parser.add_argument("--check", action="store_true", help="time `check` in place of `run`")
    given = parser.parse_args()
    options = ["--set", f"time.end={given.until}"] if given.until else []
    versions = [environment(checkout) for checkout in (given.old.resolve(), HERE.parent)]
    with tempfile.TemporaryDirectory() as name:
        folder, program = Path(name), ["python", "-m", "curefem"]
        for case in given.cases:
            command = ["check", case.resolve()] if given.check else ["run", case.resolve(), "-o", "results"]
            found = []
            for variables in versions:
                timed([*program, "run", HERE / "b1.toml", "-o", "warm"], folder, variables=variables)
                found.append(timed([*program, *command, *options], folder, variables=variables))
            old, new = found
            print(
                f"{case.stem}: {old.seconds:.1f} s in {old.gigabytes:.2f} GB, now {new.seconds:.1f} s in "
                f"{new.gigabytes:.2f} GB: {old.seconds / new.seconds:.2f} times as fast",
                flush=True,
            )


if __name__ == "__main__":
    main()
