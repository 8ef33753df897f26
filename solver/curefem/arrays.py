"""Small operations on arrays, for which NumPy's own are slow."""

import numpy as np

from curefem.constants import Indices


def distinct(numbers: Indices) -> Indices:
    """As `np.unique`, which hashes whole numbers, and so takes ten times as long as this sort."""
    ordered = np.sort(numbers, axis=None)
    return ordered[np.concatenate([[True], ordered[1:] != ordered[:-1]])[: len(ordered)]]


def as_run(indices: Indices) -> Indices | slice:
    """Rising `indices` as a slice if they have no gap, since that indexes without a copy."""
    is_run = len(indices) and indices[-1] - indices[0] == len(indices) - 1
    return slice(int(indices[0]), int(indices[-1]) + 1) if is_run else indices
