"""Conjugate gradients on an operator that changes at every step, with a preconditioner that is kept."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from petsc4py import PETSc

from curefem.constants import Array, Mask
from curefem.errors import SolveError
from curefem.fem.linear.correction import SpringLinks
from curefem.fem.linear.jacobi import jacobi_solve
from curefem.fem.linear.preconditioner import Preconditioner, PreconditionerMatrix
from curefem.fem.linear.section import SectionFactor
from curefem.fem.matrix_free import MatrixFreeOperator
from curefem.fem.parallel import Numbering, reduced
from curefem.fem.section import Section
from curefem.profiling import count, timed

MOST_ITERATIONS = 150
LAST_RESORT = 2000  # iterations, with a fresh preconditioner of the operator itself
_SLOW_GAIN_FACTOR = 1e-3  # on `Tolerances.gain`, where iterations are slow, and so say little of what is left
_LAG_SHARE = 0.02  # of the calls of `estimate`, which a fresh preconditioner is taken to spare
_USUAL_INEXACT, _MOST_INEXACT = 3, 40  # iterations that even a fresh cycle takes beyond a factor's


@dataclass(frozen=True)
class System:
    """A symmetric operator, given as each rank's own contribution in its local numbering."""

    apply: Callable[[Array], Array]
    approximate_matrix: Callable[[], PreconditionerMatrix]  # definite, and useful for many steps
    pinned: Mask  # unknowns that stay zero
    usual_iterations: int = 1  # what a fresh factor of `approximate_matrix` would take
    is_typical: bool = True  # whether its iterations tell how well the preconditioner suits later systems
    exact_matrix: Callable[[], PreconditionerMatrix] | None = None  # the operator itself, if that differs
    springs: Array = field(default_factory=lambda: np.zeros(0))  # of the links, which those two leave out
    # The operator's diagonal, summed over the ranks, if that alone is preconditioner enough; and the operator
    # in single precision, if a few digits are all that is asked for.
    diagonal: Array | None = None
    apply_roughly: Callable[[Array], Array] | None = None


@dataclass(frozen=True)
class Tolerances:
    """The stopping test of a linear solve: it ends when the residual's norm is under `residual`.

    It also ends when that norm is under `rough_residual`, and the last iteration has added less than `gain`
    of the energy, counting `energy` already found. Energy sees the bending errors that a residual hides.
    """

    residual: float
    rough_residual: float = 0.0
    gain: float = 0.0
    energy: float = 0.0


class Solver(Protocol):
    """A linear solver for one back end's operator. Loads are as `Domain.summed` gives them."""

    method_name: str
    factorisations: int
    iterations: int

    def solve(self, system: System, load: Array, tolerances: Tolerances) -> Array:
        """The solution for `load`. A solve that does not converge raises `SolveError`."""

    def estimate(self, load: Array) -> Array:
        """An approximate solution of the last system, for a `load` that is zero where pinned."""

    def reset(self) -> None:
        """Drop the preconditioner, as when the pinned unknowns change."""

    def close(self) -> None: ...


class MatrixFreeSolver:
    """Conjugate gradients with a lagged preconditioner.

    That is rebuilt once the extra iterations of an old one have cost as much as a new one.
    """

    def __init__(
        self, cells: MatrixFreeOperator, name: str, links: SpringLinks | None = None, contrast: float = 1.0
    ) -> None:
        """`contrast` is the stiffest material over the softest."""
        numbering, width, self._name = cells.domain.nodes, cells.width, name
        self._numbering, self._width = numbering, width
        self._sizes = (numbering.owned * width, numbering.total * width)
        self._shell, self._section = _Shell(numbering, width, cells.domain.section), cells.domain.section
        self._preconditioner = (
            SectionFactor(cells, self._section) if self._section else Preconditioner(cells, links, contrast)
        )
        self._operator = PETSc.Mat().createPython((self._sizes, self._sizes), self._shell, numbering.comm)
        self._operator.setUp()
        self._solution, self._load = self._operator.createVecs()
        self._ksp = PETSc.KSP().create(numbering.comm)
        self._ksp.setType("cg")
        self._ksp.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
        self._ksp.setOperators(self._operator)
        self._ksp.pc.setType("python")
        self._ksp.pc.setPythonContext(self._preconditioner)
        self._extra_iterations, self._inexact = math.inf, 0
        self.method = self._preconditioner.method
        self.method_name = self.method.name
        self.factorisations = self.iterations = 0

    def reset(self) -> None:
        self._preconditioner.reset()
        self._extra_iterations = math.inf

    def close(self) -> None:
        self.reset()
        for item in (self._ksp, self._operator, self._solution, self._load):
            item.destroy()

    def solve(self, system: System, load: Array, tolerances: Tolerances) -> Array:
        load = np.where(system.pinned, 0, load)
        is_easy = system.diagonal is not None and not self._section
        if is_easy and (found := self._by_diagonal(system, load, tolerances)) is not None:
            return found
        self._shell.system, self._load.array[:] = system, load[: self._sizes[0]]
        if fresh := self._extra_iterations > self.method.renewal:
            self._renew(system.approximate_matrix, system)
        self._preconditioner.follow(system.springs)
        if self._iterate(system, tolerances, MOST_ITERATIONS):
            excess = self._ksp.getIterationNumber() - system.usual_iterations
            if fresh and (self.method.smoothed or self.method.algebraic):  # a cycle is never exact
                self._inexact = min(max(excess, 1), _MOST_INEXACT) if system.is_typical else _USUAL_INEXACT
            if system.is_typical:
                self._extra_iterations = max(0, self._extra_iterations + excess - self._inexact)
        else:
            self._renew(system.exact_matrix or system.approximate_matrix, system)
            if not self._iterate(system, tolerances, LAST_RESORT):
                raise SolveError(
                    f"The {self._name} equations did not converge, even with a fresh preconditioner."
                )
            self._extra_iterations = math.inf if system.exact_matrix else 0
        return self._shell.complete(self._solution.array_r)

    def estimate(self, load: Array) -> Array:
        """The preconditioner of the last solve, applied to a summed `load` that is zero where pinned.

        It serves a nonlinear search, which more smoothing would not hasten.
        """
        self.iterations += 1
        self._extra_iterations += _LAG_SHARE
        found = self._preconditioner.solve(load[: self._sizes[0]], light=True)
        return self._shell.complete(found) if self._numbering.comm.size > 1 else found

    def _by_diagonal(self, system: System, load: Array, tolerances: Tolerances) -> Array | None:
        assert system.diagonal is not None
        nodes, kind = self._numbering, np.float32 if system.apply_roughly else np.float64
        size = math.sqrt(reduced(nodes.comm, load[: nodes.owned] @ load[: nodes.owned])) or 1.0
        inverse = np.divide(1, system.diagonal, out=np.zeros(len(load), kind), where=~system.pinned)
        given = system.apply_roughly or system.apply, inverse, (load / size).astype(kind)
        with timed("iterations"):
            found, iterations = jacobi_solve(nodes, *given, tolerances.residual / size, MOST_ITERATIONS)
        self.iterations += iterations
        return None if found is None else np.multiply(found, size, dtype=float)

    def _renew(self, approximate_matrix: Callable[[], PreconditionerMatrix], system: System) -> None:
        self.reset()
        with timed("preconditioner"):
            self._preconditioner.renew(approximate_matrix(), system.pinned, system.springs)
        self._extra_iterations = 0
        self.factorisations += 1

    def _iterate(self, system: System, tolerances: Tolerances, most: int) -> bool:
        reasons, found = PETSc.KSP.ConvergedReason, [0.0]
        gain = tolerances.gain * (_SLOW_GAIN_FACTOR if self.method.strained else 1)

        def test(ksp: PETSc.KSP, iteration: int, residual: float) -> int:
            if not math.isfinite(residual) or iteration >= most:
                return reasons.DIVERGED_MAX_IT
            if residual <= tolerances.residual:
                return reasons.CONVERGED_ATOL
            if tolerances.gain and iteration:
                found.append(self._solution.dot(self._load))  # from a zero start, x·b is the energy of x
                if residual <= tolerances.rough_residual and found[-1] - found[-2] <= gain * (
                    tolerances.energy + found[-1]
                ):
                    return reasons.CONVERGED_RTOL
            return reasons.ITERATING

        self._ksp.setConvergenceTest(test)
        with timed("iterations"):
            self._ksp.solve(self._load, self._solution)
        self._ksp.setConvergenceTest(None)
        self.iterations += self._ksp.getIterationNumber()
        if self._ksp.comm.size > 1:
            count("reductions", (4 if tolerances.gain else 3) * self._ksp.getIterationNumber() + 1)
        return self._ksp.getConvergedReason() > 0


class _Shell:
    """The context of PETSc's shell matrix."""

    system: System

    def __init__(self, numbering: Numbering, width: int, section: Section | None) -> None:
        self._numbering, self._width, self._section = numbering, width, section

    def complete(self, owned: Array) -> Array:
        values = np.zeros(self._numbering.size * self._width)
        values[: len(owned)] = owned
        self._numbering.scatter_forward_in_place(values, self._width)
        return values

    def mult(self, _: Any, x: PETSc.Vec, y: PETSc.Vec) -> None:
        product = self.system.apply(self.complete(x.array_r))
        self._numbering.scatter_reverse_in_place(product, self._width)
        product = self._section.projected(product, self._width) if self._section else product
        product[self.system.pinned] = 0
        y.array[:] = product[: y.local_size]
