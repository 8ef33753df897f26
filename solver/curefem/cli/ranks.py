"""Knowing about MPI, and starting it, without loading it."""

import os
import shutil
import sys
from typing import NoReturn

from curefem import installation
from curefem.errors import InputError

_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")
_POLLS_BEFORE_SLEEP = "200000"  # some milliseconds: a rank with a core of its own only loses by sleeping


def launched_rank() -> int | None:
    """This process's rank if a launcher such as mpirun started it."""
    return next((int(os.environ[name]) for name in _RANK_VARIABLES if name in os.environ), None)


def is_first_rank() -> bool:
    """Whether this process is the one that speaks."""
    if mpi := sys.modules.get("mpi4py.MPI"):
        return mpi.COMM_WORLD.rank == 0
    return not launched_rank()


def tune_mpi() -> None:
    """Before MPI is loaded. Under another launcher than MPICH's, nothing is known, and nothing changed."""
    here = int(os.environ.get("MPI_LOCALNRANKS", 0))
    if launched_rank() is None or 0 < here == int(os.environ.get("PMI_SIZE", 0)):
        _skip_network_cards()
    if 0 < here <= installation.free_cores():
        os.environ.setdefault("MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT", _POLLS_BEFORE_SLEEP)


def _skip_network_cards() -> None:
    """On one machine, MPI need not prepare for them, which is half of its start."""
    os.environ.setdefault("UCX_MEM_MMAP_HOOK_MODE", "none")
    os.environ.setdefault("HWLOC_COMPONENTS", "-pci,-linuxio")


def relaunch(ranks: int) -> NoReturn:
    """Replace this process by the same command under mpiexec."""
    installation.require_solver()
    beside = os.pathsep.join(installation.program_folders())  # it must belong to the MPI that mpi4py uses
    launcher = shutil.which("mpiexec", path=beside) or shutil.which("mpiexec") or shutil.which("mpirun")
    if launcher is None:
        raise InputError(f"-n {ranks} needs mpiexec, which was not found.", "Install MPI, or leave out -n.")
    os.environ.setdefault(
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE", "1"
    )  # ranks that share a core yield to each other
    if ranks <= installation.free_cores():
        _skip_network_cards()
    if sys.stderr.isatty():
        os.environ["CUREFEM_TERMINAL"] = "1"  # the launcher hides the terminal from the progress bar
    os.execv(launcher, [launcher, "-n", str(ranks), sys.executable, "-P", "-m", "curefem", *sys.argv[1:]])
