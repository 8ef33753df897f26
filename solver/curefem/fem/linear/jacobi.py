"""Conjugate gradients with the diagonal as preconditioner, in the precision of the operator.

PETSc has only double precision, and its calls back into Python would cost as much as such an iteration.
"""

from collections.abc import Callable

import numpy as np

from curefem.fem.matrix_free import Reals
from curefem.fem.parallel import Numbering, reduced


def jacobi_solve(
    nodes: Numbering,
    apply: Callable[[Reals], Reals],
    inverse: Reals,
    load: Reals,
    reduction: float,
    most: int,
) -> tuple[Reals | None, int]:
    """The solution, or None if `most` iterations do not reduce the residual so far; and their count.

    `apply` gives this rank's part for one unknown to a node. `inverse` is zero where they are pinned.
    """
    owned, free = slice(nodes.owned), (inverse > 0).astype(inverse.dtype)
    residual, solution, direction = load * free, np.zeros_like(load), np.zeros_like(load)
    last, goal = np.inf, None
    for iteration in range(most):
        scaled = inverse * residual
        work, square = reduced(
            nodes.comm, np.array([scaled[owned] @ residual[owned], residual[owned] @ residual[owned]])
        ).tolist()
        goal = reduction**2 * square if goal is None else goal
        if not square > goal:
            return solution if np.isfinite(square) else None, iteration
        direction *= work / last
        direction += scaled
        product = apply(direction)
        curvature = float(reduced(nodes.comm, direction @ product))
        if not curvature > 0:
            return None, iteration
        nodes.scatter_reverse_in_place(product, 1)
        product *= free
        solution += work / curvature * direction
        residual -= work / curvature * product
        last = work
    return None, most
