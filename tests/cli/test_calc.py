import math
import re
import shlex
from dataclasses import asdict, is_dataclass
from pathlib import Path

import pytest
from pytest import approx

from command_line import radioshed_cli
from radioshed import physics
from radioshed.cli.formulas.calling import compute
from radioshed.cli.formulas.formula import Formula, dashed
from radioshed.cli.formulas.topics import SHORT_NAMES, TOPICS
from radioshed.cli.formulas.units import read_quantity, unit_of
from radioshed.errors import InputError

DOCS = Path(__file__).parents[2] / "docs"


def calc(line, status=0):
    return radioshed_cli("calc", *shlex.split(line, comments=True), status=status)


@pytest.mark.parametrize("name", physics.__all__)
def test_the_example_in_each_help_gives_what_the_doctests_call_gives(name):
    formula = Formula(name)
    text = calc(f"{formula.command} --help").out
    assert all(each.flag in text for each in formula.arguments)
    assert re.search("Žilinskas|Levytskyi|Gololobov|ITU-R|ICNIRP|ETSI|source", text)
    assert "\n" not in formula.summary and "-----" not in text
    assert formula.meanings.keys() <= {each.name for each in formula.arguments}
    found = calc(re.search("Example:\n  radioshed calc (.*)", text)[1] + " --json").json
    assert list(found.pop("inputs")) == [each.name for each in formula.arguments]
    expected = formula.function(**formula.example())
    assert found == approx(asdict(expected) if is_dataclass(expected) else {name: expected})


def test_the_help_explains_an_argument_beside_its_flag():
    assert re.search(r"--index-per-mhz .*default 0\. Its slope", calc("wave-velocities --help").out)


def test_every_formula_is_under_one_topic_and_no_name_hides_another():
    listed = calc("--json").json
    commands = sorted(command for topic in listed.values() for command in topic)
    assert commands == sorted(map(dashed, physics.__all__))
    words = [*commands, *TOPICS, *SHORT_NAMES]
    assert len(set(words)) == len(words)
    assert set(SHORT_NAMES.values()) <= set(physics.__all__)
    assert calc("").out == calc("--help").out
    assert "cascade-noise" in calc("noise").out and "thin-dipole" not in calc("noise").out


def test_a_result_comes_with_units_and_with_the_defaults():
    lines = [
        line.split() for line in calc("fresnel 2.4GHz 3000m --rx-distance-km=7").out.split("\n")
    ]
    assert ["frequency_mhz", "2400", "MHz"] in lines and ["zone_number", "1"] in lines
    assert ["radius_m", f"{math.sqrt(0.299792458 / 2.4 * 2100):.3f}", "m"] in lines


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        ("knife-edge 600 5 5 -1e1", "nu", -0.4),
        ("knife_edge 600 5 5 --obstruction-m -10", "nu", -0.4),
        ("horizon 100 0 --k-factor 1", "radio_horizon_km", 35.7),
        (
            "reflection 100 90 --ground ice --permittivity 4 --polarization Vertical",
            "magnitude",
            1 / 3,
        ),
        ("dipole 299.792458 0.5 --folded", "feed_resistance_ohm", 292.5),
        ("power-sum-db -3,-3", "power_sum_db", 0.0103),
        ("convert 100 mW", "power_dbm", 20),
        ("convert 1MW", "power_dbm", 90),
        ("convert -30dBm", "power_w", 1e-6),
        ("convert 1V --impedance-ohm 75", "power_w", 1 / 75),
        ("exposure-distance 900 1 --limit-v-per-m 6", "distance_m", 36.97),
        ("convert 1mV/m", "field_strength_dbuvm", 60),
        ("convert 2W/m2", "field_strength_v_per_m", 27.46),
        ("convert-field 1 V/m", "field_strength_dbuvm", 120),
    ],
)
def test_ways_of_asking(line, key, expected):
    assert calc(f"{line} --json").json[key] == approx(expected, rel=1e-3)


def test_an_unchecked_ground_says_so():
    assert "not checked" in calc("wave-tilt 1 --ground ice").err
    assert not calc("wave-tilt 1 --ground sea").err


def test_json_holds_endless_and_absent_values():
    assert calc("dipole 299.792458 1 --json").json["feed_resistance_ohm"] == "Infinity"
    assert calc("exposure-distance 900 1 --json").json["inputs"]["limit_v_per_m"] is None
    assert (
        calc("finite-screen-loss-db 600 5 5 0 1 0 --json").json["inputs"]["bottom_m"] == "-Infinity"
    )


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("198khz", "MHz", 0.198),
        ("100 ft", "m", 30.48),
        ("-20C", "K", 253.15),
        ("300K", "°C", 26.85),
        ("10dBd", "dBi", 12.15),
        ("30dBm", "kW", 0.001),
        ("1uV", "dBµV", 0),
        ("5mS/m", "S/m", 0.005),
        ("180deg", "mrad", 1000 * math.pi),
        ("95%", "%", 95),
    ],
)
def test_units(text, unit, expected):
    assert read_quantity(text, unit) == approx(expected)


def test_names_tell_their_units():
    units = {
        "top_conductivity_s_per_m": "S/m",
        "crossings_per_s": "1/s",
        "water_vapour_gradient_g_per_m3_per_km": "g/m³/km",
        "figure_of_merit_db_per_k": "dB/K",
        "weather_delta_n": "N-units/km",
        "log10_k": "",
        "turns": "",
    }
    assert {name: unit_of(name) for name in units} == units


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("fresnl", "Did you mean fresnel"),
        ("noise 290", "noise-power-dbm"),
        ("fresnel 600", "give --tx-distance-km, --rx-distance-km"),
        ("fresnel --frequency 600", "Did you mean '--frequency-mhz'"),
        ("fresnel --frequency-mhz", "needs a value"),
        ("fresnel --frequency-mhz 2.4 GHz", "without a space"),
        ("fresnel 600 5 5 1", "needs its flag"),
        ("fresnel 600km 5 5", "MHz or GHz"),
        ("fresnel 600mHz 5 5", "MHz or GHz"),
        ("horizon --tx-height-m 1 --tx-height-m 2", "twice"),
        ("horizon 2,5", "not a number"),
        ("horizon nan", "not a number"),
        ("horizon 1e300", "size"),
        ("horizon 1e999 0", "at least 0"),
        ("fspl 600 -1", "--distance-km = -1"),
        ("rain 20 10 30", "from 1000 to 175000"),
        ("muf 9 300 5000", "hops = 2"),
        ("muf 9 300 5000 --hops 1.5", "whole number"),
        ("budget 0W 100 290 1", "above 0"),
        ("field-from-power-dbuvm 600 0W", "above 0"),
        ("small-loop 1 1 10 --wire-conductivity-s-per-m 57MS/m", "S/m or mS/m"),
        ("free-space-received-power-dbm 600 1 9999dBW", "too large"),
        ("convert 5", "not a power, voltage or field"),
        ("convert 5mw", "not a power, voltage or field"),
        ("reflection 100 5", "--ground sea"),
        ("wave-tilt 1 --ground mud", "fresh-water"),
        ("wave-tilt 1 15 0.005 --ground sea", "too many"),
        ("wave-tilt 1 --ground sea --permittivity 3 --conductivity-s-per-m 1", "no effect"),
    ],
)
def test_bad_input_is_told_its_cure(line, cure):
    printed = calc(line, status=2)
    assert cure in printed.err and not printed.out


@pytest.mark.parametrize(
    "faulty", [lambda **_: math.nan, lambda **_: 1 / 0, lambda **_: math.log(0)]
)
def test_a_formula_that_fails_gives_no_answer(faulty):
    formula = Formula("radio_horizon_km")
    formula.function = faulty
    with pytest.raises(InputError, match="no answer"):
        compute(formula, {})


def test_the_manuals_examples_run():
    text = (DOCS / "calc.md").read_text(encoding="utf-8")
    lines = re.findall(r"^radioshed calc(.*)", text, re.M)
    assert len(lines) > 5 and all(calc(line).out for line in lines)
    assert all(f"`{short}`" in text for short in SHORT_NAMES)


def test_the_page_of_methods_names_every_function_and_only_real_commands():
    text = (DOCS / "textbooks.md").read_text(encoding="utf-8")
    rows = [line.split("|")[1:-1] for line in text.partition("## Free space")[2].splitlines()]
    named = {name for row in rows if row for name in re.findall("`(.*?)`", row[1])}
    assert named == set(physics.__all__)
    commands = set(re.findall("`calc (.*?)`", text))
    assert commands and commands <= {*SHORT_NAMES, *map(dashed, physics.__all__)}
    exec(re.search(r"```python\n(.*?)```", text, re.S)[1], {})
