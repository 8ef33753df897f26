"""One step of equilibrium. It solves for the total residual, so a loose tolerance does not add up."""

import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from curefem.case.schema import Tables
from curefem.constants import DAY, Array
from curefem.errors import BeyondSymmetry, InputError, SolveError
from curefem.fem.domain import Domain
from curefem.fem.parallel import reduced
from curefem.fem.to_points import ToPoints
from curefem.model.events import Fired
from curefem.model.problem import Problem
from curefem.physics.base import Physics, Step
from curefem.physics.field import Field, FieldValues
from curefem.physics.mechanics import kelvin_strain, kernels
from curefem.physics.mechanics.contact import Contact, ContactStep
from curefem.physics.mechanics.cracking import Cracking, CrackStep
from curefem.physics.mechanics.fields import mechanical_fields
from curefem.physics.mechanics.forms import MechanicalForms
from curefem.physics.mechanics.increment import IncrementSolver, Tangent, TangentSystem
from curefem.physics.mechanics.loading import Loading, Loads
from curefem.physics.mechanics.material import AgeLaws, Material, Response, share_after_setting
from curefem.physics.mechanics.nonlinear import NonlinearStep, StepLoading
from curefem.physics.mechanics.reactions import FixedReactions
from curefem.physics.mechanics.shoring import PropState, Seating, Shoring
from curefem.physics.mechanics.state import Mechanical
from curefem.physics.mechanics.steel import Steel, SteelStep
from curefem.physics.mechanics.structure import Structure
from curefem.physics.mechanics.surface_points import SurfacePoints

TOLERANCE = 1e-3  # of a step's displacement
AUTOMATIC_SLACK = 5.0  # on that, for automatic steps, whose own error is larger; a sudden event has none
PREDICTOR_TOLERANCE = 0.2  # for what is only the start of a search with cracks
_NEGLIGIBLE = 1e-6  # of the energy in the body: a step counts as having no less
_SLIGHT = 1e-3  # the same for a step with a looser tolerance
_MOST_TRIALS = 40  # of which props bear, and four more for each prop

type LinearSolve = Callable[[TangentSystem, Array], Array]


class Equilibrium(Physics[Mechanical]):
    """Quasi-static equilibrium of the concrete, its steel, its supports and its props, step by step."""

    name = "mechanical"
    requires = ("mesh_temperature", "age")  # and any free strains
    by_row = True

    def __init__(self, domain: Domain, problem: Problem) -> None:
        super().__init__(domain, problem)
        kernels.prepare(domain.comm)
        kelvin_strain.prepare(domain.comm)
        laws = AgeLaws(domain.comm, problem.structure.zones)
        self._forms = MechanicalForms(domain)
        assert problem.structure.drying is not None
        self._material = Material(
            problem,
            laws,
            problem.structure.drying.zone_of[domain.original],
            len(domain.quadrature_points),
            problem.tables.output.strains,
        )
        self.surface, self.steel = SurfacePoints(domain, problem, laws), Steel(domain, problem)
        drying = [skin.faces for skin in problem.skins]
        self.section = SurfacePoints(domain, problem, laws, np.concatenate(drying)) if drying else None
        self.loading = Loading(domain, problem, self._forms)
        interfaces = problem.structure.interfaces
        self.contact = Contact(domain, interfaces) if interfaces else None
        self._shoring = Shoring(domain, problem.part.props)
        self._increments = IncrementSolver(domain, problem, self.steel, self._shoring.links)
        self._setting_age = problem.setting_ages[domain.region_node_pour]
        self._at_points = ToPoints(domain)
        self._structure: Structure | None = None
        self._fixed_reactions = functools.lru_cache(1)(
            lambda structure: FixedReactions(self._increments.stiffness, self.steel, structure.fixed)
        )
        self._cracking = Cracking(domain, problem) if problem.tables.analysis.cracking else None
        self.solvers = {"mechanics": self._increments.solver}

    @classmethod
    def applies(cls, tables: Tables) -> bool:
        return tables.analysis.mechanics

    def fields(self) -> list[Field]:
        section = self.section.region_nodes if self.section else np.zeros(0, dtype=int)
        contact = self.contact.rows if self.contact else None
        return list(
            mechanical_fields(self._domain, self._problem, self.surface.region_nodes, section, contact)
        )

    def initial(self, step: Step, inputs: FieldValues) -> Mechanical:
        domain, temperature, age = self._domain, inputs["mesh_temperature"], inputs["age"]
        return Mechanical(
            time=0.0,
            concrete=replace(self._material.initial(self._at_points(temperature)), age=self._at_points(age)),
            surface=self.surface.initial(temperature, age),
            region_temperature=temperature,
            region_age=age,
            displacement=np.zeros((domain.region_nodes.size, 3)),
            springs=np.zeros(
                (len(self._problem.structure.supports) + bool(self._problem.joints), 3 * domain.nodes.size)
            ),
            steel=np.zeros(len(self.steel.samples.cell)),
            props=self._shoring.preloads,
            section=self.section.initial(temperature, age) if self.section else None,
            contact=self.contact.initial() if self.contact else None,
        )

    def advance(self, old: Mechanical, step: Step, inputs: FieldValues) -> Mechanical:
        return self.solve(old, step, inputs["mesh_temperature"], inputs)

    def solve(
        self, old: Mechanical, step: Step, region_temperature: Array, inputs: FieldValues
    ) -> Mechanical:
        """`advance`, at a given temperature."""
        domain, time, loads, region_age = self._domain, step.end, self.loading.at(step.fired), inputs["age"]
        strains = [inputs[name] for name, field in inputs.fields.items() if field.is_free_strain]
        swelling = sum(strains, np.zeros_like(region_age))
        prop_state = self._shoring.prop_state(old.props, loads.held, step)
        # Interpolation must not make a point younger than its cell's nodes, or than it was.
        age, temperature = self._at_points(region_age, old.concrete.age), self._at_points(region_temperature)
        swollen = self._at_points(swelling) if strains else np.zeros(())
        response = self._material.respond(old.concrete, temperature, age, swollen, step)
        bond = self.steel.bond(
            response.set_points / age.shape[1], region_temperature - old.region_temperature
        )
        increment, strain = np.zeros(3 * domain.nodes.size), response.free_strain  # until something sets
        share, springs, cracks = np.zeros(domain.region_nodes.size), old.springs, old.cracks
        contact, touching, stretch, shortening = None, old.contact, np.zeros(()), np.zeros(())
        if structure := self._enter(response):
            if self.contact and touching is not None:
                contact = self.contact.step(touching, structure.active, step.fired)
            share = (
                share_after_setting(old.region_age, region_age, self._setting_age)
                * np.array(structure.active)[domain.region_node_pour]
            )
            step_springs = structure.springs_in_step(share)
            tangent = self._increments.tangent(structure, response, step_springs, bond.stiffness)
            weights = [tangent.bulk, tangent.shear, domain.point_volumes, response.modulus]
            held, stored = kernels.held(structure.cells, old.concrete.stress, response.free_strain, weights)
            inner = self._increments.stiffness.force(held, structure.cells)
            for part in (self.steel.force(old.steel - bond.modulus * bond.free_strain), *old.springs):
                inner += part
            tolerance = PREDICTOR_TOLERANCE if cracks and not contact else self._tolerance(step)
            floor = stored * (_NEGLIGIBLE if tolerance <= TOLERANCE else _SLIGHT)
            linear = functools.partial(self._increments.solve, floor=floor, tolerance=tolerance)
            balance = functools.partial(
                self._balance, tangent, contact, prop_state, loads, inner, linear, time
            )
            if cracks is None:
                increment = balance()
            if self._cracking and (
                cracks or self._cracking.begins(self._stress(held, tangent, increment), response)
            ):
                if domain.symmetry.copies > 1:
                    raise BeyondSymmetry
                nonlinear = self._nonlinear_step(self._cracking, old, tangent, held, bond, time)
                increment, cracks = balance(nonlinear), nonlinear.reached
            is_linear = cracks is None or contact is not None
            strain, stretch, shortening = self._increments.keep(increment, structure.cells, is_linear)
            touching = contact.reached(increment) if contact else touching
            if any(matrix.nnz for matrix in step_springs):
                springs = springs + np.array([matrix @ increment for matrix in step_springs])
        opened = cracks.strain - (old.cracks.strain if old.cracks else 0) if cracks else None
        concrete = self._material.update(old.concrete, response, strain, opened)
        steel = bond.stress_after(old.steel, stretch)
        size = np.array(np.vdot(concrete.stress, concrete.stress))
        surface = self.surface.advance(old.surface, region_temperature, region_age, swelling, increment, step)
        if not np.isfinite(reduced(domain.comm, size)):
            raise SolveError(f"The stress at {time / DAY:.4g} d is not finite.")
        section = old.section
        if self.section and section:
            straight = swelling - inputs["crazing_strain"]
            section = self.section.advance(section, region_temperature, region_age, straight, increment, step)
        moved = increment.reshape(-1, 3).take(domain.parent_node, axis=0)
        for part in moved.T:
            part *= share
        return Mechanical(
            time=time,
            concrete=concrete,
            surface=surface,
            region_temperature=region_temperature,
            region_age=region_age,
            displacement=old.displacement + moved,
            springs=springs,
            steel=self.steel.yielded(steel) if cracks else steel,
            props=old.props + prop_state.stiffness * shortening,
            cracks=cracks,
            section=section,
            contact=touching,
        )

    def prop_forces(self, state: Mechanical, fired: Fired) -> Array:
        """The compression in the part of each prop that the model holds, wet weight included."""
        return np.maximum(self._prop_state(state, fired).squeeze, 0)

    def reactions(self, state: Mechanical, fired: Fired) -> Array:
        """The force of each support on the body: (supports, 3). Supports share a common node equally."""
        springs, loads = state.springs, self.loading.at(fired)
        if self.contact and state.contact is not None:
            active = (True,) * len(self._problem.pours)
            springs = springs + self.contact.forces(state.contact, active, fired, len(springs))
        count = self._domain.nodes.size
        supports = len(self._problem.structure.supports)
        forces = -np.ones(count) @ springs[:supports].reshape(supports, count, 3)
        if self._structure is not None and supports:
            prop_state = self._prop_state(state, fired)
            others = self._shoring.force(prop_state, prop_state.squeeze > 0) + loads.force
            for part in springs:
                others -= part
            forces += self._fixed_reactions(self._structure)(state.concrete.stress, state.steel, others)
        totals = reduced(self._domain.comm, forces)
        totals[:, 2] += loads.seated
        return totals

    def _tolerance(self, step: Step) -> float:
        time = self._problem.tables.time
        if time.steps or step.length == 0:
            return TOLERANCE
        return TOLERANCE * max(AUTOMATIC_SLACK / max(time.refine or 1.0, 1.0) ** 2, 1.0)

    def _prop_state(self, state: Mechanical, fired: Fired) -> PropState:
        return self._shoring.prop_state(
            state.props, self.loading.at(fired).held, Step(state.time, state.time, fired)
        )

    def _stress(self, held: Array, tangent: Tangent, increment: Array) -> Array:
        return held + kernels.hooke(self._increments.stiffness.strain(increment), tangent.bulk, tangent.shear)

    def _nonlinear_step(
        self, cracking: Cracking, old: Mechanical, tangent: Tangent, held: Array, bond: SteelStep, time: float
    ) -> NonlinearStep:
        def yielding(increment: Array, share: float) -> Array | float:
            partly = replace(bond, free_strain=share * bond.free_strain)
            stress = partly.stress_after(old.steel, self.steel.strain(increment))
            yields = (np.abs(stress) > self.steel.strengths).any()
            return self.steel.force(stress - self.steel.yielded(stress)) if yields else 0.0

        start, moduli = old.cracks or cracking.none(), (tangent.bulk, tangent.shear)
        cracks = CrackStep(cracking, start, tangent.response, moduli, time)
        change = StepLoading(old.concrete.stress, held, moduli, yielding, time)
        return NonlinearStep(self._domain.nodes, self._increments.stiffness, cracks, start, change)

    def _balance(
        self,
        tangent: Tangent,
        contact: ContactStep | None,
        prop_state: PropState,
        loads: Loads,
        inner: Array,
        linear: LinearSolve,
        time: float,
        nonlinear: NonlinearStep | None = None,
    ) -> Array:
        """The step's displacement, with props lifting off and bearing again until none would change."""
        links, free = self._shoring.links, tangent.structure.motions
        seating = Seating(prop_state)
        for trial in range(_MOST_TRIALS + 4 * links.count):
            stiffness = (bearing := seating.bearing) * prop_state.stiffness
            motions = (
                free.restrained(links.measure(free.modes)[stiffness > 0])
                if links.count and free.count
                else free
            )
            outer = loads.force + self._shoring.force(prop_state, bearing)
            if motions.count and (motion := motions.driven_by(self._domain.nodes.scatter_reverse(outer, 3))):
                if trial == 0 and not bearing.all():  # a prop that has lifted off may yet catch it
                    seating.bearing = np.ones_like(bearing)
                    continue
                holders = "supports and props" if links.count else "supports"
                acting = f"{' and '.join(loads.labels)}, at {time / DAY:.3g} d"
                cause = f"{holders} do not stop the body from {motion} under {acting}."
                raise InputError(cause, "Add a support that resists it, or balance the load.")
            system = functools.partial(self._increments.operator, props=stiffness, motions=motions)
            increment = self._increment(system, tangent, contact, outer - inner, linear, time, nonlinear)
            if seating.settles(links.measure(increment)):
                return increment
        raise SolveError(f"At {time / DAY:.4g} d, the props keep lifting off and bearing again.")

    def _increment(
        self,
        system: Callable[[Tangent], TangentSystem],
        tangent: Tangent,
        contact: ContactStep | None,
        residual: Array,
        linear: LinearSolve,
        time: float,
        nonlinear: NonlinearStep | None,
    ) -> Array:
        """The displacement that balances `residual`, with the props as they are in `system`."""
        plain = system(tangent)
        if contact is None:
            increment = linear(plain, residual)
            return nonlinear.solve(plain, residual, increment, plain.others) if nonlinear else increment
        operator, increment = contact.solve(lambda m: system(tangent.with_contact(m)), linear, residual, time)
        if nonlinear is None:
            return increment
        start = contact.force(np.zeros_like(increment))
        return nonlinear.solve(
            operator, residual - start, increment, lambda u: plain.others(u) + contact.force(u) - start
        )

    def _enter(self, response: Response) -> Structure | None:
        """The structure of the pours that have set somewhere, if there are any."""
        domain = self._domain
        if self._structure and all(self._structure.active):
            return self._structure
        set_points = np.bincount(domain.pour_of, response.set_points, len(self._problem.pours))
        active = tuple((reduced(domain.comm, set_points) > 0).tolist())
        if any(active) and (self._structure is None or self._structure.active != active):
            holding = self.contact.holding(active) if self.contact else None
            self._structure = Structure(domain, self._problem, self._forms, active, holding)
        return self._structure if any(active) else None
