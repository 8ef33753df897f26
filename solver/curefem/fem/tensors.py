"""Symmetric tensors stored as xx, yy, zz, xy, yz, xz along the last axis."""

import numpy as np

from curefem.constants import MPA, Array

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
WEAKEST = 0.1 * MPA  # cracking risk divides by no less, since stress and strength both start from zero
_IN_CACHE = 4096  # tensors


def full(tensors: Array) -> Array:
    """As 3 × 3 matrices."""
    return tensors[..., np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])]


def compact(matrices: Array) -> Array:
    """The reverse of `full`."""
    return matrices[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def largest_principal(tensors: Array) -> Array:
    """The largest eigenvalue, from the invariants."""
    rows = tensors.reshape(-1, 6)
    if len(rows) > _IN_CACHE:
        parts = [largest_principal(rows[i : i + _IN_CACHE]) for i in range(0, len(rows), _IN_CACHE)]
        return np.concatenate(parts).reshape(tensors.shape[:-1])
    xx, yy, zz, xy, yz, xz = np.moveaxis(tensors, -1, 0).copy()
    mean = (xx + yy + zz) / 3
    a, b, c = xx - mean, yy - mean, zz - mean
    radius = np.sqrt((a * a + b * b + c * c + 2 * (xy * xy + yz * yz + xz * xz)) / 6)
    determinant = a * (b * c - yz * yz) - xy * (xy * c - yz * xz) + xz * (xy * yz - b * xz)
    cosine = np.clip(determinant / np.maximum(2 * radius * radius**2, 1e-300), -1, 1)
    return mean + 2 * radius * np.cos(np.arccos(cosine) / 3)


def along(tensors: Array, directions: Array) -> Array:
    """The normal component in each of these directions."""
    (x, y, z), (xx, yy, zz, xy, yz, xz) = np.moveaxis(directions, -1, 0), np.moveaxis(tensors, -1, 0)
    return x * (xx * x + 2 * (xy * y + xz * z)) + y * (yy * y + 2 * yz * z) + zz * z * z


def capped(tensors: Array, limits: Array) -> Array:
    """With no principal value above its limit."""
    over, result = largest_principal(tensors) > limits, tensors.copy()
    values, axes = np.linalg.eigh(full(tensors[over]))
    result[over] = compact(axes * np.minimum(values, limits[over, None])[:, None] @ axes.transpose(0, 2, 1))
    return result


def cracking_risk(principal: Array, tensile_strength: Array) -> Array:
    """The largest principal stress over the tensile strength; 0 where there is no tension."""
    return np.maximum(principal, 0) / np.maximum(tensile_strength, WEAKEST)
