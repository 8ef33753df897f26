"""Compiled loops over material points, from kernels.c. Tensors are xx, yy, zz, xy, yz, xz on a last axis."""

import functools
from pathlib import Path

import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

from curefem.constants import Array, Mask
from curefem.fem.native import Library, library


def prepare(comm: MPI.Intracomm) -> Library:
    """Compile them once for all ranks, which call this together."""
    return library(comm, Path(__file__).with_suffix(".c"))


@functools.cache
def _loops() -> Library:
    return prepare(MPI.COMM_SELF)


def hooke(strain: Array, bulk: Array, shear: Array) -> Array:
    stress = np.empty(strain.shape)
    _loops().hooke(bulk.size, *_packed(bulk.size, [strain], [bulk, shear]), stress)
    return stress


def moduli(live: Mask, least: float, scalars: list[Array]) -> Array:
    """By point: its presence, and with that its bulk and shear moduli and Lamé's λ.

    `scalars` are the share, the modulus, and the two moduli of a Young's modulus of 1. The presence is the
    share, but no less than `least`; and 0 in a row that is not `live`.
    """
    found = np.empty((4, *scalars[0].shape))
    _loops().moduli(
        *scalars[0].shape, live.astype(np.int32), least, *_packed(found[0].size, [], scalars), *found
    )
    return found


def held(live: Mask, old: Array, free: Array, scalars: list[Array]) -> tuple[Array, float]:
    """The `old` stress less Hooke's law on the `free` strain, and ∫ its square / E, in the `live` rows.

    `scalars` are the bulk and shear moduli, the volumes, and E.
    """
    stress, energy, arrays = np.empty(old.shape), np.zeros(1), _packed(scalars[0].size, [old, free], scalars)
    _loops().hold(*scalars[0].shape, live.astype(np.int32), *arrays, stress, energy)
    return stress, float(energy[0])


def largest_principal(tensors: Array, sign: float = 1.0) -> Array:
    """The largest eigenvalue of `sign` times each, which is 1 or −1."""
    found = np.empty(tensors.shape[:-1])
    _loops().largest_principal(found.size, sign, *_packed(found.size, [tensors], []), found)
    return found


def advance(live: Mask, tensors: list[Array], scalars: list[Array]) -> tuple[Array, NDArray[np.float32]]:
    """The stress after a step, and the drive of its creep.

    `tensors` are the old stress, the strain and its free part. `scalars` are the share, the modulus, the bulk
    and shear moduli of a Young's modulus of 1, and the amplitude of creep. Only `live` rows have set.
    """
    points = scalars[0].size
    stress, drive = np.empty(tensors[0].shape), np.empty(tensors[0].shape, np.float32)
    rows = live.size, points // max(live.size, 1), live.astype(np.int32)
    _loops().advance(*rows, *_packed(points, tensors, scalars), stress, drive)
    return stress, drive


def _packed(points: int, tensors: list[Array], scalars: list[Array]) -> list[Array]:
    assert all(part.size == 6 * points for part in tensors)
    assert all(part.size == points for part in scalars)
    return [np.ascontiguousarray(part) for part in (*tensors, *scalars)]
