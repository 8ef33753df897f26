"""Smeared cracks, in series with the creeping concrete, over one step.

While the body seeks equilibrium, each crack has a fixed strength, which makes that search convex. `soften`
then lowers the strengths to suit the openings, and the two alternate until they agree.
"""

import math
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.domain import Domain
from curefem.fem.native import library
from curefem.fem.parallel import largest, reduced
from curefem.laws import cracking as laws
from curefem.mesh.reference import HEXAHEDRON
from curefem.model.problem import Problem
from curefem.physics.mechanics import kernels
from curefem.physics.mechanics.bond import BondZones
from curefem.physics.mechanics.material import Response
from curefem.physics.mechanics.opening import BandOpenings
from curefem.physics.mechanics.state import Cracks

SCATTER = 0.03  # cells are up to this much weaker than the law says, so that an even stress cracks one first
_MOST_RECOVERIES = (
    8  # after so many softenings in one search, no strength comes back, so that the search must end
)
_UNBREAKABLE = 1e30  # Pa, for a loop that cannot take infinity


class Sites(NamedTuple):
    """What some cracks' places and directions decide, whatever their strain."""

    flat: Indices  # three times the point, plus the crack's number there
    points: Indices
    normals: Array
    axis: Indices  # of the cell, that crosses it most steeply
    band: Array  # the length of the cell across it
    stiffness: Array  # with the next two, of the `steel`
    frequency: Array
    share: Array
    ratio: Array  # of that steel

    @property
    def steel(self) -> laws.Crossing:
        return laws.Crossing(self.stiffness, self.frequency, self.share)


class Cracking:
    """The strengths, fracture energies and crack bands of the mesh."""

    def __init__(self, domain: Domain, problem: Problem) -> None:
        self.domain, self._problem = domain, problem
        self.loops = library(domain.comm, Path(__file__).with_suffix(".c"))
        self._strength_factor = 1 - SCATTER * (domain.original * (math.sqrt(5) - 1) / 2 % 1)[:, None]

    def strengths(self, response: Response) -> Array:
        """Infinite where the concrete has not set, in existing volumes, and in a slab's plain columns."""
        found = np.full(response.age.shape, np.inf)
        for pour in self._problem.poured:
            rows = (self.domain.pour_of == pour.index) & ~self._problem.uncrackable[self.domain.original]
            found[rows] = np.maximum(
                pour.concrete.hardening.tensile_strength(response.age[rows]), tensors.WEAKEST
            )
        return np.where(response.share > 0, found * self._strength_factor, np.inf)

    def begins(self, stress: Array, response: Response) -> bool:
        """Whether this stress cracks whole concrete anywhere."""
        limits, found = np.minimum(self.strengths(response), _UNBREAKABLE), np.zeros(1, dtype=np.int64)
        self.loops.any_reaches(limits.size, stress, limits, found)
        return bool(self.domain.comm.allreduce(int(found[0])))

    def energies(self, age: Array) -> Array:
        found = np.ones(age.shape)
        for pour in self._problem.poured:
            rows, concrete = self.domain.pour_of == pour.index, pour.concrete
            mature = concrete.fracture_energy or laws.fracture_energy(concrete.hardening.fcm)
            found[rows] = mature * np.maximum(concrete.hardening.ratio(age[rows]), 1e-3) ** 0.18
        return found

    def none(self) -> Cracks:
        """The state with no cracks."""
        shape = self.domain.point_volumes.shape
        reach, peak, sliding, width, bridging = np.zeros((5, *shape, 3))
        frames, count = np.tile(np.eye(3), (*shape, 1, 1)), np.zeros(shape, dtype=np.int64)
        return Cracks(
            np.zeros((*shape, 6)),
            frames,
            count,
            np.full(shape, np.inf),
            reach,
            peak,
            sliding,
            width,
            bridging,
        )

    def sites(self, flat: Indices, frames: Array) -> Sites:
        """Of the cracks at these places among the rows of all the `frames`."""
        domain, points, normals = self.domain, flat // 3, frames.reshape(-1, 3).take(flat, axis=0)
        axis, band = np.zeros(len(flat), dtype=np.int64), np.empty(len(flat))
        if domain.element.shape == HEXAHEDRON:
            self.loops.steepest(len(flat), points, normals, self._inverse, axis, band)
        else:
            corners = domain.cell_geometry[points // len(domain.quadrature_points)]
            band = np.ptp(np.einsum("pni,pi->pn", corners, normals), axis=1)
        steel, ratio = self.bond.crossing(points, normals)
        return Sites(flat, points, normals, axis, band, steel.stiffness, steel.frequency, steel.share, ratio)

    def band_strains(self, sites: Sites, strains: Array) -> Array:
        """The mean across each crack's cell.

        A quadratic cell could gather its strain on some of its points. The mean makes all of it the band.
        """
        (others, weights), mean = self._lines, np.empty(len(sites.flat))
        cracks = len(mean), sites.points, sites.normals, sites.axis
        self.loops.line_means(*cracks, *others.shape[1:], others, weights, strains, mean)
        return np.maximum(mean, 0)

    def without_overshoot(self, points: Indices, normals: Array, strains: Array, opening: Array) -> Array:
        """The `opening` of each crack's cell, or in tetrahedra that of the band around it if that is less."""
        if self.domain.element.shape == HEXAHEDRON:
            return opening
        cells = points // len(self.domain.quadrature_points)
        by_cell = strains.reshape(*self.domain.point_volumes.shape, 6)
        return np.clip(self._openings.at(cells, normals, by_cell), 0, opening)

    @cached_property
    def _openings(self) -> BandOpenings:
        return BandOpenings(self.domain)

    @cached_property
    def bond(self) -> BondZones:
        return BondZones(self.domain, self._problem, self.loops)

    @cached_property
    def _inverse(self) -> Array:
        domain = self.domain
        inverse = np.linalg.inv(domain.jacobians_at(domain.quadrature_points))
        return np.ascontiguousarray(np.broadcast_to(inverse, domain.jacobians.shape))

    @cached_property
    def _lines(self) -> tuple[Indices, Array]:
        """For each axis and point of a cell: the points in line with it, and their weights."""
        reference = self.domain.quadrature_points
        if self.domain.element.shape != HEXAHEDRON:
            others = np.tile(np.arange(len(reference)), (1, len(reference), 1))
        else:
            apart = np.abs(reference[:, None] - reference) > 1e-9
            in_line = [~np.delete(apart, axis, axis=2).any(axis=2) for axis in range(3)]
            others = np.array([np.nonzero(line)[1].reshape(len(reference), -1) for line in in_line])
        weights = self.domain.quadrature_weights[others]
        return np.ascontiguousarray(others), np.ascontiguousarray(
            weights / weights.sum(axis=2, keepdims=True)
        )


class CrackStep:
    """The cracks from `start` to the end of a step. Private arrays have a row for each point."""

    def __init__(
        self, cracking: Cracking, start: Cracks, response: Response, moduli: tuple[Array, Array], time: float
    ) -> None:
        self._cracking, self._moduli, self._time = cracking, moduli, time
        self.shut = kernels.hooke(start.strain, *moduli)  # what shutting the cracks would add to the stress
        self._whole = np.minimum(cracking.strengths(response), _UNBREAKABLE).ravel()
        self._energy = cracking.energies(response.age).ravel()
        self._stored = (cracking.domain.point_volumes / response.modulus).ravel() * self._whole**2
        # Cells come pour by pour, so all beyond the last that can crack are old, or not yet set.
        weak = (self._whole.reshape(start.count.shape) < _UNBREAKABLE) | (start.count > 0)
        self.cells = np.arange(len(weak)) <= np.flatnonzero(weak.any(axis=1)).max(initial=-1)
        self._count, self._stress = int(self.cells.sum()) * weak.shape[1], np.zeros_like(self.shut)
        self._used = np.empty(3 * self._count)
        self.restart(start)

    def restart(self, old: Cracks) -> None:
        """Go on from these cracks, and forget any trial since."""
        self._old, self._tried_strain = old, np.zeros(0)
        self._strains, self._frames = old.strain.copy(), old.frames.reshape(-1, 3, 3).copy()
        self._openings, self._softenings = np.zeros(3 * old.count.size), 0
        self._tried, self._is_new = (old.count.ravel() > 0).astype(np.int32), old.reach.ravel() <= 0
        self._strength, self._limit = np.repeat(self._whole, 3), self._whole.copy()
        self._sites = self._old_sites = self._cracking.sites(np.flatnonzero(~self._is_new), old.frames)
        self._left = self._faded(self._sites)
        self.soften()

    def _faded(self, sites: Sites) -> Array:
        return laws.fading(np.maximum(self._time - self._old.since.ravel()[sites.points], 0), sites.steel)

    def stress(self, strain: Array, base: Array) -> Array:
        """After the step's `strain`. With no strain and all cracks shut, it would be `base`.

        It is zero beyond the `cells`. The next call overwrites it.
        """
        old, again, self._tried_strain = self._old, strain is self._tried_strain, strain
        known = self._limit, old.count, old.frames, old.reach, self._strength, old.sliding
        found = self._tried, self._used, self._frames, self._openings, self._strains, self._stress
        given = self._count, again, np.ascontiguousarray(strain), base, *self._moduli
        self._cracking.loops.return_map(*given, *known, *found)
        return self._stress

    def overstress(self, before: Array, after: Array) -> float:
        """The largest rise of principal stress to beyond the strength, as a multiple of the strength."""
        rising = np.flatnonzero(np.abs(after).reshape(-1, 6) @ np.ones(6) > self._whole)  # all that can be
        old, new = (
            kernels.largest_principal(stress.reshape(-1, 6)[rising]) / self._whole[rising]
            for stress in (before, after)
        )
        return largest(self._cracking.domain.comm, (new - np.maximum(old, 0))[new > 1])

    def soften(self) -> None:
        """Give each crack the strength that goes with the widest that it has been, up to the last trial."""
        cracking, old = self._cracking, self._old
        if self._softenings < _MOST_RECOVERIES:
            flat, points = self._sites.flat, self._sites.points
            self._strength[flat] = self._limit[points] = self._whole[points]
        within = slice(3 * self._count)
        new = cracking.sites(
            np.flatnonzero((self._openings[within] > 0) & self._is_new[within]), self._frames
        )
        sites = self._sites = Sites._make(map(np.concatenate, zip(self._old_sites, new, strict=True)))
        flat, points, steel, whole = sites.flat, sites.points, sites.steel, self._whole[sites.points]
        self._mean = cracking.band_strains(sites, self._strains)
        self._peak = np.maximum(old.peak.ravel()[flat], self._mean)
        width = laws.width(self._peak, sites.band, whole, steel, self._peak)
        left = np.append(self._left, self._faded(new))
        cohesion = laws.cohesion(width, whole, self._energy[points])
        self._bonded, cohesion = (
            left * laws.stiffening(width, whole, steel) * (1 - cohesion),
            left * cohesion,
        )
        strength = whole * np.maximum(cohesion + steel.share * self._bonded, 1e-6)
        if self._softenings >= _MOST_RECOVERIES:
            strength = np.minimum(strength, self._strength[flat])
        self._strength[flat], self._softenings = strength, self._softenings + 1
        np.minimum.at(self._limit, points, strength)

    @property
    def scale(self) -> float:
        """Twice the elastic energy that the cracked concrete held at its strength."""
        cracked = np.zeros(self._count, dtype=bool)
        cracked[self._sites.points] = True
        return float(reduced(self._cracking.domain.comm, self._stored.take(np.flatnonzero(cracked)).sum()))

    @property
    def widest_opening(self) -> float:
        return largest(self._cracking.domain.comm, self._sites.band * self._mean)

    def result(self) -> Cracks:
        """After a last `soften` and `stress`."""
        old, shape = self._old, self._old.reach.shape
        strength = self._strength.copy()
        self.soften()
        cracking, sites = self._cracking, self._sites
        flat, points, normals, steel, whole = *sites[:3], sites.steel, self._whole[sites.points]
        reach, count = np.maximum(old.reach, self._openings.reshape(shape)), old.count.copy()
        np.maximum.at(count.ravel(), points, flat % 3 + 1)
        peak, sliding, width, bridging = np.zeros((4, len(self._openings)))
        around = cracking.bond.mean_over_spacing(points, normals, self._strains)
        opening = cracking.without_overshoot(points, normals, self._strains, sites.band * self._mean)
        peak[flat], width[flat] = (
            self._peak,
            laws.width(opening / sites.band, sites.band, whole, steel, around),
        )
        ajar = self._openings[flat] / reach.ravel()[flat]
        bridging[flat] = ajar * self._bonded * whole / np.maximum(sites.ratio, 1e-9) * (steel.share > 0)
        sliding[flat] = self._openings[flat] / np.maximum(strength[flat], laws.interlock(steel) * whole)
        frames = old.frames.copy()
        frames.reshape(-1, 3, 3)[points] = self._frames[points]
        return Cracks(
            strain=self._strains.copy(),
            frames=frames,
            count=count,
            since=np.where(count > 0, np.minimum(old.since, self._time), np.inf),
            reach=reach,
            peak=peak.reshape(shape),
            sliding=sliding.reshape(shape),
            width=width.reshape(shape),
            bridging=bridging.reshape(shape),
        )
