"""The choice of frames for `fields.xdmf`, and their fields on the whole body."""

import bisect
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from curefem.constants import DAY
from curefem.errors import InputError
from curefem.fem import tensors
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.fem.streaming import Share, Stream, streamed
from curefem.fem.unfolding import Unfolding
from curefem.physics.field import Parity, Place
from curefem.results.frame import Frame
from curefem.results.verdict import Verdict
from curefem.stepping.simulation import Simulation
from curefem.storage.field_set import FieldSet
from curefem.storage.folder import FRAMES, writing
from curefem.storage.xdmf import Series, vtk_order

_COUNT = 45  # spaced as the square of their number, since most happens early; events and peaks add a few
_BEFORE = 1.0  # s: a frame from just before a sudden event is dated this much earlier, to keep times distinct


class FieldWriter:
    """It stores the first and last rows, each sudden event, each headline peak, and rows at intervals."""

    def __init__(self, simulation: Simulation, verdict: Verdict, folder: Path) -> None:
        self._simulation, self._verdict, self._folder = simulation, verdict, folder
        tables = simulation.problem.tables
        self._every, self._end = tables.output.every, tables.time.end
        self._times: list[float] = []  # of every row
        self._due: list[int] = []  # the rows that stay, whatever follows
        self._peaks: dict[str, int] = {}  # the row of each, so far
        # Rows that are wanted for now, and are not on the disk. Only the last is still a whole state.
        self._held: dict[int, Frame | dict[str, Share]] = {}
        self._series, self._whole = Series(folder, simulation.domain.element), Unfolding(simulation.domain)

    def state_dict(self, group: CheckpointGroup) -> None:
        """`flush` comes before saving, so the frames themselves are on the disk."""
        group.keep(self, times="_times", due="_due", peaks="_peaks")

    def begin(self, finished: Path | None = None) -> None:
        """After any restoring. `finished` holds the frames so far, if they were joined at an earlier end."""

        def task(mesh: Mapping[str, Stream]) -> None:
            self._series.begin(mesh["points"], mesh["cells"])
            if finished:
                self._series.part(finished)
            if lost := self._series.lost(self._days()):
                raise InputError(
                    f"is missing or damaged: the run cannot go on without its frame at "
                    f"{self._times[lost[0]] / DAY:.4g} d.",
                    "Put it back, or leave out --resume to run from the start.",
                    str(finished or self._folder / FRAMES / f"{lost[0]}.h5"),
                )
            self.tidy()

        self._write(self._whole.mesh(), task)

    def record(self, frame: Frame) -> None:
        row = len(self._times)
        self._held[row] = frame
        self._times.append(frame.time)
        if row and frame.time > self._times[-2] and self._is_due(row - 1):
            self._due.append(row - 1)
            self._store(row - 1)
        self._peaks |= {name: row for name, at_peak in self._verdict.peaks.items() if at_peak}
        self._held = {held: self._held[held] for held in self._held if held in (row, *self._peaks.values())}
        if row - 1 in self._held:
            self._held[row - 1] = self._shares(row - 1)

    def flush(self) -> None:
        """Write the peaks so far, and the last row."""
        for row in list(self._held):
            self._store(row)

    # The next four are for the first rank alone.

    def show(self) -> None:
        self._series.show(self._days())

    def sync(self) -> None:
        self._series.sync(self._days())

    def tidy(self) -> None:
        """Remove the frames that only an earlier checkpoint needed, or that came after this one."""
        self.show()
        self._series.prune(self._days())

    def join(self, folder: Path) -> None:
        self._series.join(self._days(), folder)

    def _days(self) -> dict[int, float]:
        """The time of each wanted frame that has been written."""
        times = self._times
        rows = {*self._due, *self._peaks.values(), len(times) - 1} - {-1, *self._held}
        events_after = {row: bisect.bisect_right(times, times[row]) - 1 - row for row in rows}
        return {row: (times[row] - _BEFORE * events_after[row]) / DAY for row in rows}

    def _is_due(self, row: int) -> bool:
        if row == 0 or self._times[row] == self._times[row - 1]:
            return True
        return self._interval(self._times[row]) > self._interval(self._times[row - 1])

    def _interval(self, time: float) -> int:
        return math.floor(
            (time / self._every if self._every else _COUNT * math.sqrt(time / self._end)) + 1e-6
        )

    def _store(self, row: int) -> None:
        if row in self._held:
            self._write(
                self._shares(row), lambda fields: self._series.add(row, fields, _by_cell(self._simulation))
            )
            del self._held[row]

    def _shares(self, row: int) -> dict[str, Share]:
        """This rank's part of a held row, as it will be written."""
        held = self._held[row]
        return _unfolded(held, self._whole, np.float32) if isinstance(held, Frame) else held

    def _write(self, shares: Mapping[str, Share], task: Callable[[Mapping[str, Stream]], None]) -> None:
        def guarded(streams: Mapping[str, Stream]) -> None:
            with writing(self._folder):
                task(streams)

        streamed(shares, guarded)


def gathered(frame: Frame) -> FieldSet:
    """A frame's fields on the whole body, for every rank."""
    simulation, whole = frame.simulation, Unfolding(frame.simulation.domain)

    def join(streams: Mapping[str, Stream]) -> dict[str, Any]:
        return {name: np.concatenate([piece for _, piece in stream]) for name, stream in streams.items()}

    mesh, data = streamed(whole.mesh(), join), streamed(_unfolded(frame, whole, np.float64), join)
    by_cell = {name: data.pop(name) for name in _by_cell(simulation)}
    cells = mesh["cells"][:, vtk_order(simulation.domain.element)]
    return FieldSet(frame.time, mesh["points"], cells, data, by_cell, simulation.domain.comm)


def _by_cell(simulation: Simulation) -> list[str]:
    return [
        field.output for field in simulation.fields.values() if field.output and field.place is Place.CELLS
    ]


def _unfolded(frame: Frame, whole: Unfolding, floats: type) -> dict[str, Share]:
    """This rank's part of each field that has an output, in its unit. A tensor is a row of nine."""
    shares, concretes = {}, [pour.concrete for pour in frame.simulation.problem.poured]
    for field in frame.simulation.fields.values():
        if not field.output or not any(map(field.applies, concretes)):
            continue
        values = field.in_unit(frame[field.name])
        values = values.astype(floats if values.dtype.kind == "f" else np.int32)
        if field.place is Place.CELLS:
            share = whole.by_cell(values, field.parity.turned)
        else:
            values[~frame["poured" if field.only_poured else "in_place"]] = np.nan
            share = whole.at_region_nodes(values, field.parity.turned)
        is_tensor = field.parity is Parity.TENSOR
        shares[field.output] = (
            Share(share.rows, tensors.full(share.values).reshape(-1, 9)) if is_tensor else share
        )
    return shares
