"""The coarse level under quadratic cells: the linear functions, and the bubbles that smoothing misses."""

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.fem.assembly import scattered
from curefem.fem.domain import Domain
from curefem.fem.linear.plates import Plates
from curefem.fem.matrix_free import MatrixFreeMap, Mixture
from curefem.fem.parallel import Numbering
from curefem.mesh.preconditioning import coarse_functions
from curefem.mesh.reference import HEXAHEDRON, Element


class CoarseSpace:
    """The coarse space of p-multigrid. Each function belongs to the `node` at which it peaks.

    The basis is hierarchical, so a rigid motion has no bubbles. If `nodal`, the unknowns are instead the
    values at those nodes, which algebraic multigrid needs in order to coarsen the bubbles. Otherwise, a
    plate of a few layers has unknowns only on its two faces.
    """

    def __init__(self, domain: Domain, nodal: bool) -> None:
        wanted = coarse_functions(domain.body, domain.original)
        fine, self._basis = domain.nodes, _hierarchy(domain.element)
        votes = np.bincount(domain.cell_nodes[wanted], minlength=fine.size).astype(float)
        kept = np.flatnonzero(fine.scatter_reverse(votes) > 0)
        self.numbering, numbers = Numbering.from_keys(fine.comm, fine.global_index[kept])
        self.node: Indices = kept[np.argsort(numbers)]
        place = np.full(fine.size, -1)
        place[kept] = numbers
        self._places: Indices = place[domain.cell_nodes]
        self.is_linear: Mask = np.zeros(len(kept), dtype=bool)
        self.is_linear[self._places[:, : domain.element.vertex_count]] = True
        cell, local = np.divmod(np.unique(domain.cell_nodes, return_index=True)[1], len(self._basis))
        rows, functions = np.nonzero((self._basis.T != 0)[local] & (self._places >= 0)[cell])
        self.to_fine: sparse.csr_array = scattered(
            self._basis[functions, local[rows]],
            rows,
            self._places[cell[rows], functions],
            (fine.size, len(kept)),
        )
        same = sparse.eye_array(len(kept), format="csr")
        lower = self.to_fine[self.node] - same  # its fourth power is zero
        self._from_nodal = same - lower @ (same - lower @ (same - lower)) if nodal and lower.nnz else None
        self.to_fine = self.to_fine if self._from_nodal is None else self.to_fine @ self._from_nodal
        self._mixture: Mixture | None = None
        if not nodal and domain.element.shape == HEXAHEDRON:
            plates = Plates(domain, place >= 0)
            if fine.comm.allreduce(int(plates.needed.sum() < len(kept))):
                self._thin(fine, plates, place)

    def matrix(self, integral: MatrixFreeMap) -> sparse.bsr_array:
        """This rank's part of the Galerkin coarse matrix."""
        matrix = integral.matrix(self._basis, self._places, self.numbering.size, self._mixture)
        if self._from_nodal is None:
            return matrix
        change = sparse.kron(self._from_nodal, sparse.eye_array(integral.cells.width), "csr")
        return (change.T.tocsr() @ (matrix.tocsr() @ change)).tobsr(matrix.blocksize)

    def among(self, pinned: Mask, width: int) -> Mask:
        """This level's pinned unknowns. A support holds whole faces, with all their functions."""
        return pinned.reshape(-1, width)[self.node].ravel()

    def _thin(self, fine: Numbering, plates: Plates, old_place: Indices) -> None:
        functions, kept, place = self.node, np.flatnonzero(plates.needed), np.full(fine.size, -1)
        self.numbering, place[kept] = Numbering.from_keys(fine.comm, fine.global_index[kept])
        self.node, (targets, self._mixture) = kept[np.argsort(place[kept])], plates.in_cells()
        self.is_linear, self._places = self.is_linear[old_place[self.node]], place[targets]
        self.to_fine = self.to_fine @ plates.between[functions][:, self.node]


def _hierarchy(element: Element) -> Array:
    """Each function's values at the nodes. It is quadratic along the axes on which its node is midway."""
    nodes = element.nodes
    if element.shape == HEXAHEDRON:
        own, x = nodes[:, None], nodes[None]
        return np.where(own == 0.5, 4 * x * (1 - x), 1 - np.abs(x - own)).prod(axis=2)
    basis = np.eye(len(nodes))
    basis[: element.vertex_count] = Element(element.shape, 1).values(nodes).T.round(12)
    return basis
