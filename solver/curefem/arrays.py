"""Small operations on arrays, for which NumPy's own are slow."""

import numpy as np

from curefem.constants import Array, Indices


def distinct(numbers: Indices) -> Indices:
    """As `np.unique`, which hashes whole numbers, and so takes ten times as long as this sort."""
    ordered = np.sort(numbers, axis=None)
    return ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])[: len(ordered)]]


def alike_rows(rows: Array, decimals: int) -> tuple[Indices, Indices]:
    """The first of each set of rows that are equal when rounded, and each row's set."""
    keys = np.ascontiguousarray(rows.round(decimals) + 0.0)  # which turns −0 into 0
    return np.unique(keys.view(f"V{8 * keys.shape[1]}").ravel(), True, True)[1:]


def as_run(indices: Indices) -> Indices | slice:
    """Rising `indices` as a slice if they have no gap, since that indexes without a copy."""
    is_run = len(indices) and indices[-1] - indices[0] == len(indices) - 1
    return slice(int(indices[0]), int(indices[-1]) + 1) if is_run else indices
