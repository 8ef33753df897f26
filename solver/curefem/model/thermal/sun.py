"""Sunlight on a face of any orientation. pvlib gives the sun's place, the clear sky and the diffuse share."""

import datetime
import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from curefem.constants import Array
from curefem.io.weather.readings import Place
from curefem.laws.exchange import sky_view
from curefem.model.thermal.series import Series, day_around, mean_weights

SPACING = 600.0  # s between the moments at which the sun is placed
_CLEANEST = 2.0  # the turbidity that bounds direct sunlight where it is inferred


@dataclass(frozen=True, eq=False)
class Sunlight:
    """In W/m², on straight lines between `times`. The sky and the ground are evenly bright."""

    times: Array
    beam: Array  # (times, 3): towards the sun in the body's axes, and as long as its direct normal irradiance
    level: Array  # all that falls on a level surface
    reflectance: float
    noons: Array

    def when_low(self, lasting: float) -> Array:
        """(spans, 2), in order: so long after each sunrise, and before each sunset."""
        changes = np.diff((self.level > 0).astype(int))
        starts = np.sort(np.append(self.times[:-1][changes > 0], self.times[1:][changes < 0] - lasting))
        return starts[:, None] + [0, lasting]

    def on(self, normals: Array, start: float, end: float) -> Array:
        """The mean over a span of what falls on faces with these unit normals."""
        rows, weights = mean_weights(self.times, start, end)
        beam, level, view = self.beam[rows], weights @ self.level[rows], sky_view(normals[:, 2])
        lit = beam.any(axis=1)
        direct = np.maximum(normals @ beam[lit].T, 0) @ weights[lit]
        return direct + view * (level - weights @ beam[:, 2]) + (1 - view) * self.reflectance * level


class SunOnFaces:
    """Sunlight on one set of normals, by the hour or by daily means."""

    def __init__(self, sun: Sunlight, normals: Array) -> None:
        self._sun = sun
        self._normals, which = np.unique(normals.round(4) + 0.0, axis=0, return_inverse=True)
        self._which = which.ravel()
        self._on_day = functools.lru_cache(maxsize=4)(self._daily_mean)

    def mean(self, start: float, end: float, daily: bool) -> Array:
        if not daily:
            return self._sun.on(self._normals, start, end)[self._which]
        days, weights = mean_weights(self._sun.noons, start, end)
        total = np.zeros(len(self._normals))
        for noon, weight in zip(self._sun.noons[days].tolist(), weights, strict=True):
            total += weight * self._on_day(noon)
        return total[self._which]

    def _daily_mean(self, noon: float) -> Array:
        return self._sun.on(self._normals, *day_around(self._sun.times, noon))


class SunPath:
    """Where the sun stands at `times` after a local `start`."""

    def __init__(self, place: Place, start: datetime.datetime, times: Array) -> None:
        import pandas as pd
        from pvlib import irradiance, solarposition

        zero = np.datetime64(start, "s")
        moments = pd.DatetimeIndex(zero + np.round(times - place.zone).astype("timedelta64[s]"), tz="UTC")
        position = solarposition.get_solarposition(moments, place.latitude, place.longitude)
        self.times, self._days = times, moments.dayofyear.to_numpy()
        self._zenith: Array = position["apparent_zenith"].to_numpy()
        self._azimuth: Array = np.radians(position["azimuth"].to_numpy())
        self._outside: Array = irradiance.get_extra_radiation(self._days)
        self.height: Array = np.cos(np.radians(self._zenith))  # the sine of its elevation

    def directions(self, north: tuple[float, ...]) -> Array:
        """Unit vectors to the sun, where north lies along `north` in plan."""
        azimuth, flat = np.arctan2(north[0], north[1]) + self._azimuth, np.sin(np.radians(self._zenith))
        return np.column_stack([flat * np.sin(azimuth), flat * np.cos(azimuth), self.height])

    def clear_sky(self, altitude: float, turbidity: float, cloud: float = 0.0) -> tuple[Array, Array]:
        """Global horizontal and direct normal irradiance, by Ineichen and Perez's model.

        Cloud dims the first by Kasten and Czeplak's factor, and hides the sun for its share of the time.
        """
        from pvlib import atmosphere, clearsky

        relative = atmosphere.get_relative_airmass(self._zenith)
        mass = atmosphere.get_absolute_airmass(relative, atmosphere.alt2pres(altitude))
        with np.errstate(divide="ignore", invalid="ignore"):
            sky = clearsky.ineichen(self._zenith, mass, turbidity, altitude, self._outside)
        level, direct = (np.nan_to_num(sky[name]) for name in ("ghi", "dni"))
        return level * (1 - 0.75 * cloud**3.4), direct * (1 - cloud)

    def measured(self, series: Mapping[str, Series]) -> tuple[Array, Array]:
        """The same from a file's `sun`, `direct` and `diffuse`. Erbs's model splits `sun` if it is alone.

        A level surface gets exactly the file's `sun`: what the beam cannot carry is diffuse.
        """
        from pvlib import irradiance

        parts = {name: part.at(self.times) for name, part in series.items()}
        height = np.maximum(self.height, 1e-9)
        level = parts["sun"] if "sun" in parts else parts["direct"] * height + parts["diffuse"]
        if "direct" in parts:
            direct = parts["direct"]
        else:
            diffuse = parts.get("diffuse")
            diffuse = irradiance.erbs(level, self._zenith, self._days)["dhi"] if diffuse is None else diffuse
            direct = np.minimum((level - diffuse) / height, self.clear_sky(2000, _CLEANEST)[1])
        return level, np.where(self.height > 0, np.clip(direct, 0, level / height), 0)
