"""Patch recovery on a mirror plane: the contribution of the mirrored cells to a polynomial fit.

They double each sum over the samples that is even in the distance from the plane, and cancel each that is
odd. The doubling drops out of a fit, so it is enough to clear the odd sums.
"""

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.fem import tensors
from curefem.fem.domain import Domain
from curefem.fem.section import meridian_frames

_REVERSED = tensors.turning(np.eye(3) - 2 * np.eye(3) * np.eye(3)[:, None]).diagonal(0, 1, 2) < 0  # by axis


def even_part(domain: Domain, region_nodes: Indices) -> Array:
    """For each, the 6 × 6 matrix that leaves of a tensor what the mirror planes there do not cancel."""
    points = domain.region_node_points[region_nodes]
    kept = np.eye(6) * ~(domain.symmetry.on_planes(points) @ _REVERSED)[:, None]
    if not domain.section:
        return kept
    frames = meridian_frames(points)
    return kept @ tensors.turning(frames.mT) * ~_REVERSED[1] @ tensors.turning(frames)


class Parities:
    """For polynomials whose terms have these `powers` of x, y and z, around origins on these `planes`."""

    def __init__(self, planes: Mask, powers: Indices) -> None:
        self._odd = powers % 2 == 1
        self._rows = [(axis, np.flatnonzero(planes[:, axis])) for axis in range(3) if planes[:, axis].any()]

    def clear_products(self, sums: Array, first: Indices, second: Indices) -> None:
        """`sums` are (origins, pairs), of the `first` term of each pair times its `second`."""
        for axis, rows in self._rows:
            sums[np.ix_(rows, self._odd[first, axis] != self._odd[second, axis])] = 0

    def clear_moments(self, sums: Array, components: Indices) -> None:
        """`sums` are (origins, terms, components). Components count as in `Points.stress` and `strains`."""
        for axis, rows in self._rows:
            sums[rows] *= self._odd[:, axis, None] == _changes_sign(components, axis)


def _changes_sign(components: Indices, axis: int) -> Mask:
    """Two tensors come first, and then scalars."""
    return _REVERSED[axis, components % 6] & (components < 12)
