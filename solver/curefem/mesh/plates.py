"""The nodes within a plate of a few flat hexahedra, at which a coarse level needs no unknowns.

A plate moves nearly in a straight line through its thickness, and smoothing reaches the rest.
"""

from typing import NamedTuple

import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.mesh.reference import Element
from curefem.mesh.topology import components

MOST_LAYERS = 4
_FLAT = 2.0  # a cell's other edges, over its shortest


class Layering(NamedTuple):
    opposite: Indices  # by cell and node: the cell's node across its thickness, or the same one midway
    within: Mask  # by node: whether it lies between the layers of a plate
    beside: Indices  # (2, nodes): for one that does, the nodes across the layers on its two sides


def layering(element: Element, geometry: Array, cell_nodes: Indices, count: int) -> Layering:
    """Of hexahedra that have this `geometry`, and `count` nodes of this `element` between them."""
    lengths = np.linalg.norm(geometry[:, [1, 2, 4]] - geometry[:, :1], axis=2)
    opposites = np.array([element.order_in(np.abs(element.nodes - axis)) for axis in np.eye(3)])
    opposite, (thickness, breadth, _) = opposites[lengths.argmin(axis=1)], np.sort(lengths, axis=1).T
    across = np.take_along_axis(cell_nodes, opposite, axis=1)
    linked = (_FLAT * thickness <= breadth + 1e-9)[:, None] & (across != cell_nodes)
    node, other = cell_nodes[linked], across[linked]
    beside = np.array([np.full(count, count), np.full(count, -1)])
    np.minimum.at(beside[0], node, other)
    np.maximum.at(beside[1], node, other)
    in_line = np.bincount(node[(beside[:, node] == other).any(axis=0)], minlength=count)
    within = (in_line == np.bincount(cell_nodes.ravel(), minlength=count)) & (beside[0] < beside[1])
    both = within[node] & within[other]
    run = components(count, node[both], other[both])
    return Layering(opposite, within & (np.bincount(run)[run] < MOST_LAYERS), beside)
