"""The factors of an assembled matrix, against dense solves. Run as a script, it checks them on its ranks."""

import numpy as np
import pytest
from mpi4py import MPI
from scipy import sparse

from curefem.errors import SolveError
from curefem.fem.linear.factor import Factor
from curefem.fem.linear.matrices import Inverse
from curefem.fem.parallel import Numbering
from support import python

SIDE, WIDTH = 13, 3


def grid(comm, shift=0.0):
    """Square cells with random stiffness, in strips by rank; and 9 springs, each between two random nodes."""
    random, node = np.random.default_rng(1), np.arange(SIDE**2).reshape(SIDE, SIDE)
    cells = np.stack([node[:-1, :-1], node[1:, :-1], node[:-1, 1:], node[1:, 1:]], axis=2).reshape(-1, 4)
    roots = random.normal(size=(len(cells), 4 * WIDTH, 4 * WIDTH))
    unknowns, size = (WIDTH * cells[:, :, None] + np.arange(WIDTH)).reshape(len(cells), -1), WIDTH * SIDE**2
    owner, parts = np.arange(len(cells)) * comm.size // len(cells), np.zeros((comm.size, size, size))
    for rank, own, root in zip(owner, unknowns, roots, strict=True):
        parts[rank][np.ix_(own, own)] += root @ root.T - shift * np.eye(len(root))
    links = np.zeros((comm.size, 9, size))
    for spring, cell in enumerate(random.integers(len(cells), size=18)):
        links[owner[cell], spring // 2, unknowns[cell, 2]] += (-1) ** spring
    pinned = (random.random(size) < 0.1) | (np.arange(size) < WIDTH * SIDE)
    nodes = np.unique(cells[owner == comm.rank])
    numbering, local = Numbering.from_keys(comm, nodes)
    here = (WIDTH * nodes[np.argsort(local), None] + np.arange(WIDTH)).ravel()
    return numbering, here, parts, links, pinned, random.normal(size=size) * ~pinned


def factor_of(numbering, here, parts, links, pinned, rough):
    own = parts[numbering.comm.rank][np.ix_(here, here)]
    cells, others = sparse.bsr_array(0.75 * own, blocksize=(WIDTH, WIDTH)), sparse.csr_array(0.25 * own)
    measures = sparse.csr_array(links[numbering.comm.rank][:, here])
    return Factor(
        numbering, cells, others, pinned[here], measures, np.ones(numbering.size, bool) if rough else None
    )


def check(comm):
    numbering, here, parts, links, pinned, load = grid(comm)
    owned, measures = here[: WIDTH * numbering.owned], links.sum(axis=0)

    def solution(stiffness):
        matrix, found = parts.sum(axis=0) + measures.T * stiffness @ measures, np.zeros_like(load)
        found[~pinned] = np.linalg.solve(matrix[np.ix_(~pinned, ~pinned)], load[~pinned])
        return found[owned]

    for rough, error in ((False, 1e-10), (True, 2**-9 * np.abs(solution(np.zeros(9))).max())):
        factor = factor_of(numbering, here, parts, links, pinned, rough)
        for stiffness in (np.zeros(9), np.full(9, 1e6), 30.0 * (np.arange(9) % 2)):
            factor.follow(stiffness)
            assert factor.solve(load[owned]) == pytest.approx(solution(stiffness), abs=error)
    inverse = Inverse(numbering, WIDTH, sparse.csr_array(parts[comm.rank][np.ix_(here, here)]), pinned[here])
    assert inverse(load[owned]) == pytest.approx(solution(np.zeros(9)), abs=1e-12)
    inverse.close()
    with pytest.raises(SolveError, match="not definite"):
        factor_of(*grid(comm, shift=20.0)[:5], True)


def test_factors_solve_with_any_springs():
    check(MPI.COMM_SELF)


@pytest.mark.parametrize("ranks", [2, 3])
def test_and_so_they_do_on_several_ranks(ranks):
    done = python(__file__, ranks=ranks)
    assert done.out.count("agreed") == ranks, done.err


if __name__ == "__main__":
    check(MPI.COMM_WORLD)
    print("agreed")
