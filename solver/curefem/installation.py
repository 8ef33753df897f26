"""What the solver needs of the machine: its libraries, a compiler, memory, and a folder for compiled code."""

import contextlib
import importlib.util
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from curefem.errors import CurefemError

# pip cannot supply the solver, so these are not among the package's dependencies.
SOLVER_MODULES = ("dolfinx", "basix", "ufl", "ffcx", "petsc4py", "mpi4py", "gmsh")
DOLFINX = "0.11"  # each minor version changes its interface
CONDA_PACKAGES = f"python=3.12 fenics-dolfinx={DOLFINX} mpich c-compiler python-gmsh pyvista pip"


class MissingSolver(CurefemError):
    """A library that meshing or solving needs is not installed."""

    def __init__(self, *modules: str) -> None:
        super().__init__(*modules)

    def __str__(self) -> str:
        return (
            f"Meshing and solving need libraries that this Python lacks: {', '.join(self.args)}.\n"
            "Get them from conda-forge, with conda, mamba or micromamba:\n"
            f"    conda create -n curefem -c conda-forge {CONDA_PACKAGES}\n"
            "    conda activate curefem\n"
            "Then install curefem there with pip, as you did here. `new`, `calc` and `fit` need none of them."
        )


def missing() -> list[str]:
    """Those of the solver's libraries that cannot be imported. None is loaded to find out."""
    return [name for name in SOLVER_MODULES if not (sys.modules.get(name) or importlib.util.find_spec(name))]


def version(name: str, distribution: str | None = None) -> str:
    """A library's version, without loading it if its installer has left a record."""
    from importlib import metadata

    if name not in sys.modules:
        with contextlib.suppress(metadata.PackageNotFoundError):
            return metadata.version(distribution or name)
    return importlib.import_module(name).__version__


def require_supported(dolfinx: str) -> None:
    """Refuse a version of dolfinx that the solver is not written for."""
    if dolfinx.split(".")[:2] != DOLFINX.split("."):
        raise CurefemError(
            f"curefem needs dolfinx {DOLFINX}, and this Python has {dolfinx}.\n"
            f"Install it with: conda install -c conda-forge fenics-dolfinx={DOLFINX}"
        )


def require_solver() -> None:
    if absent := missing():
        raise MissingSolver(*absent)


@contextlib.contextmanager
def explained() -> Iterator[None]:
    """Turn a failure to import one of the solver's libraries into a message that says how to get them."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (name := (error.name or "").partition(".")[0]) not in SOLVER_MODULES:
            raise
        raise MissingSolver(*(missing() or [name])) from None


def program_folders() -> list[str]:
    """Where this Python's own compiler and MPI launcher are: beside it, or beside the one that it wraps."""
    return list(dict.fromkeys([str(Path(sys.executable).parent), str(Path(sys.base_prefix, "bin"))]))


def prepare() -> None:
    """Let forms and kernels be compiled where home is read-only or the environment is not activated.

    This must come before dolfinx and Matplotlib are loaded, since each then reads the variables.
    """
    if not _is_writable(cache_home()):
        with contextlib.suppress(OSError):  # a command that compiles nothing needs no folder
            os.environ["XDG_CACHE_HOME"] = str(_spare_cache())
            os.environ.setdefault("MPLCONFIGDIR", str(cache_home() / "matplotlib"))
    programs, path = Path(sys.base_prefix, "bin"), os.environ.get("PATH", os.defpath)
    if Path(sys.base_prefix, "conda-meta").is_dir() and str(programs) not in path.split(os.pathsep):
        os.environ["PATH"] = f"{programs}{os.pathsep}{path}"


def free_cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_size(groups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")) -> int:
    """This machine's bytes of memory, or the limit of this container or batch job if that is less."""
    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    own = {}  # this process's control groups, by their controller; in version 2 that has no name
    with contextlib.suppress(OSError, ValueError):
        own = dict(line.split(":", 2)[1:] for line in membership.read_text().splitlines())
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        group = Path(own.get(controller, "").lstrip("/"))
        for place in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):  # no limit is written "max"
                sizes.append(int((groups / controller / place / name).read_text()))
    return min(sizes)


def cache_home() -> Path:
    """The user's folder for caches. The path is relative for a user who has no home."""
    with contextlib.suppress(RuntimeError):
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(".cache")


def _is_writable(folder: Path) -> bool:
    """Whether files can be made in the folder, or the folder itself can."""
    nearest = next((path for path in (folder, *folder.parents) if os.access(path, os.F_OK)), folder)
    return folder.is_absolute() and os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def _spare_cache() -> Path:
    """A temporary folder that lasts between runs. Code is loaded from it, so it must be this user's alone."""
    folder = Path(tempfile.gettempdir(), f"curefem-cache-{os.getuid()}")
    with contextlib.suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    found = folder.lstat()
    if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
        return folder
    return Path(tempfile.mkdtemp(prefix="curefem-cache-"))
