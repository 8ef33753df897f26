"""One row's state as the results see it: its fields by name, and the forces in its props and supports."""

from functools import cached_property

from curefem.constants import Array
from curefem.physics.field import Values
from curefem.physics.mechanics.loading import Loads
from curefem.physics.mechanics.state import Mechanical
from curefem.stepping.simulation import Simulation
from curefem.stepping.state import State


class Frame:
    """Under MPI, stress and what follows from it are collective: all ranks ask together."""

    def __init__(self, simulation: Simulation, state: State) -> None:
        self.simulation, self.state, self.time = simulation, state, state.time
        self._values = simulation.values(state.parts)

    def __getitem__(self, name: str) -> Values:
        """A field in SI, at this rank's region nodes or cells."""
        return self._values[name]

    @property
    def mechanical(self) -> Mechanical:
        assert self.state.mechanical is not None, "the run has no mechanics"
        return self.state.mechanical

    @cached_property
    def prop_forces(self) -> Array:
        """The compression in each whole prop."""
        assert self.simulation.mechanics is not None
        return self._of_whole_props(self.simulation.mechanics.prop_forces(self.mechanical, self.state.fired))

    @cached_property
    def prop_wet_weights(self) -> Array:
        """The part of each force that the forms brought to the prop."""
        return self._of_whole_props(self.loads.held)

    @property
    def loads(self) -> Loads:
        assert self.simulation.mechanics is not None
        return self.simulation.mechanics.loading.at(self.state.fired)

    @property
    def reactions(self) -> Array:
        """The force of each support on the whole body: (supports, 3)."""
        assert self.simulation.mechanics is not None
        part = self.simulation.problem.part
        forces = self.simulation.mechanics.reactions(self.mechanical, self.state.fired)
        return (forces[part.support_images] @ part.symmetry.turns.mT).sum(axis=0)

    def _of_whole_props(self, forces: Array) -> Array:
        part = self.simulation.problem.part
        return (forces / part.portions)[part.prop_of]
