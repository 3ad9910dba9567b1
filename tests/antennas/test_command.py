from pathlib import Path

import pytest
from pytest import approx

import made_antennas as made
from command_line import radioshed_cli

SAMPLE = Path(__file__).parents[2] / "data_samples" / "uhf_panel.msi"


def test_a_file():
    summary = radioshed_cli("antenna", SAMPLE, "--json").json
    expected = {"gain_dbi": 15.65, "horizontal_beamwidth_deg": 65, "vertical_beamwidth_deg": 12}
    expected |= {"tilt_deg": 2, "front_to_back_db": 25}
    assert {key: summary[key] for key in expected} == approx(expected, abs=0.05)


def test_a_table():
    printed, _ = radioshed_cli("antenna", '{type = "dipole"}', "--frequency-mhz", 100)
    assert ["feed_resistance_ohm", "73.13"] in [line.split() for line in printed.splitlines()]


def test_a_name_stays_text_in_the_plot(tmp_path):
    path = made.written(tmp_path, "a.msi", made.msi("NAME <script>$\\oops{$\x1b[2J"))
    printed, _ = radioshed_cli("antenna", path, "--plot", tmp_path / "a.svg")
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "From above" in picture and "From the side" in picture
    assert "<script>" not in picture and "\x1b" not in printed


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["{type = dipole}"], "not a TOML table"),
        (['{type = "dipole"}'], "--frequency-mhz"),
        ([SAMPLE, "--frequency-mhz", "nan"], "must be from"),
        ([SAMPLE, "--plot", "a.bmp"], "must end in"),
        ([SAMPLE, "--plot", SAMPLE / "a.png"], "cannot be written"),
    ],
)
def test_faults(arguments, cause):
    printed, errors = radioshed_cli("antenna", *arguments, status=2)
    assert not printed
    assert cause in errors
