import math
from pathlib import Path

import pytest
from pytest import approx

import radioshed
from made_jobs import in_free_space, offset, station
from radioshed.errors import InputError
from radioshed.physics.multipath import annual_multipath_percent, multipath_outage_percent
from radioshed.physics.rain import rain_attenuation, rain_outage_percent
from shared_data import vectors

CLIMATE = {"rain_rate_mm_per_h": 30, "log10_k": -4.0, "dn75": 20}
DISH = {"antenna": {"type": "dish", "diameter_m": 1.2}, "azimuth_deg": 90}


def hop(km=30, margin_db=30, atmosphere=CLIMATE, **keys):
    """Level, at 100 m over the sea. 1 kW ERP gives 106.92 dBµV/m at 1 km."""
    source = station(**{"frequency_mhz": 8000, "erp_kw": 1, "height_m": 100, **keys})
    service = {"threshold_dbuvm": 106.92 - 20 * math.log10(km) - margin_db}
    tables = {"service": service, "receiver": {"height_m": 100}, "atmosphere": atmosphere}
    return radioshed.link(in_free_space(source, **tables), offset(km, 0))


def codes(found):
    return {each["code"] for each in found["warnings"]}


def test_the_rain_outage_is_the_inverse_of_the_reference_attenuation():
    for record in vectors("p530"):
        if record["method"] == "rain":
            given, expected = (
                record["inputs"],
                record.get("expected_with_p530_19", record["expected"]),
            )
            if given["elevation_deg"] == 0:
                tilt_deg = {"horizontal": 0, "vertical": 90, "circular": 45}[given["polarization"]]
                path = given["frequency_mhz"], given["distance_km"], given["rain_rate_001_mm_per_h"]
                found = rain_outage_percent(*path, expected["attenuation_db"], tilt_deg)
                assert found == approx(given["time_percent"], rel=1e-5)


def test_deep_fades_are_rarer_in_the_year_than_in_the_worst_month():
    """At 45°: 10.5 - 5.6 log 1.1 - 2.7 log 100 = 4.868 dB. A steep polar hop stops at 10.8."""
    level, steep = (8000, 100, 400, 400, 0, -5, 0, 45), (8000, 6, 100, 700, 0, -5, 0, 45)
    for fade, lat, expected_db in [(level, -45, 4.868), (steep, 80, 10.8)]:
        ratio = multipath_outage_percent(*fade) / annual_multipath_percent(*fade, lat)
        assert 10 * math.log10(ratio) == approx(expected_db, abs=0.001)


def test_rain_and_multipath_are_apart_and_add_up():
    margin_db = rain_attenuation(8000, 30, 30, outage_percent=0.004).loss_db
    found = hop(margin_db=margin_db)
    parts = found["availability"]
    assert parts["fade_margin_db"] == approx(margin_db, abs=0.02) and parts["bound"] is None
    assert parts["rain_outage_percent"] == approx(0.004, rel=0.01)
    month = multipath_outage_percent(8000, 30, 100, 100, 0, -4.0, 20, margin_db)
    assert parts["multipath_worst_month_percent"] == approx(month, rel=0.01)
    assert month / 10 < parts["multipath_outage_percent"] < month
    outage = parts["rain_outage_percent"] + parts["multipath_outage_percent"]
    assert found["availability_percent"] == approx(100 - outage) and not codes(found)


def test_both_dishes_are_aimed():
    aimed, askew = hop(**DISH), hop(**DISH | {"azimuth_deg": 93, "tilt_deg": -2})
    assert askew["margin_db"] < aimed["margin_db"] - 10
    assert askew["availability_percent"] == approx(aimed["availability_percent"], abs=1e-6)
    assert "dish_not_aimed" in codes(askew) - codes(aimed)
    aim = aimed["availability"]  # the meridians converge by 30 km × tan(latitude) / 6371 km
    assert (aim["tx_azimuth_deg"], aim["rx_azimuth_deg"]) == approx((90, 270.2), abs=0.01)
    dip_deg = -math.degrees(15 / aimed["effective_earth_radius_km"])
    assert (aim["tx_elevation_deg"], aim["rx_elevation_deg"]) == approx((dip_deg, dip_deg))
    sector = hop(antenna={"type": "sector", "horizontal_beamwidth_deg": 65}, azimuth_deg=150)
    assert sector["availability"]["fade_margin_db"] == approx(sector["margin_db"])


def test_the_fade_margin_is_that_of_clear_air():
    example = Path(__file__).parents[2] / "configs" / "microwave_link.toml"
    wet = radioshed.link(example, "36.645,-84.1758")
    expected_db = wet["margin_db"] + wet["losses"]["rain_loss_db"] - wet["antenna_gain_db"]
    assert wet["availability"]["fade_margin_db"] == approx(expected_db, abs=1e-3)


def test_margins_outside_the_method_give_bounds():
    assert hop(margin_db=60)["availability"]["bound"] == "at least"
    weak = hop(margin_db=1, frequency_mhz=23_000)
    assert weak["availability"]["bound"] == "at most" and weak["availability_percent"] < 99
    assert hop(margin_db=-1)["availability_percent"] == 50
    assert hop(km=4, frequency_mhz=2000)["availability_percent"] == 100


def test_only_a_microwave_hop_in_sight_has_one():
    assert hop(frequency_mhz=900)["availability_percent"] is None
    assert hop(km=100)["availability_percent"] is None  # behind the earth's bulge


def test_the_climate_is_never_assumed_silently():
    assert "climate_assumed" in codes(hop(atmosphere={}))
    with pytest.raises(InputError, match="from 0 to 300"):
        hop(atmosphere={"rain_rate_mm_per_h": "heavy"})
