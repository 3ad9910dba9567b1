"""The wires against NEC-2, which solves for the currents that the formulas assume.

The wavelength is 10 m. Patterns are compared down to 15 dB below their peak.
"""

import os
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

from radioshed import read_antenna

FREQUENCY_MHZ = 29.98
RADIUS_M = 1e-5
PERFECT, LAND = "GE 1\nGN 1", "GE 1\nGN 0 0 0 0 15 0.005"
ON_LAND = {"permittivity": 15, "conductivity_s_per_m": 0.005}


def wire(start, end, segments=41, tag=1):
    return f"GW {tag} {segments} {' '.join(map(str, (*start, *end)))} {RADIUS_M}"


def solve(folder, wires, ground="GE 0", feeds=((1, 21),)):
    """The first feed's resistance, and rows of azimuth, elevation and gain in dBi."""
    if not shutil.which("nec2c"):
        (pytest.fail if os.environ.get("RADIOSHED_REQUIRE_SHARED") else pytest.skip)("needs nec2c")
    cards = ["CE", *wires, ground, f"FR 0 1 0 0 {FREQUENCY_MHZ} 0"]
    cards += [f"EX 0 {tag} {segment} 0 1 0" for tag, segment in feeds]
    (folder / "in").write_text("\n".join([*cards, "RP 0 90 24 1000 0.5 0 1 15", "EN\n"]))
    subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
    report = (folder / "out").read_text()
    feed = report.split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()
    lines = report.split("RADIATION PATTERNS")[1].splitlines()[5 : 5 + 90 * 24]
    zenith_deg, turn_deg, _, _, gain_dbi = np.array([line.split()[:5] for line in lines], float).T
    return float(feed[6]), -turn_deg, 90.0 - zenith_deg, gain_dbi


def ring(radius_m, sides=24):
    turns = np.linspace(0, 2 * np.pi, sides + 1)
    corners = np.round(radius_m * np.c_[np.cos(turns), np.sin(turns), 0 * turns], 5)
    return [wire(corners[i], corners[i + 1], 1, i + 1) for i in range(sides)]


def upright(length_m, centre_m=0.0, tag=1):
    return wire((0, 0, centre_m - length_m / 2), (0, 0, centre_m + length_m / 2), tag=tag)


LEVEL = wire((0, -2.5, 5), (0, 2.5, 5))
CASES = {  # the table, polarisation and height; NEC's model; the tolerance in dB
    "short": ({"type": "dipole", "length_m": 1}, "vertical", None, ([upright(1)],), 0.02),
    "half-wave": ({"type": "dipole"}, "vertical", None, ([upright(5)],), 0.1),
    "level": ({"type": "dipole"}, "horizontal", None, ([LEVEL],), 0.1),
    "full-wave": ({"type": "dipole", "length_m": 10}, "vertical", None, ([upright(10)],), 0.6),
    # The real current has no true nodes, so NEC's nulls between the lobes are partly filled.
    "3/2-wave": ({"type": "dipole", "length_m": 15}, "vertical", None, ([upright(15)],), 1.8),
    "monopole": (
        {"type": "monopole"},
        "vertical",
        None,
        ([upright(2.5, 1.25)], PERFECT, [(1, 1)]),
        0.1,
    ),
    "over metal": (
        {"type": "dipole", "ground": "perfect"},
        "horizontal",
        5,
        ([LEVEL], PERFECT),
        0.1,
    ),
    "level over land": ({"type": "dipole"} | ON_LAND, "horizontal", 5, ([LEVEL], LAND), 0.1),
    "upright over land": (
        {"type": "dipole"} | ON_LAND,
        "vertical",
        8,
        ([upright(5, 8)], LAND),
        0.1,
    ),
    "monopole on land": (
        {"type": "monopole"} | ON_LAND,
        "vertical",
        None,
        ([upright(2.5, 1.25)], LAND, [(1, 1)]),
        0.2,
    ),
    "two bays": (
        {"type": "array", "bays": 2, "bay_spacing_m": 8},
        "vertical",
        None,
        ([upright(5, -4), upright(5, 4, tag=2)], "GE 0", [(1, 21), (2, 21)]),
        0.1,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_pattern_and_gain(tmp_path, name):
    table, polarization, height_m, model, tolerance_db = CASES[name]
    _, azimuths, elevations, gains_dbi = solve(tmp_path, *model)
    antenna = read_antenna(table, FREQUENCY_MHZ, polarization=polarization, height_m=height_m)
    expected_db = gains_dbi - gains_dbi.max()
    errors_db = (antenna.gain_db(azimuths, elevations) - expected_db)[expected_db > -15]
    gain_dbi = antenna.summary["gain_dbi"]
    assert np.abs(errors_db).max() < tolerance_db
    if "permittivity" not in table:
        assert gain_dbi == approx(gains_dbi.max(), abs=0.1)


@pytest.mark.parametrize("name", ["short", "half-wave", "3/2-wave", "monopole"])
def test_feed_resistance(tmp_path, name):
    table, polarization, _, model, _ = CASES[name]
    summary = read_antenna(table, FREQUENCY_MHZ, polarization=polarization).summary
    assert summary["feed_resistance_ohm"] == approx(solve(tmp_path, *model)[0], rel=0.06)


def test_small_loop(tmp_path):
    resistance_ohm, azimuths, elevations, gains_dbi = solve(tmp_path, ring(0.08), feeds=[(1, 1)])
    loop = read_antenna({"type": "loop", "diameter_m": 0.16, "wire_diameter_mm": 1}, FREQUENCY_MHZ)
    assert loop.summary["radiation_resistance_ohm"] == approx(resistance_ohm, rel=0.06)
    is_low = elevations < 45  # the feed unbalances the current, which fills the null overhead
    gains_db = loop.gain_db(azimuths, elevations)
    assert gains_db[is_low] == approx((gains_dbi - gains_dbi.max())[is_low], abs=0.1)
