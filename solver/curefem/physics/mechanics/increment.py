"""The linear solve for one step's displacement, and all that it reuses from earlier steps."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from curefem.constants import Array, Mask
from curefem.errors import SolveError
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.linear.backends import make_solver
from curefem.fem.linear.correction import SpringLinks
from curefem.fem.linear.preconditioner import PreconditionerMatrix
from curefem.fem.linear.solver import Solver, System, Tolerances
from curefem.fem.operators import LinearMap
from curefem.fem.parallel import reduced
from curefem.model.problem import Problem
from curefem.physics.mechanics import kernels
from curefem.physics.mechanics.bar_strain import BarStiffness
from curefem.physics.mechanics.first_guess import GalerkinGuess
from curefem.physics.mechanics.material import Response
from curefem.physics.mechanics.reactions import ReactionCorrection
from curefem.physics.mechanics.rigid import FreeMotions
from curefem.physics.mechanics.steel import Steel
from curefem.physics.mechanics.stiffness import lame, stiffness_operator
from curefem.physics.mechanics.structure import FLUID, Structure
from curefem.profiling import timed

_SOFT = 1e-3  # of a prop: the springs that hold, in a factor, what only props hold


@dataclass(frozen=True, eq=False)
class Tangent:
    """One step's stiffness, props apart: the concrete's operator, the steel's, and a sparse matrix."""

    structure: Structure
    response: Response
    presence: Array
    bulk: Array
    shear: Array
    concrete: LinearMap
    steel: BarStiffness
    assembled: sparse.csr_array  # springs and `contact`
    contact: sparse.csr_array

    def with_contact(self, matrix: sparse.csr_array) -> "Tangent":
        return replace(self, assembled=self.assembled + matrix, contact=matrix)


class TangentSystem:
    """A step's linear stiffness with props of a given stiffness, on the motions that something resists."""

    def __init__(
        self,
        domain: Domain,
        solver: Solver,
        tangent: Tangent,
        links: SpringLinks,
        props: Array,
        motions: FreeMotions,
    ) -> None:
        self._domain, self._solver, self._links = domain, solver, links
        self.tangent, self.props, self.motions = tangent, props, motions
        self._scale: float | None = None

    def apply(self, displacement: Array) -> Array:
        return self.add(displacement, np.zeros(len(displacement)))

    def add(self, displacement: Array, force: Array) -> Array:
        self.tangent.concrete.add(displacement, force)
        return self._with_others(displacement, force)

    def others(self, displacement: Array) -> Array:
        """The forces of all but the concrete: springs, steel and props."""
        return self._with_others(displacement, np.zeros(len(displacement)))

    def _with_others(self, displacement: Array, force: Array) -> Array:
        self.tangent.steel.add(displacement, force)
        if self.tangent.assembled.nnz:
            force += self.tangent.assembled @ displacement
        if self.props.any():
            self._links.add_force(self.props * self._links.measure(displacement), force)
        return force

    def projected(self, force: Array) -> Array:
        """A force summed over the ranks, without its parts on pinned unknowns and free motions."""
        return self.motions.balanced(
            np.where(self.tangent.structure.pinned, 0, self._domain.summed(force, 3))
        )

    def inverse(self, load: Array) -> Array:
        """The last solve's preconditioner on `load`, scaled at the first call to make up for its lag."""
        found, owned = self._solver.estimate(load), 3 * self._domain.nodes.owned
        if self._scale is None:
            works = reduced(
                self._domain.comm, np.array([found[:owned] @ load[:owned], found @ self.apply(found)])
            )
            self._scale = works[0] / works[1] if works[1] > 0 else 1.0
        found *= self._scale
        return found

    def without_drift(self, displacement: Array) -> Array:
        """`displacement` less its free rigid-body motions."""
        if not self.motions.count:
            return displacement
        return self.motions.removed(
            displacement, self._domain.nodes.scatter_reverse(self._domain.lumped(self.tangent.presence))
        )


class IncrementSolver:
    """Solves for each step's increment of displacement."""

    def __init__(self, domain: Domain, problem: Problem, steel: Steel, links: SpringLinks) -> None:
        settings, contrast = problem.tables.solver, problem.contrast
        self._mature_modulus = np.array([p.concrete.hardening.E28 for p in problem.pours])[
            domain.pour_of, None
        ]
        self._domain, self._steel, self._links = domain, steel, links
        self.stiffness = stiffness_operator(domain, settings.backend)
        self._guess = GalerkinGuess(domain, len(steel.samples.cell), links.count)
        self.solver = make_solver(self.stiffness, "equilibrium", settings.petsc, links, contrast)
        self._nothing = sparse.csr_array((3 * domain.nodes.size,) * 2)
        self._anchored: tuple[Structure, int] | None = None

    def tangent(
        self, structure: Structure, response: Response, springs: list[sparse.csr_array], steel: BarStiffness
    ) -> Tangent:
        scalars = [response.share, response.modulus, response.unit_bulk, response.unit_shear]
        presence, bulk, shear, first = kernels.moduli(structure.cells, FLUID, scalars)
        concrete, acting = self.stiffness.weighted(first, shear), [part for part in springs if part.nnz]
        assembled = sum(acting[1:], acting[0]) if acting else self._nothing
        return Tangent(structure, response, presence, bulk, shear, concrete, steel, assembled, self._nothing)

    def operator(self, tangent: Tangent, props: Array, motions: FreeMotions) -> TangentSystem:
        return TangentSystem(self._domain, self.solver, tangent, self._links, props, motions)

    def solve(self, operator: TangentSystem, residual: Array, floor: float, tolerance: float) -> Array:
        """The increment that balances a `residual` force, to a `tolerance` in the energy norm.

        A step counts as having at least the energy `floor`, of which each rank gives its part.
        """
        tangent, props, motions = operator.tangent, operator.props, operator.motions
        nodes, structure, response = self._domain.nodes, tangent.structure, tangent.response
        if self._anchored != (structure, motions.count):
            self._anchored = structure, motions.count
            self._reactions = ReactionCorrection(
                self.stiffness, structure.pinned, structure.cells, self._links.rows
            )
            self._guess.clear()
            self.solver.reset()

        def matrix(modulus: Array, others: sparse.csr_array, steel: BarStiffness) -> PreconditionerMatrix:
            weights, grounds = lame(*response.moduli(modulus)), None
            if motions.count:
                diagonal = nodes.scatter_reverse(self.stiffness.weighted(*weights).diagonal(), 3)
                others = others + _anchors(motions, diagonal)
            if structure.motions.count > motions.count:
                grounds = _anchors(
                    structure.motions, np.full(others.shape[0], _SOFT * props[props > 0].min())
                )
            return PreconditionerMatrix(*weights, others, steel.root() if steel.live.any() else None, grounds)

        with timed("first guess"):  # before the ranks next wait for one another
            self._guess.weigh(tangent.bulk, tangent.shear, tangent.steel.at_points, props, tangent.assembled)
        load = operator.projected(residual)
        owned, unset = (
            load[: 3 * nodes.owned],
            (response.set_points[structure.cells] < response.share.shape[1]).sum(),
        )
        norm, floor, unset = reduced(nodes.comm, np.array([owned @ owned, floor, unset]))
        if not np.isfinite(norm):
            raise SolveError("The forces are not finite: a material law gave no value.")
        with timed("first guess"):
            guess, energy = self._guess.guess(load)
            rest = operator.projected(operator.add(-guess, residual.copy())) if energy else load
        # The factor is that of the body as if all had set and hardened. Holes cost conjugate gradients only
        # some iterations, so that one factor outlasts the moving front and the first days' growth.
        system = System(
            operator.apply,
            lambda: matrix(
                structure.cells[:, None] * response.grown(self._mature_modulus),
                structure.all_springs + tangent.contact,
                self._steel.stiffness_in(structure.cells),
            ),
            structure.pinned,
            usual_iterations=2,
            is_typical=not unset,
            exact_matrix=lambda: matrix(
                tangent.presence * response.modulus, tangent.assembled, tangent.steel
            ),
            springs=props,
        )
        tolerances = Tolerances(
            1e-8 * np.sqrt(norm), 10 * tolerance * np.sqrt(norm), tolerance**2, energy + floor
        )
        found = guess + self.solver.solve(system, rest, tolerances)
        held = self._reactions.supported_cells
        rim = replace(tangent, concrete=tangent.concrete.around(held), steel=tangent.steel.around(held))
        found = self._reactions.corrected(
            found, load, self.operator(rim, props, motions).add, tangent.assembled, tangent.shear
        )
        return operator.without_drift(found)

    def keep(self, increment: Array, cells: Mask, is_linear: bool) -> tuple[Array, Array, Array]:
        """Give a step's strain in these `cells` and in the steel, and the shortening of the props.

        Later guesses draw on it, unless it is mostly the movement of cracks.
        """
        found = (
            self.stiffness.strain(increment, cells),
            self._steel.strain(increment),
            self._links.measure(increment),
        )
        if is_linear:
            self._guess.add(increment, *found)
        else:
            self._guess.clear()
        return found


def _anchors(motions: FreeMotions, stiffness: Array) -> sparse.csr_array:
    """Just enough springs to stop these motions, each of its unknown's `stiffness`."""
    chosen = motions.anchors()
    return scattered(stiffness[chosen], chosen, chosen, (len(stiffness), len(stiffness)))
