"""The heat that leaves through faces, and the temperatures that are held on them."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem.assembly import Assembler
from curefem.fem.domain import Domain
from curefem.mesh.topology import OUTSIDE
from curefem.model.events import Pour
from curefem.model.problem import Problem
from curefem.model.thermal.boundaries import Air, Exchange, Exposure
from curefem.physics.base import Step
from curefem.physics.heat.faces import FacePoints, face_points
from curefem.physics.heat.filling import Filling, filling
from curefem.physics.heat.forcing import Forcing, Surroundings

# `slope` is renewed when the true one leaves this range of multiples of it. The iteration would diverge at 2.
SLOPE_RANGE = (0.6, 1.3)


@dataclass(frozen=True, eq=False)
class _Open:
    """Faces that exchange heat. The flux is evaluated at their nodes, or else at `points`.

    Those serve the sun, the sky, bleed water, and a pour that is still `rising` behind or over the faces.
    """

    surroundings: Surroundings
    area: sparse.csr_array
    nodes: Indices
    own_area: sparse.csr_array  # the rows and columns of `nodes`
    points: FacePoints | None
    rising: tuple[Filling, ...]  # of their own pour, and of any that covers them

    def share(self, step: Step) -> Array | float:
        """How much of the step each point is open for."""
        if not self.rising:
            return 1.0
        own, *cover = (part.mean_share(step.start, step.end).ravel() for part in self.rising)
        return own * (1 - cover[0]) if cover else own


class Surfaces:
    """The thermal boundary conditions, as this rank's own part. Call `enter` before each step."""

    def __init__(self, domain: Domain, problem: Problem, form: Assembler) -> None:
        self._domain, self._exposures, self._pours = domain, problem.thermal.exposures, problem.pours
        self._nodes = [domain.nodes_on(exposure.faces) for exposure in self._exposures]
        self._areas = [form.matrix(exposure.faces) for exposure in self._exposures]
        for area in self._areas:
            area.eliminate_zeros()  # each face has room for all the nodes of its cell
        self._points = functools.cache(lambda exposure: face_points(domain, exposure.faces))
        self._conditions: list[tuple[Exchange | Air | None, bool]] | None = None
        self._open: list[_Open] = []
        self._held: list[tuple[Air, Indices]] = []
        self._slopes: list[float] = []
        self._forcings: list[Forcing] = []
        self._shares: list[Array | float] = []
        self.key: object = None  # it changes whenever the next two do
        self.slope = sparse.csr_array((domain.nodes.size, domain.nodes.size))  # near that of `outflow`
        self.pinned = np.zeros(domain.nodes.size, dtype=bool)

    def enter(self, step: Step) -> None:
        conditions = [(each.condition(step.fired), self._is_rising(each, step)) for each in self._exposures]
        if changed := conditions != self._conditions:
            self._arrange(conditions)
        self._forcings = [faces.surroundings.during(step) for faces in self._open]
        self._shares = [faces.share(step) for faces in self._open]
        slopes, (low, high) = [now.slope(step.end) for now in self._forcings], SLOPE_RANGE
        rising = any(faces.rising for faces in self._open)
        if (
            changed
            or rising
            or not all(low * old <= new <= high * old for old, new in zip(self._slopes, slopes, strict=True))
        ):
            self.key, self._slopes = (conditions, slopes, rising and step.end), slopes
            self.slope = sparse.csr_array(self.slope.shape)
            for faces, slope, share in zip(self._open, slopes, self._shares, strict=True):
                points = faces.points if faces.rising else None
                area = sparse.csr_array(points.areas * share) @ points.values if points else faces.area
                self.slope = self.slope + slope * area

    def outflow(self, before: Array, after: Array, step: Step) -> Array:
        """The mean heat that leaves each node per second, over a step between these temperatures."""
        flow, theta = np.zeros(len(after)), step.theta
        for faces, now, share in zip(self._open, self._forcings, self._shares, strict=True):
            if points := faces.points:
                last = points.values @ after
                flow[points.nodes] += points.own_areas @ (
                    share * now.loss(points.values @ before if theta < 1 else last, last, theta)
                )
            else:
                flow[faces.nodes] += faces.own_area @ now.loss(before[faces.nodes], after[faces.nodes], theta)
        return flow

    def hold(self, temperature: Array, step: Step) -> Array:
        """Put in the held temperatures. Where two held surfaces meet, the nodes take their mean."""
        if not self._held:
            return temperature
        total, count = np.zeros(len(temperature)), np.zeros(len(temperature))
        for air, nodes in self._held:
            total[nodes] += air.at(step.end, step.fired)
            count[nodes] += 1
        return np.where(count > 0, total / np.maximum(count, 1), temperature)

    def _sides(self, exposure: Exposure) -> list[Pour]:
        return [self._pours[index] for index in (exposure.pour, exposure.cover) if index != OUTSIDE]

    def _is_rising(self, exposure: Exposure, step: Step) -> bool:
        return any(pour.is_rising(step.fired) for pour in self._sides(exposure))

    def _filling(self, pour: Pour, points: FacePoints) -> Filling:
        return filling(self._domain, self._pours, np.full(len(points.heights), pour.index), points.heights)

    def _arrange(self, conditions: list[tuple[Exchange | Air | None, bool]]) -> None:
        numbering = self._domain.nodes
        self._conditions, self._open, self._held = conditions, [], []
        self.pinned = np.zeros_like(self.pinned)
        for (condition, is_rising), exposure, nodes, area in zip(
            conditions, self._exposures, self._nodes, self._areas, strict=True
        ):
            if isinstance(condition, Exchange):
                by_points = condition.radiant or is_rising or condition.fresh_from is not None
                points = self._points(exposure) if by_points else None
                rising = tuple(
                    self._filling(pour, points) for pour in self._sides(exposure) if points and is_rising
                )
                surroundings = Surroundings(condition, points.normals if points else None)
                self._open.append(_Open(surroundings, area, nodes, area[nodes][:, nodes], points, rising))
            elif condition is not None:
                touched = (
                    numbering.scatter_reverse(np.isin(np.arange(numbering.size), nodes).astype(float)) > 0
                )
                self._held.append((condition, np.flatnonzero(touched)))
                self.pinned |= touched
