"""The clock time and peak memory of a whole process, on cores of its own and one thread for each."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from peer.job import LOG

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


@dataclass(frozen=True)
class Timing:
    seconds: float
    gigabytes: float  # of the largest process, if it started others
    output: str


def timed(
    command: Sequence[object], folder: Path, cores: int = 1, variables: Mapping[str, str] | None = None
) -> Timing:
    """Runs `command` in `folder` on the last `cores` cores, and exits if it fails."""
    words, allowed = [str(word) for word in command], os.sched_getaffinity(0)
    if cores > len(allowed):
        sys.exit(f"This needs {cores} cores, and has {len(allowed)}.")
    environment = {**os.environ, **ONE_THREAD, **(variables or {})}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with (folder / LOG).open("w") as log:
        os.sched_setaffinity(0, sorted(allowed)[-cores:])  # the child inherits it
        started = time.perf_counter()
        process = subprocess.Popen(words, cwd=folder, env=environment, stdout=log, stderr=log)
        os.sched_setaffinity(0, allowed)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    output = (folder / LOG).read_text(encoding="utf-8", errors="replace")
    if process.returncode:
        sys.exit(f"{output[-20_000:]}\n{' '.join(words)} failed with status {process.returncode}.")
    return Timing(seconds, usage.ru_maxrss * 1024 / 1e9, output)


def curefem(folder: Path, *arguments: object, cores: int = 1) -> Timing:
    return timed([sys.executable, "-m", "curefem", *arguments], folder, cores)


def run(folder: Path, case: Path, changes: Mapping[str, object] | None = None, ranks: int = 1) -> Timing:
    """`curefem run`, with its results in `folder`/results."""
    options = [word for key, value in (changes or {}).items() for word in ("--set", f"{key}={value}")]
    if ranks > 1:
        options += ["--ranks", str(ranks)]
    return curefem(folder, "run", case, "--output", "results", *options, cores=ranks)


def against(value: float, target: float, *, at_least: bool) -> str:
    met = value >= target if at_least else value <= target
    return f"(target: at {'least' if at_least else 'most'} {target:g}, {'met' if met else 'MISSED'})"
