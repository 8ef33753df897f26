"""`curefem calc` as a user meets it: flags, JSON, messages, and working that can be checked."""

import inspect
import json
import math
import os
import re
import shlex
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from click.testing import CliRunner
from pytest import approx

from curefem import InputError, design
from curefem.cli.calc import command

MANUAL = (Path(__file__).parents[2] / "docs/guides/hand-methods.md").read_text(encoding="utf-8")
DOCUMENTED = re.findall(r"^curefem calc (.+)", MANUAL.replace("\\\n", ""), re.MULTILINE)
EXAMPLES = {line.split()[0]: line for line in reversed(DOCUMENTED)}
VARIANTS = [
    EXAMPLES["skin-steel"] + ' --length "40 m" --width "30 m" --height "9 m" --crack-width "0.1 mm"',
    EXAMPLES["skin-steel"].replace('--binder "380 kg/m^3"', "") + ' --heat "250 kJ/kg"',
    EXAMPLES["crack-width"] + ' --width "1 m" --bars 3 --fck "60 MPa"',
    EXAMPLES["crack-width"] + ' --bars 1 --moment "1 kN m"',
    EXAMPLES["restraint"] + ' --length "5 m" --spacing "400 mm" --age "90 d" --shrinkage "80 microstrain"',
    EXAMPLES["placing-temperature"] + ' --ice "20 kg/m^3" --ice-temperature "-8 degC"',
    EXAMPLES["placing-temperature"] + ' --target "29 degC"',
    EXAMPLES["prop"] + ' --length "0.2 m"',
]
# The SI size of each unit in the working, by how it is printed and how it ends a JSON key.
SIZES = [
    ("%", "percent", 1e-2), ("µε", "microstrain", 1e-6), ("µε/K", "microstrain_per_K", 1e-6), ("K", "K", 1),
    ("m", "m", 1), ("cm", "cm", 1e-2), ("mm", "mm", 1e-3), ("m²", "m2", 1), ("cm²", "cm2", 1e-4),
    ("cm⁴", "cm4", 1e-8), ("cm²/m", "cm2_per_m", 1e-4), ("d", "d", 86400), ("kg/m³", "kg_per_m3", 1),
    ("kPa", "kPa", 1e3), ("MPa", "MPa", 1e6), ("GPa", "GPa", 1e9), ("kN", "kN", 1e3), ("kN m", "kNm", 1e3),
    ("kN/m³", "kN_per_m3", 1e3), ("kgf/cm²", "kgf_per_cm2", 1e5),
]  # fmt: skip


def calc(line):
    return CliRunner().invoke(command, shlex.split(line), catch_exceptions=False).stdout


def data(line):
    return json.loads(calc(f"{line} --json"))


def by_hand(numbers):
    """The value of a line of working, and whether it had units, which make that value SI."""
    text = numbers
    for unit, _, size in sorted(SIZES, key=lambda row: -len(row[0])):
        text = re.sub(rf"(?<=\d) {re.escape(unit)}(?![\w])", f"*{size}", text)
    had_units = text != numbers
    text = re.sub(r"√([\d.]+)", r"√(\1)", text)
    spellings = {
        "×": "*",
        "−": "-",
        "²": "**2",
        "⁴": "**4",
        "^": "**",
        "√": "sqrt",
        "π": "pi",
        "≥": ">=",
        "≤": "<=",
    }
    return eval(text.translate(str.maketrans(spellings)), {**vars(math), "ln": math.log}), had_units


@pytest.mark.parametrize(
    "line", [line for line in DOCUMENTED if not re.search("--results|--history", line)] + VARIANTS
)
def test_each_line_of_working_gives_the_value_printed_after_it(line):
    result, text = data(line), calc(line)
    steps = [step for step in result["working"] if step["numbers"]]
    assert len(steps) >= 3
    for step in steps:
        value, is_si = by_hand(step["numbers"])
        endings = [(len(ending), size) for _, ending, size in SIZES if step["key"].endswith(f"_{ending}")]
        size = max(endings)[1] if endings and (is_si or step["key"].endswith("percent")) else 1
        assert value == approx(result[step["key"]] * size, rel=1e-3, abs=1e-12), step
        assert step["numbers"] in text


def test_json_names_the_unit_of_each_figure():
    cap = data(EXAMPLES["skin-steel"])
    assert (cap["cracks"], cap["spacing_cm"], cap["inputs"]["crack_width_mm"]) == (True, 13, 0.2)
    assert (cap["minimum_steel_cm2_per_m"], cap["section_cracking_age_d"]) == approx((5.93, 0.66), abs=0.005)
    assert data(EXAMPLES["crack-width"])["steel_stress_MPa"] == approx(258, abs=0.5)
    assert data(EXAMPLES["prop"])["capacity_kN"] == approx(18.45, abs=0.005)
    assert data(EXAMPLES["skin-steel"] + ' --height "0.4 m"')["minimum_steel_cm2_per_m"] is None


def test_warnings_are_in_both_the_text_and_the_json():
    line = EXAMPLES["skin-steel"] + ' --fck "50 MPa"'
    (warning,) = data(line)["warnings"]
    assert f"Warning: {warning}" in calc(line)


def test_customary_units_give_the_same_answer():
    assert data('striking --ratio 0.7 --temperature "68 degF"')["time_d"] == approx(4.755, abs=1e-3)
    assert data(EXAMPLES["crack-width"] + ' --moment "38.508 kip ft"')["steel_stress_MPa"] == approx(
        258.2, abs=0.1
    )


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, name.replace("-", "_").replace("striking", "striking_time")) for name in command.commands],
)
def test_help_states_the_defaults_that_are_in_force(name, method):
    parameters = inspect.signature(getattr(design, method)).parameters
    defaults = {key: p.default for key, p in parameters.items() if isinstance(p.default, float)}
    assert defaults
    for flag in (flag for flag in command.commands[name].params if flag.name in defaults):
        stated = re.search(r'\[default: "?(.+?)"?\]', flag.help)[1]
        assert flag.type.convert(stated, flag, None) == approx(defaults[flag.name])


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("skin-steel", "--length 4", '--length "4" has no unit.\nWrite it like --length "4 m".'),
        ("skin-steel", '--length "4 MPa"', '--length "4 MPa" is not a length'),
        ("skin-steel", '--height "nan m"', '--height "nan m" does not start with a finite number'),
        ("skin-steel", '--crack-width "0.2 m"', "--crack-width = 200 mm is out of range"),
        ("skin-steel", "--results folder", "Leave out --length, --width, --height, --heat, --binder"),
        ("crack-width", "--bars nan", "--bars is not a finite number"),
        ("crack-width", "--bars five", '--bars "five" is not a number'),
        ("striking", "--column 2", "--column is about a log"),
    ],
)
def test_a_refusal_names_the_flag(name, flags, message):
    with pytest.raises(InputError, match=re.escape(message)):
        calc(f"{EXAMPLES[name]} {flags}")


@pytest.fixture
def dated_log(tmp_path):
    """Half a day in a warm cabin, and then eight days at 20 °C."""
    rows = [
        f"{datetime(2025, 3, 14) + timedelta(hours=h):%d/%m/%Y %H:%M};{30 if h < 12 else 20},0"
        for h in range(204)
    ]
    path = tmp_path / "log.csv"
    path.write_text("\n".join(["Obra 7", "Data;Temperatura (°C)", *rows]), encoding="cp1252")
    return f'striking --ratio "70 %" --history "{path}"'


def test_a_dated_log_counts_from_the_casting(dated_log):
    assert data(f'{dated_log} --cast "2025-03-14 12:30"')["time_d"] == approx(4.755, abs=1e-3)
    assert "2025-03-14 00:00, is taken as the casting" in data(dated_log)["notes"][0]
    with pytest.raises(InputError, match="ends before the casting"):
        calc(f'{dated_log} --cast "2025-04-14 12:30"')


def run(line):
    script = "import sys; from curefem.cli.main import main\ntry: main()\nfinally: print(*sys.modules)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    arguments = [sys.executable, "-c", script, "calc", *shlex.split(line)]
    return subprocess.run(arguments, capture_output=True, text=True, env=environment, check=False)


def test_calc_loads_no_solver():
    done = run(EXAMPLES["skin-steel"])
    assert "bars of 10 mm at 13 cm" in done.stdout
    assert not {"dolfinx", "mpi4py", "gmsh", "pydantic"} & set(done.stdout.split())


def test_bad_input_ends_with_status_2_and_no_traceback():
    done = run(EXAMPLES["prop"] + ' --wall "-2 mm"')
    assert done.returncode == 2
    assert done.stderr.startswith("--wall = -2 mm is out of range.\n")
