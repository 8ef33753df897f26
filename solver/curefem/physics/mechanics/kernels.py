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


def held(
    old: Array, free: Array, bulk: Array, shear: Array, volumes: Array, modulus: Array
) -> tuple[Array, float]:
    """The `old` stress less Hooke's law on the `free` strain, and ∫ its square / `modulus`."""
    stress, energy = np.empty(old.shape), np.zeros(1)
    _loops().hold(
        bulk.size, *_packed(bulk.size, [old, free], [bulk, shear, volumes, modulus]), stress, energy
    )
    return stress, float(energy[0])


def largest_principal(tensors: Array, sign: float = 1.0) -> Array:
    """The largest eigenvalue of `sign` times each, which is 1 or −1."""
    found = np.empty(tensors.shape[:-1])
    _loops().largest_principal(found.size, sign, *_packed(found.size, [tensors], []), found)
    return found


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


def advance(
    kelvin_strain: Array,
    clock: CreepClock,
    chains: Array,
    live: Mask,
    tensors: list[Array],
    scalars: list[Array],
) -> Array:
    """The stress after a step. The units' strain is advanced in place; `chains` is (rows, units).

    `tensors` are the old stress, the strain and its free part. `scalars` are the share, the modulus, the bulk
    and shear moduli of a Young's modulus of 1, and the amplitude of creep. Only `live` rows have set. The
    units of the others are not touched, so that concrete yet to come takes no memory.
    """
    (units, speeds), points, stress = clock.decay.shape, scalars[0].size, np.empty(tensors[0].shape)
    assert kelvin_strain.size == 6 * units * points
    assert chains.size == live.size * units
    assert speeds == 1 or clock.place.size == points
    rows = units, live.size, max(points // max(live.size, 1), 1), live.astype(np.int32), speeds
    factors = map(np.ascontiguousarray, (clock.place, clock.decay, clock.lag, chains))
    _loops().advance(*rows, *factors, *_packed(points, tensors, scalars), stress, kelvin_strain)
    return stress


def _packed(points: int, tensors: list[Array], scalars: list[Array]) -> list[Array]:
    assert all(part.size == 6 * points for part in tensors)
    assert all(part.size == points for part in scalars)
    return [np.ascontiguousarray(part) for part in (*tensors, *scalars)]
