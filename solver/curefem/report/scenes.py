"""The critical moments of a run, each as a field of `fields.h5` and a plane through its worst point."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from curefem.constants import DAY, Array, Indices, Mask
from curefem.report.slicing import cut
from curefem.report.stored import StoredResults
from curefem.storage.hdf5 import old_hdf5

_MOMENTS = (  # the figure, its title, the field, what to call that, its unit, and its colours
    ("peak_temperature_C", "Peak temperature", "temperature_C", "Temperature", "°C", "RdYlBu_r"),
    ("temperature_difference_K", "Largest difference", "temperature_C", "Temperature", "°C", "RdYlBu_r"),
    ("crack_risk", "Highest cracking risk", "crack_risk", "Stress over strength", "", "YlOrRd"),
    ("crack_width_mm", "Widest crack", "crack_width_mm", "Crack width", "mm", "PuRd"),
    ("deflection_mm", "Largest deflection", "displacement_mm", "Settlement", "mm", "YlGnBu"),
)


@dataclass(frozen=True, eq=False)
class Scene:
    """One field at one time on the cells cast by then, cut where coordinate `axis` is `level`."""

    title: str
    day: float
    name: str
    unit: str
    colours: str
    points: Array
    cells: Indices
    existing: Mask  # of the cells
    values: Array  # at the points; NaN where there is none
    ceiling: float  # of the colours, where singular points would otherwise set it
    worst: Array
    axis: int
    level: float
    by_cell: bool = False  # each cell has points of its own, all with its one value

    @functools.cached_property
    def triangles(self) -> Array:
        return cut(self.points, self.cells, self.values, self.axis, self.level, not self.by_cell)

    @functools.cached_property
    def box(self) -> Array:
        """The lowest and highest corner of what is shown: the new concrete, and the ground near it."""
        poured = self.points[self.cells[~self.existing]].reshape(-1, 3)
        reach = 0.3 * np.ptp(poured, axis=0).max()
        return np.array([poured.min(axis=0) - reach, poured.max(axis=0) + reach])


class _State(NamedTuple):
    cells: Indices
    existing: Mask
    values: Array


def scenes(stored: StoredResults) -> list[Scene]:
    with old_hdf5(stored.folder / "fields.h5") as file:
        points, cells = file["mesh/points"][:], file["mesh/cells"][:]
        frames = [(float(frame.attrs["time_d"]), frame) for frame in file["frames"].values()]
        found = []
        for key, title, field, name, unit, colours in _MOMENTS:
            if not (figure := stored.summary.get(key)):
                continue
            # A sudden event has several frames, dated a second apart. The peak is in the most extreme.
            near = [frame for day, frame in frames if abs(day - figure["time_d"]) < 5 / DAY]
            if not near or (key == "crack_width_mm" and not figure["value"]):
                continue
            if key == "crack_width_mm":
                frame = max(near, key=lambda frame: frame[field][:].max())
                found.append(_cracked(frame, figure, (title, name, unit, colours), points[cells]))
                continue
            size: Any = np.ptp if key == "temperature_difference_K" else np.max
            states = [_state(frame, field, cells) for frame in near]
            state = max(states, key=lambda s: size(np.nan_to_num(s.values[s.cells[~s.existing]])))
            ceiling = max(figure["value"], stored.limit(key) or 0.1) if key == "crack_risk" else np.inf
            worst = np.array(figure["at"])
            plane = _plane(points[state.cells[~state.existing]], worst, 2 if key == "deflection_mm" else None)
            day = figure["time_d"]
            found.append(Scene(title, day, name, unit, colours, points, *state, ceiling, worst, *plane))
    return found


def _cracked(
    frame: Mapping[str, Any], figure: Mapping[str, Any], words: tuple[str, str, str, str], nodes: Array
) -> Scene:
    """The scene of the widest crack, cut across it. Widths are by cell, so each cell gets its own points."""
    cast, worst = frame["cast"][:] > 0, np.array(figure["at"])
    existing = frame["existing"][:] > 0 if "existing" in frame else np.zeros_like(cast)
    widths = np.where(existing, np.nan, frame["crack_width_mm"][:]).astype(float)
    nearest = np.where(widths > 0, _distances(nodes, worst), np.inf).argmin()
    normal = np.abs(frame["crack_normal"][:][nearest])
    axis = int(normal[:2].argmin()) if normal[2] < 0.7 else None
    cells = np.arange(nodes.size // 3).reshape(nodes.shape[:2])
    state = _State(cells[cast], existing[cast], np.repeat(widths, nodes.shape[1]))
    plane = _plane(nodes[cast & ~existing], worst, axis)
    points = nodes.reshape(-1, 3)
    return Scene(words[0], figure["time_d"], *words[1:], points, *state, np.inf, worst, *plane, by_cell=True)


def _state(frame: Mapping[str, Any], field: str, cells: Indices) -> _State:
    cast = frame["cast"][:] > 0
    existing = frame["existing"][:] > 0 if "existing" in frame else np.zeros_like(cast)
    values = frame[field][:].astype(float)
    values = -values[:, 2] if field == "displacement_mm" else values
    if field != "temperature_C":
        values[cells[existing]] = np.nan
    return _State(cells[cast], existing[cast], values)


def _plane(nodes: Array, point: Array, axis: int | None) -> tuple[int, float]:
    """The axis and level of a section through `point`: across `axis`, or else vertical and deepest in."""
    low, high = nodes.min(axis=(0, 1)), nodes.max(axis=(0, 1))
    depth = (np.minimum(point - low, high - point) / (high - low)).round(1)
    if axis is None:
        axis = max((1, 0), key=lambda i: (depth[i], (high - low).round(3)[i]))
    heights = nodes[_distances(nodes, point).argmin(), :, axis]
    inset = 1e-3 * np.ptp(heights)  # on a face, a cut could miss the body
    return axis, float(np.clip(point[axis], heights.min() + inset, heights.max() - inset))


def _distances(nodes: Array, point: Array) -> Array:
    """How far the point lies outside the box around each cell."""
    return np.maximum(nodes.min(axis=1) - point, point - nodes.max(axis=1)).clip(0).sum(axis=1)
