import math
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

from radioshed.physics import altitude, ferrite, plane_waves


@pytest.mark.parametrize(("x", "y", "phase"), [(3, 1, 40), (1, 2, 130), (1, 2, 0)])
def test_the_ellipse_is_the_one_that_the_field_traces(x, y, phase):
    turn = np.linspace(0, np.pi, 200_001)
    tip = x * np.cos(turn) + 1j * y * np.cos(turn + math.radians(phase))
    farthest = tip[np.abs(tip).argmax()]
    traced = (
        math.degrees(math.atan(farthest.imag / farthest.real)),
        abs(farthest),
        np.abs(tip).min(),
    )
    assert astuple(plane_waves.polarization_ellipse(x, y, phase)) == approx(traced, abs=1e-3)


def test_in_a_plasma_the_velocities_multiply_to_c_squared():
    index = math.sqrt(1 - (6 / 10) ** 2)
    phase, group = astuple(
        plane_waves.wave_velocities(10, index, index_per_mhz=6**2 / 10**3 / index)
    )
    assert phase * group == approx(299_792_458**2)


def test_refraction():
    assert astuple(plane_waves.snell_refraction(100, 0, 1, 3)) == approx((0, 0.5, 0.5, 0))
    brewster = plane_waves.snell_refraction(100, math.degrees(math.atan(2)), 1, 2)
    assert brewster.vertical_transmission == approx(1 / 2)
    total = plane_waves.snell_refraction(299.792458, 60, 2, 1)
    assert (total.refracted_deg, total.decay_np_per_m) == approx((90, 2 * math.pi * math.sqrt(2)))


def test_circular_waves_in_a_ferrite_see_one_resonance():
    tensor = ferrite.ferrite_permeability(9000, 1e5, 1.4e5)
    resonance, magnetic = (2.21e5 * field / (2e6 * math.pi) for field in (1e5, 1.4e5))
    plus, minus = (1 + magnetic / (resonance + sign * 9000) for sign in (-1, 1))
    assert (tensor.diagonal + tensor.gyrotropic, tensor.diagonal - tensor.gyrotropic) == approx(
        (plus, minus)
    )
    assert tensor.transverse == approx(2 * plus * minus / (plus + minus))
    with pytest.raises(ValueError, match="does not propagate"):
        ferrite.ferrite_rotation_deg(4000, 0.01, 1e5, 1.4e5, 12)


def test_far_above_resonance_the_rotation_does_not_depend_on_frequency():
    limit_deg = math.degrees(2.21e5 * 1e4 * math.sqrt(9) * 0.1 / (2 * 299_792_458))
    assert ferrite.ferrite_rotation_deg(1e5, 0.1, 0, 1e4, 9) == approx(-limit_deg, rel=1e-4)


def test_altitude():
    assert altitude.satellite_footprint_km2(6371) == approx(510.06e6 / 4, rel=1e-4)
    assert altitude.barometric_pressure_hpa(8434.5) == approx(1013.25 / math.e, rel=1e-4)
    assert altitude.ionising_wavelength_nm(12.398) == approx(100, rel=1e-4)
    assert 1e-13 * altitude.equilibrium_electrons_per_m3(4e9, 1e-13) ** 2 == approx(4e9)


def test_the_books_footprint_from_an_earth_radius_up():
    """The book's earth has a radius of 6000 km."""
    assert altitude.satellite_footprint_km2(6371) * (6000 / 6371) ** 2 == approx(1.13e8, rel=1e-3)
