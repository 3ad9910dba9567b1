"""The books' worked values. They take λ = 300 / f, so frequencies here are made from λ."""

import math
from dataclasses import astuple

import pytest

from radioshed.physics import clearance, friis, levels
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US as C
from radioshed.physics.free_space import free_space_loss_db


def test_field_of_one_kilowatt():
    isotropic, dipole = (friis.free_space_field(1, erp_kw) for erp_kw in (1 / 1.6406, 1))
    assert isotropic.field_strength_dbuvm == pytest.approx(104.77, abs=0.005)
    assert dipole.field_strength_dbuvm == pytest.approx(106.92, abs=0.005)
    assert isotropic.flux_density_w_per_m2 == pytest.approx(1000 / (4e6 * math.pi), rel=1e-5)


def test_friis():
    assert friis.free_space_basic_loss_db(C, 0.001) == pytest.approx(21.984, abs=5e-4)
    assert free_space_loss_db(1.0, 1000.0) == pytest.approx(92.448, abs=5e-4)
    assert friis.free_space_basic_loss_db(1000, 1) == pytest.approx(92.448, abs=5e-4)
    power_dbm = friis.free_space_received_power_dbm(
        1000, 1, 10, tx_gain_dbi=12, rx_gain_dbi=3, feeder_loss_db=2
    )
    voltage_dbuv = levels.convert_power(power_dbm, "dbm").voltage_dbuv
    assert power_dbm == pytest.approx(40 + 12 + 3 - 2 - 92.448, abs=5e-4)
    assert voltage_dbuv - power_dbm == pytest.approx(106.99, abs=0.005)


@pytest.mark.parametrize(("mhz", "name"), [(0.02, "VLF"), (30, "HF"), (31, "VHF"), (4e4, "EHF")])
def test_band_names(mhz, name):
    assert friis.radio_band(mhz).name == name


def test_fresnel_zones():
    first, minimum = (
        clearance.fresnel_zone(C / 0.5, 5, 5, zone_number=number) for number in (1, 1 / 3)
    )
    assert (first.radius_m, minimum.radius_m) == pytest.approx((35.36, 20.41), abs=0.005)
    assert minimum.path_difference_m == pytest.approx(0.5 / 6)
    assert minimum.area_m2 == pytest.approx(math.pi * first.radius_m**2)


@pytest.mark.parametrize(
    ("clearance_m", "kind"), [(20.5, "open"), (20.3, "half-open"), (0, "half-open"), (-1, "closed")]
)
def test_kinds_of_path(clearance_m, kind):
    path = clearance.path_clearance(C / 0.5, 5, 5, clearance_m)
    assert path.kind == kind
    assert path.path_difference_m == pytest.approx(2 * math.hypot(5e3, clearance_m) - 1e4, abs=1e-6)


def test_bulge_and_standard_refraction():
    assert astuple(clearance.earth_bulge(20, 20)) == pytest.approx((31.40, 7.85, 23.55), abs=0.01)


def test_open_paths():
    factors = [10 ** (-clearance.open_path_loss_db(1, g / 10) / 20) for g in range(2, 9)]
    assert (min(factors), max(factors)) == pytest.approx((0.866, 0.917), abs=5e-4)
    extremes = [clearance.clearance_extremes(number) for number in range(1, 6)]
    assert [round(each.flat_share, 2) for each in extremes] == [0.38, 0.28, 0.23, 0.20, 0.18]
    for maximum, minimum, *_ in map(astuple, extremes):
        assert clearance.open_path_loss_db(maximum, 0.5) == pytest.approx(-20 * math.log10(1.5))
        assert clearance.open_path_loss_db(minimum, 0.5) == pytest.approx(-20 * math.log10(0.5))


def test_divergence_of_convex_ground():
    over_8_km_by_10_m = clearance.convex_ground_divergence(20, 20, 30, 800, k_factor=1)
    assert over_8_km_by_10_m == pytest.approx(0.2379, abs=5e-5)
    # At a first minimum H = sqrt(6) H0; here the rise is H0 and the chord half the path.
    at_minimum = clearance.convex_ground_divergence(20, 20, 10 * math.sqrt(6), 5000, k_factor=1)
    assert at_minimum == pytest.approx((1 + 13.06 / 4) ** -0.5, abs=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda: friis.free_space_field(1, 0),
        lambda: friis.free_space_basic_loss_db(1, 0.1),
        lambda: friis.radio_band(math.nan),
        lambda: clearance.fresnel_zone(600, -1, 5),
        lambda: clearance.open_path_loss_db(0.5, 1),
    ],
)
def test_values_out_of_range_are_refused(call):
    with pytest.raises(ValueError, match="but it must be"):
        call()


def test_refraction_flattens_convex_ground_by_levytskyis_factor():
    zone_m, share, rise_m = 40.0, 8 / 40, 10
    minimum = math.sqrt(6)
    unrefracted = minimum - 7.85 / zone_m  # standard refraction gives 7.85 m on 40 km
    factor = 1 + share**2 * zone_m * (unrefracted - minimum) / (4 * rise_m * 0.25)
    expected = (1 + 13.064 * 0.25**2 * (rise_m / zone_m) / share**2 * factor) ** -0.5
    found = clearance.convex_ground_divergence(20, 20, minimum * zone_m, 1000 * 8**2 / (8 * rise_m))
    assert found == pytest.approx(expected, abs=1e-5)
