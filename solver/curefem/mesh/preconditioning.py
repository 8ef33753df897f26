"""The choice of preconditioner. It follows from the mesh alone, and so needs no solver.

Quadratic cells are smoothed without a matrix, around an assembled coarse level. Linear cells, and a few
quadratic ones, are assembled as they are. The assembled level is factorised while that is cheap.
"""

import functools
import math
from dataclasses import dataclass

import basix
import numpy as np

from curefem.constants import Array, Indices, Mask
from curefem.mesh.plates import layering
from curefem.mesh.reference import HEXAHEDRON, Element
from curefem.mesh.topology import Mesh

SLENDER = 3.0  # a hexahedron's direction is long if it exceeds the thinnest by more than this
SLENDER_EDGE = 4.5  # the same for a tetrahedron's edge, over its least height
FEW_NODES = {1: 3000, 3: 1000}  # by unknowns to a node: up to here, a factor of the whole is the quickest
# The most entries in a factor. Algebraic multigrid suits bulky bodies of even cells and like materials.
BULKY_FACTOR, LARGEST_FACTOR = 3e7, 4e8
_FILL = 1.5  # a factor's entries over the sum of the squares of its separators, as measured; ±30 %


@dataclass(frozen=True)
class PreconditionerChoice:
    smoothed: bool  # whether the assembled level is a coarse one
    algebraic: bool  # whether that level gets algebraic multigrid, and not a factor
    strained: bool  # whether it gets that only because a factor would be too large
    assembled: int  # its unknowns, roughly
    entries: float  # of its factor, roughly, if it had one
    in_section: bool = False  # whether that level is the section of a body that is the same all round

    @property
    def name(self) -> str:
        if self.in_section:
            return "factor of the section"
        if self.smoothed:
            return "multigrid over aggregates" if self.algebraic else "multigrid over a factor"
        return "aggregates" if self.algebraic else "factor"

    @property
    def renewal(self) -> float:
        """What a new preconditioner costs, in iterations."""
        if self.in_section:
            return 2 * math.sqrt(self.assembled)
        return 20.0 if self.algebraic else 0.45 * math.sqrt(self.assembled) / (2 if self.smoothed else 1)


def choose(body: Mesh, cells: Indices, order: int, width: int, contrast: float = 1.0) -> PreconditionerChoice:
    """The preconditioner for these `cells`, with `width` unknowns to a node and this `contrast` of moduli."""
    packed = cells.astype(int).tobytes()
    vertices, cuts = _dissection(body, packed)
    if len(cells) * body.sectors == len(body.cells):  # a section, whose cells have each vertex twice
        per_pair = min(width, 2) * order / 2
        return PreconditionerChoice(
            False, False, False, round(per_pair * order * vertices), _entries(per_pair * cuts), True
        )
    smoothed = order == 2 and 6 * vertices > FEW_NODES[width]
    # The level's nodes for each vertex, and the share of them that a factor needs.
    density, left = _coarse_level(body, packed) if smoothed else (6.0 if order == 2 else 1.0, 1.0)
    separators = width * density ** (2 / 3) * cuts
    entries = _entries(left * separators)
    bulky = density < 1.1 and contrast < 5 and bool(separators[0] > 0.5 * width * vertices ** (2 / 3))
    # Algebraic multigrid would coarsen across a sliding joint, and miss its slip.
    algebraic = (
        entries > (BULKY_FACTOR * (width / 3) ** 2 if bulky else LARGEST_FACTOR) and contrast != math.inf
    )
    assembled = round(width * density * vertices * (1 if algebraic else left))
    return PreconditionerChoice(smoothed, algebraic, algebraic and not bulky, assembled, entries)


# The estimate of cost and each solver all ask about the same cells.
@functools.lru_cache(1)
def _dissection(body: Mesh, packed_cells: bytes) -> tuple[int, Array]:
    """The count of vertices, and the separators."""
    corners = body.cells[np.frombuffer(packed_cells, int), : body.element.vertex_count]
    return int(np.count_nonzero(np.bincount(corners.ravel()))), _separators(body.points, corners)


@functools.lru_cache(1)
def _coarse_level(body: Mesh, packed_cells: bytes) -> tuple[float, float]:
    """Its functions for each vertex, and the share of the vertices that are not between a plate's layers."""
    cells = np.frombuffer(packed_cells, int)
    corners, hexahedra = body.cells[cells, : body.element.vertex_count], body.element.shape == HEXAHEDRON
    shares = [1 / 4] * 12 + [1 / 2] * 6 + [1] if hexahedra else [1.0] * 6  # of each bubble, that a vertex has
    density = 1 + float(coarse_functions(body, cells)[:, corners.shape[1] :].mean(axis=0) @ shares)
    if not hexahedra:
        return density, 1.0
    within = layering(Element(HEXAHEDRON, 1), body.points[corners], corners, len(body.points)).within
    return density, 1 - int(within.sum()) / _dissection(body, packed_cells)[0]


def coarse_functions(body: Mesh, cells: Indices) -> Mask:
    """For each quadratic cell and node, whether the coarse level needs a function there.

    Smoothing damps an error that bends along a cell's thinnest direction. One that bends only along far
    longer ones costs too little energy for that, and so its bubble joins the linear functions.
    """
    element, points = Element(body.element.shape, 2), body.points[body.cells[cells]]
    middle = element.centre[None]
    inverse = np.linalg.inv(points.mT @ body.element.gradients(middle)[0])
    if element.shape == HEXAHEDRON:
        steepness = np.linalg.norm(inverse, axis=2)
        short = SLENDER * steepness > 0.999 * steepness.max(axis=1, keepdims=True)
        return ~(short @ (element.nodes == 0.5).T)
    steepest = np.linalg.norm(Element(element.shape, 1).gradients(middle)[0] @ inverse, axis=2).max(axis=1)
    first, second = np.transpose(basix.topology(element.cell_type)[1])
    long = np.linalg.norm(points[:, first] - points[:, second], axis=2) * steepest[:, None] > SLENDER_EDGE
    return np.column_stack([np.ones((len(cells), element.vertex_count), dtype=bool), long])


def _entries(separators: Array) -> float:
    return _FILL * float(2.0 ** np.arange(len(separators)) @ separators**2)


def _separators(points: Array, corners: Indices) -> Array:
    """The vertices on each cut of a nested dissection, following one half down."""
    sizes: list[int] = []
    centres = points[corners].mean(axis=1)
    while not sizes or len(corners) > 4:
        cuts = []
        for along in centres.T:
            order = np.argsort(along.round(9), kind="stable")
            lower, upper = np.array_split(order, 2)
            seen = np.zeros((2, len(points)), dtype=bool)
            seen[0, corners[lower]] = seen[1, corners[upper]] = True
            cuts.append((int(seen.all(axis=0).sum()), lower))
        size, half = min(cuts, key=lambda cut: cut[0])
        sizes.append(size)
        corners, centres = corners[half], centres[half]
    return np.array(sizes, dtype=float)
