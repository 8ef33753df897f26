"""Compiling forms and kernels into caches that runs may share, and that a killed run does not spoil."""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI

from curefem.constants import Array
from curefem.errors import SolveError
from curefem.installation import cache_home

_PATIENCE = 600  # s, for another process's compiler


def compiled(comm: MPI.Intracomm, form: ufl.Form) -> Any:
    """The form, from the cache or else from the C compiler. Every rank must call this together."""

    def build(folder: Path) -> Any:
        options = {"cache_dir": folder, "timeout": _PATIENCE}
        return fem.compile_form(MPI.COMM_SELF, form, {"scalar_type": np.float64}, options)

    return through_cache(comm, "form", build)


def compiled_expression(comm: MPI.Intracomm, expression: ufl.core.expr.Expr, points: Array) -> fem.Expression:
    """The same for an expression, to be evaluated at these `points` of the reference cell."""

    def build(folder: Path) -> fem.Expression:
        options = {"cache_dir": folder, "timeout": _PATIENCE}
        return fem.Expression(expression, points, MPI.COMM_SELF, jit_options=options, dtype=np.float64)

    return through_cache(comm, "form", build)


def through_cache[T](
    comm: MPI.Intracomm, kind: str, build: Callable[[Path], T], name: str | None = None
) -> T:
    """What `build` finds or makes in the cache's folder for this `kind`. All ranks call this together.

    Where it needs only a file of that `name`, and all ranks see it, they do not take turns.
    """
    folder = cache_home() / "curefem" / f"{kind}s"
    is_ready = name is not None and comm.allreduce(os.access(folder / name, os.R_OK), MPI.LAND)

    def attempt() -> tuple[Any, str]:
        try:
            with contextlib.nullcontext() if is_ready else _sole_use(folder):
                return build(folder), ""
        except Exception as error:  # the compiler's wrappers share no narrower class
            return None, f"{type(error).__name__}: {error}"

    # The first rank fills the cache. Ranks on a machine that does not see its folder fill their own.
    result, fault = attempt() if comm.rank == 0 or is_ready else (None, "")
    if not is_ready and not comm.bcast(fault) and comm.rank > 0:
        result, fault = attempt()
    if fault := next(filter(None, comm.allgather(fault)), ""):
        raise SolveError(
            f"A {kind} could not be compiled into {folder}. {fault}\n"
            "Check that the disk has room, and that there is a C compiler: c-compiler, on conda-forge."
        )
    return result  # type: ignore[return-value]


@contextlib.contextmanager
def _sole_use(folder: Path) -> Iterator[None]:
    """Keep other processes out of the cache, and clear away what a killed one left.

    FFCx takes a C file with no `.cached` beside it for another process's work, and would wait for it in vain.
    With only the `.cached`, it fails for good.
    """
    with filelock.FileLock(folder / "lock", timeout=_PATIENCE, poll_interval=0.005):
        names = {path.name for path in folder.iterdir()}
        for name in names:
            source = name.removesuffix(".cached")
            if source.endswith(".c") and not {source, f"{source}.cached"} <= names:
                (folder / name).unlink(missing_ok=True)
        yield
