"""Laws of age as tables, which are several times as quick as their powers and exponentials."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from mpi4py import MPI

from curefem.constants import Array, Indices
from curefem.fem.native import library

TOLERANCE = 1e-10  # of the law's value
_BITS = 7  # each doubling of age has 2 ** this intervals
_POWERS = np.arange(5, 32)  # of two, in seconds: from half a minute to 136 years
_FITTED, _CHECKED = np.linspace(0, 1, 4), np.array([0.13, 0.5, 0.87])


class Tabulated:
    """A cubic in each interval. Where that misses a law, as at a kink, the law itself is evaluated.

    All ranks make it together.
    """

    def __init__(self, comm: MPI.Intracomm, laws: Sequence[Callable[[Array], Array]]) -> None:
        self._laws, self._loops = laws, library(comm, Path(__file__).with_suffix(".c"), BITS=_BITS)
        places = np.arange(2**_BITS)[:, None] + np.append(_FITTED, _CHECKED)
        ages = (2.0 ** _POWERS[:, None, None] * (1 + places / 2**_BITS)).reshape(-1, places.shape[1])
        fit = np.linalg.inv(np.vander(_FITTED, increasing=True)).T
        self._tables = np.full((len(laws), len(ages) + 2, 4), np.nan)  # then an age of zero, and any other
        for table, law in zip(self._tables, laws, strict=True):
            # A user's law may refuse ages that its run never reaches. It then has no table.
            with np.errstate(all="ignore"), contextlib.suppress(Exception):
                values = np.broadcast_to(law(ages.ravel()), ages.size).reshape(ages.shape)
                cubics = (values[:, :4] - values[:, :1]) @ fit
                cubics[:, 0] = values[:, 0]
                errors = cubics @ np.vander(_CHECKED, 4, increasing=True).T - values[:, 4:]
                fits = np.flatnonzero((np.abs(errors) <= TOLERANCE * np.abs(values[:, 4:])).all(axis=1))
                table[fits] = cubics[fits]
                table[-2] = law(np.zeros(1))
        self._first = int(ages[0, :1].view(np.int64)[0]) >> (52 - _BITS)

    def __call__(self, ages: Array, law_of: Indices | int) -> Array:
        """`law_of` is for each row of the `ages`, or for all."""
        ages, laws = np.ascontiguousarray(ages, float), np.array(law_of, np.int64, ndmin=1)
        found, missed, width = np.empty(ages.shape), np.zeros(1, np.int64), ages.size // max(len(laws), 1)
        count = self._tables.shape[1] - 2
        self._loops.look_up(len(laws), width, laws, self._first, count, self._tables, ages, found, missed)
        if missed[0]:
            places = np.flatnonzero(np.isnan(found))
            for law in np.unique(own := laws[places // width]):
                found.flat[places[own == law]] = self._laws[law](ages.flat[places[own == law]])
        return found
