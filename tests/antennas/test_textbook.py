"""The numbers printed in the textbooks, as recomputed, and others worked from their formulas."""

import math
from dataclasses import astuple
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.special import sici

from radioshed.physics import antenna_arrays as arrays
from radioshed.physics import antenna_gain as gains
from radioshed.physics import apertures, exposure
from radioshed.physics import loop_antennas as loops
from radioshed.physics import wire_antennas as wires
from radioshed.physics.free_space import free_space_loss_db
from radioshed.physics.levels import power_from_field_dbm

ONE_METRE = 299.792458  # MHz
BOOKS_MHZ = ONE_METRE / 300  # the books take λ = 300 / f


def linear(level_db):
    return 10 ** (level_db / 10)


def test_directivity_from_beamwidths():
    assert gains.beamwidth_directivity_dbi(1, 1) == approx(46.15, abs=0.005)
    assert linear(gains.beamwidth_directivity_dbi(1, 1, beam_efficiency=0.75)) == approx(
        0.75 * 41253, rel=1e-5
    )
    assert linear(gains.cone_directivity_dbi(math.degrees(0.1))) == approx(1600, rel=3e-4)


def test_short_dipole():
    assert wires.short_dipole(ONE_METRE, 0.1).radiation_resistance_ohm == approx(7.896, abs=5e-4)
    tiny = wires.short_dipole(ONE_METRE, 0.01)
    assert tiny.radiation_resistance_ohm == approx(0.0790, abs=5e-5)
    assert (linear(tiny.directivity_dbi), tiny.effective_length_m) == approx((1.5, 0.01))
    assert wires.thin_dipole(ONE_METRE, 0.01).feed_resistance_ohm == approx(0.0197, abs=5e-5)


def test_short_dipole_fields_go_from_static_to_radiating():
    far = wires.short_dipole_fields(ONE_METRE, 0.01, 1000, 30, 2)
    assert far.transverse_v_per_m == approx(60 * math.pi * 2 * 0.01 * 0.5 / 1000)
    assert far.transverse_v_per_m / far.magnetic_a_per_m == approx(120 * math.pi)
    near = wires.short_dipole_fields(0.1, 0.01, 1, 45, 2)
    moment = 2 * 0.01 / (2 * math.pi * 1e5)  # Coulomb's field of the charges, Biot and Savart's H
    static = moment * math.sqrt(0.5) / (4 * math.pi * 8.854e-12)
    assert astuple(near) == approx(
        (static, 2 * static, 2 * 0.01 * math.sqrt(0.5) / (4 * math.pi)), rel=1e-3
    )


def test_thin_dipole():
    half, full, longer, longest = (wires.thin_dipole(ONE_METRE, n) for n in (0.5, 1, 1.25, 1.5))
    assert half.radiation_resistance_ohm == approx(73.13, abs=0.005)
    assert half.beamwidth_deg == approx(78.08, abs=0.015)
    assert half.effective_length_m == approx(1 / math.pi)
    assert full.radiation_resistance_ohm == approx(199.09, abs=0.005)
    assert full.feed_resistance_ohm == math.inf
    directivities = [linear(wire.directivity_dbi) for wire in (half, full, longer)]
    assert directivities == approx([1.641, 2.411, 3.283], abs=6e-4)
    assert longest.radiation_resistance_ohm == approx(105.49, abs=0.005)
    assert longest.peak_from_axis_deg == approx(42.6, abs=0.05)
    assert wires.thin_dipole(ONE_METRE, 0.5, folded=True).feed_resistance_ohm == approx(
        4 * 73.13, abs=0.02
    )


@pytest.mark.parametrize("wavelengths", [0.2, 0.5, 0.9, 1.7, 19.3])
def test_the_integral_equals_the_closed_form(wavelengths):
    x, euler = 2 * math.pi * wavelengths, np.euler_gamma
    (si, ci), (si_2, ci_2) = sici(x), sici(2 * x)
    expected = 60 * (euler + math.log(x) - ci) + 30 * math.sin(x) * (si_2 - 2 * si)
    expected += 30 * math.cos(x) * (euler + math.log(x / 2) - 2 * ci + ci_2)
    assert wires.thin_dipole(ONE_METRE, wavelengths).radiation_resistance_ohm == approx(expected)


def test_small_loop():
    tenth = loops.small_loop(ONE_METRE, 0.1, 1).radiation_resistance_ohm
    assert tenth == approx(1.92, abs=0.005)
    assert tenth / (math.pi * 0.05**2) ** 2 == approx(31171, abs=0.5)
    low, high = (loops.small_loop(f * BOOKS_MHZ, 1, 10) for f in (1, 10))
    assert low.loss_resistance_ohm / low.radiation_resistance_ohm == approx(11062, rel=0.002)
    assert 10 * math.log10(low.efficiency) == approx(-40.44, abs=0.02)
    assert high.efficiency == approx(0.222, abs=0.001)
    assert 10 * math.log10(high.efficiency) == approx(-6.53, abs=0.02)


def test_a_loops_field_carries_the_power_that_its_resistance_takes():
    power_w = 2**2 * loops.small_loop(10, 1, 10, turns=3).radiation_resistance_ohm
    field_v_per_m = loops.small_loop_field_v_per_m(10, 1, 500, 90, 2, turns=3)
    assert field_v_per_m == approx(math.sqrt(30 * power_w * 1.5) / 500)


def test_ferrite_rod():
    rod = loops.ferrite_rod(1, 0.01, 0.1, 1, 10, 50, 0.01)
    assert rod.core_resistance_ohm == approx(0.310, abs=5e-4)
    assert rod.loss_resistance_ohm == approx(0.0263, abs=1e-4)
    assert rod.radiation_resistance_ohm == approx(5.9e-9, abs=6e-11)
    assert rod.efficiency == approx(1.8e-8, abs=5e-10)
    assert (rod.quality_factor, 1 / rod.bandwidth_mhz) == approx((92, 92), abs=0.5)


def test_the_books_reception_on_a_ferrite_rod():
    field_dbuvm = 120 + 20 * math.log10(math.sqrt(30 * 10e3 * 2) / 100e3)
    gain_dbi = 10 * math.log10(1.5 * 5.6e-4)
    power_w = linear(power_from_field_dbm(BOOKS_MHZ, field_dbuvm, rx_gain_dbi=gain_dbi) - 30)
    assert power_w == approx(9.57e-7, abs=6e-10)
    assert power_w == approx(10e3 * 2 * linear(gain_dbi - free_space_loss_db(100.0, BOOKS_MHZ)))
    assert 10 * math.log10(power_w / 1.38e-9) == approx(28.41, abs=0.005)


@pytest.mark.parametrize(
    ("length", "speed", "tilt_deg"), [(0.5, 1, 24.7), (0.5, 0.8, 30.3), (5, 1, 68)]
)
def test_travelling_wave(length, speed, tilt_deg):
    wire = wires.travelling_wave_wire(ONE_METRE, length, velocity_factor=speed)
    assert 90 - wire.peak_from_axis_deg == approx(tilt_deg, abs=0.05)


@pytest.mark.parametrize(
    ("spacing", "phase_deg", "factors"),
    [(0.5, 0, [0, 2, 0]), (0.5, 180, [2, 0, 2]), (0.25, 90, [2, math.sqrt(2), 0])],
    ids=["broadside", "end-fire", "cardioid"],
)
def test_two_elements(spacing, phase_deg, factors):
    found = [
        arrays.array_factor(ONE_METRE, spacing, a, 2, phase_step_deg=phase_deg)
        for a in (-90, 0, 90)
    ]
    assert found == approx(factors, abs=1e-12)


def test_a_steered_row_and_a_line():
    step_deg = arrays.steering_phase_deg(ONE_METRE, 0.6, 20)
    assert arrays.array_factor(ONE_METRE, 0.6, 20, 9, phase_step_deg=step_deg) == approx(9)
    phases = np.arange(9) * (2 * np.pi * 0.6 * np.sin(np.radians(-7)) + np.radians(step_deg))
    assert arrays.array_factor(ONE_METRE, 0.6, -7, 9, phase_step_deg=step_deg) == approx(
        abs(np.exp(1j * phases).sum())
    )
    assert (
        arrays.current_line_pattern(ONE_METRE, 20, math.degrees(0.05)) < 1e-3
    )  # nulls λ / l apart
    assert arrays.current_line_pattern(ONE_METRE, 1, 30) == approx(math.sqrt(3) / math.pi)


def test_a_dipole_and_its_image():
    assert [arrays.reflector_factor(ONE_METRE, 0.5, e) for e in (30, 90, -30)] == approx([2, 0, 0])
    assert arrays.reflector_factor(ONE_METRE, 0.5, 0, orientation="perpendicular") == 2
    for polarization, orientation in (("horizontal", "parallel"), ("vertical", "perpendicular")):
        over_metal = arrays.ground_factor(ONE_METRE, 0.7, 25, 2, 1e9, polarization)
        assert over_metal == approx(
            arrays.reflector_factor(ONE_METRE, 0.7, 25, orientation=orientation), abs=1e-4
        )


def test_apertures():
    assert linear(apertures.aperture_antenna(2 * ONE_METRE, 25).gain_dbi) == approx(
        1256.6, abs=0.05
    )
    assert apertures.aperture_pattern(ONE_METRE, 3, 1, 30, roll_deg=90) == approx(
        (2 + 3**0.5) / 2 / math.pi
    )
    cosine = np.cos(np.linspace(-0.4995, 0.4995, 1000) * np.pi)
    assert apertures.taper_efficiency(cosine) == approx(8 / math.pi**2, rel=1e-5)
    dish = apertures.dish_antenna(
        ONE_METRE, 10, 0.8, blocked_area_m2=2.5 * math.pi, surface_error_mm=1000 / (4 * math.pi)
    )
    assert dish.aperture_efficiency == approx(0.8 * 0.9 / math.e)
    assert linear(dish.gain_dbi) == approx((10 * math.pi) ** 2 * dish.aperture_efficiency)


@pytest.mark.parametrize(
    ("metres", "across", "gain_dbi", "expected_dbi"),
    [
        (0.01, 1000, 68, {0: 68, 0.02: 67, 0.2: 47, 1: 32, 10: 7, 100: -10}),
        (0.1, 10, 28, {4: 24, 9: 17, 10: 17, 20: 9.474, 100: 0}),
        (1, 10, 28, {20: 9.474, 80: -5.577, 100: -7}),
    ],
)
def test_dish_envelope(metres, across, gain_dbi, expected_dbi):
    dish = ONE_METRE / metres, across * metres
    found = {angle: apertures.dish_envelope_dbi(*dish, angle, gain_dbi) for angle in expected_dbi}
    assert found == approx(expected_dbi, abs=1e-3)


def test_reception():
    assert power_from_field_dbm(600, 70, rx_gain_dbi=3) == approx(
        70 - 20 * math.log10(600) - 77.2 + 3, abs=0.02
    )
    lossy = gains.antenna_figures(100, 2.15, 60, loss_resistance_ohm=15)
    assert (lossy.efficiency, linear(lossy.gain_dbi - 2.15)) == approx((0.8, 0.8))
    conjugate = {"antenna_reactance_ohm": 42, "load_reactance_ohm": -42}
    load_dbm = gains.antenna_load_power_dbm(lossy.effective_length_m, 75, 75, **conjugate)
    assert load_dbm == approx(power_from_field_dbm(100, 120, rx_gain_dbi=lossy.gain_dbi))


def test_exposure():
    levels = [exposure.exposure_limit_v_per_m(f) for f in (0.2, 4, 100, 900, 3500)]
    assert levels == [87, 43.5, 28, 41.25, 61]
    levels = [exposure.exposure_limit_v_per_m(f, edition="2020") for f in (1, 20, 100, 3500)]
    assert levels == approx([83, 36.85, 27.7, 61.4], abs=0.01)
    assert exposure.exposure_quotient([100, 900], [14, 20]) == approx(0.485, abs=5e-4)
    erp_kw = 1 / linear(2.15)
    national = exposure.exposure_distance(900, erp_kw, limit_v_per_m=6)
    assert national.distance_m == approx(math.sqrt(30_000) / 6)
    assert exposure.exposure_distance(900, erp_kw).distance_m == approx(4.21, abs=0.005)
    assert exposure.exposure_distance(900, erp_kw, reflection_magnitude=1).distance_m == approx(
        8.41, abs=0.005
    )


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (wires.thin_dipole, (100, math.nan)),
        (partial(wires.thin_dipole, folded=True), (100, 3)),
        (wires.short_dipole, (100, 1)),
        (loops.small_loop, (100, 1, 1)),
        (apertures.dish_antenna, (100, 1, 0.5)),
        (apertures.taper_efficiency, ([],)),
        (arrays.array_factor, (100, 1, 0, 0)),
        (wires.short_dipole_fields, (1, 10, 3, 90, 1)),
        (loops.small_loop_field_v_per_m, (1, 1, 10, 90, 1)),
        (apertures.aperture_antenna, (100, 0.1)),
        (apertures.dish_envelope_dbi, (200_000, 0.3, 10, 50)),
        (gains.beamwidth_directivity_dbi, (360, 180)),
        (exposure.exposure_distance, (0.01, 1)),
        (exposure.exposure_quotient, ([1], [1])),
    ],
)
def test_ranges(function, arguments):
    with pytest.raises(ValueError):
        function(*arguments)
