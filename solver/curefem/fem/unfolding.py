"""This rank's cells and region nodes with their images, numbered as in a run of the whole body."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from curefem.constants import Array, Indices
from curefem.fem.domain import Domain
from curefem.fem.layout import Rows, as_met
from curefem.fem.streaming import Share

type Turned = Callable[[NDArray[Any], Array, Indices], NDArray[Any]]  # like `Parity.turned`


class Unfolding:
    """All ranks make it together."""

    def __init__(self, domain: Domain) -> None:
        self._domain, symmetry = domain, domain.symmetry
        points = domain.region_node_points
        self._image, self._region_node = image, region_node = np.nonzero(~symmetry.repeats(points))
        # A node on a cut is shared by the images on both sides of it.
        item = np.zeros((symmetry.copies, domain.region_nodes.size), dtype=int)
        item[image, region_node] = np.arange(len(region_node))
        item = item[symmetry.originals(points, domain.cell_region_nodes, domain.element)]
        by_cell = np.empty((symmetry.copies, *domain.cell_region_nodes.shape), dtype=int)
        nodes = symmetry.node_images(domain.original, domain.element)
        np.put_along_axis(by_cell, nodes, item[:, domain.cell_region_nodes], axis=2)
        self._by_cell = by_cell.reshape(-1, domain.cell_region_nodes.shape[1])
        cells = symmetry.cell_images(domain.original).ravel()
        keys = symmetry.copies * domain.region_nodes.global_index[region_node] + image
        self._cells = Rows(domain.comm, cells)
        self._region_nodes = Rows(domain.comm, as_met(domain.comm, cells, self._by_cell, keys))

    def mesh(self) -> dict[str, Share]:
        points = self._domain.symmetry.images(self._domain.region_node_points)[self._image, self._region_node]
        return {
            "points": Share(self._region_nodes, points),
            "cells": Share(self._cells, self._region_nodes.numbers[self._by_cell]),
        }

    def at_region_nodes(self, values: NDArray[Any], turned: Turned) -> Share:
        turns = self._domain.symmetry.turns
        return Share(self._region_nodes, turned(values[self._region_node], turns, self._image))

    def by_cell(self, values: NDArray[Any], turned: Turned) -> Share:
        turns = self._domain.symmetry.turns
        image, cell = np.indices((len(turns), len(values))).reshape(2, -1)
        return Share(self._cells, turned(values[cell], turns, image))
