import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from made_antennas import everywhere, mounted
from radioshed import read_antenna
from radioshed.errors import InputError
from radioshed.physics.antenna_arrays import ground_factor
from radioshed.stations.antennas.inline import TYPES

ONE_METRE_MHZ = 299.792458
STACK = {"type": "array", "bays": 8, "bay_spacing_m": 0.5, "omnidirectional": True}
ROD = {"diameter_m": 0.01, "length_m": 0.1, "wire_diameter_mm": 1, "turns": 10}
ROD |= {"type": "ferrite-rod", "effective_permeability": 50, "loss_tangent": 0.01}


def built(table, polarization="vertical", **keys):
    return read_antenna(table, ONE_METRE_MHZ, polarization=polarization, **keys)


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
@pytest.mark.parametrize(
    ("table", "directivity"),
    [
        ({"type": "dipole"}, 1.641),
        ({"type": "dipole", "length_m": 1.25}, 3.283),
        ({"type": "short-dipole", "length_m": 0.1}, 1.5),
        ({"type": "loop", "diameter_m": 0.05, "wire_diameter_mm": 2}, 1.5),
        ({"type": "monopole"}, 2 * 1.641),
        (ROD, 1.5),
    ],
)
def test_directivity(table, directivity, polarization):
    directivity_dbi = built(table, polarization).summary["directivity_dbi"]
    assert directivity_dbi == approx(10 * math.log10(directivity), abs=0.005)


def test_dipoles_and_loops_lie_as_the_polarisation_says():
    def nulls(table, polarization):
        return (built(table, polarization).gain_db([0, 90, 0], [0, 0, 90]) < -35).tolist()

    loop = {"type": "loop", "diameter_m": 0.05, "wire_diameter_mm": 2}
    assert (
        nulls({"type": "dipole"}, "vertical") == nulls(loop, "horizontal") == [False, False, True]
    )
    assert (
        nulls({"type": "dipole"}, "horizontal") == nulls(loop, "vertical") == [False, True, False]
    )


def test_stacked_bays_tilt_all_around_and_fill_their_nulls():
    null_deg = -math.degrees(math.asin(1 / 4 + math.sin(math.radians(3))))
    keys = {"frequency_mhz": ONE_METRE_MHZ, "electrical_tilt_deg": 3}
    stack = mounted(STACK, **keys)
    assert stack.gain_db([0, 90, 200], -3) == approx([0, 0, 0], abs=0.002)
    assert stack.gain_db(0, null_deg) < -40
    assert stack.digest == mounted(STACK | {"electrical_tilt_deg": 3}, **keys).digest
    filled = mounted(STACK | {"null_fill_percent": 10}, **keys)
    assert filled.gain_db(0, null_deg) == approx(-20.6, abs=0.1)  # with the element's 0.6 dB


def test_columns_narrow_the_beam():
    row = built({"type": "array", "columns": 4, "column_spacing_m": 0.5})
    assert row.gain_db([0, 180], 0) == approx([0, 0], abs=1e-4)
    assert row.summary["horizontal_beamwidth_deg"] == approx(26.3, abs=0.1)


def test_two_towers_make_a_cardioid():
    tower = {"distance_m": 0.25, "azimuth_deg": 90, "phase_deg": 90}
    antenna = built({"type": "monopole", "towers": [tower]})
    assert antenna.gain_db([270, 0, 180], 0) == approx([0, -3.01, -3.01], abs=0.01)
    assert antenna.gain_db(90, 0) < -60


def test_a_dipole_before_a_screen():
    antenna = built({"type": "dipole", "reflector_m": 0.25, "front_to_back_db": 40})
    assert antenna.gain_db([0, 60, 180], 0) == approx([0, -3.01, -40], abs=0.01)
    assert antenna.summary["gain_dbi"] == approx(7.5, abs=0.05)  # 4 × 1.64 × 73.1 / 85.7


def test_a_dipole_over_ground():
    perfect = built({"type": "dipole", "ground": "perfect"}, "horizontal", height_m=0.5)
    assert perfect.summary["tilt_deg"] == approx(-30, abs=0.2)
    assert perfect.gain_db(0, 90) < -60
    table = {"type": "dipole", "permittivity": 15, "conductivity_s_per_m": 0.005}
    gains_db = built(table, "horizontal", height_m=0.5).gain_db(0, [5, 30, 70])
    factors = [ground_factor(ONE_METRE_MHZ, 0.5, e, 15, 0.005, "horizontal") for e in (5, 30, 70)]
    assert np.ptp(gains_db - 20 * np.log10(factors)) < 0.01


def test_a_reflection_in_the_pattern_is_declared():
    def includes_ground(**table):
        return mounted(table, frequency_mhz=7, polarization="vertical").includes_ground

    assert includes_ground(type="dipole", ground="perfect")
    assert includes_ground(type="monopole", ground="land")
    assert not includes_ground(type="monopole")
    assert not includes_ground(type="dipole")


def test_a_monopole_reaches_receivers_below_its_foot():
    assert built({"type": "monopole"}).gain_db(0, [0, -1]) == approx([0, 0], abs=0.01)


def test_a_long_wire_fires_along_the_boresight():
    wire = built({"type": "travelling-wave", "length_m": 5}, "horizontal")
    assert wire.gain_db([22, -22, 0], [0, 0, 22]) == approx([0, 0, 0], abs=0.01)


def test_a_dish_is_round():
    dish = read_antenna({"type": "dish", "diameter_m": 3}, 20_000)
    summary = dish.summary
    across = 3 * 20_000 / ONE_METRE_MHZ
    assert summary["gain_dbi"] == approx(10 * math.log10(0.55 * (math.pi * across) ** 2), abs=1e-3)
    widths_deg = summary["horizontal_beamwidth_deg"], summary["vertical_beamwidth_deg"]
    assert widths_deg == approx([69.3 / across] * 2, abs=0.02)
    gains_dbi = summary["gain_dbi"] + dish.gain_db([10, 0, 180], [0, -10, 0])
    assert gains_dbi == approx([7, 7, -10], abs=0.01)


def test_a_horn_is_wider_across_its_field():
    summary = built({"type": "horn", "width_m": 10, "height_m": 10}).summary
    assert summary["vertical_beamwidth_deg"] == approx(5.08, abs=0.05)  # 50.8° λ / b
    assert summary["horizontal_beamwidth_deg"] == approx(6.81, abs=0.05)  # 68.1° λ / a
    assert summary["gain_dbi"] == approx(10 * math.log10(0.6 * 400 * math.pi), abs=1e-3)


@pytest.mark.parametrize("width_deg", [5, 65, 120, 200])
def test_a_sector_has_the_figures_given(width_deg):
    figures = {"horizontal_beamwidth_deg": width_deg, "vertical_beamwidth_deg": 7}
    figures["front_to_back_db"] = 30
    summary = read_antenna({"type": "sector", "electrical_tilt_deg": 2} | figures).summary
    assert {key: summary[key] for key in figures} == approx(figures, abs=0.05)
    assert summary["tilt_deg"] == 2
    assert summary["assumptions"][0].startswith("side_lobe_db = 20, the default")


@pytest.mark.parametrize(
    ("table", "keys", "cause"),
    [
        ({"type": "dipol"}, {}, "Did you mean 'dipole'"),
        ({"type": "dish", "diameter": 1}, {}, "unknown key 'diameter'. Did you mean 'diameter_m'"),
        ({"type": "monopole", "towers": [{"distance": 1}]}, {}, "Did you mean 'distance_m'"),
        ({"attenuation": [0]}, {}, "needs attenuation_db"),
        ({"attenuation_db": [0, -3]}, {}, "greater than or equal to 0"),
        ({"type": "dish", "diameter_m": 0.6}, {}, "1.2 wavelengths at 600 MHz"),
        ({"type": "dish", "diameter_m": 3}, {"electrical_tilt_deg": 2}, "no electrical tilt"),
        ({"type": "array", "bays": 4}, {}, "bay_spacing_m"),
        ({"type": "dipole", "ground": "see"}, {}, "Did you mean 'sea'"),
        ({"type": "dipole", "ground": "sea"}, {}, "100 wavelengths"),
        ({"type": "dipole", "ground": "sea"}, {"height_m": 0}, "reaches the ground"),
        ({"type": "dipole", "permittivity": 4}, {}, "both permittivity and"),
        ({"type": "monopole"}, {"tilt_deg": 2}, "tilt the ground"),
    ],
)
def test_faults(table, keys, cause):
    with pytest.raises(InputError, match=f"job.toml, line 9: 'Site': .*{cause}"):
        mounted(table, **keys)


VALUES = st.floats(0.01, 40) | st.integers(0, 5) | st.sampled_from([1e-6, 1e5, "sea", [], math.nan])


@given(data=st.data(), name=st.sampled_from(sorted(TYPES)))
def test_any_table_gives_a_result_or_a_clear_error(data, name):
    fields = TYPES[name].model_fields
    keys = [key for key, field in fields.items() if field.is_required()]
    keys.append(data.draw(st.sampled_from(sorted(fields))))
    table = {"type": name} | {key: data.draw(VALUES) for key in keys}
    with contextlib.suppress(InputError):
        gains_db = mounted(table, frequency_mhz=100, height_m=5).gain_db(*everywhere())
        assert ((gains_db <= 0) & (gains_db >= -101)).all()
