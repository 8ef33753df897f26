"""`fit mix`: one block from a submittal, strengths and a calorimeter's export."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import curefem
from curefem.fitting import predict_hydration
from fitting import synthetic as known
from fitting.synthetic import DAY, HOUR, table

SUBMITTAL = 'cement = "200 kg/m^3"\nslag = "200 kg/m^3"\nwater = "168 kg/m^3"\ncement_type = "II"\n'
FLAGS = (
    "--cement",
    "200 kg/m^3",
    "--slag",
    "200 kg/m^3",
    "--water-ratio",
    "0.42",
    "--cement-type",
    "Type II",
)
TIME, DAYS = np.linspace(0, 7 * DAY, 100), np.array([3, 7, 28, 56])


@pytest.mark.parametrize("heading", [None, "", "[mix]\n", "[materials.cap.mix]\n"])
def test_a_submittal_alone_gives_a_block(printed, pasted, heading):
    Path("mix.toml").write_text(f"{heading}{SUBMITTAL}")
    concrete = pasted(printed("mix", *(FLAGS if heading is None else ["mix.toml"]), "--no-plot"))
    # Half type II cement at 469.1 J/g and half slag at 461 J/g; Mills's 0.7052, and 0.19 for the slag.
    assert concrete.full_rise == pytest.approx(400 * 465.06e3 / (2400 * 958.4), rel=1e-3)
    assert concrete.hydration.alpha_u == pytest.approx(0.8952, abs=1e-4)


def test_tests_replace_the_estimates_in_one_block(printed, pasted):
    text = printed(
        *(
            "mix",
            *FLAGS,
            "--strengths",
            "cylinders.csv",
            "--calorimetry",
            "heat.csv",
            "--json",
            "--plot",
            "a.png",
        ),
        cylinders=table("age,strength", DAYS, known.strength(DAYS) / 1e6),
        heat=table("time (h),heat (J/g)", TIME / HOUR, known.heat(TIME) / 1e3),
    )
    result = json.loads(text)
    concrete = pasted(result["block"])
    rise = concrete.full_rise * concrete.hydration.degree(TIME)
    np.testing.assert_allclose(rise, known.heat(TIME) * 400 / (2400 * 958.4), atol=0.05)
    np.testing.assert_allclose(
        concrete.hardening.compressive_strength(DAYS * DAY), known.strength(DAYS), rtol=1e-3
    )
    assert concrete.clock_energy == pytest.approx(1e3 * result["mix"]["activation_energy_kJ_mol"], rel=1e-3)


def test_a_bad_mix_is_an_input_error_from_python():
    with pytest.raises(curefem.InputError, match="cement = 380 has no unit"):
        predict_hydration({"cement": 380})


def test_fits_need_no_solver():
    code = (
        "import sys, curefem.cli.fit\n"
        "import curefem.cli.fit.mix, curefem.cli.fit.creep\n"
        "assert not {'dolfinx', 'mpi4py', 'gmsh', 'matplotlib'} & set(sys.modules)"
    )
    folder = Path(curefem.__file__).parents[1]
    assert subprocess.run([sys.executable, "-c", code], cwd=folder, check=False).returncode == 0


def test_ciria_is_a_second_opinion_on_the_adiabatic_rise(printed):
    flags = "mix", "--cement", "350 kg/m^3", "--water-ratio", "0.5", "--json", "--cement-type"
    usual, low_heat = (json.loads(printed(*flags, kind))["mix"] for kind in ("CEM I 42.5 N", "IV"))
    assert usual["adiabatic_rise_K"]["7_d"] == pytest.approx(usual["ciria_adiabatic_rise_K"]["7_d"], rel=0.05)
    assert ["CIRIA" in " ".join(found["notes"]) for found in (usual, low_heat)] == [False, True]
