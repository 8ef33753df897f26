"""Which prop carries each piece of fresh concrete: the nearest in plan."""

import itertools
from typing import TYPE_CHECKING

import basix
import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices
from curefem.fem.assembly import scattered
from curefem.mesh.reference import HEXAHEDRON
from curefem.mesh.topology import Mesh

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_RIVALS = 4  # the props that one piece may be split between


def nearest_shares(
    body: Mesh, cells: Indices, reference: Array, gauss: int, props: Array
) -> sparse.csr_array:
    """The share of each integration point that each of the `props` (their places in plan) carries.

    A point stands for a piece of its cell, and a line midway between two props splits that piece. So the
    shares hardly depend on the mesh. `gauss` is the rule's number of points along a hexahedron's edge.
    """
    from scipy.spatial import KDTree

    centres, widths = _pieces(body, cells, reference, gauss)
    tree = KDTree(props)
    cuts = int(np.clip(np.ceil(2 * widths.max() / tree.query(props, k=2)[0][:, 1].min()), 1, 6))
    offsets = (np.arange(cuts) + 0.5) / cuts - 0.5
    parts = (
        _split(tree, centres + widths * offset, widths / cuts)
        for offset in itertools.product(offsets, repeat=2)
    )
    return sum(parts, sparse.csr_array((len(cells), len(props)))) / cuts**2


def _split(tree: "KDTree", centres: Array, widths: Array) -> sparse.csr_array:
    """For pieces that are small beside the props' spacing. It is exact on a rectangular grid of props."""
    count = min(_RIVALS, tree.n)
    nearest = tree.query(centres, k=list(range(1, count + 1)))[1]
    _, first, group = np.unique(np.ravel_multi_index(nearest.T, [tree.n] * count), True, True)
    rivals = tree.data[nearest[first]]
    apart = rivals[:, :, None] - rivals[:, None]
    midway = ((rivals[:, :, None] + rivals[:, None]) / 2 * apart).sum(axis=3)
    beyond = np.einsum("pijd,pd->pij", apart[group], centres) - midway[group]
    spread = np.einsum("pijd,pd->pij", np.abs(apart)[group], widths)
    sides = np.clip(0.5 + beyond / np.maximum(spread, 1e-12), 0, 1)
    # Opposite corners of a rectangle of props share no border: all four see them at a right angle.
    opposite = ((np.abs(np.einsum("pikd,pjkd->pijk", apart, apart)) < 1e-9).sum(axis=3) == _RIVALS)[group]
    shares = np.where(opposite | np.eye(count, dtype=bool), 1, sides).prod(axis=2)
    return scattered(
        shares / shares.sum(axis=1, keepdims=True),
        np.arange(len(centres))[:, None],
        nearest,
        (len(centres), tree.n),
    )


def _pieces(body: Mesh, cells: Indices, reference: Array, gauss: int) -> tuple[Array, Array]:
    """The centre in plan of each point's piece, and its widths along x and y."""
    corners = body.points[body.cells[cells], :2]
    fractions = np.full_like(reference, 0.3)
    if body.element.shape == HEXAHEDRON:  # Gauss weights cut an edge into lengths, one around each point
        points, weights = basix.make_quadrature(basix.CellType.interval, 2 * gauss - 1)
        order = np.argsort(points[:, 0])
        distance = np.abs(reference[:, :, None] - points[order, 0])
        index, matched = distance.argmin(axis=2), distance.min(axis=2) < 1e-9
        reference = np.where(matched, (np.cumsum(weights[order]) - weights[order] / 2)[index], reference)
        fractions = np.where(matched, weights[order][index], 0.1)
    edges = np.abs(corners[:, [1, 2, 4] if body.element.shape == HEXAHEDRON else [1, 2, 3]] - corners[:, :1])
    return np.einsum("pn,pni->pi", body.element.values(reference), corners), np.einsum(
        "pj,pji->pi", fractions, edges
    )
