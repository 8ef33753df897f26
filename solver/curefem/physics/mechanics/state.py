"""The mechanical state."""

from dataclasses import dataclass

from curefem.constants import Array, Indices
from curefem.physics.mechanics.kelvin_strain import KelvinStrain


@dataclass(frozen=True, eq=False)
class Points:
    """Material points as (rows, points), with tensors as xx, yy, zz, xy, yz, xz along a last axis."""

    temperature: Array
    age: Array
    shrinkage: Array  # set or not
    stress: Array
    kelvin_strain: KelvinStrain  # which a step changes in place
    strains: Array | None  # (rows, points, 14): total, creep, thermal and shrinkage, on request


@dataclass(frozen=True, eq=False)
class Cracks:
    """Up to three cracks at each quadrature point. Arrays are (cells, points), and then as noted."""

    strain: Array  # (6,): of all of them together
    frames: Array  # (3, 3): their normals
    count: Indices
    since: Array  # the time of the first
    reach: Array  # (3,), like the rest: the most strain that each has had
    peak: Array  # the same for its mean across the cell, which sets its strength
    sliding: Array  # its compliance in shear
    width: Array
    bridging: Array  # how far the stress of steel in the crack exceeds its mean


@dataclass(frozen=True, eq=False)
class Mechanical:
    time: float
    concrete: Points  # a row for each cell, with its quadrature points
    surface: Points  # a row for each region node on a free face
    region_temperature: Array
    region_age: Array
    displacement: Array  # at region nodes, each since it set
    springs: Array  # this rank's part of the nodal forces of each support's springs, and then of any joints
    steel: Array  # the stress at this rank's points of reinforcement
    props: Array  # the part of each prop's force that is not wet weight; it runs on across a gap
    cracks: Cracks | None = None  # until the first one forms
    section: Points | None = None  # like `surface`, on faces that dry, as if they did not craze
    contact: Array | None = None  # at this rank's points of contact: the closure, and the elastic slip
