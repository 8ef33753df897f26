"""Uniform drying: which faces dry and from when, and the creep and shrinkage of each member of each pour."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curefem.case.core.triggers import Reached
from curefem.case.materials.creep_shrinkage import BY_FACE, LOCAL, UNCOVERED, Off
from curefem.case.materials.creep_shrinkage_laws import TimeLaws, make_time_laws, notional_size
from curefem.case.schema import Tables
from curefem.constants import DAY, YEAR, Array, Indices, Mask
from curefem.laws.shrinkage import NoShrinkage
from curefem.mesh.members import find_chords, find_members
from curefem.mesh.topology import OUTSIDE, Mesh
from curefem.model.events import AtTime, Fired, Onset, Pour, Schedule, Trigger, Window
from curefem.model.structural.actions import Support
from curefem.model.thermal.boundaries import layer_ends, open_faces

THIN = 0.4  # m: a thinner member that dries from one side has stresses that uniform drying does not show
_ENDLESS = 1e3  # m: the notional size of a member that has no face to dry from


@dataclass(frozen=True)
class Uncovering:
    """The first moment from `cured` at which a face is bare, or any earlier one at which a layer came off."""

    cured: Trigger
    entries: tuple[tuple[Window, tuple[Window, ...]], ...]  # each with its layers, the strongest last

    @property
    def triggers(self) -> set[Trigger]:
        """Those at which the face may become bare."""
        covers = [(window, layers) for window, layers in self.entries if layers]
        ends = [part.until for window, layers in covers for part in (window, *layers)]
        ends += [window.begin for window, _ in self.entries[1:] if covers]
        return {self.cured, *(end for end in ends if end)}

    def time(self, fired: Fired) -> float:
        """When it came; infinite if it has not."""
        cured = fired.get(self.cured, math.inf)
        for time in sorted(fired[trigger] for trigger in self.triggers if trigger in fired):
            until_then = {trigger: at for trigger, at in fired.items() if at <= time}
            before = {trigger: at for trigger, at in fired.items() if at < time}
            if self._is_bare(until_then) and (time >= cured or not self._is_bare(before)):
                return time
        return math.inf

    @property
    def ever_comes(self) -> bool:
        """If every moment that waits for a strength comes last."""
        windows = [part for window, layers in self.entries for part in (window, *layers)]
        ends = [self.cured, *(end for window in windows for end in (window.begin, window.until) if end)]
        return self.time({end: end.time if isinstance(end, AtTime) else 1e30 for end in ends}) < math.inf

    def _is_bare(self, fired: Fired) -> bool:
        layers = next(layers for window, layers in reversed(self.entries) if window.holds(fired))
        return not any(window.holds(fired) for window in layers)


@dataclass(frozen=True)
class Earlier:
    """A moment that may lie before the run."""

    at: float
    triggers: frozenset[Trigger] = frozenset()

    def time(self, fired: Fired) -> float:
        return self.at


type Start = Onset | Uncovering | Earlier


@dataclass(frozen=True, eq=False)
class Zone:
    """Cells of one pour that creep and shrink alike."""

    pour: Pour
    laws: TimeLaws
    starts: tuple[tuple[Start, float], ...]  # of drying, each with its share of the drying surface

    def drying(self, time: float, fired: Fired) -> float:
        """The shortening by drying so far."""
        begun = [(at, share) for start, share in self.starts if (at := start.time(fired)) < time]
        cast = self.pour.end - self.pour.age
        return sum(share * self.laws.drying(time - at, max(at - cast, 0.0)) for at, share in begun)

    def beyond_autogenous(self, time: float, fired: Fired) -> float:
        """What to add to the autogenous shortening, for all that has come since the start of the run."""
        return self.drying(time, fired) - self._before_the_run

    @functools.cached_property
    def _before_the_run(self) -> float:
        if not self.pour.existing:
            return 0.0
        return float(self.laws.autogenous(np.array([self.pour.age]))[0]) + self.drying(0.0, {})


@dataclass(frozen=True)
class Member:
    volumes: tuple[str, ...]  # those that it is part of
    thickness: float
    notional_size: float
    dries_from_one_side: bool  # and is thin


@dataclass(frozen=True, eq=False)
class Drying:
    members: list[Member]
    zones: list[Zone]
    zone_of: Indices  # by cell


def make_drying(
    tables: Tables,
    body: Mesh,
    pours: Sequence[Pour],
    pour_of: Indices,
    supports: Sequence[Support],
    schedule: Schedule,
) -> Drying:
    """For a resolved case with mechanics. The starts of drying go into `schedule`."""
    poured = pour_of < len(tables.pours)
    faces = _Faces(tables, body, pours, pour_of, supports)
    chords = find_chords(body, poured)
    mirrors = faces.mirror[chords.start].astype(int) + faces.mirror[chords.end]
    lengths = np.where(mirrors < 2, chords.length * (1 + mirrors), np.inf)
    thickness = chords.shortest(lengths, len(poured))
    label = find_members(body, poured, thickness)
    count = label.max() + 1
    label = np.where(poured, label, count + pour_of)  # each existing volume is one more
    faces.open_up(label)
    volumes, areas = np.bincount(label, body.cell_volumes), faces.areas(label)
    sizes = [
        float(f"{min(2 * v / a, _ENDLESS) if a else _ENDLESS:.9g}")
        for v, a in zip(volumes, areas, strict=True)
    ]

    @functools.cache
    def laws_of(pour: Pour, size: float) -> TimeLaws:
        twin = next(
            p for p in pours if (p.material, _shrinks(tables, p)) == (pour.material, _shrinks(tables, pour))
        )
        if twin is not pour:
            return laws_of(twin, size)
        laws = make_time_laws(pour.material, tables.materials[pour.material], pour.concrete.hardening, size)
        return laws if _shrinks(tables, pour) else replace(laws, shrinkage=NoShrinkage())

    zones: dict[object, Zone] = {}
    pairs, pair_of = np.unique(label * len(pours) + pour_of, return_inverse=True)
    keys = []
    for member, index in zip(*np.divmod(pairs, len(pours)), strict=True):
        pour = pours[index]
        laws = laws_of(pour, sizes[member] if _is_sized_locally(tables, pour) else _ENDLESS)
        starts = () if tables.analysis.drying and not pour.existing else faces.starts(pour, label == member)
        keys.append((pour, laws, frozenset((start, round(share, 6)) for start, share in starts)))
        zones.setdefault(keys[-1], Zone(pour, laws, starts))
    for trigger in (t for zone in zones.values() for start, _ in zone.starts for t in start.triggers):
        schedule.add(schedule.kinks, trigger)
    order = {key: i for i, key in enumerate(zones)}
    zone_of = np.array([order[key] for key in keys])[pair_of]

    open_ends = faces.dries[chords.start].astype(int) + faces.dries[chords.end]
    one_sided = (open_ends == 1) & (mirrors == 0)
    one, two = (
        chords.shortest(np.where(kind, lengths, np.inf), len(poured))
        for kind in (one_sided, (open_ends > 0) & ~one_sided)
    )
    shrinks = np.array([bool(z.starts) and z.laws.drying(YEAR, DAY) > 0 for z in zones.values()])[zone_of]
    # What also dries across a width of no more than twice its thickness is a bar, and no plate.
    curls = shrinks & (one < THIN - 1e-6) & (two > 2 * one + 1e-6)
    members = []
    for member in range(count):
        cells = label == member
        weights, measured = body.cell_volumes[cells], np.isfinite(thickness[cells])
        usual = _median(thickness[cells][measured], weights[measured]) if measured.any() else sizes[member]
        names = tuple(body.volume_names[i] for i in np.unique(body.volume[cells]))
        members.append(
            Member(names, usual, sizes[member], bool(np.average(curls[cells], weights=weights) > 0.1))
        )
    return Drying(members, list(zones.values()), zone_of)


def _shrinks(tables: Tables, pour: Pour) -> bool:
    return bool(getattr(tables.regions[pour.index], "shrinks", True))


def _median(values: Array, weights: Array) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _is_sized_locally(tables: Tables, pour: Pour) -> bool:
    """Whether any of its laws takes the member's own notional size."""
    material = tables.materials[pour.material]
    fitted = getattr(material.creep, "beyond_a_year", None) is not None
    local = [getattr(table, "notional_size", None) == LOCAL for table in (material.creep, material.shrinkage)]
    return any(local) or (fitted and math.isnan(notional_size(material, "creep", math.nan)))


class _Faces:
    """A face dries unless it is on ground, old concrete or a support, or is adiabatic, sealed or covered."""

    def __init__(
        self, tables: Tables, body: Mesh, pours: Sequence[Pour], pour_of: Indices, supports: Sequence[Support]
    ) -> None:
        self._tables, self._faces, self._pour_of = tables, body.faces, pour_of
        self._uncoverings: dict[Uncovering, int] = {}
        self._uncovering_of = np.full(len(body.faces.cell), -1)
        self._layer_ends: dict[int, list[list[float | Reached]]] = defaultdict(list)
        adiabatic, bared = np.zeros((2, len(body.faces.cell)), dtype=bool)
        for index, cover, faces, surfaces in open_faces(tables, body, pour_of):
            pour = pours[index]
            self._layer_ends[index] += layer_ends(surfaces)
            if cover == OUTSIDE:
                entries = tuple(
                    (pour.window(s), (Window(),) if s.sealed else tuple(map(pour.window, s.layers)))
                    for s in surfaces
                )
                if not any(layers for _, layers in entries):
                    entries = ((Window(), ()),)
                uncovering = Uncovering(AtTime(pour.end + DAY), entries)
                self._uncovering_of[faces] = self._uncoverings.setdefault(uncovering, len(self._uncoverings))
                adiabatic[faces], bared[faces] = all(s.adiabatic for s in surfaces), uncovering.ever_comes
        for support in supports:
            bared[support.faces] = False
        self._bared, self.dries = bared, bared & ~adiabatic
        self.mirror = adiabatic & (body.faces.normal[:, 2] > -0.5)  # an underside may stand for the ground

    def open_up(self, label: Indices) -> None:
        """Where every open face of a member is adiabatic, that is no plane of symmetry: they all dry."""
        shut = (self.areas(label) == 0)[label[self._faces.cell]]
        self.dries = self.dries | (self._bared & shut)

    def areas(self, label: Indices) -> Array:
        return np.bincount(label[self._faces.cell], self._faces.area * self.dries, label.max() + 1)

    def starts(self, pour: Pour, member: Mask) -> tuple[tuple[Start, float], ...]:
        """For the part of a pour that is in a `member`, which is given by its cells."""
        shrinkage = self._tables.materials[pour.material].shrinkage
        start = getattr(shrinkage, "drying_from", BY_FACE)
        if isinstance(shrinkage, Off) or not _shrinks(self._tables, pour):
            return ()
        if pour.existing:  # its curing is not known, unless an age is stated
            cured = start.age if isinstance(start, Reached) else None if isinstance(start, str) else start
            return ((Earlier((DAY if cured is None else cured) - pour.age), 1.0),)
        ends: list[list[float | Reached]] = [[pour.end + DAY]]
        if start == UNCOVERED:
            ends = self._layer_ends[pour.index] or ends
        elif start != BY_FACE:
            ends = [[start if isinstance(start, Reached) else pour.end + float(start)]]
        else:
            of_member = self.dries & member[self._faces.cell]
            own = of_member & (self._pour_of[self._faces.cell] == pour.index)
            if own.any():
                areas = np.bincount(self._uncovering_of[own], self._faces.area[own], len(self._uncoverings))
                shares = zip(self._uncoverings, (areas / areas.sum()).tolist(), strict=True)
                return tuple((uncovering, share) for uncovering, share in shares if share)
            if not of_member.any() and getattr(shrinkage, "notional_size", None) == LOCAL:
                return ()
        groups = ((pour.casting,), *(tuple(map(pour.trigger, moments)) for moments in ends))
        return ((Onset(groups), 1.0),)
