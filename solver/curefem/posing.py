"""From a case to its problem on every rank, if that fits in memory."""

import functools
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mpi4py import MPI

from curefem import installation
from curefem.case.schema import Tables
from curefem.case.source import Case, contents
from curefem.errors import InputError
from curefem.fem.parallel import on_first_rank
from curefem.mesh.build import Mesher, build_mesh
from curefem.mesh.topology import Mesh
from curefem.model.problem import Problem, make_problem
from curefem.model.waiting import settled
from curefem.profiling import timed
from curefem.stepping.cost.memory import Demand, Machine, check_memory, demand_of
from curefem.stepping.following import Follower
from curefem.storage.inheritance import inherited, with_defaults

type Admit = Callable[[Demand], None]  # given the memory that a run needs; it may wait for room, or raise


@dataclass(frozen=True, eq=False)
class Posed:
    case: Case
    problem: Problem
    readings: Mapping[str, Any] | None  # of a site's logger
    comm: MPI.Intracomm
    admit: Admit | None
    started: float  # by `time.perf_counter`

    def admitted(self) -> "Posed":
        if self.admit:
            with timed("set-up"):
                self.admit(demand_of(self.problem))
        return self

    def cracked(self) -> "Posed":
        """The same with no symmetry, for a body that has begun to crack."""
        try:
            return replace(self, problem=replace(self.problem, cracked=True)).admitted()
        except InputError as error:
            cause = f"Cracks need not be symmetric, so the whole body must be solved. {error.cause}"
            raise InputError(cause, error.cure) from None


def pose(
    case: Case,
    comm: MPI.Intracomm,
    admit: Admit | None,
    resumed: Path | None = None,
    mesher: Mesher = build_mesh,
) -> Posed:
    """A case that is `resumed` from a folder keeps the defaults that its checkpoint began with."""
    started, base, readings = time.perf_counter(), contents(case)[2], None

    def alone(case: Case) -> Problem:
        return _problem(own := contents(case)[0], base, build_mesh(own, base), MPI.COMM_SELF)

    with timed("meshing"):
        kept = on_first_rank(comm, lambda: inherited(case, resumed, alone)) if resumed else []
        tables = contents(with_defaults(case, kept))[0]
        mesh = on_first_rank(comm, lambda: mesher(tables, base))
    with timed("set-up"):
        problem = replace(_problem(tables, base, mesh, comm), inherited=kept)
        if resumed:  # its checkpoint may be of a part, and says so if it is of the whole
            problem = replace(problem, cracked=False)
        if wanted := problem.tables.output.logger:
            from curefem.report import logger

            readings = on_first_rank(comm, lambda: logger.of_case(problem.tables, base))
            # The stored case then runs from any folder.
            problem.case.data["output"]["logger"]["file"] = str((base / wanted.file).resolve())
    return Posed(case, problem, readings, comm, admit, started).admitted()


def _problem(tables: Tables, folder: Path, body: Mesh, comm: MPI.Intracomm) -> Problem:
    make = functools.partial(make_problem, folder=folder, body=body)
    return make(settled(tables, make, Follower(comm)))


def machines_of(comm: MPI.Intracomm) -> Admit:
    """Refuses a run that would not fit on the machines of these ranks."""
    own = Machine(MPI.Get_processor_name(), installation.memory_size())
    return lambda demand: check_memory(demand, comm.allgather(own))
