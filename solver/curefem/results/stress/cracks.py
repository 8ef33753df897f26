"""The figures of a cracked run: the widest cracks, the first one, and the width at a probe."""

import numpy as np

from curefem.constants import Array
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.domain import Domain
from curefem.fem.parallel import largest
from curefem.physics.mechanics.state import Cracks
from curefem.results.frame import Frame
from curefem.results.history import NOTHING, History, Reading, highest
from curefem.results.stress.crack_kinds import CrackKinds
from curefem.stepping.simulation import Simulation


def width_at(domain: Domain, cracks: Cracks | None, cell: int, reference: Array) -> float:
    """At a point in a cell of the body: the widest of the cracks in line with it. Collective."""
    local, widths = domain.local_cell[cell], np.zeros(1)
    if cracks is not None and local >= 0:
        offsets = domain.quadrature_points - reference
        across = cracks.frames[local] @ np.linalg.inv(domain.jacobians[local]).transpose(0, 2, 1)
        across /= np.linalg.norm(across, axis=2, keepdims=True)
        # For each crack: how far every point lies from the probe within its plane, as a share of the cell.
        within = (offsets**2).sum(axis=1) - (across @ offsets.T) ** 2
        own = within[np.arange(len(offsets)), :, np.arange(len(offsets))]
        widths = cracks.width[local] * (own <= 1.5 * within.min(axis=2) + 1e-6)
    return largest(domain.comm, widths)


class CrackFigures:
    """The widest crack of each kind. That at a face is the wider of those through and in the surface."""

    def __init__(self, simulation: Simulation) -> None:
        domain, problem = simulation.domain, simulation.problem
        self._domain, self._kinds = domain, CrackKinds(domain, problem)
        self._points, self._centre = (
            domain.positions(domain.quadrature_points),
            problem.body.points.mean(axis=0),
        )
        self._face, self._joint, self._inside = History(), History(), History()
        self._through, self._surface = History(), History()
        self._first: tuple[float, Reading] | None = None

    @property
    def histories(self) -> dict[str, History]:
        return {
            "crack": self._face,
            "crack_joint": self._joint,
            "crack_through": self._through,
            "crack_surface": self._surface,
            "crack_inside": self._inside,
        }

    @property
    def first(self) -> tuple[float, tuple[float, ...]] | None:
        """The time and the place of the first crack."""
        return self._first and (self._first[0], self._first[1].at)

    def state_dict(self, group: CheckpointGroup) -> None:
        group.keep(self, surface="_face", inside="_inside")
        group.keep_added(self, joint="_joint", through="_through", shallow="_surface")
        present = self._first and {
            "time": self._first[0],
            "value": self._first[1].value,
            "at": self._first[1].at,
        }
        if first := group.value("first", present):
            self._first = first["time"], Reading(first["value"], tuple(first["at"]))

    def record(self, frame: Frame) -> None:
        comm, cracks = self._domain.comm, frame.mechanical.cracks
        whole = Reading(0.0) if any(frame.state.thermal.cast) else NOTHING
        widest: dict[str, Reading] = {}
        for kind, chosen in self._kinds.of(cracks).items() if cracks is not None else ():
            assert cracks is not None
            widths, points = cracks.width.ravel()[chosen], self._points.reshape(-1, 3)[chosen // 3]
            found = highest(comm, widths, points, self._centre, 1e-8)
            widest |= {f"crack_{kind}": found} if found.at else {}
        widest["crack"] = max(widest.get(name, whole) for name in ("crack_through", "crack_surface"))
        for name, history in self.histories.items():
            if self._kinds.has_joints or history is not self._joint:
                history.add(frame.time, widest.get(name, whole))
        if self._first is None and cracks is not None:
            strains = cracks.reach.max(axis=2)
            first = highest(comm, strains[strains > 0], self._points[strains > 0], self._centre, 1e-9)
            self._first = (frame.time, first) if first.at else None
