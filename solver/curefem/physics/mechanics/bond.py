"""The effective tension area around bars, where bond sets the crack spacing and stiffens the concrete."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.arrays import distinct
from curefem.constants import Array, Indices
from curefem.fem import tensors
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.native import Library
from curefem.fem.nearest import Nearest
from curefem.fem.parallel import reduced
from curefem.laws.cracking import Crossing, crack_spacing
from curefem.mesh.reference import HEXAHEDRON
from curefem.model.problem import Problem
from curefem.model.structural.steel import Layer
from curefem.model.structural.tension_area import EffectiveTensionArea, surround

_BAR_REACH = 1.0  # m: further than this from a bar, cracks do not feel it
_STOPS = 21  # at which strain is read along one spacing
_LARGEST_COVER = 0.075  # m: the formula for the spacing holds up to this


@dataclass(frozen=True, eq=False)
class _LayerPoints:
    """The points near one layer."""

    layer: Layer
    points: Indices
    axis: Indices  # the nearest to the bars' direction
    direction: Array
    distance: Array
    share: Array
    steel: Array  # its ratio to the concrete around it
    cover: Array


class BondZones:
    """For each quadrature point, flattened, the nearest bars that run roughly along x, y and z."""

    def __init__(self, domain: Domain, problem: Problem, loops: Library) -> None:
        self._domain, self._problem, self._loops = domain, problem, loops
        self._centres, self._edges = _subcells(domain)
        count = domain.point_volumes.size
        layers = [
            self._near(layer, surround(layer, problem.body, problem.pour_of))
            for bars in problem.structure.bars
            for layer in bars.layers
        ]
        self._layers, sums = np.zeros((count, 3, 7)), np.zeros((count, 3, 4))
        self._direction = self._layers[:, :, :3]
        self._stiffness, self._share, self._ratio, self._frequency = np.moveaxis(self._layers[:, :, 3:], 2, 0)
        for near in layers:
            place, steel = (near.points, near.axis), near.share * near.steel
            self._share[place] = np.maximum(self._share[place], near.share)
            layer = near.layer
            sums[place] += np.column_stack(
                [steel, steel * layer.modulus, steel / layer.diameter, steel * near.cover]
            )
        nearest = np.full((count, 3), np.inf)
        for near in layers:
            place = near.points, near.axis
            ratio, stiffness, bond, covers = self._together(near, sums[place], self._share[place]).T
            spacing = crack_spacing(covers / ratio, bond)
            nearer = near.distance < nearest[place]
            place = near.points[nearer], near.axis[nearer]
            nearest[place], self._direction[place] = near.distance[nearer], near.direction[nearer]
            self._ratio[place], self._stiffness[place] = ratio[nearer], stiffness[nearer]
            self._frequency[place] = (
                1 / np.maximum(spacing, 2 * near.distance)[nearer]
            )  # cracks merge with depth
        cells = np.abs(self._direction @ domain.jacobians.reshape(-1, 3, 3)).max(axis=2)
        self._is_short = (self._share > 0) & (cells * self._frequency < 1.5)  # a cell, beside the spacing
        self._nearest, self._lines = Nearest(domain.comm, self._centres), sparse.csr_array((0, count))
        self._line_of = np.full((count, 3), -1)

    def crossing(self, points: Indices, normals: Array) -> tuple[Crossing, Array]:
        """The steel across a crack at each point, and its ratio. Spacings add as in EN 1992-1-1, eq. 7.15."""
        stiffness, share, ratio, frequency = sums = np.empty((4, len(points)))
        self._loops.crossing(len(points), points, normals, self._layers, sums)
        return Crossing(stiffness, frequency, np.minimum(share, 1)), ratio

    def mean_over_spacing(self, points: Indices, normals: Array, strains: Array) -> Array:
        """The crack strain across each crack, as a mean over one spacing of the bars that cross it best."""
        axes = np.abs(np.einsum("pai,pi->pa", self._direction[points], normals)).argmax(axis=1)
        found = self._is_short[points, axes]
        self._line_up(points[found], axes[found])
        strains = strains.reshape(-1, 6)
        means = strains[points]
        means[found] = (self._lines @ self._nearest.extended(strains))[
            self._line_of[points[found], axes[found]]
        ]
        return tensors.along(means, normals)

    def _line_up(self, points: Indices, axes: Indices) -> None:
        """Add to `_lines` any that these lack: the mean over one spacing, of all ranks' points."""
        flat = distinct((3 * points + axes)[self._line_of[points, axes] < 0])
        point, axis = np.divmod(flat, 3)
        reach = self._direction[point, axis] / self._frequency[point, axis, None]
        stops = ((np.arange(_STOPS) + 0.5) / _STOPS - 0.5)[:, None] * reach[:, None]
        index, shape = (
            self._nearest.find(self._centres[point, None] + stops),
            (len(flat), self._nearest.count),
        )
        self._line_of[point, axis] = self._lines.shape[0] + np.arange(len(flat))
        self._lines.resize(self._lines.shape[0], shape[1])
        added = scattered(np.array(1 / _STOPS), np.arange(len(flat))[:, None], index, shape)
        self._lines = sparse.vstack([self._lines, added], "csr")

    def _together(self, near: _LayerPoints, sums: Array, share: Array) -> Array:
        """The sums of all the layers that share a layer's concrete: a mean over it, or a mat's own values."""
        local = sums / np.maximum(share, 1e-12)[:, None]
        weights = near.share * self._domain.point_volumes.ravel()[near.points]
        totals = reduced(self._domain.comm, np.append(weights @ local, weights.sum()))
        mean = totals[:-1] / totals[-1]
        return np.where((near.share > 0)[:, None] & (near.layer.area_per_width is not None), local, mean)

    def _near(self, layer: Layer, around: EffectiveTensionArea) -> _LayerPoints:
        from scipy.spatial import KDTree

        domain, body, bars = self._domain, self._problem.body, layer.samples
        low, high = bars.point.min(axis=0) - _BAR_REACH, bars.point.max(axis=0) + _BAR_REACH
        hosts = np.repeat(
            np.isin(domain.pour_of, self._problem.pour_of[bars.cell]), domain.point_volumes.shape[1]
        )
        points = np.flatnonzero(hosts & ((low <= self._centres) & (self._centres <= high)).all(axis=1))
        sample = KDTree(bars.point).query(self._centres[points])[1]
        along, inward = bars.direction[sample], -around.normal[sample]
        axes = np.stack([along, np.cross(along, inward), inward], axis=1)
        offsets = np.einsum("pai,pi->pa", axes, self._centres[points] - bars.point[sample])
        # A sample speaks for its part of its cell, so the layer ends where the offset along it is more.
        used, first, own = np.unique(sample, return_index=True, return_inverse=True)
        extents = np.ptp(body.points[body.cells[bars.cell[used]]] @ axes[first].mT, axis=1)[own]
        within = np.abs(offsets) <= (0.21 if body.element.shape == HEXAHEDRON else 0.35) * extents
        sheet = layer.area_per_width is not None
        aside = np.maximum(np.abs(offsets[:, 1]) - layer.spread, 0)
        distance = np.abs(offsets[:, 2]) if sheet else np.hypot(aside, offsets[:, 2])
        kept = within[:, 0] & (within[:, 1] | (not sheet)) & (distance < _BAR_REACH)
        points, sample, axes, offsets = points[kept], sample[kept], axes[kept], offsets[kept]
        sizes = (
            np.abs(axes @ self._edges[points]).sum(axis=2)
            if body.element.shape == HEXAHEDRON
            else self._edges[points, 0]
        )
        depth = around.depth[sample]
        share = _overlap(offsets[:, 2] + depth, sizes[:, 2], -np.inf, around.thickness[sample])
        if layer.area_per_width is None:
            share *= _overlap(offsets[:, 1], sizes[:, 1], -around.reach, around.reach)
            volume = reduced(domain.comm, np.array([share @ domain.point_volumes.ravel()[points]]))[0]
            steel = np.full(len(points), bars.weight.sum() / max(volume, bars.weight.sum()))
        else:
            steel = layer.area_per_width / around.thickness[sample]
        cover = np.clip(depth - layer.diameter / 2, 0, _LARGEST_COVER)
        return _LayerPoints(
            layer, points, np.abs(axes[:, 0]).argmax(axis=1), axes[:, 0], distance[kept], share, steel, cover
        )


def _overlap(centre: Array, size: Array, low: float, high: Array | float) -> Array:
    """The share of each interval that lies between `low` and `high`."""
    return np.clip((np.minimum(centre + size / 2, high) - np.maximum(centre - size / 2, low)) / size, 0, 1)


def _subcells(domain: Domain) -> tuple[Array, Array]:
    """The centre of the part of its cell that each quadrature point stands for, and its edges as columns."""
    reference = domain.quadrature_points
    if domain.element.shape != HEXAHEDRON:
        sides = np.cbrt(2 * domain.point_volumes).reshape(-1, 1, 1)
        return domain.positions(reference).reshape(-1, 3), np.broadcast_to(sides, (len(sides), 3, 3))
    weights = np.polynomial.legendre.leggauss(domain.element.degree + 1)[1] / 2
    index = np.unique(reference.round(9), return_inverse=True)[1].reshape(reference.shape)
    centres = domain.positions((np.cumsum(weights) - weights / 2)[index])
    return centres.reshape(-1, 3), (domain.jacobians * weights[index][:, None]).reshape(-1, 3, 3)
