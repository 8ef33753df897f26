"""The tables of a case file, from the top. A `Tables` holds only values that are valid one by one."""

import datetime
from typing import Annotated, Any, Self

from pydantic import PlainValidator, TypeAdapter, model_validator

from curefem import units
from curefem.case.actions.loads import Load, Support
from curefem.case.actions.reinforcement import Links, Reinforcement
from curefem.case.actions.shoring import PropProbe, Props
from curefem.case.core.values import (
    REQUIRED,
    Duration,
    Flag,
    Length,
    Names,
    Point,
    Refusal,
    Table,
    Temperature,
    Text,
    Time,
    choice,
    either,
    key,
    number,
    quantity,
    sized,
    whole,
    word,
)
from curefem.case.limits import Limits
from curefem.case.materials.material import Material
from curefem.case.output import Output
from curefem.case.planning import Plan
from curefem.case.shapes import SHAPES
from curefem.case.shapes.shape import Shape
from curefem.case.site import Existing, Joint
from curefem.case.solver import HeatTerm, SolverSettings
from curefem.case.thermal.boundaries import Surface, Weather
from curefem.case.thermal.pipes import Pipe
from curefem.case.uncertainty import Uncertainty
from curefem.case.waiting import After, with_waits

FORMAT = 1


def _format(value: Any) -> int:
    if value != FORMAT or isinstance(value, bool):
        raise Refusal(
            "is not a format that this version reads", f"Use format = {FORMAT}, or a newer curefem."
        )
    return FORMAT


def _local_date_time(value: Any) -> datetime.datetime:
    try:
        has_time = isinstance(value, str) and ":" in value
        moment = datetime.datetime.fromisoformat(value) if has_time else value
    except ValueError:
        moment = None
    if not isinstance(moment, datetime.datetime) or moment.tzinfo:
        raise Refusal("is not a local date and time", "Write it like 2026-04-20T08:00:00, with no time zone.")
    return moment


def _point(value: Any) -> tuple[float, ...]:
    return TypeAdapter(Point).validate_python(value)


class Analysis(Table):
    mirror_invariant = "heat mechanics drying evaporation gravity combination cracking symmetry merge_pours"

    heat: Flag = key(True, "solve for temperature; without it each pour stays as placed")
    mechanics: Flag = key(True, "solve for displacement and stress")
    drying: Flag = key(False, "solve for pore humidity, in place of uniform drying", "on for a ground_slab")
    evaporation: Flag | None = key(None, "let wet faces evaporate; on if the air's humidity is known")
    gravity: Flag | None = key(None, "apply the concrete's weight")
    combination: Annotated[str, word("characteristic", "quasi_permanent")] = key(
        "characteristic", "whether variable loads act in full, or times their psi2", only="mechanics"
    )
    cracking: Flag = key(False, "let the concrete crack", only="mechanics")
    symmetry: Flag = key(True, "solve only a half, a quarter or a section, where the rest is its image")
    merge_pours: Flag = key(True, "treat pours of one concrete that touch and are cast together as one")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not (self.heat or self.mechanics or self.drying):
            raise Refusal("leaves nothing to solve, as heat is off too", "Turn one of them on.", "mechanics")
        return self


class MeshSettings(Table):
    size: Length | None = key(None, "one cell size for the whole body")
    refine: Annotated[float, number(0.1, 20)] | None = key(None, "divides the automatic cell sizes")
    divisions: Annotated[tuple[Annotated[int, whole(1, 10000)], ...], sized(3, "[10, 10, 8]")] | None = key(
        None, "uniform hexahedra along x, y and z of a generated shape"
    )
    layers: Flag | None = key(
        None, "thin layers under the faces of automatic tetrahedra, for small cells all over"
    )
    reflect: Flag | None = key(None, "mesh a half or a quarter of a symmetric imported shape, and reflect it")
    order: Annotated[int, whole(1, 2)] = key(2, "the degree of the elements")

    @model_validator(mode="after")
    def _one(self) -> Self:
        self.at_most_one("size", "refine", "divisions")
        return self


class Steps(Table):
    until: Duration = key(REQUIRED, 'the time up to which this size holds, like "3 d"')
    size: Duration = key(REQUIRED, 'the length of each step, like "1 h"')


class Timing(Table):
    end: Duration = key(REQUIRED, 'how long to run, like "28 d"')
    start: Annotated[datetime.datetime, PlainValidator(_local_date_time)] | None = key(
        None, "the local date and time at t = 0"
    )
    theta: Annotated[float, number(0.5, 1)] = key(1.0, "1 is backward Euler, 0.5 Crank-Nicolson", only="heat")
    steps: tuple[Steps, ...] = key((), "fixed steps in place of the automatic ones")
    refine: Annotated[float, number(0.1, 64)] | None = key(None, "divides the automatic steps")

    @model_validator(mode="after")
    def _one(self) -> Self:
        if self.steps:
            self.at_most_one("steps", "refine")
        return self


class Pour(Table):
    mirror_invariant = "material temperature at duration age_at_placing volumes cycle waits"

    material: Text = key(REQUIRED, "the name of one of the [materials]")
    temperature: Temperature = key(REQUIRED, 'the placing temperature, like "25 degC"')
    at: Time = key("0 d", 'the time of casting; or an event to wait for, like { after = "props.0.remove" }')
    duration: Time | None = key(None, "how long it takes to place; no time if not given")
    age_at_placing: Time | None = key(None, "the time from mixing to placing")
    volumes: Names | None = key(None, "the volumes that it fills")
    cycle: Annotated[float | After, either(quantity(units.TIME, most="100000 d"), After)] | None = key(
        None, "the time from one storey's pour to the next, or the event below that it waits for"
    )
    waits: tuple[After, ...] = key((), "further events that must come before it is cast")

    _at_may_wait = model_validator(mode="before")(with_waits)


class Design(Table):
    """What a floor was designed to carry beside its own weight, as characteristic values."""

    permanent: Annotated[float, quantity(units.PRESSURE, zero=True)] = key("0 kPa", "finishes and partitions")
    imposed: Annotated[float, quantity(units.PRESSURE, zero=True)] = key("0 kPa", "the load in use")


class Project(Table):
    """What heads a document."""

    name: Text | None = key(None, "the project's name")
    client: Text | None = key(None, "for whom it is built")
    author: Text | None = key(None, "who prepared the document")
    checker: Text | None = key(None, "who checked it")
    revision: Text | None = key(None, 'like "B"')


class Tables(Table):
    mirror_invariant = (
        "format title time mesh design links probes limits output solver plan uncertainty project"
    )

    format: Annotated[int, PlainValidator(_format)] = key(FORMAT, "the version of the file format")
    title: Text | None = key(None, "a line that heads the results")
    project: Project | None = key(None, "the names that head a document")
    analysis: Analysis = key({}, "what to solve")
    time: Timing = key(REQUIRED, 'a [time] table with end = "28 d", say')
    geometry: Annotated[Shape, choice("kind", SHAPES)] = key(
        REQUIRED, "a [geometry] table with a kind and its sizes"
    )
    mesh: MeshSettings = key({}, "the mesh")
    materials: dict[str, Material] = key(REQUIRED, "a [materials.concrete] table")
    pours: tuple[Pour, ...] = key(REQUIRED, "a [[pours]] table with a material and a temperature")
    existing: tuple[Existing, ...] = key((), "soil, rock and old concrete")
    joints: tuple[Joint, ...] = key((), "joints that slide; all others are bonded")
    weather: Weather = key({}, "the air")
    surfaces: tuple[Surface, ...] = key((), "how faces exchange heat; a later entry overrides an earlier one")
    pipes: tuple[Pipe, ...] = key((), "cooling pipes")
    heat_terms: dict[str, HeatTerm] | None = key(None, "terms that Python adds to the heat form")
    supports: tuple[Support, ...] = key((), "what holds the body")
    loads: tuple[Load, ...] = key((), "pressures")
    props: tuple[Props, ...] = key((), "shores and reshores")
    reinforcement: tuple[Reinforcement, ...] = key((), "bars and mats")
    links: tuple[Links, ...] = key((), "punching reinforcement at a slab's columns")
    design: Design | None = key(None, "the design load, against which a young slab's load is judged")
    probes: (
        dict[str, Annotated[tuple[float, ...] | PropProbe, either(PlainValidator(_point), PropProbe)]] | None
    ) = key(None, "named points and props")
    limits: Limits = key({}, "the limits of the verdict")
    output: Output = key({}, "what is stored")
    solver: SolverSettings = key({}, "how the equations are solved")
    plan: Plan | None = key(None, "the measures and scenarios of `curefem plan`")
    uncertainty: Uncertainty | None = key(None, "how sure the inputs are")

    @property
    def regions(self) -> tuple[Pour | Existing, ...]:
        """Everything that fills volumes, in the order in which the solver counts it."""
        return (*self.pours, *self.existing)

    @property
    def gravity(self) -> bool:
        stated = self.analysis.gravity
        return self.analysis.mechanics and (
            bool(self.supports or self.props or self.geometry.floors) if stated is None else stated
        )
