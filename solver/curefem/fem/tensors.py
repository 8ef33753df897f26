"""Symmetric tensors stored as xx, yy, zz, xy, yz, xz along the last axis."""

import numpy as np

from curefem.constants import MPA, Array

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
WEAKEST = 0.1 * MPA  # cracking risk divides by no less, since stress and strength both start from zero


def full(tensors: Array) -> Array:
    """As 3 × 3 matrices."""
    return tensors[..., np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])]


def compact(matrices: Array) -> Array:
    """The reverse of `full`."""
    return matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def turning(turns: Array) -> Array:
    """The 6 × 6 matrices that do to tensors, from the right, what these matrices do to vectors."""
    each = turns[..., None, :, :]
    return compact(each @ full(np.eye(6)) @ each.mT)


def along(tensors: Array, directions: Array) -> Array:
    """The normal component in each of these directions."""
    (x, y, z), (xx, yy, zz, xy, yz, xz) = np.moveaxis(directions, -1, 0), np.moveaxis(tensors, -1, 0)
    return x * (xx * x + 2 * (xy * y + xz * z)) + y * (yy * y + 2 * yz * z) + zz * z * z


def capped(tensors: Array, largest: Array, limits: Array) -> Array:
    """With no principal value above its limit, given the `largest` of each."""
    over, result = largest > limits, tensors.copy()
    values, axes = np.linalg.eigh(full(tensors[over]))
    result[over] = compact(axes * np.minimum(values, limits[over, None])[:, None] @ axes.transpose(0, 2, 1))
    return result


def cracking_risk(principal: Array, tensile_strength: Array) -> Array:
    """The largest principal stress over the tensile strength; 0 where there is no tension."""
    return np.maximum(principal, 0) / np.maximum(tensile_strength, WEAKEST)
