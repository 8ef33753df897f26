"""A run's folder and checkpoints, from its first row to its finished files. All ranks use it together."""

import contextlib
import dataclasses
import json
import logging
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from mpi4py import MPI

from curefem.constants import DAY
from curefem.errors import BeyondSymmetry, CurefemError, InputError
from curefem.fem.checkpoint_group import CheckpointGroup, Mismatch
from curefem.fem.parallel import on_first_rank
from curefem.fem.streaming import Share, Stream, streamed
from curefem.model.problem import Problem
from curefem.profiling import timed
from curefem.results.findings import Table
from curefem.results.frame import Frame
from curefem.results.outcome import Results
from curefem.results.recording import Recording
from curefem.storage import checkpoint, folder
from curefem.storage.identity import changes, has_same_end, identity
from curefem.storage.run_output import RunOutput, wanted_files
from curefem.storage.stopped_runs import CRACKED, INHERITED, stopped_runs
from curefem.storage.workspace import Workspace

_SHOW_EVERY, _SHOW_SHARE = 1.0, 0.003  # the files so far are renewed after so many seconds, within this cost
_MOST_NAMED = 8

log = logging.getLogger("curefem")


class RunStore:
    """`every` is the time between checkpoints in seconds, or None for none."""

    def __init__(self, place: Path, comm: MPI.Intracomm, every: float | None) -> None:
        self._folder, self._comm, self._every = place, comm, every
        self._held = contextlib.ExitStack()
        self._begun = self._is_published = False

    def hold(self, problem: Problem) -> None:
        """Lock the folder, until `close`."""
        self._workspace = Workspace(self._folder, wanted_files(problem, self._every is not None))
        on_first_rank(self._comm, lambda: self._held.enter_context(self._workspace.held()))

    def close(self) -> None:
        self._held.close()

    def begin(self, recording: Recording, resume: bool) -> None:
        """Start to keep a run, and with `resume` restore it. A refusal leaves the folder as it was."""
        self._output = RunOutput(recording, self._workspace.unfinished)
        self._identity = identity(recording.simulation.problem) if self._comm.rank == 0 else {}
        self._stored: dict[str, Any] = {}  # on the first rank, from reading a checkpoint to restoring it
        self._saved_at, self._show_at = time.perf_counter(), 0.0
        self._is_saved = self._has_rows = False
        self._saved_time: float | None = None
        self._further: float | None = None  # the time of this case's furthest run that is set aside
        self._resumed: list[float] = []
        workspace, fields = self._workspace, self._output.fields
        source, self.was_finished = self._first(self._read) if resume else (None, False)
        if source:
            self._restore(source)
        if self.was_finished:
            self._first(workspace.discard)
            self._tell(f"The run in {workspace.folder} had finished already.")
            return
        self._is_new = source is None or source.parent == workspace.folder
        if source and source.parent not in (workspace.folder, workspace.unfinished):
            self._first(lambda: workspace.take_back(source.parent))
        self._first(workspace.begin if self._is_new else workspace.mark)
        self._further = self._first(self._tell_of_earlier_runs) if self._is_new else None
        self._begun = True
        if fields:
            fields.begin(workspace.folder / folder.FIELDS if source and self._is_new else None)
        if source:
            self._has_rows = True
            self._resumed.append(round(recording.time / DAY, 6))
            self._tell(f"Resuming at {recording.time / DAY:.4g} d, from {source}.")
        elif resume:
            self._tell(f"There is no checkpoint of this run in {workspace.folder}, so it starts afresh.")

    def add(self, frame: Frame) -> None:
        """After each row."""
        if self._output.fields:
            with timed("recording"), timed("fields"):
                self._output.fields.record(frame)
        self._is_saved, self._has_rows = False, True
        with timed("checkpoints"):
            if self._first(self._show_and_look_at_the_clock):
                self.save()

    def save(self) -> None:
        """Write a checkpoint of the last row, unless they are off."""
        fields, recording = self._output.fields, self._output.recording
        if fields:
            fields.flush()
        if self._every is None or self._is_saved:
            return
        problem = recording.simulation.problem
        case = {**self._identity, CRACKED: problem.cracked, INHERITED: problem.inherited}
        group = CheckpointGroup(self._comm, case, restoring=False)
        self._state_dict(group)

        def write(streams: Mapping[str, Stream]) -> None:
            with folder.writing(self._workspace.folder):
                if fields:
                    fields.sync()
                checkpoint.write({**group.stored, **streams}, self._workspace.unfinished / folder.CHECKPOINT)

        streamed({name: item for name, item in group.stored.items() if isinstance(item, Share)}, write)
        self._is_saved, self._saved_time, self._saved_at = True, recording.time, time.perf_counter()
        if fields:
            self._first(fields.tidy)

    def publish(
        self, results: Results, tables: Mapping[str, Table], readings: Mapping[str, Any] | None
    ) -> Results:
        """After `save`, at the end."""
        workspace = self._workspace

        def write() -> Mapping[str, Any]:
            if self.was_finished:
                return json.loads((workspace.folder / folder.SUMMARY).read_text(encoding="utf-8-sig"))
            with workspace.publishing() as place:
                files = self._output.write(tables, readings, place)
                files += [folder.CHECKPOINT] * (self._every is not None) + [folder.SUMMARY]
                run = results.summary["run"] | ({"resumed_at_d": self._resumed} if self._resumed else {})
                summary = {**results.summary, "files": files, "run": run}
                (place / folder.SUMMARY).write_text(folder.as_json(summary), encoding="utf-8")
            return summary

        summary = self._first(write)
        self._begun, self._is_published = False, True
        return dataclasses.replace(results, summary=summary, folder=workspace.folder)

    def abandon(self, reason: str, *, flush: bool) -> None:
        """Mark the run as unfinished, with all that it has. The disk may be full, so nothing here fails."""
        if not self._begun or not self._has_rows:
            self.discard()
            return
        if flush and self._output.fields:
            with contextlib.suppress(CurefemError):
                self._output.fields.flush()
        for task in (lambda: self._workspace.mark(reason), self._output.show):
            with contextlib.suppress(CurefemError):
                self._first(task)

    def discard(self) -> None:
        """Remove what this run wrote, unless that would lose a checkpoint of an earlier one."""
        if self._begun and self._is_new:
            with contextlib.suppress(CurefemError):
                self._first(self._workspace.discard)
            self._begun = False

    def make_way(self) -> bool:
        """For a run of the whole body. Whether the checkpoint in the folder, if any, is one of that run."""
        begun, self._begun = self._begun, False
        if begun:
            self._first(self._workspace.discard)
        return not begun

    def whereabouts(self) -> str:
        """Where the files of a run that has been stopped are, and how it can go on."""
        if self._is_published:
            return f"The run had finished, and its results are in {self._folder}."
        if not self._begun or not self._has_rows:
            return ""
        text = f"The run is unfinished, at {self._output.recording.time / DAY:.4g} d. "
        text += f"What it has so far is in {self._workspace.unfinished}."
        if self._further is not None and self._further > (self._saved_time or 0):
            day = self._further / DAY
            return f"{text}\nWith --resume, it goes on from an earlier run's checkpoint at {day:.4g} d."
        if self._saved_time is None:
            return text
        return f"{text}\nWith --resume, it goes on from its checkpoint at {self._saved_time / DAY:.4g} d."

    def _state_dict(self, group: CheckpointGroup) -> None:
        self._output.recording.state_dict(group)
        group.part("results").keep(self._output, fields="fields")
        group.part("run").keep(self, resumed_at_d="_resumed")

    def _read(self) -> tuple[Path | None, bool]:
        """The checkpoint to go on from, and whether its run has finished with nothing left to do."""
        workspace = self._workspace
        if (path := self._furthest() or workspace.checkpoint) is None:
            return None, False
        stored, finished = checkpoint.read(path), path.parent == workspace.folder
        if missing := sorted(self._identity.keys() - stored.keys()):
            raise InputError(f"is damaged: it has no {missing[0]}.", checkpoint.AFRESH, str(path))
        if found := changes(stored, self._identity):
            if finished and workspace.has_unfinished:  # a newer run was killed before its first checkpoint
                return None, False
            more = f"; and {len(found) - _MOST_NAMED} more" if len(found) > _MOST_NAMED else ""
            raise InputError(
                f"is not the case of {path}: {'; '.join(found[:_MOST_NAMED])}{more}.",
                "Undo that to resume: only time.end may grow. Or leave out --resume to run from the start.",
            )
        if stored.get(CRACKED) and not self._output.recording.simulation.problem.cracked:
            raise BeyondSymmetry
        self._stored = stored
        finished &= INHERITED in stored  # or else its verdict is by the rules of the first release
        return path, finished and has_same_end(stored, self._identity) and workspace.is_whole

    def _furthest(self) -> Path | None:
        """Where runs have been set aside, the furthest unfinished checkpoint of this case."""
        workspace = self._workspace
        if not (earlier := workspace.earlier):
            return None
        runs = stopped_runs([*[workspace.unfinished] * workspace.has_unfinished, *earlier])
        return next((run.place / folder.CHECKPOINT for run in runs if run.suits(self._identity)), None)

    def _tell_of_earlier_runs(self) -> float | None:
        """Say how to get back to each. Gives the time of the furthest that is of this case."""
        times = []
        for run in stopped_runs(self._workspace.earlier):
            same = run.suits(self._identity)
            times += [run.time] * same
            self._tell(
                f"An unfinished run of {'this' if same else 'another'} case, at {run.time / DAY:.4g} d, "
                f"is kept in {run.place} until a run finishes. To go on from it, stop this run with Ctrl-C, "
                f"and run {'the same command' if same else 'that case'} with --resume."
            )
        return max(times, default=None)

    def _restore(self, source: Path) -> None:
        group, self._stored = CheckpointGroup(self._comm, self._stored, restoring=True), {}
        try:
            self._state_dict(group)
        except Mismatch as error:
            raise InputError(f"does not suit this run: {error}.", checkpoint.AFRESH, str(source)) from None
        self._saved_time = self._output.recording.time

    def _show_and_look_at_the_clock(self) -> bool:
        """Whether a checkpoint is due. The files so far are never behind one."""
        now = time.perf_counter()
        due = self._every is not None and now - self._saved_at >= self._every
        if due or now >= self._show_at:
            self._output.show()
            self._show_at = now + max(_SHOW_EVERY, (time.perf_counter() - now) / _SHOW_SHARE)
        return due

    def _first[T](self, task: Callable[[], T]) -> T:
        def guarded() -> T:
            with folder.writing(self._workspace.folder):
                return task()

        return on_first_rank(self._comm, guarded)

    def _tell(self, message: str) -> None:
        if self._comm.rank == 0:
            log.warning("%s", message)
