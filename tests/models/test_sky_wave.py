import datetime
import json
import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from made_radials import Fan, assert_sweep_equals_single_paths
from radioshed.errors import InputError
from radioshed.geo.zones import INLAND
from radioshed.models.cases.solver import case_solver
from radioshed.models.profile import Profile
from radioshed.models.single_path import as_paths
from radioshed.models.sky_wave.hops import (
    Layer,
    collision_path_km,
    low_ray,
    muf_mhz,
    run_to_apex_km,
)
from radioshed.models.sky_wave.model import SkyWave
from radioshed.physics.ionospheric_hops import mirror_hop, parabolic_hop, skip_distance
from radioshed.physics.plasma import critical_frequency_mhz, plasma_constants

F2 = Layer(9.0, 300.0, 100.0)
HEIGHTS = {"tx_height_m": 20.0, "rx_height_m": 2.0}
REAL = {"date": datetime.date(2024, 3, 20), "hour_utc": 12.0, "sunspot_number": 100.0}


def path(model, distance_km, lat=50.0, lon=0.0, azimuth_deg=90.0, pattern_db=None):
    paths = as_paths(Profile(np.linspace(0, distance_km, 5), np.zeros(5)), model, lat, azimuth_deg)
    paths.tx_lon, paths.pattern_db = lon, pattern_db
    return paths


def bands(model, distance_km, **place):
    return {name: v[0] for name, v in model.predict(path(model, distance_km, **place)).items()}


@pytest.mark.parametrize("frequency_mhz", [5.0, 12.0, 15.0, 22.0])
def test_hops_and_the_muf_agree_with_the_books_ray_integral(frequency_mhz):
    for elevation_deg in (1, 5, 10):
        hop_km = 2 * run_to_apex_km(F2, frequency_mhz, math.radians(elevation_deg), 0.0)
        assert hop_km == approx(
            parabolic_hop(frequency_mhz, 9, 200, 100, elevation_deg).hop_km, rel=0.01
        )
    skip_km = max(skip_distance(frequency_mhz, 9, 200, 100).distance_km, 1.0)
    assert muf_mhz(F2, skip_km, 0.0) == approx(max(frequency_mhz, 9), rel=0.005)


@given(st.floats(0.2, 4), st.floats(110, 500), st.floats(0.05, 0.45), st.floats(1, 4000))
def test_the_low_ray_is_the_first_of_a_scan(ratio, peak_km, share, hop_km):
    layer, scan = Layer(1.0, peak_km, share * peak_km), np.linspace(0, math.pi / 2, 2001)
    hops_km = np.array([2 * run_to_apex_km(layer, ratio, each, 0.0) for each in scan])
    found = low_ray(layer, ratio, hop_km)
    if hops_km.min() < 0.999 * hop_km:
        assert found == approx(scan[np.argmax(hops_km <= hop_km)], abs=scan[1])
    elif hops_km.min() > 1.01 * hop_km + 5:
        assert math.isnan(found)


@pytest.mark.parametrize(("frequency_mhz", "turns"), [(6.0, True), (12.0, False)])
def test_absorption_is_the_integral_of_the_plasmas(frequency_mhz, turns):
    def db_per_km(z_km):
        density = (9 / critical_frequency_mhz(1.0)) ** 2 * (2 * z_km / 100 - (z_km / 100) ** 2)
        return plasma_constants(frequency_mhz, density, 10.0).absorption_db_per_km

    top_km = 100 * (1 - math.sqrt(1 - (frequency_mhz / 9) ** 2)) if turns else 200
    path_km = collision_path_km(F2, frequency_mhz, math.pi / 2, turns)
    expected_db = 2 * quad(db_per_km, 0, top_km, epsabs=1e-7)[0]
    assert 8.686 * 10.0 / (2 * 299_792.458) * path_km == approx(expected_db, rel=0.01)


def test_the_skip_zone_ends_where_the_muf_reaches_the_frequency():
    layer = {"fo_f2_mhz": 9, "f2_height_km": 300, "f2_half_thickness_km": 100}
    model = SkyWave(frequency_mhz=15, ionosphere="night", **layer, **HEIGHTS)
    skip_km = skip_distance(15, 9, 200, 100).distance_km
    inside, beyond = bands(model, 0.98 * skip_km), bands(model, 1.02 * skip_km)
    assert inside["muf_mhz"] < 15 < beyond["muf_mhz"]
    assert beyond["above_muf_loss_db"] == 0 < inside["above_muf_loss_db"]
    assert beyond["basic_loss_db"] < inside["basic_loss_db"] < 140


@pytest.mark.parametrize(("frequency_mhz", "above_db"), [(9.09, 3.6), (11.25, 18), (18, 36)])
def test_above_the_muf_the_ray_of_the_muf_has_the_loss_of_p533(frequency_mhz, above_db):
    """Straight up, the MUF is the critical frequency."""
    model = SkyWave(frequency_mhz=frequency_mhz, fo_f2_mhz=9, ionosphere="night", **HEIGHTS)
    assert bands(model, 5)["above_muf_loss_db"] == approx(above_db, abs=0.1)
    (ray,) = model.rays(path(model, 500))[:1]
    assert (ray.name, ray.distance_km[-1]) == ("1F2", approx(500, rel=0.01))


@pytest.mark.parametrize("frequency_mhz", [6.0, 9.0, 15.0])
@pytest.mark.parametrize("ionosphere", ["day", "night"])
def test_no_distance_is_without_a_sky_wave(frequency_mhz, ionosphere):
    """Neither a hop a little too long for a grazing ray, nor the E layer, ends it."""
    model = SkyWave(frequency_mhz=frequency_mhz, ionosphere=ionosphere, f2_height_km=250, **HEIGHTS)
    loss_db = np.array([bands(model, km)["sky_wave_loss_db"] for km in range(1000, 9000, 100)])
    assert np.isfinite(loss_db).all()


def test_a_hop_without_absorption_spreads_as_in_free_space_to_its_mirror():
    thin = {"fo_e_mhz": 0.1, "fo_f2_mhz": 25, "f2_height_km": 310, "f2_half_thickness_km": 10}
    model = SkyWave(frequency_mhz=5, ionosphere="night", excess_loss_db=0, **thin, **HEIGHTS)
    one, two, *_ = model.rays(path(model, 1000))
    leg_km = math.sqrt(6371**2 + 6671**2 - 2 * 6371 * 6671 * math.cos(500 / 6371))
    assert (one.name, two.name) == ("1F2", "2F2")
    assert one.loss_db == approx(32.45 + 20 * math.log10(5 * 2 * leg_km), abs=0.02)
    assert one.elevation_deg == approx(28.12, abs=0.05)
    assert (two.distance_km[-1], two.height_km.max()) == approx((1000, 300), rel=1e-3)
    assert np.count_nonzero(two.height_km == 0) == 3 and (np.diff(two.distance_km) > 0).all()


def test_the_e_layer_leaves_no_dead_ring_beyond_its_longest_hop():
    model = SkyWave(frequency_mhz=15.3, **HEIGHTS)
    loss_db = [bands(model, km)["basic_loss_db"] for km in range(1200, 3000, 50)]
    assert max(loss_db) < 160
    (ray,) = model.rays(path(model, 2100))
    assert (ray.name, ray.distance_km[-1]) == ("1F2", approx(2100))
    assert mirror_hop(3.477, 110, ray.elevation_deg).muf_mhz == approx(15.3, rel=0.01)


def test_the_sea_reflects_better_than_dry_ground():
    sea, dry = (
        bands(SkyWave(frequency_mhz=8, ionosphere="night", ground=name, **HEIGHTS), 5000)
        for name in ("sea", "very-dry-ground")
    )
    assert 0 < sea["ground_reflection_loss_db"] < 1 < 2 < dry["ground_reflection_loss_db"]


def test_each_mode_meets_the_pattern_at_its_own_angle():
    model = SkyWave(frequency_mhz=4, ionosphere="night", **HEIGHTS)
    plain = {ray.name: ray.loss_db for ray in model.rays(path(model, 1000))}
    rays = model.rays(path(model, 1000, pattern_db=lambda az, el: (el - az) / 2))
    assert len(rays) == len(plain) > 1
    for ray in rays:
        assert ray.loss_db - plain[ray.name] == approx((90 - ray.elevation_deg) / 2)


def test_mf_fades_by_night_and_has_only_its_ground_wave_by_day():
    night = SkyWave(frequency_mhz=1, **HEIGHTS)
    assert bands(night, 50)["sky_to_ground_db"] < -10 < 10 < bands(night, 300)["sky_to_ground_db"]
    day = SkyWave(frequency_mhz=1, ionosphere="day", **HEIGHTS)
    assert bands(day, 300)["sky_to_ground_db"] < -40
    flat = bands(night, 150, pattern_db=lambda az, _: np.zeros(len(az)))
    assert flat["basic_loss_db"] == bands(night, 150)["basic_loss_db"]


@pytest.mark.parametrize("number", [float, int, np.int64, np.float32])
def test_the_band_chooses_the_defaults_whatever_the_type_of_the_frequency(number):
    mf, hf = (SkyWave(frequency_mhz=number(mhz), **HEIGHTS) for mhz in (1, 9))
    assert (mf.polarization, mf.ionosphere) == ("vertical", "night")
    assert (hf.polarization, hf.ionosphere) == ("horizontal", "day")


@settings(max_examples=6)
@given(st.sampled_from([1.0, 7.0, 18.0]), st.sampled_from([{}, REAL]))
def test_the_sweep_equals_single_paths(frequency_mhz, ionosphere):
    pytest.importorskip("PyIRI")
    level = np.zeros((2, 30))
    fan = Fan(211.0, level, level, np.full(level.shape, INLAND), 78.0, np.array([3.0, 250.0]))
    model = SkyWave(frequency_mhz=frequency_mhz, **ionosphere, **HEIGHTS)
    assert_sweep_equals_single_paths(model, fan)


def test_the_real_ionosphere_follows_the_sun():
    iri = pytest.importorskip("PyIRI.main_library")
    model = SkyWave(frequency_mhz=7, **REAL, **HEIGHTS)
    noon, midnight = bands(model, 1500, lon=-10), bands(model, 1500, lon=170)
    assert noon["muf_mhz"] > 1.5 * midnight["muf_mhz"]
    assert noon["absorption_loss_db"] > midnight["absorption_loss_db"] + 10
    # This path has its middle on the equator at 60° west.
    west = bands(model, 3000, lat=0, lon=-60 + math.degrees(1500 / 6371), azimuth_deg=270)
    place = np.array([12.0]), np.array([-60.0]), np.array([0.0]), np.array([300.0])
    folder = sys.modules["PyIRI"].coeff_dir
    with np.errstate(all="ignore"):
        f2, *_ = iri.IRI_density_1day(2024, 3, 20, *place, iri.R12_2_F107(100), folder)
    assert west["muf_mhz"] == approx((f2["fo"] * f2["M3000"]).item(), rel=0.03)


def test_a_case_far_above_the_muf_is_valid_json():
    case = {"frequency_mhz": 29, "distance_km": 500, "ionosphere": "night", **HEIGHTS}
    result = json.loads(json.dumps(case_solver("sky-wave")(case), allow_nan=False))
    assert result["above_muf_loss_db"] == 60


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"date": "2024-03-20"}, "needs hour_utc and sunspot_number"),
        ({"ionosphere": "night", "hour_utc": 3}, "knows no date"),
        ({"f2_height_km": 250, "f2_half_thickness_km": 180}, "below the E layer"),
        (REAL, "pip install PyIRI"),
    ],
)
def test_bad_settings_are_explained(inputs, message, monkeypatch):
    monkeypatch.setitem(sys.modules, "PyIRI", None)
    with pytest.raises(InputError, match=message):
        case_solver("sky-wave")({"frequency_mhz": 9, "distance_km": 500, **HEIGHTS, **inputs})
