"""The section, half or quarter of a problem that is solved, if it is symmetric; or else all of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from curefem.case.core.values import Asymmetry
from curefem.constants import Array, Indices
from curefem.mesh.revolution import Revolution
from curefem.mesh.sampling import Samples
from curefem.mesh.symmetry import Reflection, Symmetry
from curefem.model.mirroring import Whole, pair_up
from curefem.model.structural.props import Prop
from curefem.model.structural.steel import Bars


@dataclass(frozen=True, eq=False)
class Part:
    """Faces, loads and pipes stay those of the whole: each rank takes what falls in its cells."""

    symmetry: Symmetry
    refusals: dict[str, str]  # why an axis has no plane
    props: list[Prop]  # one for each set of images, with the part's `portion` of the set
    prop_of: Indices  # for each prop of the whole, the one of those that stands for it
    bars: list[Bars]  # with only the part's `samples`
    support_images: Indices  # (copies, supports)

    @cached_property
    def portions(self) -> Array:
        return np.array([prop.portion for prop in self.props])


def find_part(whole: Whole) -> Part:
    if whole.body.sectors:
        themselves = np.tile(np.arange(len(whole.structure.supports)), (whole.body.sectors, 1))
        return Part(Revolution(whole.body), {}, [], np.zeros(0, dtype=int), [], themselves)
    pairings, refusals = [], {}
    for axis, name in enumerate("xy"):
        try:
            pairings.append(pair_up(whole, axis))
        except Asymmetry as reason:
            refusals[name] = str(reason)
    symmetry = Reflection(whole.body, [pairing.mirror for pairing in pairings])
    supports = symmetry.composed(
        np.arange(len(whole.structure.supports)), {p.mirror: p.supports for p in pairings}
    )
    images = symmetry.composed(np.arange(len(whole.structure.props)), {p.mirror: p.props for p in pairings})
    firsts, prop_of, counts = np.unique(images.min(axis=0), return_inverse=True, return_counts=True)
    props = [
        replace(whole.structure.props[i], portion=whole.structure.props[i].portion * count / symmetry.copies)
        for i, count in zip(firsts.tolist(), counts.tolist(), strict=True)
    ]
    bars = [replace(bars, samples=_steel_within(symmetry, bars.samples)) for bars in whole.structure.bars]
    return Part(symmetry, refusals, props, prop_of, bars, supports)


def _steel_within(symmetry: Symmetry, samples: Samples) -> Samples:
    """Steel that lies in a plane counts by half, on whichever side of it its cell is."""
    own = samples[symmetry.holds(samples.point)]
    return Samples(
        *symmetry.folded(own.cell, own.reference),
        own.point,
        own.weight * symmetry.multiples(own.point) / symmetry.copies,
        np.einsum("pi,pij->pj", own.direction, symmetry.turns[symmetry.image_of(own.cell)]),
    )
