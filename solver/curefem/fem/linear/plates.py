"""The coarse functions of a plate of a few layers, which run straight from one of its faces to the other."""

import numpy as np
from scipy import sparse

from curefem.constants import Indices, Mask
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.matrix_free import Mixture
from curefem.mesh.plates import MOST_LAYERS, layering


class Plates:
    """Of those `among` the nodes, it marks the `needed`. `between` takes their values to those of all."""

    def __init__(self, domain: Domain, among: Mask) -> None:
        self._cell_nodes, size = domain.cell_nodes, domain.nodes.size
        self._opposite, within, self._beside = layering(
            domain.element, domain.cell_geometry, domain.cell_nodes, size
        )
        within &= np.bincount(domain.parent_node, minlength=size) == 1  # no plate reaches across a joint
        within = (
            domain.nodes.scatter_reverse((~within).astype(float)) == 0
        )  # and all ranks must find it alike
        inner, self._faces = np.flatnonzero(within & among), np.tile(np.arange(size), (2, 1))
        is_whole = np.ones(len(inner), dtype=bool)
        for side, first in enumerate(self._beside[:, inner]):
            last, end = inner, first
            for _ in range(MOST_LAYERS):
                is_whole &= among[end]
                last, end = end, np.where(within[end], self._beside[:, end].sum(axis=0) - last, end)
            self._faces[side, inner] = end
        inner, self._dropped = inner[is_whole], np.zeros(size, dtype=bool)
        self._dropped[inner], faces = True, self._faces[:, inner]
        self.needed = among & ~self._dropped
        distances = np.linalg.norm(domain.node_points[faces] - domain.node_points[inner], axis=2)
        between = scattered(distances[::-1] / distances.sum(axis=0), inner, faces, (size, size))
        self.between = sparse.csr_array(between + sparse.diags_array(self.needed.astype(float)))

    def in_cells(self) -> tuple[Indices, Mixture]:
        """By cell and node: a node that is needed, and its function there as a mixture of the cell's own."""
        nodes = self._cell_nodes
        across = np.take_along_axis(nodes, self._opposite, axis=1)
        own, other, targets = np.ones(nodes.shape), np.zeros(nodes.shape), nodes.copy()
        if (mixed := self._dropped[nodes] | self._dropped[across]).any():
            node, partner = nodes[mixed], across[mixed]
            outward = self._faces[(self._beside[0, node] == partner).astype(int), node]
            targets[mixed] = np.where(self._dropped[node], outward, node)
            own[mixed], other[mixed] = (self.between[rows, targets[mixed]] for rows in (node, partner))
        return targets, Mixture(own, other, self._opposite)
