"""The rows of a run: its probes, the figures of its verdict, and what its observers are shown."""

import platform
import time
from collections.abc import Mapping, Sequence
from typing import Any

import dolfinx
import numpy as np
from petsc4py import PETSc

from curefem import installation
from curefem.checks.readings import judge_readings
from curefem.constants import VERSION
from curefem.fem import tensors
from curefem.fem.checkpoint_group import CheckpointGroup
from curefem.model.description import mirror_planes
from curefem.physics.field import Parity, Place
from curefem.results.findings import HISTORY, PROBES, PROPS, STAGES, Table
from curefem.results.frame import Frame
from curefem.results.outcome import Results
from curefem.results.probes import Probes
from curefem.results.snapshot import Observer, Snapshot
from curefem.results.verdict import Verdict
from curefem.results.wording import verdict_text
from curefem.stepping.simulation import Simulation
from curefem.units.display import UnitSystem

SUMMARY_FORMAT = 1


class Recording:
    """`started` is when the run began, by `time.perf_counter`."""

    def __init__(self, simulation: Simulation, observers: Sequence[Observer], started: float) -> None:
        self.simulation, self._observers, self.started = simulation, observers, started
        self.probes, self.verdict = Probes(simulation), Verdict(simulation)
        self.time, self._steps = 0.0, 0

    def state_dict(self, group: CheckpointGroup) -> None:
        """Of the whole run."""
        self.simulation.state_dict(group)
        group.part("results").keep(self, probes="probes", verdict="verdict", time="time", steps="_steps")
        seconds = group.value("run/seconds", time.perf_counter() - self.started)
        self.started -= seconds if group.restoring else 0

    def record(self) -> Frame:
        """Add the row of the present state."""
        frame = Frame(self.simulation, self.simulation.state)
        self.probes.record(frame)
        self.verdict.record(frame)
        self.time, self._steps = frame.time, self._steps + (frame.time > self.time)
        for observer in self._observers:
            observer.record(_snapshot(frame))
        return frame

    def results(self, readings: Mapping[str, Any] | None) -> tuple[Results, dict[str, Table]]:
        """The results, as yet with no files, and their tables. `readings` are a site logger's.

        It solves on past the end, so the run cannot be used again.
        """
        problem, run, probes = self.simulation.problem, self._about_the_run(), self.probes.columns
        findings = self.verdict.findings(self.simulation.state)
        self.simulation.close()
        tables = {PROBES: self.probes.table} | {name: rows for name, rows in findings.tables.items() if rows}
        summary = {"format": SUMMARY_FORMAT, "title": problem.tables.title, **self.verdict.summary(findings)}
        summary |= {"files": [], "run": run}
        rows = tables[HISTORY]
        history = {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
        if readings:
            summary = judge_readings(summary, problem.case.data, probes, history, readings)
        summary = self.simulation.domain.comm.bcast(summary)
        props, stages = (tables.get(name, []) for name in (PROPS, STAGES))
        return Results(
            summary,
            probes,
            props,
            stages,
            verdict_text(summary, UnitSystem(problem.tables.output.units)),
            None,
            history,
        ), tables

    def _about_the_run(self) -> dict[str, Any]:
        simulation = self.simulation
        domain, analysis = simulation.domain, simulation.problem.tables.analysis
        multiples = domain.symmetry.multiples(domain.node_points[: domain.nodes.owned])

        section = domain.section

        def sizes(cells: int, nodes: int, width: int = 3) -> dict[str, int]:
            return {
                "cells": cells,
                "heat_unknowns": nodes if analysis.heat else 0,
                "displacement_unknowns": width * nodes if analysis.mechanics else 0,
            }

        petsc = ".".join(map(str, PETSc.Sys.getVersion()))
        return {
            "versions": {
                "curefem": VERSION,
                "python": platform.python_version(),
                "dolfinx": dolfinx.__version__,
                "petsc": petsc,
                "gmsh": installation.version("gmsh"),
            },
            "ranks": simulation.domain.comm.size,
            **sizes(len(domain.body.cells), domain.comm.allreduce(int(multiples.sum()))),
            "mirror_planes": mirror_planes(simulation.problem),
            "axisymmetric": section is not None,
            "solved": sizes(
                int(domain.symmetry.solved.sum()),
                *((section.rings.total, 2) if section else (domain.nodes.total, 3)),
            ),
            "steps": self._steps,
            "heat_steps": simulation.heat_steps if analysis.heat else 0,
            "refused_steps": simulation.controller.refused,
            "solvers": {
                name: {
                    "method": s.method_name,
                    "factorisations": s.factorisations,
                    "iterations": s.iterations,
                }
                for name, s in simulation.solvers.items()
            },
            "seconds": round(time.perf_counter() - self.started, 2),
        }


def _snapshot(frame: Frame) -> Snapshot:
    domain, fields = frame.simulation.domain, {}
    own = frame["in_place"][: domain.region_nodes.owned].nonzero()[0]
    images = domain.symmetry.images(domain.region_node_points[own])
    image, point = np.nonzero(~domain.symmetry.repeats(images[0]))
    for name, field in frame.simulation.fields.items():
        if field.output and field.place is not Place.CELLS:
            values = field.parity.turned(frame[name][own[point]], domain.symmetry.turns, image)
            fields[name] = tensors.full(values) if field.parity is Parity.TENSOR else values
    temperature, age, hydration = (fields[name] for name in ("temperature", "age", "hydration"))
    displacement, stress, risk = (fields.get(name) for name in ("displacement", "stress", "crack_risk"))
    return Snapshot(
        frame.time, images[image, point], temperature, age, hydration, displacement, stress, risk, fields
    )
