"""Compiled loops over material points, from kernels.c. Tensors are xx, yy, zz, xy, yz, xz on a last axis."""

import functools
from pathlib import Path

import numpy as np
from mpi4py import MPI

from curefem.constants import Array, Mask
from curefem.fem.native import Library, library
from curefem.physics.mechanics.creep_clock import CreepClock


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


def load(
    old: Array, strain: Array, free: Array, modulus: Array, bulk: Array, shear: Array
) -> tuple[Array, Array]:
    """`modulus` times the strain less its `free` part, and the `old` stress plus Hooke's law on that."""
    drive, stress = np.empty(old.shape), np.empty(old.shape)
    start, *arrays = _packed(modulus.size, [old, strain, free], [modulus, bulk, shear])
    _loops().load(modulus.size, *arrays, start, drive, stress)
    return drive, stress


def free_strain(kelvin_strain: Array, clock: CreepClock, swelling: Array, live: Mask) -> Array:
    """The part of the Kelvin units' strain that comes due in the step, plus a `swelling` in all directions.

    Rows that are not `live` have no such strain yet.
    """
    units, speeds = clock.decay.shape
    assert kelvin_strain.size == 6 * units * swelling.size
    assert speeds == 1 or clock.place.size == swelling.size
    strain = np.empty((*swelling.shape, 6))
    arrays = map(np.ascontiguousarray, (clock.place, 1 - clock.decay, kelvin_strain, swelling))
    _loops().free_strain(units, *swelling.shape, live.astype(np.int32), speeds, *arrays, strain)
    return strain


def advance_chain(
    kelvin_strain: Array, clock: CreepClock, chains: Array, amplitude: Array, drive: Array, live: Mask
) -> None:
    """In place, multiply each unit's strain by its decay, and add lag · `chains` · `amplitude` · `drive`.

    `chains` is (rows, units). Only `live` rows are touched, so that concrete yet to come takes no memory.
    """
    units, speeds = clock.decay.shape
    assert kelvin_strain.size == units * drive.size
    assert chains.size == live.size * units
    assert speeds == 1 or clock.place.size == amplitude.size
    drive, amplitude = _packed(amplitude.size, [drive], [amplitude])
    sizes = units, live.size, max(amplitude.size // max(live.size, 1), 1)
    arrays = map(np.ascontiguousarray, (clock.place, clock.decay, clock.lag, chains))
    _loops().advance_chain(*sizes, live.astype(np.int32), speeds, *arrays, amplitude, drive, kelvin_strain)


def _packed(points: int, tensors: list[Array], scalars: list[Array]) -> list[Array]:
    assert all(part.size == 6 * points for part in tensors)
    assert all(part.size == points for part in scalars)
    return [np.ascontiguousarray(part) for part in (*tensors, *scalars)]
