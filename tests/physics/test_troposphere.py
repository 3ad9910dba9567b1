import math
import re
from dataclasses import astuple

import numpy as np
import pytest

from radioshed.physics import fading, weather
from radioshed.physics.altitude import barometric_pressure_hpa
from radioshed.physics.constants import SPEED_OF_LIGHT_M_PER_US as C
from radioshed.physics.fog import fog_db_per_km
from radioshed.physics.gases import gas_attenuation
from radioshed.physics.multipath import multipath_outage_percent
from radioshed.physics.rain import rain_attenuation, rain_coefficients
from radioshed.physics.troposcatter import troposcatter_basic_loss_db, troposcatter_range_km
from shared_data import shared


def test_refractivity():
    assert weather.refractivity(15, 1013, 60).saturation_hpa == pytest.approx(17.046, abs=5e-4)
    assert weather.refractivity(-20, 1013, 100, over="ice").saturation_hpa == pytest.approx(
        1.03, abs=0.005
    )
    assert weather.refractivity(15, 1013, 60).refractivity_n_units == pytest.approx(
        318.78, abs=0.005
    )
    assert weather.refractivity(18, 1013, 70).refractivity_n_units == pytest.approx(
        333.58, abs=0.005
    )
    assert weather.exponential_refractivity(0).delta_n == pytest.approx(42.9, abs=0.05)
    other = weather.exponential_refractivity(0, n0=289, scale_height_km=1 / 0.136)
    assert other.delta_n == pytest.approx(39.3, abs=0.05)


def test_dry_air_refracts_as_its_density_falls():
    """The standard atmosphere holds 1.2250 kg/m³ at sea level and 1.1117 at 1 km."""
    expected = 77.6 * 1013.25 / 288.15 * (1 - 1.1117 / 1.2250)
    assert weather.weather_delta_n(15, 1013.25, 0, -6.5, 0) == pytest.approx(expected, abs=0.03)


def test_ray_bending():
    standard = weather.ray_bending(7.85e-8 * 5e8)
    assert standard.ray_radius_km == pytest.approx(25478, abs=0.5)
    assert standard.effective_earth_radius_km == pytest.approx(8494, abs=1)
    assert weather.ray_bending(40).k_factor == pytest.approx(1.342, abs=5e-4)
    with pytest.raises(ValueError, match="no effective"):
        weather.ray_bending(301.3)


def test_horizons():
    assert weather.radio_horizon_km(1, 0, k_factor=1) == pytest.approx(3.569, abs=1e-3)
    assert weather.radio_horizon_km(1, 0, k_factor=8500 / 6371) == pytest.approx(4.123, abs=1e-3)
    assert weather.radio_horizon_km(1, 0, k_factor=1.15) == pytest.approx(3.83, abs=0.005)
    assert weather.radio_horizon_km(100, 0, k_factor=6000 / 6371) == pytest.approx(34.6, abs=0.05)
    assert weather.radio_horizon_km(100, 100, k_factor=6000 / 6371) == pytest.approx(70, abs=1)


def test_classes_of_refraction():
    kinds = [weather.refraction_class(delta_n).kind for delta_n in (-5, 0, 20, 40, 99, 157, 158)]
    assert kinds == ["negative", "none", "reduced", "normal", "increased", "critical", "ducting"]
    zone_1 = [weather.refraction_class(delta_n).k_factor for delta_n in (43.3, 141.9, 301.3)]
    assert zone_1 == pytest.approx([1.381, 10.4, -1.09], rel=2e-3)


def test_ducts():
    assert weather.duct_cutoff(100).longest_wavelength_m == pytest.approx(0.85)
    near_db, far_db = (weather.duct_spreading_gain_db(km, 100, 300) for km in (50, 500))
    assert far_db - near_db == pytest.approx(10)


def test_troposcatter():
    assert [troposcatter_range_km(km, k_factor=1) for km in (5, 7)] == pytest.approx(
        [505, 597], abs=0.5
    )
    # ITU-R P.1546 gives the same mechanism as a field, with the angle in degrees.
    lg_f = math.log10(600)
    field = 24.4 - 20 * math.log10(300) - 10 * 1.5 - 5 * lg_f + 2.5 * (lg_f - 3.3) ** 2 + 0.15 * 325
    field += 10.1 * (-math.log10(0.02 * 10)) ** 0.7
    found = troposcatter_basic_loss_db(600, 300, 1.5, n0=325, time_percent=10)
    assert found == pytest.approx(139.3 + 20 * lg_f - field, abs=0.25)


def test_fog():
    assert fog_db_per_km(10_000, 1, temperature_c=0) == pytest.approx(0.0926, abs=6e-5)
    assert fog_db_per_km(30_000, 0.5, temperature_c=0) == pytest.approx(0.771 / 2, abs=3e-4)


def test_the_books_table_of_rain_coefficients():
    lines = shared("textbooks/zilinskas-lt.txt").read_text(encoding="utf-8").split("\n")[3290:3335]
    rows = [line.split() for line in lines if re.fullmatch(r"\d\d(\s+[\d.]+){4}\s*", line)]
    assert len(rows) == 38
    for ghz, *expected in np.array(rows, float):
        found = [*rain_coefficients(1000 * ghz, 0), *rain_coefficients(1000 * ghz, 90)]
        assert found == pytest.approx(expected, rel=4e-4)


def older_rain_db(distance_km, outage_percent=0.01):
    how = {"outage_percent": outage_percent, "method": "textbook"}
    return rain_attenuation(20_000, distance_km, 30, **how).loss_db


def test_the_older_rain_method():
    k, alpha = rain_coefficients(20_000, 0)
    assert k * 30**alpha == pytest.approx(3.335, abs=5e-4)
    found = [older_rain_db(10, p) / 23.03 for p in (1, 0.1, 0.01, 0.001)]
    assert found == pytest.approx([0.120, 0.382, 0.998, 2.139], abs=6e-4)


def test_diversity():
    assert [fading.diversity_availability_percent(80, n) for n in (1, 2)] == pytest.approx([80, 96])
    for margin, *law in (
        (fading.log_normal_margin_db, 8),
        (fading.rice_margin, 3),
        (fading.rayleigh_margin,),
    ):
        assert margin(93.75, *law, branches=2) == margin(75, *law)


def test_a_moving_receiver():
    book_mhz = 900 * C / 300
    assert fading.mobile_scales(book_mhz, 60).scatterers_within_m == pytest.approx(33, abs=0.5)
    fades = fading.rayleigh_fades(book_mhz, 60, -9)
    assert astuple(fades)[:2] == pytest.approx((39.21, 3.02), abs=0.005)


@pytest.mark.parametrize("k_db", [-60, 3, 12])
def test_margins_are_those_of_a_simulated_signal(k_db):
    scattered = np.random.default_rng(0).normal(size=(400_000, 2)) @ [1, 1j] / math.sqrt(2)
    power = np.abs(10 ** (k_db / 20) + scattered) ** 2
    expected = 10 * np.log10(np.array([np.median(power), power.mean()]) / np.percentile(power, 5))
    assert astuple(fading.rice_margin(95, k_db)) == pytest.approx(expected, abs=0.08)


def test_rayleigh_is_rice_without_a_direct_ray():
    assert astuple(fading.rayleigh_margin(99.9)) == pytest.approx(
        astuple(fading.rice_margin(99.9, -60)), abs=1e-3
    )
    assert fading.log_normal_margin_db(97.725, 8) == pytest.approx(16, abs=1e-3)


def test_the_rain_cell_of_the_older_method():
    short_db, long_db = (older_rain_db(km) for km in (1e-3, 22.32))
    assert long_db / 22.32 == pytest.approx(short_db / 1e-3 / 2, rel=1e-4)


def test_the_current_rain_method():
    """The Recommendation's scaling to other percentages is 0.998 at 0.01 % itself."""
    found = rain_attenuation(20_000, 10, 30)
    assert (found.loss_db, found.specific_db_per_km) == pytest.approx(
        (20.93 * 0.998, 3.335), abs=0.01
    )
    assert (found.k, found.alpha) == pytest.approx((0.09164, 1.0568), rel=1e-4)
    assert rain_attenuation(20_000, 10, 0).loss_db == 0


@pytest.mark.parametrize("log10_k", [-7, -5, -3.5])
def test_a_deeper_multipath_fade_is_rarer(log10_k):
    percents = [
        multipath_outage_percent(8000, 40, 300, 300, 200, log10_k, 0, db) for db in range(60)
    ]
    assert percents == sorted(percents, reverse=True) and percents[0] < 100


@pytest.mark.parametrize("fade_depth_db", [10, 40, 60])
def test_a_link_that_fades_beyond_the_method_is_refused(fade_depth_db):
    with pytest.raises(ValueError, match="more often"):
        multipath_outage_percent(8000, 200, 50, 50, 0, -3, 30, fade_depth_db)


@pytest.mark.parametrize(
    ("ghz", "oxygen", "water"),
    [(10, 0.00822, 0.00597), (22.235, 0.0133, 0.1790), (38, 0.0422, 0.0744), (60, 14.62, 0.155)],
)
def test_gases(ghz, oxygen, water):
    assert astuple(gas_attenuation(1000 * ghz))[:2] == pytest.approx((oxygen, water), rel=2e-3)


def test_the_normal_troposphere_loses_12_hpa_in_100_m():
    assert 1013 - barometric_pressure_hpa(100, ground_pressure_hpa=1013) == pytest.approx(
        12, abs=0.1
    )


def test_a_low_ray_rises_as_a_straight_one_over_the_effective_earth():
    radius_km = weather.ray_bending(315 / 7.35).effective_earth_radius_km
    expected = math.acos(math.cos(math.radians(0.1)) * radius_km / (radius_km + 0.02))
    assert weather.ray_elevation_deg(20, 0.1) == pytest.approx(math.degrees(expected), rel=1e-3)
    with pytest.raises(ValueError, match="turns back"):
        weather.ray_elevation_deg(100, 0, n0=400, scale_height_km=1)
