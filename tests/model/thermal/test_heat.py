"""A hydrating plate under hourly weather, with the automatic mesh and steps, against finite volumes."""

import numpy as np
import pytest
from scipy.optimize import brentq

import curefem
from model.thermal.synthetic import JULY, epw, hours, table, to_sun
from references import KELVIN, SIGMA, modulus, plate_heat, surface_loss, volterra
from support import CONCRETE, OFF, at, block, plate, steps

DAYS = np.arange(0.02, 2, 0.01)
START = 8  # o'clock
HOURS = np.arange(8 * 24 + 1)  # since the midnight before the start
AIR = 18 + 7 * np.cos(2 * np.pi * (HOURS - 15) / 24) + 1.5 * np.sin(HOURS * 1.3) + HOURS / 40
WIND = np.where((HOURS > 30) & (HOURS < 42), 18, 2 + 2 * np.sin(HOURS * 0.9)).round(1)  # calms, and a gale


def sunshine(hour):
    return 950 * np.maximum(to_sun(196, hour)[2], 0) ** 1.2 * (0.85 + 0.15 * np.cos(hour / 2.5))


def sky(hour):
    return 320 + 30 * np.sin(hour / 5)


def convection(hour):
    wind = np.interp(hour, HOURS, WIND)
    return np.where(wind <= 5, 6.2 + 4.3 * wind, 7.6 * wind**0.78)


@pytest.fixture(scope="module")
def weather(tmp_path_factory):
    def row(end):
        hour = round((end - JULY).total_seconds() / 3600)
        past = hour - np.linspace(0.025, 0.975, 20)
        return {"air": AIR[hour], "wind": WIND[hour], "sun": sunshine(past).mean(), "sky": sky(past).mean()}

    file = epw(tmp_path_factory.mktemp("weather"), hours(JULY, 8), row)
    return {
        "weather": {"file": file},
        "analysis.evaporation": False,
        "time.start": "2026-07-15T08:00:00",
        "time.end": "2 d",
    }


def through(face, resistance, air, h, sun, sky, emissivity=0.88):
    """The flux out of a face whose outermost surface absorbs `sun` and sees `sky` all round."""

    def outward(outer):
        return h * (outer - air) + emissivity * (SIGMA * (outer + KELVIN) ** 4 - sky) - sun

    if not resistance:
        return outward(face)
    return outward(brentq(lambda outer: outward(outer) - (face - outer) / resistance, -200, 400))


def in_the_open(day, face, resistance=0.0, absorptivity=0.6):
    hour = START + 24 * day
    air = np.interp(hour, HOURS, AIR)
    return through(face, resistance, air, convection(hour), absorptivity * sunshine(hour), sky(hour))


def combined(day, face):
    return 12 * (face - np.interp(START + 24 * day, HOURS, AIR))


SURFACES = {  # the entries on the top, the loss, and the days on which it jumps
    "bare": ([], in_the_open, ()),
    "dark forms that come off": (
        [{"absorptivity": 0.9, "layers": [{"name": "plywood", "until": "1.2 d"}]}],
        lambda d, t: in_the_open(d, t, 0.018 / 0.13 * (d < 1.2), 0.9),
        (1.2,),
    ),
    "an enclosure, and then the open": (
        [{"ambient": "25 degC", "wind": "0 m/s", "until": "1.1 d"}],
        lambda d, t: through(t, 0, 25, 6.2, 0, SIGMA * 298.15**4) if d < 1.1 else in_the_open(d, t),
        (1.1,),
    ),
    "combined, with sun only when it is stated": (
        [
            {"heat_transfer": "12 W/(m^2 K)"},
            {"heat_transfer": "12 W/(m^2 K)", "absorptivity": 0.5, "from": "0.7 d"},
        ],
        lambda d, t: combined(d, t) - 0.5 * sunshine(START + 24 * d) * (d > 0.7),
        (0.7,),
    ),
}
NARROW = {"mesh": None, "geometry.length": "0.1 m", "geometry.width": "0.1 m"}


@pytest.mark.parametrize(("entries", "loss", "breaks"), SURFACES.values(), ids=SURFACES)
def test_second_order_steps_are_within_the_promised_accuracy(weather, entries, loss, breaks):
    results = curefem.run(plate(entries, weather | NARROW | {"time.theta": 0.5}))
    expected = plate_heat(loss, DAYS, breaks=breaks)
    assert at(results, "top.temperature_C", DAYS) == pytest.approx(expected.at(0.4), abs=0.5)
    assert at(results, "top.equivalent_age_d", DAYS) == pytest.approx(expected.age[:, -1], rel=0.03)


@pytest.mark.parametrize(("entries", "loss", "breaks"), SURFACES.values(), ids=SURFACES)
def test_defaults_are_within_the_promised_accuracy(weather, entries, loss, breaks):
    # A quarter is one column of cells, whose factor costs so little that keeping it hardly pays.
    results = curefem.run(plate(entries, weather | NARROW | {"analysis.symmetry": False}))
    expected = plate_heat(loss, DAYS, breaks=breaks)
    for name, height in (("base", 0), ("middle", 0.2), ("top", 0.4)):
        assert at(results, f"{name}.temperature_C", DAYS) == pytest.approx(expected.at(height), abs=0.5)
    assert at(results, "top.equivalent_age_d", DAYS) == pytest.approx(expected.age[:, -1], rel=0.03)
    run = results.summary["run"]
    assert run["solvers"]["heat"]["factorisations"] < len(results.probes["time_d"]) / 10


def test_daily_means_apply_after_the_cycle_and_steps_grow(weather):
    day_hours = np.arange(8)[:, None] * 24 + np.linspace(0.05, 23.95, 240)
    curves = (lambda hour: np.interp(hour, HOURS, AIR), convection, lambda hour: 0.6 * sunshine(hour), sky)
    means = [curve(day_hours).mean(axis=1) for curve in curves]

    def loss(day, face):
        if day < 1:
            return in_the_open(day, face)
        return through(face, 0, *(np.interp(START + 24 * day, np.arange(12, 192, 24), m) for m in means))

    days = np.arange(0.95, 7, 0.05)
    results = curefem.run(plate([], weather | NARROW | {"weather.cycle_until": "1 d", "time.end": "7 d"}))
    assert at(results, "top.temperature_C", days) == pytest.approx(
        plate_heat(loss, days, breaks=(1,)).at(0.4), abs=0.5
    )
    assert np.count_nonzero(results.probes["time_d"] > 5) < 30


def test_long_steps_converge_in_a_calm_and_in_a_gale(tmp_path):
    winds = [0] * 4 + [30] * 4 + [0] * 4
    rows = [f"{100 * i},10,{wind}" for i, wind in enumerate(winds)]
    changes = {"weather": {"file": table(tmp_path, ["time (d),air (C),wind (m/s)", *rows])}}
    changes |= {f"{CONCRETE}.hydration": OFF, "surfaces.1": {"on": "base", "temperature": "90 degC"}}
    changes |= {"time.end": "1000 d", "time.steps": steps("25 d"), "weather.cycle_until": "1000 d"}
    results = curefem.run(plate([], changes))
    for day, h in ((200, 6.2), (600, 7.6 * 30**0.78), (1000, 6.2)):
        top = at(results, "top.temperature_C", day)
        assert 2.4 * (90 - top) / 0.4 == pytest.approx(surface_loss(top, 10, h, 0.88), rel=1e-3)


@pytest.mark.parametrize(("face", "view"), [("top", 1), ("x_max", 0.5), ("base", 0)])
def test_face_settles_below_the_air_by_its_view_of_the_sky(tmp_path, face, view):
    file = table(tmp_path, ["time (d),air (C),wind (m/s),sky (W/m2)", "0,10,0,250", "400,10,0,250"])
    changes = {"weather.file": file, f"{CONCRETE}.hydration": OFF, "time.end": "400 d"}
    entry = {"on": face, "layers": [{"name": "curing blanket"}]}
    results = curefem.run(block(changes | {"time.steps": steps("20 d"), "surfaces.1": entry}))
    seen = view * 250 + (1 - view) * SIGMA * 283.15**4
    expected = brentq(lambda outer: through(outer, 0, 10, 6.2, 0, seen), -50, 50)
    assert results.probes["core.temperature_C"][-1] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("from_file", [False, True])
def test_spells_add_to_the_weather_and_not_to_an_enclosure(tmp_path, from_file):
    rows = ["time (d),air (C),wind (m/s)", "0,10,2", "400,10,2"]
    weather = {"file": table(tmp_path, rows)} if from_file else {"temperature": "10 degC"}
    weather["spells"] = [
        {"from": "0.4 d", "until": "1.2 d", "change": "-27 degF"},
        {"from": "0.8 d", "change": "6 K"},
    ]
    enclosure = {"ambient": "20 degC", "from": "1.6 d"}
    results = curefem.run(plate([enclosure], NARROW | {"weather": weather, "time.end": "2 d"}))

    def loss(day, face):
        air = 20 if day > 1.6 else 10 - 15 * (0.4 < day < 1.2) + 6 * (day > 0.8)
        return surface_loss(face, air, 14.8, 0.88)

    expected = plate_heat(loss, DAYS + 0.005, breaks=(0.4, 0.8, 1.2, 1.6)).at(0.4)
    assert at(results, "top.temperature_C", DAYS + 0.005) == pytest.approx(expected, abs=0.5)


def test_automatic_steps_do_not_pass_over_the_sun_of_a_quiet_block():
    changes = {f"{CONCRETE}.hydration": OFF, "time.start": "2026-12-21T17:00:00", "time.end": "2 d"}
    changes |= {"weather": {"temperature": "20 degC", "latitude": 55, "cold_sky": False}}
    changes |= {"mesh.divisions": [1, 1, 6]}
    automatic, fine = (
        curefem.run(plate([], changes | more)) for more in ({}, {"time.steps": steps("10 min")})
    )
    assert fine.probes["top.temperature_C"].max() > 21
    assert at(automatic, "top.temperature_C", DAYS) == pytest.approx(
        at(fine, "top.temperature_C", DAYS), abs=0.15
    )


@pytest.mark.parametrize(
    ("layer", "resistance"),
    [
        ({"name": "polystyrene", "thickness": "100 mm"}, 0.1 / 0.0355),
        ({"name": "Steel forms"}, 0.005 / 50),
        ({"name": "plywood", "conductivity": "0.18 W/(m K)"}, 0.1),
        ({"name": "ponded_water", "thickness": "100 mm"}, 0.006),
    ],
)
def test_named_layer_has_its_resistance(layer, resistance):
    changes = {f"{CONCRETE}.hydration": OFF, "surfaces.2": {"on": "base", "temperature": "90 degC"}}
    changes |= {"time": {"end": "1000 d", "steps": steps("100 d")}, "mesh.divisions": [1, 1, 1]}
    results = curefem.run(plate([{"temperature": "0 degC", "layers": [layer]}], changes))
    assert results.probes["top.temperature_C"][-1] == pytest.approx(
        90 / (1 + 0.4 / 2.4 / resistance), rel=1e-4
    )


def test_unknown_layer_suggests_the_nearest():
    with pytest.raises(curefem.InputError, match='Did you mean "plywood"'):
        plate([{"layers": [{"name": "plywod"}]}])


def test_a_dark_restrained_face_has_its_stress_within_the_promise(weather):
    """Each swing of 0.3 K is 0.1 MPa, and the stress passes through zero twice a day."""
    concrete = {"fck": "30 MPa", "E28": "30 GPa", "s": 0.25, "poisson": 0.2, "setting_age": "0.5 d"}
    concrete |= {"expansion": "1e-5 /K", "creep": OFF, "shrinkage": OFF}
    held = [{"on": [f"{axis}_min", f"{axis}_max"], "fix": axis} for axis in "xy"]
    changes = weather | {f"{CONCRETE}.{key}": value for key, value in concrete.items()}
    changes |= {"analysis.mechanics": True, "analysis.gravity": False}
    changes |= {"supports": [*held, {"on": "base", "fix": "z"}]}
    changes |= {"mesh.divisions": [1, 1, 24], "time.end": "3 d"}
    results = curefem.run(plate([{"absorptivity": 0.95}], changes))
    days = np.linspace(0, 3, 901)
    heat = plate_heat(lambda day, face: in_the_open(day, face, absorptivity=0.95), days)
    face, age = heat.at(0.4)[:, None], heat.age[:, -1:]
    expected = volterra(lambda age, time: 1 / modulus(age) + 0 * time, days, age, 1e-5 * face, poisson=0.2)
    assert at(results, "top.sxx_MPa", days) == pytest.approx(expected[:, 0], rel=0.05, abs=0.1)


def test_automatic_steps_follow_corners_through_sunrise_and_sunset():
    """Against steps of 4 minutes. At the equator, the sun comes and goes fastest."""
    corners = {"east": [0.5, 0.5, 1], "west": [-0.5, -0.5, 1]}
    changes = {"time.start": "2027-03-15T05:00:00", "time.end": "3 d", "mesh": None, "probes": corners}
    changes |= {"weather": {"temperature": "25 degC", "wind": "1 m/s", "latitude": 0}}
    changes |= {"surfaces": [{"on": ["top", "sides"], "absorptivity": 0.9}]}
    short = {"time.steps": steps("4 min"), "time.theta": 0.5}
    automatic, fine = (curefem.run(block(changes | more)) for more in ({}, short))
    for column in (f"{name}.temperature_C" for name in corners):
        assert at(automatic, column, fine.probes["time_d"]) == pytest.approx(fine.probes[column], abs=0.5)
