"""The pieces of which the schema is made: tables, keys, and the types of their values."""

import difflib
import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

from curefem import units
from curefem.errors import InputError
from curefem.units import Kind, UnitError

PROJECT = "project choice"
REQUIRED: Any = ...


class Refusal(ValueError):
    """Why a value is refused. `cause` goes on from the key and its value; `key` names a key inside it."""

    def __init__(self, cause: str, remedy: str, key: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.key = cause, remedy, key


class Asymmetry(Exception):
    """It says what does not map onto itself in a mirror."""


class Plane(NamedTuple):
    """Where the coordinate along `axis` is `at`. Places within `tolerance` are the same."""

    axis: int
    at: float
    tolerance: float


def suggestion(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them."""
    spellings = {option.lower(): option for option in known}
    if nearest := difflib.get_close_matches(name.lower(), spellings, n=1):
        return f'Did you mean "{spellings[nearest[0]]}"?'
    return f"Choose from: {', '.join(spellings.values())}." if spellings else "None is defined."


def key(default: Any, about: str, source: str = PROJECT, *, only: str = "", name: str | None = None) -> Any:
    """A key of a table. `source` credits the default, which is in force `only` in that analysis if given."""
    extra: dict[str, Any] = {"source": source, "only": only}
    return Field(default, description=about, alias=name, json_schema_extra=extra)


class Table(BaseModel):
    """A TOML table whose keys are all known."""

    model_config = ConfigDict(frozen=True, validate_default=True, defer_build=True)
    # The keys that have no place or direction, or whose images `model/mirroring.py` finds on the mesh.
    mirror_invariant: ClassVar[str] = ""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            raise Refusal("is not a table", f"Give it keys, from: {', '.join(cls.key_names())}.")
        for name in data:
            if name not in cls.key_names():
                raise Refusal("is not a known key", suggestion(str(name), cls.key_names()), str(name))
        for name, field in zip(cls.key_names(), cls.model_fields.values(), strict=True):
            if field.is_required() and name not in data:
                raise Refusal("is missing", f"Add it: {field.description}.", name)
        return data

    @classmethod
    def key_names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    def mirrored(self, plane: Plane) -> Self:
        """Its image. Raises `Asymmetry` for a key in use that is neither invariant nor made of tables."""

        def image(name: str, value: Any) -> Any:
            if isinstance(value, Table):
                return value.mirrored(plane)
            if isinstance(value, dict):
                return {key: image(name, item) for key, item in value.items()}
            if isinstance(value, tuple):
                return tuple(image(name, item) for item in value)
            if value is not None:
                raise Asymmetry(f"nothing is known of the symmetry of `{name}`")
            return None

        invariant = self.mirror_invariant.split()
        return self.model_copy(update={k: image(k, value) for k, value in self if k not in invariant})

    def placed(self) -> Iterator[str]:
        """The keys in use, here or within, that may have a place or a direction, whatever their images."""

        def within(name: str, value: Any) -> Iterator[str]:
            if isinstance(value, Table):
                yield from value.placed()
            elif isinstance(value, dict | tuple):
                for item in value.values() if isinstance(value, dict) else value:
                    yield from within(name, item)
            elif value is not None:
                yield name

        if type(self).mirrored is not Table.mirrored:
            yield type(self).__name__
        for name, value in self:
            if name not in self.mirror_invariant.split():
                yield from within(name, value)

    def stated(self, *names: str) -> list[str]:
        """Those of `names` that the user gave."""
        return [name for name in names if name in self.model_fields_set]

    def at_most_one(self, *names: str) -> None:
        if len(both := self.stated(*names)) > 1:
            raise Refusal(f"cannot be given together with {both[0]}", "Keep one of the two.", both[1])


def quantity(
    kind: Kind,
    least: str | None = None,
    most: str | None = None,
    *,
    zero: bool = False,
    smallest: str | None = None,
) -> Any:
    """Validator of a value with a unit: within `least` and `most`, or else positive (or `zero`).

    `smallest` bounds a value that must be positive, so that a negative one is still called negative.
    """

    def read(value: Any) -> float:
        remedy = f'Write it like "{kind.example}".'
        if not isinstance(value, str):
            raise Refusal("has no unit" if _is_number(value) else f"is not {kind.name}", remedy)
        try:
            result = units.measure(value, kind)
        except UnitError as error:
            raise Refusal(str(error), remedy) from None
        if least is None and (result < 0 if zero else result <= 0):
            raise Refusal(
                "is negative" if result < 0 else "is zero", f'Give a positive value, like "{kind.example}".'
            )
        if (bound := least or smallest) is not None and result < units.measure(bound, kind):
            raise Refusal(
                f"is below {bound}", f'Check the number and its unit; a usual value is "{kind.example}".'
            )
        if most is not None and result > units.measure(most, kind):
            raise Refusal(
                f"is above {most}", f'Check the number and its unit; a usual value is "{kind.example}".'
            )
        return result

    return PlainValidator(read)


def number(least: float, most: float, ends: str = "[]") -> Any:
    """Validator of a bare number in an interval. A round bracket in `ends` leaves that end out."""

    def read(value: Any) -> float:
        low, high = "at least" if ends[0] == "[" else "above", "at most" if ends[1] == "]" else "below"
        remedy = f"Give a number, without quotes, that is {low} {least:g} and {high} {most:g}."
        if not _is_number(value) or value != value:
            raise Refusal("is not a number", remedy)
        if (
            not least <= value <= most
            or value == {"(": least}.get(ends[0])
            or value == {")": most}.get(ends[1])
        ):
            raise Refusal("is out of range", remedy)
        return float(value)

    return PlainValidator(read)


def whole(least: int, most: int) -> Any:
    """Validator of a whole number."""

    def read(value: Any) -> int:
        if not _is_number(value) or not least <= value <= most or value != int(value):
            raise Refusal("is not allowed", f"Give a whole number from {least} to {most}.")
        return int(value)

    return PlainValidator(read)


def word(*options: str) -> Any:
    """Validator of one of a few words."""

    def read(value: Any) -> str:
        if not isinstance(value, str) or value not in options:
            raise Refusal("is not known", suggestion(str(value), options))
        return value

    return PlainValidator(read)


def choice(
    selector: str,
    tables: Mapping[str, type[Table]],
    *,
    default: str | None = None,
    own: type | None = None,
    also: tuple[type, ...] = (),
) -> Any:
    """Validator of one of several tables, told apart by the key `selector`, or of an `own` Python object.

    Objects of the classes in `also` are taken as well.
    """

    def read(value: Any) -> Any:
        if own is not None and isinstance(value, (own, *also)):
            return value
        if not isinstance(value, Mapping):
            remedy = f'Write it like {{ {selector} = "{next(iter(tables))}", ... }}'
            raise Refusal(
                "is not a table", remedy + (f", or from Python give a {own.__name__}." if own else ".")
            )
        name = value.get(selector, default)
        if name is None:
            raise Refusal("is missing", f"Choose from: {', '.join(tables)}.", selector)
        if own is not None and name == "python":
            remedy = (
                "Supply the same object again from Python, with Case.replace, or choose a built-in model."
            )
            raise Refusal("stands for a law that was supplied from Python", remedy, selector)
        if str(name) not in tables:
            raise Refusal("is not known", suggestion(str(name), tables), selector)
        return tables[name].model_validate(value)

    return PlainValidator(read)


def either(plain: PlainValidator, table: type[Table]) -> Any:
    """Validator of a plain value, or of a table in its place."""
    read: Callable[..., Any] = plain.func
    return PlainValidator(
        lambda value: table.model_validate(value) if isinstance(value, Mapping) else read(value)
    )


def word_or(plain: PlainValidator, *options: str) -> Any:
    """Validator of one of a few words, or else of a plain value."""
    read: Callable[..., Any] = plain.func
    return PlainValidator(lambda value: value if isinstance(value, str) and value in options else read(value))


def waivable(plain: PlainValidator) -> Any:
    """Validator of a limit, or of `false` for none."""
    read: Callable[..., Any] = plain.func
    return PlainValidator(lambda value: value if value is False else read(value))


def seconds(time: float | str) -> float:
    """A time that is given from Python: a number of seconds, or text with a unit."""
    try:
        return quantity(units.TIME, zero=True).func(f"{time} s" if _is_number(time) else time)
    except Refusal as refusal:
        raise InputError(f"time = {time!r} {refusal.cause}.", refusal.remedy) from None


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise Refusal("is not true or false", "Write true or false, without quotes.")
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise Refusal("is not text", "Put it in quotes.")
    return value


def _listed(value: Any) -> Any:
    if isinstance(value, list | tuple) and not value:
        raise Refusal("is empty", "Give at least one name.")
    return [value] if isinstance(value, str) else value


def _coordinate(value: Any) -> float:
    if isinstance(value, str):
        return quantity(units.LENGTH, "-1e7 m", "1e7 m").func(value)
    if not _is_number(value) or not abs(value) <= 1e7 or not math.isfinite(value):
        raise Refusal("is not a coordinate", 'Give a finite number of metres, or a length like "50 mm".')
    return float(value)


def sized(count: int, example: str) -> Any:
    """Validator of a list's length."""

    def read(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != count:
            raise Refusal(f"is not a list of {count} values", f"Write it like {example}.")
        return value

    return BeforeValidator(read)


Flag = Annotated[bool, PlainValidator(_flag)]
Text = Annotated[str, PlainValidator(_text)]
ONE_OR_MORE = BeforeValidator(_listed)
Names = Annotated[tuple[Text, ...], ONE_OR_MORE]
Coordinates = tuple[Annotated[float, PlainValidator(_coordinate)], ...]
Point = Annotated[Coordinates, sized(3, "[0, 0, 0.8]")]
Plan = Annotated[Coordinates, sized(2, "[-1, 1.5]")]
LENGTH = quantity(units.LENGTH, most="10 km", smallest="0.001 mm")
Length = Annotated[float, LENGTH]
Time = Annotated[float, quantity(units.TIME, most="100000 d", zero=True)]
Duration = Annotated[float, quantity(units.TIME, most="100000 d")]
TEMPERATURE = quantity(units.TEMPERATURE, "-100 degC", "300 degC")
Temperature = Annotated[float, TEMPERATURE]
TemperatureDifference = Annotated[float, quantity(units.TEMPERATURE_DIFFERENCE, most="300 K")]
Conductivity = Annotated[float, quantity(units.CONDUCTIVITY, "0.001 W/(m K)", "500 W/(m K)")]
Strength = Annotated[float, quantity(units.STRESS, "0.01 MPa", "300 MPa")]
Fraction = Annotated[float, number(0, 1)]


class Rectangle(Table):
    """A part of the plan."""

    x: Plan = key(REQUIRED, "its least and greatest x, like [-1, 1.5]")
    y: Plan = key(REQUIRED, "its least and greatest y, like [-1, 1.5]")

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        for name, (low, high) in zip("xy", self.bounds, strict=True):
            if low >= high:
                raise Refusal("does not rise", "Give the smaller coordinate first.", name)
        return self

    @property
    def bounds(self) -> list[tuple[float, ...]]:
        return [self.x, self.y]
