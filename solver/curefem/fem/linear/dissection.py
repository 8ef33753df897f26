"""The order in which a Cholesky factor eliminates its unknowns, and the dense blocks that follow from it."""

from dataclasses import dataclass

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from curefem.constants import Indices
from curefem.fem.native import Library

# A supernode takes in a node for up to this many more zeros, or this share of its entries.
_FEW_ZEROS, _ZERO_SHARE = 500, 0.04


@dataclass(frozen=True, eq=False)
class Supernodes:
    """Runs of columns that have the same rows below them. Each comes after all that it depends on."""

    order: Indices  # the nodes that are eliminated
    columns: Indices  # each one's first, and the end of the last
    parents: Indices  # the count of supernodes stands for the border
    row_starts: Indices
    rows: np.typing.NDArray[np.int32]


def supernodes(loops: Library, graph: sparse.csr_array, widths: Indices, inner: int) -> Supernodes:
    """For nodes of these `widths`, of which the first `inner` are eliminated. The rest are the border."""
    border = np.arange(inner, len(widths))
    order = _nested_dissection(graph[:inner, :inner])
    parents, below = np.empty((2, inner), dtype=int)
    whole = np.concatenate([order, border])
    loops.count_rows(inner, len(whole), *_renumbered(graph, whole), widths[whole], parents, below)
    place = _postorder(parents.tolist())
    again = np.argsort(place[:inner])
    order, parents, below = order[again], place[parents[again]], below[again]
    whole = np.concatenate([order, border])
    ends = _runs(parents.tolist(), below.tolist(), widths[order].tolist())
    supernode_of = np.searchsorted(ends, np.arange(len(whole) + 1), side="right")
    starts = np.append(0, np.cumsum(widths[whole]))
    row_starts, above = np.append(0, np.cumsum(below[ends - 1])), supernode_of[parents[ends - 1]]
    rows = np.empty(row_starts[-1], dtype=np.int32)
    arrays = starts, supernode_of, above, row_starts[:-1].copy(), rows
    loops.list_rows(len(ends), len(whole), *_renumbered(graph, whole), *arrays)
    return Supernodes(order, starts[np.append(0, ends)], above, row_starts, rows)


def _nested_dissection(graph: sparse.csr_array) -> Indices:
    if graph.nnz <= graph.shape[0]:
        return np.arange(graph.shape[0])
    graph.sort_indices()
    pattern = graph.indptr.astype(PETSc.IntType), graph.indices.astype(PETSc.IntType), np.ones(graph.nnz)
    matrix = PETSc.Mat().createAIJWithArrays(graph.shape, pattern, comm=PETSc.COMM_SELF)
    found = matrix.getOrdering("metisnd" if PETSc.Sys.hasExternalPackage("metis") else "nd")
    order = found[0].getIndices().astype(np.int64)
    for item in (*found, matrix):
        item.destroy()
    return order


def _renumbered(graph: sparse.csr_array, order: Indices) -> tuple[Indices, ...]:
    """The graph as the loops take it: its own arrays, the new order, and each node's place in that."""
    return graph.indptr.astype(np.int64), graph.indices.astype(np.int32, copy=False), order, np.argsort(order)


def _postorder(parents: list[int]) -> Indices:
    """The place of each node of a tree, and of its root. A subtree is one run, which ends in its top."""
    count = len(parents)
    sizes = [1] * (count + 1)
    for node, parent in enumerate(parents):
        sizes[parent] += sizes[node]
    place, free = [count] * (count + 1), [count - 1] * (count + 1)
    for node in reversed(range(count)):
        place[node] = free[parents[node]]
        free[parents[node]] -= sizes[node]
        free[node] = place[node] - 1
    return np.array(place)


def _runs(parents: list[int], below: list[int], widths: list[int]) -> Indices:
    """The end of each supernode."""
    ends, columns, zeros = [], 0, 0
    for node, parent in enumerate(parents):
        columns += widths[node]
        if parent == node + 1 < len(parents):
            zeros += columns * (below[parent] + widths[parent] - below[node])
            if zeros <= max(_FEW_ZEROS, _ZERO_SHARE * columns * (columns / 2 + below[node])):
                continue
        ends.append(node + 1)
        columns = zeros = 0
    return np.array(ends, dtype=np.int64)
