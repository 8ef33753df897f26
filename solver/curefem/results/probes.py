"""The table of `probes.csv`."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from curefem.constants import DAY, ZERO_CELSIUS, Array
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.parallel import reduced
from curefem.laws.hardening import has_set
from curefem.model.events import JUST_PLACED
from curefem.model.probes import Probe
from curefem.physics.field import Field, FieldValues
from curefem.results.findings import Table
from curefem.results.floors.moments import Sections
from curefem.results.frame import Frame
from curefem.results.stress.cracks import width_at
from curefem.results.thermal.thermometer import Thermometer
from curefem.stepping.simulation import Simulation


class Probes:
    """A quantity that the run does not compute has no column."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._probes = simulation, simulation.problem.probes
        cells = np.array([probe.cell for probe in self._probes], dtype=int)
        reference = np.reshape([probe.reference for probe in self._probes], (-1, 3))
        symmetry = simulation.domain.symmetry
        self._interpolation = simulation.domain.interpolation(*symmetry.folded(cells, reference))
        self._image, pour_of = symmetry.image_of(cells), np.array([p.pour for p in self._probes], dtype=int)
        self._by_pour = [np.flatnonzero(pour_of == pour.index) for pour in simulation.problem.pours]
        self._setting_ages = simulation.problem.setting_ages[pour_of]
        self._thermometer = Thermometer(simulation, cells, reference)
        self._sections = list(_sections(simulation))
        self._rows: list[dict[str, float]] = []

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def columns(self) -> dict[str, Array]:
        """One that a later release added is empty up to the checkpoint from which that release went on."""
        return {name: np.array([row.get(name, math.nan) for row in self._rows]) for name in self._rows[-1]}

    @property
    def table(self) -> Table:
        return [{name: row.get(name, math.nan) for name in self._rows[-1]} for row in self._rows]

    def state_dict(self, group: CheckpointGroup) -> None:
        names = group.value("columns", list(self._rows[-1]) if self._rows else [])
        rows = group.value("rows", np.array([list(row.values()) for row in self.table]))
        if group.restoring:
            self._rows = [dict(zip(names, row, strict=True)) for row in rows.tolist()]

    def record(self, frame: Frame) -> None:
        problem, mechanics = self._simulation.problem, self._simulation.mechanics
        samples, water = self._samples(frame), frame.state.thermal.water
        row = {"time_d": frame.time / DAY}
        shown = [field for field in samples.fields.values() if field.columns and self._probes]
        by_field = [(f, f.in_unit(samples[f.name]).reshape(len(self._probes), -1).tolist()) for f in shown]
        for index, probe in enumerate(self._probes):
            cast = frame.state.thermal.cast[probe.pour] and probe.placed_at <= frame.time + JUST_PLACED
            for field, values in by_field:
                if field.applies(problem.pours[probe.pour].concrete):
                    for name, value in zip(field.columns, values[index], strict=True):
                        row[f"{probe.name}.{name}"] = value if cast else math.nan
            if problem.tables.analysis.cracking and not problem.pours[probe.pour].existing:
                width = width_at(
                    self._simulation.domain, frame.mechanical.cracks, probe.cell, probe.reference
                )
                row[f"{probe.name}.crack_width_mm"] = 1e3 * width if cast else math.nan
        if mechanics and any(support.name for support in problem.structure.supports):
            for support, force in zip(problem.structure.supports, frame.reactions, strict=True):
                row |= {
                    f"{support.name}.r{axis}_kN": part / 1e3
                    for axis, part in zip("xyz", force, strict=True)
                    if support.name
                }
        for probe, sections in self._sections:
            moments, cracking = sections.read(frame)
            for name, value in zip(("mx", "my", "mxy", "mcr"), [*moments[0], cracking[0]], strict=True):
                row[f"{probe.name}.{name}_kNm_per_m"] = (
                    value / 1e3 if frame.state.thermal.cast[probe.pour] else math.nan
                )
        for name, props in problem.prop_probes.items():
            cast = frame.state.thermal.cast[problem.structure.props[props[0]].pour.index]
            row[f"{name}.force_kN"] = frame.prop_forces[props].sum() / 1e3 if cast else math.nan
        for pipe, outlet, removed in zip(problem.thermal.pipes, water.outlet, water.removed, strict=True):
            row |= {
                f"{pipe.name}.outlet_C": outlet - ZERO_CELSIUS,
                f"{pipe.name}.heat_removed_MJ": removed / 1e6,
            }
        self._rows.append(row)

    def _samples(self, frame: Frame) -> FieldValues:
        """The fields at the probes."""
        simulation = self._simulation

        def read(field: Field, samples: FieldValues) -> Array:
            if field.name == "temperature":
                return self._thermometer.read(frame.state.thermal)
            values = reduced(simulation.domain.comm, self._interpolation @ frame[field.name])
            values = field.parity.turned(values, simulation.domain.symmetry.turns, self._image)
            values = np.clip(values, field.least, field.most)
            return (
                (values.T * has_set(samples["age"], self._setting_ages)).T if field.after_setting else values
            )

        return FieldValues(simulation.fields, simulation.problem.pours, self._by_pour, read)


def _sections(simulation: Simulation) -> Iterator[tuple[Probe, Sections]]:
    """The line through the slab at each probe that lies in one."""
    problem, body = simulation.problem, simulation.problem.body
    for probe, floor in itertools.product(problem.probes, problem.structure.floors):
        corners = body.points[body.cells[probe.cell]]
        if floor.layout and floor.cells[probe.cell] and corners[:, 2].mean() > floor.layout.soffit:
            yield (
                probe,
                Sections(simulation, floor, (body.element.values(probe.reference[None]) @ corners)[:, :2]),
            )
