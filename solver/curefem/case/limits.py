"""The `[limits]` table."""

import bisect
import itertools
import re
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from curefem import units
from curefem.case.core.triggers import Moment, Reached
from curefem.case.core.values import (
    REQUIRED,
    TEMPERATURE,
    Duration,
    Length,
    Refusal,
    Table,
    TemperatureDifference,
    Time,
    either,
    key,
    number,
    quantity,
    waivable,
    word,
)
from curefem.case.specifications import SPECIFICATIONS

_COOLING = units.Kind("a rate of cooling", "K/s", "3 K/h")
_DIFFERENCE = quantity(units.TEMPERATURE_DIFFERENCE, most="300 K")


def _deflection(value: Any) -> float | str:
    if isinstance(value, str) and value.strip().startswith("span"):
        if not re.fullmatch(r"span/[1-9]\d{0,4}", value):
            raise Refusal("is not a share of the span", 'Write it like "span/250", or give a length.')
        return value
    return quantity(units.LENGTH).func(value)


def _pairs(value: Any) -> tuple[tuple[str, str], ...]:
    pairs = value if isinstance(value, list | tuple) else []
    if not pairs or not all(
        isinstance(pair, list | tuple) and [type(name) for name in pair] == [str, str] and pair[0] != pair[1]
        for pair in pairs
    ):
        raise Refusal("is not a list of pairs of two different probes", 'Write it like [["core", "top"]].')
    return tuple((first, second) for first, second in pairs)


Deflection = Annotated[float | str, waivable(PlainValidator(_deflection))]


class RisingLimit(Table):
    """A limit on the temperature difference that depends on each pour's age or strength."""

    age: tuple[Time, ...] = key((), "rising ages since casting")
    strength: tuple[Annotated[float, quantity(units.STRESS, most="300 MPa", zero=True)], ...] = key(
        (), "rising strengths of the pour's weakest point"
    )
    limit: tuple[TemperatureDifference, ...] = key(REQUIRED, 'the limit at each, like ["15 K", "25 K"]')
    between: Annotated[str, word("steps", "lines")] = key(
        "steps", "whether each limit holds until the next, or changes on a straight line"
    )

    @model_validator(mode="after")
    def _a_curve(self) -> Self:
        self.at_most_one("age", "strength")
        name = "age" if self.age else "strength"
        if not self.stations:
            raise Refusal("needs ages or strengths", 'Add age = ["0 d", "2 d"], say, or strength.')
        if self.stations[0] != 0 or any(a >= b for a, b in itertools.pairwise(self.stations)):
            raise Refusal("does not rise from 0", "Start with 0, for the limit from casting.", name)
        if len(self.limit) != len(self.stations):
            raise Refusal(f"is not as long as {name}", f"Give {len(self.stations)} values.", "limit")
        if any(a > b for a, b in itertools.pairwise(self.limit)):
            raise Refusal("falls", "Give limits that rise, or stay the same.", "limit")
        return self

    @property
    def stations(self) -> tuple[float, ...]:
        return self.age or self.strength

    def at(self, progress: float) -> float:
        """The limit at this age or strength. The last holds for good."""
        last = max(bisect.bisect_right(self.stations, progress) - 1, 0)
        if self.between == "steps" or last == len(self.limit) - 1:
            return float(self.limit[last])
        (start, end), (low, high) = self.stations[last : last + 2], self.limit[last : last + 2]
        return low + (high - low) * (progress - start) / (end - start)

    @property
    def moments(self) -> list[Reached]:
        """When it steps or turns."""
        name = "age" if self.age else "strength"
        return [Reached.model_construct(None, **{name: station}) for station in self.stations[1:]]


def _only_false(value: Any) -> bool:
    if value is not False:
        raise Refusal("cannot be changed", "Leave it out, or give false to waive this check.")
    return False


Waiver = Annotated[bool, PlainValidator(_only_false)]
Width = Annotated[float, waivable(quantity(units.LENGTH, "0.01 mm", "10 mm"))]
Risk = Annotated[float, waivable(number(0, 1000, "(]"))]


CRACK_WIDTHS = ("crack_width", "joint_crack_width")  # the limits that need cracking


class Limits(Table):
    """Each limit is False if it is waived. Its default is that of its class in `checks/`."""

    specification: Annotated[str, word(*SPECIFICATIONS)] | None = key(
        None, "a published set of limits, for those that are not stated"
    )
    temperature: Annotated[float, waivable(TEMPERATURE)] | None = key(None, "the highest temperature")
    temperature_difference: (
        Annotated[float | RisingLimit, waivable(either(_DIFFERENCE, RisingLimit))] | None
    ) = key(None, "between the hottest point and the coldest sensor")
    sensor_depth: Length = key("50 mm", "the depth of the sensors under each face", only="heat")
    sensor_pairs: Annotated[tuple[tuple[str, str], ...], PlainValidator(_pairs)] | None = key(
        None, "the pairs of probes between which the difference is judged, in place of the automatic sensors"
    )
    frost: Annotated[float, waivable(TEMPERATURE)] | None = key(
        None, "the lowest temperature of concrete that has not set, or is weaker than 5 MPa"
    )
    evaporation: Annotated[float, waivable(quantity(units.EVAPORATION))] | None = key(
        None, "how fast water may leave a bare top that has not set"
    )
    cooling_rate: Annotated[float, waivable(quantity(_COOLING))] | None = key(
        None, "how fast the hottest point and the sensors may cool"
    )
    cooling_over: Duration | None = key(None, "the period over which that rate is taken")
    crack_risk: Risk | None = key(None, "principal stress over mean tensile strength")
    through_crack_risk: Risk | None = key(None, "mean tension across a bay of a slab, over tensile strength")
    crack_width: Width | None = key(None, "the widest crack at a face")
    joint_crack_width: Width | None = key(None, "the widest along a joint; as crack_width if not given")
    deflection: Deflection | None = key(None, "of a floor, relative to its supports")
    finishes: Moment | None = key(None, "when the finishes go on each floor")
    deflection_after_finishes: Deflection | None = key(
        None, "what a floor may add to its deflection after that"
    )
    prop_use: Waiver | None = key(None, "the props' loads against their capacity")
    load_over_strength: Waiver | None = key(None, "a young floor's load against its strength")
    punching: Waiver | None = key(None, "punching at columns and props")
    bending: Waiver | None = key(None, "a floor's moments against its resistance")
    minimum_steel: Waiver | None = key(None, "that a floor has the least steel of EN 1992-1-1")
    steel_stress: Waiver | None = key(None, "that bars cross each crack, and do not yield")

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.cooling_over and self.cooling_rate is None:
            raise Refusal("is missing", 'cooling_over needs it, like "3 K/h".', "cooling_rate")
        return self
