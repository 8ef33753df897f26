"""The weather of a run, from a file or from a latitude."""

import contextlib
import datetime
import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from curefem.case.schema import Tables
from curefem.case.thermal.boundaries import CLEAR_SKY_KEYS, SUN_KEYS, TABLE_KEYS, WIND, Columns, Weather
from curefem.case.thermal.surface_rules import humidity_for_shrinkage
from curefem.constants import DAY, HOUR, STEFAN_BOLTZMANN, Array
from curefem.errors import InputError
from curefem.io.weather.readings import QUANTITIES, Place, Readings
from curefem.laws.exchange import dew_point, sky_radiation, wind_convection
from curefem.model.thermal.cosines import cosines
from curefem.model.thermal.series import Series, Varying, noons, subdivided
from curefem.model.thermal.sun import SPACING, Sunlight, SunPath
from curefem.model.thermal.weather_record import MARGIN, Record, shown
from curefem.units.display import UnitSystem

REFLECTANCE, TURBIDITY, NORTH = 0.2, 3.0, (0.0, 1.0)
_FAR = 3.0  # degrees between a file's station and the site
_SUNLIGHT = ("sun", "direct", "diffuse")
# The shares of a file's sunlight that may come at night, before a warning and before a refusal.
_ODD_AT_NIGHT, _WRONG_AT_NIGHT = 0.003, 0.02


@dataclass(eq=False)
class Climate:
    """What varies by the hour. `lines` say what was read and chosen, and `warnings` belong in the verdict."""

    convection: float | Varying
    wind: float | Varying
    air: Varying | None = None
    humidity: Varying | None = None  # relative, as a fraction
    sky: Varying | None = None
    sun: Sunlight | None = None
    level_only: bool = False  # the sun's place is not known, so only level faces can take it
    coldest_day: float = math.inf  # the lowest daily mean of a file's air, after the run
    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def make_climate(tables: Tables) -> Climate:
    weather, start = tables.weather, tables.time.start
    wind = WIND if weather.wind is None else weather.wind
    climate = Climate(wind_convection(wind), wind)
    if not weather.is_given and not tables.output.logger:
        _refuse_idle(weather, ("time_zone",), "has no effect without a latitude, a weather file or a logger")
    if not weather.is_given or not (tables.analysis.heat or tables.analysis.drying):
        return climate
    noon = datetime.datetime.combine(start.date(), datetime.time(12)) - start if start else None
    days = noons(DAY / 2 if noon is None else noon.total_seconds(), float(tables.time.end))
    if not tables.analysis.heat:
        found = _humidity(Record(_read(weather), tables), tables) if weather.file else None
        climate.humidity = Varying(found, days) if found else None
        return climate
    record = None if weather.file is None else Record(_read(weather), tables)
    series = _use_record(climate, record, tables, days) if record else {}
    sunlight = {name: series[name] for name in _SUNLIGHT if name in series}
    if record and sunlight:
        _refuse_idle(weather, CLEAR_SKY_KEYS, "is for a clear sky, and the weather file gives the sun")
        _sun_from_file(climate, record, sunlight, tables, days)
    elif weather.latitude is not None:
        _clear_sky(climate, record, tables, days)
    else:
        _refuse_idle(
            weather, SUN_KEYS, "has no effect: the weather file has no sun, and no latitude is given"
        )
        if "sun" in _wanted(weather):
            climate.warnings.append(
                "The weather file has no sunlight, so there is no sun. "
                "Name its column with weather.columns.sun, or give weather.latitude for a clear sky."
            )
    is_zoned = tables.output.logger or (record and record.readings.zone is not None)
    if not is_zoned and (climate.sun is None or climate.level_only):
        _refuse_idle(weather, ("time_zone",), "has no effect, as it only places the sun and files' dates")
    return climate


def evaporates(tables: Tables, folder: Path) -> bool:
    """Whether evaporation is solved: as stated, or else if the case or its weather file gives a humidity."""
    analysis, weather = tables.analysis, tables.weather
    if not analysis.heat or analysis.evaporation is not None:
        return analysis.heat and bool(analysis.evaporation)
    if weather.humidity or humidity_for_shrinkage(tables):
        return True
    if weather.file is None:
        return False
    placed = weather.model_copy(update={"file": str((folder / weather.file).absolute())})
    return _humidity(Record(_read(placed), tables), tables) is not None


def _humidity(record: Record, tables: Tables) -> Series | None:
    """A fault in it is refused only where pore humidity depends on it."""
    with contextlib.suppress(*[InputError] * (not tables.analysis.drying)):
        return record.series("humidity") if "humidity" in _wanted(tables.weather) else None
    return None


def _wanted(weather: Weather) -> set[str]:
    unread = {name for name, heading in weather.columns or Columns() if heading is False}
    unread |= {*(_SUNLIGHT if "sun" in unread else ()), *weather.stated("temperature", "wind", "humidity")}
    return set(QUANTITIES) - unread


def _read(weather: Weather) -> Readings:
    from curefem.io.tables import Spelling, read_table  # slow to load, and most cases have no file
    from curefem.io.weather.epw import is_epw, read_epw
    from curefem.io.weather.tabular import read_weather_table

    path = Path(weather.file or "")
    if not is_epw(path):
        table = read_table(path, Spelling(weather.decimal, weather.date_order, weather.sheet, "weather."))
        columns, units = (
            {k: str(v) for k, v in keys or () if v} for keys in (weather.columns, weather.units)
        )
        return read_weather_table(
            table, _wanted(weather), columns, units, weather.time_zone, weather.file_zone
        )
    _refuse_idle(weather, TABLE_KEYS, "has no effect on an EPW file")
    for name, heading in weather.columns or ():
        if heading:
            remedy = "Its fields are fixed. Leave it out, or give false to leave that quantity unread."
            raise InputError(f"weather.columns.{name} has no effect on an EPW file.", remedy)
    return read_epw(path)


def _refuse_idle(weather: Weather, keys: tuple[str, ...], cause: str) -> None:
    for name in weather.stated(*keys):
        raise InputError(f"weather.{name} {cause}.", "Leave it out.")


def _left_blank(readings: Readings) -> set[str]:
    """The parts of the sunlight that a writer has filled with zeros, while others show that it shines."""
    lit = {name for name in _SUNLIGHT if name in readings.values and (readings.values[name] > 0).any()}
    return set(_SUNLIGHT) - lit if "sun" in lit else {"sun"} if lit else set()


def _use_record(climate: Climate, record: Record, tables: Tables, days: Array) -> dict[str, Series]:
    """Take the air, the wind and the sky from a file. Returns every quantity that it has."""
    weather, readings, end = tables.weather, record.readings, float(tables.time.end)
    wanted = _wanted(weather)
    read = wanted - _left_blank(readings) - {"humidity"}
    series = {name: found for name in QUANTITIES if name in read and (found := record.series(name))}
    warnings = list(record.warnings)
    if found := _humidity(record, tables):
        series["humidity"], climate.humidity = found, Varying(found, days)
    elif "humidity" in wanted and "humidity" in readings.values:
        warnings.append("its humidity does not cover the run, and is not used (weather.humidity).")
    if "temperature" in wanted and "temperature" not in series:
        raise record.refusal("has no temperature during the run.", "Fill it in, or give weather.temperature.")
    if not series.keys() & {"sun", "direct", "diffuse", "sky"}:
        _refuse_idle(weather, ("radiation",), "has no effect, as the weather file has no radiation")
    if "temperature" in series:
        climate.air, climate.coldest_day = Varying(series["temperature"], days), record.coldest_day
    if "sky" in series:
        climate.sky = Varying(series["sky"], days)
    if "wind" in series:
        times = subdivided(series["wind"].times, record.interval / 4)
        convection = np.array([wind_convection(speed) for speed in series["wind"].at(times).tolist()])
        climate.convection = Varying(Series(times, convection), days)
        climate.wind = Varying(series["wind"], days)
    climate.lines.append(f"weather.file has a row every {record.interval / HOUR:.4g} h, from {record.span}.")
    for name, found in series.items():
        during = found.values[(found.times >= 0) & (found.times <= end)]
        during = np.append(during, found.at(np.array([0, end])))
        extent = f"{shown(name, during.min())} to {shown(name, during.max())}, "
        extent = extent if name in ("temperature", "wind", "humidity") else ""
        mean = shown(name, found.mean(0, end))
        climate.lines.append(f"  {name} from {readings.labels[name]}: {extent}{mean} on average in the run.")
    climate.lines += [
        f"  weather.{name} overrides the file." for name in weather.stated("temperature", "wind")
    ]
    if "sky" not in series:
        climate.lines.append("  It gives no radiation from the sky, which is taken at the air's temperature.")
    warnings[:0] = [text for name, text in readings.warnings.items() if name in (*series, "time")]
    if readings.station and weather.latitude is not None and weather.longitude is not None:
        (north, east), site = readings.station, (weather.latitude, weather.longitude)
        if math.dist((north, east), site) > _FAR:
            warnings.append(f"it is for {north:g}° N, {east:g}° E, far from weather.latitude and longitude.")
    if "wind" in wanted and "wind" not in series:
        assumed = UnitSystem(tables.output.units).quoted(WIND, "m/s", "g")
        warnings.append(f"it has no wind, so {assumed} was assumed (weather.wind).")
    if "sky" in series and weather.temperature is not None:
        warnings.append(
            "its sky goes with its own air, not weather.temperature (weather.columns.sky = false)."
        )
    climate.warnings += [f"Weather file: {text}" for text in warnings]
    return series


def _place(weather: Weather, readings: Readings | None) -> tuple[Place, str] | None:
    """Where the sun is seen from, and that in words. The case's keys come before the file's."""
    header = readings.place if readings else None
    stated = (header.latitude, header.longitude) if header else readings and readings.station
    latitude, longitude = stated or (None, None)
    latitude = latitude if weather.latitude is None else weather.latitude
    longitude = longitude if weather.longitude is None else weather.longitude
    if latitude is None:
        return None
    words = f"{abs(latitude):g}° {'S' if latitude < 0 else 'N'}"
    zones = [weather.time_zone, *((readings.sun_zone, readings.zone) if readings else ())]
    zone = next((zone for zone in (*zones, header.zone if header else None) if zone is not None), None)
    if longitude is None:
        if zone is not None:
            raise InputError(
                "weather.longitude is missing.", "The sun needs it beside a time zone, like -9.1."
            )
        return Place(latitude, 0.0, 0.0), f"{words}, on a clock that keeps mean solar time"
    zone = round(longitude / 15) * HOUR if zone is None else zone
    words += f", {abs(longitude):g}° {'W' if longitude < 0 else 'E'}, on a clock at UTC{zone / HOUR:+.3g}"
    return Place(latitude, longitude, zone), words


def _sunlight(
    climate: Climate, weather: Weather, path: SunPath, light: tuple[Array, Array], days: Array
) -> None:
    north = weather.north or NORTH
    reflectance = REFLECTANCE if weather.ground_reflectance is None else weather.ground_reflectance
    climate.sun = Sunlight(
        path.times, path.directions(north) * light[1][:, None], light[0], reflectance, days
    )
    climate.lines.append(
        f"North lies along [{north[0]:g}, {north[1]:g}], "
        f"the ground reflects {reflectance:g}, and nothing casts shade."
    )


def _clear_sky(climate: Climate, record: Record | None, tables: Tables, days: Array) -> None:
    weather, located = tables.weather, _place(tables.weather, record.readings if record else None)
    assert located and tables.time.start, "a case with a latitude has a start"
    times = SPACING * np.arange(
        -MARGIN * DAY / SPACING, math.ceil((tables.time.end + MARGIN * DAY) / SPACING)
    )
    path = SunPath(located[0], tables.time.start, times)
    altitude, turbidity, cloud = weather.altitude or 0.0, weather.turbidity or TURBIDITY, weather.cloud or 0.0
    quoted = UnitSystem(tables.output.units).quoted
    climate.lines.append(
        f"The sun is that of a clear sky at {located[1]}, "
        f"with an altitude of {quoted(altitude, 'm', 'g')}, turbidity {turbidity:g} and cloud {cloud:g}."
    )
    _sunlight(climate, weather, path, path.clear_sky(altitude, turbidity, cloud), days)
    if weather.cold_sky and weather.temperature is not None and weather.humidity:
        air = cosines(weather.temperature, tables.time.start)
        dew = dew_point(air.at(times, daily=True), weather.humidity)  # it changes little within a day
        radiation = sky_radiation(air.at(times, daily=False), dew, cloud)
        climate.sky = Varying(Series(times, radiation), days)
        below = np.mean(air.at(times, daily=False) - (radiation / STEFAN_BOLTZMANN) ** 0.25)
        climate.lines.append(
            f"The sky is {quoted(below, 'K', '.0f')} colder than the air, "
            f"at a humidity of {weather.humidity:.0%}."
        )


def _sun_from_file(
    climate: Climate, record: Record, series: dict[str, Series], tables: Tables, days: Array
) -> None:
    weather, readings = tables.weather, record.readings
    if "sun" not in series and len(series) < 2:
        remedy = (
            "Name the column of all sunlight on a level surface with weather.columns.sun, or set that false."
        )
        raise record.refusal(f"has only the {next(iter(series))} part of the sunlight.", remedy)
    first, located = next(iter(series.values())), _place(weather, readings)
    if located is None:
        if "sun" not in series:
            raise InputError("weather.latitude is missing.", "Direct sunlight needs it, like 38.7.")
        _refuse_idle(weather, ("longitude", "north"), "has no effect without a latitude")
        reflectance = REFLECTANCE if weather.ground_reflectance is None else weather.ground_reflectance
        climate.sun = Sunlight(first.times, np.zeros((len(first.times), 3)), first.values, reflectance, days)
        climate.level_only = True
        return
    if tables.time.start is None:
        raise InputError("time.start is missing.", "The sun needs the date and time at t = 0.")
    path = SunPath(located[0], tables.time.start, subdivided(first.times, SPACING))
    light = path.measured(series)
    climate.lines.append(f"The sun is seen from {located[1]}.")
    if readings.place:
        _note_clock(climate, weather.time_zone, readings.place.zone, readings.sun_zone)
    _check_night(climate, record, path, light[0], located[1], float(tables.time.end))
    _sunlight(climate, weather, path, light, days)


def _note_clock(climate: Climate, given: float | None, header: float, of_sun: float | None) -> None:
    """Say so if an EPW file's hours are not taken in the zone of its header."""
    own = header if of_sun is None else of_sun
    if given is None and of_sun is not None:
        climate.lines.append(
            "  That clock follows from the file's irradiance time offset, not its time zone."
        )
        if abs(of_sun - header) > 1.5 * HOUR:
            climate.warnings.append("Weather file: its hours are in UTC, and so time.start is taken in UTC.")
    elif given is not None and abs(given - own) >= HOUR / 2:
        climate.warnings.append(
            f"Weather file: it keeps UTC{own / HOUR:+.3g}, and weather.time_zone moves the sun away from its "
            "sunlight. Unless the file is wrong, leave that key out and give time.start on the file's clock."
        )


def _check_night(
    climate: Climate, record: Record, path: SunPath, level: Array, place: str, end: float
) -> None:
    """Sunlight at night shows a wrong clock or place. Twilight, and a sensor's offset, are let pass."""
    bright = np.where((path.times > -DAY) & (path.times < end + DAY), level, 0) * np.gradient(path.times)
    dark = path.height < -math.sin(
        math.pi * max(record.interval, HOUR) / DAY
    )  # half an interval from sunrise
    share = bright[dark & (level > 20)].sum() / max(bright.sum(), 1)
    cause = f"{share:.1%} of its sunlight comes at night, as seen from {place}."
    remedy = "Check weather.latitude, longitude (east is positive), time_zone and radiation."
    if share > _WRONG_AT_NIGHT:
        raise record.refusal(cause, remedy)
    if share > _ODD_AT_NIGHT:
        climate.warnings.append(f"Weather file: {cause} {remedy}")
