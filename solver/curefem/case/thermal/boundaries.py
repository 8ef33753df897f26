"""The `[weather]` and `[[surfaces]]` tables."""

import datetime
import math
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from curefem import units
from curefem.case.core.triggers import Timed, is_no_later
from curefem.case.core.values import (
    REQUIRED,
    TEMPERATURE,
    Conductivity,
    Duration,
    Flag,
    Fraction,
    Length,
    Names,
    Plan,
    Refusal,
    Table,
    Temperature,
    Text,
    Time,
    either,
    key,
    number,
    quantity,
    whole,
    word,
)
from curefem.case.thermal.layers import LAYERS, OTHER_NAMES
from curefem.constants import DAY

Transfer = Annotated[float, quantity(units.TRANSFER, most="1e9 W/(m^2 K)", zero=True)]
Wind = Annotated[float, quantity(units.SPEED, most="100 m/s", zero=True)]
Swing = Annotated[float, quantity(units.TEMPERATURE_DIFFERENCE, most="50 K", zero=True)]
Zone = Annotated[float, quantity(units.TIME, "-12 h", "14 h")]
Altitude = Annotated[float, quantity(units.LENGTH, "-500 m", "6000 m")]
_MOISTURE_TRANSFER = units.Kind("a speed", "m/s", "3 mm/d")
ON = 'the names of its surfaces, like "top"'
EMISSIVITY = 0.88  # of concrete (Lisbon thesis)
ABSORPTIVITY = 0.6
WIND = 2.0  # m/s
MOISTURE_TRANSFER = 5e-3 / DAY  # m/s


def _time_of_day(value: Any) -> datetime.time:
    try:
        time = value if isinstance(value, datetime.time) else datetime.time.fromisoformat(value)
    except (TypeError, ValueError):
        time = None
    if time is None or time.tzinfo:
        raise Refusal("is not a local time of day", "Write it like 15:00:00.")
    return time


class Cycle(Table):
    """A daily cosine, a yearly one, or the two added."""

    mean: Temperature = key(REQUIRED, 'the mean of the day, or of the year if it swings, like "12 degC"')
    amplitude: Swing | None = key(None, 'half of the daily range, like "6 K"')
    warmest_at: Annotated[datetime.time, PlainValidator(_time_of_day)] = key(
        datetime.time(15), "the local time of the maximum"
    )
    yearly_amplitude: Swing | None = key(None, 'half of the range of the monthly means, like "8 K"')
    warmest_month: Annotated[int, whole(1, 12)] | None = key(None, "the month of the yearly maximum")

    @model_validator(mode="after")
    def _swings(self) -> Self:
        if not self.stated("amplitude", "yearly_amplitude"):
            raise Refusal("is missing", 'Add it: half of the daily range, like "6 K".', "amplitude")
        if self.warmest_month and self.yearly_amplitude is None:
            raise Refusal(
                "has no effect without yearly_amplitude", "Add that, or leave it out.", "warmest_month"
            )
        return self


Air = Annotated[float | Cycle, either(TEMPERATURE, Cycle)]


def _degrees(most: int) -> Any:
    """Validator of an angle, as a bare number of degrees or with its unit. It gives degrees."""
    bare, with_unit = number(-most, most).func, quantity(units.ANGLE, f"-{most} deg", f"{most} deg").func
    return PlainValidator(lambda v: round(math.degrees(with_unit(v)), 9) if isinstance(v, str) else bare(v))


def _column(value: Any) -> str | int:
    if value is False or (isinstance(value, str) and value.strip()) or (type(value) is int and value > 0):
        return value
    raise Refusal("does not name a column", "Give its heading or its number from 1, or false to read none.")


Heading = Annotated[str | int, PlainValidator(_column)]


class Columns(Table):
    """Which column of a weather file holds what. `false` leaves a quantity unread."""

    time: Heading | None = key(None, "dates, or elapsed time")
    temperature: Heading | None = key(None, "the air's temperature")
    wind: Heading | None = key(None, "wind speed")
    humidity: Heading | None = key(None, "the air's relative humidity")
    sun: Heading | None = key(None, "all sunlight on a level surface")
    direct: Heading | None = key(None, "direct sunlight on a surface that faces the sun")
    diffuse: Heading | None = key(None, "diffuse sunlight on a level surface")
    sky: Heading | None = key(None, "the sky's long-wave radiation on a level surface")

    @model_validator(mode="after")
    def _needed(self) -> Self:
        if self.time is False:
            raise Refusal("cannot be left out", "Name the column of dates or times.", "time")
        if self.sun is False and (parts := [name for name in ("direct", "diffuse") if getattr(self, name)]):
            raise Refusal("has no effect, as sun = false reads no sunlight", "Keep one of the two.", parts[0])
        return self


class ColumnUnits(Table):
    """The units of a weather file's columns, in place of those in its headings."""

    time: Text | None = key(None, 'of elapsed time, like "h"')
    temperature: Text | None = key(None, 'like "degF"')
    wind: Text | None = key(None, 'like "km/h"')
    sun: Text | None = key(None, 'of all three columns of sunlight, like "MJ/m^2"')
    sky: Text | None = key(None, 'like "W/m^2"')


class Spell(Table):
    """A hot week or a cold snap."""

    begin: Time = key("0 d", "when it starts", name="from")
    until: Duration | None = key(None, "when it ends; never if not given")
    change: Annotated[float, quantity(units.TEMPERATURE_DIFFERENCE, "-50 K", "50 K")] = key(
        REQUIRED, 'what it adds to the air\'s temperature, like "-10 K"'
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if is_no_later(self.until, self.begin):
            raise Refusal("is not later than the start", "Make `until` later than `from`.", "until")
        return self


TABLE_KEYS = ("units", "radiation", "file_zone", "date_order", "decimal", "sheet")  # an EPW file has none
CLEAR_SKY_KEYS = ("altitude", "turbidity", "cloud")
SUN_KEYS = ("longitude", "north", "ground_reflectance")


class CycleEnd(Table):
    """The end of the daily cycle, as the later of two moments."""

    after_pour: Time = key("28 d", "how long the daily cycle lasts past the last pour")
    after_change: Time = key("7 d", "how long it lasts past the last change of any surface or pipe")


CycleUntil = Annotated[float | CycleEnd, either(quantity(units.TIME, most="100000 d", zero=True), CycleEnd)]


class Weather(Table):
    mirror_invariant = (
        "temperature wind cycle_until spells file typical_year longest_gap columns units radiation "
        "date_order decimal sheet latitude longitude time_zone north ground_reflectance altitude turbidity "
        "cloud file_zone cold_sky humidity"
    )

    temperature: Air | None = key(None, "the air's temperature: a value or a daily cycle")
    wind: Wind | None = key(None, "wind speed")
    humidity: Annotated[float, quantity(units.PERCENTAGE, "5 %", "100 %")] | None = key(
        None, "the air's relative humidity, as a daily mean"
    )
    cycle_until: CycleUntil | None = key(None, "the time after which daily means apply, or a rule for it")
    spells: tuple[Spell, ...] = key((), "times when the air is warmer or colder")

    file: Text | None = key(None, "an EPW file or a table of weather, relative to the case file")
    typical_year: Flag | None = key(None, "match the file by month, day and hour, whatever its years")
    longest_gap: Duration | None = key(None, "the longest time without a reading that is bridged")
    columns: Columns | None = key(None, "which column holds what")
    units: ColumnUnits | None = key(None, "the columns' units")
    radiation: Annotated[str, word("ending", "starting", "instant")] | None = key(
        None, "whether radiation is the mean of the interval that ends or starts at its time, or a reading"
    )
    file_zone: Zone | None = key(None, "how far the table's dates are ahead of UTC, in place of what it says")
    date_order: Annotated[str, word("dmy", "mdy", "ymd")] | None = key(
        None, "the order of day, month and year"
    )
    decimal: Annotated[str, word("point", "comma")] | None = key(None, "the decimal mark")
    sheet: Text | None = key(None, "the sheet of a workbook")

    latitude: Annotated[float, _degrees(90)] | None = key(None, "degrees north")
    longitude: Annotated[float, _degrees(180)] | None = key(None, "degrees east")
    time_zone: Zone | None = key(None, "how far the clock is ahead of UTC")
    north: Plan | None = key(None, "the direction of north in plan")
    ground_reflectance: Fraction | None = key(None, "the share of sunlight that the ground reflects")
    altitude: Altitude | None = key(None, "the height above sea level, for a clear sky")
    turbidity: Annotated[float, number(1.5, 10)] | None = key(None, "Linke's turbidity of a clear sky")
    cloud: Fraction | None = key(None, "the share of the sky under cloud")
    cold_sky: Flag | None = key(None, "whether faces radiate to a sky that is colder than the air")

    @model_validator(mode="after")
    def _in_effect(self) -> Self:
        if self.file is None:
            for name in self.stated("typical_year", "longest_gap", "columns", *TABLE_KEYS):
                raise Refusal("is only for a weather file", "Add `file`, or leave it out.", name)
        if self.latitude is None:
            for name in self.stated(*CLEAR_SKY_KEYS, *(() if self.is_given else SUN_KEYS)):
                raise Refusal("has no effect without a latitude", "Add `latitude`, or leave it out.", name)
        if (
            self.latitude is not None
            and self.file is None
            and self.time_zone is not None
            and self.longitude is None
        ):
            raise Refusal(
                "has no effect without a longitude", "Add `longitude`, or leave it out.", "time_zone"
            )
        if self.cold_sky and not self.has_clear_sky:
            remedy = "It needs a latitude and a temperature, and no file. Leave it out."
            raise Refusal("has no effect here", remedy, "cold_sky")
        if self.spells and self.temperature is None and self.file is None:
            raise Refusal("has no air to change", "Give the weather a temperature or a file.", "spells")
        if self.north is not None and not any(self.north):
            raise Refusal("has no direction", "Write [0, 1] if north lies along y.", "north")
        for name in ("temperature", "wind"):
            if self.stated(name) and any(getattr(keys, name, None) for keys in (self.columns, self.units)):
                cause = "overrides the file's column, which `columns` or `units` describes"
                raise Refusal(cause, "Keep one of the two.", name)
        return self

    @property
    def is_given(self) -> bool:
        """Whether a file or a latitude gives weather by the hour."""
        return self.file is not None or self.latitude is not None

    @property
    def promises_sun(self) -> bool:
        """As far as can be told without reading its file."""
        is_read = not self.columns or self.columns.sun is not False
        return self.latitude is not None or (is_read and (self.file or "").lower().endswith(".epw"))

    @property
    def has_clear_sky(self) -> bool:
        """Whether the sky's radiation can be worked out from the air that is stated."""
        return self.file is None and self.latitude is not None and self.temperature is not None


def _layer_name(value: Any) -> str:
    if not isinstance(value, str):
        return word(*LAYERS).func(value)
    name = "_".join(value.lower().replace("-", " ").split())
    return word(*LAYERS).func(OTHER_NAMES.get(name, name))


class Layer(Timed):
    """Formwork or a blanket: a resistance without heat capacity."""

    name: Annotated[str, PlainValidator(_layer_name)] | None = key(None, 'a known kind, like "plywood"')
    thickness: Length | None = key(None, "its thickness")
    conductivity: Conductivity | None = key(None, "its conductivity")
    resistance: Annotated[float, quantity(units.RESISTANCE)] | None = key(None, "thickness over conductivity")

    @model_validator(mode="after")
    def _one(self) -> Self:
        self.at_most_one("name", "resistance")
        if self.name is None and self.stated("thickness", "conductivity", "resistance") not in (
            ["thickness", "conductivity"],
            ["resistance"],
        ):
            remedy = (
                'Give thickness and conductivity, a resistance like "0.5 m^2 K/W", or a name like "plywood".'
            )
            raise Refusal("does not state one resistance", remedy)
        return self

    @property
    def is_wet(self) -> bool:
        return self.name is not None and LAYERS[self.name].is_wet

    @property
    def total_resistance(self) -> float:
        if self.name is None:
            return self.resistance or (self.thickness or 0.0) / (self.conductivity or 1.0)
        thickness = self.thickness or LAYERS[self.name].thickness
        return thickness / (self.conductivity or LAYERS[self.name].conductivity_at(thickness))


class Surface(Timed):
    mirror_invariant = (
        "begin until on convection emissivity heat_transfer adiabatic temperature layers absorptivity "
        "ambient wind sealed moisture_transfer"
    )

    on: Names = key(REQUIRED, ON)
    convection: Transfer | None = key(None, "the convection coefficient; from the wind if not given")
    emissivity: Fraction | None = key(None, "the emissivity of the outermost surface")
    heat_transfer: Transfer | None = key(None, "one coefficient for convection and radiation together")
    adiabatic: Flag | None = key(None, "true if no heat crosses it")
    temperature: Air | None = key(None, "a temperature held on the outermost surface")
    layers: tuple[Layer, ...] = key((), "formwork and blankets, in series")
    absorptivity: Fraction | None = key(None, "the share of sunlight that the outermost surface absorbs")
    ambient: Air | None = key(None, "its own air temperature, in place of the weather's")
    wind: Wind | None = key(None, "its own wind speed, in place of the weather's")
    sealed: Flag | None = key(None, "true if no water leaves it, as under a membrane")
    moisture_transfer: Annotated[float, quantity(_MOISTURE_TRANSFER, most="100 m/d", zero=True)] | None = key(
        None, "the humidity that it loses, over its excess above the air's; 5 mm/d if not given"
    )

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        exchange = ("convection", "emissivity", "heat_transfer", "ambient", "wind")
        conflicts = {
            "adiabatic": (*exchange, "temperature", "layers") if self.adiabatic else (),
            "temperature": exchange,
            "heat_transfer": ("convection", "emissivity", "wind"),
            "convection": ("wind",),
            "sealed": ("moisture_transfer",) if self.sealed else (),
        }
        for name, others in conflicts.items():
            for other in others:
                self.at_most_one(name, other)
        return self

    @property
    def drying_rate(self) -> float:
        """Its `moisture_transfer` while it is bare. An adiabatic face stands for a cut or for the ground."""
        if self.moisture_transfer is not None:
            return self.moisture_transfer
        return 0.0 if self.sealed or (self.adiabatic and self.sealed is None) else MOISTURE_TRANSFER

    @property
    def radiates(self) -> bool:
        """Whether it loses heat by convection and radiation, each in its own right."""
        return not self.adiabatic and self.temperature is None and self.heat_transfer is None

    @property
    def sees_sky(self) -> bool:
        """Whether it stands in the open, as against in an enclosure or on the ground."""
        return self.radiates and self.ambient is None

    @property
    def absorbs(self) -> float:
        """Its absorptivity. Only a surface in the open takes sun without being told to."""
        if self.absorptivity is None:
            return ABSORPTIVITY if self.sees_sky else 0.0
        return self.absorptivity
