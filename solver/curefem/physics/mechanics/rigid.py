"""Rigid-body motions that the supports leave free. They are taken out without causing stress."""

from functools import cached_property

import numpy as np
from scipy import sparse

from curefem.constants import Array, Indices, Mask
from curefem.fem.domain import Domain
from curefem.fem.motions import six_motions
from curefem.fem.parallel import Numbering, reduced

_MOTIONS = (
    "moving along x",
    "moving along y",
    "moving along z",
    "turning about x",
    "turning about y",
    "turning about z",
)


class FreeMotions:
    """Unrestrained rigid-body modes, as the columns of `modes`.

    `mixtures` gives each in terms of the six shifts and turns of each connected body.
    """

    def __init__(self, nodes: Numbering, modes: Array, mixtures: Array) -> None:
        self._nodes, self._owned = nodes, 3 * nodes.owned
        self.modes, self._mixtures = modes, mixtures
        self.count = modes.shape[1]

    def restrained(self, movements: Array) -> "FreeMotions":
        """Those that are left when some springs, which each mode moves by `movements`, stay still."""
        free = _unresisted(movements.T @ movements / max(len(movements), 1))
        return (
            self
            if free.shape[1] == self.count
            else FreeMotions(self._nodes, self.modes @ free, self._mixtures @ free)
        )

    def driven_by(self, load: Array) -> str | None:
        """The motion, in words, that a summed `load` would drive; None if it is in balance."""
        own = load[: self._owned]
        work = reduced(self._nodes.comm, np.append(own @ self.modes[: self._owned], np.abs(own).sum()))
        drives = np.abs(self._mixtures @ work[:-1])
        return _MOTIONS[int(np.argmax(drives)) % 6] if drives.max() > 1e-6 * work[-1] + 1e-6 else None

    def balanced(self, load: Array) -> Array:
        """A summed `load` without the rounding error that acts along free motions."""
        if not self.count:
            return load
        basis = self._orthonormal
        return load - reduced(self._nodes.comm, basis[:, : self._owned] @ load[: self._owned]) @ basis

    @cached_property
    def _orthonormal(self) -> Array:
        """The same motions, as rows."""
        modes = self.modes[: self._owned]
        root = np.linalg.cholesky(reduced(self._nodes.comm, modes.T @ modes))
        return np.linalg.inv(root) @ self.modes.T

    def removed(self, displacement: Array, masses: Array) -> Array:
        """`displacement` less the free motions, so that these summed nodal `masses` stay put on average."""
        if not self.count:
            return displacement
        modes = self.modes[: self._owned]
        weighted = modes.T * np.repeat(masses[: self._nodes.owned], 3)
        totals = reduced(
            self._nodes.comm, np.column_stack([weighted @ modes, weighted @ displacement[: self._owned]])
        )
        return displacement - self.modes @ np.linalg.solve(totals[:, :-1], totals[:, -1])

    def anchors(self) -> Indices:
        """This rank's share of just enough unknowns to stop every free motion.

        Springs on them make the matrix definite, and carry no force under a balanced load.
        """
        comm, modes = self._nodes.comm, self.modes[: self._owned]
        if not self.count:
            return np.zeros(0, dtype=int)
        best = _most_independent(modes, self.count)
        offers = comm.allgather((np.full(len(best), comm.rank), best, modes[best]))
        ranks, unknowns, rows = (np.concatenate(parts) for parts in zip(*offers, strict=True))
        chosen = _most_independent(rows, self.count)
        return unknowns[chosen[ranks[chosen] == comm.rank]]


def find_free_motions(
    domain: Domain, body_of: Indices, pinned: Mask, springs: sparse.csr_array
) -> FreeMotions:
    """`body_of` labels each cell of the whole mesh with its connected body, or −1 if it takes no part."""
    modes, mixtures, owned = [], [], 3 * domain.nodes.owned
    for label in np.unique(body_of[body_of >= 0]):
        inside = np.zeros(domain.nodes.size)
        inside[domain.cell_nodes[body_of[domain.original] == label]] = 1
        corners = domain.body.points[domain.body.cells[body_of == label]].reshape(-1, 3)
        arms = (domain.node_points - corners.mean(axis=0)) / np.ptp(corners, axis=0).max()
        motions = six_motions(arms) * np.repeat(domain.nodes.scatter_reverse(inside) > 0, 3)[:, None]
        held = motions[:owned][pinned[:owned]]
        if domain.section:
            held = np.concatenate([held, (motions - domain.section.projected(motions, 3))[:owned]])
        resistances = reduced(domain.comm, np.array([held.T @ held, motions.T @ (springs @ motions)]))
        mixtures.append(_unresisted(np.sum([r / max(r.trace(), 1e-300) for r in resistances], axis=0)))
        modes.append(motions @ mixtures[-1] * ~pinned[:, None])
    by_body = sparse.block_diag([sparse.coo_array(mixture) for mixture in mixtures]).toarray()
    return FreeMotions(domain.nodes, np.concatenate(modes, axis=1), by_body)


def _unresisted(resistance: Array) -> Array:
    """The null space of a matrix whose entries are of the order of one."""
    stiffness, mixtures = np.linalg.eigh(resistance)
    return mixtures[:, stiffness < 1e-11]


def _most_independent(rows: Array, count: int) -> Indices:
    from scipy.linalg import qr  # slow to load, and most bodies are held

    return qr(rows.T, mode="r", pivoting=True)[1][:count] if len(rows) else np.zeros(0, dtype=int)
