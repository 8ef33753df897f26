"""The solver of the UFL back end: a PETSc KSP on the assembled matrix, which a case's options configure."""

import numpy as np
from mpi4py import MPI
from petsc4py import PETSc
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.errors import InputError, SolveError
from curefem.fem.assembled import AssembledOperator
from curefem.fem.linear.correction import SpringLinks
from curefem.fem.linear.distribution import DistributedMatrix
from curefem.fem.linear.matrices import set_near_null_space, with_pins
from curefem.fem.linear.options import Options
from curefem.fem.linear.preconditioner import PreconditionerMatrix, low_energy_modes
from curefem.fem.linear.solver import System, Tolerances
from curefem.profiling import timed

RELATIVE_TOLERANCE = 1e-10  # the default of ksp_rtol
LARGEST_RESIDUAL = 1e-3  # of the load: a true residual above this is an error, whatever PETSc reports
_REASONS = {code: name for name, code in vars(PETSc.KSP.ConvergedReason).items() if "DIVERGED_" in name}


class AssembledSolver:
    """By default CG with a Cholesky factor, or GMRES with LU if the matrix need not be `symmetric`."""

    def __init__(
        self,
        operator: AssembledOperator,
        name: str,
        options: Options,
        links: SpringLinks | None = None,
        symmetric: bool = True,
    ) -> None:
        self._operator, self._name, self._options, self._symmetric = operator, name, options, symmetric
        self._nodes, self._links = operator.domain.nodes, links if links and links.count else None
        self._ksp = PETSc.KSP()
        self._distributed: DistributedMatrix
        self._current: tuple[PreconditionerMatrix, Mask, Array] | None = None
        try:
            self.reset()
            if options.values:
                self._try_options()
        except (PETSc.Error, InputError) as error:
            self.close()
            if isinstance(error, InputError):
                raise
            cause = f"PETSc refuses {options.key}: {_message(error)}"
            raise InputError(cause, "Check the values against PETSc's manual.") from None
        self.method_name = f"assembled: {self._ksp.getType()} with {self._ksp.pc.getType()}"
        self.factorisations = self.iterations = 0

    def reset(self) -> None:
        comm = self._nodes.comm
        self._release()
        ksp = self._ksp = PETSc.KSP().create(comm)
        ksp.setOptionsPrefix(self._options.prefix)
        ksp.setType("cg" if self._symmetric else "gmres")
        ksp.setTolerances(rtol=RELATIVE_TOLERANCE)
        ksp.pc.setType("cholesky" if self._symmetric else "lu")
        ksp.pc.setFactorSolverType("cholmod" if self._symmetric and comm.size == 1 else "mumps")
        ksp.setFromOptions()

    def close(self) -> None:
        self._release()
        self._options.close()

    def solve(self, system: System, load: Array, tolerances: Tolerances) -> Array:
        """PETSc's options decide when to stop, in place of `tolerances`."""
        with timed("assembly"):
            given = (system.exact_matrix or system.approximate_matrix)(), system.pinned, system.springs
            if not self._nodes.comm.allreduce(self._holds(*given), MPI.LAND):
                self._assemble(*given)
                self.factorisations += 1
        return self.estimate(np.where(system.pinned, 0, load))

    def estimate(self, load: Array) -> Array:
        """A full solve with the last matrix, since the options may have chosen a weak preconditioner."""
        remedy = f" Check {self._options.key}." if self._options.values else ""
        try:
            with timed("iterations"):
                solution, residual = self._solved(load)
        except PETSc.Error as error:
            raise SolveError(f"The {self._name} solver failed: {_message(error)}{remedy}") from None
        self.iterations += self._ksp.getIterationNumber()
        if (reason := self._ksp.getConvergedReason()) < 0 or not residual <= LARGEST_RESIDUAL:
            why = _REASONS.get(reason, f"the residual is {residual:.2g} of the load")
            raise SolveError(f"The {self._name} equations did not converge: {why}.{remedy}")
        values = np.zeros_like(load)
        values[: len(solution)] = solution
        self._nodes.scatter_forward_in_place(values, self._operator.width)
        return values

    def _release(self) -> None:
        self._ksp.destroy()
        if self._current is not None:
            self._distributed.matrix.destroy()
        self._current = None

    def _solved(self, load: Array) -> tuple[Array, float]:
        """The owned unknowns, and the norm of their true residual over that of the load."""
        matrix = self._distributed.matrix
        x, b, residual = (matrix.createVecLeft() for _ in range(3))
        try:
            b.array[:] = load[: b.local_size]
            self._ksp.solve(b, x)
            matrix.mult(x, residual)
            residual.axpy(-1, b)
            return x.array_r.copy(), residual.norm() / (b.norm() or 1.0)
        finally:
            for vector in (x, b, residual):
                vector.destroy()

    def _holds(self, matrix: PreconditionerMatrix, pinned: Mask, springs: Array) -> bool:
        """Whether this rank's part of the KSP's matrix is that one already."""
        if self._current is None:
            return False
        old, *rest = self._current
        pairs = zip(
            (old.first, old.second, *rest), (matrix.first, matrix.second, pinned, springs), strict=True
        )
        is_same = all(np.array_equal(*pair) for pair in pairs)
        return is_same and not (old.all_others != matrix.all_others).nnz

    def _assemble(self, given: PreconditionerMatrix, pinned: Mask, springs: Array) -> None:
        operator, nodes = self._operator, self._nodes
        local = operator.weighted(given.first, given.second).matrix + given.all_others
        if section := operator.domain.section:
            local = section.constrained(local, operator.width)
        rows = self._links.without(pinned, springs)[1] if self._links else None
        distributed = DistributedMatrix(nodes, operator.width, with_pins(local, pinned), rows)
        matrix = distributed.matrix
        if self._symmetric:
            matrix.setOption(PETSc.Mat.Option.SPD, True)
        set_near_null_space(matrix, low_energy_modes(operator.domain, operator.width, np.arange(nodes.owned)))
        self._ksp.setOperators(matrix)
        if self._current is not None:
            self._distributed.matrix.destroy()
        self._distributed, self._current = distributed, (given, pinned, springs)

    def _try_options(self) -> None:
        """PETSc reads some options only within a solve. So solve once on this mesh, before the run begins."""
        size, links = self._operator.width * self._nodes.size, self._links
        definite = PreconditionerMatrix(1.0, 1.0, sparse.eye_array(size, format="csr"))
        self._assemble(definite, np.zeros(size, dtype=bool), np.zeros(links.count if links else 0))
        self._solved(np.ones(size))
        if unused := self._options.unused(self._nodes.comm):
            raise InputError(
                f"{self._options.key}.{unused[0]} is not used by PETSc, with ksp_type = "
                f'"{self._ksp.getType()}" and pc_type = "{self._ksp.pc.getType()}".',
                "Check its spelling, choose the solver that it belongs to, or remove it.",
            )
        self.reset()


def _message(error: PETSc.Error) -> str:
    """PETSc's own words, which end its traceback."""
    return str(error).splitlines()[-1].partition("] ")[2].strip().rstrip(".") + f" (error {error.ierr})."
