"""The structural figures of the verdict: props, deflection, steel, and a slab's safety at each stage."""

from typing import Any

import numpy as np

from curefem.checks.inconclusive import COLUMN_CRACKS, REDISTRIBUTION
from curefem.constants import DAY
from curefem.fem import tensors
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.parallel import largest
from curefem.model.events import Fired
from curefem.physics.mechanics import kernels
from curefem.results.findings import Findings, Table
from curefem.results.floors.columns import checks_columns
from curefem.results.floors.cracks import Bounds
from curefem.results.floors.deflection import Deflections
from curefem.results.floors.props import PropForces
from curefem.results.floors.storey import STRENGTH_LIMITS, Storey, StoreyState
from curefem.results.frame import Frame
from curefem.results.history import NOTHING, History, Reading, highest
from curefem.results.stress.cracks import CrackFigures
from curefem.stepping.simulation import Simulation

# By their stored names, which the checks use too.
_RELEASED = ("steel", "load", "punching", "bending")
_ADDED = ("through", "unreinforced", "steel_if_cracked", "cracking_on_props")
_ADDED_USES = ("flexure", "minimum_steel", "unbarred")
_USES = {"load": "load_over_strength", "flexure": "bending"}  # where a limit's name is not its series'


class StructureFigures:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, problem = simulation, simulation.problem
        self._props = PropForces(problem) if problem.structure.props else None
        self._deflections = Deflections(simulation) if problem.structure.floors else None
        self._storeys = [Storey(simulation, floor) for floor in problem.structure.floors if floor.layout]
        strengths = [f"storey{i + 1}_fc" for i in range(len(self._storeys))]
        self._histories = {name: History() for name in (*_RELEASED, *_ADDED, *_ADDED_USES, *strengths)}
        self._judged = [name for name in STRENGTH_LIMITS if getattr(problem.tables.limits, name) is not False]
        self._plain = problem.uncrackable[simulation.domain.original]
        self._centre = problem.body.points.mean(axis=0)
        self._overstressed = False  # whether a column that cannot crack would have
        self._worst_bending: dict[str, float] = {}
        self._stages: Table = []
        self._latest: Table = []
        self._fired: Fired = {}
        self.understated = self._yielded = False
        self._cracks = CrackFigures(simulation) if problem.tables.analysis.cracking else None

    @property
    def histories(self) -> dict[str, History]:
        parts = (self._props, self._cracks, self._deflections)
        return self._histories | {name: h for part in parts if part for name, h in part.histories.items()}

    @property
    def details(self) -> dict[str, Any]:
        pours = [pour for storey in self._storeys for pour in storey.pours]
        return (self._deflections.details if self._deflections else {}) | {
            "first_crack": self._cracks and self._cracks.first,
            "steel_yielded": self._yielded,
            "can_punch": any(pour.can_punch for pour in pours),
            "slab_lacks_fck": not all(pour.fck for pour in pours),
        }

    def state_dict(self, group: CheckpointGroup) -> None:
        group.keep(self, props="_props", deflections="_deflections", cracks="_cracks")
        group.keep(self, worst_bending="_worst_bending", stages="_stages", latest="_latest")
        group.keep(self, understated="understated", yielded="_yielded")
        group.keep_added(self, overstressed="_overstressed")
        self._fired = group.fired("fired", self._fired)
        for name, history in self._histories.items():
            if name in _RELEASED or not group.lacks(name):
                history.state_dict(group.part(name))
        if not group.lacks("sections"):
            for i, storey in enumerate(self._storeys):
                storey.cracks.state_dict(group.part(f"sections/{i}"))

    def record(self, frame: Frame, cracks_anywhere: bool) -> None:
        """`cracks_anywhere` says whether the cracking risk has passed 1."""
        problem, fired = self._simulation.problem, frame.state.fired
        if self._props:
            self._props.record(frame)
        if problem.structure.bars and self._simulation.mechanics:
            steel, comm = self._simulation.mechanics.steel, self._simulation.domain.comm
            stress = np.abs(steel.stress_in_cracks(frame.mechanical.steel, frame.mechanical.cracks))
            most = highest(comm, stress, steel.samples.point, self._centre, 1e3)
            self._histories["steel"].add(frame.time, most)
            self._yielded |= largest(comm, stress / steel.strengths) > 1 - 1e-9
        if self._cracks:
            self._cracks.record(frame)
        self.understated |= any(
            load.reduced and load.window.holds(fired) for load in problem.structure.pressures
        )
        states = {i: state for i, storey in enumerate(self._storeys) if (state := storey.read(frame))}
        self._record_bounds(frame, [state.bounds for state in states.values()])
        if self._deflections:
            self._overstressed = self._overstressed or self._would_crack(frame)
            by_columns = COLUMN_CRACKS if self._overstressed else 1.0
            least = COLUMN_CRACKS if cracks_anywhere and not self._cracks else 1.0
            factors = [
                max(states[i].bounds.deflection * by_columns, least) if i in states else 1.0
                for i in range(len(problem.structure.floors))
            ]
            self._deflections.record(frame, factors)
        self._record_storeys(frame, states)
        labels = [
            label
            for trigger in fired
            if trigger not in self._fired
            for label in problem.schedule.labels.get(trigger, [])
        ]
        self._fired, is_last = fired, abs(frame.time - problem.tables.time.end) < 1
        self._latest = self._rows(frame, states, "; ".join(sorted(labels))) if labels or is_last else []
        self._stages += self._latest if labels else []

    def report(self, findings: Findings) -> None:
        """What no check gives."""
        layouts = [floor.layout for floor in self._simulation.problem.structure.floors if floor.layout]
        if self._props:
            findings.tables["props.csv"] = self._props.table(self._fired)
            findings.notes += self._props.stacking(self._fired)
        if bending := self._histories["bending"].series:
            findings.figures["moment_kNm_per_m"] = bending.entry() | self._worst_bending
        if layouts:
            ended = [row | {"event": "end"} for row in self._latest if not row["event"]]
            rows = self._stages + ended
            findings.tables["stages.csv"] = [{name: row.get(name) for name in rows[-1]} for row in rows]
            x, y = ([round(line, 4) + 0.0 for line in lines] for lines in layouts[0].axes)
            findings.figures["gridlines"] = {"x": x, "y": y, "tops": [round(plan.top, 4) for plan in layouts]}
            if any(plan.beam and not checks_columns(plan) for plan in layouts):
                findings.notes.append("Punching is checked at props only; shear in the beams is not checked.")
            if any(plan.walls for plan in layouts):
                findings.notes.append(
                    "Punching is not checked at walls, and spans are taken between column axes."
                )

    def _would_crack(self, frame: Frame) -> bool:
        domain, stress = self._simulation.domain, frame.mechanical.concrete.stress[self._plain]
        tension = kernels.largest_principal(stress.reshape(-1, 6)).reshape(stress.shape[:2]).max(axis=1)
        strength = frame["tensile_strength"][domain.cell_region_nodes[self._plain]].mean(axis=1)
        return largest(domain.comm, tension - np.maximum(strength, tensors.WEAKEST)) > 0

    def _record_bounds(self, frame: Frame, bounds: list[Bounds]) -> None:
        found = {"unreinforced": [b.unreinforced for b in bounds]}
        if not self._cracks:
            found |= {"through": [b.through for b in bounds], "steel_if_cracked": [b.steel for b in bounds]}
            if any(prop.window.holds(frame.state.fired) for prop in self._simulation.problem.structure.props):
                found["cracking_on_props"] = [Reading(b.overload) for b in bounds]
        for name, readings in found.items():
            self._histories[name].add(frame.time, max(readings, default=NOTHING))

    def _record_storeys(self, frame: Frame, states: dict[int, StoreyState]) -> None:
        for name in ("load", "punching", *_ADDED_USES):
            uses = (state.uses[_USES.get(name, name)] for state in states.values())
            self._histories[name].add(frame.time, max(uses, default=NOTHING))
        bends: list[tuple[Reading, dict[str, float]]] = [(NOTHING, {})]
        for i, state in states.items():
            self._histories[f"storey{i + 1}_fc"].add(frame.time, Reading(state.strength))
            principal, cracking = state.plate.principal, state.plate.cracking
            if len(principal):
                ratios = np.abs(principal) / np.maximum(cracking, 1.0)
                at = int(np.argmax(ratios >= ratios.max() * (1 - 1e-4)))
                found = {
                    "value": round(float(principal[at]) / 1e3, 4),
                    "cracking": round(float(cracking[at]) / 1e3, 4),
                }
                bends.append(
                    (Reading(float(ratios[at]), tuple(self._storeys[i].sections.points[at].tolist())), found)
                )
        bend, found = max(bends, key=lambda pair: pair[0])
        self._histories["bending"].add(frame.time, bend)
        self._worst_bending = found if self._histories["bending"].at_peak else self._worst_bending

    def _rows(self, frame: Frame, states: dict[int, StoreyState], event: str) -> Table:
        sags = self._deflections.by_floor if self._deflections else []
        on_props, moved = self._histories["cracking_on_props"], set()
        if on_props.peak.value > 1:
            are_joined = len(self._storeys) > 1 and on_props.now(frame.time) is not None
            moved = {"punching", *["load_over_strength"] * are_joined}
        limits = {name: REDISTRIBUTION if name in moved else 1.0 for name in self._judged}
        return [
            {"time_d": frame.time / DAY, "event": event, "storey": i + 1, **state.row(limits, sags[i])}
            for i, state in states.items()
        ]
