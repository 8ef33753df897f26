"""What cracks would do to a slab's floor, bounded section by section from the uncracked solution.

A section cracks once the straight part of its stress passes the tensile strength on a face. Its bars then
carry all the tension. The floor's deflection grows by no more than the mean of the sections' flexibility,
weighted by their elastic energy, since the uncracked moments are still in equilibrium.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from curefem.checks.crack_risk import SAFE_RISK
from curefem.constants import Array
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.tensors import WEAKEST
from curefem.laws import sections
from curefem.model.structural.floors import Floor
from curefem.results.floors import cuts
from curefem.results.floors.bending import Bending
from curefem.results.floors.moments import Resultants, Sections
from curefem.results.floors.sections import (
    STRIP,
    FloorSteel,
    ReinforcedSections,
    beam_sections,
    plate_sections,
    regions,
    strip_means,
    worst_of,
)
from curefem.results.frame import Frame
from curefem.results.history import Reading
from curefem.stepping.simulation import Simulation

# A crack in a plain cantilever is its collapse. This is the design strength of plain concrete,
# 0.8 · 0.7 / 1.5 of the mean (EN 1992-1-1:2004, §12.3.1), over a load factor of 1.4.
PLAIN_CANTILEVER = 0.27
LATE_CRACKING = 1.4  # softening lets a solved section carry this many times its cracking moment
_FACES = np.array([1.0, -1.0])  # the soffit and the top: the sign of the moment that pulls on each


@dataclass(frozen=True)
class Bounds:
    moments: Array  # by section and face: positive where they pull on it
    deflection: float  # the factor
    overload: float  # the most that the tension on a face has been, over its strength
    steel: Reading  # the stress in a crack
    unreinforced: Reading  # the tension where no bars cross, over what plain concrete is allowed
    through: Reading


class FloorCracks:
    """For one storey. A plate's line has two sections, along x and along y; the beams' cuts follow them."""

    def __init__(self, simulation: Simulation, floor: Floor, lines: Sections, bars: FloorSteel) -> None:
        problem, slab, points = simulation.problem, floor.plan, lines.points
        self._slab, self._heights, blocks = slab, lines.heights, cuts.Blocks(simulation, floor)
        beams = cuts.across_beams(blocks, floor)
        self._bays, self._beams = cuts.Cuts(blocks, cuts.across_bays(blocks, floor)), cuts.Cuts(blocks, beams)
        self._strips = [strip_means(points, axis, STRIP * slab.thickness) for axis in range(2)]
        parts = [plate_sections(slab, points, axis, bars, self._strips[axis]) for axis in range(2)]
        parts.append(beam_sections(slab, beams, self._beams.areas, bars))
        self._sections = ReinforcedSections(
            *map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True))
        )
        reach = max(STRIP * slab.thickness, min(np.diff(axes).min() for axes in slab.axes) / 8)
        sharing = [*(strip_means(points, axis, reach) for axis in range(2)), sparse.eye_array(len(beams))]
        nearest = [np.linalg.norm(points - cut.centre, axis=1).argmin() for cut in beams if len(points)]
        pours = np.concatenate(
            [lines.pours, lines.pours, lines.pours[nearest] if nearest else np.full(len(beams), -1)]
        )
        self.bending = Bending(self._sections, sparse.block_diag(sharing, "csr"), pours, bars.strength)
        self._regions = regions(slab, self._sections.points)
        self._is_cracking = problem.tables.analysis.cracking
        plain = np.inf if self._is_cracking else SAFE_RISK
        self._allowed = np.where(self._sections.is_cantilever, PLAIN_CANTILEVER, plain)
        self._overload = np.zeros(self._sections.steel.shape)

    def state_dict(self, group: CheckpointGroup) -> None:
        group.keep(self, overload="_overload")

    def read(self, frame: Frame, plate: Resultants) -> Bounds:
        found = self._sections
        parts = [*self._in_plate(plate), self._in_beams(frame)]
        tensions, strengths, moments, pulls = map(np.concatenate, zip(*parts, strict=True))
        strengths, sagging = np.maximum(strengths, WEAKEST), np.maximum(moments, 0)
        ratios = tensions / strengths
        self._overload = np.maximum(self._overload, ratios)
        if self._is_cracking:  # cracked concrete no longer shows by its stress how far past cracking it is
            bent = 6 * sagging / (found.web * found.height[:, None] ** 2 * strengths)
            self._overload = np.maximum(self._overload, bent)
        has_bars = found.steel > 0
        stress = np.where(
            has_bars & (self._overload > 1), pulls / np.where(has_bars, found.steel, 1), -np.inf
        )
        force, strength = self._bays.pulls(frame)
        through = np.maximum(force, 0) / self._bays.areas / np.maximum(strength, WEAKEST)
        return Bounds(
            moments,
            self._deflection_factor(sagging),
            float(self._overload.max(initial=0)),
            worst_of(np.maximum(*stress.T), found.points),
            worst_of(np.maximum(*np.where(has_bars, 0.0, ratios / self._allowed).T), found.points),
            worst_of(through, self._bays.centres),
        )

    def _in_plate(self, plate: Resultants) -> Iterator[tuple[Array, Array, Array, Array]]:
        """For each axis, by line and face: the tension, the strength, the moment, and the pull on the bars.

        Twisting counts in both directions, as by Wood and Armer.
        """
        h, count, forces = self._heights, len(plate.moments), plate.forces.T
        about_middle = plate.concrete_moments.T - forces * (h - self._slab.thickness) / 2
        xx, yy, xy = faces = (forces / h)[:, None] + _FACES[:, None] * (6 * about_middle / h**2)[:, None]
        principal = (xx + yy) / 2 + np.sqrt((xx - yy) ** 2 / 4 + xy**2)
        for axis in range(2):
            tension = np.minimum(faces[axis] + np.abs(xy), principal).T
            moment = (_FACES[:, None] * plate.moments[:, axis] + np.abs(plate.moments[:, 2])).T
            lever = self._sections.lever[axis * count : (axis + 1) * count]
            pull = np.maximum(moment, 0) / lever + np.maximum(plate.forces[:, axis, None], 0) / 2
            yield tension, plate.strengths, moment, self._strips[axis] @ pull

    def _in_beams(self, frame: Frame) -> tuple[Array, Array, Array, Array]:
        """The same by cut. Moments are about the middle of the slab, where a flange has no lever."""
        (force, strength), (in_concrete, moment) = self._beams.pulls(frame), self._beams.moments(frame)
        depth, areas = self._slab.beam_depth, self._beams.areas[:, None]
        about_middle = in_concrete - force * (depth - self._slab.thickness) / 2
        tension = (force[:, None] + _FACES * 6 * about_middle[:, None] / depth) / areas
        moments = _FACES * moment[:, None]
        lever = self._sections.lever[len(self._overload) - len(force) :]
        return tension, np.column_stack([strength, strength]), moments, np.maximum(moments, 0) / lever

    def _deflection_factor(self, moments: Array) -> float:
        """What the Eurocode's cracks would add to the model's, which form late if they form at all."""
        found, flexural = self._sections, self._sections.flexural[:, None]
        energy = found.extent[:, None] * moments**2 / found.uncracked
        overload = np.where(self._is_cracking & (found.steel == 0), 0.0, self._overload)
        inertias = found.uncracked, found.cracked
        by_code = np.where(energy > 0, sections.flexibility_factor(overload, *inertias, flexural), 0)
        by_model = np.ones(())
        if self._is_cracking:
            by_model = np.where(
                energy > 0, sections.flexibility_factor(overload / LATE_CRACKING, *inertias, flexural), 0
            )
        if np.isinf(by_code).any():
            return np.inf
        more, solved = (self._regions @ np.add(*(energy * factors).T) for factors in (by_code, by_model))
        return float((more / np.maximum(solved, 1e-300)).max(initial=1.0))
