"""The books give their values for a wavelength of 300 m / f(MHz)."""

import cmath
import math
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

from radioshed.physics.ground import complex_permittivity, fresnel_coefficient
from radioshed.physics.ground_wave import (
    Link,
    attenuation_db,
    ground_wave_field_dbuvm,
    millington_field,
)
from radioshed.physics.surface_wave import (
    layered_ground_impedance,
    norton_factor,
    numerical_distance,
    shuleikin_factor,
    sommerfeld_factor,
    strip_weight,
    surface_impedance,
    wave_tilt,
)

AT_300_M_MHZ = 0.299792458 / 0.3


@pytest.mark.parametrize(
    ("p", "conductor", "dielectric", "approximate"),
    [
        (0.1, 0.9581, 0.6740, 0.9639),
        (1, 0.6565, 0.3003, 0.6389),
        (5, 0.1593, 0.0928, 0.1591),
        (10, 0.0608, 0.0488, 0.0694),
        (25, 0.0213, 0.0199, 0.0236),
        (100, 0.0051, 0.0050, 0.0052),
    ],
)
def test_the_table_of_attenuations(p, conductor, dielectric, approximate):
    assert sommerfeld_factor(p, phase_deg=0) == approx(conductor, abs=5e-5)
    assert sommerfeld_factor(p, phase_deg=-90) == approx(dielectric, abs=5e-5)
    assert shuleikin_factor(p) == approx(approximate, abs=5e-5)


def test_shuleikin_errs_most_over_a_dielectric():
    ratios = [
        shuleikin_factor(p) / sommerfeld_factor(p, phase_deg=-90) for p in np.arange(0, 9, 0.1)
    ]
    assert 20 * math.log10(max(ratios)) == approx(6.7, abs=0.05)


def test_an_inductive_surface_traps_a_wave():
    assert sommerfeld_factor(1, phase_deg=70) == approx(2.187, abs=5e-4)


def test_the_worked_path_of_50_km():
    p = numerical_distance(AT_300_M_MHZ, 50, 15, 0.005)
    assert astuple(p) == (approx(5.729, abs=5e-4), approx(-10.08, abs=5e-3))
    assert sommerfeld_factor(p.magnitude, phase_deg=p.phase_deg) == approx(0.1225, abs=5e-5)
    assert shuleikin_factor(p.magnitude) == approx(0.1356, abs=5e-5)
    tilt = wave_tilt(AT_300_M_MHZ, 15, 0.005)
    assert tilt.tilt_deg == approx(5.98, abs=5e-3)
    assert tilt.vertical_below_over_above == approx(1 / abs(15 - 90j))
    (curved_db,) = attenuation_db(Link(AT_300_M_MHZ, 8500), 15, 0.005, np.array([50.0]))
    assert 2 * 10 ** (curved_db / 20) == approx(0.2367, abs=3e-4)


@pytest.mark.parametrize("polarization", ["horizontal", "vertical"])
def test_high_antennas_leave_only_two_rays(polarization):
    direct_m, reflected_m = math.hypot(3000, 100), math.hypot(3000, 300)
    ground = complex_permittivity(300, 15, 0.005)
    reflection = fresnel_coefficient(ground, 300 / reflected_m, polarization == "vertical")
    delay = cmath.exp(-2j * math.pi * (reflected_m - direct_m) / 0.99930819)
    expected = abs(1 + reflection * delay * direct_m / reflected_m) / 2
    assert norton_factor(300, 3, 200, 100, 15, 0.005, polarization) == approx(expected, abs=2e-3)


def test_a_layer_passes_from_the_deep_ground_to_its_own():
    for thickness_m, ground in ((0, (80, 4)), (500, (15, 0.005))):
        expected = surface_impedance(complex_permittivity(1, *ground))
        size, phase_deg = astuple(layered_ground_impedance(1, thickness_m, 15, 0.005, 80, 4))
        assert cmath.rect(size, math.radians(phase_deg)) == approx(expected)


def test_a_thin_dielectric_on_metal_is_an_inductance():
    expected = 2 * math.pi / 299.792458 * (1 - 1 / 3)  # k d (1 - 1/ε)
    assert astuple(layered_ground_impedance(1, 1, 3, 0, 80, 1e9)) == approx(
        (expected, 90), rel=1e-3
    )


def test_a_strip_weighs_2_when_endless_and_never_over_2_7():
    assert strip_weight(1, 50, -500, 500).magnitude == approx(2, abs=1e-3)
    weights = [strip_weight(1, 50, -edge, edge).magnitude for edge in np.arange(0, 0.2, 5e-4)]
    assert max(weights) == approx(2.68, abs=5e-3)


def test_a_kilowatt_gives_300_mv_per_m_at_a_kilometre():
    assert 10 ** (ground_wave_field_dbuvm(1, 1, 80, 1e7) / 20) == approx(300e3, rel=2e-4)


@pytest.mark.parametrize("ground", [(70, 5), (22, 0.003), (3, 1e-5)])
@pytest.mark.parametrize(
    "link",
    [
        Link(0.01, 8729),
        Link(1, 8729, 0, 10),
        Link(30, 8729, 50, 50),
        Link(30, 8729, 20, 10, is_vertical=False),
    ],
)
def test_there_is_no_jump_between_near_and_far(link, ground):
    distance_km = np.linspace(0.8, 1.3, 501) * 80 / link.frequency_mhz ** (1 / 3)
    assert np.abs(np.diff(attenuation_db(link, *ground, distance_km), 2)).max() < 0.006


def test_millington_is_reciprocal_and_recovers_over_the_sea():
    path = [40, 20, 5], [15, 70, 22], [0.001, 5, 0.003]
    there, back = millington_field(2, *path), millington_field(2, *(each[::-1] for each in path))
    assert astuple(there) == approx(
        (back.field_strength_dbuvm, back.reverse_dbuvm, back.forward_dbuvm)
    )
    at_sea = millington_field(2, *(each[:2] for each in path)).field_strength_dbuvm
    assert at_sea > ground_wave_field_dbuvm(2, 40, 15, 0.001) + 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: ground_wave_field_dbuvm(100, 1, 15, 0.005),
        lambda: ground_wave_field_dbuvm(1, math.nan, 15, 0.005),
        lambda: millington_field(1, [1, 2], [15], [0.005]),
        lambda: sommerfeld_factor(-1),
        lambda: wave_tilt(1, 0.5, 0),
    ],
)
def test_values_out_of_range_are_refused(call):
    with pytest.raises(ValueError):
        call()
